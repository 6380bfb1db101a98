//! Waypoints on grids of one-way streets with a few bridges, where the cheapest legs often cross.

use fastrand::Rng;

use super::limits::{add_limits, is_within, run_each_way};
use super::turns::with_turns;
use super::{Case, case_on, finish, seeds};
use crate::graph::{EdgeList, Node, TwoWay, Weights};
use crate::loopless::Algorithm;
use crate::results::counters::Counters;

/// The edges of a grid, each from its lower node.
fn grid(width: u32, height: u32) -> impl Iterator<Item = (u32, u32)> {
    let across = (0..width * height).filter(move |node| (node + 1) % width != 0);
    let up = (0..width * (height - 1)).map(move |node| (node, node + width));
    across.map(|node| (node, node + 1)).chain(up)
}

fn streets(rng: &mut Rng, width: u32, height: u32) -> Case {
    let nodes = width * height;
    let mut ends: Vec<_> = grid(width, height).filter(|_| rng.u8(..12) > 0).collect();
    ends.extend((0..rng.u8(..4)).map(|_| (rng.u32(..nodes), rng.u32(..nodes))));
    let turned =
        |&(u, v): &(u32, u32)| if rng.bool() { (Node(u), Node(v)) } else { (Node(v), Node(u)) };
    let ends: Vec<_> = ends.iter().map(turned).collect();
    let one_in = rng.u8(2..5);
    let two_way = TwoWay::ByEdge(ends.iter().map(|_| rng.u8(..one_in) > 0).collect());
    let mut case = case_on(rng, nodes, ends, two_way);
    (case.options.max_stretch, case.options.max_cost) = (None, None);
    case
}

#[test]
fn waypoints_filter_the_plain_list() {
    const MOST: usize = 20_000;
    let mut reached = [Counters::default(); 2];
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (has_turns, width, height) = (seed % 3 == 0, rng.u32(4..=6), rng.u32(4..=5));
        let mut case = streets(rng, width, height);
        if has_turns {
            case = with_turns(rng, case);
        }
        let (all, _) = case.run(Algorithm::Auto, MOST, false);
        for _ in 0..8 {
            (case.options.max_hops, case.options.budgets) = (None, Vec::new());
            if rng.u8(..4) == 0 {
                add_limits(rng, &mut case, &all);
            }
            case.options.via = (0..width * height).map(Node).collect();
            rng.shuffle(&mut case.options.via);
            case.options.via.truncate([1, 1, 2, 3][rng.usize(..4)]);
            let within = all.iter().filter(|path| is_within(&case, path));
            let expected: Vec<_> = within.take(12).cloned().collect();
            let k = if all.len() < MOST { 12 } else { expected.len() };
            for (way, (found, counters)) in run_each_way(&case, k, rng) {
                assert_eq!(found, expected, "seed {seed}, {way}");
                reached[usize::from(has_turns)] = reached[usize::from(has_turns)] + counters;
            }
        }
    }
    let [plain, turned] = reached;
    assert!(plain.regions.min(turned.regions) >= 10, "{reached:?}");
    assert!(plain.even_paths + turned.even_paths >= 10, "{reached:?}");
}

/// A two-way grid with a one-way loop on its lower edge, against the direction from the source to the
/// target on its upper edge. The legs would have to cross, but for a bridge if there is one.
fn twisted(side: u32, bridge: Option<(u32, u32)>) -> Case {
    let (waypoint, middle) = (side * side, side / 2);
    let one_way = [(middle + 1, waypoint), (waypoint, middle - 1)];
    let ends: Vec<_> = one_way.into_iter().chain(grid(side, side)).chain(bridge).collect();
    let list = EdgeList {
        node_count: waypoint as usize + 1,
        weights: Weights::Signed(
            (0..).take(ends.len()).map(|edge| 100 + edge * edge % 31).collect(),
        ),
        two_way: TwoWay::ByEdge((0..ends.len()).map(|edge| edge >= one_way.len()).collect()),
        ends: ends.into_iter().map(|(tail, head)| (Node(tail), Node(head))).collect(),
        terminals: Vec::new(),
    };
    let mut case = Case::plain(list, Node(side * (side - 1)), Node(side * side - 1));
    case.options.via = vec![Node(waypoint)];
    case
}

#[test]
fn legs_that_must_cross_a_whole_grid_are_settled_in_a_few_cases() {
    let (found, counters) = finish(&mut *twisted(20, None).unfiltered().unwrap(), 3, false);
    assert_eq!(found, []);
    assert!(counters.splits < 200, "{counters:?}");

    let case = twisted(20, Some((205, 208)));
    let (found, counters) = finish(&mut *case.unfiltered().unwrap(), 3, false);
    let bridge = case.graph.topology.edges().last().unwrap();
    let takes_bridge = found.iter().map(|path| path.2.iter().any(|step| step.edge() == bridge));
    assert_eq!(takes_bridge.collect::<Vec<_>>(), [true; 3]);
    assert!(counters.splits < 2000, "{counters:?}");
}
