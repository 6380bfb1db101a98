//! The first path of a class among those at a given cost, below which the class has none.
//!
//! It searches depth-first over the moves that keep to that cost, smallest first, entering each
//! node once and never the root. That finds the smallest path even through cycles of weight zero.
//!
//! On a graph of turns, that path may have a chord that saves nothing. The search is then made again
//! *strictly*: a state may be entered only from the first that has a move to it at that cost.

use std::ops::Range;

use super::class::LoadedClass;
use super::deadlines::may_have_chord;
use super::root::Root;
use super::routes::Routes;
use crate::graph::{Cost, Distances, Metric, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index};
use crate::results::path_set::Run;
use crate::search::{Move, Potential};

const ENTERED: u32 = 1;

/// A node on the path so far.
struct Frame<C> {
    node: Node,
    cost: C,
    /// The exits still to try. The first of them is the one that the path takes now.
    untried: Range<u32>,
    /// With slack, exits of different costs qualify, so they are sorted by step in `choices`, and
    /// `untried` indexes that. Without, the cheapest exits are in that order already.
    has_slack: bool,
    /// The exit by which the tree's own route failed from here.
    failed_exit: Option<u32>,
}

impl<C: Cost> Frame<C> {
    /// Whether the root allows this move, and it is no detour by the `repaired` distances.
    #[inline]
    fn may_take(
        &self,
        next: Move<C>,
        loaded: &LoadedClass<C>,
        repaired: Option<&Distances<C>>,
    ) -> bool {
        let cost = self.cost + next.weight;
        loaded.barrier(self.node, next.step, cost).is_none()
            && (next.is_last || repaired.is_none_or(|best| cost <= best.get(next.step.head())))
    }
}

pub(super) struct Descent<C: Cost> {
    goal: C,
    frames: Vec<Frame<C>>,
    choices: Vec<u32>,
    /// Each node has `ENTERED`, or in a strict search one more than the number of frames that
    /// reserved it.
    entered: NodeMap<u32>,
    is_strict: bool,
    /// The spur's exits, from the first that is open.
    first_exits: Range<u32>,
    scratch: Root,
    route: Vec<Run>,
    /// The number of exits that have been looked at.
    pub(super) work: usize,
}

impl<C: Cost> Descent<C> {
    pub(super) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self {
            goal: C::ZERO,
            frames: Vec::new(),
            choices: Vec::new(),
            entered: metric.indices()?,
            is_strict: false,
            first_exits: 0..0,
            scratch: Root::new(),
            route: Vec::new(),
            work: 0,
        })
    }

    pub(super) fn goal(&self) -> C {
        self.goal
    }

    /// Whether the last descent was made again, for fear of a chord.
    pub(super) fn was_strict(&self) -> bool {
        self.is_strict
    }

    /// Whether the last descent went beyond its first try.
    pub(super) fn has_backtracked(&self) -> bool {
        !self.entered.touched().is_empty()
    }

    /// `exits` are the spur's, from the first that is open.
    pub(super) fn start(
        &mut self,
        loaded: &LoadedClass<C>,
        routes: &Routes<C, impl Potential<C>>,
        exits: Range<u32>,
        goal: C,
    ) -> Result<(), Stop> {
        (self.goal, self.work, self.first_exits, self.is_strict) = (goal, 0, exits, false);
        self.restart(loaded, routes)
    }

    fn restart(
        &mut self,
        loaded: &LoadedClass<C>,
        routes: &Routes<C, impl Potential<C>>,
    ) -> Result<(), Stop> {
        self.frames.clear();
        self.choices.clear();
        self.entered.clear();
        self.enter(routes, loaded.class.spur, loaded.class.root_cost, self.first_exits.clone())
    }

    /// Keeps later frames from the states that the last one leads to as cheaply as any can.
    fn reserve(
        &mut self,
        loaded: &LoadedClass<C>,
        routes: &Routes<C, impl Potential<C>>,
        exits: Range<u32>,
        repaired: Option<&Distances<C>>,
    ) {
        let Some(frame) = self.frames.last() else { return };
        let exits = exits.map(|index| routes.exits.get(index));
        for exit in exits.take_while(|exit| frame.cost + exit.cost <= self.goal) {
            let head = exit.next.step.head();
            if head != Node::NONE
                && self.entered.get(head) == 0
                && frame.may_take(exit.next, loaded, repaired)
            {
                self.entered.set(head, self.frames.len() as u32 + 1);
            }
        }
    }

    /// Whether the last frame may not lead to `head`, as another has done so or will.
    fn is_spoken_for(&self, head: Node) -> bool {
        let mark = self.entered.get(head);
        mark != 0 && mark as usize != self.frames.len() + 1
    }

    fn enter(
        &mut self,
        routes: &Routes<C, impl Potential<C>>,
        node: Node,
        cost: C,
        mut untried: Range<u32>,
    ) -> Result<(), Stop> {
        let total = |index: u32| cost + routes.exits.get(index).cost;
        let has_slack = total(untried.start) < self.goal;
        let failed_exit = (!has_slack && !self.frames.is_empty()).then_some(untried.start);
        if has_slack {
            let start = next_index(&self.choices)?;
            for index in untried.take_while(|&index| total(index) <= self.goal) {
                self.choices.try_push(index)?;
            }
            let step = |index| routes.exits.get(index).next.step;
            sort_by_step(&mut self.choices[start as usize..], &step);
            untried = start..next_index(&self.choices)?;
        }
        self.frames.try_push(Frame { node, cost, untried, has_slack, failed_exit })
    }

    fn current_exit(&self, frame: &Frame<C>) -> Option<u32> {
        let index = frame.untried.clone().next()?;
        Some(if frame.has_slack { self.choices[index as usize] } else { index })
    }

    /// Puts the path into `tail`, and returns whether there is one.
    ///
    /// Where the goal is above the tree's bound, `repaired` must be the distances of the repair
    /// that found it. They keep the search from entering a node by a detour.
    pub(super) fn run(
        &mut self,
        loaded: &mut LoadedClass<C>,
        routes: &mut Routes<C, impl Potential<C>>,
        repaired: Option<&Distances<C>>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        while let Some(frame) = self.frames.last() {
            interrupt.tick(2 + self.route.drain(..).len())?;
            self.work += 1;
            let next_exit = self.current_exit(frame).map(|index| (index, routes.exits.get(index)));
            let Some((index, exit)) =
                next_exit.filter(|(_, exit)| frame.cost + exit.cost <= self.goal)
            else {
                self.frames.pop();
                self.skip_exit();
                continue;
            };
            let (step, cost) = (exit.next.step, frame.cost + exit.next.weight);
            let head = step.head();
            let is_barred = !frame.may_take(exit.next, loaded, repaired)
                || self.frames.len() == 1 && loaded.is_taken(step)
                || step != Step::STOP && self.is_spoken_for(head);
            if is_barred {
                self.skip_exit();
                continue;
            }
            // The tree's route cannot cross the path so far: it would have been followed from there.
            let may_follow = !self.is_strict
                && frame.cost + exit.cost == self.goal
                && frame.failed_exit != Some(index);
            let is_entered = |node| self.entered.get(node) != 0;
            if exit.next.is_last
                || may_follow
                    && routes.follow(
                        loaded,
                        (head, cost),
                        &mut self.route,
                        is_entered,
                        interrupt,
                    )?
            {
                self.spell(loaded, routes, tail)?;
                if self.is_strict || !may_have_chord(loaded.strands, tail, &mut self.scratch)? {
                    return Ok(true);
                }
                tail.clear();
                self.is_strict = true;
                self.restart(loaded, routes)?;
                continue;
            }
            self.entered.set(head, ENTERED);
            let exits = routes.list(head)?.range();
            self.enter(routes, head, cost, exits.clone())?;
            // The spur needs no such care, as the root has its deadlines.
            if self.is_strict {
                self.reserve(loaded, routes, exits, repaired);
            }
        }
        Ok(false)
    }

    fn skip_exit(&mut self) {
        if let Some(frame) = self.frames.last_mut() {
            frame.untried.start += 1;
        }
    }

    fn spell(
        &self,
        loaded: &mut LoadedClass<C>,
        routes: &mut Routes<C, impl Potential<C>>,
        tail: &mut Vec<Run>,
    ) -> Result<(), Stop> {
        for frame in &self.frames {
            let index = self.current_exit(frame).expect("each frame is left by an exit");
            let start =
                routes.slot_for(loaded.strands, frame.node, routes.exits.get(index).next)?;
            loaded.strands.extend(tail, Run { start, len: 1 })?;
        }
        self.route.iter().try_for_each(|&run| loaded.strands.extend(tail, run))
    }
}

/// A sort is a lot of code. This one is compiled once, and not for each type of cost and potential.
fn sort_by_step(exits: &mut [u32], step: &dyn Fn(u32) -> Step) {
    exits.sort_unstable_by_key(|&exit| step(exit));
}
