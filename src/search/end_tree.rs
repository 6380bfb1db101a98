//! Distances from one side's endpoints, grown as far as each query on the other side needs.

use super::{Ellipse, Guide, Scope, Sweep};
use crate::graph::{Adjacency, Cost, Distances, Node};
use crate::interrupt::{Interrupt, Stop};

/// The work between two ticks, while a tree grows to a limit.
const SLICE: usize = 4096;

/// Steers an A* search towards some endpoints.
pub(crate) trait LowerBounds<C> {
    /// At most the cost between `node` and the nearest of them, and zero at each. It must be
    /// consistent on the arcs that a path may take, and must not change during a query. Infinity
    /// says that there is no path.
    fn distance(&mut self, node: Node) -> C;
}

/// Guides a tree's sweep away from its endpoints.
struct Outward<'a, C: Cost> {
    scope: &'a Scope<C>,
    arcs: &'a Adjacency<C>,
    /// Distances to the other side's endpoints. With them, the sweep is an A* search.
    remaining: Option<&'a Distances<C>>,
}

impl<'a, C: Cost> Outward<'a, C> {
    fn new(scope: &'a Scope<C>, is_forward: bool, remaining: Option<&'a Distances<C>>) -> Self {
        let arcs = if is_forward { &scope.metric.forward } else { scope.metric.backward() };
        Self { scope, arcs, remaining }
    }
}

impl<C: Cost> Guide<C> for Outward<'_, C> {
    #[inline]
    fn admits(&self, arc: usize, _node: Node) -> bool {
        !self.scope.mask.avoids_arc(self.arcs, arc)
    }

    #[inline]
    fn key(&self, node: Node, distance: C) -> C {
        match self.remaining {
            _ if !self.scope.is_passable(node) => C::INFINITE,
            Some(remaining) => distance.saturating_add(remaining.get(node)),
            None => distance,
        }
    }
}

/// Distances from one side's endpoints. A node that cannot be passed may have one, but no other is
/// measured through it.
pub(crate) struct EndTree<C: Cost> {
    scope: Scope<C>,
    is_forward: bool,
    sweep: Sweep<C>,
}

impl<C: Cost> EndTree<C> {
    /// From the scope's sources, or if it has none, to its targets. The scope has endpoints on one
    /// side only, so the search passes through those of any query.
    pub(crate) fn new(scope: Scope<C>) -> Result<Self, Stop> {
        debug_assert!(scope.sources.is_empty() || scope.targets.is_empty());
        let is_forward = !scope.sources.is_empty();
        Self::start(scope, is_forward, None)
    }

    fn start(
        scope: Scope<C>,
        is_forward: bool,
        remaining: Option<&Distances<C>>,
    ) -> Result<Self, Stop> {
        let guide = Outward::new(&scope, is_forward, remaining);
        let mut sweep = Sweep::new(&scope.metric)?;
        for &(end, offset) in if is_forward { &scope.sources } else { &scope.targets } {
            sweep.reach(end, offset, &guide);
            sweep.expand(guide.arcs, end, offset, &guide);
        }
        Ok(Self { scope, is_forward, sweep })
    }

    /// All distances up to `limit`. With `remaining`, the limit is on the sum of a node's two.
    fn measure(
        scope: Scope<C>,
        is_forward: bool,
        remaining: Option<&Distances<C>>,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Distances<C>, Stop> {
        let mut tree = Self::start(scope, is_forward, remaining)?;
        tree.grow_past(remaining, limit, interrupt)?;
        Ok(tree.sweep.distances)
    }

    /// `remaining` must be the one with which the tree started.
    fn grow_past(
        &mut self,
        remaining: Option<&Distances<C>>,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let guide = Outward::new(&self.scope, self.is_forward, remaining);
        while self.sweep.radius() <= limit && self.sweep.radius() != C::INFINITE {
            self.sweep.grow(guide.arcs, &guide, limit, SLICE)?;
            self.sweep.report(interrupt)?;
        }
        Ok(())
    }

    /// The nodes and arcs scanned so far.
    pub(crate) fn work(&self) -> usize {
        self.sweep.work()
    }

    fn far_ends<'a>(&self, query: &'a Scope<C>) -> &'a [(Node, C)] {
        if self.is_forward { &query.targets } else { &query.sources }
    }

    /// Whether the query's nearest endpoint on the other side has its distance, or none has any.
    pub(crate) fn has_reached(&self, query: &Scope<C>) -> bool {
        let (radius, ends) = (self.sweep.radius(), self.far_ends(query));
        radius == C::INFINITE || ends.iter().any(|&(end, _)| self.sweep.distances.get(end) < radius)
    }

    pub(crate) fn grow_to(
        &mut self,
        query: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let guide = Outward::new(&self.scope, self.is_forward, None);
        while !self.has_reached(query) {
            // Looking at many endpoints must not take longer than the stride between two looks.
            let stride = self.sweep.stride().max(self.far_ends(query).len());
            self.sweep.grow(guide.arcs, &guide, C::INFINITE, stride)?;
            self.sweep.report(interrupt)?;
        }
        Ok(())
    }

    pub(crate) fn grow_beyond(&mut self, limit: C, interrupt: &mut Interrupt) -> Result<(), Stop> {
        self.grow_past(None, limit, interrupt)
    }

    /// The ellipse of the walks within a limit. The graph must have no negative weight.
    pub(crate) fn ellipse(
        &mut self,
        query: &Scope<C>,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Ellipse<'_, C>, Stop> {
        self.grow_past(None, limit, interrupt)?;
        let (far, shared) = (query.one_sided(self.is_forward), &self.sweep.distances);
        let own = Self::measure(far, !self.is_forward, Some(shared), limit, interrupt)?;
        Ok(Ellipse { limit, shared, own, shares_sources: self.is_forward })
    }
}

/// Each distance is exact if it is at most `limit`, and else the true one is above `limit` too.
impl<C: Cost> Scope<C> {
    pub(crate) fn distances_from_sources(
        &self,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Distances<C>, Stop> {
        EndTree::measure(self.clone(), true, None, limit, interrupt)
    }

    pub(crate) fn distances_to_targets(
        &self,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Distances<C>, Stop> {
        EndTree::measure(self.clone(), false, None, limit, interrupt)
    }
}

impl<C: Cost> LowerBounds<C> for EndTree<C> {
    #[inline]
    fn distance(&mut self, node: Node) -> C {
        self.sweep.distances.get(node).min(self.sweep.radius())
    }
}
