//! The proof that cheaper and new edges bring no path among the first k.
//!
//! Take the distances from the source and to the target in the *base*, the graph that was last
//! searched, cut off at some radius. Give each arc that has become cheaper a *nominal* weight: the
//! least, down to its real one, that would shorten none of those distances. The rest is its *saving*.
//!
//! At nominal weights, a path through such an arc costs at least the distance to it, its weight and
//! the distance from it, which is the k-th cost plus the arc's *margin*. A path through several
//! costs at least the largest of their margins, less all their savings. So nothing changes while
//! each margin exceeds the savings of all the arcs whose margins are no greater.
//!
//! With fewer than k paths, only a new path matters. The same argument holds with all weights zero,
//! and a distance of one for what cannot be reached.
//!
//! Turn rules only make routes costlier, so the distances without them serve as well. Whether a loop can
//! be cut out of a route depends on that route's own weights alone.

use std::sync::Arc;

use super::{Base, WatchedQuery};
use crate::error::Error;
use crate::graph::{Cost, Distances, Edge, Metric, Node, Number, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::search::Scope;

/// What a cheaper arc saves, in a unit that fits 64 bits. The margin is rounded down, and the
/// amount up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saving {
    pub(super) edge: Edge,
    margin: u64,
    amount: u64,
}

/// Whether no path can gain enough from these savings together.
pub(super) fn are_harmless(savings: &mut [Saving]) -> bool {
    savings.sort_by_key(|saving| saving.margin);
    let mut total = 0_u64;
    savings.iter().all(|saving| {
        total = total.saturating_add(saving.amount);
        saving.margin > total
    })
}

/// One direction of an edge that weighs less than in the base, or is not open there.
#[derive(Clone, Copy)]
pub(super) struct Fall {
    pub(super) edge: Edge,
    pub(super) tail: Node,
    pub(super) head: Node,
    pub(super) weight: Number,
    pub(super) was_open: bool,
}

pub(super) enum Verdict {
    Harmless,
    /// The fall saves something, which is harmless if `are_harmless` says so.
    Saves(Saving),
    NeedsSearch,
}

pub(super) trait Bound: Send + Sync {
    fn judge(&self, fall: Fall) -> Verdict;
}

pub(super) fn new(
    base: &Base,
    query: &WatchedQuery,
    interrupt: &mut Interrupt,
) -> Result<Arc<dyn Bound>, Error> {
    let roads = base.graph.without_turns(interrupt)?;
    with_metric!(roads, metric => Ok(Arc::new(Trees::new(metric, base, query, interrupt)?)))
}

struct Trees<C: Cost> {
    scope: Scope<C>,
    ends: [Node; 2],
    /// The distances from the source and to the target, or `None` where no edge can matter.
    distances: Option<[Distances<C>; 2]>,
    /// The cost of the k-th path, or `None` if there are fewer. It is shifted, like all costs here.
    kth_cost: Option<C>,
    radius: C,
    has_turns: bool,
}

impl<C: Cost> Trees<C> {
    fn new(
        metric: Arc<Metric<C>>,
        base: &Base,
        query: &WatchedQuery,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let ends @ [source, target] = query.ends;
        let has_turns = base.graph.turns.is_some();
        let kth_cost = base.kth_path.as_ref().and_then(|(edges, cost)| {
            if has_turns {
                // The costs of turns may be in a finer unit, or far larger, so this is rounded up.
                let above = cost.to_f64().next_up();
                let cost = metric.scale.cost_below::<C>(Number::Float(above)) + C::ONE;
                return (above.is_finite() && cost.bit_length() < C::BITS - 5).then_some(cost);
            }
            let weight = |&edge| metric.scale.cost::<C>(base.graph.weights.get(edge));
            let shift =
                metric.johnson_potential(target).wrapping_sub(metric.johnson_potential(source));
            Some(edges.iter().filter_map(weight).fold(shift, C::wrapping_add))
        });
        let mask = query.options.mask(&metric);
        let scope = Scope::new(metric, mask, &[source], &[target]);
        // Beyond the k-th cost, a larger radius only widens the margins.
        let radius = kth_cost.map_or(C::INFINITE, |cost| cost + (cost >> 1) + C::ONE);
        let mut distances = None;
        if source != target && query.k > 0 {
            let ahead = scope.distances_from_sources(radius, interrupt)?;
            distances = Some([ahead, scope.distances_to_targets(radius, interrupt)?]);
        }
        Ok(Self { scope, ends, distances, kth_cost, radius, has_turns })
    }

    fn is_usable(&self, Fall { edge, tail, head, .. }: Fall) -> bool {
        let [source, target] = self.ends;
        (tail == source || self.scope.is_passable(tail))
            && (head == target || self.scope.is_passable(head))
            && (tail != head || self.has_turns)
            && !self.scope.mask.avoids(edge)
    }

    fn cut_off(&self, distance: C) -> C {
        match self.kth_cost {
            Some(_) => distance.min(self.radius),
            None => C::from_u64((distance == C::INFINITE).into()),
        }
    }
}

impl<C: Cost> Bound for Trees<C> {
    fn judge(&self, fall: Fall) -> Verdict {
        let (metric, Fall { edge, tail, head, .. }) = (&self.scope.metric, fall);
        let rise = metric.johnson_potential(head).wrapping_sub(metric.johnson_potential(tail));
        let weight = rise.wrapping_add(metric.scale.cost_below(fall.weight));
        // While no shifted weight is negative, the potentials prove that no cycle is.
        if weight.is_negative() {
            return Verdict::NeedsSearch;
        }
        let Some([ahead, behind]) = self.distances.as_ref().filter(|_| self.is_usable(fall)) else {
            return Verdict::Harmless;
        };
        let (weight, kth_cost) = match self.kth_cost {
            Some(cost) => (weight, cost),
            // Under turn rules, a loop that gets cheaper may no longer be cut out of a route.
            None if fall.was_open && !self.has_turns => return Verdict::Harmless,
            None => (C::ZERO, C::ZERO),
        };
        let [to_tail, to_head] = [tail, head].map(|node| self.cut_off(ahead.get(node)));
        let [from_tail, from_head] = [tail, head].map(|node| self.cut_off(behind.get(node)));
        let nominal =
            weight.max(to_head.saturating_sub(to_tail)).max(from_tail.saturating_sub(from_head));
        let (margin, amount) =
            ((to_tail + nominal + from_head).saturating_sub(kth_cost), nominal - weight);
        if margin <= amount {
            return Verdict::NeedsSearch;
        }
        if amount == C::ZERO {
            return Verdict::Harmless;
        }
        // With a saving, each of the three parts of the margin is within the radius.
        let shift = kth_cost.bit_length().saturating_sub(56);
        let (margin, amount) = (margin >> shift, ((amount - C::ONE) >> shift) + C::ONE);
        Verdict::Saves(Saving { edge, margin: margin.low_u64(), amount: amount.low_u64() })
    }
}
