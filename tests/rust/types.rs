//! Users' own types of node and weight, and the standard traits.

use std::time::Duration;

use kpaths::{Error, Graph, LabelledGraph, Method, Options, Turns, Update};

#[test]
fn durations_add_up_to_the_nanosecond_beyond_what_one_edge_may_take() {
    let (long, tick) = (Duration::from_nanos(u64::MAX), Duration::from_nanos(1));
    let graph = Graph::directed(4, [(0, 1, long), (1, 2, long), (2, 3, tick)]).unwrap();
    assert_eq!(graph.shortest_paths(0, 3, 1).unwrap()[0].cost, 2 * long + tick);
    for (limit, count) in [(2 * long, 0), (Duration::MAX, 1)] {
        let options = Options::new().max_cost(limit).budget([tick; 3], Duration::MAX);
        assert_eq!(graph.shortest_paths_with(&[0], &[3], 1, &options).unwrap().len(), count);
    }
}

#[test]
fn a_duration_that_is_too_long_is_refused_wherever_it_is_given() {
    let (long, tick) = (Duration::MAX, Duration::from_nanos(1));
    let graph = Graph::directed(3, [(0, 1, tick), (1, 2, tick)]).unwrap();
    let budget = Options::new().budget([long, tick], long);
    for error in [
        Graph::directed(2, [(0, 1, long)]).err(),
        graph.updated(Update::new().set_weight(0, long)).err(),
        graph.updated(Update::new().set_all_weights([tick, long])).err(),
        graph.watch(0, 2, 1).unwrap().update(Update::new().add_edge(2, 0, long)).err(),
        graph.with_turns(Turns::new().cost(0, 1, long)).err(),
        graph.with_turns(Turns::new().u_turn(long)).err(),
        graph.shortest_paths_with(&[0], &[2], 1, &budget).err(),
    ] {
        assert!(error.is_some_and(|error| error.to_string().contains("584 years")));
    }
}

#[test]
fn paths_sort_as_a_query_lists_them() {
    let edges = [(0, 1, 1), (0, 1, 1), (1, 3, 1), (1, 2, 0), (2, 3, 1), (0, 3, 2), (0, 3, 1)];
    let paths = Graph::from_iter(edges).shortest_paths(0, 3, 9).unwrap();
    assert_eq!(paths.len(), 6);
    assert!(paths.is_sorted_by(|one, next| one.cmp(next).is_lt() && one < next));
}

#[test]
fn the_first_path_of_a_tiny_graph_is_the_first_of_several() {
    for seed in 0..500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let count = rng.usize(1..35);
        let heights: Vec<_> =
            (0..count).map(|_| rng.i32(0..=i32::from(seed % 3 == 0) * 5)).collect();
        let edges = (0..3 * count).map(|_| (rng.usize(..count), rng.usize(..count), rng.i32(1..3)));
        let edges =
            edges.map(|(from, to, weight)| (from, to, weight + heights[to] - heights[from]));
        let graph = Graph::directed(count, edges).unwrap().updated(Update::new().close(0)).unwrap();
        for target in 0..count {
            let [one, mut more] = [1, 2].map(|k| graph.shortest_paths(0, target, k).unwrap());
            more.truncate(1);
            assert_eq!(one, more, "seed {seed}");
        }
    }
}

#[test]
fn a_graph_that_could_not_be_collected_says_why_at_every_call() {
    let graph = Graph::from_iter([(0, 1, 1.0), (1, 2, f64::NAN)]);
    let labelled = LabelledGraph::from_iter([("a", "b", 1.0), ("b", "c", f64::NAN)]);
    for error in [
        graph.shortest_paths(0, 1, 1).err(),
        graph.diverse_paths(0, 1, 1).err(),
        graph.trips(&[0, 1], 1).err(),
        graph.watch(0, 1, 1).err(),
        graph.updated(Update::new()).err(),
        graph.to_directed().err(),
        graph.without_turns().err(),
        labelled.shortest_paths(&"a", &"b", 1).err(),
    ] {
        assert!(matches!(error, Some(Error::InvalidWeight { edge: 1, .. })));
    }
    assert_eq!(
        Graph::from_iter([(0, u32::MAX as usize, 1)]).paths(0, 0).err(),
        Some(Error::TooLarge)
    );
    assert_eq!(Graph::<u8>::default().node_count(), 0);
}

#[test]
fn a_labelled_graph_refuses_strangers_and_labels_that_do_not_fit() {
    let graph = LabelledGraph::directed([("a".to_owned(), "b".to_owned(), 1)]).unwrap();
    assert_eq!(graph.shortest_paths("a", "z", 1), Err(Error::LabelNotFound));
    let search = graph.search(&["z".into()], &["b".into()], 1, &Method::shortest(Options::new()));
    assert_eq!(search.unwrap_err().error, Error::LabelNotFound);
    for labels in [&["a", "a"][..], &["a"], &["a", "b", "c"]] {
        assert!(matches!(
            LabelledGraph::new(graph.graph().clone(), labels),
            Err(Error::InvalidInput(_))
        ));
    }
}
