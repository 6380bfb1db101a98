//! Cost and resources as one coarse weight. Every rounding is down, so its bounds are true.

use super::legs::Weigher;
use crate::graph::{Cost, Edge, Node};
use crate::loopless::constrained::resource::{Resource, Resources};
use crate::search::{CoarseUnit, Price};

/// An arc's cost plus the price of what it uses of each resource.
pub(super) struct LagrangianWeight {
    /// The unit of cost is absent where cost does not count. The weight then tells only what is
    /// infeasible.
    unit: Option<CoarseUnit>,
    /// The price of each resource.
    prices: Vec<Price>,
}

impl LagrangianWeight {
    pub(super) fn new(unit: Option<CoarseUnit>, multipliers: impl Iterator<Item = f64>) -> Self {
        Self { unit, prices: multipliers.map(Price::new).collect() }
    }

    #[inline]
    fn price(&self, resources: &Resources, amount: impl Fn(&Resource) -> u64) -> u64 {
        Price::total(&self.prices, resources.each.iter().map(amount))
    }

    /// A bound on the cost of going on within what is `left`, when no way weighs below `distance`.
    #[inline]
    pub(super) fn least_cost<C: Cost>(
        &self,
        distance: u64,
        resources: &Resources,
        left: &[u64],
    ) -> C {
        let unpaid =
            distance.saturating_sub(self.price(resources, |resource| resource.rough(left)));
        match self.unit {
            _ if unpaid == 0 => C::ZERO,
            Some(unit) => unit.ceiling(unpaid),
            None => C::INFINITE,
        }
    }
}

impl<C: Cost> Weigher<C, u64> for (&LagrangianWeight, &Resources) {
    #[inline]
    fn cost(&self, cost: C) -> u64 {
        self.0.unit.map_or(0, |unit| unit.floor(cost))
    }

    #[inline]
    fn arc(&self, weight: C, edge: Edge, _: Node) -> u64 {
        self.cost(weight) + self.0.price(self.1, |resource| resource.rough_use(edge))
    }
}
