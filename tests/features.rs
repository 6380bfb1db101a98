//! What each feature gives by itself. `make test` runs this with none, and with each one alone.

use kpaths::{Error, Graph};

fn fork() -> Result<Graph<f64>, Error> {
    Graph::directed(3, [(0, 1, 1e-30), (1, 2, 1.0), (0, 2, 5.0)])
}

#[test]
fn the_core_finds_shortest_paths() -> Result<(), Error> {
    assert_eq!(fork()?.shortest_paths(0, 2, 9)?.len(), 2);
    assert_eq!(kpaths::yen(&0, |&n| [(n + 1, 1), (n + 2, 3)], |&n| n == 2, 2)?[1].1, 3);
    Ok(())
}

/// Each method is compiled here unless the crate has done it, so the other features leave them out.
#[cfg(not(any(
    feature = "batch",
    feature = "index",
    feature = "patterns",
    feature = "petgraph",
    feature = "serde"
)))]
#[test]
fn the_core_has_options_and_the_related_queries() -> Result<(), Error> {
    let graph = fork()?;
    let options = kpaths::Options::new().max_hops(1);
    assert_eq!(graph.shortest_paths_with(&[0], &[2], 9, &options)?[0].edges, [2]);
    assert_eq!(graph.disjoint_paths(0, 2, 2, kpaths::By::Node)?, graph.diverse_paths(0, 2, 2)?);
    assert_eq!(graph.shortest_walks(0, 2, 9)?, graph.trips(&[0, 2], 9)?);
    Ok(())
}

#[cfg(feature = "batch")]
#[test]
fn batch_gives_batches() -> Result<(), Error> {
    assert_eq!(fork()?.batch([(0, 2)], 9)?.paths(0)?, fork()?.shortest_paths(0, 2, 9)?);
    Ok(())
}

#[cfg(feature = "index")]
#[test]
fn index_gives_prepared_graphs() -> Result<(), Error> {
    let prepared = fork()?.prepared()?;
    assert!(prepared.is_prepared());
    assert_eq!(prepared.shortest_paths(0, 2, 9)?, fork()?.shortest_paths(0, 2, 9)?);
    Ok(())
}

#[cfg(feature = "patterns")]
#[test]
fn patterns_gives_patterns() -> Result<(), Error> {
    let options = kpaths::Options::new().pattern("aab".chars(), "b");
    assert_eq!(fork()?.shortest_paths_with(&[0], &[2], 9, &options)?[0].edges, [2]);
    Ok(())
}

#[cfg(feature = "petgraph")]
#[test]
fn petgraph_gives_queries_on_its_graphs() -> Result<(), Error> {
    let graph = petgraph::graphmap::DiGraphMap::<_, u8>::from_edges([('a', 'b', 3)]);
    assert_eq!(kpaths::k_shortest_paths(&graph, 'a', 'b', 9, |edge| *edge.2)?[0].cost, 3);
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn serde_loads_a_prepared_graph_with_an_index_only_if_it_has_that_feature() -> Result<(), Error> {
    let stored = include_str!("pickles/serde-1.json");
    let (graph, _): (Graph<f64>, Vec<kpaths::Method<f64>>) = serde_json::from_str(stored).unwrap();
    assert_eq!(graph.shortest_paths(0, 6, 1)?[0].edges, [7]);
    assert_eq!(serde_json::to_value(graph).unwrap()["order"].is_array(), cfg!(feature = "index"));
    Ok(())
}
