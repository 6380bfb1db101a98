//! Paths that share no edge or no inner node, of least total cost.
//!
//! This is Suurballe's method: a minimum-cost flow, grown by one shortest augmenting path at a time.
//! Such a path may run backwards along earlier ones, which cancels those parts of them.
//!
//! Suurballe, "Disjoint paths in a network", Networks 4(2), 1974.

mod augment;
mod flow;
pub(crate) mod protection;
mod risks;

use std::sync::Arc;

use augment::Augmenter;
use flow::Route;

use crate::error::Error;
use crate::failures::By;
use crate::graph::{AnyGraph, Cost, Metric, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::query::{Endpoints, Query};
use crate::results::path_set::PathSet;
use crate::results::stream::Stream;
use crate::search::{Avoided, Mask, Scope, ToTarget};

/// As many paths as there are, up to `k`, sorted in the contract's order.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(graph: &AnyGraph, by: By, avoided: &Avoided) -> Result<Box<dyn Query>, Error> {
    graph.refuse_turns("disjoint paths")?;
    with_metric!(graph, metric => {
        Ok(Box::new(Disjoint { mask: Mask::new(&metric, avoided, true), metric, by }))
    })
}

struct Disjoint<C> {
    metric: Arc<Metric<C>>,
    mask: Mask,
    by: By,
}

impl<C: Cost> Query for Disjoint<C> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        let ends = endpoints.only("disjoint paths")?;
        let (metric, mask, by) = (Arc::clone(&self.metric), self.mask.clone(), self.by);
        Ok(Stream::all_at_once(move |paths, interrupt| {
            let scope = Scope::between(Arc::clone(&metric), mask.clone(), ends);
            solve(scope, k, by, interrupt).map(|all| *paths = all)
        }))
    }
}

fn solve<C: Cost>(
    scope: Scope<C>,
    k: usize,
    by: By,
    interrupt: &mut Interrupt,
) -> Result<PathSet, Stop> {
    let mut paths = PathSet::default();
    if scope.source() == scope.target() && k > 0 {
        paths.push(scope.report(C::ZERO), scope.source(), [])?;
        return Ok(paths);
    }
    // Only a search of the whole graph could show that there is no further path. Counting the arcs
    // at the ends is cheaper.
    let entering = scope.metric.backward().neighbours(scope.target());
    let entering = entering.filter(|arc| !scope.mask.avoids(arc.edge));
    let most = k.min(scope.leaving(scope.source()).count()).min(entering.count());
    if most == 0 {
        return Ok(paths);
    }
    let mut tree = ToTarget::new(scope)?;
    tree.grow(interrupt)?;
    if tree.distance(tree.scope.source()).is_none() {
        return Ok(paths);
    }
    let mut augmenter = Augmenter::new(&tree.scope, |node| tree.lower_bound(node), by)?;
    for _ in 0..most {
        if !augmenter.augment(interrupt)? {
            break;
        }
    }
    in_order(&tree.scope, &mut augmenter.flow.routes(&tree.scope, interrupt)?, interrupt)
}

fn in_order<C: Cost>(
    scope: &Scope<C>,
    routes: &mut [Route<C>],
    interrupt: &mut Interrupt,
) -> Result<PathSet, Stop> {
    routes.sort_unstable();
    let mut paths = PathSet::default();
    for (cost, steps) in routes {
        interrupt.tick(steps.len())?;
        paths.push(scope.report(*cost), scope.source(), steps.iter().copied())?;
    }
    Ok(paths)
}
