//! The via routes that have long plateaus, in order of cost.
//!
//! A *via route* follows the tree from the sources, takes one other arc, and follows the tree to the
//! targets. Its *plateau* is that arc, with the arcs just before it that are in both trees if the arc
//! is in the second. The route is a shortest path up to the via arc, and from the plateau's start on,
//! so only a part that spans the whole plateau can have a shortcut.
//!
//! The tree's own route to each target counts as a via route too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use super::surroundings::{Milestone, Surroundings};
use super::via_trees::ViaTree;
use crate::graph::{Cost, Neighbour, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::Scope;

/// The route that leaves the tree from the sources at `tail`, by `step`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Via<C> {
    pub(super) cost: C,
    tail: Node,
    step: Step,
}

/// A via route, spelled out. It may repeat a node.
pub(super) struct ViaRoute<C> {
    pub(super) milestones: Vec<Milestone<C>>,
    pub(super) steps: Vec<Step>,
}

pub(super) struct Plateaus<'a, C: Cost> {
    scope: &'a Scope<C>,
    pub(super) around: Surroundings<'a, C>,
    forward: ViaTree<'a, C>,
    backward: ViaTree<'a, C>,
    /// What a plateau must cost at least, and what its route may cost.
    long: C,
    costs: RangeInclusive<C>,
    /// The nodes from which a plateau has been followed to its end.
    followed: NodeMap<u32>,
    queue: BinaryHeap<Reverse<Via<C>>>,
}

impl<'a, C: Cost> Plateaus<'a, C> {
    /// The surroundings must have been made for the same `long`, and for the greatest of the `costs`.
    pub(super) fn new(
        scope: &'a Scope<C>,
        around: Surroundings<'a, C>,
        long: C,
        costs: RangeInclusive<C>,
    ) -> Result<Self, Stop> {
        let (forward, backward) = (ViaTree::new(scope, true)?, ViaTree::new(scope, false)?);
        let (followed, queue) = (scope.metric.indices()?, BinaryHeap::new());
        let mut this = Self { scope, around, forward, backward, long, costs, followed, queue };
        for &(target, _) in &scope.targets {
            let cost = this.around.distance(true, target);
            this.offer(Via { cost, tail: target, step: Step::STOP })?;
        }
        Ok(this)
    }

    /// The next via route by cost. Ties go by the via arc's tail, and then by its step.
    pub(super) fn next(&mut self, interrupt: &mut Interrupt) -> Result<Option<Via<C>>, Stop> {
        loop {
            let limit = self.queue.peek().map_or(*self.costs.end(), |first| first.0.cost);
            match self.around.next_seed(limit, interrupt)? {
                Some(seed) if self.forward.admits(seed) => {
                    self.follow(seed, interrupt)?;
                    self.offer_long_arcs(seed, interrupt)?;
                }
                Some(_) => {}
                None => return Ok(self.queue.pop().map(|first| first.0)),
            }
        }
    }

    fn offer(&mut self, via: Via<C>) -> Result<(), Stop> {
        if self.costs.contains(&via.cost) { self.queue.try_push(Reverse(via)) } else { Ok(()) }
    }

    /// Offers the route of the plateau that `seed` is on, if that is long.
    fn follow(&mut self, seed: Node, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let Self { around, forward, backward, followed, .. } = self;
        let cost = around.distance(true, seed) + around.distance(false, seed);
        if cost < *self.costs.start() {
            return Ok(());
        }
        let (mut tail, mut length) = (seed, C::ZERO);
        let step = loop {
            if followed.get(tail) != 0 {
                return Ok(());
            }
            followed.set(tail, 1);
            let Some(arc) = backward.parent(tail, around, interrupt)? else { return Ok(()) };
            length += arc.weight;
            if !is_back(forward.parent(arc.node, around, interrupt)?, tail, arc) {
                break Step::new(arc.node, arc.edge);
            }
            tail = arc.node;
        };
        let mut start = seed;
        while length < self.long {
            match forward.parent(start, around, interrupt)? {
                Some(arc) if is_back(backward.parent(arc.node, around, interrupt)?, start, arc) => {
                    (start, length) = (arc.node, length + arc.weight);
                }
                _ => return Ok(()),
            }
        }
        self.offer(Via { cost, tail, step })
    }

    /// An arc that is in neither tree is a plateau by itself.
    fn offer_long_arcs(&mut self, tail: Node, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let (scope, long) = (self.scope, self.long);
        interrupt.tick(1 + scope.metric.forward.degree(tail))?;
        for arc in scope.mask.leaving(&scope.metric.forward, tail).filter(|arc| arc.weight >= long)
        {
            let Self { around, forward, backward, .. } = self;
            let reached = around.distance(true, tail) + arc.weight;
            let cost = reached.saturating_add(around.distance(false, arc.node));
            let is_same = |own: Neighbour<C>| (own.node, own.edge) == (arc.node, arc.edge);
            if self.costs.contains(&cost)
                && backward.admits(arc.node)
                && !backward.parent(tail, around, interrupt)?.is_some_and(is_same)
                && !is_back(forward.parent(arc.node, around, interrupt)?, tail, arc)
            {
                self.offer(Via { cost, tail, step: Step::new(arc.node, arc.edge) })?;
            }
        }
        Ok(())
    }

    pub(super) fn spell(
        &mut self,
        via: Via<C>,
        ViaRoute { milestones, steps }: &mut ViaRoute<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Self { around, forward, backward, .. } = self;
        milestones.clear();
        steps.clear();
        let (mut node, mut cost) = (via.tail, around.distance(true, via.tail));
        milestones.try_push((node, cost))?;
        while let Some(arc) = forward.parent(node, around, interrupt)? {
            steps.try_push(Step::new(node, arc.edge))?;
            (node, cost) = (arc.node, cost - arc.weight);
            milestones.try_push((node, cost))?;
        }
        milestones.reverse();
        steps.reverse();
        if via.step != Step::STOP {
            node = via.step.head();
            cost = via.cost - around.distance(false, node);
            steps.try_push(via.step)?;
            milestones.try_push((node, cost))?;
            while let Some(arc) = backward.parent(node, around, interrupt)? {
                (node, cost) = (arc.node, cost + arc.weight);
                steps.try_push(Step::new(node, arc.edge))?;
                milestones.try_push((node, cost))?;
            }
        }
        debug_assert_eq!(milestones[steps.len()].1, via.cost);
        interrupt.tick(4 * steps.len())
    }
}

/// Whether `parent`, in one tree, leads back to `node` along the other tree's `arc` from there.
#[inline]
fn is_back<C: Cost>(parent: Option<Neighbour<C>>, node: Node, arc: Neighbour<C>) -> bool {
    parent.is_some_and(|parent| (parent.node, parent.edge) == (node, arc.edge))
}
