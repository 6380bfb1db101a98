//! What the Rust interface promises for walks, disjoint paths and replacement paths.

use std::time::Duration;

use kpaths::{By, Error, Graph, Method, Protection, Restrictions};

/// The error of each query, if it has one.
fn errors(graph: &Graph<i8>, target: usize, restrictions: &Restrictions) -> [Option<Error>; 4] {
    let first_walk = |mut walks: kpaths::Paths<i8>| walks.next().transpose();
    [
        graph.shortest_walks_with(0, target, 1, None, restrictions).err(),
        graph.walks_with(0, target, None, restrictions).and_then(first_walk).err(),
        graph.disjoint_paths_with(0, target, 2, By::Edge, restrictions).err(),
        graph.replacement_paths_with(0, target, By::Edge, restrictions).err(),
    ]
}

fn ring(size: usize, weight: i8) -> Graph<i8> {
    Graph::undirected(size, (0..size).map(|node| (node, (node + 1) % size, weight))).unwrap()
}

#[test]
fn a_stranger_is_an_error_even_beyond_32_bits() {
    let graph = ring(4, 1);
    for stranger in [4, usize::MAX / 2 + 1] {
        let in_ends = errors(&graph, stranger, &Restrictions::new());
        let in_nodes = errors(&graph, 1, &Restrictions::new().avoid_nodes([stranger]));
        for error in in_ends.into_iter().chain(in_nodes) {
            assert!(matches!(error, Some(Error::NodeNotFound { node, .. }) if node == stranger));
        }
        for error in errors(&graph, 1, &Restrictions::new().avoid_edges([stranger])) {
            assert!(matches!(error, Some(Error::EdgeNotFound { edge, .. }) if edge == stranger));
        }
    }
}

#[test]
fn a_cost_too_large_for_the_weights_is_an_error() {
    for error in errors(&ring(4, 100), 2, &Restrictions::new()) {
        assert_eq!(error, Some(Error::CostOverflow));
    }
}

#[test]
fn a_negative_cycle_is_an_error() {
    for error in errors(&ring(4, -1), 2, &Restrictions::new()) {
        assert!(matches!(error, Some(Error::NegativeCycle { .. })));
    }
}

#[test]
fn a_long_search_times_out() {
    for error in errors(&ring(50_000, 0), 25_000, &Restrictions::new().timeout(Duration::ZERO)) {
        assert_eq!(error, Some(Error::Timeout));
    }
}

#[test]
fn a_limit_of_nan_is_refused() {
    let graph = Graph::directed(1, [(0, 0, 1.0)]).unwrap();
    let walks = graph.walks_with(0, 0, Some(f64::NAN), &Restrictions::new());
    assert!(matches!(walks, Err(Error::InvalidInput(_))));
}

#[test]
fn a_replacement_names_its_node_and_keeps_to_the_restrictions() {
    let edges = [(0, 1, 1), (1, 4, 1), (0, 2, 2), (2, 4, 2), (0, 3, 3), (3, 4, 3)];
    let graph = Graph::directed(5, edges).unwrap();
    let found = graph.replacement_paths_with(0, 4, By::Node, &Restrictions::new().avoid_nodes([2]));
    let [replacement] = &found.unwrap()[..] else { panic!("there is one inner node") };
    assert_eq!(replacement.without, 1);
    assert_eq!(replacement.path.as_ref().unwrap().nodes, [0, 3, 4]);
}

#[test]
fn protection_refuses_an_unknown_edge_a_limit_of_nan_and_a_third_path() {
    let graph = Graph::directed(2, [(0, 1, 1.0), (0, 1, 2.0)]).unwrap();
    let plain = Protection::new(By::Edge);
    let stranger = graph.protected_paths(0, 1, &plain.clone().groups([[0, usize::MAX]]));
    assert!(matches!(stranger, Err(Error::EdgeNotFound { edge: usize::MAX, .. })));
    let no_number = graph.protected_paths(0, 1, &plain.clone().max_cost(f64::NAN));
    assert!(matches!(no_number, Err(Error::InvalidInput(_))));
    let three = graph.search(&[0], &[1], 3, &Method::protected(plain, Restrictions::new()));
    assert!(
        matches!(three.unwrap_err().error, Error::InvalidInput(text) if text.contains("`k` is 3"))
    );
}

#[test]
fn groups_that_are_added_apart_stay_apart() {
    let graph = Graph::directed(2, [(0, 1, 1), (0, 1, 2), (0, 1, 3)]).unwrap();
    let protection = Protection::new(By::Node).groups([vec![0, 1], vec![]]).groups([[2]]);
    let paths = graph.protected_paths(0, 1, &protection).unwrap();
    assert_eq!(paths.iter().map(|path| path.cost).collect::<Vec<_>>(), [1, 3]);
}
