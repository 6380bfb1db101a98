//! Routes with stops.

use kpaths::{Error, Graph, Restrictions, Turns};

/// From the depot 0 to the shop 1, beyond which is a block.
fn town() -> Graph<u32> {
    Graph::undirected(4, [(0, 1, 2), (1, 2, 1), (2, 3, 1), (3, 1, 1)]).unwrap()
}

#[test]
fn a_trip_keeps_its_heading_under_turn_rules() -> Result<(), Error> {
    assert_eq!(town().trips(&[0, 1, 0], 9)?[0].nodes, [0, 1, 0]);
    let turned = town().with_turns(Turns::new())?;
    for graph in [turned.prepared()?, turned] {
        let trips = graph.trips(&[0, 1, 0], 9)?;
        let nodes: Vec<_> = trips.iter().map(|trip| &trip.nodes[..]).collect();
        assert_eq!(nodes, [[0, 1, 2, 3, 1, 0], [0, 1, 3, 2, 1, 0]]);
        assert_eq!(graph.trips_with(&[0, 1, 0], 9, Some(6), &Restrictions::new())?, []);
        let closed = Restrictions::new().avoid_edges([2]);
        assert_eq!(graph.trips_with(&[0, 1, 0], 9, None, &closed)?, []);
    }
    Ok(())
}

#[test]
fn faulty_stops_are_refused() {
    assert!(matches!(town().trips(&[0], 1), Err(Error::InvalidInput(_))));
    assert!(matches!(town().trips(&[0, 4], 1), Err(Error::NodeNotFound { node: 4, .. })));
}
