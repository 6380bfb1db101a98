//! What via routes need to know of the graph round a query's endpoints, from searches or from an index.

use crate::graph::{Cost, Node};
use crate::index::Peaks;
use crate::interrupt::{Interrupt, Stop};
use crate::search::{Dijkstra, Ellipse, Scope};

/// A node of a route, and the route's cost up to it.
pub(super) type Milestone<C> = (Node, C);

/// A node is *inside* if a walk by way of it is within the limit that these were made for.
pub(super) enum Surroundings<'a, C: Cost> {
    Searched(Searched<'a, C>),
    Indexed(Box<Peaks<C>>),
}

pub(super) struct Searched<'a, C: Cost> {
    scope: &'a Scope<C>,
    ellipse: Ellipse<'a, C>,
    /// The number of the ellipse's nodes that `next_seed` has looked at.
    seen: usize,
    /// A long plateau has an arc over which the distance from the sources changes above this bit.
    shift: u32,
    search: Dijkstra<C>,
}

impl<'a, C: Cost> Surroundings<'a, C> {
    /// A plateau is long if it costs at least `long`, which is above zero.
    pub(super) fn searched(
        scope: &'a Scope<C>,
        ellipse: Ellipse<'a, C>,
        long: C,
    ) -> Result<Self, Stop> {
        let (shift, search) = (long.bit_length() - 1, Dijkstra::new(&scope.metric)?);
        Ok(Self::Searched(Searched { scope, ellipse, seen: 0, shift, search }))
    }

    /// A node's distance from the sources, or else to the targets. It is exact inside, and
    /// elsewhere never too low.
    #[inline]
    pub(super) fn distance(&mut self, is_from_sources: bool, node: Node) -> C {
        match self {
            Self::Searched(own) if is_from_sources => own.ellipse.ahead(node),
            Self::Searched(own) => own.ellipse.behind(node),
            Self::Indexed(peaks) if is_from_sources => peaks.from_sources.distance(node),
            Self::Indexed(peaks) => peaks.to_targets.distance(node),
        }
    }

    /// Hands out nodes that are inside, each once. When it has none for some `limit`, it has given
    /// one from every long plateau of a route within that limit, at or before its via arc's tail.
    pub(super) fn next_seed(
        &mut self,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Node>, Stop> {
        match self {
            Self::Searched(own) => own.next_seed(interrupt),
            Self::Indexed(peaks) => peaks.next(limit, interrupt),
        }
    }

    /// Whether there is a way between two nodes of a route that is cheaper than the route's own. If
    /// it is `loose`, it may end in any state at the second one's junction.
    pub(super) fn has_shortcut(
        &mut self,
        scope: &Scope<C>,
        [(from, before), (to, after)]: [Milestone<C>; 2],
        is_loose: bool,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let metric = &scope.metric;
        let ends = if is_loose { metric.states(metric.junction(to)) } else { to.0..to.0 + 1 };
        let own = match self {
            Self::Searched(own) => own,
            Self::Indexed(peaks) => return peaks.has_way(from, ends, after - before, interrupt),
        };
        // This is A*, with the sources and the targets for landmarks.
        let (Searched { ellipse, search, .. }, to_beat) = (own, after - before);
        let (ahead, behind) =
            (if is_loose { C::ZERO } else { ellipse.ahead(to) }, ellipse.behind(to));
        search.clear();
        search.offer(from, C::ZERO)?;
        while let Some((node, distance)) = search.settle() {
            interrupt.tick(4 + metric.forward.degree(node))?;
            for arc in scope.mask.leaving(&metric.forward, node) {
                let (head, distance) = (arc.node, distance + arc.weight);
                if ends.contains(&head.0) && distance < to_beat {
                    return Ok(true);
                }
                if ellipse.contains(head) && !scope.mask.blocks(head) {
                    let rest = ahead.saturating_sub(ellipse.ahead(head));
                    let key = distance + rest.max(ellipse.behind(head).saturating_sub(behind));
                    if key < to_beat {
                        search.offer_keyed(head, distance, key)?;
                    }
                }
            }
        }
        Ok(false)
    }
}

impl<C: Cost> Searched<'_, C> {
    fn next_seed(&mut self, interrupt: &mut Interrupt) -> Result<Option<Node>, Stop> {
        let Self { scope, ref ellipse, shift, .. } = *self;
        let forward = &scope.metric.forward;
        while let Some(&node) = ellipse.reached().get(self.seen) {
            self.seen += 1;
            interrupt.tick(2)?;
            let ahead = ellipse.ahead(node);
            let crosses = |weight: C| ahead.saturating_add(weight) >> shift != ahead >> shift;
            if crosses(scope.metric.heaviest)
                && ellipse.contains(node)
                && forward.neighbours(node).any(|arc| crosses(arc.weight))
            {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }
}
