//! Limits and filters for a query.

use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::weight::Convert;
use super::{Restrictions, Weight};
use crate::error::Error;
use crate::graph::AnyGraph;
use crate::interrupt::Interrupt;
use crate::loopless::{self, Algorithm, Budget, Pattern};
use crate::query::Query;
use crate::search::Avoided;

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
    /// All the options but the nodes and edges, which cannot be checked without a graph.
    pub(super) limits: loopless::Options,
    pub(super) restrictions: Restrictions,
    pub(super) via: Vec<usize>,
    pub(super) pattern: Option<Arc<(Expression, Compiled)>>,
    weight: PhantomData<W>,
}

/// An expression's automaton, or else its fault, which only a query can report.
type Compiled = Result<Arc<Pattern>, Error>;

/// The arguments of `Pattern::new`.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Expression {
    text: String,
    labels: Vec<u32>,
    names: Vec<(String, u32)>,
}

impl<W: Weight> Default for Options<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Weight> Options<W> {
    /// No limits.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new();
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        let (limits, restrictions, via) = Default::default();
        Self { limits, restrictions, via, pattern: None, weight: PhantomData }
    }

    /// Keeps the paths whose reported cost is at most `limit`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().max_cost(4);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_cost(mut self, limit: W) -> Self {
        self.limits.max_cost = Some(limit.into_number());
        self
    }

    /// Keeps the paths that cost at most `factor` times the best that the other options allow.
    ///
    /// It must be at least 1, and is refused on a graph with negative weights.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().max_stretch(2.5);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_stretch(mut self, factor: f64) -> Self {
        self.limits.max_stretch = Some(factor);
        self
    }

    /// Keeps the paths with at most `limit` edges.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().max_hops(1);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths[0].nodes, [0, 2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_hops(mut self, limit: usize) -> Self {
        self.limits.max_hops = Some(limit);
        self
    }

    /// Keeps the paths with at least this many edges. The problem is then NP-hard.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().min_hops(2);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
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
    #[cfg(feature = "patterns")]
    pub fn pattern(self, labels: impl IntoIterator<Item: ToString>, expression: &str) -> Self {
        let (mut numbers, mut names) = (rustc_hash::FxHashMap::default(), Vec::new());
        let number = |label: String| {
            *numbers.entry(label).or_insert_with_key(|name| {
                names.push((name.clone(), names.len() as u32));
                names.len() as u32 - 1
            })
        };
        let labels = labels.into_iter().map(|label| label.to_string()).map(number).collect();
        self.matching(Expression { text: expression.into(), labels, names })
    }

    #[cfg(feature = "patterns")]
    pub(super) fn matching(self, given: Expression) -> Self {
        let pattern =
            Pattern::new(&given.labels, &given.names, &given.text, &mut Interrupt::never());
        Self { pattern: Some(Arc::new((given, pattern.map(Arc::new)))), ..self }
    }

    /// Keeps the paths that do not pass through these nodes. They may still start or end there.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().avoid_nodes([1]);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn avoid_nodes(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.restrictions = self.restrictions.avoid_nodes(nodes);
        self
    }

    /// Keeps the paths that use none of these edges.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().avoid_edges([0]);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths[0].edges, [2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn avoid_edges(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.restrictions = self.restrictions.avoid_edges(edges);
        self
    }

    /// With `false`, goes from node to node only by the cheapest usable edge (then the lowest id),
    /// so that no two paths have the same nodes.
    ///
    /// That is refused where turn rules make another parallel edge the better one for some routes.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let options = kpaths::Options::new().parallel_edges(false);
    /// let paths = graph.shortest_paths_with(&[0], &[1], 9, &options)?;
    /// assert_eq!(paths.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn parallel_edges(mut self, allowed: bool) -> Self {
        self.limits.parallel_edges = allowed;
        self
    }

    /// Keeps the paths that visit these nodes in this order. This is NP-hard: set a timeout.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().via([1]);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn via(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.via.extend(nodes);
        self
    }

    /// Keeps the paths along which `values` add up to at most `limit`. Call it once for each budget.
    ///
    /// There is one value for each edge, none negative, and they are summed as exactly as costs.
    /// This is NP-hard: set a timeout.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().budget([2.5, 2.5, 0.0], 4.0);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths[0].edges, [2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn budget<V: Weight>(mut self, values: impl IntoIterator<Item = V>, limit: V) -> Self {
        let values = V::into_weights(values);
        // Nothing interrupts this, so there is always a budget.
        let budget = Budget::new(values, limit.into_number(), &mut Interrupt::never());
        self.limits.budgets.extend(budget);
        self
    }

    /// Gives up with [`Error::Timeout`] after this long in one call, or in one `next`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().timeout(std::time::Duration::from_secs(60));
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn timeout(mut self, time: Duration) -> Self {
        self.restrictions = self.restrictions.timeout(time);
        self
    }

    /// Gives up with [`Error::Interrupted`] once `flag` is true. Any thread may set it.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let flag = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(true));
    /// let options = kpaths::Options::new().cancel(flag);
    /// assert_eq!(graph.shortest_paths_with(&[0], &[2], 9, &options), Err(kpaths::Error::Interrupted));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.restrictions = self.restrictions.cancel(flag);
        self
    }

    /// Chooses the engine. The paths are the same.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let options = kpaths::Options::new().algorithm(kpaths::Algorithm::Yen);
    /// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
    /// assert_eq!(paths, graph.shortest_paths(0, 2, 9)?);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.limits.algorithm = algorithm;
        self
    }

    pub(super) fn query(
        &self,
        graph: &AnyGraph,
        avoided: Avoided,
    ) -> Result<Box<dyn Query>, Error> {
        loopless::query(graph, self.on(graph, avoided)?)
    }

    /// The engine's options for a graph. `avoided` is what the restrictions come to on that graph.
    pub(super) fn on(
        &self,
        graph: &AnyGraph,
        avoided: Avoided,
    ) -> Result<loopless::Options, Error> {
        let pattern = self.pattern.as_ref().map(|pattern| pattern.1.clone()).transpose()?;
        let via = graph.topology.nodes(&self.via)?;
        Ok(loopless::Options { pattern, avoided, via, ..self.limits.clone() })
    }
}
