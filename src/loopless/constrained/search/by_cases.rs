//! A class's first path by branch and bound on the nodes that two legs share.
//!
//! A path visits such a node once at most, so either its earlier legs avoid the node or its later ones
//! do. That makes two *cases*, each bounded by its cheapest walk. Of a few shared nodes, the one is
//! taken whose two rises in cost have the greatest product. The cases of the whole query are kept,
//! and every class starts from them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::ConstrainedSearch;
use crate::graph::{Cost, Node};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::{Bounds, SearchSpace, cheapest_walk};
use crate::loopless::constrained::cutoff::{Cutoff, Solution};
use crate::loopless::constrained::labels::Guards;
use crate::loopless::constrained::partial_path::Subproblem;
use crate::loopless::constrained::rules::{Bars, Rules};
use crate::memory::TryPush;
use crate::search::{CoarseUnit, Move, WorkMeter};

/// How many of a case's shared nodes are tried.
const NODES_TRIED: usize = 5;

pub(super) struct Case<C> {
    bars: Bars,
    /// No path of the case costs less than this.
    floor: C,
    /// Some nodes that two legs of the case's cheapest walk share, each with the earlier of those
    /// legs.
    shared: Vec<(Node, u32)>,
    /// Once one of the query's cases is split, these are the indices of its parts.
    parts: Option<std::ops::Range<usize>>,
}

/// An index among the query's cases, or among those that are measured with a class's root.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum CaseIndex {
    Own(usize),
    Query(usize),
}

/// The state of one class's search.
pub(super) struct OpenCases<C> {
    own: Vec<Case<C>>,
    /// The open cases go by floor, and then the latest first.
    queue: BinaryHeap<(Reverse<C>, CaseIndex)>,
    best: Option<(C, Vec<Move<C>>)>,
}

impl<C: Cost> OpenCases<C> {
    pub(super) fn new() -> Self {
        let queue = BinaryHeap::from([(Reverse(C::ZERO), CaseIndex::Query(0))]);
        Self { own: Vec::new(), queue, best: None }
    }

    fn add(&mut self, mut case: Case<C>, floor: C) -> Result<(), Stop> {
        case.floor = case.floor.max(floor);
        self.queue.try_push((Reverse(case.floor), CaseIndex::Own(self.own.len())))?;
        self.own.try_push(case)
    }
}

impl<C: Cost> Case<C> {
    /// Bounds a case, or returns `None` if it has no walk.
    async fn measure(
        space: SearchSpace<'_, C>,
        bars: Bars,
        meter: &mut WorkMeter,
    ) -> Result<Option<Self>, Stop> {
        let Some((floor, visits)) = cheapest_walk(space.within(&bars), meter).await? else {
            return Ok(None);
        };
        let (mut legs, mut all) = (FxHashMap::default(), Vec::new());
        legs.try_reserve(visits.len())?;
        for (node, leg) in visits {
            if let Some(earlier) = legs.insert(space.rules.same_as(node).start, leg)
                && earlier < leg
                && !bars.hold(node, earlier)
                && !bars.hold(node, leg)
            {
                all.try_push((node, earlier))?;
            }
        }
        let count = all.len().min(NODES_TRIED);
        let spread = |index| all[index * (all.len() - 1) / (count - 1).max(1)];
        Ok(Some(Self { bars, floor, shared: (0..count).map(spread).collect(), parts: None }))
    }

    /// The cases that have a walk within `cap`, of the two that the best shared node makes.
    async fn split(
        &self,
        space: SearchSpace<'_, C>,
        cap: C,
        meter: &mut WorkMeter,
    ) -> Result<Vec<Self>, Stop> {
        let (Rules { limits, .. }, unit) = (space.rules, CoarseUnit::new(self.floor, 24));
        let (mut best, mut best_score) = (Vec::new(), 0);
        for &(node, leg) in &self.shared {
            let (mut parts, mut score) = (Vec::new(), 1_u128);
            for legs in [0..leg + 1, leg + 1..limits.via.len() as u32 + 1] {
                let bars = self.bars.with(space.rules.same_as(node), legs);
                let part = Self::measure(space, bars, meter).await?.filter(|it| it.floor <= cap);
                let rise = |part: &Self| unit.floor(part.floor.saturating_sub(self.floor));
                score *= u128::from(part.as_ref().map_or(u64::MAX, rise).min(1 << 40)) + 1;
                parts.extend(part);
            }
            if parts.is_empty() {
                return Ok(parts);
            } else if score > best_score {
                (best, best_score) = (parts, score);
            }
        }
        Ok(best)
    }
}

impl<C: Cost> ConstrainedSearch<C> {
    /// Returns `None` if the work reaches `gives_up_at`. It can then go on with the same `open`.
    pub(super) async fn solve_cases(
        &mut self,
        openings: &[Move<C>],
        open: &mut OpenCases<C>,
        gives_up_at: usize,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        if self.cases.is_empty() {
            let space = SearchSpace::sources(&self.rules);
            let all = Case::measure(space, Bars::default(), &mut self.meter).await?;
            self.cases.try_push(all.expect("the query's bounds have found a walk"))?;
        }
        while let Some(&(Reverse(floor), index)) = open.queue.peek()
            && let cap = open.best.as_ref().map_or(cutoff.cap, |best| best.0)
            && floor <= cap
        {
            if let Some(solution) = cutoff.raise(floor, self.meter.work) {
                return Ok(Some(solution));
            } else if self.meter.work >= gives_up_at {
                return Ok(None);
            }
            open.queue.pop();
            self.meter.tick(16).await;
            match index {
                CaseIndex::Query(index) => self.inherit(index, openings, open, cutoff.due).await?,
                CaseIndex::Own(index) if open.own[index].shared.is_empty() => {
                    let own = &mut Cutoff::new(cap, cutoff.due.max(floor), self.meter.work);
                    let bars = open.own[index].bars.clone();
                    let floor = match self.solve_within(openings, bars, gives_up_at, own).await? {
                        None => floor,
                        Some(Solution::AtLeast(floor)) => floor,
                        Some(Solution::Empty) => continue,
                        Some(Solution::Path(cost, path)) => {
                            let steps = |path: &[Move<C>]| -> Vec<_> {
                                path.iter().map(|next| next.step).collect()
                            };
                            let both = open.best.take().into_iter().chain([(cost, path)]);
                            open.best = both.min_by_key(|(cost, path)| (*cost, steps(path)));
                            continue;
                        }
                    };
                    open.queue.try_push((Reverse(floor), CaseIndex::Own(index)))?;
                }
                CaseIndex::Own(index) => {
                    self.counters.splits += 1;
                    let Self { rules, prefix, meter, .. } = self;
                    let space = SearchSpace::class(Subproblem { rules, prefix, openings }, None);
                    for part in open.own[index].split(space, cap, meter).await? {
                        open.add(part, floor)?;
                    }
                }
            }
        }
        Ok(Some(
            open.best.take().map_or(Solution::Empty, |(cost, path)| Solution::Path(cost, path)),
        ))
    }

    /// Opens the parts of one of the query's cases, or else that case as it is after the root.
    async fn inherit(
        &mut self,
        index: usize,
        openings: &[Move<C>],
        open: &mut OpenCases<C>,
        due: C,
    ) -> Result<(), Stop> {
        let Self { rules, prefix, meter, cases, .. } = self;
        let case = &cases[index];
        if prefix.visits().any(|visit| case.bars.hold(visit.node, visit.leg)) {
            return Ok(());
        }
        let is_due = case.floor <= due || prefix.len() == 0;
        if case.parts.is_none() && !case.shared.is_empty() && is_due {
            self.counters.splits += 1;
            let parts = case.split(SearchSpace::sources(rules), self.cap, meter).await?;
            cases[index].parts = Some(cases.len()..cases.len() + parts.len());
            parts.into_iter().try_for_each(|part| cases.try_push(part))?;
        }
        let Case { bars, floor, parts, .. } = &cases[index];
        if let Some(parts) = parts.clone() {
            let entry = |part: usize| (Reverse(cases[part].floor), CaseIndex::Query(part));
            return parts.map(entry).try_for_each(|entry| open.queue.try_push(entry));
        }
        let space = SearchSpace::class(Subproblem { rules, prefix, openings }, None);
        match Case::measure(space, bars.clone(), meter).await? {
            Some(own) => open.add(own, *floor),
            None => Ok(()),
        }
    }

    /// The class's first path among those that keep to `bars`, unless the work reaches `gives_up_at`.
    async fn solve_within(
        &mut self,
        openings: &[Move<C>],
        bars: Bars,
        gives_up_at: usize,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let subproblem = Subproblem { rules: &self.rules, prefix: &self.prefix, openings };
        let space = SearchSpace::class(subproblem, None).within(&bars);
        let Some(bounds) = Bounds::new(space, &mut self.meter).await? else {
            return Ok(Some(Solution::Empty));
        };
        let class_bounds = self.own_bounds.replace(bounds);
        let gives_up_at = gives_up_at.max(self.meter.work + self.bounds.work);
        let guards = &mut Guards::new(bars);
        let solution = self.guard_collisions(openings, guards, Some(gives_up_at), cutoff).await?;
        self.own_bounds = class_bounds;
        Ok(solution)
    }
}
