//! An opened class, and what the enumeration asks of the search that solves classes.

use rustc_hash::FxHashSet;

use super::root::Root;
use super::strands::{Detours, Strands};
use crate::graph::{Cost, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::results::counters::Counters;
use crate::results::path_set::Run;
use crate::search::Move;

/// The paths that start with a root, and leave its last node, the spur, by a step not yet taken.
pub(crate) struct OpenedClass<C> {
    pub(crate) start: Node,
    pub(crate) spur: Node,
    /// The root's cost, with its start's offset.
    pub(crate) root_cost: C,
    /// The step that the class's owner takes from the spur. The steps taken since are in `Taken`.
    pub(super) own_step: Option<Step>,
    /// The slot that holds that step, if there is one.
    pub(super) own_slot: u32,
    pub(super) has_given_paths: bool,
    /// The search keeps here a list of the spur's moves, and how far into that list nothing is
    /// open.
    pub(crate) cursor: (u32, u32),
    /// The rest of the class's best path once that is known, and until then nothing.
    pub(super) tail: Vec<Run>,
}

impl<C> OpenedClass<C> {
    pub(super) fn new(start: Node, spur: Node, root_cost: C, own: Option<(Step, u32)>) -> Self {
        let (own_step, own_slot) = (own.map(|(step, _)| step), own.map_or(0, |(_, slot)| slot));
        let (cursor, tail) = ((0, 0), Vec::new());
        Self { start, spur, root_cost, own_step, own_slot, has_given_paths: false, cursor, tail }
    }
}

/// The first steps of the paths that each class has given, by the class's index.
pub(super) type Taken = FxHashSet<(u32, Step)>;

/// A cost, and the step out of the spur if that is known. Unknown sorts first.
pub(crate) type Key<C> = (C, Option<Step>);

/// A class with its root loaded.
pub(crate) struct LoadedClass<'a, C: Cost> {
    pub(crate) class: &'a mut OpenedClass<C>,
    pub(crate) root: &'a Root,
    pub(crate) strands: &'a mut Strands<C>,
    /// The cost of the first accepted path.
    pub(crate) best_cost: Option<C>,
    /// The cost of the last accepted path.
    pub(super) last_cost: Option<C>,
    pub(super) index: u32,
    pub(super) taken: &'a Taken,
}

impl<C: Cost> LoadedClass<'_, C> {
    /// Whether a node is on the root. On a graph of turns, this asks that of its junction.
    #[inline]
    pub(super) fn is_on_root(&self, node: Node) -> bool {
        self.root.contains(self.strands, node)
    }

    /// Whether the root keeps every path of the class, and of all that come of it, off `node`.
    #[inline]
    pub(super) fn excludes(&self, node: Node) -> bool {
        match self.deadlines() {
            Some(deadlines) => node != Node::NONE && deadlines.exclude(self.class.start, node),
            None => self.is_on_root(node),
        }
    }

    /// The root's node, if any, that keeps a path from taking `step` out of `tail` to arrive at this cost.
    #[inline]
    pub(super) fn barrier(&self, tail: Node, step: Step, arrival: C) -> Option<Node> {
        match self.deadlines() {
            Some(deadlines) => deadlines.barrier(self.class.start, tail, step, arrival),
            None => self.is_on_root(step.head()).then_some(step.head()),
        }
    }

    /// The root's node before the spur, or `Node::NONE`.
    pub(super) fn previous(&self) -> Node {
        self.root.runs.last().map_or(Node::NONE, |run| self.strands.tail(run.last()))
    }

    #[inline]
    pub(crate) fn is_taken(&self, step: Step) -> bool {
        self.class.own_step == Some(step)
            || self.class.has_given_paths && self.taken.contains(&(self.index, step))
    }

    /// Gives the moves from the spur on slots of their own, and adds those to `tail`. Each move comes
    /// with a bound on the cost from its tail on without it.
    pub(crate) fn lay(
        &mut self,
        moves: impl IntoIterator<Item = (Move<C>, C)>,
        tail: &mut Vec<Run>,
    ) -> Result<(), Stop> {
        let mut node = self.class.spur;
        for (next, detour) in moves {
            let detours = Detours { best: detour, head: Node::NONE, elsewhere: detour };
            let start = self.strands.push(node, next, detours)?;
            self.strands.extend(tail, Run { start, len: 1 })?;
            node = next.step.head();
        }
        Ok(())
    }

    /// Whether a path of the class may leave the spur this way.
    #[inline]
    pub(crate) fn is_open(&self, step: Step) -> bool {
        !self.is_taken(step)
            && match self.deadlines() {
                Some(deadlines) => !deadlines.bars_first(self.class.start, step),
                None => !self.is_on_root(step.head()),
            }
    }
}

pub(crate) enum Outcome<C> {
    /// The class's first path in the contract's order has this cost, and is now in `tail`.
    Best(C),
    /// A bound on the class that is above the key that it was given.
    Costlier(Key<C>),
    Empty,
}

/// The part of the engine that varies: how classes are bounded and solved.
///
/// After a `Stop`, the next call is the same call, and should go on where this one left off.
pub(crate) trait ClassSearch<C: Cost>: Send {
    /// Works on a class none of whose paths sorts before `key`, the least key in the queue.
    fn resolve(
        &mut self,
        loaded: &mut LoadedClass<C>,
        key: Key<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Outcome<C>, Stop>;

    /// Raises a slot's detours if it can, as they would otherwise open a class at `cost`.
    fn refresh(
        &mut self,
        _strands: &mut Strands<C>,
        _slot: usize,
        _cost: C,
        _interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        Ok(())
    }

    fn counters(&self) -> Counters;

    /// The nodes and arcs known to be within `distance` of the targets, counted until above `enough`.
    fn size_within(&self, _distance: C, _enough: usize) -> usize {
        0
    }
}

impl<C: Cost, S: ClassSearch<C>> ClassSearch<C> for &mut S {
    fn resolve(
        &mut self,
        loaded: &mut LoadedClass<C>,
        key: Key<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Outcome<C>, Stop> {
        S::resolve(self, loaded, key, tail, interrupt)
    }

    fn refresh(
        &mut self,
        strands: &mut Strands<C>,
        slot: usize,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        S::refresh(self, strands, slot, cost, interrupt)
    }

    fn counters(&self) -> Counters {
        S::counters(self)
    }

    fn size_within(&self, distance: C, enough: usize) -> usize {
        S::size_within(self, distance, enough)
    }
}
