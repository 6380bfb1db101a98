//! Distances to the targets, found only as far as the paths so far require.
//!
//! The search runs back from the targets as A*, under a `Potential`. Its radius is the *horizon*:
//! every node of every path cheaper than that has its exact distance.

use super::guides::{Inward, Plain};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::Ceiling;
use crate::results::counters::Counters;
use crate::search::{Potential, Scope, Sweep};

/// What all the trees of a query have in common.
pub(super) struct Context<C: Cost, P> {
    pub(super) scope: Scope<C>,
    ceiling: Ceiling<C>,
    pub(super) potential: P,
    is_prepared: bool,
    pub(super) counters: Counters,
}

impl<C: Cost, P: Potential<C>> Context<C, P> {
    pub(super) fn new(scope: Scope<C>, potential: P, ceiling: Ceiling<C>) -> Self {
        Self { scope, ceiling, potential, is_prepared: false, counters: Counters::default() }
    }

    /// Whether the potential has all the distances of the tree that leaves out these nodes.
    #[inline]
    fn knows_tree(&self, left_out: &[Node]) -> bool {
        self.potential.is_exact() && left_out.is_empty()
    }

    fn inward<'a>(&'a self, left_out: &'a [Node], cap: C) -> Inward<'a, C, P> {
        Inward { plain: Plain::new(&self.scope), left_out, potential: &self.potential, cap }
    }
}

pub(super) struct Tree<C: Cost> {
    reverse: Sweep<C>,
    /// The potential's cap. It lags behind the potential's own until the tree is keyed afresh.
    cap: C,
    /// The nodes that the tree's routes do not use.
    pub(super) left_out: Vec<Node>,
    /// This number changes whenever the tree does.
    pub(super) epoch: u32,
    /// Work spent since the last growth on what the next will make stale.
    pub(super) debt: usize,
}

impl<C: Cost> Tree<C> {
    pub(super) fn new(
        context: &Context<C, impl Potential<C>>,
        left_out: Vec<Node>,
    ) -> Result<Self, Stop> {
        let cap = if context.is_prepared { context.potential.cap() } else { C::ZERO };
        let mut reverse = Sweep::new(&context.scope.metric)?;
        let guide = context.inward(&left_out, cap);
        // With nothing to search, the horizon is infinite at once.
        let is_known = context.knows_tree(&left_out);
        for &(target, offset) in &context.scope.targets {
            if !is_known && !left_out.contains(&target) {
                reverse.reach(target, offset, &guide);
            }
        }
        Ok(Self { reverse, cap, left_out, epoch: 0, debt: 0 })
    }

    #[inline]
    pub(super) fn horizon(&self) -> C {
        self.reverse.radius()
    }

    pub(super) fn work(&self) -> usize {
        self.reverse.work()
    }

    /// The exact distance from a passable node, or as the error a lower bound on it.
    #[inline]
    pub(super) fn distance(
        &self,
        context: &Context<C, impl Potential<C>>,
        node: Node,
    ) -> Result<C, C> {
        if context.knows_tree(&self.left_out) {
            // The route may well go on there, and working out the distance hides the wait.
            context.scope.metric.forward.prefetch_arcs(node);
            let distance = context.potential.to_targets(node);
            return if distance == C::INFINITE { Err(distance) } else { Ok(distance) };
        }
        let distance = self.reverse.distances.get(node);
        let potential = context.potential.uncapped(node).min(self.cap);
        if distance.saturating_add(potential) < self.horizon() {
            Ok(distance)
        } else if self.horizon() == C::INFINITE || self.left_out.contains(&node) {
            Err(C::INFINITE)
        } else {
            Err(self.horizon().saturating_sub(potential))
        }
    }

    /// What an exit from `node` must cost less than, to be on any path cheaper than the horizon.
    #[inline]
    pub(super) fn allowance(&self, context: &Context<C, impl Potential<C>>, node: Node) -> C {
        let entered = context.potential.uncapped(node).min(self.cap);
        let least_root = entered.min(context.scope.source_offset(node).unwrap_or(entered));
        self.horizon().saturating_sub(least_root)
    }

    /// The best distance found from `node`. It is exact after an exit within its allowance.
    #[inline]
    pub(super) fn best_so_far(&self, node: Node) -> C {
        self.reverse.distances.get(node)
    }

    /// As `ClassSearch::size_within`. A node that is reached but not settled is no farther than it seems.
    pub(super) fn size_within(&self, scope: &Scope<C>, distance: C, enough: usize) -> usize {
        // The count is cut off here, as nothing can interrupt it.
        const MOST_NODES: usize = 1 << 18;
        let (distances, mut size) = (&self.reverse.distances, 0);
        for &node in distances.reached().iter().take(MOST_NODES) {
            if size > enough {
                break;
            } else if distances.get(node) <= distance && scope.source_offset(node).is_none() {
                size += 1 + scope.metric.backward().degree(node);
            }
        }
        size
    }

    /// Raises the horizon strictly above `cost`.
    #[inline]
    pub(super) fn grow_above(
        &mut self,
        context: &mut Context<C, impl Potential<C>>,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        if self.horizon() > cost && context.is_prepared {
            Ok(())
        } else {
            self.grow(context, cost, interrupt)
        }
    }

    fn grow(
        &mut self,
        context: &mut Context<C, impl Potential<C>>,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        self.epoch += 1;
        context.counters.growths += usize::from(self.epoch > 1);
        if !context.is_prepared {
            let Context { scope, ceiling, potential, .. } = context;
            let reverse = (&mut self.reverse, Plain::new(scope));
            potential.prepare(scope, reverse, |cost| ceiling.allows(cost), interrupt)?;
            context.is_prepared = true;
        }
        // Growing by as much as it makes stale keeps a hub's exits from being sorted over and over.
        let least_work = self.work() + self.debt;
        while self.horizon() <= cost || self.work() < least_work && self.horizon() != C::INFINITE {
            self.balance(context, interrupt)?;
            let (key, stride) = match least_work.checked_sub(self.work()) {
                Some(owed) if owed > 0 => (C::INFINITE, owed.min(self.reverse.stride())),
                _ => (cost, self.reverse.stride()),
            };
            let guide = context.inward(&self.left_out, self.cap);
            self.reverse.grow(context.scope.metric.backward(), &guide, key, stride)?;
            self.reverse.report(interrupt)?;
        }
        self.debt = 0;
        Ok(())
    }

    /// Strengthens the potential once the tree has done twice its work, and takes up its new cap.
    fn balance(
        &mut self,
        context: &mut Context<C, impl Potential<C>>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        if self.work() > 2 * context.potential.work() {
            context.potential.strengthen(&context.scope, &self.reverse, interrupt)?;
        }
        let cap = context.potential.cap();
        debug_assert!(cap >= self.cap, "a potential fell");
        if cap > self.cap {
            context.counters.rekeys += usize::from(self.cap > C::ZERO);
            let [old, new] = [self.cap, cap].map(|cap| context.inward(&self.left_out, cap));
            let requeued = self.reverse.rekey(&old, &new)?;
            self.cap = cap;
            interrupt.tick(requeued)?;
        }
        Ok(())
    }
}
