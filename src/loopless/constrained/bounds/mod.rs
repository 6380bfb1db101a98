//! Lower bounds on the cost of finishing a path within the limits, by Lagrangian relaxation.
//!
//! Put a price, its *multiplier*, on each resource. The rest of a path then costs at least the distance
//! to the target under cost plus prices, less the price of what it may still use. Distances are kept
//! for the cost alone, for each resource alone, and for a few good sets of multipliers.
//!
//! Handler and Zang, "A dual algorithm for the constrained shortest path problem",
//! Networks 10(4), 1980.

mod bypasses;
mod hop_table;
mod lagrangian;
mod legs;
mod multipliers;
mod potential;

pub(super) use bypasses::Bypasses;
use hop_table::{HopTable, MOST_HOPS};
use lagrangian::LagrangianWeight;
pub(super) use legs::SearchSpace;
use legs::{Legs, WalkTotals, Weigher};
use multipliers::{LARGEST_SUM, Sample, best_multipliers};
pub(super) use potential::{PotentialSweep, PotentialTable};

use super::rules::{DualPrices, LabelState, Rules};
use crate::graph::{Cost, Edge, Node};
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::search::CoarseUnit;
use crate::search::WorkMeter;
use crate::tuning::Tuned;

/// The most multipliers tried for one budget. Each further budget adds half as many.
const ROUNDS: usize = 8;
/// Multipliers near the best are kept too: each is strongest for paths that have spent differently.
const WEIGHTS_KEPT: usize = 4;
/// Multipliers are good enough once no others could raise the bound by this share of the cost.
const TOLERANCE: f64 = 1e-4;
/// The table of hops may take this many times the work of the plain distances.
const HOP_TABLE_SHARE: Tuned = Tuned { shipped: 4, small: 1 };
/// The bits that a typical path has in its coarse cost.
const TYPICAL_BITS: u32 = 38;

/// Budgets that the cheapest walk meets still bind on costlier paths. Bounds that are made later in a
/// query put this multiplier on them: a whole budget is worth as much as a typical path costs.
const SLACK_MULTIPLIER: f64 = 1.0;

pub(super) struct Bounds<C: Cost> {
    costs: Legs<C>,
    /// The distances with the dual prices of nodes added. They are absent while there are no such
    /// prices.
    with_duals: Option<Legs<C>>,
    lagrangians: Vec<(LagrangianWeight, Legs<u64>)>,
    /// This table is present under a small limit on hops.
    hop_table: Option<HopTable<C>>,
    /// The work that these bounds took to measure.
    pub(super) work: usize,
}

impl<C: Cost> Weigher<C, C> for DualPrices<C> {
    fn cost(&self, cost: C) -> C {
        cost
    }

    #[inline]
    fn arc(&self, weight: C, _: Edge, head: Node) -> C {
        weight + self.at(head)
    }
}

/// The cost of the cheapest walk in `space`, whatever the budgets, and its nodes with their legs.
pub(super) async fn cheapest_walk<C: Cost>(
    space: SearchSpace<'_, C>,
    meter: &mut WorkMeter,
) -> Result<Option<(C, Vec<(Node, u32)>)>, Stop> {
    let (_, walk) = Legs::measure(space, &DualPrices::none(), meter).await?;
    Ok(walk.map(|walk| (walk.cost, walk.visits)))
}

impl<C: Cost> Bounds<C> {
    /// Measures the bounds, or returns `None` if it finds that no path in `space` is within the
    /// limits.
    pub(super) async fn new(
        mut space: SearchSpace<'_, C>,
        meter: &mut WorkMeter,
    ) -> Result<Option<Self>, Stop> {
        let work_before = meter.work;
        space.spent = work_before;
        let (costs, cheapest) = Legs::measure(space, &DualPrices::none(), meter).await?;
        let Some(cheapest) = cheapest else { return Ok(None) };
        let mut bounds =
            Self { costs, with_duals: None, lagrangians: Vec::new(), hop_table: None, work: 0 };
        if !bounds.weigh_budgets(space, cheapest, meter).await? {
            return Ok(None);
        }
        bounds.weigh_duals(space, meter).await?;
        bounds.work = meter.work - work_before;
        Ok(Some(bounds))
    }

    pub(super) fn has_hop_table(&self) -> bool {
        self.hop_table.is_some()
    }

    pub(super) async fn weigh_duals(
        &mut self,
        space: SearchSpace<'_, C>,
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        if space.rules.duals.total > C::ZERO {
            self.with_duals = Some(Legs::measure(space, &space.rules.duals, meter).await?.0);
        }
        Ok(())
    }

    /// Measures each budget alone, and returns false if one is too small.
    async fn weigh_budgets(
        &mut self,
        space: SearchSpace<'_, C>,
        cheapest: WalkTotals<C>,
        meter: &mut WorkMeter,
    ) -> Result<bool, Stop> {
        let resources = &*space.rules.resources;
        let left: Vec<_> =
            resources.each.iter().map(|resource| resource.rough(space.left())).collect();
        let is_binding = cheapest.uses.iter().zip(&left).any(|(used, left)| used > left);
        let mut walks = vec![cheapest];
        for (budget, &most) in left.iter().enumerate() {
            let alone =
                LagrangianWeight::new(None, (0..=budget).map(|other| f64::from(other == budget)));
            let (legs, totals) = Legs::measure(space, &(&alone, resources), meter).await?;
            match totals {
                Some(totals) if totals.uses[budget] <= most => walks.try_push(totals)?,
                _ => return Ok(false),
            }
            self.lagrangians.try_push((alone, legs))?;
        }
        let work = HOP_TABLE_SHARE.get() * (meter.work - space.spent) + space.spent;
        let has_all_hops = self.count_hops(space, work, meter).await?;
        if (is_binding || space.spent > 0) && left.len() > usize::from(has_all_hops) {
            self.seek_multipliers(space, &left, &walks, is_binding, meter).await?;
        }
        Ok(true)
    }

    /// Makes the table for a small limit on hops. Returns whether `work` sufficed for all of it.
    async fn count_hops(
        &mut self,
        space: SearchSpace<'_, C>,
        work: usize,
        meter: &mut WorkMeter,
    ) -> Result<bool, Stop> {
        let hops = space.rules.hops_left(space.most_left());
        let legs = space.rules.last_leg();
        let Some(hops) = hops.filter(|&hops| hops.max(legs) <= MOST_HOPS) else { return Ok(false) };
        // Bounds are asked for only after a first move.
        let depth = hops.saturating_sub(1);
        let table = self.hop_table.insert(HopTable::measure(space, depth, work, meter).await?);
        Ok(table.depth == depth)
    }

    /// Alternates between the best multipliers for the walks so far and the lightest walk under them.
    #[allow(clippy::cast_precision_loss)]
    async fn seek_multipliers(
        &mut self,
        space: SearchSpace<'_, C>,
        left: &[u64],
        walks: &[WalkTotals<C>],
        is_binding: bool,
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        let resources = &*space.rules.resources;
        let costliest = walks.iter().map(|totals| totals.cost).max().unwrap_or(C::ZERO);
        let unit = CoarseUnit::new(costliest, TYPICAL_BITS);
        let typical = (1u64 << TYPICAL_BITS) as f64;
        let sample = |totals: &WalkTotals<C>| {
            let excess = |(&used, &left): (&u64, &u64)| {
                (i128::from(used) - i128::from(left)) as f64 / left.max(1) as f64
            };
            let excess = totals.uses.iter().zip(left).map(excess).collect();
            Sample { cost: unit.floor(totals.cost) as f64 / typical, excess }
        };
        let mut samples: Vec<_> = walks.iter().map(sample).collect();
        let mut tried = Vec::new();
        for _ in 0..ROUNDS / 2 * (left.len().min(8) + 1) {
            let multipliers = if is_binding {
                best_multipliers(&samples, left.len())
            } else {
                vec![SLACK_MULTIPLIER; left.len()]
            };
            let values = samples.iter().map(|sample| sample.value(&multipliers));
            let hoped = values.fold(f64::INFINITY, f64::min);
            // Unbounded multipliers mean that the budgets may be infeasible together, whatever the cost.
            let is_unbounded = multipliers.iter().sum::<f64>() > 0.99 * LARGEST_SUM;
            let weights = multipliers
                .iter()
                .zip(left)
                .map(|(multiplier, &left)| multiplier / left.max(1) as f64);
            let lagrangian = LagrangianWeight::new(
                (!is_unbounded).then_some(unit),
                weights.map(|x| x * typical),
            );
            let (legs, totals) = Legs::measure(space, &(&lagrangian, resources), meter).await?;
            let Some(found) = totals.as_ref().map(sample) else { break };
            let reached = found.value(&multipliers);
            tried.try_push((reached, (lagrangian, legs)))?;
            tried.sort_by(|a, b| b.0.total_cmp(&a.0));
            tried.truncate(WEIGHTS_KEPT);
            if !is_binding || hoped - tried[0].0 <= TOLERANCE * samples[0].cost {
                break;
            }
            samples.try_push(found)?;
        }
        self.lagrangians.extend(tried.into_iter().map(|(_, lagrangian)| lagrangian));
        Ok(())
    }

    /// A consistent bound on the cost of the rest of a walk, whatever the budgets.
    pub(super) fn distance(&self, node: Node, leg: u32) -> C {
        self.costs.at(node, leg)
    }

    /// A bound that holds for walks whose legs collide, too. It is infinite if the limits cannot be
    /// met from here.
    #[inline]
    pub(super) fn of_walks(&self, rules: &Rules<C>, state: &LabelState<C>, left: &[u64]) -> C {
        let mut rest = self.costs.get(state);
        if let Some((table, hops)) = self.hop_table.as_ref().zip(rules.hops_left(left)) {
            rest = rest.max(table.least_cost(state, hops));
        }
        for (lagrangian, legs) in &self.lagrangians {
            rest = rest.max(lagrangian.least_cost(legs.get(state), &rules.resources, left));
        }
        rest.saturating_add(state.cost)
    }

    /// A bound that holds for loopless paths only, and is no lower than `of_walks`.
    #[inline]
    pub(super) fn of_paths(&self, rules: &Rules<C>, state: &LabelState<C>, left: &[u64]) -> C {
        let least = self.of_walks(rules, state, left);
        let Some(with_duals) = &self.with_duals else { return least };
        let Some(unpaid) =
            (state.paid <= rules.duals.total).then(|| rules.duals.total - state.paid)
        else {
            return C::INFINITE;
        };
        least.max(with_duals.get(state).saturating_sub(unpaid).saturating_add(state.cost))
    }
}
