//! How much of an accepted route the later ones may share, and the price put on sharing it.

use crate::graph::Cost;
use crate::search::{CoarseUnit, Price};

/// The bits that a typical route's cost has in its unit.
const ROUTE_BITS: u32 = 36;
/// The bits by which routes may outgrow that before they need a new unit.
const SPARE_BITS: u32 = 4;
/// Prices are whole multiples of one over this.
const PRICE_STEPS: f64 = (1 << 24) as f64;
const HIGHEST_PRICE: f64 = 65_536.0;

pub(super) struct Quota {
    /// The corridor's arcs of the route's edges, in either direction, and sorted.
    pub(super) arcs: Vec<u32>,
    /// How much of the route a later one may share, as a coarse cost.
    pub(super) allowance: u64,
}

pub(super) fn unit_for<C: Cost>(route_cost: C) -> CoarseUnit {
    CoarseUnit::new(route_cost, ROUTE_BITS)
}

/// Whether the unit leaves room for prices on a route of this cost.
pub(super) fn unit_suits<C: Cost>(unit: CoarseUnit, route_cost: C) -> bool {
    unit.floor(route_cost).bit_length() <= ROUTE_BITS + SPARE_BITS
}

/// What a unit of overlap costs on top of itself: `wanted`, kept within range and rounded up.
pub(super) fn overlap_price(wanted: f64) -> Price {
    Price::new((wanted.clamp(0.0, HIGHEST_PRICE) * PRICE_STEPS).ceil() / PRICE_STEPS)
}

#[allow(clippy::cast_precision_loss)]
pub(super) fn real(coarse: u64) -> f64 {
    coarse as f64
}
