//! Solves one problem: by the flow, and by branch and bound where the flow's pair will not do.

use super::bottlenecks::bottlenecks;
use super::branching::RiskBranching;
use super::objective::Objective;
use super::problem::{PairProblem, RoutePair, distinct, total};
use super::search::RiskSearch;
use crate::failures::disjoint::augment::Augmenter;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::mapped;

impl<C: Cost> PairProblem<'_, C> {
    pub(super) fn solve(
        self,
        mut lower_bound: impl FnMut(Node) -> C,
        strict: bool,
        interrupt: &mut Interrupt,
    ) -> Result<Option<RoutePair<C>>, Stop> {
        let Self { scope, risks, .. } = self;
        let mut augmenter = Augmenter::new(scope, &mut lower_bound, risks.by)?;
        augmenter.augment(interrupt)?;
        let (_, shortest) = augmenter.flow.routes(scope, interrupt)?.swap_remove(0);
        augmenter.shareable = bottlenecks(scope, &shortest, risks.by, interrupt)?;
        if strict && !augmenter.shareable.is_empty() {
            return Ok(None);
        }
        let mut pair = self.second_path(&mut augmenter, interrupt)?;
        let shares_more = risks.has_groups()
            && risks.shared(&pair[0].1, &pair[1].1)?.len() > augmenter.shareable.len();
        if self.allows(&pair) && !shares_more {
            return Ok(distinct(pair));
        }
        if strict && total(&pair) >= self.total_ceiling() {
            return Ok(None);
        }
        let plain = Objective::new(self, Vec::new(), interrupt)?;
        let (mut search, mut unavoidable) = (RiskSearch::new(self)?, Vec::new());
        if !strict {
            unavoidable = risks.of(&shortest)?;
            search.keep_unavoidable(&plain, &mut unavoidable, &augmenter.shareable, interrupt)?;
            // The limit can make bottlenecks of its own, and the flow must allow for those too.
            let groups = unavoidable.partition_point(|risk| matches!(risk, Risk::Group(_)));
            if unavoidable[groups..] != augmenter.shareable {
                drop(augmenter);
                augmenter = Augmenter::new(scope, &mut lower_bound, risks.by)?;
                augmenter.shareable = mapped(&unavoidable[groups..], |&risk| risk, interrupt)?;
                augmenter.augment(interrupt)?;
                pair = self.second_path(&mut augmenter, interrupt)?;
            }
        }
        let priced = Objective::new(self, augmenter.dual_prices()?, interrupt)?;
        debug_assert_eq!(
            priced.lower_bound(scope.source()) + priced.lower_bound(scope.source()),
            total(&pair) + priced.highest_prices(usize::MAX),
            "the prices are not the flow's dual solution"
        );
        let shares = risks.shared(&pair[0].1, &pair[1].1)?.len().saturating_sub(unavoidable.len());
        let mut branching = RiskBranching::new(self, [&plain, &priced], &unavoidable, search);
        let mut known = Some(pair).filter(|pair| self.allows(pair));
        // This ends, as the shortest path taken twice is a pair that shares finitely many risks.
        let mut allowance = 0;
        loop {
            let start = known.take_if(|_| shares <= allowance);
            match branching.cheapest_pair(allowance, start, interrupt)? {
                None if !strict => allowance += 1,
                best => return Ok(best.and_then(distinct)),
            }
        }
    }

    fn second_path(
        self,
        augmenter: &mut Augmenter<C, impl FnMut(Node) -> C>,
        interrupt: &mut Interrupt,
    ) -> Result<RoutePair<C>, Stop> {
        augmenter.augment(interrupt)?;
        let routes = augmenter.flow.routes(self.scope, interrupt)?;
        Ok(routes.try_into().expect("only a bottleneck can leave no room for a second path"))
    }
}
