//! Route after route in a corridor: each the best that is found within the quotas of those before.

use std::cell::RefCell;

use super::Diverse;
use super::bounds::OverlapBounds;
use super::corridor::{Corridor, Subgraph};
use super::exact::ExactSearch;
use super::penalties::{Effort, Penalties, QuotaProblem};
use super::quota::{Quota, overlap_price, unit_for, unit_suits};
use super::ratio::OverlapRatio;
use crate::graph::{Cost, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::path_set::PathSet;
use crate::search::{EndTree, Price, Scope, Trail};

const QUICK: Effort = Effort { rounds: 8, nodes_settled: 15_000, closed_gap_bits: 8 };
/// Good prices and a good first route repay their cost many times over in label setting.
const THOROUGH: Effort = Effort { rounds: 24, nodes_settled: usize::MAX, closed_gap_bits: 12 };
/// Where a new quota's price starts. At zero, the first round would only find its route again.
const FIRST_PRICE: f64 = 0.15;

/// Adds one route after another. Of the routes so far, at least the last must set a quota.
pub(super) struct Greedy<'a, C: Cost> {
    scope: &'a Scope<C>,
    tree: &'a mut EndTree<C>,
    routes: &'a mut PathSet,
    ratio: OverlapRatio,
    is_exact: bool,
    /// The most that `max_stretch` lets a route cost.
    ceiling: C,
    last_cost: C,
    /// The routes that set a quota, and those that have no length and so set none.
    binding: Vec<usize>,
    free: Vec<usize>,
    /// How much of each binding route a later one may share.
    allowances: Vec<C>,
    prices: Vec<Price>,
    /// This is scratch space, which only a graph of turns needs.
    trail: Option<RefCell<Trail<C>>>,
}

impl<'a, C: Cost> Greedy<'a, C> {
    pub(super) fn new(
        query: &Diverse<C>,
        scope: &'a Scope<C>,
        tree: &'a mut EndTree<C>,
        routes: &'a mut PathSet,
    ) -> Self {
        let Diverse { rule, ratio, .. } = query;
        let cost_of = |route| query.cost(scope, routes, route);
        let (first_cost, last_cost) = (cost_of(0), cost_of(routes.len() - 1));
        let length = |route| query.length(scope, routes.steps(route));
        let (binding, free): (Vec<_>, _) = (0..routes.len()).partition(|&at| length(at) > C::ZERO);
        let allowances: Vec<_> = binding.iter().map(|&route| ratio.of(length(route))).collect();
        Self {
            scope,
            tree,
            routes,
            ratio: *ratio,
            is_exact: rule.exact,
            ceiling: query.ceiling(scope, first_cost),
            last_cost,
            prices: vec![overlap_price(FIRST_PRICE); allowances.len()],
            binding,
            free,
            allowances,
            trail: Trail::on(&scope.metric).map(RefCell::new),
        }
    }

    pub(super) fn add_routes(mut self, k: usize, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let mut corridor = self.wider_corridor(C::ZERO, interrupt)?;
        while self.routes.len() < k {
            let wanted = self.ceiling.min(self.last_cost + (self.last_cost >> 5));
            let is_fit = corridor.limit >= wanted && unit_suits(corridor.unit, self.last_cost);
            if !is_fit {
                corridor = self.wider_corridor(wanted - C::ONE, interrupt)?;
            } else if let Some(route) = self.next_route(&corridor, interrupt)? {
                self.accept(&corridor, &route)?;
            } else if corridor.limit < self.ceiling {
                // Past a quarter of the graph, one more width would cost as much as all of it.
                let is_large = corridor.subgraph.node_count() > self.scope.metric.node_count() / 4;
                let is_wide = is_large && corridor.limit >= self.last_cost + (self.last_cost >> 2);
                let too_low = if is_wide { self.ceiling } else { corridor.limit };
                corridor = self.wider_corridor(too_low, interrupt)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Most routes cost little more than the last, so a narrow corridor is tried first.
    fn wider_corridor(
        &mut self,
        too_low: C,
        interrupt: &mut Interrupt,
    ) -> Result<Corridor<C>, Stop> {
        let last = self.last_cost;
        let limits = [last + (last >> 3), last + (last >> 1), last << 2];
        let limit = limits.into_iter().find(|&limit| limit > too_low).unwrap_or(self.ceiling);
        let ellipse = self.tree.ellipse(self.scope, limit.min(self.ceiling), interrupt)?;
        Corridor::new(self.scope, &ellipse, unit_for(last), interrupt)
    }

    /// The next route, or `None` if there is none or it is better looked for in a wider corridor.
    fn next_route(
        &mut self,
        corridor: &Corridor<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<u32>>, Stop> {
        let Corridor { subgraph, unit, limit, .. } = corridor;
        let (mut quotas, mut excluded) = (Vec::new(), Vec::<Vec<u32>>::new());
        for (&allowance, &route) in self.allowances.iter().zip(&self.binding) {
            let arcs = self.arcs_both_ways(subgraph, route, interrupt)?;
            quotas.try_push(Quota { arcs, allowance: unit.floor(allowance) })?;
        }
        for &route in &self.free {
            interrupt.tick(self.routes.hops(route))?;
            excluded.try_push(
                subgraph.arcs_of(self.routes.start(route), self.routes.steps(route)).collect(),
            )?;
        }
        let accepts = |route: &[u32], interrupt: &mut Interrupt| {
            let cost = corridor.cost(route.iter().copied());
            let mut is_allowed = (self.last_cost..=*limit).contains(&cost);
            for (quota, &allowance) in quotas.iter().zip(&self.allowances) {
                interrupt.tick(route.len())?;
                let shared = route.iter().filter(|arc| quota.arcs.binary_search(arc).is_ok());
                is_allowed = is_allowed && corridor.length(shared.copied()) <= allowance;
            }
            Ok(is_allowed
                && !excluded.iter().any(|free| free == route)
                && self.chord_end(subgraph, route)?.is_none())
        };
        let (floor, most) = (unit.floor(self.last_cost), unit.floor(*limit));
        let problem =
            QuotaProblem { subgraph, quotas: &quotas, floor, limit: most, accepts: &accepts };
        let effort = if self.is_exact { THOROUGH } else { QUICK };
        let mut prices = self.prices.clone();
        let proposal =
            Penalties::new(&problem, interrupt)?.search(&mut prices, effort, interrupt)?;
        if proposal.is_some() {
            self.prices.clone_from(&prices);
        }
        if !self.is_exact || (proposal.is_none() && *limit < self.ceiling) {
            return Ok(proposal);
        }
        let ceiling = proposal.map_or(*limit, |route| corridor.cost(route));
        let bounds = OverlapBounds::new(subgraph, &quotas, &prices, interrupt)?;
        loop {
            let (area, quotas) =
                ((&*self.scope.metric, corridor), (&quotas[..], &self.allowances[..]));
            let mut search = ExactSearch::new(area, &bounds, quotas, ceiling, interrupt)?;
            for (index, arcs) in excluded.iter().enumerate() {
                interrupt.tick(arcs.len())?;
                search.exclude(arcs, index >= self.free.len())?;
            }
            let Some(mut route) = search.search(interrupt)? else { return Ok(None) };
            let Some(end) = self.chord_end(subgraph, &route)? else { return Ok(Some(route)) };
            route.truncate(end);
            excluded.try_push(route)?;
        }
    }

    /// If the route has a loop that can be cut out, this is the number of its arcs up to where that
    /// shows.
    fn chord_end(&self, subgraph: &Subgraph, route: &[u32]) -> Result<Option<usize>, Stop> {
        let Some(trail) = &self.trail else { return Ok(None) };
        let (start, steps) = subgraph.path_of(route);
        let from_super_source = usize::from(subgraph.node(subgraph.source).is_none());
        let chord = trail.borrow_mut().first_chord_of(start, steps)?;
        Ok(chord.map(|(_, end)| from_super_source + end))
    }

    fn accept(&mut self, corridor: &Corridor<C>, route: &[u32]) -> Result<(), Stop> {
        let cost = corridor.cost(route.iter().copied());
        debug_assert!(
            (self.last_cost..=self.ceiling).contains(&cost),
            "routes come in order of cost"
        );
        self.last_cost = cost;
        let length = corridor.length(route.iter().copied());
        if length == C::ZERO {
            self.free.try_push(self.routes.len())?;
        } else {
            self.binding.try_push(self.routes.len())?;
            self.allowances.try_push(self.ratio.of(length))?;
            self.prices.try_push(overlap_price(FIRST_PRICE))?;
        }
        let (start, steps) = corridor.subgraph.path_of(route);
        self.routes.push(self.scope.report(self.last_cost), start, steps)
    }

    /// The sorted arcs of a route's edges. A two-way edge is shared whichever way it is taken.
    fn arcs_both_ways(
        &self,
        subgraph: &Subgraph,
        route: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<u32>, Stop> {
        let (metric, routes, mut arcs) = (&self.scope.metric, &self.routes, Vec::new());
        arcs.try_reserve_exact(2 * routes.hops(route))?;
        for (tail, step) in routes.nodes(route).zip(routes.steps(route)) {
            interrupt.tick(16)?;
            let Some(junctions) = metric.junctions() else {
                let back = subgraph.arc(step.head(), Step::new(tail, step.edge()));
                arcs.extend(subgraph.arc(tail, step).into_iter().chain(back));
                continue;
            };
            // This takes every turn into the edge, at either of its ends.
            for end in [tail, step.head()].map(|state| junctions.of(state)) {
                let mut exits = metric.forward.neighbours(junctions.start(end));
                let Some(exit) = exits.find(|exit| exit.edge == step.edge()) else { continue };
                let turn = |state| {
                    let (head, _) = metric.turn_like(Node(state), exit.node);
                    subgraph.arc(Node(state), Step::new(head, exit.edge))
                };
                junctions.states(end).filter_map(turn).try_for_each(|arc| arcs.try_push(arc))?;
                interrupt.tick(16 * junctions.states(end).len())?;
            }
        }
        arcs.sort_unstable();
        arcs.dedup();
        Ok(arcs)
    }
}
