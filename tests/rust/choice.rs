//! Penalty paths, local optimality and loading, through the public interface.

use std::time::Duration;

use kpaths::{
    BatchOptions, Diversity, Error, Graph, Logit, Method, Options, Penalty, Restrictions, Update,
};

fn fork() -> Graph<f64> {
    Graph::directed(3, [(0, 1, 6.0), (1, 2, 2.0), (1, 2, 4.0), (0, 2, 9.0)]).unwrap()
}

fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, words: &str) {
    let error = outcome.unwrap_err();
    assert!(matches!(&error, Error::InvalidInput(text) if text.contains(words)), "{error}");
}

#[test]
fn a_batch_of_penalty_paths_is_loaded_at_the_costs_of_an_update() -> Result<(), Error> {
    let (graph, method) = (fork(), Method::penalty(Penalty::new(), Restrictions::new()));
    let table = graph.batch_by([(0, 2), (2, 0)], 5, &method, BatchOptions::new())?;
    assert_eq!(table.paths(0)?, graph.penalty_paths(0, 2, 5)?);
    let updated = graph.updated(Update::new().close(3).set_weight(2, 2.0))?;
    let result = updated.assign(&table, &[8.0, 3.0], Logit::new(1.0).lengths(&[1.0; 4]))?;
    assert_eq!(result.costs, [8.0, f64::INFINITY, 8.0]);
    assert_eq!((result.path_sizes, result.shares), (vec![0.75, 0.0, 0.75], vec![0.5, 0.0, 0.5]));
    assert_eq!((result.loads, result.unassigned), (vec![8.0, 4.0, 4.0, 0.0], 3.0));
    Ok(())
}

#[test]
fn a_pair_with_demand_that_timed_out_before_any_path_is_refused() -> Result<(), Error> {
    let (graph, logit, options) = (fork(), Logit::new(1.0), Options::new().timeout(Duration::ZERO));
    let table = graph.batch_with([(0, 2), (0, 1), (1, 2)], 5, &options, BatchOptions::new())?;
    assert_eq!(table.timed_out().count(), 3);
    for words in ["pair 1 ", "timed out", "more time", "demand to 0"] {
        assert_refused(graph.assign(&table, &[0.0, 2.0, 3.0], logit), words);
    }
    let result = graph.assign(&table, &[0.0; 3], logit)?;
    assert_eq!((result.loads, result.unassigned), (vec![0.0; 4], 0.0));
    Ok(())
}

#[test]
fn a_pair_that_timed_out_is_loaded_onto_the_paths_that_it_has() -> Result<(), Error> {
    let graph = Graph::directed(41, (0..80).map(|edge| (edge / 2, edge / 2 + 1, 1)))?;
    // The engine does a fixed amount of work on each pair before it first reads the clock.
    let batch = BatchOptions::new().pair_timeout(Duration::ZERO);
    let table = graph.batch_with([(0, 40)], usize::MAX, &Options::new(), batch)?;
    assert_eq!(table.timed_out().count(), 1);
    let result = graph.assign(&table, &[3.0], Logit::new(1.0))?;
    assert!((result.loads[0] + result.loads[1] - 3.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn a_bad_penalty_or_share_is_refused() -> Result<(), Error> {
    let (graph, none) = (fork(), &Restrictions::new());
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        let (penalty, diversity) =
            (Penalty::new().factor(bad), Diversity::new().local_optimality(bad));
        assert_refused(graph.penalty_paths_with(0, 2, 2, penalty, none), "above 1");
        assert_refused(graph.diverse_paths_with(0, 2, 2, diversity, none), "from 0 to 1");
    }
    let exact = Diversity::new().local_optimality(0.2).exact(true);
    assert_refused(
        graph.diverse_paths_with(0, 2, 2, exact, none),
        "cannot be combined with `exact=True`",
    );
    assert_refused(Graph::directed(2, [(0, 1, -1)])?.penalty_paths(0, 1, 2), "negative");
    Ok(())
}

#[test]
fn a_bad_loading_is_refused() -> Result<(), Error> {
    let (graph, logit) = (fork(), Logit::new(1.0));
    let table = graph.batch([(0, 2)], 5)?;
    assert_refused(graph.assign(&table, &[], logit), "0 demands for 1 pairs");
    assert_refused(graph.assign(&table, &[1.0], logit.beta(f64::NAN)), "beta");
    assert_refused(graph.assign(&table, &[1.0], logit.lengths(&[1.0])), "1 lengths for 4 edges");
    for bad in [-1.0, f64::NAN] {
        assert_refused(graph.assign(&table, &[bad], logit), "pair 0 has the demand");
        assert_refused(graph.assign(&table, &[1.0], Logit::new(bad)), "theta");
        assert_refused(graph.assign(&table, &[1.0], logit.lengths(&[bad; 4])), "edge 0");
    }
    let negative = graph.updated(Update::new().set_weight(0, -1.0))?;
    assert_refused(negative.assign(&table, &[1.0], logit), "Give `lengths`");
    let other = Graph::directed(2, [(0, 1, 6.0)])?;
    assert_refused(other.assign(&table, &[1.0], logit), "takes edge 1");
    Ok(())
}
