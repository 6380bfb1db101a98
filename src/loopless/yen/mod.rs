//! The textbook engine: Yen's algorithm with Lawler's refinement.
//!
//! The paths not yet accepted split into classes, one for each prefix of an accepted path. A heap
//! holds each class's best path, so its minimum is the next path. The time is O(k L (m + n) log n).
//!
//! | Term | Meaning |
//! | --- | --- |
//! | n, m, k, L | The numbers of nodes, of arcs, of paths wanted, and of edges on a path |
//! | root | A prefix of an accepted path |
//! | spur | The last node of a root |
//! | taken step | A step from the spur by which an accepted path with that root goes on |
//! | class | The loopless paths that start with a root, and leave its spur by a step not taken |
//! | deviation | The index of the spur from which a path was found |
//!
//! ```text
//!      1       1       1          accepted        root    taken   best of the class
//!  s ----> a ----> b ----> t      s a b t (3)     s       a       s c t (5)
//!  |       |               ^                      s a     b       s a c t (4)
//!  |       | 1             |                      s a b   t       none
//!  |   3   v       2       |      s a c t (4)     s a     b, c    none
//!  +-----> c --------------+                      s a c   t       none
//! ```
//!
//! The second path deviates at `a`, so the class of the root `s` is as it was, and is not searched
//! again. That is Lawler's saving. Its best path, `s c t`, is still in the heap and comes third.
//!
//! - Yen, "Finding the k shortest loopless paths in a network", Management Science 17(11), 1971.
//! - Lawler, "A procedure for computing the k best solutions to discrete optimization problems and
//!   its application to the shortest path problem", Management Science 18(7), 1972.

mod descent;
mod guided_search;
mod spur_search;
mod trie;
mod turn_search;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

pub(crate) use guided_search::GuidedSearch;
pub(crate) use spur_search::SpurSearch;
use trie::{Prefix, Trie};
pub(crate) use turn_search::TurnSearch;

use super::Ceiling;
use super::solver::{Class, Solver};
use crate::graph::{Cost, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::search::{Move, Scope};

/// The work of entering one step of a path in the trie, the answer and the root.
const ACCEPTED_STEP_WORK: usize = 3;

/// A path that may be next. The derived order is the contract's, as the first three fields tell any
/// two paths apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<C> {
    cost: C,
    /// An index into the scope's sources.
    source: usize,
    steps: Vec<Step>,
    /// The cost of the first `i` steps, for each `i` from 0.
    costs: Vec<C>,
    /// The index at which it leaves the path that it was found from.
    deviation: usize,
}

/// A path whose classes are still to be searched.
struct Parent<C> {
    path: Candidate<C>,
    /// The trie's name for the first `i` steps, for each `i` from 0.
    prefixes: Vec<Prefix>,
    spurs: Range<usize>,
}

pub(crate) struct Yen<C: Cost> {
    scope: Scope<C>,
    solver: Box<dyn Solver<C>>,
    ceiling: Ceiling<C>,
    /// The most paths that will be asked for.
    wanted: usize,
    accepted: PathSet,
    trie: Trie,
    parents: Vec<Parent<C>>,
    /// One more than each node's index on the last of `parents`.
    indices: NodeMap<u32>,
    candidates: BinaryHeap<Reverse<Candidate<C>>>,
    counters: Counters,
}

impl<C: Cost> Yen<C> {
    pub(crate) fn new(
        scope: Scope<C>,
        solver: Box<dyn Solver<C>>,
        ceiling: Ceiling<C>,
        wanted: usize,
    ) -> Result<Self, Stop> {
        let bare_source = |(source, &(_, cost))| Parent {
            path: Candidate { cost, source, steps: Vec::new(), costs: vec![cost], deviation: 0 },
            prefixes: vec![Trie::start(source)],
            spurs: 0..1,
        };
        Ok(Self {
            parents: scope.sources.iter().enumerate().map(bare_source).collect(),
            trie: Trie::new(scope.sources.len()),
            indices: scope.metric.indices()?,
            accepted: PathSet::default(),
            candidates: BinaryHeap::new(),
            counters: Counters::default(),
            scope,
            solver,
            ceiling,
            wanted,
        })
    }

    /// Puts the best path of each class that has not been searched into the heap.
    fn search_classes(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        while let Some(Parent { path, prefixes, spurs }) = self.parents.last_mut() {
            let start = self.scope.sources[path.source].0;
            if self.indices.touched().is_empty() {
                let heads = path.steps.iter().map(|step| step.head());
                let nodes = std::iter::once(start).chain(heads).take(spurs.end);
                nodes.zip(1..).for_each(|(node, index)| self.indices.set(node, index));
            }
            while spurs.start < spurs.end {
                let spur = spurs.start;
                let left = self.wanted.saturating_sub(self.accepted.len());
                let class = Class {
                    most: cost_at_rank(&self.candidates, left).min(self.ceiling.most()),
                    start,
                    root: &path.steps[..spur],
                    cost: path.costs[spur],
                    is_on_root: &|node: Node| {
                        (1..=spur + 1).contains(&(self.indices.get(node) as usize))
                    },
                    is_taken: &|step| self.trie.is_taken(prefixes[spur], step),
                };
                let mut work = 0;
                if let Some(tail) = self.solver.solve(&class, interrupt)? {
                    work = (spur + tail.len()) / 4;
                    debug_assert!(class.is_open(tail[0].step), "a path is outside its class");
                    let candidate = path.branch(spur, &tail)?;
                    debug_assert!(candidate > *path, "a class has a path before its parent");
                    self.candidates.try_push(Reverse(candidate))?;
                    keep_best(&mut self.candidates, left);
                }
                self.counters.classes += 1;
                spurs.start += 1;
                interrupt.tick(work)?;
            }
            let work = ACCEPTED_STEP_WORK * path.steps.len();
            self.indices.clear();
            self.parents.pop();
            interrupt.tick(work)?;
        }
        Ok(())
    }

    fn accept(&mut self, path: Candidate<C>) -> Result<(), Stop> {
        let start = self.scope.sources[path.source].0;
        self.accepted.push(self.scope.report(path.cost), start, path.steps.iter().copied())?;
        if self.accepted.len() == self.wanted {
            self.candidates.clear();
            return Ok(());
        }
        let mut prefixes = Vec::new();
        prefixes.try_reserve_exact(path.steps.len())?;
        let mut prefix = Trie::start(path.source);
        for &step in &path.steps {
            prefixes.push(prefix);
            prefix = self.trie.take(prefix, step)?;
        }
        self.ceiling.accept(&self.scope, path.cost);
        // As Lawler saw, the classes before the deviation have not changed, and are in the heap
        // already.
        let spurs = path.deviation..path.steps.len();
        self.parents.try_push(Parent { path, prefixes, spurs })
    }
}

impl<C: Cost> PathStream for Yen<C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        self.search_classes(interrupt)?;
        match self.candidates.pop() {
            Some(Reverse(path)) if self.ceiling.allows(path.cost) => {
                self.accept(path).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    fn found(&self) -> &PathSet {
        &self.accepted
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.accepted
    }

    fn counters(&self) -> Counters {
        self.counters
    }
}

impl<C: Cost> Candidate<C> {
    /// This path up to `spur`, and then `tail`.
    fn branch(&self, spur: usize, tail: &[Move<C>]) -> Result<Self, Stop> {
        let (mut steps, mut costs) = (Vec::new(), Vec::new());
        steps.try_reserve_exact(spur + tail.len())?;
        costs.try_reserve_exact(spur + tail.len() + 1)?;
        steps.extend_from_slice(&self.steps[..spur]);
        costs.extend_from_slice(&self.costs[..=spur]);
        let mut cost = self.costs[spur];
        for next in tail {
            cost += next.weight;
            steps.push(next.step);
            costs.push(cost);
        }
        Ok(Self { cost, source: self.source, steps, costs, deviation: spur })
    }
}

/// The cost of the candidate that is `rank`-th from the best, where that is quick to find. Else infinite.
fn cost_at_rank<C: Cost>(candidates: &BinaryHeap<Reverse<Candidate<C>>>, rank: usize) -> C {
    const FEW: usize = 16;
    if !(rank.max(1)..=FEW).contains(&candidates.len()) {
        return C::INFINITE;
    }
    let costs = || candidates.iter().map(|candidate| candidate.0.cost);
    let is_late_enough = |&cost: &C| costs().filter(|&other| other <= cost).count() >= rank;
    costs().filter(is_late_enough).min().unwrap_or(C::INFINITE)
}

/// Drops what can never be asked for. Doing so only at twice the count spreads the work.
fn keep_best<T: Ord>(heap: &mut BinaryHeap<Reverse<T>>, count: usize) {
    if heap.len() / 2 > count {
        *heap = std::iter::from_fn(|| heap.pop()).take(count).collect();
    }
}
