//! What serde stores comes back whole, and format 1 loads in every release.

use std::time::Duration;

use kpaths::{
    By, Diversity, Graph, GraphBuilder, LabelledGraph, Method, Options, Penalty, Protection,
    Restrictions, Turns, Update, Weight,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_str, from_value, to_string, to_value};

/// What the release that brought format 1 wrote for `town` and `methods`. It must never change.
const FORMAT_1: &str = include_str!("../pickles/serde-1.json");

fn copied<T: Serialize + DeserializeOwned>(value: &T) -> T {
    from_str(&to_string(value).unwrap()).unwrap()
}

fn town<W: Weight>(weight: impl Fn(u8) -> W) -> Graph<W> {
    let mut builder = GraphBuilder::new(7);
    for (from, to, cost) in
        [(0, 1, 3), (1, 2, 1), (2, 5, 7), (0, 3, 2), (3, 4, 9), (4, 5, 1), (1, 4, 6)]
    {
        builder.add_two_way_edge(from, to, weight(cost));
    }
    for (from, to, cost) in [(0, 6, 1), (6, 5, 1), (0, 5, 4), (3, 2, 5), (0, 5, 40)] {
        builder.add_edge(from, to, weight(cost));
    }
    builder.add_terminal(6);
    let turns = Turns::new().cost(0, 1, weight(2)).ban(3, 4).u_turn(weight(9)).local([6]);
    let turns = turns.ban_sequence([3, 10, 2]).lines((0..12).map(|edge| edge % 3), weight(1));
    let graph = builder.build().unwrap().with_turns(turns).unwrap();
    graph.updated(Update::new().close(9).add_edge(2, 4, weight(1))).unwrap()
}

fn methods() -> Vec<Method<f64>> {
    let rest =
        || Restrictions::new().avoid_edges([11]).avoid_nodes([6]).timeout(Duration::from_secs(99));
    let options = Options::new().max_cost(f64::INFINITY).max_stretch(9.1).max_hops(5).min_hops(2);
    let options = options.via([2]).budget([1_u8; 13], 4).budget([0.1_f32; 13], 1.0);
    vec![
        Method::shortest(options.parallel_edges(false).algorithm(kpaths::Algorithm::Yen)),
        Method::diverse(
            Diversity::new().max_overlap(0.7).max_stretch(3.0).local_optimality(0.1),
            rest(),
        ),
        Method::penalty(Penalty::new().factor(1.3).max_misses(7), rest()),
        Method::disjoint(By::Node, rest()),
        Method::protected(
            Protection::new(By::Edge).groups([[0, 3], [2, 5]]).max_cost(30.5).strict(false),
            rest(),
        ),
        Method::walks(Some(2.5), rest()),
    ]
}

fn assert_alike<W: Weight>(one: &Graph<W>, other: &Graph<W>) {
    assert!((0..14).all(|edge| one.edge(edge) == other.edge(edge)));
    for (source, target) in (0..7).flat_map(|source| (0..7).map(move |target| (source, target))) {
        assert_eq!(
            one.shortest_paths(source, target, 50),
            other.shortest_paths(source, target, 50)
        );
        assert_eq!(
            one.trips(&[source, target, source], 3),
            other.trips(&[source, target, source], 3)
        );
    }
}

#[test]
fn a_graph_comes_back_with_its_weights_terminals_and_turn_rules() {
    fn check<W: Weight>(weight: impl Fn(u8) -> W) {
        let graph = town(weight);
        assert_alike(&copied(&graph), &graph);
    }
    check(u32::from);
    check(|cost| u64::MAX / 64 * u64::from(cost));
    check(|cost| f64::from(cost) / 3.0);
    check(|cost| f32::from(cost) / 3.0);
    check(|cost| Duration::from_micros(cost.into()));
    let negative = Graph::directed(2, [(0, 1, i64::MIN)]).unwrap();
    assert_eq!(copied(&negative).edge(0), negative.edge(0));
}

#[test]
fn a_prepared_graph_comes_back_prepared() {
    let graph = town(u32::from).prepared().unwrap();
    assert!(copied(&graph).is_prepared());
    assert_alike(&copied(&graph), &graph);
}

#[test]
fn labels_paths_and_methods_come_back() {
    let graph = LabelledGraph::undirected([((0, 'a'), (1, 'b'), 2_u8)]).unwrap();
    let paths = graph.shortest_paths(&(1, 'b'), &(0, 'a'), 1).unwrap();
    assert_eq!(copied(&graph).shortest_paths(&(1, 'b'), &(0, 'a'), 1).unwrap(), copied(&paths));
    let graph = town(|cost| f64::from(cost) / 10.0).without_turns().unwrap();
    for method in methods() {
        let paths = graph.search(&[0], &[5], 2, &method).unwrap();
        assert_eq!(graph.search(&[0], &[5], 2, &copied(&method)).unwrap(), paths);
        assert_eq!(to_value(copied(&method)).unwrap(), to_value(&method).unwrap());
    }
}

#[test]
fn a_pattern_comes_back() {
    let graph = Graph::directed(3, [(0, 2, 1), (0, 1, 1), (1, 2, 1)]).unwrap();
    let options = copied(&Options::new().pattern(["bus", "walk", "bus"], "walk+ bus"));
    assert_eq!(graph.shortest_paths_with(&[0], &[2], 5, &options).unwrap()[0].edges, [1, 2]);
}

#[test]
fn format_1_still_loads() {
    let (graph, stored): (Graph<f64>, Vec<Method<f64>>) = from_str(FORMAT_1).unwrap();
    assert_alike(&graph, &town(|cost| f64::from(cost) / 10.0));
    assert_eq!(to_value(stored).unwrap(), to_value(methods()).unwrap());
}

#[test]
fn a_later_format_or_another_type_of_weight_is_refused() {
    let mut stored = to_value(town(|cost| 100 * u32::from(cost))).unwrap();
    for error in [
        from_value::<Graph<u8>>(stored.clone()).err(),
        from_value::<Graph<f64>>(stored.clone()).err(),
    ] {
        assert!(error.unwrap().to_string().contains("Load it as the type that it was stored as"));
    }
    stored["version"] = 2.into();
    assert!(from_value::<Graph<u32>>(stored).unwrap_err().to_string().contains("Upgrade kpaths"));
}

#[test]
fn no_change_to_a_stored_number_or_list_makes_a_panic() {
    fn pointers(value: &Value, at: &str, all: &mut Vec<String>) {
        all.push(at.into());
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            pointers(item, &format!("{at}/{index}"), all);
        }
        for (key, item) in value.as_object().into_iter().flatten() {
            pointers(item, &format!("{at}/{key}"), all);
        }
    }
    let (whole, mut all, mut loaded) = (from_str::<Value>(FORMAT_1).unwrap(), Vec::new(), 0);
    pointers(&whole, "", &mut all);
    let others = || {
        [0.into(), 5.into(), 99.into(), u32::MAX.into(), u64::MAX.into(), Value::Array(Vec::new())]
    };
    for (pointer, other) in all.iter().flat_map(|pointer| others().map(|other| (pointer, other))) {
        let mut changed = whole.clone();
        *changed.pointer_mut(pointer).unwrap() = other;
        if let Ok((graph, methods)) = from_value::<(Graph<f64>, Vec<Method<f64>>)>(changed) {
            loaded +=
                methods.iter().filter(|method| graph.search(&[0], &[5], 2, method).is_ok()).count();
        }
    }
    assert!(loaded > 100, "{loaded}");
}
