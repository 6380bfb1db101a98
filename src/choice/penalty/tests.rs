//! The routes against brute force, and against themselves under every source of bounds.

use std::sync::Arc;

use fastrand::Rng;

use super::{Penalised, Penalty, query};
use crate::goal_directed::GoalDirected;
use crate::graph::{EdgeList, Node, TwoWay, Weights};
use crate::index::prepared;
use crate::interrupt::Interrupt;
use crate::loopless::Options;
use crate::loopless::tests::{Case, Spelled, random_case, seeds, spelled};
use crate::query::Side;
use crate::results::path_set::PathSet;
use crate::search::LowerBounds;

struct NoBounds;

impl LowerBounds<u64> for NoBounds {
    fn distance(&mut self, _: Node) -> u64 {
        0
    }
}

/// Graphs full of ties, between sets of nodes that may overlap or be blocked.
fn cases(count: u64, most_nodes: u32) -> impl Iterator<Item = (u64, Case, Penalty)> {
    seeds(count).filter_map(move |seed| {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(2..most_nodes);
        let mut case = Case { options: Options::default(), ..random_case(rng, nodes) };
        for set in [&mut case.sources, &mut case.targets, &mut case.avoid_nodes] {
            set.extend((0..rng.u8(..4).saturating_sub(1)).map(|_| Node(rng.u32(..nodes))));
        }
        let factor = [1.1, 1.5, 2.0, 3.0][rng.usize(..4)];
        let rule = Penalty { factor, max_misses: rng.usize(..8) };
        (!case.graph.measure.has_negative).then_some((seed, case, rule))
    })
}

fn alone(case: &Case, rule: Penalty, k: usize) -> Vec<Spelled> {
    let query = query(&case.graph, rule, &case.avoided()).unwrap();
    let mut stream = query.start(case.endpoints(), k).unwrap();
    stream.advance_to(k, &mut Interrupt::never()).unwrap();
    let read = |index| stream.read(index, |set, at| spelled(set).swap_remove(at)).unwrap();
    (0..stream.len()).map(read).collect()
}

fn by_brute_force(case: &Case, rule: Penalty, k: usize) -> Vec<Spelled> {
    let edges = case.graph.topology.edges();
    let mut weights: Vec<_> = edges.map(|edge| case.graph.weights.get(edge).to_f64()).collect();
    let (all, mut routes, mut misses) = (case.brute_force(), Vec::new(), 0);
    while routes.len() < k && misses <= rule.max_misses {
        let exact = |weight: f64| (weight / f64::EPSILON) as i128;
        let cost = |path: &Spelled| -> i128 {
            path.2.iter().map(|step| exact(weights[step.edge().index()])).sum()
        };
        let Some(best) = all.iter().min_by_key(|path| (cost(path), path.1, &path.2)) else { break };
        if routes.contains(best) {
            misses += 1;
        } else {
            routes.push(best.clone());
        }
        best.2.iter().for_each(|step| weights[step.edge().index()] *= rule.factor);
    }
    routes.sort();
    routes
}

#[test]
fn each_round_takes_the_first_shortest_path_under_its_penalties() {
    let mut alternatives = 0;
    for (seed, case, rule) in cases(5000, 9) {
        let routes = alone(&case, rule, 6);
        assert_eq!(routes, by_brute_force(&case, rule, 6), "seed {seed}");
        alternatives += routes.len().saturating_sub(1);
    }
    assert!(alternatives > 1000, "{alternatives}");
}

#[test]
fn the_routes_do_not_depend_on_the_bounds_or_on_the_side_that_shares_a_tree() {
    for (seed, mut case, rule) in cases(600, 120) {
        let (rng, nodes) = (&mut Rng::with_seed(seed), case.graph.topology.node_count as u32);
        let query = query(&case.graph, rule, &case.avoided()).unwrap();
        let unguided =
            Penalised::new(&case.graph, case.graph.metric().unwrap(), rule, &case.avoided());
        for side in [Side::Sources, Side::Targets] {
            let own = if side == Side::Sources { &case.sources } else { &case.targets };
            let mut tree = query.tree_sharing().unwrap().tree(side, own).unwrap();
            for _ in 0..3 {
                let others = (0..rng.u8(1..3)).map(|_| Node(rng.u32(..nodes))).collect();
                *if side == Side::Sources { &mut case.targets } else { &mut case.sources } = others;
                let expected = alone(&case, rule, 8);
                let mut shared = tree.start(case.endpoints(), 8).unwrap();
                shared.advance_to(8, &mut Interrupt::never()).unwrap();
                assert_eq!(spelled(shared.found()), expected, "seed {seed}, {side:?}");
                let (scope, mut found) = (unguided.scope(case.endpoints()), PathSet::default());
                let never = &mut Interrupt::never();
                unguided
                    .routes(&scope, (&mut NoBounds, side), &mut None, 8, &mut found, never)
                    .unwrap();
                assert_eq!(spelled(&found), expected, "seed {seed}, {side:?}, no bounds");
            }
        }
    }
}

#[test]
fn an_index_steers_to_the_same_routes_under_any_mask() {
    for (seed, mut case, rule) in cases(1200, 120) {
        let (expected, never) = (alone(&case, rule, 8), &mut Interrupt::never());
        case.graph = prepared(&case.graph, None, &Arc::default(), never).unwrap().unwrap();
        assert_eq!(alone(&case, rule, 8), expected, "seed {seed}");
    }
}

#[test]
fn an_index_spares_a_lone_query_the_tree() {
    let nodes = 20_000;
    let list = EdgeList {
        node_count: nodes as usize,
        ends: (1..nodes).map(|node| (Node(node / 2), Node(node))).collect(),
        weights: Weights::Unit,
        two_way: TwoWay::All(true),
        terminals: Vec::new(),
    };
    let case = Case::plain(list, Node(nodes - 1), Node(16_000));
    let indexed = prepared(&case.graph, None, &Arc::default(), &mut Interrupt::never());
    let [plain, indexed] = [&case.graph, &indexed.unwrap().unwrap()].map(|graph| {
        let query = query(graph, Penalty { factor: 1.1, max_misses: 0 }, &case.avoided()).unwrap();
        let (mut stream, mut never) =
            (query.start(case.endpoints(), 2).unwrap(), Interrupt::never());
        stream.advance_to(2, &mut never).unwrap();
        assert_eq!(stream.len(), 1);
        never.spent()
    });
    assert!(10 * indexed < plain, "{indexed} against {plain}");
}

#[test]
fn the_rounds_of_a_short_route_do_not_follow_a_long_road_to_its_end() {
    let [short, long] = [2_000, 200_000].map(|nodes: u32| {
        let list = EdgeList {
            node_count: nodes as usize,
            ends: (1..nodes).map(|node| (Node(node - 1), Node(node))).collect(),
            weights: Weights::Unit,
            two_way: TwoWay::All(true),
            terminals: Vec::new(),
        };
        let case = Case::plain(list, Node(nodes / 2), Node(nodes / 2 + 2));
        let rule = Penalty { factor: 1.1, max_misses: 20 };
        let query = query(&case.graph, rule, &case.avoided()).unwrap();
        let (mut stream, mut never) =
            (query.start(case.endpoints(), 2).unwrap(), Interrupt::never());
        stream.advance_to(2, &mut never).unwrap();
        assert_eq!(stream.len(), 1);
        never.spent()
    });
    assert!(long < 2 * short, "{long} against {short}");
}
