//! Link penalisation: find a shortest path, multiply the weights of its edges, and repeat.
//!
//! Each product is rounded to a float, and each round takes the first path in the contract's order
//! under the exact sums of those weights. So the routes are defined by the graph alone, and the
//! lower bounds that steer the `search` change only its time. Penalties only raise weights, which
//! lets one tree of plain distances steer every round, for every pair that has its endpoints.
//! A lone query on a prepared graph reads those distances from the index.

mod frontier;
mod region;
mod rounds;
mod search;
#[cfg(test)]
mod tests;
mod window;

use std::sync::Arc;

use region::{Explorer, Region};
use rounds::Rounds;
use search::PenaltySearch;

use crate::error::{Error, shown};
use crate::goal_directed::{self, BorrowedTree, GoalDirected};
use crate::graph::{AnyGraph, Cost, Metric, Topology, U256, U2176, Weights, with_metric};
use crate::index::{Direction, Index, LazyDistances};
use crate::interrupt::{Interrupt, Stop};
use crate::query::{Endpoints, Query, Side};
use crate::results::path_set::PathSet;
use crate::search::{Avoided, LowerBounds, Mask, Scope};

/// A float that is at least the graph's unit has no more bits below that unit.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// A route's plain cost stays this many bits short of the type's, well within the first `window`.
const SPARE_BITS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Penalty {
    pub(crate) factor: f64,
    /// The search ends once more rounds than this have found no new route.
    pub(crate) max_misses: usize,
}

impl Penalty {
    fn check(self, graph: &AnyGraph) -> Result<(), Error> {
        let problem = if graph.measure.has_negative {
            "the graph has negative weights, which a penalty would make cheaper. Use \
             `shortest_paths`."
                .into()
        } else if !(self.factor > 1.0 && self.factor.is_finite()) {
            format!(
                "`penalty` is {}, but it must be a finite float above 1. To make each route's \
                 edges 10% costlier, give 1.1.",
                shown(self.factor)
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidInput(problem))
    }
}

/// Routes from any source to any target, by their cost without penalties.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(
    graph: &AnyGraph,
    rule: Penalty,
    avoided: &Avoided,
) -> Result<Box<dyn Query>, Error> {
    rule.check(graph)?;
    with_metric!(graph, metric => {
        Ok(goal_directed::query(graph, Penalised::new(graph, metric, rule, avoided)))
    })
}

struct Penalised<C> {
    metric: Arc<Metric<C>>,
    index: Option<Arc<Index<C>>>,
    mask: Mask,
    rule: Penalty,
    topology: Arc<Topology>,
    weights: Arc<Weights>,
    cost_bits: u32,
}

impl<C: Cost> GoalDirected<C> for Penalised<C> {
    /// The search is kept in the narrowest type, which is enough for nearly all queries.
    type Kept = PenaltySearch<u128>;

    fn scope(&self, Endpoints { sources, targets }: Endpoints) -> Scope<C> {
        Scope::new(Arc::clone(&self.metric), self.mask.clone(), sources, targets)
    }

    fn find(
        &self,
        scope: &Scope<C>,
        borrowed: BorrowedTree<C, Self::Kept>,
        k: usize,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let BorrowedTree { tree, side, kept, counters } = borrowed;
        // A tree that has come this far is a shared one, and is quicker to read than an index.
        let Some(index) = self.index.as_ref().filter(|_| !tree.has_reached(scope)) else {
            tree.grow_to(scope, interrupt)?;
            return self.routes(scope, (tree, side), kept, k, found, interrupt);
        };
        let mut bounds =
            LazyDistances::new(Arc::clone(index), Direction::ToTargets, &scope.targets)?;
        bounds.start(interrupt)?;
        let mut search = None;
        self.routes(scope, (&mut bounds, Side::Targets), &mut search, k, found, interrupt)?;
        counters.tree_work = bounds.work() + search.map_or(0, |search| search.region.arcs.len());
        Ok(())
    }
}

impl<C: Cost> Penalised<C> {
    fn new(graph: &AnyGraph, metric: Arc<Metric<C>>, rule: Penalty, avoided: &Avoided) -> Self {
        Self {
            mask: Mask::new(&metric, avoided, true),
            metric,
            index: Index::of(graph),
            rule,
            topology: Arc::clone(&graph.topology),
            weights: Arc::clone(&graph.weights),
            cost_bits: graph.cost_bits(),
        }
    }

    /// `bounds` are on the cost between a node and the scope's endpoints on this `side`. A
    /// search that is `kept` must have had the same.
    ///
    /// It starts again in a wider type if a penalised weight has a fraction that does not fit.
    fn routes(
        &self,
        scope: &Scope<C>,
        (bounds, side): (&mut impl LowerBounds<C>, Side),
        kept: &mut Option<PenaltySearch<u128>>,
        k: usize,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Self { rule, ref topology, ref weights, .. } = *self;
        let rounds = Rounds { rule, k, topology, weights, scale: self.metric.scale };
        let explorer =
            &mut Explorer { scope, bounds, is_forward: side == Side::Targets, fraction_bits: 0 };
        let has_fitted = k == 0
            || self.run::<u128>(rounds, kept, explorer, found, interrupt)?
            || self.run::<U256>(rounds, &mut None, explorer, found, interrupt)?
            || self.run::<U2176>(rounds, &mut None, explorer, found, interrupt)?;
        debug_assert!(has_fitted, "the widest type holds any sum of any floats");
        Ok(())
    }

    fn run<P: Cost>(
        &self,
        rounds: Rounds,
        kept: &mut Option<PenaltySearch<P>>,
        explorer: &mut Explorer<C, impl LowerBounds<C>>,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let Some(spare) = (P::BITS - SPARE_BITS).checked_sub(self.cost_bits) else {
            return Ok(false);
        };
        explorer.fraction_bits = FRACTION_BITS.min(spare);
        let unit = self.metric.scale.refined(explorer.fraction_bits);
        let mut search = match kept.take() {
            Some(search) => search,
            None => PenaltySearch::new(Region::new(&self.metric, explorer.is_forward)?, unit),
        };
        explorer.start(&mut search.region)?;
        let searching = (&mut search, explorer.fraction_bits);
        let has_fitted = rounds.run(
            searching,
            &mut |region, at| explorer.expand(region, at),
            found,
            interrupt,
        )?;
        *kept = Some(search);
        Ok(has_fitted)
    }
}
