//! The index as the potential of a query's trees.

use std::cell::RefCell;
use std::sync::Arc;

use super::{Direction, Index, LazyDistances};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::prefetch;
use crate::search::{Guide, Potential, Scope, Sweep};

/// Without a mask it knows the distances to the targets, and the first tree needs no search. Those
/// from the sources are then worked out only if a tree that leaves nodes out asks for them.
pub(crate) struct IndexPotential<C: Cost> {
    index: Arc<Index<C>>,
    from_sources: Option<RefCell<LazyDistances<C>>>,
    /// Whether `from_sources` has started.
    is_strong: bool,
    to_targets: Option<RefCell<LazyDistances<C>>>,
}

impl<C: Cost> IndexPotential<C> {
    pub(crate) fn new(index: &Arc<Index<C>>, scope: &Scope<C>) -> Result<Self, Stop> {
        debug_assert!(Arc::ptr_eq(&index.metric, &scope.metric));
        let index = Arc::clone(index);
        let mut potential = Self { index, from_sources: None, is_strong: false, to_targets: None };
        if scope.mask.keeps_distances(&scope.metric) {
            potential.to_targets = Some(potential.distances(Direction::ToTargets, &scope.targets)?);
        }
        Ok(potential)
    }

    fn distances(
        &self,
        direction: Direction,
        endpoints: &[(Node, C)],
    ) -> Result<RefCell<LazyDistances<C>>, Stop> {
        LazyDistances::new(Arc::clone(&self.index), direction, endpoints).map(RefCell::new)
    }
}

impl<C: Cost> Potential<C> for IndexPotential<C> {
    #[inline]
    fn uncapped(&self, node: Node) -> C {
        match &self.from_sources {
            Some(distances) if self.is_strong => distances.borrow_mut().distance(node),
            _ => C::ZERO,
        }
    }

    fn cap(&self) -> C {
        if self.is_strong { C::INFINITE } else { C::ZERO }
    }

    /// This potential grows by no search, so it is strengthened as soon as a tree grows at all.
    fn work(&self) -> usize {
        0
    }

    fn index_work(&self) -> usize {
        let both = self.from_sources.iter().chain(&self.to_targets);
        both.map(|distances| 1 + distances.borrow().work()).sum()
    }

    #[inline]
    fn is_exact(&self) -> bool {
        self.to_targets.is_some()
    }

    #[inline]
    fn to_targets(&self, node: Node) -> C {
        self.to_targets.as_ref().map_or(C::ZERO, |distances| distances.borrow_mut().distance(node))
    }

    #[inline]
    fn prefetch(&self, node: Node) {
        prefetch(&self.index.hierarchy.ranks, node.index());
    }

    fn prepare(
        &mut self,
        scope: &Scope<C>,
        (reverse, _): (&mut Sweep<C>, impl Guide<C> + Copy),
        _: impl Fn(C) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        match &mut self.to_targets {
            Some(distances) => distances.get_mut().start(interrupt),
            None => self.strengthen(scope, reverse, interrupt),
        }
    }

    fn strengthen(
        &mut self,
        scope: &Scope<C>,
        _: &Sweep<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let distances = match self.from_sources.take() {
            Some(distances) => distances,
            None => self.distances(Direction::FromSources, &scope.sources)?,
        };
        self.from_sources.insert(distances).get_mut().start(interrupt)?;
        self.is_strong = true;
        Ok(())
    }
}
