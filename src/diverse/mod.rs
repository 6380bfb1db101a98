//! Routes that share only so much with each other: k shortest paths with limited overlap.
//!
//! Routes are accepted in order of cost, so each sets a *quota* for all later ones: its cost times
//! `max_overlap`. The next route is then a resource-constrained shortest path, with one resource for
//! each quota. The heuristic proposes one (`penalties`), and the exact form goes on to find the first
//! (`exact`), with that proposal and its Lagrange multipliers, here called prices, to prune by.
//! Where routes are short and nodes have many arcs, both forms first try `branching`, which is exact.
//! Locally optimal routes have a method of their own (`local`).
//!
//! Overlap goes by a route's *length*: the weights of its edges, without the costs of its turns.
//!
//! Chondrogiannis, Bouros, Gamper, Leser and Blumenthal, "Finding k-shortest paths with limited
//! overlap", The VLDB Journal 29(5), 2020.

mod bounds;
mod branching;
mod corridor;
mod exact;
mod fronts;
mod greedy;
mod local;
mod penalties;
mod plateaus;
mod queue;
mod quota;
mod ratio;
mod shortcuts;
mod surroundings;
#[cfg(test)]
mod tests;
mod tree;
mod via_trees;

use std::sync::Arc;

use branching::EdgeBranching;
use greedy::Greedy;
use local::LocallyOptimal;
use ratio::OverlapRatio;

use crate::error::{Error, shown};
use crate::goal_directed::{self, BorrowedTree, GoalDirected};
use crate::graph::{
    AnyGraph, Cost, Edge, Metric, Node, Step, Weights, largest_allowed, with_metric,
};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{Options, Planner};
use crate::query::{Endpoints, Query};
use crate::results::path_set::PathSet;
use crate::search::{Avoided, Scope};

/// How different the routes must be, and how they are found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) max_overlap: f64,
    pub(crate) max_stretch: Option<f64>,
    pub(crate) exact: bool,
    /// Each part of a route that costs at most this share of the first route is a shortest path.
    pub(crate) local_optimality: Option<f64>,
}

impl Rule {
    fn check(self, graph: &AnyGraph) -> Result<(), Error> {
        let is_share = |share: &f64| (0.0..=1.0).contains(share);
        let no_share = |name: &str, value: f64, aim: &str| {
            format!(
                "`{name}` is {}, but it must be from 0 to 1. For {aim}, give 0.3.",
                shown(value)
            )
        };
        let problem = if graph.measure.has_negative {
            "overlap has no meaning on a graph with negative weights. Use `shortest_paths`.".into()
        } else if !is_share(&self.max_overlap) {
            no_share("max_overlap", self.max_overlap, "routes that share at most 30% of their cost")
        } else if let Some(span) = self.local_optimality.filter(|span| !is_share(span)) {
            let aim = "no needless detour within any 30% of the best route's cost";
            no_share("local_optimality", span, aim)
        } else if self.exact && self.local_optimality.is_some() {
            "`local_optimality` cannot be combined with `exact=True`. Leave one of them out.".into()
        } else {
            return Ok(());
        };
        Err(Error::InvalidInput(problem))
    }
}

/// Routes from any source to any target, by cost.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(
    graph: &AnyGraph,
    rule: Rule,
    avoided: Avoided,
) -> Result<Box<dyn Query>, Error> {
    rule.check(graph)?;
    let options = Options { max_stretch: rule.max_stretch, ..avoided.into() };
    options.check(graph)?;
    with_metric!(graph, metric => {
        Ok(goal_directed::query(graph, Diverse::new(graph, metric, rule, options)))
    })
}

struct Diverse<C> {
    planner: Planner<C>,
    rule: Rule,
    ratio: OverlapRatio,
    weights: Arc<Weights>,
    /// The work that branching may spend on each route, if it suits the graph.
    branching_work: Option<usize>,
}

impl<C: Cost> GoalDirected<C> for Diverse<C> {
    type Kept = ();

    fn scope(&self, endpoints: Endpoints) -> Scope<C> {
        self.planner.scope(endpoints)
    }

    fn find(
        &self,
        scope: &Scope<C>,
        BorrowedTree { tree, counters, .. }: BorrowedTree<C, ()>,
        k: usize,
        routes: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        // A route sets no quota if it has no length, or if all of it may be shared.
        let is_free = |routes: &PathSet| {
            let Some(last) = routes.len().checked_sub(1) else { return true };
            let has_no_length =
                routes.steps(last).all(|step| self.weight(scope, step.edge()) == C::ZERO);
            (has_no_length || self.rule.max_overlap >= 1.0) && self.span(scope, routes).is_none()
        };
        let (mut stream, mut outcome) = (self.planner.unlimited(scope.clone(), k)?, Ok(true));
        while outcome == Ok(true) && stream.found().len() < k && is_free(stream.found()) {
            outcome = stream.advance(interrupt);
        }
        *routes = stream.into_found();
        if !outcome? || routes.len() == k {
            return Ok(());
        }
        if let Some(span) = self.span(scope, routes) {
            let search = LocallyOptimal::new(self, scope, span)?;
            return search.add_routes(routes, k, (tree, counters), interrupt);
        }
        if routes.len() == 1
            && let Some(work) = self.branching_work
            && EdgeBranching::new(self, scope).add_routes(routes, k, work, interrupt)?
        {
            return Ok(());
        }
        Greedy::new(self, scope, tree, routes).add_routes(k, interrupt)
    }
}

impl<C: Cost> Diverse<C> {
    fn new(graph: &AnyGraph, metric: Arc<Metric<C>>, rule: Rule, options: Options) -> Self {
        Self {
            branching_work: branching::work_per_route(&metric).filter(|_| !metric.has_turns()),
            planner: Planner::new(graph, metric, options),
            rule,
            ratio: OverlapRatio::new(rule.max_overlap),
            weights: Arc::clone(&graph.weights),
        }
    }

    /// The most that a route may cost, by `max_stretch`.
    fn ceiling(&self, scope: &Scope<C>, first_cost: C) -> C {
        let mut stretch = self.planner.ceiling(scope);
        stretch.accept(scope, first_cost);
        largest_allowed(|cost| stretch.allows(cost)).unwrap_or(first_cost)
    }

    /// Once there is a first route: the greatest cost of a part that must be a shortest path.
    /// `None` if that asks nothing.
    fn span(&self, scope: &Scope<C>, routes: &PathSet) -> Option<C> {
        let share = OverlapRatio::new(self.rule.local_optimality.filter(|_| routes.len() == 1)?);
        Some(share.of(self.cost(scope, routes, 0))).filter(|&span| span > C::ZERO)
    }

    fn weight(&self, scope: &Scope<C>, edge: Edge) -> C {
        scope.metric.scale.cost(self.weights.get(edge)).expect("a route's edges are open")
    }

    /// The cost of a step, with the cost of its turn.
    fn hop(&self, scope: &Scope<C>, tail: Node, step: Step) -> C {
        if scope.metric.has_turns() {
            scope.metric.turn_weight(tail, step.head())
        } else {
            self.weight(scope, step.edge())
        }
    }

    fn cost(&self, scope: &Scope<C>, routes: &PathSet, route: usize) -> C {
        let hops = routes.nodes(route).zip(routes.steps(route));
        hops.map(|(tail, step)| self.hop(scope, tail, step)).fold(C::ZERO, C::add)
    }

    fn length(&self, scope: &Scope<C>, steps: impl Iterator<Item = Step>) -> C {
        steps.map(|step| self.weight(scope, step.edge())).fold(C::ZERO, C::add)
    }
}
