//! The loopless paths between two sets of nodes, in the contract's order.

mod ceiling;
mod constrained;
mod fast;
mod kernel;
mod loops;
mod options;
mod pattern;
mod planner;
mod safeguard;
mod small;
mod solver;
#[cfg(test)]
pub(crate) mod tests;
mod twins;
mod yen;

use std::sync::Arc;

pub(crate) use ceiling::Ceiling;
pub use options::Algorithm;
pub(crate) use options::{Budget, Options};
pub(crate) use pattern::Pattern;
pub(crate) use planner::Planner;

use crate::error::Error;
use crate::graph::{AnyGraph, with_metric};
use crate::projected;
use crate::query::{Endpoints, Query};
use crate::results::stream::Stream;

#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(graph: &AnyGraph, options: Options) -> Result<Box<dyn Query>, Error> {
    options.check(graph)?;
    with_metric!(graph, metric => {
        let planner = Planner::new(graph, Arc::clone(&metric), options);
        twins::check(&metric, &planner.mask)?;
        Ok(projected::query(graph, Box::new(planner)))
    })
}

/// Starts a query without options. A program that makes no other then has no code for them.
pub(crate) fn plain(graph: &AnyGraph, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
    with_metric!(graph, metric => {
        if let (&[source], &[target], 1) = (endpoints.sources, endpoints.targets, k)
            && let Some(first) = small::first_in_tiny(&metric, source, target)
        {
            return Ok(Stream::of(first?));
        }
        let planner = Planner::new(graph, metric, Options::default());
        Ok(Stream::Paths(projected::stream(graph, planner.unlimited(planner.scope(endpoints), k)?)))
    })
}
