//! Whether leaving out parallel edges would lose a route under turn rules.
//!
//! Without parallel edges, a query keeps the cheapest edge from one node to another, and drops its
//! *twins*. That loses nothing if the kept edge can stand in for a twin in every route, at no more
//! cost. Turn rules can prevent that. The better edge then depends on the rest of the route, so no
//! single choice is right, and the query is refused.

use crate::error::Error;
use crate::graph::{Adjacency, Cost, Metric, Neighbour, Node};
use crate::search::Mask;

/// `mask` is the query's own, on `metric`. It has twins only on a graph of turns.
pub(super) fn check<C: Cost>(metric: &Metric<C>, mask: &Mask) -> Result<(), Error> {
    let (Some(junctions), Some(twins)) = (metric.junctions(), mask.twins()) else { return Ok(()) };
    let is_start = |state| state == junctions.start(junctions.of(state));
    for twin in twins.ones().map(|state| Node(state as u32)) {
        let first_step = metric.backward().neighbours(twin).find(|arc| is_start(arc.node));
        let Neighbour { node: start, edge: dropped, .. } =
            first_step.expect("a route may start by any open edge");
        let is_kept = |state: Node| {
            junctions.of(state) == junctions.of(twin) && !twins.contains(state.index())
        };
        let kept = mask.leaving(&metric.forward, start).find(|arc| is_kept(arc.node));
        let kept = kept.expect("each twin has an edge that is kept in its place");
        if !can_stand_in(metric, mask, start, kept.node, twin) {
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

/// Whether every route by the state `twin` stays legal by `kept`, and costs no more. Both are
/// reached from `start`, where the routes begin that have one of them as their first step.
fn can_stand_in<C: Cost>(
    metric: &Metric<C>,
    mask: &Mask,
    start: Node,
    kept: Node,
    twin: Node,
) -> bool {
    let is_reached = |state| mask.leaving(metric.backward(), state).next().is_some();
    let mut least_saving = C::INFINITE;
    for (turn, instead) in side_by_side(mask, metric.backward(), twin, kept) {
        // Other twins are blocked too. Along a route, each is replaced before the next one is.
        if turn.node == start || !mask.blocks(turn.node) && is_reached(turn.node) {
            if instead > turn.weight {
                return false;
            }
            least_saving = least_saving.min(turn.weight - instead);
        }
    }
    mask.blocks(kept)
        || side_by_side(mask, &metric.forward, twin, kept)
            .all(|(turn, instead)| instead <= turn.weight + least_saving)
}

/// Each of the twin's usable arcs, with the weight of the kept state's arc that has the same other
/// end. That weight is infinite where the turn is banned.
fn side_by_side<C: Cost>(
    mask: &Mask,
    arcs: &Adjacency<C>,
    twin: Node,
    kept: Node,
) -> impl Iterator<Item = (Neighbour<C>, C)> {
    // The arcs of both states are sorted by their other ends.
    let mut others = arcs.neighbours(kept).peekable();
    mask.leaving(arcs, twin).map(move |arc| {
        while others.next_if(|other| other.node < arc.node).is_some() {}
        let same = others.next_if(|other| other.node == arc.node);
        (arc, same.map_or(C::INFINITE, |other| other.weight))
    })
}
