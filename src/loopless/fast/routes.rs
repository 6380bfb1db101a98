//! A tree's own routes: from each node its first exit, laid into the strands once.
//!
//! Where such a route avoids the root, it is the first of the cheapest paths from its node.

use rustc_hash::FxHashMap;

use super::class::LoadedClass;
use super::exits::{ExitList, Exits};
use super::strands::{Detours, Strands};
use super::tree::Context;
use crate::graph::{Cost, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::path_set::Run;
use crate::search::{Move, Potential};

/// The most slots laid between two looks at the interruption hook.
const LONGEST_STRAND: u32 = 4096;
/// This many exits are looked at for a detour. A hub may have any number to the same node.
const DETOURS_SEEN: usize = 4;
/// The most neighbours whose entries are loaded ahead.
const PREFETCHED: usize = 4;

/// Which tree gave a slot its detours, and when.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) tree: u32,
    pub(super) epoch: u32,
}

/// For each node, the run that begins with its first exit, once that is laid.
#[derive(Default)]
pub(super) struct Laid {
    /// The run of each node, by the node's number. An empty run stands for none.
    runs: Vec<Run>,
    /// On a graph of turns, these are the runs of the states whose junction has another state's in
    /// `runs`.
    others: FxHashMap<Node, Run>,
}

impl Laid {
    pub(super) fn clear(&mut self) {
        self.runs.clear();
        self.others.clear();
    }

    #[inline]
    fn at(&self, number: usize) -> Option<Run> {
        self.runs.get(number).copied().filter(|run| run.len > 0)
    }

    #[inline]
    fn get<C: Cost>(&self, strands: &Strands<C>, node: Node) -> Option<Run> {
        let run = self.at(strands.number(node))?;
        let is_own = strands.turns.is_none() || strands.tail(run.start as usize) == node;
        if is_own { Some(run) } else { self.others.get(&node).copied() }
    }

    /// Records a run. None of its junctions but the first may have one yet.
    fn add<C: Cost>(&mut self, strands: &Strands<C>, run: Run) -> Result<(), Stop> {
        let numbers = strands.numbers(run);
        if self.runs.len() < numbers.end {
            self.runs.try_reserve(numbers.end - self.runs.len())?;
            self.runs.resize(numbers.end, Run { start: 0, len: 0 });
        }
        let is_shared = self.at(numbers.start).is_some();
        if is_shared {
            self.others.try_reserve(1)?;
            self.others.insert(strands.tail(run.start as usize), run);
        }
        for (rest, skipped) in self.runs[numbers].iter_mut().zip(0..).skip(is_shared.into()) {
            *rest = Run { start: run.start + skipped, len: run.len - skipped };
        }
        Ok(())
    }
}

/// A tree, with all that one class's search needs to go by it.
pub(super) struct Routes<'a, C: Cost, P> {
    pub(super) context: &'a Context<C, P>,
    pub(super) exits: &'a mut Exits<C>,
    pub(super) tree: u32,
    pub(super) laid: &'a mut Laid,
    /// The origin of each slot.
    pub(super) origins: &'a mut Vec<Origin>,
}

impl<C: Cost, P: Potential<C>> Routes<'_, C, P> {
    #[inline]
    pub(super) fn list(&mut self, node: Node) -> Result<ExitList<C>, Stop> {
        self.exits.list(self.context, node)
    }

    /// Lists the route from `node` in `runs`, and returns whether it is loopless, and the root
    /// allows it to a path that has this `cost` there.
    ///
    /// The node must be on a path that is cheaper than the horizon. `has_failed` may name nodes whose
    /// routes are known to be no good, or a region of weight zero is walked again from each node.
    pub(super) fn follow(
        &mut self,
        loaded: &mut LoadedClass<C>,
        (mut node, mut cost): (Node, C),
        runs: &mut Vec<Run>,
        has_failed: impl Fn(Node) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        runs.clear();
        if loaded.deadlines().is_some_and(|deadlines| deadlines.may_be_in_chord(node)) {
            return Ok(false);
        }
        // First exits can go round a cycle of weight zero. Brent's method notices that.
        let mut landmark = node;
        loop {
            let run = match self.laid.get(loaded.strands, node) {
                Some(run) => run,
                None if loaded.strands.turns.is_none() && loaded.is_on_root(node) => {
                    return Ok(false);
                }
                None => self.lay(loaded, node, interrupt)?,
            };
            if let Some(deadlines) = loaded.deadlines() {
                if deadlines.bar(run, cost) {
                    return Ok(false);
                }
                cost += loaded.strands.weight(run);
            } else if loaded.root.meets(loaded.strands, run) {
                return Ok(false);
            }
            runs.try_push(run)?;
            node = loaded.strands.step(run.last()).head();
            if loaded.strands.is_last(run.last()) {
                return Ok(!loaded.is_on_root(node));
            }
            if node == landmark || has_failed(node) {
                return Ok(false);
            }
            if runs.len().is_power_of_two() {
                landmark = node;
            }
        }
    }

    /// Lays first exits from `node` on, for as long as they make one run.
    fn lay(
        &mut self,
        loaded: &mut LoadedClass<C>,
        mut node: Node,
        interrupt: &mut Interrupt,
    ) -> Result<Run, Stop> {
        let (forward, first_number) =
            (&self.context.scope.metric.forward, loaded.strands.give_number(node));
        let (mut run, mut work) = (Run { start: 0, len: 0 }, 0);
        loop {
            // The route goes on to one of these nodes, and its time goes to waiting for memory.
            for link in forward.links[forward.arcs(node)].iter().take(PREFETCHED) {
                loaded.strands.prefetch(link.node);
                self.exits.prefetch(self.context, link.node);
            }
            let list = self.list(node)?;
            let next = self.exits.all(list)[0].next;
            let slot = self.push(loaded.strands, node, list, next)?;
            run = Run { start: slot - run.len, len: run.len + 1 };
            work += 8 + forward.degree(node);
            node = next.step.head();
            if next.is_last
                || run.len == LONGEST_STRAND
                || loaded.strands.give_number(node) != first_number + run.len as usize
                || self.laid.at(first_number + run.len as usize).is_some()
            {
                break;
            }
        }
        self.laid.add(loaded.strands, run)?;
        interrupt.tick(work)?;
        Ok(run)
    }

    /// A slot that holds any move out of `node`.
    pub(super) fn slot_for(
        &mut self,
        strands: &mut Strands<C>,
        node: Node,
        next: Move<C>,
    ) -> Result<u32, Stop> {
        match self.laid.get(strands, node) {
            Some(run) if strands.step(run.start as usize) == next.step => Ok(run.start),
            _ => {
                let list = self.list(node)?;
                self.push(strands, node, list, next)
            }
        }
    }

    fn push(
        &mut self,
        strands: &mut Strands<C>,
        node: Node,
        list: ExitList<C>,
        next: Move<C>,
    ) -> Result<u32, Stop> {
        self.origins.try_push(Origin { tree: self.tree, epoch: self.exits.tree.epoch })?;
        strands.push(node, next, self.detours(list, next.step))
    }

    /// Works a slot's detours out again, if the tree has grown since.
    pub(super) fn refresh(&mut self, strands: &mut Strands<C>, slot: usize) -> Result<(), Stop> {
        let epoch = self.exits.tree.epoch;
        if std::mem::replace(&mut self.origins[slot].epoch, epoch) != epoch {
            let list = self.list(strands.tail(slot))?;
            strands.set_detours(slot, self.detours(list, strands.step(slot)));
        }
        Ok(())
    }

    #[inline]
    fn detours(&self, list: ExitList<C>, own_step: Step) -> Detours<C> {
        let mut others = self.exits.all(list).iter().filter(|exit| exit.next.step != own_step);
        let Some(best) = others.next() else {
            return Detours { best: list.beyond, head: Node::NONE, elsewhere: list.beyond };
        };
        let head = best.next.step.head();
        let elsewhere = others
            .enumerate()
            .find(|&(seen, exit)| exit.next.step.head() != head || seen == DETOURS_SEEN)
            .map_or(list.beyond, |(_, exit)| exit.cost.min(list.beyond));
        Detours { best: best.cost.min(list.beyond), head, elsewhere }
    }
}
