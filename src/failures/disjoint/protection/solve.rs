//! Solves one problem: by the flow, and by branch and bound where the flow's pair will not do.

use super::bottlenecks::bottlenecks;
use super::branching::RiskBranching;
use super::incumbent::Incumbent;
use super::objective::Objective;
use super::problem::{PairProblem, RoutePair, distinct, total};
use super::search::RiskSearch;
use crate::failures::disjoint::augment::Augmenter;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::mapped;
use crate::tuning::Tuned;

/// Branch and bound gets this much work for each allowance, before tolled flows are worth their time.
const FIRST_WORK: Tuned = Tuned { shipped: 1 << 18, small: 64 };
/// Each toll is three quarters of the last, so these span three orders of magnitude.
const MOST_TOLLS: usize = 24;

/// The cheapest pair if each shared edge or node costs a toll, and no path has a limit.
struct TolledFlow<C> {
    toll: C,
    cost: C,
    shares: usize,
    /// The flow's dual prices. For pairs that share about as much, they bound far better than those
    /// without a toll.
    prices: Vec<(C, Risk)>,
}

impl<C: Cost> TolledFlow<C> {
    /// About the least cost of a pair within the allowance, by these prices. It only chooses among them.
    fn bound(&self, allowance: usize) -> C {
        match self.shares.checked_sub(allowance) {
            Some(more) => self.cost + self.toll.times(more.min(MOST_TOLLS)),
            None => {
                self.cost.saturating_sub(self.toll.times((allowance - self.shares).min(MOST_TOLLS)))
            }
        }
    }
}

impl<C: Cost> PairProblem<'_, C> {
    /// Finds the best pair. If this is stopped, `so_far` has the best pair found, which may be one
    /// path twice.
    pub(super) fn solve(
        self,
        mut lower_bound: impl FnMut(Node) -> C,
        strict: bool,
        so_far: &mut Option<RoutePair<C>>,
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
        let mut priced = Objective::new(self, augmenter.dual_prices()?, interrupt)?;
        debug_assert_eq!(
            priced.lower_bound(scope.source()) + priced.lower_bound(scope.source()),
            total(&pair) + priced.highest_prices(usize::MAX),
            "the prices are not the flow's dual solution"
        );
        let shareable = std::mem::take(&mut augmenter.shareable);
        drop(augmenter);
        let shares = if strict { 0 } else { usize::MAX };
        let mut incumbent =
            Incumbent { problem: self, unavoidable: &unavoidable, shares, pair: so_far };
        incumbent.offer(pair)?;
        let (mut tolled, mut chosen, mut allowance) = (Vec::<TolledFlow<C>>::new(), None, 0);
        let mut work = if strict { usize::MAX } else { FIRST_WORK.get() };
        // This ends, as the shortest path taken twice is a pair that shares finitely many risks.
        loop {
            let best = (0..tolled.len()).max_by_key(|&at| tolled[at].bound(allowance));
            if let Some(best) = best.filter(|&best| allowance > 0 && Some(best) != chosen) {
                (priced, chosen) =
                    (Objective::new(self, tolled[best].prices.clone(), interrupt)?, Some(best));
            }
            let mut branching =
                RiskBranching::new(self, [&plain, &priced], &unavoidable, &mut search);
            let start = incumbent.pair.clone().filter(|_| incumbent.shares <= allowance);
            let outcome =
                interrupt.for_work(work, |stop| branching.cheapest_pair(allowance, start, stop));
            if let Some(unconfirmed) = branching.best {
                incumbent.offer(unconfirmed)?;
            }
            match outcome? {
                Some(None) if !strict => allowance += 1,
                Some(best) => return Ok(best.and_then(distinct)),
                None => {
                    let searches = (&plain, &mut search);
                    tolled = self.tolled_flows(&shareable, &mut incumbent, searches, interrupt)?;
                    work = usize::MAX;
                }
            }
        }
    }

    /// Flows under ever lower tolls, which share ever more. Their paths also improve the incumbent.
    fn tolled_flows(
        self,
        shareable: &[Risk],
        incumbent: &mut Incumbent<C>,
        (plain, search): (&Objective<C>, &mut RiskSearch<C>),
        interrupt: &mut Interrupt,
    ) -> Result<Vec<TolledFlow<C>>, Stop> {
        let (mut flows, mut toll) = (Vec::new(), plain.lower_bound(self.scope.source()) >> 2);
        while flows.len() < MOST_TOLLS {
            let mut augmenter =
                Augmenter::new(self.scope, |node| plain.lower_bound(node), self.risks.by)?;
            (augmenter.shareable, augmenter.toll) = (shareable.to_vec(), Some(toll));
            augmenter.augment(interrupt)?;
            let pair = self.second_path(&mut augmenter, interrupt)?;
            let (shares, is_allowed) = (incumbent.shares_of(&pair)?, self.allows(&pair));
            let (cost, prices) = (total(&pair), augmenter.dual_prices()?);
            flows.push(TolledFlow { toll, cost, shares, prices });
            for route in pair {
                incumbent.pair_up(route, (plain, search), interrupt)?;
            }
            if toll == C::ZERO || is_allowed && shares >= incumbent.shares {
                break;
            }
            toll = toll - (toll >> 2) - C::ONE;
        }
        Ok(flows)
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
