//! The steps that paths are made of, each stored once with a bound on the class that avoids it.
//!
//! A *slot* holds one step out of a node. Nodes are numbered as they first get a slot. A *strand* is a
//! stretch of slots that follow each other in the graph and leave nodes of consecutive numbers. A *run*
//! is any part of a strand, and a path is a few runs:
//!
//! ```text
//! s --> a --> b --> c --> t       first path    s a b c t      runs 0..4
//!       |           ^             second path   s a x y c t    runs 0..1, 4..5, 5..7, 3..4
//!       +-> x --> y-+
//!
//! slot          0     1     2     3   |   4   |   5     6
//! step         s>a   a>b   b>c   c>t  |  a>x  |  x>y   y>c
//! tail number   1     2     3     4   |   2   |   5     6
//!              `------- strand ------'  strand  `- strand -'
//! ```
//!
//! Slot 4 is a strand by itself, as `a` had its number already. So marking a path's nodes, or testing
//! them against a root, is a few operations on ranges of bits, however long the path is.

use std::ops::Range;
use std::sync::Arc;

use crate::graph::{Cost, Metric, Node, NodeMap, Step};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};
use crate::results::path_set::{PathSet, Run};
use crate::search::Move;

/// Lower bounds on the cost from a node to the end, without the step that its slot holds.
#[derive(Clone, Copy)]
pub(crate) struct Detours<C> {
    pub(crate) best: C,
    /// A node that `best` relies on. Most often it is where the path came from.
    pub(crate) head: Node,
    /// The bound for a path that came from `head`, and so cannot go back there.
    pub(crate) elsewhere: C,
}

impl<C: Cost> Detours<C> {
    #[inline]
    fn coming_from(&self, previous: Node) -> C {
        if previous == self.head { self.elsewhere } else { self.best }
    }
}

struct Slot<C> {
    tail: Node,
    number: u32,
    is_last: bool,
    /// Whether this slot is in the same strand as the slot before.
    joins: bool,
    /// The weight of its strand before this slot, and with this slot.
    before: C,
    after: C,
    detours: Detours<C>,
}

pub(crate) struct Strands<C: Cost> {
    /// The accepted paths. The steps of this set are those of the slots.
    pub(super) paths: PathSet,
    slots: Vec<Slot<C>>,
    /// `before` plus the detour of a path that comes by the slot before, apart for quick scanning.
    inner_bounds: Vec<C>,
    /// Each node's number, from 1. On a graph of turns the junctions are numbered, so no run comes
    /// to one twice.
    numbers: NodeMap<u32>,
    /// The metric, if it is that of a graph of turns.
    pub(super) turns: Option<Arc<Metric<C>>>,
}

/// Some of a path's slots, all in one run.
pub(super) struct Piece<C> {
    pub(super) slots: Range<usize>,
    /// The index on the path of the first slot.
    pub(super) index: u32,
    /// The cost of the path before the first slot.
    cost: C,
    /// The node before the first slot's.
    previous: Node,
}

impl<C: Cost> Strands<C> {
    pub(super) fn new(metric: &Arc<Metric<C>>) -> Result<Self, Stop> {
        let (paths, slots, inner_bounds) = Default::default();
        let turns = metric.has_turns().then(|| Arc::clone(metric));
        Ok(Self { paths, slots, inner_bounds, numbers: metric.indices()?, turns })
    }

    #[inline]
    fn junction(&self, node: Node) -> Node {
        self.turns.as_ref().map_or(node, |metric| metric.junction(node))
    }

    /// A node's number, or zero if it has none yet.
    #[inline]
    pub(super) fn number(&self, node: Node) -> usize {
        self.numbers.get(self.junction(node)) as usize
    }

    #[inline]
    pub(super) fn give_number(&mut self, node: Node) -> usize {
        let node = self.junction(node);
        if self.numbers.get(node) == 0 {
            self.numbers.set(node, self.numbers.touched().len() as u32 + 1);
        }
        self.numbers.get(node) as usize
    }

    /// Starts to load what `number` reads first.
    #[inline]
    pub(super) fn prefetch(&self, node: Node) {
        self.numbers.prefetch(node);
    }

    /// The numbers of the nodes that a run leaves.
    #[inline]
    pub(super) fn numbers(&self, run: Run) -> Range<usize> {
        let first = self.slots[run.start as usize].number as usize;
        debug_assert_eq!(self.slots[run.last()].number as usize + 1, first + run.len as usize);
        first..first + run.len as usize
    }

    /// The weight of all of a run's steps, of which there may be none.
    #[inline]
    pub(super) fn weight(&self, run: Run) -> C {
        match run.len {
            0 => C::ZERO,
            _ => self.slots[run.last()].after - self.slots[run.start as usize].before,
        }
    }

    #[inline]
    pub(crate) fn step(&self, slot: usize) -> Step {
        self.paths.steps[slot]
    }

    #[inline]
    pub(super) fn tail(&self, slot: usize) -> Node {
        self.slots[slot].tail
    }

    #[inline]
    pub(super) fn is_last(&self, slot: usize) -> bool {
        self.slots[slot].is_last
    }

    #[inline]
    pub(super) fn joins(&self, slot: usize) -> bool {
        self.slots[slot].joins
    }

    /// Stores a move out of `tail`, and returns its slot.
    pub(crate) fn push(
        &mut self,
        tail: Node,
        next: Move<C>,
        detours: Detours<C>,
    ) -> Result<u32, Stop> {
        let slot = next_index(&self.slots)?;
        let number = self.give_number(tail) as u32;
        let joined = self.slots.last().zip(self.paths.steps.last()).filter(|(last, step)| {
            !last.is_last && step.head() == tail && last.number + 1 == number
        });
        let (joins, before) = joined.map_or((false, C::ZERO), |(last, _)| (true, last.after));
        let (is_last, after) = (next.is_last, before + next.weight);
        self.slots.try_push(Slot { tail, number, is_last, joins, before, after, detours })?;
        self.inner_bounds.try_push(C::INFINITE)?;
        self.paths.steps.try_push(next.step)?;
        self.set_detours(slot as usize, detours);
        Ok(slot)
    }

    pub(crate) fn set_detours(&mut self, slot: usize, detours: Detours<C>) {
        self.slots[slot].detours = detours;
        if self.joins(slot) {
            let detour = detours.coming_from(self.tail(slot - 1));
            self.inner_bounds[slot] = detour.saturating_add(self.slots[slot].before);
        }
    }

    /// Records that a path which comes to `slot` from `previous` has no detour below `least`.
    pub(super) fn raise_detours(&mut self, slot: usize, previous: Node, least: C) {
        let detours = self.slots[slot].detours;
        if least > detours.coming_from(previous) {
            self.set_detours(slot, Detours { head: previous, elsewhere: least, ..detours });
        }
    }

    /// Adds `run` to a path's runs.
    #[inline]
    pub(crate) fn extend(&self, runs: &mut Vec<Run>, run: Run) -> Result<(), Stop> {
        match runs.last_mut() {
            Some(last) if last.start + last.len == run.start && self.joins(run.start as usize) => {
                last.len += run.len;
                Ok(())
            }
            _ => runs.try_push(run),
        }
    }

    /// Lists the slots at `indices` of an accepted path whose start has the offset `cost`.
    pub(super) fn list_pieces(
        &self,
        path: usize,
        mut cost: C,
        indices: Range<u32>,
        pieces: &mut Vec<Piece<C>>,
    ) -> Result<(), Stop> {
        pieces.clear();
        let (mut index, mut previous) = (0, Node::NONE);
        for &run in self.paths.runs(path) {
            if index >= indices.end {
                break;
            }
            let (first, last) = (&self.slots[run.start as usize], &self.slots[run.last()]);
            let skipped = indices.start.saturating_sub(index);
            if skipped < run.len {
                let start = (run.start + skipped) as usize;
                pieces.try_push(Piece {
                    slots: start..(run.start + run.len.min(indices.end - index)) as usize,
                    index: index + skipped,
                    cost: cost + (self.slots[start].before - first.before),
                    previous: if skipped == 0 { previous } else { self.tail(start - 1) },
                })?;
            }
            cost += last.after - first.before;
            (index, previous) = (index + run.len, last.tail);
        }
        Ok(())
    }

    /// The cost of the path before `slot`.
    #[inline]
    pub(super) fn root_cost(&self, piece: &Piece<C>, slot: usize) -> C {
        piece.cost + (self.slots[slot].before - self.slots[piece.slots.start].before)
    }

    /// The least bound among the classes at some of a piece's slots. Infinite if all are empty.
    #[inline]
    pub(super) fn least_bound(&self, piece: &Piece<C>, mut slots: Range<usize>) -> C {
        let first = &self.slots[piece.slots.start];
        let mut least = C::INFINITE;
        if slots.start == piece.slots.start && slots.next().is_some() {
            least = first.detours.coming_from(piece.previous).saturating_add(piece.cost);
        }
        match least_of(&self.inner_bounds[slots]) {
            inner if inner == C::INFINITE => least,
            inner => least.min(inner - first.before + piece.cost),
        }
    }

    /// The first of a piece's slots from `from` on whose class has a bound of at most `cost`.
    #[inline]
    pub(super) fn first_due(&self, piece: &Piece<C>, mut from: usize, cost: C) -> Option<usize> {
        if piece.cost > cost {
            return None;
        }
        if from == piece.slots.start {
            if self.least_bound(piece, from..from + 1) <= cost {
                return Some(from);
            }
            from += 1;
        }
        let limit = (cost - piece.cost).saturating_add(self.slots[piece.slots.start].before);
        let inner = &self.inner_bounds[from..piece.slots.end];
        inner.iter().position(|&bound| bound <= limit).map(|offset| from + offset)
    }
}

/// The least of some bounds. Four comparisons at a time do not wait for each other.
#[inline]
fn least_of<C: Cost>(bounds: &[C]) -> C {
    let (fours, rest) = bounds.as_chunks::<4>();
    let least = rest.iter().copied().fold(C::INFINITE, C::min);
    fours.iter().fold(least, |least, &[a, b, c, d]| least.min(a.min(b).min(c.min(d))))
}
