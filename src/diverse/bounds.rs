//! Lower bounds on the rest of a route, given how much it may still share with each accepted one.
//!
//! This is Lagrangian relaxation. Under any prices, the rest costs at least its priced distance to
//! the target, less its *credit*: the price of all the overlap that it has left. Routes differ in
//! what they have left, so there are tables of distances for several sets of prices.

use super::corridor::Subgraph;
use super::queue::ExactQueue;
use super::quota::{Quota, overlap_price};
use super::tree::{CorridorTree, set_priced};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled};
use crate::search::Price;

/// Only this many of the last routes get tables of their own.
const MOST_VARIED: usize = 8;
/// The most distances that all tables may hold together, unless one table alone has more.
const MOST_ENTRIES: usize = 1 << 25;

struct PriceSet {
    prices: Vec<Price>,
    /// Without the arcs' own cost, a distance above the credit proves that there is no way on.
    with_cost: bool,
}

pub(super) struct OverlapBounds {
    tables: Vec<PriceSet>,
    /// The distances, ordered by node and then by table.
    distances: Vec<u64>,
}

impl OverlapBounds {
    /// `prices` should give about the best bound at the source.
    pub(super) fn new(
        subgraph: &Subgraph,
        quotas: &[Quota],
        prices: &[Price],
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let mut tables = tables_around(prices);
        tables.truncate((MOST_ENTRIES / subgraph.node_count()).max(1));
        let mut distances = filled(tables.len() * subgraph.node_count(), &0, interrupt)?;
        let (mut tree, mut weights) =
            (CorridorTree::<ExactQueue>::new(subgraph, false, interrupt)?, Vec::new());
        for (column, table) in tables.iter().enumerate() {
            set_priced(
                &mut weights,
                subgraph,
                (quotas, &table.prices),
                table.with_cost,
                interrupt,
            )?;
            tree.grow(&weights, |_| 0, |_, _| true, interrupt)?;
            for (row, node) in distances.chunks_mut(tables.len()).zip(0..) {
                interrupt.tick(1)?;
                row[column] = tree.distance(node);
            }
        }
        Ok(Self { tables, distances })
    }

    pub(super) fn table_count(&self) -> usize {
        self.tables.len()
    }

    /// Appends each table's credit for a route that may still share `left` with each other.
    pub(super) fn push_credits(&self, left: &[u64], credits: &mut Vec<u64>) -> Result<(), Stop> {
        let mut tables = self.tables.iter();
        tables.try_for_each(|table| {
            credits.try_push(Price::total(&table.prices, left.iter().copied()))
        })
    }

    /// The least coarse cost from `node` on, or `None` if every way on breaks a quota.
    #[inline]
    pub(super) fn rest(&self, node: u32, credits: &[u64]) -> Option<u64> {
        let distances = &self.distances[node as usize * self.tables.len()..];
        let mut rest = 0;
        for ((table, distance), &credit) in self.tables.iter().zip(distances).zip(credits) {
            let beyond = distance.saturating_sub(credit);
            if beyond > 0 && !table.with_cost {
                return None;
            }
            rest = rest.max(beyond);
        }
        Some(rest)
    }
}

/// The prices for each table, with the most useful first.
fn tables_around(prices: &[Price]) -> Vec<PriceSet> {
    let mut tables = Vec::<PriceSet>::new();
    let mut add = |with_cost, change: &dyn Fn(usize, f64) -> f64| {
        let changed = prices.iter().enumerate().map(|(route, price)| change(route, price.value()));
        let prices: Vec<_> = changed.map(overlap_price).collect();
        let is_known = |table: &PriceSet| table.prices == prices && table.with_cost == with_cost;
        if !tables.iter().any(is_known) {
            tables.push(PriceSet { prices, with_cost });
        }
    };
    for factor in [1.0, 2.0, 0.5, 5.0] {
        add(true, &|_, price| price * factor);
    }
    add(false, &|_, price| price);
    let highest = prices.iter().map(|price| price.value()).fold(1.0 / 256.0, f64::max);
    for chosen in (0..prices.len()).rev().take(MOST_VARIED) {
        add(true, &|route, price| if route == chosen { price + highest } else { price });
        add(true, &|route, price| if route == chosen { 0.0 } else { price });
        add(false, &|route, _| f64::from(route == chosen));
    }
    tables
}
