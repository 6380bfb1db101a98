//! Updating a graph, stopping a search, and running any method alone or in a batch.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use fastrand::Rng;
use kpaths::{
    BatchOptions, By, Diversity, Error, Graph, GraphBuilder, Method, Options, Protection,
    Restrictions, Turns, Update,
};

fn random_edges(rng: &mut Rng, nodes: usize) -> Vec<(usize, usize, u32)> {
    (0..4 * nodes).map(|_| (rng.usize(..nodes), rng.usize(..nodes), rng.u32(..9))).collect()
}

/// More paths between any two nodes than could ever be listed.
fn endless() -> Graph<u32> {
    Graph::undirected(30, (0..30).flat_map(|a| (0..a).map(move |b| (a, b, 1)))).unwrap()
}

fn methods(options: Options<u32>, restrictions: &Restrictions) -> [Method<u32>; 4] {
    [
        Method::shortest(options),
        Method::diverse(Diversity::new(), restrictions.clone()),
        Method::disjoint(By::Node, restrictions.clone()),
        Method::walks(None, restrictions.clone()),
    ]
}

#[test]
fn each_methods_batch_equals_its_single_searches() -> Result<(), Error> {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let graph = Graph::directed(25, random_edges(rng, 25))?;
        let pairs: Vec<_> = (0..60).map(|_| (rng.usize(..3), rng.usize(..25))).collect();
        let avoiding = Restrictions::new().avoid_nodes([5]);
        for method in methods(Options::new().avoid_edges([7]), &avoiding) {
            let table = graph.batch_by(pairs.clone(), 4, &method, BatchOptions::new())?;
            for (&(source, target), paths) in pairs.iter().zip(table.iter()) {
                assert_eq!(paths?, graph.search(&[source], &[target], 4, &method)?, "{method:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn zones_are_sets_of_endpoints_for_the_methods_that_take_sets() -> Result<(), Error> {
    let graph = Graph::undirected(25, random_edges(&mut Rng::with_seed(0), 25))?;
    let zones = [vec![0, 1, 2], vec![9, 2], vec![], vec![20]];
    let pairs: Vec<_> = (0..16).map(|pair| (pair / 4, pair % 4)).collect();
    let settings = || BatchOptions::new().zones(zones.clone());
    let [shortest, diverse, disjoint, walks] = methods(Options::new(), &Restrictions::new());
    for method in [&shortest, &diverse] {
        let table = graph.batch_by(pairs.clone(), 4, method, settings())?;
        for (&(from, to), paths) in pairs.iter().zip(table.iter()) {
            assert_eq!(paths?, graph.search(&zones[from], &zones[to], 4, method)?);
        }
    }
    for (method, pair, words) in [
        (&disjoint, (0, 3), "disjoint paths need one source and one target, not 3 and 1"),
        (&walks, (3, 1), "walks need one source and one target, not 1 and 2"),
        (&shortest, (0, 4), "there is no zone 4 among 4"),
    ] {
        assert_eq!(graph.batch_by([pair], 4, method, settings()).unwrap_err().to_string(), words);
    }
    Ok(())
}

#[test]
fn protected_pairs_refuse_a_zone_of_other_than_one_node_on_a_shared_tree_too() -> Result<(), Error>
{
    let graph = Graph::undirected(60, random_edges(&mut Rng::with_seed(0), 60))?;
    let method = Method::protected(Protection::new(By::Edge), Restrictions::new());
    // The pairs have one target, and the odd zone comes when their tree has long been shared.
    for odd_zone in [vec![58, 59], vec![]] {
        let words =
            format!("disjoint paths need one source and one target, not {} and 1", odd_zone.len());
        let zones = (0..58).map(|node| vec![node]).chain([odd_zone]);
        let settings = BatchOptions::new().zones(zones).threads(1);
        let outcome = graph.batch_by((1..=58).map(|zone| (zone, 0)), 2, &method, settings);
        assert_eq!(outcome.unwrap_err().to_string(), words);
    }
    Ok(())
}

#[test]
fn a_batch_keeps_many_long_walks_without_writing_them_out() -> Result<(), Error> {
    let graph = Graph::directed(1, [(0, 0, 1_u32)])?;
    let method = Method::walks(None, Restrictions::new());
    // Written out, these would have half a million million edges.
    let table = graph.batch_by([(0, 0)], 1_000_000, &method, BatchOptions::new())?;
    assert_eq!(table.timed_out().count(), 0);
    let walks = graph.batch_by([(0, 0)], 1000, &method, BatchOptions::new())?.paths(0)?;
    assert_eq!(walks, graph.shortest_walks(0, 0, 1000)?);
    Ok(())
}

#[test]
fn a_flag_that_is_set_stops_every_kind_of_call() -> Result<(), Error> {
    let (graph, flag) = (endless(), Arc::new(AtomicBool::new(false)));
    let restrictions = Restrictions::new().cancel(Arc::clone(&flag));
    let options = Options::new().cancel(Arc::clone(&flag));
    let mut watch = graph.watch_with(0, 1, 2, &restrictions)?;
    let mut paths = graph.paths_with(&[0], &[1], &options)?;
    assert!(paths.next().is_some_and(|path| path.is_ok()));
    flag.store(true, Relaxed);
    assert_eq!([paths.next(), paths.next()], [Some(Err(Error::Interrupted)), None]);
    assert_eq!(watch.update(Update::new().close(0)), Err(Error::Interrupted));
    let replacements = graph.replacement_paths_with(0, 1, By::Edge, &restrictions);
    assert_eq!(replacements, Err(Error::Interrupted));
    for method in methods(options, &restrictions) {
        assert_eq!(graph.search(&[0], &[1], 2, &method).unwrap_err().error, Error::Interrupted);
        let table = graph.batch_by([(0, 1)], 2, &method, BatchOptions::new());
        assert_eq!(table.unwrap_err(), Error::Interrupted);
    }
    Ok(())
}

#[test]
fn another_thread_can_cancel_an_endless_search_which_keeps_its_first_paths() -> Result<(), Error> {
    let graph = endless();
    for wait in (0..).map(|round| Duration::from_millis(5 << round)) {
        let flag = Arc::new(AtomicBool::new(false));
        let method = Method::shortest(Options::new().cancel(Arc::clone(&flag)));
        std::thread::spawn(move || {
            std::thread::sleep(wait);
            flag.store(true, Relaxed);
        });
        let cut = graph.search(&[0], &[1], usize::MAX, &method).unwrap_err();
        assert_eq!(cut.error, Error::Interrupted);
        assert_eq!(cut.paths, graph.shortest_paths(0, 1, cut.paths.len())?);
        if !cut.paths.is_empty() {
            return Ok(());
        }
        assert!(wait.as_secs() < 2, "no path was kept");
    }
    Ok(())
}

#[test]
fn the_paths_before_one_whose_cost_overflows_are_kept() -> Result<(), Error> {
    let graph = Graph::directed(3, [(0, 2, 9_u8), (0, 1, 200), (1, 2, 200)])?;
    let cut = graph.search(&[0], &[2], 2, &Method::shortest(Options::new())).unwrap_err();
    assert_eq!((cut.error, cut.paths), (Error::CostOverflow, graph.shortest_paths(0, 2, 1)?));
    Ok(())
}

#[test]
fn an_updated_graph_and_a_watch_answer_as_a_fresh_graph_does() -> Result<(), Error> {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (mut edges, mut terminal) = (random_edges(rng, 12), None);
        let mut graph = Graph::directed(12, edges.clone())?;
        let mut watch = graph.watch(0, 1, 5)?;
        for _ in 0..10 {
            let mut update = Update::new();
            if rng.u8(..4) == 0 {
                for edge in &mut edges {
                    edge.2 = rng.u32(..9);
                }
                update = update.set_all_weights(edges.iter().map(|edge| edge.2));
            }
            let (edge, weight) = (rng.usize(..edges.len()), rng.u32(..20));
            (edges[edge].2, update) = (weight, update.set_weight(edge, weight));
            if rng.u8(..4) == 0 {
                let (from, to) = (rng.usize(..12), rng.usize(..12));
                edges.push((from, to, 3));
                update = update.add_edge(from, to, 3);
            }
            if rng.u8(..4) == 0 {
                terminal = rng.bool().then(|| rng.usize(..12));
                update = update.set_terminals(terminal);
            }
            graph = graph.updated(update.clone())?;
            watch.update(update)?;
            let mut builder = GraphBuilder::new(12);
            for &(from, to, weight) in &edges {
                builder.add_edge(from, to, weight);
            }
            if let Some(node) = terminal {
                builder.add_terminal(node);
            }
            let fresh = builder.build()?;
            assert_eq!(watch.paths(), fresh.shortest_paths(0, 1, 5)?);
            for method in methods(Options::new(), &Restrictions::new()) {
                let expected = fresh.search(&[0], &[1], 5, &method)?;
                assert_eq!(graph.search(&[0], &[1], 5, &method)?, expected, "seed {seed}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_bad_update_names_its_fault() -> Result<(), Error> {
    let graph = Graph::directed(2, [(0, 1, 1.0)])?;
    for (update, words) in [
        (Update::new().set_weight(1, 1.0), "edge 1 is not in the graph"),
        (Update::new().set_weight(0, f64::NAN), "edge 0 has the weight NaN"),
        (Update::new().set_all_weights([f64::NEG_INFINITY]), "edge 0 has the weight -inf"),
        (Update::new().set_all_weights([1.0, 2.0]), "there are 2 weights"),
        (Update::new().add_edge(0, 2, 1.0), "node 2 is not in the graph"),
        (Update::new().set_terminals([5]), "node 5 is not in the graph"),
    ] {
        let message = graph.updated(update).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}

#[test]
fn a_converted_petgraph_graph_serves_many_queries_and_leads_back_to_its_ids() -> Result<(), Error> {
    let mut roads = petgraph::stable_graph::StableGraph::new();
    let [gone, a, b, c] = [(); 4].map(|()| roads.add_node(()));
    let edges = [(gone, a, 1), (a, b, 1), (b, c, 1), (a, c, 5)];
    let [_, ab, bc, ac] = edges.map(|(from, to, weight)| roads.add_edge(from, to, weight));
    roads.remove_node(gone);
    let (graph, ids) = Graph::from_petgraph(&roads, |edge| *edge.weight())?;
    assert_eq!((ids.node(gone.index()), ids.node(c.index()), ids.node(4)), (None, Some(c), None));
    assert_eq!(ids.edges(), [ab, bc, ac]);
    let best =
        |graph: &Graph<u32>| ids.path(&graph.shortest_paths(a.index(), c.index(), 1).ok()?[0]);
    assert_eq!(
        best(&graph).map(|path| (path.nodes, path.edges)),
        Some((vec![a, b, c], vec![ab, bc]))
    );
    assert_eq!(
        best(&graph.updated(Update::new().close(0))?).map(|path| path.edges),
        Some(vec![ac])
    );
    assert_eq!(best(&graph.updated(Update::new().add_edge(a.index(), c.index(), 0))?), None);
    Ok(())
}

#[test]
fn turn_rules_hold_in_iterators_an_index_and_updates() -> Result<(), Error> {
    let plain = Graph::undirected(4, [(0, 1, 1.0_f32), (1, 2, 1.0), (1, 3, 1.0), (0, 2, 9.0)])?;
    let graph = plain.with_turns(Turns::new().ban(0, 1).u_turn(0.5).lines("aaab".chars(), 2.0))?;
    let paths = graph.shortest_paths(0, 2, 5)?;
    let spelled: Vec<_> = paths.iter().map(|path| (path.cost, &path.nodes[..])).collect();
    assert_eq!(spelled, [(4.5, &[0, 1, 3, 1, 2][..]), (9.0, &[0, 2])]);
    assert_eq!(graph.paths(0, 2)?.collect::<Result<Vec<_>, _>>()?, paths);
    assert_eq!(graph.prepared()?.shortest_paths(0, 2, 5)?, paths);
    let closed = graph.updated(Update::new().close(2))?;
    assert_eq!((closed.has_turns(), closed.shortest_paths(0, 2, 5)?), (true, paths[1..].to_vec()));
    Ok(())
}

#[test]
fn bad_turn_rules_are_errors_and_only_disjoint_paths_refuse_good_ones() -> Result<(), Error> {
    let plain = Graph::directed(3, [(0, 1, 1), (1, 2, 1)])?;
    let is_invalid = |error| matches!(error, Some(Error::InvalidInput(_)));
    let rules = Turns::new;
    for turns in [
        rules().ban(1, 0),
        rules().cost(0, 1, -1),
        rules().ban(0, 1).cost(0, 1, 2),
        rules().lines([7], 1),
    ] {
        assert!(is_invalid(plain.with_turns(turns).err()));
    }
    assert!(matches!(plain.with_turns(rules().ban(0, 2)), Err(Error::EdgeNotFound { .. })));
    let graph = plain.with_turns(rules())?;
    assert!(is_invalid(graph.disjoint_paths(0, 2, 2, By::Edge).err()));
    assert_eq!(graph.watch(0, 2, 1)?.paths().len(), 1);
    assert_eq!(graph.shortest_paths_with(&[0], &[2], 1, &Options::new().via([1]))?.len(), 1);
    Ok(())
}
