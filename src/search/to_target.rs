//! Distances to one target, for one source, found only as far as they are needed.

use super::{Guide, Scope, Sweep};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};

/// Guides the search back from the only target. It reaches a source that may not be entered, too.
impl<C: Cost> Guide<C> for Scope<C> {
    #[inline]
    fn admits(&self, arc: usize, node: Node) -> bool {
        (node == self.only_source || !self.mask.blocks(node))
            && !self.mask.avoids_arc(self.metric.backward(), arc)
    }

    #[inline]
    fn key(&self, node: Node, distance: C) -> C {
        if node == self.only_source && !self.may_enter(node) { C::INFINITE } else { distance }
    }
}

/// It grows in the same strides however often it is interrupted, so ties do not depend on timing.
/// An `EndTree` gives the same distances but other horizons, and so would change the choice among ties.
pub(crate) struct ToTarget<C: Cost> {
    pub(crate) scope: Scope<C>,
    sweep: Sweep<C>,
    /// The work up to which the tree has been asked to grow.
    planned: usize,
}

impl<C: Cost> ToTarget<C> {
    pub(crate) fn new(scope: Scope<C>) -> Result<Self, Stop> {
        let mut sweep = Sweep::new(&scope.metric)?;
        for &(end, _) in &scope.targets {
            sweep.reach(end, C::ZERO, &scope);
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

    /// Whether the tree has found the source, if that can be done, and has grown as planned.
    #[inline]
    pub(crate) fn is_grown(&self) -> bool {
        self.horizon() == C::INFINITE
            || self.sweep.work() >= self.planned && self.distance(self.scope.source()).is_some()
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
