//! What only the Rust interface to diverse paths and watches can get wrong.

use kpaths::{Diversity, Error, Graph, Restrictions, Update};

#[test]
fn a_cost_that_overflows_its_type_leaves_the_watch_as_it_was() {
    let mut watch =
        Graph::<u8>::directed(3, [(0, 1, 200), (1, 2, 50)]).unwrap().watch(0, 2, 1).unwrap();
    assert_eq!(watch.update(Update::new().set_weight(1, 60)), Err(Error::CostOverflow));
    assert_eq!(watch.paths()[0].cost, 250);
    assert_eq!(watch.graph().unwrap().edge(1), Some((1, 2, 50)));
}

#[test]
fn a_bad_update_is_an_error() {
    let mut watch = Graph::directed(2, [(0, 1, 1.0)]).unwrap().watch(0, 1, 1).unwrap();
    let mut error = |update| watch.update(update).unwrap_err();
    assert!(matches!(error(Update::new().close(1)), Error::EdgeNotFound { edge: 1, .. }));
    assert!(matches!(
        error(Update::new().add_edge(0, 2, 1.0)),
        Error::NodeNotFound { node: 2, .. }
    ));
    let nan = Update::new().add_edge(1, 0, f64::NAN);
    assert!(matches!(error(nan), Error::InvalidWeight { edge: 1, .. }));
    assert_eq!(watch.edge_count(), 1);
}

#[test]
fn a_watch_keeps_single_precision_and_each_new_edges_direction() {
    let graph = Graph::undirected(3, [(0, 1, 0.1_f32)]).unwrap();
    let mut watch = graph.watch(0, 2, 9).unwrap();
    let unchanged = watch.clone();
    assert_eq!(watch.update(Update::new().add_edge(2, 1, 0.5)), Ok(false));
    assert_eq!(watch.update(Update::new().add_two_way_edge(2, 1, 0.2)), Ok(true));
    assert_eq!(watch.paths().len(), 1);
    assert_eq!(watch.paths()[0].cost.to_bits(), (0.1_f32 + 0.2).to_bits());
    assert_eq!((unchanged.paths().len(), unchanged.edge_count()), (0, 1));
}

#[test]
fn diverse_paths_refuse_what_has_no_meaning() {
    let is_refused = |weight, diversity| {
        let graph = Graph::directed(2, [(0, 1, weight)]).unwrap();
        let routes = graph.diverse_paths_with(0, 1, 2, diversity, &Restrictions::new());
        matches!(routes, Err(Error::InvalidInput(_)))
    };
    assert!(!is_refused(1, Diversity::new()));
    assert!(is_refused(-1, Diversity::new()));
    assert!(is_refused(1, Diversity::new().max_overlap(f64::NAN)));
    assert!(is_refused(1, Diversity::new().max_overlap(1.5)));
    assert!(is_refused(1, Diversity::new().max_stretch(0.5)));
}
