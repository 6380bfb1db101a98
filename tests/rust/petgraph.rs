//! `k_shortest_paths` on petgraph's graph types, against brute force over petgraph's own traits.

use std::fmt::Debug;

use fastrand::Rng;
use kpaths::{Error, Path, k_shortest_paths};
use petgraph::csr::Csr;
use petgraph::graph::NodeIndex;
use petgraph::graphmap::GraphMap;
use petgraph::stable_graph::StableGraph;
use petgraph::visit::{
    EdgeFiltered, EdgeRef, GraphProp, IntoEdgeReferences, IntoEdges, IntoNodeIdentifiers,
    NodeFiltered, NodeIndexable, Reversed,
};
use petgraph::{Directed, EdgeType, Graph, Undirected};

const NODES: u32 = 6;

/// Tied weights, with self-loops and parallel edges.
fn random_edges(seed: u64) -> Vec<(u32, u32, u8)> {
    let rng = &mut Rng::with_seed(seed);
    (0..rng.u8(..16)).map(|_| (rng.u32(..NODES), rng.u32(..NODES), rng.u8(..3))).collect()
}

/// Compares all paths between every pair. `edges` lists each edge once, in the order of ties.
fn assert_matches_brute_force<G>(graph: G, edges: &[G::EdgeRef])
where
    G: IntoEdges<EdgeWeight = u8> + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    G::NodeId: Debug,
    G::EdgeId: Debug,
{
    for source in graph.node_identifiers() {
        let mut all = Vec::new();
        let mut open = vec![(Path { cost: 0, nodes: vec![source], edges: vec![] }, vec![])];
        while let Some((path, steps)) = open.pop() {
            for (position, edge) in edges.iter().enumerate() {
                let ways = [(edge.source(), edge.target()), (edge.target(), edge.source())];
                for &(from, to) in &ways[..if graph.is_directed() { 1 } else { 2 }] {
                    if path.nodes.last() == Some(&from) && !path.nodes.contains(&to) {
                        let mut longer = path.clone();
                        longer.cost += edge.weight();
                        longer.nodes.push(to);
                        longer.edges.push(edge.id());
                        open.push((
                            longer,
                            [&steps[..], &[(graph.to_index(to), position)]].concat(),
                        ));
                    }
                }
            }
            all.push((path, steps));
        }
        all.sort_by_key(|(path, steps)| (path.cost, steps.clone()));
        for target in graph.node_identifiers() {
            let paths = all.iter().map(|(path, _)| path.clone());
            let expected = paths.filter(|path| path.nodes.last() == Some(&target)).collect();
            let found = k_shortest_paths(graph, source, target, usize::MAX, |edge| *edge.weight());
            assert_eq!(found, Ok(expected));
        }
    }
}

fn check<G>(graph: G)
where
    G: IntoEdges<EdgeWeight = u8> + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    G::NodeId: Debug,
    G::EdgeId: Debug,
{
    assert_matches_brute_force(graph, &graph.edge_references().collect::<Vec<_>>());
}

fn for_many_seeds(directed: fn(u64), undirected: fn(u64)) {
    (0..60).for_each(directed);
    (0..60).for_each(undirected);
}

#[test]
fn a_graph_gives_the_contracts_list() {
    fn case<Ty: EdgeType>(seed: u64) {
        check(&Graph::<(), u8, Ty>::from_edges(random_edges(seed)));
    }
    for_many_seeds(case::<Directed>, case::<Undirected>);
}

#[test]
fn a_stable_graph_with_holes_gives_the_contracts_list() {
    fn case<Ty: EdgeType>(seed: u64) {
        let mut graph = StableGraph::<(), u8, Ty>::from_edges(random_edges(seed));
        graph.remove_node(NodeIndex::new(seed as usize % 6));
        graph.retain_edges(|_, edge| edge.index() != 1);
        check(&graph);
    }
    for_many_seeds(case::<Directed>, case::<Undirected>);
}

#[test]
fn a_graph_map_gives_the_contracts_list() {
    fn case<Ty: EdgeType>(seed: u64) {
        let mut graph = GraphMap::<u32, u8, Ty>::from_edges(random_edges(seed));
        check(&graph);
        graph.remove_node(2);
        check(&graph);
    }
    for_many_seeds(case::<Directed>, case::<Undirected>);
}

#[test]
fn a_csr_gives_each_path_once() {
    fn case<Ty: EdgeType>(seed: u64) {
        let mut graph = Csr::<(), u8, Ty>::with_nodes(NODES as usize);
        for (from, to, weight) in random_edges(seed) {
            graph.add_edge(from, to, weight);
        }
        let edges = graph.edge_references();
        let once = edges.filter(|edge| Ty::is_directed() || edge.source() <= edge.target());
        assert_matches_brute_force(&graph, &once.collect::<Vec<_>>());
    }
    for_many_seeds(case::<Directed>, case::<Undirected>);
}

#[test]
fn reversed_and_filtered_views_give_the_contracts_list() {
    fn case<Ty: EdgeType>(seed: u64) {
        let graph = Graph::<(), u8, Ty>::from_edges(random_edges(seed));
        check(Reversed(&graph));
        check(&NodeFiltered::from_fn(&graph, |node| node.index() != 2));
        check(&EdgeFiltered::from_fn(&graph, |edge| edge.id().index() % 3 != 0));
    }
    for_many_seeds(case::<Directed>, case::<Undirected>);
}

#[test]
fn an_end_that_is_not_in_the_graph_is_an_error() {
    fn assert_refused<G>(graph: G, known: G::NodeId, stranger: G::NodeId)
    where
        G: IntoEdges + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    {
        for (source, target) in [(known, stranger), (stranger, known), (stranger, stranger)] {
            let paths = k_shortest_paths(graph, source, target, 1, |_| 1);
            assert!(paths.is_err_and(|error| error.to_string().contains("not a node")));
        }
    }
    let edges = [(0, 1), (1, 2)];
    assert_refused(&Graph::<(), ()>::from_edges(edges), NodeIndex::new(0), NodeIndex::new(3));
    assert_refused(&Graph::<(), ()>::new(), NodeIndex::end(), NodeIndex::end());
    assert_refused(&GraphMap::<u32, (), Undirected>::from_edges(edges), 0, 7);
    assert_refused(&Csr::<(), ()>::from_sorted_edges(&edges).unwrap(), 0, 3);
    let mut holed = StableGraph::<(), ()>::from_edges(edges);
    holed.remove_node(NodeIndex::new(1));
    assert_refused(&holed, NodeIndex::new(0), NodeIndex::new(1));
}

#[test]
fn the_weight_function_is_called_once_for_each_edge_and_sets_the_type() {
    let graph = GraphMap::<_, _, Directed>::from_edges([("a", "b", 0.1), ("b", "c", 0.2)]);
    let mut calls = 0;
    let hops = k_shortest_paths(&graph, "a", "c", 9, |_| {
        calls += 1;
        1_u8
    });
    assert_eq!((hops.unwrap()[0].cost, calls), (2, 2));
    let paths = k_shortest_paths(&graph, "a", "c", 9, |edge| *edge.weight()).unwrap();
    let edges = vec![("a", "b"), ("b", "c")];
    assert_eq!(paths, [Path { cost: 0.1 + 0.2, nodes: vec!["a", "b", "c"], edges }]);
}

#[test]
fn bad_weights_are_errors() {
    let mut graph = Csr::<(), f32, Undirected>::with_nodes(3);
    graph.add_edge(0, 1, 1.0);
    graph.add_edge(1, 2, f32::NAN);
    let paths = k_shortest_paths(&graph, 0, 2, 1, |edge| *edge.weight());
    assert!(matches!(paths, Err(Error::InvalidWeight { edge: 2, .. })), "{paths:?}");
    assert_eq!(k_shortest_paths(&graph, 0, 2, 1, |_| 200_u8), Err(Error::CostOverflow));
    let paths = k_shortest_paths(&graph, 0, 2, 1, |_| -1);
    assert!(matches!(paths, Err(Error::NegativeCycle { .. })), "{paths:?}");
}
