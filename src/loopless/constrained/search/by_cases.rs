//! A class's first path by branch and bound on the nodes that its cheapest walk visits twice.
//!
//! The cases of the whole query are kept, and every class starts from them. Once they have taken a
//! while, they are made anew, with the stronger and slower bounds that count crossings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use super::ConstrainedSearch;
use super::case::Case;
use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::{Bounds, SearchSpace};
use crate::loopless::constrained::cutoff::{Cutoff, Solution};
use crate::loopless::constrained::labels::Guards;
use crate::loopless::constrained::partial_path::Subproblem;
use crate::loopless::constrained::rules::{Bars, Rules};
use crate::loopless::constrained::via::{EvenTails, Region};
use crate::memory::TryPush;
use crate::search::Move;
use crate::tuning::Tuned;

/// A region may have an arc for each time that parting legs has taken this much work. Drawing it takes
/// about as much again, and several times as much if it has many bridges.
const WORK_PER_ARC: Tuned = Tuned { shipped: 200, small: 10 };
/// No region is drawn until it could have this many arcs, or else the whole graph.
const FIRST_REGION: Tuned = Tuned { shipped: 16_384, small: 32 };
/// Once costs reach a region's limit, the next has at least this many times the arcs.
const REGION_GROWTH: usize = 4;
/// Crossings are counted for at most this many pairs of legs, and first for those that collide.
const MOST_PAIRS: usize = 4;
/// Tails take a few bytes for each unit of work. Those that wait are dropped after this much work.
const TAILS_LAST: Tuned = Tuned { shipped: 1 << 24, small: 1 << 12 };

struct QueryCase<C> {
    case: Case<C>,
    /// Once the case is split, these are the indices of its parts.
    parts: Option<Range<usize>>,
}

/// What all classes share.
pub(super) struct QueryCases<C> {
    /// The first holds all the others. There are none until legs have had to be parted this way.
    all: Vec<QueryCase<C>>,
    region: Option<Arc<Region<C>>>,
    /// The work that has gone to parting legs, by cases or by guards.
    pub(super) parting_work: usize,
    /// Without a region, one is tried once that work reaches this.
    draws_at: usize,
    drops_tails_at: usize,
}

impl<C: Cost> QueryCases<C> {
    pub(super) fn new(rules: &Rules<C>) -> Self {
        let whole = (rules.scope.metric.forward.links.len() + 1) * (rules.via().len() + 1);
        let draws_at = WORK_PER_ARC.get() * whole.min(FIRST_REGION.get());
        Self { all: Vec::new(), region: None, parting_work: 0, draws_at, drops_tails_at: 0 }
    }

    pub(super) fn has_region(&self) -> bool {
        self.region.is_some()
    }

    /// From this cost on, the cases bound nothing.
    fn limit(&self) -> C {
        self.region.as_ref().map_or(C::INFINITE, |region| region.limit)
    }

    /// Keeps only the tails that every class up to `due` will search by. Else a query that stalls
    /// would fill the memory with them.
    fn drop_tails(&mut self, open: &mut OpenCases<C>, due: C) {
        let shared = self.all.iter_mut().map(|it| &mut it.case);
        let waiting = shared.filter(|case| case.can_split() || case.floor > due);
        waiting.chain(&mut open.own).for_each(|case| case.tails = None);
    }

    fn add(&mut self, case: Case<C>) -> Result<(), Stop> {
        self.all.try_push(QueryCase { case, parts: None })
    }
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

    /// Takes in what a search within a case has found.
    fn note(&mut self, index: CaseIndex, solution: Solution<C>) -> Result<(), Stop> {
        match solution {
            Solution::AtLeast(floor) => self.queue.try_push((Reverse(floor), index))?,
            Solution::Empty => {}
            Solution::Path(cost, path) => {
                let steps =
                    |path: &[Move<C>]| -> Vec<_> { path.iter().map(|next| next.step).collect() };
                let both = self.best.take().into_iter().chain([(cost, path)]);
                self.best = both.min_by_key(|(cost, path)| (*cost, steps(path)));
            }
        }
        Ok(())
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
        while let Some(&(Reverse(floor), index)) = open.queue.peek()
            && let cap = open.best.as_ref().map_or(cutoff.cap, |best| best.0)
            && floor <= cap
        {
            let (is_beyond, is_due) = (floor >= self.cases.limit(), floor <= cutoff.due);
            if let Some(solution) = cutoff.raise(floor, self.meter.work) {
                return Ok(Some(solution));
            } else if is_beyond && !is_due {
                return Ok(Some(Solution::AtLeast(floor)));
            } else if self.meter.work >= gives_up_at {
                return Ok(None);
            } else if is_beyond || is_due && self.cases.parting_work >= self.cases.draws_at {
                self.draw_region(floor).await?;
                *open = OpenCases::new();
                continue;
            }
            if self.meter.work >= self.cases.drops_tails_at {
                self.cases.drops_tails_at = self.meter.work + TAILS_LAST.get();
                self.cases.drop_tails(open, cutoff.due);
            }
            open.queue.pop();
            self.meter.tick(16).await;
            let within = &mut Cutoff::new(cap, cutoff.due.max(floor), self.meter.work);
            match index {
                CaseIndex::Query(index) => {
                    // New tails take far longer than a class does that has just begun.
                    let case = self.cases.all.get(index).filter(|it| it.parts.is_none());
                    if !is_due
                        && cutoff.spent(self.meter.work) < self.bounds.work
                        && case.is_some_and(|it| it.case.falls_short_of(floor))
                    {
                        return Ok(Some(Solution::AtLeast(floor)));
                    }
                    self.inherit((index, floor), openings, open, within, cutoff.due).await?;
                }
                CaseIndex::Own(own) if !open.own[own].can_split() => {
                    let case = &mut open.own[own];
                    let solution = self.solve_within(openings, case, gives_up_at, within).await?;
                    open.note(index, solution.unwrap_or(Solution::AtLeast(floor)))?;
                }
                CaseIndex::Own(index) => {
                    self.counters.splits += 1;
                    let Self { rules, prefix, meter, cases, .. } = self;
                    let space = SearchSpace::class(Subproblem { rules, prefix, openings }, None);
                    let parts =
                        open.own[index].split((space, cases.region.as_ref()), cap, meter).await?;
                    open.own[index].tails = None;
                    parts.into_iter().try_for_each(|part| open.add(part, floor))?;
                }
            }
        }
        Ok(Some(
            open.best.take().map_or(Solution::Empty, |(cost, path)| Solution::Path(cost, path)),
        ))
    }

    /// Drops the query's cases, and counts crossings in a region that reaches beyond `floor`, if it can.
    async fn draw_region(&mut self, floor: C) -> Result<(), Stop> {
        let Self { rules, bounds, cases, meter, .. } = self;
        let plain = Case::measure((SearchSpace::sources(rules), None), Bars::default(), 0, meter);
        let plain = plain.await?.expect("the query's bounds have found a walk");
        let collides = |leg: u32| plain.collisions.iter().any(|[bar, _]| bar.legs.end == leg + 1);
        let mut legs: Vec<_> = (0..rules.last_leg()).collect();
        legs.sort_by_key(|&leg| !collides(leg));
        legs.truncate(MOST_PAIRS);
        let (old, floor) = (cases.region.take(), floor.max(plain.floor));
        let least = old.as_ref().map_or(0, |old| REGION_GROWTH * old.size());
        let size = least.max(cases.parting_work / WORK_PER_ARC.get());
        let region = Region::new((rules, bounds), &legs, (size, floor), meter).await?;
        cases.region = region.map(Arc::new);
        cases.draws_at = if cases.region.is_some() { usize::MAX } else { 8 * cases.parting_work };
        if old.is_some() || cases.region.is_some() {
            cases.all.clear();
        }
        self.counters.regions += usize::from(cases.region.is_some());
        Ok(())
    }

    /// Opens the parts of one of the query's cases, or else searches it for the class's paths.
    /// Those cost at least `floor`.
    async fn inherit(
        &mut self,
        (index, floor): (usize, C),
        openings: &[Move<C>],
        open: &mut OpenCases<C>,
        cutoff: &mut Cutoff<C>,
        due: C,
    ) -> Result<(), Stop> {
        let Self { rules, prefix, meter, cases, .. } = self;
        let (whole, region) = (SearchSpace::sources(rules), cases.region.clone());
        if cases.all.is_empty() {
            let first = Case::measure((whole, region.as_ref()), Bars::default(), 0, meter).await?;
            if let Some(case) = first {
                open.queue.try_push((Reverse(case.floor), CaseIndex::Query(0)))?;
                cases.add(case)?;
            }
            return Ok(());
        }
        let QueryCase { case, parts, .. } = &cases.all[index];
        // The case that this one is a part of has passed the same test for the other bars.
        if case.bars.latest().is_some_and(|bar| prefix.breaks(bar)) {
            return Ok(());
        }
        let is_due = case.floor <= due || prefix.len() == 0;
        if parts.is_none() && case.can_split() && is_due && case.floor < cases.limit() {
            self.counters.splits += 1;
            let parts = case.split((whole, region.as_ref()), self.cap, meter).await?;
            cases.all[index].parts = Some(cases.all.len()..cases.all.len() + parts.len());
            cases.all[index].case.tails = None;
            parts.into_iter().try_for_each(|part| cases.add(part))?;
        }
        if let Some(parts) = cases.all[index].parts.clone() {
            let entry = |part: usize| (Reverse(cases.all[part].case.floor), CaseIndex::Query(part));
            parts.map(entry).try_for_each(|entry| open.queue.try_push(entry))?;
            return Ok(());
        }
        let (case, wanted) = (&mut cases.all[index].case, cutoff.due.min(cutoff.cap));
        if case.falls_short_of(wanted) {
            case.widen((whole, region.as_ref()), wanted, meter).await?;
        }
        let (bars, tails) = (case.bars.clone(), case.tails.clone());
        if let Some(gives_up_at) = tails.as_ref().map(|tails| meter.work + tails.work)
            && let Some(solution) =
                self.guard_within(openings, &bars, tails, gives_up_at, cutoff).await?
        {
            open.note(CaseIndex::Query(index), solution)?;
            return Ok(());
        }
        let Self { rules, prefix, meter, cases, .. } = self;
        let space = SearchSpace::class(Subproblem { rules, prefix, openings }, None);
        let case = &cases.all[index].case;
        let own = case.narrow((space, region.as_ref()), bars, meter);
        own.await?.map(|own| open.add(own, floor.max(case.floor))).transpose()?;
        Ok(())
    }

    /// The class's first path within one of its own cases, by bounds that are made for that.
    async fn solve_within(
        &mut self,
        openings: &[Move<C>],
        case: &mut Case<C>,
        gives_up_at: usize,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let Self { rules, prefix, meter, cases, .. } = self;
        let space = SearchSpace::class(Subproblem { rules, prefix, openings }, None);
        let Some(bounds) = Bounds::new(space.within(&case.bars), meter).await? else {
            return Ok(Some(Solution::Empty));
        };
        // The tails may be a wider case's, and bound this one too weakly for label setting.
        case.widen((space, cases.region.as_ref()), cutoff.due.min(cutoff.cap), meter).await?;
        let tails = case.tails.clone();
        let class_bounds = self.own_bounds.replace(bounds);
        let gives_up_at = gives_up_at.max(self.meter.work + self.bounds.work);
        let solution = self.guard_within(openings, &case.bars, tails, gives_up_at, cutoff).await?;
        self.own_bounds = class_bounds;
        Ok(solution)
    }

    /// Guards the collisions of the walks that keep to `bars`, unless the work reaches `gives_up_at`.
    async fn guard_within(
        &mut self,
        openings: &[Move<C>],
        bars: &Bars,
        tails: Option<Arc<EvenTails<C>>>,
        gives_up_at: usize,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let radius = tails.as_ref().map_or(C::INFINITE, |tails| tails.radius);
        let guards = &mut Guards::within(bars.clone(), tails);
        let solution = self.guard_collisions(openings, guards, Some(gives_up_at), cutoff).await?;
        let is_path = matches!(solution, Some(Solution::Path(..)));
        self.counters.even_paths += usize::from(is_path && guards.counts_crossings());
        // The search has not looked at the paths that cost the radius or more.
        Ok(match solution {
            Some(Solution::Empty) if radius <= cutoff.cap => Some(Solution::AtLeast(radius)),
            Some(Solution::AtLeast(floor)) => Some(Solution::AtLeast(floor.min(radius))),
            solution => solution,
        })
    }
}
