//! The class search for `pattern` and `min_hops`, which both engines share.
//!
//! It finds a class's first *walk* that matches, by label setting over pairs of a node and a state of
//! the automaton. The root's nodes are barred in every state, but the walk may still repeat a node of its
//! own. The search then gives the walk only up to the repeat, at the cost of the whole. The engine takes
//! that *stump* for a path, and so opens just the classes that leave the walk before the repeat. Its
//! caller must drop the stumps.

mod automaton;
mod tree;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use automaton::Automaton;
use automaton::Progress;
use rustc_hash::FxHashMap;
use tree::ProductTree;

use super::Limits;
use super::resource::Resources;
use crate::graph::{Cost, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::fast::{ClassSearch, Key, LoadedClass, Outcome};
use crate::loopless::solver::{Class, Solver};
use crate::memory::TryPush;
use crate::results::counters::Counters;
use crate::results::path_set::Run;
use crate::search::{LabelQueue, LabelTree, Move, START, Scope, Trail};

/// The work of making a label, queueing it and taking it out.
const LABEL_WORK: usize = 16;

#[derive(Clone)]
struct Walk<C> {
    node: Node,
    progress: Progress,
    cost: C,
    /// The exits of its parent, from the one that it takes on.
    exits: Range<u32>,
    /// The label that was settled at the same pair before it, or `START`.
    rival: u32,
}

enum Found<C> {
    /// The class's first walk, up to any repeat, and its whole cost. Each move comes with a bound on
    /// the cost from its tail on without it.
    Walk(C, Vec<(Move<C>, C)>),
    AtLeast(C),
    Empty,
}

pub(crate) struct Matching<C: Cost> {
    scope: Scope<C>,
    automaton: Arc<Automaton>,
    /// The resources are absent if no path can meet the limits.
    resources: Option<Arc<Resources>>,
    tree: ProductTree<C>,
    /// The root: its nodes, or on a graph of turns its trail.
    on_root: NodeMap<u32>,
    trail: Option<Trail<C>>,
    labels: LabelTree<Step, Walk<C>>,
    /// For each label in turn, a row of what it has left of the resources.
    rows: Vec<u64>,
    queue: LabelQueue<C>,
    /// For each pair of a node and a state, the label that was last settled there.
    settled: FxHashMap<(Node, Progress), u32>,
    /// The least bound on all the moves that are not exits.
    beyond: C,
    /// Whether a search was stopped, and must go on.
    is_searching: bool,
    /// For the textbook engine, the bound on the present class.
    bound: C,
    work: usize,
}

impl<C: Cost> Matching<C> {
    /// Sets the search up, and does no searching yet.
    pub(crate) fn new(
        scope: &Scope<C>,
        automaton: &Arc<Automaton>,
        limits: Option<&Limits>,
    ) -> Result<Self, Stop> {
        Ok(Self {
            scope: scope.clone(),
            automaton: Arc::clone(automaton),
            resources: limits.map_or(Some(Arc::default()), |limits| limits.resources.clone()),
            tree: ProductTree::new(scope, automaton)?,
            on_root: scope.metric.indices()?,
            trail: Trail::on(&scope.metric),
            labels: LabelTree::new(),
            rows: Vec::new(),
            queue: LabelQueue::new(),
            settled: FxHashMap::default(),
            beyond: C::INFINITE,
            is_searching: false,
            bound: C::ZERO,
            work: 0,
        })
    }

    /// Looks for the first walk of a class, which has none cheaper than `least`, up to the cost `most`.
    fn search(
        &mut self,
        class: (Node, impl Iterator<Item = Step>, C),
        is_taken: &dyn Fn(Step) -> bool,
        (least, most): (C, C),
        interrupt: &mut Interrupt,
    ) -> Result<Found<C>, Stop> {
        let Some(resources) = self.resources.clone() else { return Ok(Found::Empty) };
        if !self.is_searching {
            self.tree.grow_above(least, interrupt)?;
            self.load(class, &resources)?;
            self.expand(START, is_taken, &resources)?;
            self.is_searching = true;
        }
        let most = most.min(self.tree.horizon - C::ONE);
        let found = loop {
            self.tree.debt += self.work / 2;
            interrupt.tick(std::mem::take(&mut self.work))?;
            let Some((key, label)) = self.queue.pop(&self.labels) else {
                break if self.beyond == C::INFINITE {
                    Found::Empty
                } else {
                    Found::AtLeast(self.beyond)
                };
            };
            let (parent, mut exits) =
                (self.labels.get(label).parent, self.labels.get(label).data.exits.clone());
            if key > most {
                break Found::AtLeast(key.min(self.beyond));
            } else if exits.next().is_some_and(|exit| self.tree.exit(exit).next.is_last) {
                break Found::Walk(key, self.spelled(label)?);
            }
            self.queue_first(parent, exits, is_taken, &resources)?;
            if self.settle(label, &resources)? {
                self.expand(label, is_taken, &resources)?;
            }
        };
        self.is_searching = false;
        Ok(found)
    }

    /// Makes the root's end the only label. The root is a prefix of a walk that matches.
    fn load(
        &mut self,
        (start, steps, cost): (Node, impl Iterator<Item = Step>, C),
        resources: &Resources,
    ) -> Result<(), Stop> {
        let metric = &self.scope.metric;
        let (mut node, mut progress) = (start, self.automaton.start(metric.junction(start)));
        self.rows.clone_from(&resources.limits);
        self.on_root.clear();
        self.on_root.set(start, 1);
        self.trail.iter_mut().try_for_each(|trail| trail.restart(start))?;
        for step in steps {
            node = step.head();
            let after = self.automaton.after(progress, step.edge(), metric.junction(node));
            progress = after.expect("a root is the beginning of a match");
            resources.spend(&mut self.rows, step.edge());
            self.on_root.set(node, 1);
            self.trail.iter_mut().try_for_each(|trail| trail.push(step))?;
            self.work += 2;
        }
        self.queue.clear();
        // Clearing a table takes as long as its capacity, which one long search can make huge.
        self.settled = FxHashMap::default();
        self.beyond = C::INFINITE;
        self.labels.restart(Step::STOP, Walk { node, progress, cost, exits: 0..0, rival: START })
    }

    fn row(label: u32, resources: &Resources) -> Range<usize> {
        let (label, words) = (label as usize, resources.limits.len());
        label * words..(label + 1) * words
    }

    /// Returns false if an earlier label at the same pair has at least as much left of everything.
    fn settle(&mut self, label: u32, resources: &Resources) -> Result<bool, Stop> {
        let Walk { node, progress, .. } = self.labels.get(label).data;
        let last = self.settled.get(&(node, progress)).copied().unwrap_or(START);
        let (own, mut rival) = (&self.rows[Self::row(label, resources)], last);
        while rival != START {
            if resources.covers(&self.rows[Self::row(rival, resources)], own) {
                return Ok(false);
            }
            (rival, self.work) = (self.labels.get(rival).data.rival, self.work + 1);
        }
        self.labels.data_mut(label).rival = last;
        self.settled.try_reserve(1)?;
        self.settled.insert((node, progress), label);
        Ok(true)
    }

    fn expand(
        &mut self,
        label: u32,
        is_taken: &dyn Fn(Step) -> bool,
        resources: &Resources,
    ) -> Result<(), Stop> {
        let Walk { node, progress, cost, .. } = self.labels.get(label).data;
        let (exits, beyond) = self.tree.exits(&self.scope, (node, progress), &mut self.work)?;
        // The root's cost is no less than the tree takes it to be, so this is beyond the horizon.
        self.beyond = self.beyond.min(beyond.saturating_add(cost));
        self.queue_first(label, exits, is_taken, resources)
    }

    /// Queues the first of a label's `exits` that is allowed. The others sort after it, and so can wait.
    fn queue_first(
        &mut self,
        parent: u32,
        exits: Range<u32>,
        is_taken: &dyn Fn(Step) -> bool,
        resources: &Resources,
    ) -> Result<(), Stop> {
        let Walk { node: from, cost, .. } = self.labels.get(parent).data;
        let (root_cost, end) = (self.labels.get(START).data.cost, self.rows.len());
        self.rows.try_reserve(resources.limits.len())?;
        for index in exits.clone() {
            self.work += 1;
            let exit = self.tree.exit(index);
            let (step, arrival) = (exit.next.step, cost + exit.next.weight);
            let is_barred = match &self.trail {
                Some(trail) => trail.bars(from, step, trail.tip().1 + (arrival - root_cost)),
                None => step != Step::STOP && self.on_root.get(step.head()) != 0,
            };
            if is_barred || parent == START && is_taken(step) {
                continue;
            }
            self.rows.extend_from_within(Self::row(parent, resources));
            if step == Step::STOP || resources.spend(&mut self.rows[end..], step.edge()) {
                let (node, progress, exits) = (step.head(), exit.progress, index..exits.end);
                let walk = Walk { node, progress, cost: arrival, exits, rival: START };
                let label = self.labels.extend(parent, step, walk)?;
                self.work += LABEL_WORK;
                return self.queue.push(cost + exit.cost, label, &self.labels);
            }
            self.rows.truncate(end);
        }
        Ok(())
    }

    /// The moves of a finished walk, as `Found::Walk` has them.
    fn spelled(&mut self, last: u32) -> Result<Vec<(Move<C>, C)>, Stop> {
        let mut line = Vec::new();
        for label in self.labels.back_from(last) {
            line.try_push((label.parent, label.data.exits.start))?;
        }
        line.reverse();
        let mut steps = line.iter().map(|&(_, exit)| self.tree.exit(exit).next.step);
        let repeat = match &mut self.trail {
            Some(trail) => {
                let own = trail.len();
                trail.first_chord(steps)?.map(|(_, end)| end - own - 1)
            }
            None => steps.position(|step| {
                step != Step::STOP && {
                    let is_met = self.on_root.get(step.head()) != 0;
                    self.on_root.set(step.head(), 1);
                    is_met
                }
            }),
        };
        line.truncate(repeat.map_or(line.len(), |index| index + 1));
        let mut moves = Vec::new();
        for &(parent, exit) in &line {
            let tail = self.labels.get(parent);
            let previous = self.labels.get(tail.parent).data.node;
            let (pair, own) = ((tail.data.node, tail.data.progress), self.tree.exit(exit).next);
            let (exits, beyond) = self.tree.exits(&self.scope, pair, &mut self.work)?;
            let mut others = exits.map(|index| self.tree.exit(index));
            let other =
                others.find(|exit| exit.next.step != own.step && exit.next.step.head() != previous);
            moves.try_push((own, other.map_or(beyond, |exit| exit.cost.min(beyond))))?;
        }
        if let Some((&(parent, _), (end, _))) = line.last().zip(moves.last_mut()) {
            let weight = self.labels.get(last).data.cost - self.labels.get(parent).data.cost;
            *end = Move { weight, is_last: true, ..*end };
        }
        self.work += 4 * moves.len();
        Ok(moves)
    }
}

impl<C: Cost> Solver<C> for Matching<C> {
    fn solve(
        &mut self,
        class: &Class<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Move<C>>>, Stop> {
        let tail = loop {
            let root = (class.start, class.root.iter().copied(), class.cost);
            match self.search(root, class.is_taken, (self.bound, class.most), interrupt)? {
                Found::Walk(_, moves) => {
                    break Some(moves.into_iter().map(|(next, _)| next).collect());
                }
                Found::AtLeast(bound) if bound <= class.most => self.bound = bound,
                Found::AtLeast(_) | Found::Empty => break None,
            }
        };
        self.bound = C::ZERO;
        Ok(tail)
    }
}

impl<C: Cost> ClassSearch<C> for Matching<C> {
    fn resolve(
        &mut self,
        loaded: &mut LoadedClass<C>,
        (cost, _): Key<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Outcome<C>, Stop> {
        let slots = loaded.root.runs.iter().flat_map(|run| run.range());
        let steps = slots.map(|slot| loaded.strands.step(slot));
        let root = (loaded.class.start, steps, loaded.class.root_cost);
        // As in a repair, it looks a quarter beyond the class's slack over the first walk.
        let most = loaded.best_cost.map_or(C::INFINITE, |best| cost + ((cost - best) >> 2));
        Ok(match self.search(root, &|step| loaded.is_taken(step), (cost, most), interrupt)? {
            Found::Walk(cost, moves) => {
                // The walk gets slots of its own, as their detours depend on its progress.
                loaded.lay(moves, tail)?;
                Outcome::Best(cost)
            }
            Found::AtLeast(bound) => Outcome::Costlier((bound, None)),
            Found::Empty => Outcome::Empty,
        })
    }

    fn counters(&self) -> Counters {
        Counters::default()
    }
}
