//! The rounds of one query, in one type of penalised costs.

use rustc_hash::FxHashSet;

use super::Penalty;
use super::region::{Expand, Region, RegionArc};
use super::search::PenaltySearch;
use super::window::window_end;
use crate::graph::{Cost, Edge, Node, Number, Scale, Step, Topology, Weights};
use crate::interrupt::{Interrupt, Stop};
use crate::results::path_set::PathSet;

/// A route that a round found. Routes compare in the contract's order.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Route<P> {
    /// The cost without penalties, in the graph's own unit.
    cost: P,
    source: Node,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(super) struct Rounds<'a> {
    pub(super) rule: Penalty,
    pub(super) k: usize,
    pub(super) topology: &'a Topology,
    pub(super) weights: &'a Weights,
    pub(super) scale: Scale,
}

impl Rounds<'_> {
    /// Sets `found` to the routes, or if it is stopped, to those so far. Returns false, with none,
    /// if a penalised weight is no whole number of units. The region's unit is `fraction_bits` finer than the
    /// graph's.
    pub(super) fn run<P: Cost>(
        self,
        (search, fraction_bits): (&mut PenaltySearch<P>, u32),
        expand: &mut Expand<P>,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let mut routes = FxHashSet::default();
        let outcome = self.find(search, fraction_bits, expand, &mut routes, interrupt);
        if matches!(outcome, Ok(false) | Err(Stop::OutOfMemory)) {
            return outcome;
        }
        let mut sorted = Vec::new();
        sorted.try_reserve_exact(routes.len())?;
        sorted.extend(routes);
        sorted.sort_unstable();
        for Route { cost, source, steps } in sorted {
            found.push(self.scale.report(cost), source, steps)?;
        }
        outcome
    }

    fn find<P: Cost>(
        self,
        search: &mut PenaltySearch<P>,
        fraction_bits: u32,
        expand: &mut Expand<P>,
        routes: &mut FxHashSet<Route<P>>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let (mut arcs, mut misses) = (Vec::new(), 0);
        while let Some(source) = search.first_shortest(&mut arcs, expand, interrupt)? {
            interrupt.tick(8 * arcs.len())?;
            let mut steps = Vec::new();
            steps.try_reserve_exact(arcs.len())?;
            steps.extend(arcs.iter().map(|&arc| search.step(arc)));
            let cost = self.cost(&search.region, &arcs, fraction_bits);
            routes.try_reserve(1)?;
            misses += usize::from(!routes.insert(Route { cost, source, steps }));
            if routes.len() >= self.k || misses > self.rule.max_misses {
                break;
            }
            let (region, mut has_risen) = (&mut search.region, false);
            if region.junctions.is_some() {
                // A route may take an edge both ways, and it is penalised once.
                arcs.sort_unstable_by_key(|&arc| region.arcs[arc as usize].edge);
                arcs.dedup_by_key(|arc| region.arcs[*arc as usize].edge);
            }
            for &arc in &arcs {
                let Some(rises) = self.penalise(region, arc, fraction_bits)? else {
                    return Ok(false);
                };
                has_risen |= rises;
            }
            // Every later round would find this route again.
            if !has_risen {
                break;
            }
        }
        Ok(true)
    }

    /// A route's cost without penalties, in the graph's own unit.
    fn cost<P: Cost>(self, region: &Region<P>, route: &[u32], fraction_bits: u32) -> P {
        let plain = |&arc: &u32| {
            let RegionArc { weight, edge, .. } = region.arcs[arc as usize];
            match region.junctions {
                Some(_) => (weight - region.surcharge(edge)) >> fraction_bits,
                None => self.weight(edge),
            }
        };
        route.iter().map(plain).fold(P::ZERO, P::add)
    }

    fn weight<P: Cost>(self, edge: Edge) -> P {
        self.scale.cost(self.weights.get(edge)).expect("a route's edges are open")
    }

    /// Multiplies the weight of an arc's edge, but not the cost of its turn. Returns whether that
    /// raises it, or `None` if the product is no whole number of units.
    fn penalise<P: Cost>(
        self,
        region: &mut Region<P>,
        arc: u32,
        fraction_bits: u32,
    ) -> Result<Option<bool>, Stop> {
        let RegionArc { weight, edge, .. } = region.arcs[arc as usize];
        let times = |weight: f64| (weight * self.rule.factor).min(f64::MAX);
        if let Some(weight) = region.heavy.get_mut(&edge) {
            return Ok(Some(std::mem::replace(weight, times(*weight)) < *weight));
        }
        let (unit, has_turns) = (self.scale.refined(fraction_bits), region.junctions.is_some());
        let old = if has_turns {
            (self.weight::<P>(edge) << fraction_bits) + region.surcharge(edge)
        } else {
            weight
        };
        let product = times(unit.report(old).to_f64());
        let new = match unit
            .exact_cost::<P>(Number::Float(product), window_end::<P>().bit_length() - 1)
        {
            // An integer of over 53 bits can lose more by rounding than a tiny penalty adds.
            Some(new) => new.max(old),
            None if product < unit.report(window_end::<P>()).to_f64() => return Ok(None),
            None => {
                region.heavy.try_reserve(1)?;
                region.heavy.insert(edge, product);
                window_end()
            }
        };
        if has_turns {
            region.add_surcharge(arc, new - old)?;
        } else {
            self.reweigh(region, arc, new)?;
        }
        Ok(Some(new > old))
    }

    /// Sets the weight of an arc's edge, both ways.
    fn reweigh<P: Cost>(self, region: &mut Region<P>, arc: u32, weight: P) -> Result<(), Stop> {
        let RegionArc { to, edge, .. } = region.arcs[arc as usize];
        if self.topology.is_two_way(edge) {
            let mut onward = region.sites[to as usize].arcs.clone();
            if let Some(back) = onward.find(|&other| region.arcs[other as usize].edge == edge) {
                region.set_weight(back, weight)?;
            }
        }
        region.set_weight(arc, weight)
    }
}
