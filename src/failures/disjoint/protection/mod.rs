//! A working path and its backup, under shared risk groups, a limit on each one's cost, or both.
//! They share no risk, or else as few as any pair does, and then have the least total cost.
//!
//! 1. The edges and nodes that every path uses are its *bottlenecks* (`bottlenecks.rs`). By
//!    Menger's theorem some pair shares only those, so the best pair is a minimum-cost flow in which
//!    they alone carry two paths. Without groups or a limit, that is the answer, and on a small
//!    graph one search finds it for all sources (`pair_tree.rs`).
//! 2. If that pair shares a group or breaks the limit, the problem is NP-hard. Branch and bound
//!    (`branching.rs`) solves it, bounded by the flow's dual prices, or by those of flows that may share
//!    for a toll.

mod bottlenecks;
mod branching;
mod conflict;
mod incumbent;
mod objective;
mod pair_tree;
mod problem;
mod search;
mod solve;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use pair_tree::PairTree;
use problem::{PairProblem, RoutePair, distinct};

use super::in_order;
use super::risks::Risks;
use crate::error::Error;
use crate::failures::By;
use crate::goal_directed::{self, BorrowedTree, GoalDirected};
use crate::graph::{AnyGraph, Cost, Metric, Number, largest_allowed, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{Options, Planner};
use crate::query::{Endpoints, Query, Side, TreeSharing};
use crate::results::path_set::PathSet;
use crate::results::stream::Stream;
use crate::search::{Avoided, EndTree, LowerBounds, Scope};

/// What a pair of paths must meet.
pub(crate) struct Requirements<'a> {
    pub(crate) by: By,
    /// Each entry is a group's number and the id of one of its edges.
    pub(crate) groups: &'a [(usize, usize)],
    pub(crate) max_cost: Option<Number>,
    /// Whether to go without a backup rather than share a risk with it.
    pub(crate) strict: bool,
}

/// The best pair in the contract's order, or else the first shortest path within the limit, if any.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(
    graph: &AnyGraph,
    requirements: &Requirements,
    avoided: Avoided,
) -> Result<Box<dyn Query>, Error> {
    let &Requirements { by, groups, max_cost, strict } = requirements;
    let option = match max_cost {
        Some(_) if groups.is_empty() => "`max_cost`",
        None if groups.is_empty() && !strict => "`strict=False`",
        _ => "`groups`",
    };
    let max_cost = max_cost.filter(|&limit| limit != Number::CLOSED);
    let options = Options { max_cost, ..avoided.into() };
    options.check(graph)?;
    graph.refuse_turns("disjoint paths")?;
    let risks = Risks::new(&graph.topology, by, groups)?;
    with_metric!(graph, metric => {
        let protected = Protected::new(graph, metric, options, risks, strict);
        Ok(Box::new(TwoAtMost(goal_directed::query(graph, protected), option)))
    })
}

/// Refuses what only the other goal-directed queries can answer.
///
/// The text names an option that asked for a protected pair.
struct TwoAtMost(Box<dyn Query>, &'static str);

impl Query for TwoAtMost {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        endpoints.only("disjoint paths")?;
        self.check_k(k)?;
        self.0.start(endpoints, k)
    }

    fn check_k(&self, k: usize) -> Result<(), Error> {
        let asked = match k {
            ..=2 => return Ok(()),
            usize::MAX => "asks for all the paths".into(),
            _ => format!("is {k}"),
        };
        Err(Error::InvalidInput(format!(
            "`k` {asked}, but with {} it is at most 2: a path and its backup.",
            self.1
        )))
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        self.0.tree_sharing()
    }
}

struct Protected<C> {
    planner: Planner<C>,
    risks: Risks,
    max_cost: Option<Number>,
    strict: bool,
}

impl<C: Cost> Protected<C> {
    fn new(
        graph: &AnyGraph,
        metric: Arc<Metric<C>>,
        options: Options,
        risks: Risks,
        strict: bool,
    ) -> Self {
        let max_cost = options.max_cost;
        Self { planner: Planner::new(graph, metric, options), risks, max_cost, strict }
    }

    fn scope_to(&self, scope: &Scope<C>) -> Scope<C> {
        self.scope(Side::Targets.facing(&[scope.target()], &[]))
    }

    /// `tree` leads to the query's target, as does `kept`.
    fn best_pair(
        &self,
        scope: &Scope<C>,
        tree: &mut EndTree<C>,
        kept: &mut Option<PairTree<C>>,
        so_far: &mut Option<RoutePair<C>>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<RoutePair<C>>, Stop> {
        let is_flow = !self.strict && self.max_cost.is_none() && !self.risks.has_groups();
        if is_flow && pair_tree::suits(&scope.metric) {
            let pairs = if let Some(pairs) = kept {
                pairs
            } else {
                // With no source to reach, the tree grows as far as it can.
                tree.grow_to(&self.scope_to(scope), interrupt)?;
                kept.insert(PairTree::new(
                    scope,
                    |node| tree.distance(node),
                    self.risks.by,
                    interrupt,
                )?)
            };
            let Some(mut flow) = pairs.flow(scope, interrupt)? else { return Ok(None) };
            return Ok(flow.routes(scope, interrupt)?.try_into().ok().and_then(distinct));
        }
        tree.grow_to(scope, interrupt)?;
        let ceiling = self.max_cost.map_or(C::INFINITE, |limit| {
            let largest = largest_allowed(|cost| scope.report(cost).is_at_most(limit));
            largest.map_or(C::ZERO, |cost| cost + C::ONE)
        });
        let distance = tree.distance(scope.source());
        if distance >= ceiling {
            return Ok(None);
        }
        // A shared tree may know farther nodes too. To use that would change the choice among ties.
        let lower_bound = |node| tree.distance(node).min(distance);
        let problem = PairProblem { scope, risks: &self.risks, ceiling };
        problem.solve(lower_bound, self.strict, so_far, interrupt)
    }
}

impl<C: Cost> GoalDirected<C> for Protected<C> {
    type Kept = PairTree<C>;

    const IMPROVES: bool = true;

    fn scope(&self, endpoints: Endpoints) -> Scope<C> {
        self.planner.scope(endpoints)
    }

    fn find(
        &self,
        scope: &Scope<C>,
        borrowed: BorrowedTree<C, PairTree<C>>,
        k: usize,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        if k == 2 && scope.source() != scope.target() {
            // Ties would go another way on a tree from the source.
            let (tree, kept) = match borrowed.side {
                Side::Targets => (borrowed.tree, borrowed.kept),
                Side::Sources => (&mut EndTree::new(self.scope_to(scope))?, &mut None),
            };
            let mut so_far = None;
            let (pair, outcome) = match self.best_pair(scope, tree, kept, &mut so_far, interrupt) {
                Ok(pair) => (pair, Ok(())),
                Err(stop) => (so_far.and_then(distinct), Err(stop)),
            };
            if let Some(mut pair) = pair {
                *found = in_order(scope, &mut pair, &mut Interrupt::never())?;
                return outcome;
            }
            outcome?;
        }
        let mut shortest = self.planner.unlimited(scope.clone(), 1)?;
        shortest.advance_to(k.min(1), interrupt)?;
        if shortest.found().len() > 0 {
            found.push_copy(shortest.found(), 0)?;
        }
        Ok(())
    }
}
