//! The examples of `docs/rust.md`. A test of the manual checks that they are the same.

#[test]
fn a_closure() -> Result<(), kpaths::Error> {
    let paths = kpaths::yen(&1_u64, |&n| [(n + 1, 2), (2 * n, 3)], |&n| n == 10, 2)?;
    assert_eq!(paths, [(vec![1, 2, 4, 5, 10], 10), (vec![1, 2, 3, 4, 5, 10], 11)]);
    Ok(())
}

#[test]
fn coming_from_pathfinding() -> Result<(), kpaths::Error> {
    let successors = |&n: &u32| [((n + 1) % 5, 1), ((n + 2) % 5, 3)];
    let before = pathfinding::prelude::yen(&0, successors, |&n| n == 2, 2);
    let after = kpaths::yen(&0, successors, |&n| n == 2, 2)?;
    assert_eq!(before, after);
    Ok(())
}

#[test]
fn coming_from_petgraph() -> Result<(), kpaths::Error> {
    let mut graph = petgraph::Graph::new();
    let [home, work] = ["home", "work"].map(|name| graph.add_node(name));
    let ferry = graph.add_edge(home, work, 7_u32);
    let paths = kpaths::k_shortest_paths(&graph, home, work, 3, |edge| *edge.weight())?;
    assert_eq!(paths[0].edges, [ferry]);
    Ok(())
}

#[test]
fn many_queries() -> Result<(), kpaths::Error> {
    use kpaths::{LabelledGraph, Method, Options};

    let roads = LabelledGraph::undirected([
        ("home", "bridge", 2),
        ("bridge", "work", 3),
        ("home", "work", 7),
    ])?;
    assert_eq!(roads.shortest_paths(&"home", &"work", 5)?[0].nodes, ["home", "bridge", "work"]);

    let options = Options::new().avoid_nodes([roads.position(&"bridge")?]);
    let paths = roads.search(&["home"], &["work"], 5, &Method::shortest(options))?;
    assert_eq!(paths[0].cost, 7);
    Ok(())
}
