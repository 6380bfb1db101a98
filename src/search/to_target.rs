//! Distances to one target, for one source, found only as far as they are needed.

use std::ops::Range;
use std::sync::Arc;

use super::{Guide, Mask, Sweep};
use crate::graph::{Cost, Metric, Neighbour, Node, Number};
use crate::interrupt::{Interrupt, Stop};

/// A graph as a query between two nodes sees it.
pub(crate) struct PairScope<C> {
    pub(crate) metric: Arc<Metric<C>>,
    pub(crate) mask: Mask,
    pub(crate) source: Node,
    pub(crate) target: Node,
    /// Where it may end: at `target`, and on a graph of turns at the states that follow that one.
    pub(super) ends: Range<u32>,
    /// The source, if nothing may return to it. Else `Node::NONE`.
    left_for_good: Node,
}

impl<C: Cost> PairScope<C> {
    /// For walks, which may pass through their own ends unless those are blocked.
    pub(crate) fn with_returns(metric: Arc<Metric<C>>, mask: Mask, ends: [Node; 2]) -> Self {
        let [source, ends] = ends.map(|end| metric.states(end));
        let (source, target) = (Node(source.start), Node(ends.start));
        let left_for_good = if mask.blocks(source) { source } else { Node::NONE };
        Self { metric, mask, source, target, ends, left_for_good }
    }

    /// For paths, which never return to their source.
    pub(crate) fn loopless(metric: Arc<Metric<C>>, mask: Mask, ends: [Node; 2]) -> Self {
        let scope = Self::with_returns(metric, mask, ends);
        Self { left_for_good: scope.source, ..scope }
    }

    /// Whether an arc may lead here.
    #[inline]
    pub(crate) fn may_enter(&self, node: Node) -> bool {
        self.ends.contains(&node.0) || node != self.left_for_good && !self.mask.blocks(node)
    }

    /// The arc at this index of the forward arrays, if it may be taken.
    #[inline]
    pub(crate) fn usable(&self, arc: usize) -> Option<Neighbour<C>> {
        let arc = self.metric.forward.neighbour(arc)?;
        (self.may_enter(arc.node) && !self.mask.avoids(arc.edge)).then_some(arc)
    }

    /// The arcs that may be taken out of `node`, in the contract's order.
    #[inline]
    pub(crate) fn leaving(&self, node: Node) -> impl Iterator<Item = Neighbour<C>> {
        self.metric.forward.arcs(node).filter_map(|arc| self.usable(arc))
    }

    /// The true cost of going from source to target at this shifted cost, as users get it.
    #[inline]
    pub(crate) fn report(&self, cost: C) -> Number {
        let metric = &self.metric;
        let cost = (cost + metric.johnson_potential(self.source))
            .wrapping_sub(metric.johnson_potential(self.target));
        metric.scale.report(cost)
    }
}

/// Steers the search back from the target. It reaches a source that may not be entered, too.
impl<C: Cost> Guide<C> for PairScope<C> {
    #[inline]
    fn admits(&self, arc: usize, node: Node) -> bool {
        (node == self.source || !self.mask.blocks(node))
            && !self.mask.avoids_arc(self.metric.backward(), arc)
    }

    #[inline]
    fn key(&self, node: Node, distance: C) -> C {
        if node == self.left_for_good && node != self.target { C::INFINITE } else { distance }
    }
}

/// It grows in the same strides however often it is interrupted, so ties do not depend on timing.
pub(crate) struct ToTarget<C: Cost> {
    pub(crate) scope: PairScope<C>,
    sweep: Sweep<C>,
    /// The work up to which it has been asked to grow.
    planned: usize,
}

impl<C: Cost> ToTarget<C> {
    pub(crate) fn new(scope: PairScope<C>) -> Result<Self, Stop> {
        let mut sweep = Sweep::new(&scope.metric)?;
        for end in scope.ends.clone() {
            sweep.reach(Node(end), C::ZERO, &scope);
        }
        Ok(Self { scope, sweep, planned: 0 })
    }

    /// Distances below this are known. It is infinite once all are.
    #[inline]
    pub(crate) fn horizon(&self) -> C {
        self.sweep.radius()
    }

    #[inline]
    pub(crate) fn distance(&self, node: Node) -> Option<C> {
        Some(self.lower_bound(node)).filter(|&distance| distance < self.horizon())
    }

    /// The distance or else the horizon: a consistent potential for A*.
    #[inline]
    pub(crate) fn lower_bound(&self, node: Node) -> C {
        self.sweep.distances.get(node).min(self.horizon())
    }

    /// Asks for more growth, which will make `debt` units of the caller's work stale.
    ///
    /// Growing by a multiple of that keeps all the work done again below that of the search itself.
    pub(crate) fn plan_growth(&mut self, debt: usize) {
        let work = self.sweep.work();
        self.planned = (work + work / 4 + 1).saturating_add(debt.saturating_mul(4));
    }

    /// Whether it has found the source, if that can be done, and has grown as planned.
    #[inline]
    pub(crate) fn is_grown(&self) -> bool {
        self.horizon() == C::INFINITE
            || self.sweep.work() >= self.planned && self.distance(self.scope.source).is_some()
    }

    pub(crate) fn stride(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let before = self.sweep.work();
        let stride = self.sweep.stride();
        self.sweep.grow(self.scope.metric.backward(), &self.scope, C::INFINITE, stride)?;
        interrupt.tick(self.sweep.work() - before)
    }

    pub(crate) fn grow(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        while !self.is_grown() {
            self.stride(interrupt)?;
        }
        Ok(())
    }
}
