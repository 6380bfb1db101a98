//! The cost of the cheapest matching walk to a target, from each node in each state of the automaton.
//!
//! It is an A* search back from the targets, over pairs that are made only as it reaches them. As in
//! the fast engine, its radius is a *horizon*, and a pair's moves are sorted into *exits*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Progress};
use crate::graph::{Cost, Distances, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index};
use crate::search::{EndTree, LowerBounds, Move, Scope};

/// The work of putting a pair into the heap and taking it out.
const HEAP_WORK: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Exit<C> {
    /// The move's weight plus the exact distance after it.
    pub(super) cost: C,
    pub(super) next: Move<C>,
    pub(super) progress: Progress,
}

/// The indices of a pair's exits, by cost and then by step, and one bound for all its other moves.
pub(super) type Exits<C> = (Range<u32>, C);

pub(super) struct ProductTree<C: Cost> {
    scope: Scope<C>,
    automaton: Arc<Automaton>,
    /// Plain distances from the sources, which steer the search.
    ahead: EndTree<C>,
    has_started: bool,
    /// The distances for each state of the automaton, once the search has come to that state.
    layers: Vec<Option<Box<Distances<C>>>>,
    heap: BinaryHeap<Reverse<(C, Node, Progress)>>,
    /// Every pair of every cheaper walk has its exact distance.
    pub(super) horizon: C,
    work: usize,
    /// The work up to which the tree is growing.
    planned: usize,
    /// Work spent since the last growth on what the next will make stale.
    pub(super) debt: usize,
    lists: FxHashMap<(Node, Progress), Exits<C>>,
    exits: Vec<Exit<C>>,
}

impl<C: Cost> ProductTree<C> {
    pub(super) fn new(scope: &Scope<C>, automaton: &Arc<Automaton>) -> Result<Self, Stop> {
        let mut layers = Vec::new();
        layers.try_reserve_exact(automaton.state_count() as usize)?;
        layers.resize_with(automaton.state_count() as usize, || None);
        Ok(Self {
            scope: scope.clone(),
            automaton: Arc::clone(automaton),
            ahead: EndTree::new(scope.with_ends(scope.sources.clone(), Vec::new()))?,
            has_started: false,
            layers,
            heap: BinaryHeap::new(),
            horizon: C::ZERO,
            work: 0,
            planned: 0,
            debt: 0,
            lists: FxHashMap::default(),
            exits: Vec::new(),
        })
    }

    fn start(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        self.ahead.grow_to(&self.scope, interrupt)?;
        // A path that must match is often far costlier than the plain shortest one.
        let ends = self.scope.targets.iter();
        let nearest = ends.map(|&(end, _)| self.ahead.distance(end)).min().unwrap_or(C::ZERO);
        self.ahead.grow_beyond(nearest.saturating_add(nearest), interrupt)?;
        let automaton = Arc::clone(&self.automaton);
        for index in 0..self.scope.targets.len() {
            let (target, offset) = self.scope.targets[index];
            automaton.accepting().try_for_each(|progress| self.offer(target, progress, offset))?;
        }
        self.has_started = true;
        Ok(())
    }

    #[inline]
    fn best_so_far(&self, node: Node, progress: Progress) -> C {
        self.layers[progress as usize].as_ref().map_or(C::INFINITE, |layer| layer.get(node))
    }

    #[inline]
    fn offer(&mut self, node: Node, progress: Progress, distance: C) -> Result<(), Stop> {
        if distance >= self.best_so_far(node, progress) {
            return Ok(());
        }
        let key = distance.saturating_add(self.ahead.distance(node));
        if key == C::INFINITE {
            return Ok(());
        }
        let layer = match &mut self.layers[progress as usize] {
            Some(layer) => layer,
            absent => absent.insert(Box::new(self.scope.metric.distances()?)),
        };
        layer.set(node, distance);
        self.work += HEAP_WORK;
        self.heap.try_push(Reverse((key, node, progress)))
    }

    /// Raises the horizon strictly above `cost`. If that takes any growth, all exits are made afresh.
    pub(super) fn grow_above(&mut self, cost: C, interrupt: &mut Interrupt) -> Result<(), Stop> {
        if !self.has_started {
            self.start(interrupt)?;
        }
        if self.horizon <= cost && self.work >= self.planned {
            // Growing by as much as it makes stale keeps all the work done again below its own.
            self.planned = self.work + self.work / 8 + std::mem::take(&mut self.debt);
            self.lists.clear();
            self.exits.clear();
        }
        let (metric, automaton) = (Arc::clone(&self.scope.metric), Arc::clone(&self.automaton));
        while self.horizon != C::INFINITE && (self.horizon <= cost || self.work < self.planned) {
            let before = self.work;
            if let Some(Reverse((key, node, progress))) = self.heap.pop()
                && let distance = self.best_so_far(node, progress)
                && key == distance + self.ahead.distance(node)
            {
                let (counts, states) = automaton.before(progress, metric.junction(node));
                for count in counts {
                    self.work += 1 + metric.backward().degree(node);
                    for arc in metric.backward().neighbours(node) {
                        if self.scope.is_passable(arc.node) && !self.scope.mask.avoids(arc.edge) {
                            for &state in
                                states(arc.edge).iter().filter(|&&it| automaton.is_inner(it))
                            {
                                self.offer(
                                    arc.node,
                                    count + u32::from(state),
                                    distance + arc.weight,
                                )?;
                            }
                        }
                    }
                }
            }
            self.horizon = self.heap.peek().map_or(C::INFINITE, |next| next.0.0);
            interrupt.tick(1 + self.work - before)?;
        }
        Ok(())
    }

    /// The exact distance from a passable node, or as the error a lower bound on it.
    #[inline]
    fn distance(&mut self, node: Node, progress: Progress) -> Result<C, C> {
        let (distance, ahead) = (self.best_so_far(node, progress), self.ahead.distance(node));
        if distance.saturating_add(ahead) < self.horizon {
            Ok(distance)
        } else if self.horizon == C::INFINITE {
            Err(C::INFINITE)
        } else {
            Err(self.horizon.saturating_sub(ahead))
        }
    }

    #[inline]
    pub(super) fn exit(&self, index: u32) -> Exit<C> {
        self.exits[index as usize]
    }

    /// The exits of a pair. The work of making them is added to `work`.
    pub(super) fn exits(
        &mut self,
        scope: &Scope<C>,
        (node, progress): (Node, Progress),
        work: &mut usize,
    ) -> Result<Exits<C>, Stop> {
        if let Some(list) = self.lists.get(&(node, progress)) {
            return Ok(list.clone());
        }
        let degree = scope.metric.forward.degree(node);
        self.exits.try_reserve(degree + 1)?;
        self.lists.try_reserve(1)?;
        let (start, mut beyond) = (next_index(&self.exits)?, C::INFINITE);
        let automaton = Arc::clone(&self.automaton);
        let step_to = automaton.steps_from(progress);
        scope.for_each_move(
            node,
            |_| true,
            |next| {
                let (head, edge) = (next.step.head(), next.step.edge());
                let after = match next.step {
                    Step::STOP => Some((progress, false)),
                    _ => step_to(edge, scope.metric.junction(head)),
                };
                let Some((progress, goes_on)) = after else { return };
                let rest = match next.is_last {
                    true if self.automaton.accepts(progress) => Ok(C::ZERO),
                    false if goes_on || scope.target_offset(head).is_some() => {
                        self.distance(head, progress)
                    }
                    _ => return,
                };
                match rest {
                    Ok(rest) => self.exits.push(Exit { cost: next.weight + rest, next, progress }),
                    Err(least) => beyond = beyond.min(least.saturating_add(next.weight)),
                }
            },
        );
        self.exits[start as usize..].sort_unstable_by_key(|exit| (exit.cost, exit.next.step));
        let list = (start..next_index(&self.exits)?, beyond);
        self.lists.insert((node, progress), list.clone());
        (*work, self.debt) = (*work + 4 + degree, self.debt + 4 + degree);
        Ok(list)
    }
}
