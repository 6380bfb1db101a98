//! The crate's own graph, its options and its iterator, as a Rust program uses them.

use std::time::Duration;

use kpaths::{Algorithm, Error, Graph, GraphBuilder, Options, Path, Weight};

const ENGINES: [Algorithm; 2] = [Algorithm::Auto, Algorithm::Yen];

/// Yen's usual example, with the nodes C to H as 0 to 5.
fn example() -> Graph<u32> {
    let edges = [
        (0, 1, 3),
        (0, 2, 2),
        (1, 3, 4),
        (2, 1, 1),
        (2, 3, 2),
        (2, 4, 3),
        (3, 4, 2),
        (3, 5, 1),
        (4, 5, 2),
    ];
    Graph::directed(6, edges).unwrap()
}

fn grid(side: usize) -> Graph<u32> {
    let across = (0..side * side).filter(|v| (v + 1) % side != 0).map(|v| (v, v + 1, 1));
    let down = (0..side * (side - 1)).map(|v| (v, v + side, 1));
    Graph::undirected(side * side, across.chain(down)).unwrap()
}

fn chain_cost<W: Weight>(weights: &[W]) -> Result<W, Error> {
    let edges = weights.iter().enumerate().map(|(node, &weight)| (node, node + 1, weight));
    Ok(Graph::directed(weights.len() + 1, edges)?.shortest_paths(0, weights.len(), 2)?[0].cost)
}

fn edges<W>(paths: Vec<Path<W>>) -> Vec<Vec<usize>> {
    paths.into_iter().map(|path| path.edges).collect()
}

#[test]
fn paths_come_by_cost_and_then_by_steps() {
    let paths = example().shortest_paths(0, 5, usize::MAX).unwrap();
    assert_eq!(paths[0], Path { cost: 5, nodes: vec![0, 2, 3, 5], edges: vec![1, 4, 7] });
    assert_eq!(paths.iter().map(|path| path.cost).collect::<Vec<_>>(), [5, 7, 8, 8, 8, 11, 11]);
    assert_eq!(edges(paths)[2..5], [vec![0, 2, 7], vec![1, 3, 2, 7], vec![1, 4, 6, 8]]);
}

#[test]
fn the_smallest_queries_have_the_contracts_answers() {
    let graph = example();
    assert_eq!(graph.shortest_paths(0, 5, 0), Ok(vec![]));
    assert_eq!(graph.shortest_paths(5, 0, 3), Ok(vec![]));
    let stay = Path { cost: 0, nodes: vec![2], edges: vec![] };
    assert_eq!(graph.shortest_paths(2, 2, 3), Ok(vec![stay]));
    assert_eq!(graph.shortest_paths_with(&[], &[5], 3, &Options::new()), Ok(vec![]));
    assert_eq!(graph.shortest_paths_with(&[0], &[], 3, &Options::new()), Ok(vec![]));
}

#[test]
fn a_graph_gives_back_what_it_was_given() {
    let graph = Graph::undirected(3, [(2, 0, 0.5), (0, 1, f32::INFINITY)]).unwrap();
    assert_eq!((graph.node_count(), graph.edge_count()), (3, 2));
    let edges = [0, 1, 2].map(|id| graph.edge(id));
    assert_eq!(edges, [Some((2, 0, 0.5)), Some((0, 1, f32::INFINITY)), None]);
    assert_eq!(graph.shortest_paths(0, 1, 1), Ok(vec![]));
}

#[test]
fn a_builder_mixes_directions_and_keeps_paths_out_of_terminals() {
    let mut builder = GraphBuilder::new(4);
    let ids = [builder.add_edge(0, 1, 1), builder.add_two_way_edge(2, 1, 1)];
    builder.add_two_way_edge(0, 3, 0);
    builder.add_two_way_edge(3, 2, 0);
    builder.add_terminal(3);
    let graph = builder.build().unwrap();
    assert_eq!(edges(graph.shortest_paths(0, 2, 9).unwrap()), [ids]);
    assert_eq!(graph.shortest_paths(2, 0, 9), Ok(vec![]));
    assert_eq!(graph.shortest_paths(3, 1, 9).unwrap().len(), 2);
}

#[test]
fn each_option_filters_the_full_list() {
    type Keeps = fn(&Path<u32>) -> bool;
    let graph = example();
    let filters: [(Options<u32>, Keeps); 4] = [
        (Options::new().max_cost(8), |path| path.cost <= 8),
        (Options::new().max_stretch(1.4), |path| path.cost <= 7),
        (Options::new().avoid_nodes([0, 1, 5]), |path| !path.nodes.contains(&1)),
        (Options::new().avoid_edges([7]), |path| !path.edges.contains(&7)),
    ];
    for (options, keeps) in filters {
        let mut expected = graph.shortest_paths(0, 5, 99).unwrap();
        expected.retain(keeps);
        for engine in ENGINES {
            let options = options.clone().algorithm(engine);
            assert_eq!(graph.shortest_paths_with(&[0], &[5], 99, &options).unwrap(), expected);
            let lazy: Result<Vec<_>, _> = graph.paths_with(&[0], &[5], &options).unwrap().collect();
            assert_eq!(lazy.unwrap(), expected);
        }
    }
}

#[test]
fn without_parallel_edges_only_the_first_cheapest_is_used() {
    let graph = Graph::directed(2, [(0, 1, 2), (0, 1, 1), (0, 1, 1)]).unwrap();
    let options = Options::new().parallel_edges(false);
    assert_eq!(edges(graph.shortest_paths(0, 1, 9).unwrap()), [[1], [2], [0]]);
    assert_eq!(edges(graph.shortest_paths_with(&[0], &[1], 9, &options).unwrap()), [[1]]);
}

#[test]
fn an_iterator_is_lazy_and_outlives_its_graph_on_another_thread() {
    let expected = grid(30).shortest_paths(0, 899, 50).unwrap();
    let paths = grid(30).paths(0, 899).unwrap();
    let taken = std::thread::spawn(|| paths.take(50).collect::<Result<Vec<_>, _>>());
    assert_eq!(taken.join().unwrap(), Ok(expected));
}

#[test]
fn an_iterator_that_has_ended_stays_ended() {
    let mut paths = example().paths(0, 5).unwrap();
    assert_eq!(paths.by_ref().count(), 7);
    assert_eq!(paths.next(), None);
}

#[test]
fn an_iterator_goes_on_after_a_timeout_with_no_path_lost() {
    let (graph, corner) = (grid(60), [3599]);
    for engine in ENGINES {
        let options = Options::new().algorithm(engine).timeout(Duration::ZERO);
        assert_eq!(graph.shortest_paths_with(&[0], &corner, 5, &options), Err(Error::Timeout));
        let mut paths = graph.paths_with(&[0], &corner, &options).unwrap();
        assert_eq!(paths.next(), Some(Err(Error::Timeout)));
        let found = paths.filter(|path| *path != Err(Error::Timeout)).take(5);
        assert_eq!(found.collect::<Result<Vec<_>, _>>(), graph.shortest_paths(0, corner[0], 5));
    }
}

#[test]
fn threads_that_share_a_graph_get_the_single_thread_answers() {
    let graph = grid(20);
    let answers = || (0..400).step_by(7).map(|v| graph.shortest_paths(v, 399 - v, 20)).collect();
    let expected: Vec<_> = answers();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(answers(), expected));
        }
    });
}

#[test]
fn every_integer_type_is_exact_up_to_its_limits_and_never_wraps() {
    macro_rules! check {
        ($($integer:ty),*) => {$(
            let (least, most) = (<$integer>::MIN, <$integer>::MAX);
            assert_eq!(chain_cost(&[most - 1, 1]), Ok(most));
            assert_eq!(chain_cost(&[most, 1]), Err(Error::CostOverflow));
            assert_eq!(chain_cost(&[most; 300]), Err(Error::CostOverflow));
            assert_eq!(chain_cost(&[least, 0]), Ok(least));
            if least != 0 {
                assert_eq!(chain_cost(&[least, least]), Err(Error::CostOverflow));
                assert_eq!(chain_cost(&[most, most, least, least, 2]), Ok(0));
            }
        )*};
    }
    check!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
}

#[test]
fn only_a_returned_path_can_overflow() {
    let graph = Graph::directed(3, [(0, 1, 200_u8), (1, 2, 200), (0, 2, 7)]).unwrap();
    assert_eq!(edges(graph.shortest_paths(0, 2, 1).unwrap()), [[2]]);
    assert_eq!(graph.shortest_paths(0, 2, 2), Err(Error::CostOverflow));

    let graph = Graph::directed(3, [(0, 1, -100_i8), (1, 2, -100), (0, 2, 7)]).unwrap();
    let costs: Vec<_> = graph.paths(0, 2).unwrap().map(|path| Ok(path?.cost)).collect();
    assert_eq!(costs, [Err(Error::CostOverflow), Ok(7)]);
}

#[test]
fn floats_are_rounded_once_to_their_own_type() {
    assert_eq!(chain_cost(&[0.1, 0.2, 0.3]), Ok(0.6));
    assert_eq!(chain_cost(&[1e16, 1.0, 1.0]), Ok(1e16 + 2.0));
    // Rounding to `f64` first would drop the last term, and the tie would then go down to 1.
    assert_eq!(chain_cost(&[1.0, f32::EPSILON / 2.0, 1e-30]), Ok(1_f32.next_up()));
    assert_eq!(chain_cost(&[f32::MAX; 2]), Ok(f32::INFINITY));
    assert_eq!(chain_cost(&[f32::MAX, f32::MAX, f32::MIN]), Ok(f32::MAX));
}

#[test]
fn max_cost_applies_to_the_rounded_cost() {
    let graph = Graph::directed(3, [(0, 1, 1_f32), (1, 2, 1e-30), (1, 2, 1e-6)]).unwrap();
    let paths = graph.shortest_paths_with(&[0], &[2], 9, &Options::new().max_cost(1.0));
    assert_eq!(edges(paths.unwrap()), [[0, 1]]);
}

#[test]
fn a_negative_cycle_can_be_built_but_not_queried() {
    let graph = Graph::directed(5, [(0, 1, 1), (2, 3, 1), (3, 4, 1), (4, 2, -3)]).unwrap();
    let Err(Error::NegativeCycle { nodes, .. }) = graph.shortest_paths(0, 1, 1) else {
        panic!("the cycle was missed")
    };
    assert!([2, 3, 4, 2, 3].windows(3).any(|turn| turn == nodes), "{nodes:?}");
    assert!(matches!(graph.paths(0, 1), Err(Error::NegativeCycle { .. })));
}

#[test]
fn bad_graphs_are_errors_that_name_the_place() {
    let built = Graph::directed(2, [(0, 1, 1), (0, 2, 1)]);
    assert!(matches!(built, Err(Error::NodeNotFound { node: 2, node_count: 2, .. })));
    let built = Graph::directed(2, [(usize::MAX, 1, 1)]);
    assert!(matches!(built, Err(Error::NodeNotFound { node: usize::MAX, .. })));
    assert!(matches!(Graph::directed(usize::MAX, [(0, 1, 1)]), Err(Error::TooLarge)));
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let built = Graph::undirected(2, [(0, 1, 1.0), (0, 1, bad)]);
        assert!(matches!(built, Err(Error::InvalidWeight { edge: 1, .. })));
    }
    let mut builder = GraphBuilder::<u8>::new(0);
    builder.add_terminal(0);
    assert!(matches!(builder.build(), Err(Error::NodeNotFound { node: 0, .. })));
}

#[test]
fn bad_queries_are_errors_that_name_the_place() {
    let graph = Graph::directed(2, [(0, 1, -1.0)]).unwrap();
    let error = |options| graph.paths_with(&[0], &[1], &options).unwrap_err();
    assert!(matches!(graph.shortest_paths(0, 2, 1), Err(Error::NodeNotFound { node: 2, .. })));
    assert!(matches!(graph.paths(usize::MAX, 1), Err(Error::NodeNotFound { .. })));
    assert!(matches!(error(Options::new().avoid_nodes([7])), Error::NodeNotFound { node: 7, .. }));
    assert!(matches!(error(Options::new().avoid_edges([1])), Error::EdgeNotFound { edge: 1, .. }));
    assert!(error(Options::new().max_cost(f64::NAN)).to_string().contains("max_cost"));
    assert!(error(Options::new().max_stretch(0.5)).to_string().contains("at least 1"));
    assert!(error(Options::new().max_stretch(2.0)).to_string().contains("negative"));
}

#[test]
fn a_graph_grows_by_nodes_and_splits_by_direction() {
    let graph = Graph::undirected(2, [(0, 1, 4), (1, 1, 1)]).unwrap();
    let update = kpaths::Update::new().add_nodes(1).add_two_way_edge(1, 2, 3);
    let split = graph.updated(update).unwrap().to_directed().unwrap();
    assert_eq!((split.node_count(), split.edge_count()), (3, 5));
    assert_eq!(split.edges_between(2, 1).unwrap(), [4]);
    let back = &split.shortest_paths(2, 0, 2).unwrap()[..];
    assert!(matches!(back, [path] if path.cost == 7 && path.edges == [4, 3]));
    assert!(matches!(graph.edges_between(0, 2), Err(Error::NodeNotFound { node: 2, .. })));
}
