//! Label setting: the first walk in the contract's order that meets the limits.
//!
//! A *leg* is the part of a walk between two waypoints, or between one and an endpoint. Two legs may
//! share any node that is not *guarded*: a resource that can be used once. A leg repeats none of its
//! own, unless crossings are counted. If the walk repeats no node, it is the first path too. Without
//! `via` there is one leg, so it always is.
//!
//! Irnich and Desaulniers, "Shortest path problems with resource constraints", in Column
//! Generation, Springer, 2005.

mod fronts;
mod guards;
mod store;

use std::ops::Range;

use rustc_hash::FxHashMap;

use fronts::Fronts;
pub(super) use guards::Guards;
use store::LabelStore;

use super::bounds::Bounds;
use super::cutoff::{Cutoff, Solution};
use super::hubs::{Hubs, Ranking};
use super::partial_path::Subproblem;
use crate::graph::{Cost, Metric, Node};
use crate::interrupt::Stop;
use crate::search::WorkMeter;
use crate::search::{Move, START};

/// What a move costs to try, in arcs scanned.
const MOVE_WORK: usize = 8;

/// The subproblem of one search, and all that prunes it.
#[derive(Clone, Copy)]
pub(super) struct Guidance<'a, C: Cost> {
    pub(super) subproblem: Subproblem<'a, C>,
    pub(super) bounds: &'a Bounds<C>,
    /// Further bounds, measured without some nodes of the root, and their index.
    pub(super) bypass: Option<(usize, &'a Bounds<C>)>,
    /// The query's bounds. `bounds` may be for this subproblem alone.
    pub(super) shared: &'a Bounds<C>,
    pub(super) guards: &'a Guards<C>,
    /// The work at which the search gives up, so that the caller can find better bounds.
    pub(super) work_limit: usize,
}

impl<C: Cost> Guidance<'_, C> {
    fn is_one_leg(&self) -> bool {
        let Subproblem { rules, prefix, .. } = self.subproblem;
        // On a graph of turns, even one leg may come back to a junction.
        prefix.tip().leg == rules.last_leg()
            && !rules.scope.metric.has_turns()
            && !self.guards.counts_crossings()
    }

    /// Whether bounds may be used that hold for loopless paths only.
    fn is_loopless(&self) -> bool {
        self.counts_duals() || self.is_one_leg()
    }

    /// Whether dominance compares the dual prices paid. It must where they prune, or a label could be
    /// dominated by one that has paid more, and be lost when that one is pruned.
    fn counts_duals(&self) -> bool {
        !self.guards.is_empty() && self.subproblem.rules.duals.total > C::ZERO
    }
}

/// The rest of a hub's sorted moves.
struct Postponed {
    parent: u32,
    moves: Range<usize>,
    /// How many moves to try when the first is due.
    stride: usize,
}

pub(super) struct LabelSetting<C: Copy> {
    labels: LabelStore<C>,
    fronts: Fronts<C>,
    row: Vec<u64>,
    /// Labels that only hold a place in the queue: each stands for some moves of its parent, a hub.
    postponed: FxHashMap<u32, Postponed>,
    /// How many such labels there have been in all.
    pub(super) postponements: usize,
    /// How often walks have run into each node of the prefix. The caller clears it.
    pub(super) root_hits: FxHashMap<Node, usize>,
}

impl<C: Cost> LabelSetting<C> {
    pub(super) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self {
            labels: LabelStore::new(),
            fronts: Fronts::new(metric)?,
            row: Vec::new(),
            postponed: FxHashMap::default(),
            postponements: 0,
            root_hits: FxHashMap::default(),
        })
    }

    /// Returns `None` at the work limit. The solution's path may be a walk.
    pub(super) async fn search(
        &mut self,
        guidance: Guidance<'_, C>,
        hubs: &mut Hubs<C>,
        cutoff: &mut Cutoff<C>,
        meter: &mut WorkMeter,
    ) -> Result<Option<Solution<C>>, Stop> {
        let Subproblem { rules, prefix, openings } = guidance.subproblem;
        debug_assert!(openings.is_sorted_by_key(|first| first.step));
        self.row = prefix.left().to_vec();
        self.row.extend(guidance.guards.start(prefix));
        self.labels.restart(prefix.tip(), &self.row)?;
        self.postponed.clear();
        self.fronts.restart(rules.resources.each.len() <= 1 && guidance.guards.is_empty());
        for &first in openings {
            let work = self.extend(&guidance, START, first, cutoff.cap)?;
            meter.tick(work).await;
        }
        while let Some((bound, label)) = self.labels.dequeue() {
            let found = self.labels.get(label);
            if found.is_last {
                return Ok(Some(Solution::Path(bound, self.labels.moves(label)?)));
            }
            if let Some(solution) = cutoff.raise(bound, meter.work) {
                return Ok(Some(solution));
            }
            if meter.work >= guidance.work_limit {
                return Ok(None);
            }
            let postponed = self.postponed.remove(&label);
            let parent = postponed.as_ref().map_or(label, |postponed| postponed.parent);
            let mut work = MOVE_WORK;
            if !self.labels.get(parent).is_dominated {
                work += self.expand(&guidance, hubs, (parent, postponed), cutoff.cap)?;
            }
            meter.tick(work).await;
        }
        Ok(Some(Solution::Empty))
    }

    /// Extends a label by all its moves, or at a hub by the next few. Returns the work that this took.
    fn expand(
        &mut self,
        guidance: &Guidance<C>,
        hubs: &mut Hubs<C>,
        (parent, mut postponed): (u32, Option<Postponed>),
        cap: C,
    ) -> Result<usize, Stop> {
        let (rules, state) = (guidance.subproblem.rules, self.labels.state(parent));
        if postponed.is_none() {
            let Guidance { shared: bounds, bypass, .. } = *guidance;
            let ranking = Ranking { bounds, bypass, is_loopless: guidance.is_loopless() };
            let list = hubs.list(rules, ranking, state, self.labels.row(parent))?;
            postponed = list.map(|list| Postponed { parent, moves: list.moves, stride: 1 });
        }
        let mut work = std::mem::take(&mut hubs.work);
        let Some(Postponed { mut moves, stride, .. }) = postponed else {
            for next in rules.scope.moves(state.node) {
                work += self.extend(guidance, parent, next, cap)?;
            }
            return Ok(work);
        };
        for index in moves.by_ref().take(stride) {
            work += self.extend(guidance, parent, hubs.get(index).next, cap)?;
        }
        if let Some((bound, step)) = moves.clone().next().map(|next| hubs.get(next).key(state.cost))
            && bound <= cap
        {
            self.row.copy_from_slice(self.labels.row(parent));
            let next = Move { step, weight: C::ZERO, is_last: false };
            let label = self.labels.add(parent, next, state, &self.row)?;
            self.postponed.try_reserve(1)?;
            self.postponed.insert(label, Postponed { parent, moves, stride: 2 * stride });
            self.labels.enqueue(bound, label)?;
            self.postponements += 1;
        }
        Ok(work)
    }

    /// Queues the label that a move makes, unless it is hopeless. Returns the work that this took.
    fn extend(
        &mut self,
        guidance: &Guidance<C>,
        parent: u32,
        next: Move<C>,
        cap: C,
    ) -> Result<usize, Stop> {
        let Subproblem { rules, prefix, .. } = guidance.subproblem;
        let (from, budget_words) = (self.labels.state(parent), rules.resources.limits.len());
        if prefix.holds(next.step.head()) {
            self.root_hits.try_reserve(1)?;
            *self.root_hits.entry(next.step.head()).or_default() += 1;
            return Ok(1);
        } else if prefix.is_late(rules, from, next) {
            return Ok(1);
        }
        self.row.copy_from_slice(self.labels.row(parent));
        let Some(state) = rules.advance(from, &mut self.row, next) else { return Ok(1) };
        let words = &mut self.row[budget_words..];
        let Some(mut bound) = guidance.guards.pass(rules, &self.labels, (from, next, state), words)
        else {
            return Ok(1);
        };
        let counts_duals = guidance.counts_duals();
        for bounds in guidance.bypass.map(|(_, bounds)| bounds).into_iter().chain([guidance.bounds])
        {
            if next.is_last || bound > cap {
                break;
            }
            bound = bound.max(if guidance.is_loopless() {
                bounds.of_paths(rules, &state, &self.row)
            } else {
                bounds.of_walks(rules, &state, &self.row)
            });
        }
        if bound > cap {
            return Ok(MOVE_WORK);
        }
        let label = self.labels.add(parent, next, state, &self.row)?;
        let covers = |labels: &LabelStore<C>, a, b| {
            (guidance.guards.is_empty() || guidance.guards.cover(rules, labels, a, b))
                && rules.resources.covers(labels.row(a), labels.row(b))
                && (!counts_duals || labels.state(a).paid <= labels.state(b).paid)
        };
        if next.is_last || self.fronts.admit(&mut self.labels, label, covers)? {
            self.labels.enqueue(bound, label)?;
        } else {
            self.labels.take_back_last();
        }
        Ok(MOVE_WORK + std::mem::take(&mut self.fronts.work))
    }
}
