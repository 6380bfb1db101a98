//! The enumeration loop, which postpones every class until its bound is the least in the queue.
//!
//! The classes are Yen's and Lawler's (see `yen`). Bounding them by sidetracks off one shortest-path
//! tree, and searching a class only when its bound comes due, goes back to these:
//!
//! - Feng, "Finding k shortest simple paths in directed graphs: a node classification algorithm",
//!   Networks 64(1), 2014.
//! - Kurz and Mutzel, "A sidetrack-based algorithm for finding the k shortest simple paths in a
//!   directed graph", ISAAC 2016.
//! - Al Zoobi, Coudert and Nisse, "Finding the k shortest simple paths: time and space trade-offs",
//!   ACM Journal of Experimental Algorithmics, 2023.

use std::ops::Range;

use super::class::{ClassSearch, LoadedClass, OpenedClass, Outcome, Taken};
use super::order::{Lineage, Owner, Place};
use super::queue::{Entry, Queue, Task};
use super::root::Root;
use super::strands::{Piece, Strands};
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::Ceiling;
use crate::memory::{TryPush, next_index};
use crate::results::counters::Counters;
use crate::results::path_set::{PathSet, Run};
use crate::results::stream::PathStream;
use crate::search::Scope;

/// A longer range is halved before it is scanned, or opening all its classes would be quadratic.
const LONGEST_SCAN: u32 = 512;
/// Opening one of many classes in a row takes as long as going through this many runs.
const RUNS_PER_CLASS: usize = 8;
/// The work that one entry stands for, apart from its search.
const ENTRY_WORK: usize = 32;

pub(crate) struct Engine<'a, C: Cost> {
    scope: Scope<C>,
    /// The search is called about once for each class, so one compiled copy of the engine can serve
    /// them all.
    search: Box<dyn ClassSearch<C> + 'a>,
    ceiling: Ceiling<C>,
    /// The costs of the accepted paths.
    costs: Vec<C>,
    /// For each accepted path, the number of runs that splitting its ranges has gone through.
    split_work: Vec<usize>,
    strands: Strands<C>,
    lineage: Lineage,
    classes: Vec<OpenedClass<C>>,
    taken: Taken,
    queue: Queue<C>,
    /// The entry that was being worked on when the engine was stopped.
    unfinished: Option<Entry<C>>,
    root: Root,
    pieces: Vec<Piece<C>>,
    tail: Vec<Run>,
    runs: Vec<Run>,
    /// The number of runs and slots that have been looked at, and not yet reported.
    work: usize,
}

impl<'a, C: Cost> Engine<'a, C> {
    pub(crate) fn new(
        scope: Scope<C>,
        search: impl ClassSearch<C> + 'a,
        ceiling: Ceiling<C>,
    ) -> Result<Self, Stop> {
        Self::with_search(scope, Box::new(search), ceiling)
    }

    fn with_search(
        scope: Scope<C>,
        search: Box<dyn ClassSearch<C> + 'a>,
        ceiling: Ceiling<C>,
    ) -> Result<Self, Stop> {
        let mut engine = Self {
            strands: Strands::new(&scope.metric)?,
            scope,
            search,
            ceiling,
            costs: Vec::new(),
            split_work: Vec::new(),
            lineage: Lineage::new(),
            classes: Vec::new(),
            taken: Taken::default(),
            queue: Queue::new(),
            unfinished: None,
            root: Root::new(),
            pieces: Vec::new(),
            tail: Vec::new(),
            runs: Vec::new(),
            work: 0,
        };
        for index in 0..engine.scope.sources.len() {
            let (source, offset) = engine.scope.sources[index];
            let place = Place::root(engine.lineage.add_source(source)?, 0);
            engine.open(OpenedClass::new(source, source, offset, None), offset, place)?;
        }
        Ok(engine)
    }

    /// Accepts the next path in the contract's order, if there is one.
    ///
    /// Every path not yet accepted belongs to exactly one entry, and sorts no earlier than it.
    fn next_path(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        loop {
            let next = match self.unfinished {
                None => self.queue.pop(&self.lineage)?,
                _ => self.unfinished.take(),
            };
            let Some(entry) = next.filter(|entry| self.ceiling.allows(entry.cost)) else {
                self.unfinished = next;
                return Ok(false);
            };
            let outcome = match entry.task {
                Task::Range { end } => self.split(entry, end, interrupt).map(|()| false),
                Task::Class(index) => self.work_on(entry, index, interrupt),
            };
            let is_accepted = outcome.inspect_err(|_| _ = self.unfinished.get_or_insert(entry))?;
            if is_accepted {
                return Ok(true);
            }
            interrupt.tick(ENTRY_WORK + std::mem::take(&mut self.work))?;
        }
    }

    /// Accepts the class's best path if that is what the entry promised. Else requeues the class.
    fn work_on(
        &mut self,
        entry: Entry<C>,
        index: u32,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let Entry { cost, place, .. } = entry;
        let class = &mut self.classes[index as usize];
        self.work += self.root.load(
            &mut self.strands,
            self.lineage.path(place.owner),
            place.index,
            class.spur,
        )?;
        self.tail.clear();
        let outcome = if class.tail.is_empty() {
            let mut loaded = LoadedClass {
                class,
                root: &self.root,
                strands: &mut self.strands,
                best_cost: self.costs.first().copied(),
                last_cost: self.costs.last().copied(),
                index,
                taken: &self.taken,
            };
            self.search.resolve(&mut loaded, (cost, place.step), &mut self.tail, interrupt)?
        } else {
            self.tail = std::mem::take(&mut class.tail);
            Outcome::Best(cost)
        };
        let class = &mut self.classes[index as usize];
        let key = match outcome {
            Outcome::Best(best) => {
                let key = (best, Some(self.strands.step(self.tail[0].start as usize)));
                if key == (cost, place.step) {
                    return self.accept(entry, index).map(|()| true);
                }
                class.tail.try_reserve_exact(self.tail.len())?;
                class.tail.extend_from_slice(&self.tail);
                key
            }
            Outcome::Costlier(key) => key,
            Outcome::Empty => return Ok(false),
        };
        debug_assert!(key > (cost, place.step), "a bound was too high");
        let place = place.leaving_by(key.1, class.own_step);
        self.enqueue(Entry { cost: key.0, place, ..entry }).map(|()| false)
    }

    fn accept(&mut self, entry: Entry<C>, index: u32) -> Result<(), Stop> {
        let Entry { cost, place, .. } = entry;
        debug_assert!(
            self.costs.last() < Some(&cost)
                || self.costs.last() == Some(&cost) && self.lineage.follows_last(place),
            "a path sorted before its entry, or belonged to two"
        );
        debug_assert!(
            self.strands.turns.is_some() || !self.tail_meets_root(),
            "a path repeats a node"
        );
        self.runs.clear();
        self.runs.try_reserve(self.root.runs.len() + self.tail.len())?;
        self.runs.extend_from_slice(&self.root.runs);
        for &run in &self.tail {
            self.strands.extend(&mut self.runs, run)?;
        }
        let class = &mut self.classes[index as usize];
        self.taken.try_reserve(1)?;
        self.taken.extend(place.step.map(|step| (index, step)));
        class.has_given_paths = true;
        let owner = self.lineage.add_path(place)?;
        self.strands.paths.push_runs(self.scope.report(cost), class.start, &self.runs)?;
        self.ceiling.accept(&self.scope, cost);
        self.costs.try_push(cost)?;
        self.split_work.try_push(0)?;

        // This queues what is left of the class, and the new classes past the deviation, as Lawler
        // does.
        self.enqueue(entry)?;
        let len = self.runs.iter().map(|run| run.len).sum();
        self.enqueue_range(owner, place.index + 1..len)
    }

    /// Whether the tail meets the root anywhere but at the spur, which it leaves first.
    fn tail_meets_root(&self) -> bool {
        let rest = Run { start: self.tail[0].start + 1, len: self.tail[0].len - 1 };
        let runs = (rest.len > 0).then_some(&rest).into_iter().chain(&self.tail[1..]);
        runs.copied().any(|run| self.root.meets(&self.strands, run))
    }

    fn enqueue(&mut self, entry: Entry<C>) -> Result<(), Stop> {
        if self.ceiling.allows(entry.cost) { self.queue.push(entry, &self.lineage) } else { Ok(()) }
    }

    fn open(&mut self, class: OpenedClass<C>, cost: C, place: Place) -> Result<(), Stop> {
        let task = Task::Class(next_index(&self.classes)?);
        self.classes.try_push(class)?;
        self.enqueue(Entry { cost, place, task })
    }

    /// Lists the owner's slots at `indices` in `self.pieces`, and returns its index as a path.
    fn list_pieces(&mut self, owner: Owner, indices: Range<u32>) -> Result<usize, Stop> {
        let path = self.lineage.path(owner).expect("only paths have ranges");
        let offset = self.scope.source_offset(self.strands.paths.start(path)).unwrap_or(C::ZERO);
        self.work += self.strands.paths.runs(path).len() / 2 + indices.len() / 8;
        self.strands.list_pieces(path, offset, indices, &mut self.pieces)?;
        Ok(path)
    }

    fn enqueue_range(&mut self, owner: Owner, indices: Range<u32>) -> Result<(), Stop> {
        self.list_pieces(owner, indices.clone())?;
        let bounds =
            self.pieces.iter().map(|piece| self.strands.least_bound(piece, piece.slots.clone()));
        self.enqueue_bounded(owner, indices, bounds.min().unwrap_or(C::INFINITE))
    }

    fn enqueue_bounded(&mut self, owner: Owner, indices: Range<u32>, cost: C) -> Result<(), Stop> {
        let place = Place::root(owner, indices.start);
        self.enqueue(Entry { cost, place, task: Task::Range { end: indices.end } })
    }

    /// Opens those of a range's classes that are due, and requeues the stretches between them.
    fn split(&mut self, entry: Entry<C>, end: u32, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let Entry { cost, place: Place { owner, index: start, .. }, .. } = entry;
        if end - start > LONGEST_SCAN {
            let middle = start.midpoint(end);
            self.enqueue_range(owner, start..middle)?;
            return self.enqueue_range(owner, middle..end);
        }
        let path = self.list_pieces(owner, start..end)?;
        // Coming back to a path of many runs for each class can cost more than opening them all.
        self.split_work[path] += self.strands.paths.runs(path).len();
        let is_eager = self.split_work[path] > RUNS_PER_CLASS * end as usize;
        let due = if is_eager { C::INFINITE - C::ONE } else { cost };
        let pieces = std::mem::take(&mut self.pieces);
        let (mut stretch_start, mut stretch_bound) = (start, C::INFINITE);
        for piece in &pieces {
            let (mut bounded, mut scanned) = (piece.slots.start, piece.slots.start);
            while let Some(slot) = self.strands.first_due(piece, scanned, due) {
                if let Err(stop) = self.search.refresh(&mut self.strands, slot, cost, interrupt) {
                    // Only what is not queued again remains to be done.
                    let place = Place::root(owner, stretch_start);
                    self.unfinished = Some(Entry { place, ..entry });
                    return Err(stop);
                }
                scanned = slot + 1;
                if self.strands.least_bound(piece, slot..scanned) > due {
                    continue;
                }
                let index = piece.index + (slot - piece.slots.start) as u32;
                stretch_bound = stretch_bound.min(self.strands.least_bound(piece, bounded..slot));
                self.enqueue_bounded(owner, stretch_start..index, stretch_bound)?;
                let Self { strands, .. } = &self;
                let (root_cost, own) =
                    (strands.root_cost(piece, slot), (strands.step(slot), slot as u32));
                let class = OpenedClass::new(
                    strands.paths.start(path),
                    strands.tail(slot),
                    root_cost,
                    Some(own),
                );
                // What costs the same as its owner and was not accepted first sorts after it. So
                // the deepest of a path's tied classes comes first, and the others may never come.
                let step = class.own_step.filter(|_| cost == self.costs[path]);
                self.open(class, cost, Place::root(owner, index).leaving_by(step, step))?;
                (stretch_start, stretch_bound, bounded) = (index + 1, C::INFINITE, scanned);
            }
            stretch_bound =
                stretch_bound.min(self.strands.least_bound(piece, bounded..piece.slots.end));
        }
        self.pieces = pieces;
        self.enqueue_bounded(owner, stretch_start..end, stretch_bound)
    }
}

impl<C: Cost> PathStream for Engine<'_, C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        self.next_path(interrupt)
    }

    fn found(&self) -> &PathSet {
        &self.strands.paths
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.strands.paths
    }

    fn counters(&self) -> Counters {
        Counters { classes: self.classes.len(), ..self.search.counters() }
    }

    fn one_sided_work(&self, enough: usize) -> usize {
        // With several sources, a search from the targets would have to keep clear of each in turn.
        let ([(source, offset)], Some(&cost)) = (&self.scope.sources[..], self.costs.first())
        else {
            return 0;
        };
        // Such a search has nothing to do unless the source leads to an inner node, and is no
        // target itself.
        let has_search = self.scope.target_offset(*source).is_none()
            && self.scope.moves(*source).any(|first| !first.is_last);
        if has_search { self.search.size_within(cost - *offset, enough) } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loopless::Algorithm;
    use crate::loopless::fast::{Key, TreeSearch};
    use crate::loopless::tests::{random_case, seeds, spelled};
    use crate::search::ForwardSearch;

    /// Stops once before each `refresh`, which is where `split` can be interrupted.
    struct StopsInSplit {
        search: TreeSearch<u64, ForwardSearch<u64>>,
        has_stopped: bool,
    }

    impl ClassSearch<u64> for StopsInSplit {
        fn resolve(
            &mut self,
            loaded: &mut LoadedClass<u64>,
            key: Key<u64>,
            tail: &mut Vec<Run>,
            interrupt: &mut Interrupt,
        ) -> Result<Outcome<u64>, Stop> {
            self.search.resolve(loaded, key, tail, interrupt)
        }

        fn refresh(
            &mut self,
            strands: &mut Strands<u64>,
            slot: usize,
            cost: u64,
            interrupt: &mut Interrupt,
        ) -> Result<(), Stop> {
            self.has_stopped = !self.has_stopped;
            if self.has_stopped {
                return Err(Stop::Timeout);
            }
            self.search.refresh(strands, slot, cost, interrupt)
        }

        fn counters(&self) -> Counters {
            self.search.counters()
        }
    }

    #[test]
    fn a_split_that_is_interrupted_neither_loses_nor_repeats_a_class() {
        let mut stops = 0;
        for seed in seeds(300) {
            let case = random_case(&mut fastrand::Rng::with_seed(seed), 8);
            let scope = case.planner(Algorithm::Auto).scope(case.endpoints());
            let ceiling = Ceiling::new(&scope, &case.options);
            let potential = ForwardSearch::new(&scope).unwrap();
            let search = TreeSearch::new(scope.clone(), potential, ceiling).unwrap();
            let search = StopsInSplit { search, has_stopped: false };
            let mut engine = Engine::new(scope, search, ceiling).unwrap();
            while engine.advance_to(usize::MAX, &mut Interrupt::never()).is_err() {
                stops += 1;
                assert!(stops < 1000 * (seed + 100), "seed {seed}: no progress");
            }
            assert_eq!(spelled(engine.found()), case.brute_force(), "seed {seed}");
        }
        assert!(stops > 1000, "{stops}");
    }
}
