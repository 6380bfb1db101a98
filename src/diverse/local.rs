//! Alternatives with no needless detour: via routes by cost, each kept if it passes every check.
//!
//! Abraham, Delling, Goldberg and Werneck, "Alternative routes in road networks", Experimental
//! Algorithms, Springer, 2010.

use rustc_hash::FxHashSet;

use super::Diverse;
use super::plateaus::{Plateaus, ViaRoute};
use super::shortcuts::Windows;
use super::surroundings::Surroundings;
use crate::graph::{Cost, Edge, NodeMap, Step};
use crate::index::Peaks;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::search::{EndTree, Scope, Trail};

/// An accepted route's edges, and how much of them a later route may share.
struct Accepted<C> {
    edges: FxHashSet<Edge>,
    allowance: C,
}

pub(super) struct LocallyOptimal<'a, C> {
    query: &'a Diverse<C>,
    scope: &'a Scope<C>,
    /// Every part of a route that costs at most this must be a shortest path.
    span: C,
    accepted: Vec<Accepted<C>>,
    /// The route being looked at, and a mark on each of its nodes.
    route: ViaRoute<C>,
    marks: NodeMap<u32>,
    /// This is scratch space, which only a graph of turns needs.
    trail: Option<Trail<C>>,
}

impl<'a, C: Cost> LocallyOptimal<'a, C> {
    pub(super) fn new(query: &'a Diverse<C>, scope: &'a Scope<C>, span: C) -> Result<Self, Stop> {
        let route = ViaRoute { milestones: Vec::new(), steps: Vec::new() };
        let (marks, trail) = (scope.metric.indices()?, Trail::on(&scope.metric));
        Ok(Self { query, scope, span, accepted: Vec::new(), route, marks, trail })
    }

    /// `routes` holds the first shortest path, which costs more than nothing.
    pub(super) fn add_routes(
        mut self,
        routes: &mut PathSet,
        k: usize,
        (tree, counters): (&mut EndTree<C>, &mut Counters),
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Self { query, scope, span, .. } = self;
        let (best, long) = (query.cost(scope, routes, 0), span - (span >> 1));
        let (ceiling, mut least) = (query.ceiling(scope, best), best);
        if let Some(index) = query.planner.exact_index(scope) {
            let peaks = Peaks::new(index, scope, long, ceiling, interrupt)?;
            let around = Surroundings::Indexed(Box::new(peaks));
            let mut plateaus = Plateaus::new(scope, around, long, best..=ceiling)?;
            self.add_from(&mut plateaus, routes, k, interrupt)?;
            if let Surroundings::Indexed(peaks) = plateaus.around {
                counters.index_work += peaks.work();
            }
            return Ok(());
        }
        // Most alternatives cost little more than the best, so a narrow ellipse is tried first.
        let limits = [best + (best >> 2), best << 1].into_iter();
        for limit in limits.filter(|&limit| limit + (limit >> 3) < ceiling).chain([ceiling]) {
            if routes.len() < k {
                let ellipse = tree.ellipse(scope, limit, interrupt)?;
                let around = Surroundings::searched(scope, ellipse, long)?;
                let mut plateaus = Plateaus::new(scope, around, long, least..=limit)?;
                self.add_from(&mut plateaus, routes, k, interrupt)?;
                least = limit + C::ONE;
            }
        }
        Ok(())
    }

    fn add_from(
        &mut self,
        plateaus: &mut Plateaus<C>,
        routes: &mut PathSet,
        k: usize,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Self { scope, span, .. } = *self;
        while routes.len() < k
            && let Some(via) = plateaus.next(interrupt)?
        {
            plateaus.spell(via, &mut self.route, interrupt)?;
            let (source, steps) = (self.route.milestones[0].0, self.route.steps.iter().copied());
            let is_first = source == routes.start(0) && routes.steps(0).eq(steps);
            if !is_first && self.differs_enough(routes, interrupt)? && !self.has_loop()? {
                let ViaRoute { milestones, steps } = &self.route;
                let windows = Windows { scope, route: milestones, span };
                if windows.are_optimal(&mut plateaus.around, interrupt)? {
                    routes.push(scope.report(via.cost), source, steps.iter().copied())?;
                }
            }
        }
        Ok(())
    }

    /// Whether the route has a loop. On a graph of turns, only one that can be cut out counts.
    fn has_loop(&mut self) -> Result<bool, Stop> {
        let (ViaRoute { milestones, steps }, metric) = (&self.route, &self.scope.metric);
        let repeats =
            self.marks.finds_repeat(milestones.iter().map(|&(node, _)| metric.junction(node)));
        match &mut self.trail {
            Some(trail) if repeats => {
                Ok(trail.first_chord_of(milestones[0].0, steps.iter().copied())?.is_some())
            }
            _ => Ok(repeats),
        }
    }

    fn differs_enough(
        &mut self,
        routes: &PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let Self { query, scope, .. } = *self;
        for new in self.accepted.len()..routes.len() {
            let mut edges = FxHashSet::default();
            edges.try_reserve(routes.hops(new))?;
            edges.extend(routes.steps(new).map(Step::edge));
            let allowance = query.ratio.of(query.length(scope, routes.steps(new)));
            self.accepted.try_push(Accepted { edges, allowance })?;
        }
        for Accepted { edges, allowance } in &self.accepted {
            interrupt.tick(self.route.steps.len())?;
            let shared = self.route.steps.iter().filter(|step| edges.contains(&step.edge()));
            if query.length(scope, shared.copied()) > *allowance {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
