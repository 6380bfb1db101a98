//! The engines against each other under turn rules, stopped at any time and with any rival.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::limits::{add_limits, is_within, run_each_way};
use super::{Case, finish, random_case, seeds};
use crate::graph::{Node, Number, TurnRule, TurnRules, Weights};
use crate::index;
use crate::interrupt::Interrupt;
use crate::loopless::safeguard::Allowance;
use crate::loopless::{Algorithm, Budget};
use crate::query::{Side, TreeSharing};
use crate::results::counters::Counters;
use crate::search::Trail;

fn turned_case(rng: &mut Rng, nodes: u32) -> Case {
    let mut cases = std::iter::repeat_with(|| random_case(rng, nodes));
    let case = cases.find(|case| !case.graph.measure.has_negative).unwrap();
    with_turns(rng, case)
}

pub(super) fn with_turns(rng: &mut Rng, mut case: Case) -> Case {
    let nodes = case.graph.topology.node_count as u32;
    let steps = |node| case.steps_from(Node(node)).into_iter().map(|(step, _)| step);
    let arcs = (0..nodes).flat_map(steps);
    let turns = arcs.flat_map(|from| steps(from.head().0).map(move |to| (from.edge(), to.edge())));
    let (turns, one_in) = (turns.collect::<BTreeSet<_>>(), [1, 3, 20][rng.usize(..3)]);
    let turns = turns.into_iter().filter(|_| rng.u8(..one_in) == 0);
    let rules: Vec<_> = turns.map(|(from, to)| TurnRule { from, to, at: Node::NONE }).collect();
    let choices = [[Some(0), None, None], [Some(1), Some(2), Some(4)], [Some(0), Some(300), None]];
    let choices = choices[rng.usize(..3)];
    let mut cost = || choices[rng.usize(..3)];
    let costs = Weights::Mixed(rules.iter().map(|_| cost()).collect());
    let [u_turn, line_change] = [cost(), cost()].map(|c| c.map_or(Number::CLOSED, Number::Integer));
    let edges = case.graph.topology.edges();
    let lines = (rng.u8(..4) == 0).then(|| edges.map(|_| rng.u32(..2)).collect());
    let (mut banned, mut local) = (Vec::new(), Vec::new());
    for _ in 0..if rng.u8(..3) == 0 { rng.u32(1..=nodes) } else { 0 } {
        let mut node = rng.u32(..nodes);
        // Some are longer than a state remembers.
        let length = [2, 3, 3, 4, 12][rng.usize(..5)];
        let walk = std::iter::from_fn(|| {
            let step = rng.choice(steps(node).collect::<Vec<_>>())?;
            node = step.head().0;
            Some(step.edge())
        });
        banned.extend(Some(walk.take(length).collect::<Vec<_>>()).filter(|walk| walk.len() > 1));
    }
    if rng.u8(..5) == 0 {
        local.extend(case.graph.topology.edges().filter(|_| rng.u8(..5) == 0));
    }
    let rules = TurnRules { rules, costs, u_turn, lines, line_change, banned, local };
    case.graph = case.graph.with_rules(Some(rules), &mut Interrupt::never()).unwrap();
    case
}

#[test]
fn engines_agree_on_tied_graphs_and_no_route_has_a_chord() {
    let mut reached = Counters::default();
    for seed in seeds(1000) {
        let rng = &mut Rng::with_seed(seed);
        let (nodes, k) = (rng.u32(2..80), rng.usize(1..60));
        let mut case = turned_case(rng, nodes);
        let (expected, _) = case.run(Algorithm::Yen, k, rng.bool());
        let mut trail = Trail::on(&case.graph.metric::<u64>().unwrap()).unwrap();
        for (_, start, steps) in &expected {
            assert_eq!(trail.first_chord_of(*start, steps.clone()), Ok(None), "seed {seed}");
        }
        if seed % 3 == 0 {
            let (progress, never) = (&Arc::default(), &mut Interrupt::never());
            case.graph = index::prepared(&case.graph, None, progress, never).unwrap().unwrap();
        }
        let mut planner = case.planner(Algorithm::Auto);
        if seed % 4 == 0 {
            planner.allowance = Allowance { base: rng.usize(1..300), per_path: 9, first_paths: 0 };
        }
        let mut stream = planner.stream(planner.scope(case.endpoints()), k).unwrap();
        let (found, counters) = finish(&mut *stream, k, rng.bool());
        assert_eq!(found, expected, "seed {seed}");
        reached = reached + Counters { trees: counters.trees.saturating_sub(1), ..counters };
    }
    let Counters { chords, trees, floods_empty, repairs_found, rival_paths, .. } = reached;
    let rare = [chords, trees, floods_empty, repairs_found, rival_paths];
    assert!(rare.iter().all(|&count| count >= 10), "{reached:?}");
}

#[test]
fn a_tree_shared_by_either_side_gives_each_search_its_own_routes() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(2..60);
        let mut case = turned_case(rng, nodes);
        let (planner, shared) = (case.planner(Algorithm::Auto), case.sources.clone());
        let side = if rng.bool() { Side::Sources } else { Side::Targets };
        let mut tree = planner.tree(side, &shared).unwrap();
        for _ in 0..5 {
            let others: Vec<_> = (0..rng.u8(1..3)).map(|_| Node(rng.u32(..nodes))).collect();
            let endpoints = side.facing(&shared, &others);
            (case.sources, case.targets) = (endpoints.sources.to_vec(), endpoints.targets.to_vec());
            let (found, _) = finish(&mut *tree.start(endpoints, 20).unwrap(), 20, rng.bool());
            assert_eq!(found, case.run(Algorithm::Yen, 20, false).0, "seed {seed}, {side:?}");
        }
    }
}

#[test]
fn limits_filter_the_list_of_routes() {
    const MOST: usize = 300;
    let mut reached = Counters::default();
    for seed in seeds(800) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(2..20);
        let mut case = turned_case(rng, nodes);
        case.options.max_stretch = None;
        let (mut expected, _) = case.run(Algorithm::Auto, MOST, false);
        let is_whole = expected.len() < MOST;
        let uses: Vec<_> = case.graph.topology.edges().map(|_| rng.u64(..4)).collect();
        let (hops, limit) = (rng.usize(1..16), rng.u64(..25));
        expected.retain(|(_, _, steps)| {
            let total: u64 = steps.iter().map(|step| uses[step.edge().index()]).sum();
            steps.len() <= hops && total <= limit
        });
        let (uses, limit) = (Weights::Unsigned(uses), Number::Integer(limit.into()));
        case.options.budgets = vec![Budget::new(uses, limit, &mut Interrupt::never()).unwrap()];
        case.options.max_hops = Some(hops);
        let k = expected.len() + usize::from(is_whole);
        for algorithm in [Algorithm::Auto, Algorithm::Yen] {
            assert_eq!(
                case.run(algorithm, k, rng.bool()).0,
                expected,
                "seed {seed}, {algorithm:?}"
            );
        }
        // The filter on the plain list would mostly leave this search nothing to do.
        let mut stream = case.unfiltered().unwrap();
        let (found, counters) = finish(&mut *stream, k, rng.bool());
        assert_eq!(found, expected, "seed {seed}");
        reached = reached + counters;
    }
    assert!(reached.chords >= 10, "{reached:?}");
}

#[test]
fn waypoints_filter_the_list_of_routes_in_any_mix_with_limits() {
    const MOST: usize = 1000;
    let mut reached = Counters::default();
    for seed in seeds(2500) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(2..24);
        let mut case = turned_case(rng, nodes);
        case.options.max_stretch = None;
        let (mut expected, _) = case.run(Algorithm::Auto, MOST, false);
        let is_whole = expected.len() < MOST;
        while case.options.via.is_empty() {
            case.options.budgets.clear();
            add_limits(rng, &mut case, &expected);
        }
        expected.retain(|route| is_within(&case, route));
        let k = if is_whole { 20 } else { expected.len().min(20) };
        expected.truncate(k);
        for (way, (found, counters)) in run_each_way(&case, k, rng) {
            assert_eq!(found, expected, "seed {seed}, {way}");
            reached = reached + counters;
        }
    }
    let Counters { stages, flows, guards, splits, hop_tables, .. } = reached;
    assert!([stages, flows, guards, splits, hop_tables].iter().all(|&n| n >= 10), "{reached:?}");
}
