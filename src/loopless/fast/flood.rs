//! Proves a class empty when its root cuts the spur off from the targets.
//!
//! A repair looks only as far as paths of about the present cost, so in a large dead end it is
//! repeated ever farther and never ends the class. A breadth-first search that ignores weights is
//! many times quicker for each node. It runs on credit that such repairs earn, so where there are no
//! dead ends it adds only a little to their time. The dead end may hold the spur or the targets, so
//! a short flood back from the targets comes first.

use super::class::LoadedClass;
use crate::graph::{Cost, Link, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::search::{Move, Scope};

/// The arcs that a flood may scan for each unit of a repair's work.
const CREDIT_RATE: usize = 2;
/// Most growth of a tree is for paths that exist, so it earns far less.
const GROWTH_PER_CREDIT: usize = 16;
const LEAST_CREDIT: usize = 256;
/// The flood from the targets may scan this many times fewer.
const BACKWARD_DIVISOR: usize = 4;

#[derive(Default)]
pub(super) struct Flood {
    credit: usize,
    /// The tree's growth that has not been turned into credit yet.
    growth: usize,
    /// The credit that the next flood needs, which is twice the work of the last one that failed.
    wanted: usize,
    /// The nodes that the flood has reached. The map's list of touched nodes is the queue.
    reached: Option<NodeMap<u32>>,
    /// Whether the flood from the targets has failed, and that from the spur is under way.
    is_forward: bool,
    /// The number of nodes expanded. The spur, or all the targets together, count as the first.
    expanded: usize,
    /// The work of the present flood.
    work: usize,
}

impl Flood {
    /// Notes a repair that ended with only a bound, and returns whether its class is worth a flood.
    pub(super) fn earn(&mut self, repair_work: usize) -> bool {
        self.credit += CREDIT_RATE * repair_work;
        self.is_due()
    }

    /// Notes a tree's growth. A move that leads to no target would make it grow over the whole graph.
    pub(super) fn earn_by_growth(&mut self, tree_work: usize) {
        self.growth += tree_work;
        self.credit += self.growth / GROWTH_PER_CREDIT;
        self.growth %= GROWTH_PER_CREDIT;
    }

    pub(super) fn is_due(&self) -> bool {
        self.credit >= self.wanted.max(LEAST_CREDIT)
    }

    /// Whether the class is surely empty. After a `Stop`, the same call goes on.
    pub(super) fn is_empty<C: Cost>(
        &mut self,
        loaded: &LoadedClass<C>,
        scope: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        if self.reached.is_none() {
            self.reached = Some(scope.metric.indices()?);
        }
        let is_empty = !self.is_forward && self.backward(loaded, scope, interrupt)?;
        self.is_forward = true;
        let is_empty = is_empty || self.forward(loaded, scope, interrupt)?;
        self.is_forward = false;
        Ok(is_empty)
    }

    /// Whether a flood back from the targets finds all the nodes that lead to one, and no open move
    /// enters those.
    fn backward<C: Cost>(
        &mut self,
        loaded: &LoadedClass<C>,
        scope: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let (credit, backward) = (self.credit / BACKWARD_DIVISOR, scope.metric.backward());
        let spur = loaded.class.spur;
        let Some(reached) = self.reached.as_mut() else { return Ok(false) };
        if self.expanded == 0 {
            self.work = scope.targets.len() + scope.metric.forward.degree(spur);
            if self.work > credit {
                return Ok(false);
            }
            for &(target, _) in &scope.targets {
                if !scope.is_passable(target) || !is_barred(loaded, target, Step::STOP, C::ZERO) {
                    reached.set(target, 1);
                }
            }
            self.expanded = 1;
        }
        while let Some(&head) = reached.touched().get(self.expanded - 1)
            && self.work + backward.degree(head) <= credit
        {
            for arc in backward.neighbours(head) {
                if reached.get(arc.node) == 0
                    && scope.is_passable(arc.node)
                    && !scope.mask.avoids(arc.edge)
                    && !is_barred(loaded, arc.node, Step::to(head), arc.weight)
                {
                    reached.set(arc.node, 1);
                }
            }
            (self.expanded, self.work) = (self.expanded + 1, self.work + 1 + backward.degree(head));
            interrupt.tick(1 + backward.degree(head) / 4)?;
        }
        let leads_out = |first: Move<C>| {
            loaded.is_open(first.step) && (first.is_last || reached.get(first.step.head()) != 0)
        };
        let is_empty = self.expanded > reached.touched().len() && !scope.moves(spur).any(leads_out);
        reached.clear();
        self.expanded = 0;
        Ok(is_empty)
    }

    fn forward<C: Cost>(
        &mut self,
        loaded: &LoadedClass<C>,
        scope: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let Some(reached) = self.reached.as_mut() else { return Ok(false) };
        let (forward, mut has_way_out) = (&scope.metric.forward, false);
        if self.expanded == 0 {
            for first in scope.moves(loaded.class.spur).filter(|first| loaded.is_open(first.step)) {
                has_way_out |= first.is_last;
                if !first.is_last {
                    reached.set(first.step.head(), 1);
                }
            }
            (self.expanded, self.work) = (1, forward.degree(loaded.class.spur));
        }
        while !has_way_out
            && self.work <= self.credit
            && let Some(&node) = reached.touched().get(self.expanded - 1)
        {
            let tail = node;
            let is_barred = |step, weight| is_barred(loaded, tail, step, weight);
            has_way_out = scope.target_offset(node).is_some() && !is_barred(Step::STOP, C::ZERO);
            let arcs = forward.arcs(node);
            for (arc, &Link { weight, node }) in arcs.clone().zip(&forward.links[arcs.clone()]) {
                if reached.get(node) == 0
                    && weight != C::INFINITE
                    && !scope.mask.avoids_arc(forward, arc)
                    && !is_barred(Step::to(node), weight)
                {
                    if scope.is_passable(node) {
                        reached.set(node, 1);
                    } else {
                        has_way_out |= scope.target_offset(node).is_some();
                    }
                }
            }
            (self.expanded, self.work) = (self.expanded + 1, self.work + 1 + arcs.len());
            if !has_way_out {
                interrupt.tick(1 + arcs.len() / 4)?;
            }
        }
        let is_empty = !has_way_out && self.expanded > reached.touched().len();
        // A flood that ends its class costs no more than the textbook's search of it, and is free.
        if !is_empty {
            self.wanted = 2 * self.work;
            self.credit = self.credit.saturating_sub(self.work);
        }
        reached.clear();
        self.expanded = 0;
        Ok(is_empty)
    }
}

/// Whether the root bars a move even at the least cost of any path, which is that of the root and
/// this arc.
fn is_barred<C: Cost>(loaded: &LoadedClass<C>, tail: Node, step: Step, weight: C) -> bool {
    loaded.barrier(tail, step, loaded.class.root_cost + weight).is_some()
}
