//! The search for one class's first path, by the quickest method that settles it.
//!
//! 1. Label setting finds the best walk. That is the answer unless two of its legs *collide* at a node.
//! 2. A minimum-cost flow finds node-disjoint legs. They are a cheapest path if they keep to the arcs'
//!    directions and to the budgets.
//! 3. Else two methods take turns. One guards the nodes at which legs collide, one by one, until the
//!    best walk is a path. The other branches on which leg avoids such a node (`by_cases`), and
//!    in time bounds its cases by the legs' crossings too.
//!
//! Guarding is the state-space augmentation of Boland, Dethridge and Dumitrescu, "Accelerated
//! label setting algorithms for the elementary resource constrained shortest path problem",
//! Operations Research Letters 34(1), 2006.

mod by_cases;
mod by_flow;
mod case;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use by_cases::{OpenCases, QueryCases};

use super::bounds::{Bounds, Bypasses, PotentialTable, SearchSpace};
use super::cutoff::{Cutoff, Solution};
use super::hubs::{Hubs, MoveList, Ranking};
use super::labels::{Guards, Guidance, LabelSetting};
use super::partial_path::{PartialPath, Subproblem};
use super::rules::Rules;
use super::via::{LegFlow, POCKET_WORK, has_shared_bottleneck, visits_pocket};
use crate::graph::{Cost, Node, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::results::counters::Counters;
use crate::search::Move;
use crate::search::WorkMeter;
use crate::tuning::Tuned;

/// A class gets bounds of its own once it has taken this many times what the query's bounds took.
const OWN_BOUNDS_AFTER: Tuned = Tuned { shipped: 2, small: 1 };

/// The query's bounds are widened each time that its work has grown by this factor.
const WIDENING: usize = 8;
/// The first widening comes at this factor instead, if the bounds are plain distances that cover
/// most of the graph already.
const LATE_WIDENING: usize = 32;

/// Where a flow takes this many times as long as a walk, as among hubs, guards are tried before it.
const COSTLY_FLOW: Tuned = Tuned { shipped: 8, small: 1 };
/// How many of the nodes at which legs collide are tried as the mouth of a dead end.
const MOUTHS_TRIED: usize = 3;

/// Of guarding and branching, the one that settled the last class gets this many times the work.
const WINNERS_SHARE: usize = 4;

/// The fewest of a hub's moves that a class is searched by, and the most that bound a detour.
const FEW_MOVES: Tuned = Tuned { shipped: 4, small: 1 };
/// A class whose search took this much for each arc of its spur saves nothing by leaving some out.
const COSTLY_PER_ARC: Tuned = Tuned { shipped: 64, small: 32 };
/// In a class's cursor, this takes the place of a list if the class is to be searched by all its
/// moves.
pub(super) const ALL_MOVES: u32 = u32::MAX - 1;

/// What an engine needs to know of the class whose root was loaded last.
pub(super) struct Request<C> {
    /// The open moves from the spur to search by, in the contract's order.
    pub(super) openings: Vec<Move<C>>,
    /// If there are other open moves, no path by them sorts before this cost and first step.
    pub(super) beyond: Option<(C, Step)>,
    /// Above this cost a bound will do.
    pub(super) due: C,
}

pub(super) struct ConstrainedSearch<C: Cost> {
    rules: Rules<C>,
    /// Paths that cost more than this count as none.
    cap: C,
    bounds: Bounds<C>,
    /// The work at which the query's bounds are measured again, farther out.
    widens_at: usize,
    /// Bounds for the present class alone, once it has proved hard.
    own_bounds: Option<Bounds<C>>,
    bypasses: Bypasses<C>,
    hubs: Hubs<C>,
    /// Node potentials for the flow, once legs have collided.
    potentials: Option<PotentialTable<C>>,
    /// The work to spend on guarding nodes before the flow is tried: what the flow last wasted.
    flow_debt: usize,
    /// The work that the last flow took, and the work that the last class took.
    flow_work: usize,
    last_work: usize,
    cases: QueryCases<C>,
    prefers_cases: bool,
    prefix: PartialPath<C>,
    label_setting: LabelSetting<C>,
    flow: LegFlow<C>,
    meter: WorkMeter,
    pub(super) counters: Counters,
}

impl<C: Cost> ConstrainedSearch<C> {
    /// Sets the search up, or returns `None` if it finds that no path meets the limits.
    pub(super) async fn new(rules: Rules<C>, cap: C) -> Result<Option<Self>, Stop> {
        let metric = Arc::clone(&rules.scope.metric);
        let mut meter = WorkMeter::default();
        let space = SearchSpace::sources(&rules);
        let Some(bounds) = Bounds::new(space, &mut meter).await? else { return Ok(None) };
        let whole = (metric.node_count() + metric.forward.links.len()) * (1 + rules.via().len());
        let is_wide = rules.resources.each.is_empty() && bounds.work > whole / 2;
        Ok(Some(Self {
            counters: Counters {
                trees: 1,
                tree_work: bounds.work,
                hop_tables: usize::from(bounds.has_hop_table()),
                ..Counters::default()
            },
            flow_debt: bounds.work / 8,
            flow_work: 0,
            last_work: 0,
            widens_at: bounds.work * if is_wide { LATE_WIDENING } else { WIDENING },
            cases: QueryCases::new(&rules),
            rules,
            cap,
            bounds,
            own_bounds: None,
            bypasses: Bypasses::new(metric.node_count()),
            hubs: Hubs::new(&metric),
            potentials: None,
            prefers_cases: false,
            prefix: PartialPath::new(&metric)?,
            label_setting: LabelSetting::new(&metric)?,
            flow: LegFlow::new(&metric)?,
            meter,
        }))
    }

    /// Turns to the class with this root. Returns false if the root breaks a limit.
    pub(super) fn load(&mut self, start: Node, root: &[Step], cost: C) -> Result<bool, Stop> {
        self.own_bounds = None;
        if self.hubs.is_full() {
            self.hubs.clear();
        }
        let is_within = self.prefix.load(&self.rules, start, root, cost)?;
        self.bypasses.choose(&self.prefix);
        Ok(is_within)
    }

    /// Asks for the class's first path, by any of its open moves.
    pub(super) fn request_all(&self, is_open: &dyn Fn(Step) -> bool, due: C) -> Request<C> {
        let moves = self.rules.scope.moves(self.prefix.tip().node);
        Request { openings: moves.filter(|next| is_open(next.step)).collect(), beyond: None, due }
    }

    /// As `request_all`, but at a hub by only the moves that are due at `key`, and as many again.
    ///
    /// The class keeps `cursor`: a list of moves, and how many at its front are closed for good.
    pub(super) fn request_due(
        &mut self,
        is_open: &dyn Fn(Step) -> bool,
        key: (C, Option<Step>),
        cursor: &mut (u32, u32),
    ) -> Result<Request<C>, Stop> {
        let is_whole = cursor.0 == ALL_MOVES;
        if is_whole {
            *cursor = (0, 0);
        }
        let Some(MoveList { id, moves }) = self.hub_moves()?.filter(|_| !is_whole) else {
            return Ok(self.request_all(is_open, key.0));
        };
        if cursor.0 != id {
            *cursor = (id, 0);
        }
        let mut request = Request { openings: Vec::new(), beyond: None, due: key.0 };
        let (mut wanted, mut work) = (FEW_MOVES.get(), 0);
        for bounded in moves.skip(cursor.1 as usize).map(|index| self.hubs.get(index)) {
            let (cost, step) = bounded.key(self.prefix.tip().cost);
            work += 2;
            if cost > self.cap {
                break;
            } else if !is_open(step) || self.bound(bounded.next) > self.cap {
                cursor.1 += u32::from(request.openings.is_empty());
                continue;
            } else if (cost, Some(step)) <= key {
                wanted += 2;
            } else if request.openings.len() >= wanted {
                request.beyond = Some((cost, step));
                break;
            }
            request.openings.try_push(bounded.next)?;
        }
        self.hubs.work += work;
        request.openings.sort_unstable_by_key(|next| next.step);
        Ok(request)
    }

    /// Whether the last search took more than trying all the moves from its spur would.
    pub(super) fn was_costly(&self) -> bool {
        let degree = self.rules.scope.metric.forward.degree(self.prefix.tip().node);
        self.last_work > COSTLY_PER_ARC.get() * degree
    }

    /// The sorted moves from the prefix's tip, if that is a hub.
    fn hub_moves(&mut self) -> Result<Option<MoveList>, Stop> {
        let ranking =
            Ranking { bounds: &self.bounds, bypass: self.bypasses.chosen(), is_loopless: true };
        self.hubs.list(&self.rules, ranking, self.prefix.tip(), self.prefix.left())
    }

    /// The solution's path is the first in the contract's order by any of the openings. Paths that
    /// cost more than `beyond` count as none.
    pub(super) async fn solve(&mut self, request: &Request<C>) -> Result<Solution<C>, Stop> {
        let Request { openings, beyond, due } = request;
        let (root_len, hub_work) = (self.prefix.len(), std::mem::take(&mut self.hubs.work));
        self.meter.tick(32 + root_len + openings.len() + hub_work).await;
        if self.meter.work >= self.widens_at {
            self.widen().await?;
        }
        let subproblem = Subproblem { rules: &self.rules, prefix: &self.prefix, openings };
        let known = self.bypasses.count();
        self.bypasses.add_if_due(subproblem, &mut self.meter).await?;
        self.counters.bypasses += self.bypasses.count() - known;
        let (work_before, cap) = (self.meter.work, beyond.map_or(self.cap, |(cost, _)| cost));
        let solution = self.first_path(openings, Cutoff::new(cap, *due, work_before)).await?;
        let solution = match self.rules.via() {
            [] => self.without_chords(solution).await?,
            _ => solution,
        };
        if let Solution::Path(_, path) = &solution {
            debug_assert!(collisions(&self.rules, path)?.is_empty(), "a path repeats a node");
        }
        self.prefix.truncate(root_len);
        let work = self.meter.work - work_before;
        self.bypasses.charge(
            std::mem::take(&mut self.label_setting.root_hits),
            work,
            self.bounds.work / 2,
        )?;
        self.last_work = work;
        self.counters.class_work += work;
        self.counters.hub_classes += usize::from(beyond.is_some());
        self.counters.hub_labels = self.label_setting.postponements;
        Ok(solution)
    }

    /// On a graph of turns, the first walk may have a chord that saves nothing. The first route goes the
    /// same way up to that chord's start, so that much joins the prefix, whose deadlines rule it out.
    /// With waypoints that does not hold, and guards have dealt with every chord.
    async fn without_chords(&mut self, solution: Solution<C>) -> Result<Solution<C>, Stop> {
        let Solution::Path(cost, mut path) = solution else { return Ok(solution) };
        let (root_len, mut settled) = (self.prefix.len(), 0);
        while let Some(trail) = &mut self.prefix.trail
            && let Some((start, _)) =
                trail.first_chord(path[settled..].iter().map(|next| next.step))?
        {
            self.meter.tick(4 * path.len()).await;
            for &next in &path[settled..start - root_len] {
                self.prefix.push(&self.rules, next)?;
            }
            settled = start - root_len;
            let openings: Vec<_> = self.prefix.moves(&self.rules).collect();
            let cutoff = &mut Cutoff::new(cost, C::INFINITE, self.meter.work);
            // Bounds made for the longer prefix must not outlive it.
            let class_bounds = self.own_bounds.take();
            let guards = Guards::none();
            let rest = self.best_walk(&openings, &guards, usize::MAX, cutoff).await?;
            self.own_bounds = class_bounds;
            let Some(Solution::Path(_, rest)) = rest else {
                // To cut this loop out can clear a banned sequence, and so open a chord from further
                // back. The walk then stands as it is, and `without_loops` drops it.
                debug_assert!(self.rules.scope.metric.is_widened());
                break;
            };
            path.truncate(settled);
            path.try_reserve(rest.len())?;
            path.extend(rest);
            self.counters.chords += 1;
        }
        Ok(Solution::Path(cost, path))
    }

    /// The first bounds reach little beyond the first path, and guide much costlier ones poorly.
    async fn widen(&mut self) -> Result<(), Stop> {
        if let Some(wider) = Bounds::new(SearchSpace::sources(&self.rules), &mut self.meter).await?
        {
            self.bounds = wider;
        }
        self.bypasses = Bypasses::new(self.rules.scope.metric.node_count());
        self.hubs.clear();
        self.widens_at = self.meter.work.saturating_mul(WIDENING);
        self.counters.growths += 1;
        Ok(())
    }

    async fn first_path(
        &mut self,
        openings: &[Move<C>],
        mut cutoff: Cutoff<C>,
    ) -> Result<Solution<C>, Stop> {
        let mut guards = Guards::none();
        // The other bounds are then far too low to put a class off. They may still show that it is
        // empty, which matters if no bound will do.
        if self.prefers_cases && self.cases.has_region() && cutoff.due != C::INFINITE {
            return self.part_legs(openings, guards, &mut cutoff).await;
        }
        if let Some(solution) =
            self.guard_collisions(openings, &mut guards, None, &mut cutoff).await?
        {
            return Ok(solution);
        }
        if self.prefix.tip().leg == self.rules.last_leg() {
            // Under turn rules one leg can have a loop of its own, of which a flow knows nothing.
            return self.part_legs(openings, guards, &mut cutoff).await;
        }
        let work_before = self.meter.work;
        if self.potentials.is_none() && !self.rules.repeats_waypoints {
            self.set_duals().await?;
            cutoff.discount(self.meter.work - work_before);
        }
        let flow_began_at = self.meter.work;
        let by_flow = self.cheapest_by_flow(openings, &mut cutoff).await?;
        self.flow_work = self.meter.work - flow_began_at;
        match by_flow {
            Some(Solution::Path(cost, _)) if cost > cutoff.due => Ok(Solution::AtLeast(cost)),
            Some(Solution::Path(cost, path)) => {
                Ok(Solution::Path(cost, self.first_of_equals(openings, cost, path).await?))
            }
            Some(solution) => Ok(solution),
            None => {
                self.flow_debt = self.meter.work - work_before;
                self.part_legs(openings, guards, &mut cutoff).await
            }
        }
    }

    /// Guards do well where legs collide in many places that each cost little to avoid, and cases
    /// where a few cost much. So they take turns, for twice as long each time.
    async fn part_legs(
        &mut self,
        openings: &[Move<C>],
        mut guards: Guards<C>,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Solution<C>, Stop> {
        let (mut open, mut slice) = (OpenCases::new(), self.bounds.work);
        let first = self.prefers_cases;
        loop {
            for (by_cases, share) in [(first, WINNERS_SHARE), (!first, 1)] {
                let (limit, was_past_due) = (self.meter.work + slice * share, cutoff.is_past_due());
                let work_before = self.meter.work;
                let solution = if by_cases {
                    self.solve_cases(openings, &mut open, limit, cutoff).await?
                } else {
                    self.guard_collisions(openings, &mut guards, Some(limit), cutoff).await?
                };
                self.cases.parting_work += self.meter.work - work_before;
                if matches!(solution, Some(Solution::Path(..) | Solution::Empty))
                    || cutoff.is_past_due() != was_past_due
                {
                    self.prefers_cases = by_cases;
                }
                if let Some(solution) = solution {
                    return Ok(solution);
                }
            }
            slice *= 2;
        }
    }

    /// Finds the best walk, or returns `None` if the work reaches `gives_up_at`.
    async fn best_walk(
        &mut self,
        openings: &[Move<C>],
        guards: &Guards<C>,
        gives_up_at: usize,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let subproblem = Subproblem { rules: &self.rules, prefix: &self.prefix, openings };
        let mut bounds = self.own_bounds.as_ref().unwrap_or(&self.bounds);
        let mut work_limit = self.meter.work + OWN_BOUNDS_AFTER.get() * self.bounds.work;
        if self.own_bounds.is_some() {
            work_limit = usize::MAX;
        }
        loop {
            let guidance = Guidance {
                subproblem,
                bounds,
                bypass: self.bypasses.chosen(),
                shared: &self.bounds,
                guards,
                work_limit: work_limit.min(gives_up_at),
            };
            let solution = self
                .label_setting
                .search(guidance, &mut self.hubs, cutoff, &mut self.meter)
                .await?;
            if solution.is_some() || self.meter.work >= gives_up_at {
                return Ok(solution);
            }
            self.counters.trees += 1;
            let space = SearchSpace::class(subproblem, None);
            let Some(own) = Bounds::new(space, &mut self.meter).await? else {
                return Ok(Some(Solution::Empty));
            };
            (bounds, work_limit) = (self.own_bounds.insert(own), usize::MAX);
        }
    }

    /// Guards the nodes at which the legs of the best walk collide, until they collide nowhere.
    ///
    /// Returns `None` if the work reaches `gives_up_at`, or without that, once it is the flow's turn.
    async fn guard_collisions(
        &mut self,
        openings: &[Move<C>],
        guards: &mut Guards<C>,
        gives_up_at: Option<usize>,
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let mut proves_at = self.meter.work + self.bounds.work / 2;
        let mut yields_at = gives_up_at.unwrap_or(usize::MAX);
        // The proofs that a class is empty need legs that repeat no node of their own.
        let seeks_proofs = !self.rules.scope.metric.has_turns() && !guards.counts_crossings();
        loop {
            let work_before = self.meter.work;
            let Some(solution) = self.best_walk(openings, guards, yields_at, cutoff).await? else {
                return Ok(None);
            };
            if !guards.is_empty() {
                self.flow_debt = self.flow_debt.saturating_sub(self.meter.work - work_before);
            }
            let Solution::Path(_, walk) = &solution else { return Ok(Some(solution)) };
            let shared = self.faults(walk)?;
            if shared.is_empty() {
                return Ok(Some(solution));
            }
            let walk_work = self.meter.work - work_before;
            let subproblem = Subproblem { rules: &self.rules, prefix: &self.prefix, openings };
            for &mouth in shared.iter().take(if seeks_proofs { MOUTHS_TRIED } else { 0 }) {
                self.meter.tick(POCKET_WORK).await;
                if visits_pocket(subproblem, walk, mouth) {
                    self.counters.pockets += 1;
                    return Ok(Some(Solution::Empty));
                }
            }
            if self.flow_debt == 0 && yields_at == usize::MAX {
                if self.flow_work <= COSTLY_FLOW.get() * walk_work {
                    return Ok(None);
                }
                yields_at = self.meter.work + self.flow_work / 2;
            }
            if self.meter.work >= proves_at && seeks_proofs {
                proves_at = usize::MAX;
                if has_shared_bottleneck(subproblem, walk, &mut self.meter).await? {
                    self.counters.bottlenecks += 1;
                    return Ok(Some(Solution::Empty));
                }
            }
            guards.add(&self.rules, shared[shared.len() / 2])?;
            self.counters.guards += 1;
        }
    }

    /// The nodes that a walk by way of waypoints repeats, or else a state from which it has a chord.
    fn faults(&mut self, walk: &[Move<C>]) -> Result<Vec<Node>, Stop> {
        let (mut nodes, root_len) = (Vec::new(), self.prefix.len());
        if self.rules.via().is_empty() {
            return Ok(nodes);
        }
        nodes = collisions(&self.rules, walk)?;
        if let Some(trail) = self.prefix.trail.as_mut().filter(|_| nodes.is_empty())
            && let Some((start, _)) = trail.first_chord(walk.iter().map(|next| next.step))?
        {
            nodes.push(walk[start - root_len - 1].step.head());
        }
        Ok(nodes)
    }

    /// A lower bound on the paths that go on from the prefix by this move.
    fn bound(&self, next: Move<C>) -> C {
        let mut left = self.prefix.left().to_vec();
        let bypass = self.bypasses.chosen().map(|(_, bounds)| bounds);
        let all_bounds = self.own_bounds.iter().chain([&self.bounds]).chain(bypass);
        match self.rules.advance(self.prefix.tip(), &mut left, next) {
            Some(state) if next.is_last => state.cost,
            Some(state) if self.prefix.is_dead_end(&self.rules, state.node) => C::INFINITE,
            Some(state) => all_bounds
                .map(|bounds| bounds.of_paths(&self.rules, &state, &left))
                .fold(state.cost, C::max),
            None => C::INFINITE,
        }
    }

    /// For each move of the path just found, a bound on the cost from there on by any other move.
    pub(super) async fn detours(&mut self, path: &[Move<C>]) -> Result<Vec<C>, Stop> {
        let mut detours = Vec::new();
        for (index, &own) in path.iter().enumerate() {
            // The first move's class is this one, which the engine keeps open.
            let (least, tried) = if index == 0 { (C::INFINITE, 0) } else { self.detour(own.step)? };
            let tip = self.prefix.tip();
            detours.try_push(if least <= self.cap { least - tip.cost } else { C::INFINITE })?;
            self.prefix.push(&self.rules, own)?;
            self.meter.tick(8 * (1 + tried) + std::mem::take(&mut self.hubs.work)).await;
        }
        Ok(detours)
    }

    /// A bound on the paths that leave the tip by another step than `own`, and the moves tried.
    fn detour(&mut self, own: Step) -> Result<(C, usize), Stop> {
        let Some(list) = self.hub_moves()? else {
            let others = self.prefix.moves(&self.rules).filter(|other| other.step != own);
            let lower = |(least, tried): (C, _), other| (least.min(self.bound(other)), tried + 1);
            return Ok(others.fold((C::INFINITE, 0), lower));
        };
        let others = list.moves.map(|index| self.hubs.get(index));
        let (mut least, mut tried) = (C::INFINITE, 0);
        for other in others.filter(|other| other.next.step != own) {
            let (cost, step) = other.key(self.prefix.tip().cost);
            if cost >= least || tried == FEW_MOVES.get() {
                return Ok((least.min(cost), tried));
            }
            if !self.prefix.holds(step.head()) {
                (least, tried) = (least.min(self.bound(other.next)), tried + 1);
            }
        }
        Ok((least, tried))
    }
}

/// The nodes that a walk comes back to, in the order of its returns.
fn collisions<C: Cost>(rules: &Rules<C>, walk: &[Move<C>]) -> Result<Vec<Node>, Stop> {
    let mut seen = FxHashSet::default();
    seen.try_reserve(walk.len())?;
    let nodes = walk.iter().filter(|next| next.step != Step::STOP).map(|next| next.step.head());
    Ok(nodes.filter(|&node| !seen.insert(rules.same_as(node).start)).collect())
}
