//! Hops, budgets and waypoints, in any mix with the other options.

use fastrand::Rng;

use super::{Case, Spelled, finish, integer, random_case, seeds};
use crate::error::Error;
use crate::graph::{Node, Number, Step, Weights};
use crate::interrupt::Interrupt;
use crate::loopless::constrained::Limits;
use crate::loopless::planner::limited;
use crate::loopless::safeguard::Allowance;
use crate::loopless::{Algorithm, Budget};
use crate::results::counters::Counters;
use crate::results::stream::PathStream;

/// Limits near what one of `paths` uses, so that they bind and can often be met.
pub(super) fn add_limits(rng: &mut Rng, case: &mut Case, paths: &[Spelled]) {
    let edges = &case.graph.topology;
    let (_, start, steps) = rng.choice(paths).cloned().unwrap_or((0, Node(0), Vec::new()));
    let mix = rng.u8(1..8);
    if mix & 1 != 0 && rng.bool() {
        case.options.max_hops = Some(steps.len().saturating_sub(rng.usize(..2)));
    }
    for _ in 0..if mix & 2 == 0 { 0 } else { rng.usize(1..=3) } {
        let choices: &[u64] =
            [&[0, 1][..], &[1, 2, 3, 9], &[0, 1, u64::MAX - 1, u64::MAX]][rng.usize(..3)];
        let values: Vec<_> = edges.edges().map(|_| choices[rng.usize(..choices.len())]).collect();
        let used = steps.iter().map(|step| i128::from(values[step.edge().index()]));
        let limit = Number::Integer(used.sum::<i128>() + rng.i128(-1..3));
        let budget = Budget::new(Weights::Unsigned(values), limit, &mut Interrupt::never());
        case.options.budgets.push(budget.unwrap());
    }
    if mix & 4 != 0 {
        let nodes: Vec<_> = own_nodes(case, start, &steps).collect();
        for _ in 0..rng.usize(1..=3) {
            let stranger = Node(rng.u32(..edges.node_count as u32));
            let waypoint =
                if rng.u8(..8) == 0 { stranger } else { nodes[rng.usize(..nodes.len())] };
            if !case.options.via.contains(&waypoint) {
                case.options.via.push(waypoint);
            }
        }
        case.options.via.sort_by_key(|waypoint| nodes.iter().position(|node| node == waypoint));
    }
}

/// A path's nodes, or on a graph of turns, its states' junctions.
fn own_nodes(case: &Case, start: Node, steps: &[Step]) -> impl Iterator<Item = Node> {
    let nodes = std::iter::once(start).chain(steps.iter().map(|step| step.head()));
    nodes.map(|node| case.graph.turns.as_ref().map_or(node, |turns| turns.junctions().of(node)))
}

pub(super) fn is_within(case: &Case, (_, start, steps): &Spelled) -> bool {
    let (options, mut nodes) = (&case.options, own_nodes(case, *start, steps));
    let total = |values: &Weights| -> i128 {
        steps.iter().map(|step| integer(values.get(step.edge()))).sum()
    };
    options.max_hops.is_none_or(|most| steps.len() <= most)
        && options.budgets.iter().all(|budget| total(&budget.values) <= integer(budget.limit))
        && options.via.iter().all(|&waypoint| nodes.any(|node| node == waypoint))
}

impl Case {
    /// The fast engine with the constrained search from the start, if there are limits.
    pub(super) fn unfiltered(&self) -> Option<Box<dyn PathStream>> {
        let planner = self.planner(Algorithm::Auto);
        let scope = planner.scope(self.endpoints());
        let limits = Limits::new(&self.options, &scope.metric)?;
        let ceiling = planner.ceiling(&scope);
        Some(limited(&scope, (Some(&limits), None), Algorithm::Auto, ceiling, usize::MAX).unwrap())
    }
}

/// On small graphs the filter often does it all. So it is also run with little allowance, which makes
/// it race and give up at any time, and the search behind it is run alone.
pub(super) fn run_each_way(
    case: &Case,
    k: usize,
    rng: &mut Rng,
) -> Vec<(&'static str, (Vec<Spelled>, Counters))> {
    let mut runs = vec![
        ("fast", case.run(Algorithm::Auto, k, rng.bool())),
        ("textbook", case.run(Algorithm::Yen, k, rng.bool())),
    ];
    if let Some(mut stream) = case.unfiltered() {
        runs.push(("unfiltered", finish(&mut *stream, k, rng.bool())));
        let mut planner = case.planner(Algorithm::Auto);
        planner.allowance =
            Allowance { base: rng.usize(1..300), per_path: rng.usize(..50), first_paths: 0 };
        let mut stream = planner.stream(planner.scope(case.endpoints()), k).unwrap();
        runs.push(("racing", finish(&mut *stream, k, rng.bool())));
    }
    runs
}

#[test]
fn limits_filter_the_list_of_brute_force() {
    for seed in seeds(2000) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = random_case(rng, seed as u32 % 9 + 1);
        let stretch = case.options.max_stretch.take();
        let mut expected = case.brute_force();
        add_limits(rng, &mut case, &expected);
        expected.retain(|path| is_within(&case, path));
        if let Some(stretch) = stretch
            && let Some(&(first, ..)) = expected.first()
        {
            let float = |cost| Number::Integer(cost).to_f64();
            expected.retain(|&(cost, ..)| cost == first || float(cost) / float(first) <= stretch);
            case.options.max_stretch = Some(stretch);
        }
        let k = if rng.u8(..4) == 0 { rng.usize(1..4) } else { usize::MAX };
        expected.truncate(k);
        for (way, (found, _)) in run_each_way(&case, k, rng) {
            assert_eq!(found, expected, "seed {seed}, {way}");
        }
    }
}

#[test]
fn limits_filter_the_plain_list_on_tied_graphs_that_reach_every_rare_branch() {
    const PLAIN: usize = 2000;
    let mut reached = Counters::default().by_name();
    for seed in seeds(1800) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(12..60);
        let mut case = random_case(rng, nodes);
        case.options.max_stretch = None;
        let (mut expected, _) = case.run(Algorithm::Auto, PLAIN, false);
        let is_whole = expected.len() < PLAIN;
        add_limits(rng, &mut case, &expected);
        expected.retain(|path| is_within(&case, path));
        let k = if is_whole { 30 } else { expected.len().min(30) };
        expected.truncate(k);
        for (way, (found, counters)) in run_each_way(&case, k, rng) {
            assert_eq!(found, expected, "seed {seed}, {way}");
            for (total, (_, count)) in reached.iter_mut().zip(counters.by_name()) {
                total.1 += count;
            }
        }
    }
    let mut limited = reached.iter().skip_while(|&&(name, _)| name != "flows");
    assert!(limited.all(|&(_, count)| count >= 10), "{reached:?}");
}

#[test]
fn bad_budgets_and_repeated_waypoints_are_named_errors() {
    let graph = crate::api::Graph::directed(3, [(0, 1, 1), (1, 2, 1)]).unwrap();
    let none = crate::api::Options::new;
    for (options, words) in [
        (none().budget([1], 5), "`budgets`[0] has length 1, but the number of edges is 2"),
        (
            none().budget([1, 1], 5).budget([1, -2], 5),
            "[1], the value of edge 1 (node 1 to node 2) is -2",
        ),
        (none().budget([f64::NAN, 1.0], 5.0), "edge 0 (node 0 to node 1) is NaN"),
        (none().budget([f32::NEG_INFINITY, 1.0], 5.0), "edge 0 (node 0 to node 1) is -inf"),
        (none().budget([1.0, 1.0], f64::NAN), "the limit of `budgets`[0] is NaN"),
        (none().via([1, 2, 1]), "`via` holds node 1 twice"),
    ] {
        match graph.shortest_paths_with(&[0], &[2], 1, &options) {
            Err(Error::InvalidInput(message)) => assert!(message.contains(words), "{message}"),
            other => panic!("{other:?} in place of: {words}"),
        }
    }
}

#[test]
fn a_budget_is_rounded_once_in_its_own_type_and_may_be_infinite() {
    fn count<V: crate::api::Weight>(values: [V; 3], limit: V) -> usize {
        let graph = crate::api::Graph::directed(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1)]).unwrap();
        let options = crate::api::Options::new().budget(values, limit);
        graph.shortest_paths_with(&[0], &[3], 1, &options).unwrap().len()
    }
    let (half, infinity) = (f32::EPSILON / 2.0, f64::INFINITY);
    assert_eq!([count([1.0, half, 0.0], 1.0), count([1.0, half, 1e-30], 1.0)], [1, 0]);
    assert_eq!([count([infinity; 3], infinity), count([infinity, 0.0, 0.0], f64::MAX)], [1, 0]);
    assert_eq!([count([f64::MAX; 3], infinity), count([f64::MAX; 3], f64::MAX)], [1, 0]);
    assert_eq!([count([0.0; 3], -0.0), count([0.0; 3], -infinity)], [1, 0]);
}
