//! Each node's moves, sorted by the cost of reaching a target through them.

use std::ops::Range;

use super::tree::{Context, Tree};
use crate::graph::{Cost, Link, Node, NodeMap, Step};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};
use crate::search::{Move, Potential};

const HUB_DEGREE: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Exit<C> {
    /// The move's weight plus the tree's exact distance after it.
    pub(super) cost: C,
    pub(super) next: Move<C>,
}

impl<C: Cost> Exit<C> {
    #[inline]
    fn order(&self) -> (C, Step) {
        (self.cost, self.next.step)
    }
}

/// A node's exits into the settled region, by (cost, step), and one bound for all its other moves.
#[derive(Clone, Copy)]
pub(super) struct ExitList<C> {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) beyond: C,
    epoch: u32,
}

impl<C> ExitList<C> {
    pub(super) fn range(&self) -> Range<u32> {
        self.start..self.end
    }
}

/// A tree with the lists made from it so far. A list's place in `sorted` is never used again.
pub(super) struct Exits<C: Cost> {
    pub(super) tree: Tree<C>,
    /// One more than the index of each node's list.
    list_numbers: NodeMap<u32>,
    lists: Vec<ExitList<C>>,
    sorted: Vec<Exit<C>>,
}

impl<C: Cost> Exits<C> {
    pub(super) fn new(
        context: &Context<C, impl Potential<C>>,
        left_out: Vec<Node>,
    ) -> Result<Self, Stop> {
        Ok(Self {
            tree: Tree::new(context, left_out)?,
            list_numbers: context.scope.metric.indices()?,
            lists: Vec::new(),
            sorted: Vec::new(),
        })
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> Exit<C> {
        self.sorted[index as usize]
    }

    #[inline]
    pub(super) fn all(&self, list: ExitList<C>) -> &[Exit<C>] {
        &self.sorted[list.start as usize..list.end as usize]
    }

    /// Starts to load what `list` reads first.
    #[inline]
    pub(super) fn prefetch(&self, context: &Context<C, impl Potential<C>>, node: Node) {
        self.list_numbers.prefetch(node);
        context.scope.metric.forward.prefetch(node);
        context.potential.prefetch(node);
    }

    #[inline]
    pub(super) fn list(
        &mut self,
        context: &Context<C, impl Potential<C>>,
        node: Node,
    ) -> Result<ExitList<C>, Stop> {
        let index = (self.list_numbers.get(node) as usize).wrapping_sub(1);
        match self.lists.get(index) {
            // With no move beyond the horizon, no growth can change the list.
            Some(&list) if list.epoch == self.tree.epoch || list.beyond == C::INFINITE => Ok(list),
            _ => self.make_list(context, node, index),
        }
    }

    fn make_list(
        &mut self,
        context: &Context<C, impl Potential<C>>,
        node: Node,
        index: usize,
    ) -> Result<ExitList<C>, Stop> {
        let degree = context.scope.metric.forward.degree(node);
        self.sorted.try_reserve(degree + 1)?;
        let start = next_index(&self.sorted)?;
        // Most of a hub's moves are too costly to matter yet, and are not worth sorting.
        let is_hub = degree > HUB_DEGREE && self.tree.horizon() != C::INFINITE;
        let allowance = if is_hub { self.tree.allowance(context, node) } else { C::INFINITE };
        let wanted = |Link { weight, node }| {
            !is_hub || self.tree.best_so_far(node).saturating_add(weight) < allowance
        };
        let mut beyond = allowance;
        context.scope.for_each_move(node, wanted, |next| {
            let head = next.step.head();
            let rest = match next.is_last {
                true if self.tree.left_out.contains(&head) => Err(C::INFINITE),
                true => Ok(C::ZERO),
                false => self.tree.distance(context, head),
            };
            match rest {
                Ok(rest) => self.sorted.push(Exit { cost: next.weight + rest, next }),
                Err(least) => beyond = beyond.min(least.saturating_add(next.weight)),
            }
        });
        self.sorted[start as usize..].sort_unstable_by_key(Exit::order);
        let list =
            ExitList { start, end: next_index(&self.sorted)?, beyond, epoch: self.tree.epoch };
        if beyond != C::INFINITE {
            self.tree.debt += 1 + degree;
        }
        if let Some(stale) = self.lists.get_mut(index) {
            *stale = list;
        } else {
            self.lists.try_push(list)?;
            self.list_numbers.set(node, self.lists.len() as u32);
        }
        Ok(list)
    }
}
