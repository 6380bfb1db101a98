//! The best pair found so far, which starts branch and bound off and is what a stopped query keeps.

use super::objective::Objective;
use super::problem::{PairProblem, RoutePair, total};
use super::search::RiskSearch;
use crate::failures::disjoint::flow::Route;
use crate::failures::disjoint::risks::Risk;
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::filled;

pub(super) struct Incumbent<'a, C> {
    pub(super) problem: PairProblem<'a, C>,
    /// The risks that every pair shares, sorted. They are not counted.
    pub(super) unavoidable: &'a [Risk],
    /// The number of risks that `pair` shares. While there is no pair, it is the most that one may
    /// share.
    pub(super) shares: usize,
    pub(super) pair: &'a mut Option<RoutePair<C>>,
}

impl<C: Cost> Incumbent<'_, C> {
    pub(super) fn shares_of(&self, [one, other]: &RoutePair<C>) -> Result<usize, Stop> {
        let shared = self.problem.risks.shared(&one.1, &other.1)?;
        Ok(shared.len().saturating_sub(self.unavoidable.len()))
    }

    /// Keeps a pair that is within the limit and better, and returns whether it did.
    pub(super) fn offer(&mut self, pair: RoutePair<C>) -> Result<bool, Stop> {
        let shares = self.shares_of(&pair)?;
        let to_beat = (self.shares, self.pair.as_ref().map_or(C::INFINITE, total));
        let is_better = self.problem.allows(&pair) && (shares, total(&pair)) < to_beat;
        if is_better {
            (self.shares, *self.pair) = (shares, Some(pair));
        }
        Ok(is_better)
    }

    /// Tries a path with the partner that shares least with it. If that is the best pair yet, the
    /// partner is tried in the same way.
    pub(super) fn pair_up(
        &mut self,
        route: Route<C>,
        (plain, search): (&Objective<C>, &mut RiskSearch<C>),
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let (ceiling, mut next) = (self.problem.ceiling, Some(route));
        while let Some(route) = next.take().filter(|route| route.0 < ceiling) {
            let mut charged = self.problem.risks.of(&route.1)?;
            charged.retain(|risk| self.unavoidable.binary_search(risk).is_err());
            let mut ceilings = filled(self.shares.min(charged.len()) + 1, &ceiling, interrupt)?;
            while !ceilings.is_empty()
                && search
                    .least_cost(plain, charged.iter().copied(), &ceilings, interrupt)?
                    .is_some()
            {
                let pair = [route.clone(), search.route()?];
                ceilings.truncate(self.shares_of(&pair)?.min(ceilings.len() - 1));
                if self.offer(pair)? {
                    next = Some(search.route()?);
                }
            }
        }
        Ok(())
    }
}
