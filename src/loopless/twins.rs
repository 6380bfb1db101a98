//! Whether leaving out parallel edges would lose a route under turn rules.
//!
//! Without parallel edges, a query keeps the cheapest edge from one node to another, and drops its
//! *twins*. That loses nothing if the kept edge can stand in for a twin in every route, at no more
//! cost. Turn rules can prevent that. The better edge then depends on the rest of the route, so no
//! single choice is right, and the query is refused.

use crate::error::Error;
use crate::graph::{Cost, Junctions, Metric, Neighbour, Node};
use crate::search::Mask;

/// `mask` is the query's own, on `metric`. It has twins only on a graph of turns.
pub(super) fn check<C: Cost>(metric: &Metric<C>, mask: &Mask) -> Result<(), Error> {
    let (Some(junctions), Some(twins)) = (metric.junctions(), mask.twins()) else { return Ok(()) };
    let is_start = |state| state == junctions.start(junctions.of(state));
    for twin in twins.ones().map(|state| Node(state as u32)) {
        let first_step =
            metric.backward().neighbours(junctions.base(twin)).find(|arc| is_start(arc.node));
        let Neighbour { node: start, edge: dropped, .. } =
            first_step.expect("a route may start by any open edge");
        let is_kept = |state: Node| {
            junctions.of(state) == junctions.of(twin) && !twins.contains(state.index())
        };
        let kept = mask.leaving(&metric.forward, start).find(|arc| is_kept(arc.node));
        let kept = kept.expect("each twin has an edge that is kept in its place");
        if !can_stand_in((metric, junctions), mask, start, kept.node, twin) {
            let (kept, dropped) = (kept.edge.0, dropped.0);
            return Err(Error::InvalidInput(format!(
                "`parallel_edges=False` would keep edge {kept} and drop edge {dropped}, but the \
                 turn rules make edge {dropped} the cheaper or the only way for some routes. Leave \
                 that option out, or put one of the two edges in `avoid_edges`."
            )));
        }
    }
    Ok(())
}

/// Whether every route by the state `twin` stays legal by the arc of `kept`, and costs no more. Both
/// arcs leave `start`, where the routes begin that have one of them as their first step.
fn can_stand_in<C: Cost>(
    (metric, junctions): (&Metric<C>, &Junctions),
    mask: &Mask,
    start: Node,
    kept: Node,
    twin: Node,
) -> bool {
    let is_reached = |state| mask.leaving(metric.backward(), state).next().is_some();
    // The states of the kept arc that such routes come to instead, each with the least that they save.
    let mut savings: Vec<(Node, C)> = Vec::new();
    for turn in mask.leaving(metric.backward(), twin) {
        // Other twins are blocked too. Along a route, each is replaced before the next one is.
        if turn.node == start || !mask.blocks(turn.node) && is_reached(turn.node) {
            let (state, instead) = metric.turn_like(turn.node, kept);
            if instead > turn.weight {
                return false;
            }
            match savings.iter_mut().find(|(other, _)| *other == state) {
                Some((_, least)) => *least = (turn.weight - instead).min(*least),
                None => savings.push((state, turn.weight - instead)),
            }
        }
    }
    let is_as_free = |state, other| {
        let is_arriving = |state| junctions.leaving(state) != state;
        (junctions.leaving(state) == junctions.leaving(other) || junctions.progress(state) <= 1)
            && (is_arriving(other) || !is_arriving(state))
    };
    mask.blocks(kept)
        || savings.into_iter().all(|(state, saving)| {
            mask.leaving(&metric.forward, twin).all(|turn| {
                let (next, instead) = metric.turn_like(state, turn.node);
                instead <= turn.weight + saving && is_as_free(next, turn.node)
            })
        })
}
