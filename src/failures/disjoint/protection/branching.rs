//! The cheapest pair that shares at most an *allowance* of risks, besides the unavoidable ones.
//!
//! A *branch* holds the pairs whose cheaper path, the *working* one, avoids some risks and touches
//! some others. One search bounds that path, and another its backup. The shortest path that avoids
//! those risks is then tried with its best partner. Some of its risks, a *conflict*, are enough to
//! rule out any better pair. So the working path of a better pair lacks one of them, and the branch
//! splits by which is the first that it lacks.
//!
//! A conflict is as small as the trouble is. If the last two links share a duct, it is that one
//! group, however many ways lead there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::conflict::Conflict;
use super::objective::Objective;
use super::problem::{PairProblem, RoutePair, total};
use super::search::RiskSearch;
use crate::failures::disjoint::flow::Route;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, next_index, tabulated};

/// This is the branch of all pairs. Any other is one more than the place of its last decision.
const ALL_PAIRS: u32 = 0;

/// Narrows a branch to the pairs whose working path avoids a risk, or else touches it.
#[derive(Clone, Copy)]
struct Decision {
    branch: u32,
    risk: Risk,
    is_avoided: bool,
}

/// A cheapest path that avoids a branch's risks, with its cost under one objective.
struct Candidate<C> {
    cost: C,
    route: Route<C>,
}

pub(super) struct RiskBranching<'a, 'b, C: Cost> {
    problem: PairProblem<'a, C>,
    /// The true cost, and the cost with the flow's prices.
    objectives: [&'a Objective<'a, C>; 2],
    /// The risks that every pair shares, sorted. They are never charged or counted.
    unavoidable: &'a [Risk],
    search: &'a mut RiskSearch<'b, C>,
    allowance: usize,
    pub(super) best: Option<RoutePair<C>>,
    /// Any pair better than `best` costs less than this.
    to_beat: C,
    decisions: Vec<Decision>,
    /// Each better pair is in one of these branches, and costs at least its bound. Among equal
    /// bounds the newest is first, so that ties are searched in depth.
    queue: BinaryHeap<(Reverse<C>, u32)>,
    /// The risks that the present branch's working path avoids, and the sorted ones that it
    /// touches.
    avoided: Vec<Risk>,
    touched: Vec<Risk>,
}

impl<'a, 'b, C: Cost> RiskBranching<'a, 'b, C> {
    pub(super) fn new(
        problem: PairProblem<'a, C>,
        objectives: [&'a Objective<'a, C>; 2],
        unavoidable: &'a [Risk],
        search: &'a mut RiskSearch<'b, C>,
    ) -> Self {
        Self {
            problem,
            objectives,
            unavoidable,
            search,
            allowance: 0,
            best: None,
            to_beat: C::ZERO,
            decisions: Vec::new(),
            queue: BinaryHeap::new(),
            avoided: Vec::new(),
            touched: Vec::new(),
        }
    }

    /// The cheapest pair within the allowance and the limit. `known` is one such pair.
    pub(super) fn cheapest_pair(
        &mut self,
        allowance: usize,
        known: Option<RoutePair<C>>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<RoutePair<C>>, Stop> {
        self.to_beat = known.as_ref().map_or(self.problem.total_ceiling(), total);
        (self.allowance, self.best) = (allowance, known);
        self.decisions.clear();
        self.queue.clear();
        self.queue.try_push((Reverse(C::ZERO), ALL_PAIRS))?;
        while let Some((Reverse(bound), branch)) = self.queue.pop()
            && bound < self.to_beat
        {
            self.explore(branch, bound, interrupt)?;
        }
        Ok(self.best.take())
    }

    fn explore(&mut self, branch: u32, bound: C, interrupt: &mut Interrupt) -> Result<(), Stop> {
        self.recall(branch, interrupt)?;
        let [plain, priced] = self.objectives;
        let Some([working, backup]) = self.relax(plain, interrupt)? else { return Ok(()) };
        let Some([priced_working, priced_backup]) = self.relax(priced, interrupt)? else {
            return Ok(());
        };
        let by_prices =
            (priced_working.cost + priced_backup.cost).saturating_sub(self.refund(priced, 0));
        let bound = bound.max(working.cost + backup.cost.max(working.cost)).max(by_prices);
        if self.queue.peek().is_some_and(|&(Reverse(next), _)| next < bound) {
            return self.queue.try_push((Reverse(bound), branch));
        }
        self.pair_up(&working.route, interrupt)?;
        self.pair_up(&backup.route, interrupt)?;
        if priced_working.route != working.route {
            self.pair_up(&priced_working.route, interrupt)?;
        }
        if bound >= self.to_beat {
            return Ok(());
        }
        let conflict = self.conflict(plain, &working, Conflict::of_risks, interrupt)?;
        let mut conflict = conflict.expect("the path has been tried with its best partner");
        if conflict.len() > 1
            && let Some(other) =
                self.conflict(priced, &priced_working, Conflict::of_risks, interrupt)?
            && other.len() <= conflict.len()
        {
            conflict = other;
        }
        // Where several risks may be shared, it takes more to rule a pair out, and one edge has many.
        if conflict.len() > 1
            && self.allowance > 0
            && let Some(other) = self.conflict(plain, &working, Conflict::of_edges, interrupt)?
            && other.len() < conflict.len()
        {
            conflict = other;
        }
        self.split(branch, bound, &conflict)
    }

    /// Lists what the branch's working path avoids and touches.
    fn recall(&mut self, mut branch: u32, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let PairProblem { scope, risks, .. } = self.problem;
        self.avoided.clear();
        self.touched.clear();
        while branch != ALL_PAIRS {
            let Decision { branch: wider, risk, is_avoided } = self.decisions[branch as usize - 1];
            branch = wider;
            if is_avoided {
                self.avoided.try_push(risk)?;
                continue;
            }
            self.touched.try_push(risk)?;
            if let Risk::Edge(edge) = risk {
                for implied in risks.implied_by(edge, [scope.source(), scope.target()]) {
                    self.touched.try_push(implied)?;
                }
            }
        }
        interrupt.tick(self.avoided.len() + self.touched.len())?;
        self.touched.retain(|risk| self.unavoidable.binary_search(risk).is_err());
        self.touched.sort_unstable();
        self.touched.dedup();
        Ok(())
    }

    /// The branch's cheapest working path and backup, each found as if the other were not there.
    /// `None` if they show that it has no better pair.
    fn relax(
        &mut self,
        objective: &Objective<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<[Candidate<C>; 2]>, Stop> {
        let both = self.to_beat.saturating_add(self.refund(objective, 0));
        let ceiling = if objective.has_prices() {
            both.saturating_sub(objective.lower_bound(self.problem.scope.source()))
        } else {
            self.problem.ceiling.min(both - (both >> 1))
        };
        let avoided = self.avoided.iter().copied();
        let Some(cost) = self.search.least_cost(objective, avoided, &[ceiling], interrupt)? else {
            return Ok(None);
        };
        let working = Candidate { cost, route: self.search.route()? };
        let ceilings = self.ceilings(objective, cost, interrupt)?;
        let charged = self.touched.iter().copied().filter(is_charged(objective, self.allowance));
        let Some(cost) = self.search.least_cost(objective, charged, &ceilings, interrupt)? else {
            return Ok(None);
        };
        Ok(Some([working, Candidate { cost, route: self.search.route()? }]))
    }

    /// The most that a pair pays in prices, if `shares` of its allowance go to risks without one.
    fn refund(&self, objective: &Objective<C>, shares: usize) -> C {
        objective.highest_prices(usize::MAX) + objective.highest_prices(self.allowance - shares)
    }

    /// For each number of charged risks that a backup touches, what it must cost less than.
    fn ceilings(
        &self,
        objective: &Objective<C>,
        working: C,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<C>, Stop> {
        let limit = if objective.has_prices() { C::INFINITE } else { self.problem.ceiling };
        let ceiling = |shares| {
            let both = self.to_beat.saturating_add(self.refund(objective, shares));
            both.saturating_sub(working).min(limit)
        };
        tabulated(self.allowance + 1, self.allowance + 1, ceiling, interrupt)
    }

    /// Tries a path with its best partner. If that is the best pair yet, the partner is tried in
    /// the same way.
    fn pair_up(&mut self, route: &Route<C>, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let plain = self.objectives[0];
        let copy = |(cost, steps): &Route<C>, interrupt: &mut Interrupt| {
            mapped(steps, |&step| step, interrupt).map(|steps| (*cost, steps))
        };
        let mut route = copy(route, interrupt)?;
        while route.0 < self.problem.ceiling {
            let mut charged = self.problem.risks.of(&route.1)?;
            charged.retain(|risk| self.unavoidable.binary_search(risk).is_err());
            let ceilings = self.ceilings(plain, route.0, interrupt)?;
            if self.search.least_cost(plain, charged, &ceilings, interrupt)?.is_none() {
                break;
            }
            let partner = self.search.route()?;
            let next = copy(&partner, interrupt)?;
            self.to_beat = route.0 + partner.0;
            self.best = Some([route, partner]);
            route = next;
        }
        Ok(())
    }

    /// Some of the candidate's risks that no better pair's working path touches all of, if the
    /// objective can show that.
    fn conflict(
        &mut self,
        objective: &Objective<C>,
        working: &Candidate<C>,
        start: fn(PairProblem<C>, &[Step]) -> Result<Conflict, Stop>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Conflict>, Stop> {
        let mut conflict = start(self.problem, &working.route.1)?;
        conflict.leave_out(&self.touched);
        conflict.leave_out(self.unavoidable);
        let ceilings = self.ceilings(objective, working.cost, interrupt)?;
        let is_one = conflict.minimise(self.search, |search, risks| {
            let charged = self.touched.iter().copied().chain(risks);
            let charged = charged.filter(is_charged(objective, self.allowance));
            Ok(search.least_cost(objective, charged, &ceilings, interrupt)?.is_some())
        })?;
        Ok(is_one.then_some(conflict))
    }

    fn split(&mut self, mut branch: u32, bound: C, conflict: &Conflict) -> Result<(), Stop> {
        for run in conflict.runs() {
            let lacking = self.decide(Decision { branch, risk: run[0].1, is_avoided: true })?;
            self.queue.try_push((Reverse(bound), lacking))?;
            for &(_, risk) in run {
                branch = self.decide(Decision { branch, risk, is_avoided: false })?;
            }
        }
        Ok(())
    }

    fn decide(&mut self, decision: Decision) -> Result<u32, Stop> {
        self.decisions.try_push(decision)?;
        next_index(&self.decisions)
    }
}

/// A shared risk with a price is paid for twice. The ceilings allow for that only as long as it is
/// not counted against the allowance too.
fn is_charged<C: Cost>(objective: &Objective<C>, allowance: usize) -> impl Fn(&Risk) -> bool {
    move |&risk| allowance == 0 || objective.price(risk) == C::ZERO
}
