//! Limits and filters for a query.

use std::fmt::Display;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Restrictions, Weight};
use crate::error::Error;
use crate::graph::AnyGraph;
use crate::interrupt::Interrupt;
use crate::loopless::{self, Algorithm, Budget, Pattern};

/// Limits and filters, for a graph with weights of type `W`.
///
/// Each only removes paths from the full list, and keeps the order of the rest.
///
/// ```
/// use kpaths::{Graph, Options};
///
/// let graph = Graph::directed(4, [(0, 1, 1), (1, 3, 1), (0, 2, 2), (2, 3, 2), (0, 3, 9)])?;
/// let options = Options::new().avoid_nodes([1]).max_cost(8);
/// let paths = graph.shortest_paths_with(&[0], &[3], 10, &options)?;
/// assert_eq!(paths.len(), 1);
/// assert_eq!(paths[0].nodes, [0, 2, 3]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options<W> {
    /// All but the nodes and edges, which cannot be checked without a graph.
    limits: loopless::Options,
    pub(super) restrictions: Restrictions,
    via: Vec<usize>,
    /// Why the pattern is not valid, which only a query can report.
    fault: Option<Error>,
    weight: PhantomData<W>,
}

impl<W: Weight> Default for Options<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Weight> Options<W> {
    /// No limits.
    pub fn new() -> Self {
        let (limits, restrictions, via) = Default::default();
        Self { limits, restrictions, via, fault: None, weight: PhantomData }
    }

    /// Keeps the paths whose reported cost is at most `limit`.
    pub fn max_cost(mut self, limit: W) -> Self {
        self.limits.max_cost = Some(limit.into_number());
        self
    }

    /// Keeps the paths that cost at most `factor` times the best that the other options allow.
    ///
    /// It must be at least 1, and is refused on a graph with negative weights.
    pub fn max_stretch(mut self, factor: f64) -> Self {
        self.limits.max_stretch = Some(factor);
        self
    }

    /// Keeps the paths with at most `limit` edges.
    pub fn max_hops(mut self, limit: usize) -> Self {
        self.limits.max_hops = Some(limit);
        self
    }

    /// Keeps the paths with at least this many edges. The problem is then NP-hard.
    pub fn min_hops(mut self, limit: usize) -> Self {
        self.limits.min_hops = limit;
        self
    }

    /// Keeps the paths whose edges' labels, in order, match the whole expression. The problem is then
    /// NP-hard.
    ///
    /// `labels` has one for each edge id, and they are compared as text. An expression has names, in
    /// quotes if they have spaces, `.` for any edge, `!name`, `|`, brackets, and `* + ? {m,n}`. A query
    /// gives [`Error::InvalidInput`] for a faulty expression, or a name that no edge has.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 2, 1), (0, 1, 1), (1, 2, 1)])?;
    /// let options = kpaths::Options::new().pattern(["bus", "walk", "bus"], "walk+ bus");
    /// assert_eq!(graph.shortest_paths_with(&[0], &[2], 5, &options)?[0].edges, [1, 2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn pattern(mut self, labels: impl IntoIterator<Item: Display>, expression: &str) -> Self {
        let mut numbers = FxHashMap::default();
        let number = |label: String| {
            let unused = numbers.len() as u32;
            *numbers.entry(label).or_insert(unused)
        };
        let labels: Vec<u32> =
            labels.into_iter().map(|label| label.to_string()).map(number).collect();
        let mut names: Vec<_> = numbers.into_iter().collect();
        names.sort_unstable_by_key(|&(_, number)| number);
        let pattern = Pattern::new(&labels, &names, expression, &mut Interrupt::never());
        self.fault = pattern.as_ref().err().cloned();
        self.limits.pattern = pattern.ok().map(Arc::new);
        self
    }

    /// Keeps the paths that do not pass through these nodes. They may still start or end there.
    pub fn avoid_nodes(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.restrictions = self.restrictions.avoid_nodes(nodes);
        self
    }

    /// Keeps the paths that use none of these edges.
    pub fn avoid_edges(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.restrictions = self.restrictions.avoid_edges(edges);
        self
    }

    /// With `false`, goes from node to node only by the cheapest usable edge (then the lowest id),
    /// so that no two paths have the same nodes.
    ///
    /// That is refused where turn rules make another parallel edge the better one for some routes.
    pub fn parallel_edges(mut self, allowed: bool) -> Self {
        self.limits.parallel_edges = allowed;
        self
    }

    /// Keeps the paths that visit these nodes in this order. This is NP-hard: set a timeout.
    pub fn via(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.via.extend(nodes);
        self
    }

    /// Keeps the paths along which `values` add up to at most `limit`. Call it once for each budget.
    ///
    /// There is one value for each edge, none negative, and they are summed as exactly as costs.
    /// This is NP-hard: set a timeout.
    pub fn budget<V: Weight>(mut self, values: impl IntoIterator<Item = V>, limit: V) -> Self {
        let values = V::into_weights(values.into_iter().collect());
        // Nothing stops it, so there is a budget.
        let budget = Budget::new(values, limit.into_number(), &mut Interrupt::never());
        self.limits.budgets.extend(budget);
        self
    }

    /// Gives up with [`Error::Timeout`] after this long in one call, or in one `next`.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.restrictions = self.restrictions.timeout(time);
        self
    }

    /// Gives up with [`Error::Interrupted`] once `flag` is true. Any thread may set it.
    pub fn cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.restrictions = self.restrictions.cancel(flag);
        self
    }

    /// Chooses the engine. The paths are the same.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.limits.algorithm = algorithm;
        self
    }

    pub(super) fn on(&self, graph: &AnyGraph) -> Result<loopless::Options, Error> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let avoided = self.restrictions.on(graph)?;
        let via = graph.topology.nodes(&self.via)?;
        Ok(loopless::Options { avoided, via, ..self.limits.clone() })
    }
}
