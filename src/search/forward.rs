//! Potentials from a search out of the sources: a query's own, or one that many queries share.

use std::cell::Cell;

use super::{Guide, Potential, Scope, Sweep};
use crate::graph::{Cost, Distances, Node};
use crate::interrupt::{Interrupt, Stop};

/// While a shared tree grows, the reverse search does one part in so many of that work. If few nodes
/// lead to the targets, and no source does, it soon shows that.
const REVERSE_SHARE: usize = 16;

/// Distances from the sources, capped at the radius. It grows until it meets the reverse search.
pub(crate) struct ForwardSearch<C: Cost> {
    sweep: Sweep<C>,
    lightest: C,
}

impl<C: Cost> ForwardSearch<C> {
    pub(crate) fn new(scope: &Scope<C>) -> Result<Self, Stop> {
        let mut sweep = Sweep::new(&scope.metric)?;
        // A source gets a distance only where a path enters it.
        for &(source, offset) in &scope.sources {
            sweep.expand(&scope.metric.forward, source, offset, &Outward(scope));
        }
        Ok(Self { sweep, lightest: scope.metric.lightest })
    }

    fn grow(&mut self, scope: &Scope<C>, work: usize) -> Result<(), Stop> {
        self.sweep.grow(&scope.metric.forward, &Outward(scope), C::INFINITE, work).map(drop)
    }
}

impl<C: Cost> Potential<C> for ForwardSearch<C> {
    #[inline]
    fn uncapped(&self, node: Node) -> C {
        self.sweep.distances.get(node)
    }

    /// Distances below the cap are final, and no node without one is nearer.
    fn cap(&self) -> C {
        self.sweep.radius().saturating_add(self.lightest)
    }

    fn work(&self) -> usize {
        self.sweep.work()
    }

    /// Grows whichever side has done less, until they touch or no allowed path is left to find.
    fn prepare(
        &mut self,
        scope: &Scope<C>,
        (reverse, inward): (&mut Sweep<C>, impl Guide<C> + Copy),
        allowed: impl Fn(C) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let (metric, forward) = (&scope.metric, &mut self.sweep);
        while allowed(forward.radius().saturating_add(reverse.radius())) {
            let stride = reverse.stride();
            let have_met = if forward.work() < reverse.work() {
                let guide = Until::new(Outward(scope), reverse);
                forward.grow(&metric.forward, &guide, C::INFINITE, stride)?
            } else {
                let guide = Until::new(inward, forward);
                reverse.grow(metric.backward(), &guide, C::INFINITE, stride)?
            };
            if have_met {
                break;
            }
            forward.report(interrupt)?;
            reverse.report(interrupt)?;
        }
        Ok(())
    }

    fn strengthen(
        &mut self,
        scope: &Scope<C>,
        reverse: &Sweep<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        while self.sweep.radius() != C::INFINITE && self.work() < reverse.work() {
            self.grow(scope, reverse.stride())?;
            self.sweep.report(interrupt)?;
        }
        Ok(())
    }
}

/// A forward search that serves any targets, one query after another. It grows all the way to each,
/// so that the reverse search hardly leaves the paths that it is asked for.
pub(crate) struct SourceTree<C: Cost> {
    /// The scope has no targets, so the search passes through them all.
    scope: Scope<C>,
    search: ForwardSearch<C>,
}

impl<C: Cost> SourceTree<C> {
    pub(crate) fn new(scope: Scope<C>) -> Result<Self, Stop> {
        debug_assert!(scope.targets.is_empty());
        Ok(Self { search: ForwardSearch::new(&scope)?, scope })
    }
}

impl<C: Cost> Potential<C> for &mut SourceTree<C> {
    #[inline]
    fn uncapped(&self, node: Node) -> C {
        self.search.uncapped(node)
    }

    fn cap(&self) -> C {
        self.search.cap()
    }

    fn work(&self) -> usize {
        self.search.work()
    }

    fn prepare(
        &mut self,
        scope: &Scope<C>,
        (reverse, inward): (&mut Sweep<C>, impl Guide<C> + Copy),
        allowed: impl Fn(C) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        debug_assert_eq!(scope.sources, self.scope.sources);
        let (work_before, search) = (self.search.work(), &mut self.search);
        loop {
            let is_reached = |&(target, _): &(Node, C)| {
                search.uncapped(target) < search.cap() || scope.source_offset(target).is_some()
            };
            let is_hopeless = search.sweep.radius().max(reverse.radius()) == C::INFINITE;
            if is_hopeless
                || !allowed(search.sweep.radius())
                || scope.targets.iter().any(is_reached)
            {
                return Ok(());
            }
            // Looking at many targets must not take longer than the stride between two looks.
            let stride = search.sweep.stride().max(scope.targets.len());
            if REVERSE_SHARE * reverse.work() <= search.work() - work_before {
                reverse.grow(scope.metric.backward(), &inward, C::INFINITE, reverse.stride())?;
            } else {
                search.grow(&self.scope, stride)?;
                search.sweep.report(interrupt)?;
            }
        }
    }

    fn strengthen(
        &mut self,
        _: &Scope<C>,
        reverse: &Sweep<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        self.search.strengthen(&self.scope, reverse, interrupt)
    }
}

/// Searches from the sources. It reaches a target that is not passable, but goes no farther.
struct Outward<'a, C>(&'a Scope<C>);

impl<C: Cost> Guide<C> for Outward<'_, C> {
    #[inline]
    fn admits(&self, arc: usize, _: Node) -> bool {
        !self.0.mask.avoids_arc(&self.0.metric.forward, arc)
    }

    #[inline]
    fn key(&self, node: Node, distance: C) -> C {
        if self.0.is_passable(node) { distance } else { C::INFINITE }
    }
}

/// One side of the search, paused soon after it comes where the other has been.
struct Until<'a, G, C: Cost> {
    side: G,
    other: &'a Distances<C>,
    expanded: Cell<usize>,
}

impl<'a, G, C: Cost> Until<'a, G, C> {
    fn new(side: G, other: &'a Sweep<C>) -> Self {
        Self { side, other: &other.distances, expanded: Cell::new(0) }
    }

    /// Those of the next nodes to look for on the other side. Each look is a read of far memory,
    /// and meeting a little late does no harm.
    #[inline]
    fn sampled<'n>(&self, nodes: &'n [Node]) -> impl Iterator<Item = &'n Node> {
        const ONE_IN: usize = 16;
        let first = self.expanded.get().wrapping_neg() % ONE_IN;
        nodes.get(first..).unwrap_or_default().iter().step_by(ONE_IN)
    }
}

impl<C: Cost, G: Guide<C>> Guide<C> for Until<'_, G, C> {
    #[inline]
    fn admits(&self, arc: usize, node: Node) -> bool {
        self.side.admits(arc, node)
    }

    #[inline]
    fn key(&self, node: Node, distance: C) -> C {
        self.side.key(node, distance)
    }

    #[inline]
    fn prefetch(&self, nodes: &[Node]) {
        self.sampled(nodes).for_each(|&node| self.other.prefetch(node));
    }

    #[inline]
    fn pauses_at(&self, nodes: &[Node]) -> bool {
        let have_met = self.sampled(nodes).any(|&node| self.other.get(node) != C::INFINITE);
        self.expanded.set(self.expanded.get() + nodes.len());
        have_met
    }
}
