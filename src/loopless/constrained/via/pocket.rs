//! A quick proof that a waypoint is up a dead end: a small part of the graph with only one way in.

use super::ports::either_way;
use crate::graph::{Cost, Node, Step};
use crate::loopless::constrained::partial_path::Subproblem;
use crate::search::Move;

/// The most arcs that one try looks at. Larger dead ends are left to `bottleneck` and `flow`.
pub(crate) const POCKET_WORK: usize = 128;

/// Whether `walk` comes back to `mouth` from a waypoint that no path can both reach and leave.
pub(crate) fn visits_pocket<C: Cost>(
    subproblem: Subproblem<C>,
    walk: &[Move<C>],
    mouth: Node,
) -> bool {
    let Subproblem { rules, prefix, .. } = subproblem;
    // A leg repeats no node, so there is a waypoint between two visits.
    let inside = walk.iter().map(|next| next.step.head()).skip_while(|&node| node != mouth).nth(1);
    let (mut pocket, mut explored, mut work) = (Vec::from_iter(inside), 0, 0);
    while let Some(&node) = pocket.get(explored) {
        explored += 1;
        let metric = &rules.scope.metric;
        work += metric.forward.degree(node).max(metric.backward().degree(node));
        if work > POCKET_WORK || rules.scope.target_offset(node).is_some() {
            return false;
        }
        let stays_inside = either_way(rules, node, |arc| {
            let is_way_out = if arc.node == mouth {
                false
            } else if prefix.holds(arc.node) {
                arc.node == prefix.tip().node && subproblem.opens_with(Step::new(node, arc.edge))
            } else {
                if rules.scope.is_passable(arc.node) && !pocket.contains(&arc.node) {
                    pocket.push(arc.node);
                }
                rules.scope.target_offset(arc.node).is_some()
            };
            if is_way_out { Err(()) } else { Ok(()) }
        });
        if stays_inside.is_err() {
            return false;
        }
    }
    explored > 0
}
