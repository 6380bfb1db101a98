//! The crate's own graph.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::method::write_out;
use super::stopping::Stopping;
use super::weight::Convert;
use super::{Options, Path, Paths, Weight};
use crate::error::Error;
use crate::graph::{AnyGraph, EdgeList, Node, TwoWay};
use crate::interrupt::Interrupt;
use crate::loopless;
use crate::query::Endpoints;
use crate::results::stream::Stream;

/// An immutable multigraph with weights of type `W`, ready for any number of queries.
///
/// Nodes are the positions from 0 to `node_count() - 1`, and an edge's id is its position in the
/// input. Clones share one graph, and threads may query it at the same time.
///
/// ```
/// let graph = kpaths::Graph::undirected(3, [(0, 1, 0.5), (1, 2, 0.25), (0, 2, 2.0)])?;
/// let paths = graph.shortest_paths(2, 0, 5)?;
/// assert_eq!(paths.iter().map(|path| path.cost).collect::<Vec<_>>(), [0.75, 2.0]);
/// assert_eq!(paths[0].nodes, [2, 1, 0]);
/// assert_eq!(paths[0].edges, [1, 0]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone)]
pub struct Graph<W> {
    pub(super) inner: Arc<AnyGraph>,
    /// The error that collecting the edges met, if any. `inner` is then empty.
    fault: Option<Arc<Error>>,
    weight: PhantomData<W>,
}

impl<W: Weight> Graph<W> {
    pub(super) fn wrapping(inner: Arc<AnyGraph>) -> Self {
        Self { inner, fault: None, weight: PhantomData }
    }

    /// The graph for any call that can fail, which so reports a fault in what was collected.
    pub(super) fn any(&self) -> Result<&Arc<AnyGraph>, Error> {
        self.fault.as_deref().map_or(Ok(&self.inner), |fault| Err(fault.clone()))
    }

    /// Builds a graph of one-way edges, each `(from, to, weight)`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert!(graph.shortest_paths(2, 0, 1)?.is_empty());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`GraphBuilder::build`].
    pub fn directed(
        node_count: usize,
        edges: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error> {
        Self::with_edges(node_count, edges, false)
    }

    /// Builds a graph of two-way edges. Each has one id for both directions.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 3)])?;
    /// assert_eq!(graph.shortest_paths(1, 0, 1)?[0].edges, [0]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`GraphBuilder::build`].
    pub fn undirected(
        node_count: usize,
        edges: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error> {
        Self::with_edges(node_count, edges, true)
    }

    pub(super) fn with_edges(
        node_count: usize,
        edges: impl IntoIterator<Item = (usize, usize, W)>,
        two_way: bool,
    ) -> Result<Self, Error> {
        let mut builder = GraphBuilder::new(node_count);
        for (from, to, weight) in edges {
            builder.add(from, to, weight, two_way);
        }
        builder.build()
    }

    /// The number of nodes.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!(graph.node_count(), 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn node_count(&self) -> usize {
        self.inner.topology.node_count
    }

    /// The number of edges, closed ones included.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!(graph.edge_count(), 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn edge_count(&self) -> usize {
        self.inner.topology.edge_count()
    }

    /// An edge as it was given, `(from, to, weight)`, if there is one with this id.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!((graph.edge(2), graph.edge(3)), (Some((0, 2, 5)), None));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn edge(&self, id: usize) -> Option<(usize, usize, W)> {
        let AnyGraph { topology, weights, .. } = &*self.inner;
        let weight = W::from_number(weights.get(topology.edge(id).ok()?))?;
        let (from, to) = topology.ends[id];
        Some((from.index(), to.index(), weight))
    }

    /// The first `k` loopless paths from `source` to `target`, or all if there are fewer.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let paths = graph.shortest_paths(0, 2, 9)?;
    /// assert_eq!(paths.iter().map(|path| path.cost).collect::<Vec<_>>(), [2, 5]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`], [`Error::NegativeCycle`], [`Error::OutOfMemory`], and
    /// [`Error::CostOverflow`] if the cost of one of these paths does not fit an integer `W`.
    pub fn shortest_paths(
        &self,
        source: usize,
        target: usize,
        k: usize,
    ) -> Result<Vec<Path<W>>, Error> {
        let mut paths = Vec::new();
        write_out(self.plain(source, target, k)?, k, &mut paths, &mut Interrupt::never())?;
        Ok(paths)
    }

    /// The first `k` loopless paths from any of `sources` to any of `targets` that `options` allow.
    ///
    /// A path may pass through other sources and targets. To keep the paths that were found before
    /// a time-out, use [`search`](Self::search).
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let paths = graph.shortest_paths_with(&[0, 1], &[2], 2, &kpaths::Options::new())?;
    /// assert_eq!((&paths[0].nodes, &paths[1].nodes), (&vec![1, 2], &vec![0, 1, 2]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths), [`Error::Timeout`] and [`Error::Interrupted`].
    /// An option that is not valid gives
    /// [`Error::InvalidInput`], [`Error::NodeNotFound`] or [`Error::EdgeNotFound`].
    pub fn shortest_paths_with(
        &self,
        sources: &[usize],
        targets: &[usize],
        k: usize,
        options: &Options<W>,
    ) -> Result<Vec<Path<W>>, Error> {
        self.answer([sources, targets], k, &options.restrictions, |graph, avoided| {
            options.query(graph, avoided)
        })
    }

    /// All loopless paths from `source` to `target`, each found when it is asked for.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (0, 1, 4), (1, 2, 1), (0, 2, 9)])?;
    /// let mut paths = graph.paths(0, 2)?;
    /// assert_eq!(paths.next().transpose()?.map(|path| path.cost), Some(2));
    /// assert_eq!(paths.count(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`] and [`Error::NegativeCycle`].
    pub fn paths(&self, source: usize, target: usize) -> Result<Paths<W>, Error> {
        Ok(Paths::new(self.plain(source, target, usize::MAX)?, Stopping::default()))
    }

    /// As [`shortest_paths_with`](Self::shortest_paths_with), each found when it is asked for.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!(graph.paths_with(&[0], &[2], &kpaths::Options::new().max_cost(4))?.count(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`paths`](Self::paths), and those for an option that is not valid.
    pub fn paths_with(
        &self,
        sources: &[usize],
        targets: &[usize],
        options: &Options<W>,
    ) -> Result<Paths<W>, Error> {
        self.iterate([sources, targets], &options.restrictions, |graph, avoided| {
            options.query(graph, avoided)
        })
    }

    fn plain(&self, source: usize, target: usize, k: usize) -> Result<Stream, Error> {
        let [source, target] = self.ends(source, target)?;
        loopless::plain(&self.inner, Endpoints { sources: &[source], targets: &[target] }, k)
    }

    pub(super) fn ends(&self, source: usize, target: usize) -> Result<[Node; 2], Error> {
        Ok([self.any()?.topology.node(source)?, self.any()?.topology.node(target)?])
    }
}

/// A graph without nodes.
impl<W: Weight> Default for Graph<W> {
    fn default() -> Self {
        GraphBuilder::new(0).build().expect("an empty graph has no fault")
    }
}

/// Collects one-way edges, among the nodes up to the highest that they name.
///
/// This cannot fail. So where [`Graph::directed`] would, the graph is empty, and every call on it that
/// returns a `Result` gives that error.
///
/// ```
/// let graph: kpaths::Graph<f64> = [(0, 1, 2.0), (1, 2, 0.5)].into_iter().collect();
/// assert_eq!(graph.shortest_paths(0, 2, 1)?[0].cost, 2.5);
/// let faulty = kpaths::Graph::from_iter([(0, 1, f64::NAN)]);
/// assert!(matches!(faulty.shortest_paths(0, 1, 1), Err(kpaths::Error::InvalidWeight { .. })));
/// # Ok::<(), kpaths::Error>(())
/// ```
impl<W: Weight> FromIterator<(usize, usize, W)> for Graph<W> {
    fn from_iter<I: IntoIterator<Item = (usize, usize, W)>>(edges: I) -> Self {
        let edges = Vec::from_iter(edges);
        let count = edges.iter().map(|&(from, to, _)| from.max(to).saturating_add(1)).max();
        let graph = Self::directed(count.unwrap_or(0), edges);
        graph.unwrap_or_else(|fault| Self { fault: Some(fault.into()), ..Self::default() })
    }
}

impl<W: Weight> fmt::Debug for Graph<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Graph");
        fields
            .field("node_count", &self.node_count())
            .field("edge_count", &self.edge_count())
            .finish()
    }
}

/// Collects a graph that mixes one-way and two-way edges, or has terminals.
///
/// ```
/// let mut builder = kpaths::GraphBuilder::new(3);
/// builder.add_edge(0, 1, 1);
/// builder.add_two_way_edge(2, 1, 1);
/// let direct = builder.add_edge(0, 2, 5);
/// builder.add_terminal(1);
/// assert_eq!(builder.build()?.shortest_paths(0, 2, 1)?[0].edges, [direct]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GraphBuilder<W> {
    node_count: usize,
    ends: Vec<(Node, Node)>,
    weights: Vec<W>,
    two_way: Vec<bool>,
    terminals: Vec<Node>,
    /// The first position given that is not a node's.
    stranger: Option<usize>,
}

impl<W: Weight> GraphBuilder<W> {
    /// Starts a graph with the nodes from 0 to `node_count - 1`.
    ///
    /// ```
    /// assert_eq!(kpaths::GraphBuilder::<u32>::new(3).build()?.node_count(), 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn new(node_count: usize) -> Self {
        let (ends, weights, two_way, terminals) = Default::default();
        Self { node_count, ends, weights, two_way, terminals, stranger: None }
    }

    /// Adds a one-way edge, and returns its id.
    ///
    /// ```
    /// let mut builder = kpaths::GraphBuilder::new(3);
    /// let edge = builder.add_edge(0, 1, 4);
    /// assert_eq!(builder.build()?.edge(edge), Some((0, 1, 4)));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_edge(&mut self, from: usize, to: usize, weight: W) -> usize {
        self.add(from, to, weight, false)
    }

    /// Adds an edge that can be used in both directions, and returns its id.
    ///
    /// ```
    /// let mut builder = kpaths::GraphBuilder::new(3);
    /// builder.add_two_way_edge(0, 1, 4);
    /// assert_eq!(builder.build()?.shortest_paths(1, 0, 1)?[0].cost, 4);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_two_way_edge(&mut self, a: usize, b: usize, weight: W) -> usize {
        self.add(a, b, weight, true)
    }

    /// Lets paths start or end at `node` but never pass through it, like a traffic model's zone.
    ///
    /// ```
    /// let mut builder = kpaths::GraphBuilder::new(3);
    /// builder.add_edge(0, 1, 1);
    /// builder.add_edge(1, 2, 1);
    /// builder.add_terminal(1);
    /// assert_eq!(builder.build()?.shortest_paths(0, 2, 1)?, []);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_terminal(&mut self, node: usize) {
        let node = self.node(node);
        self.terminals.push(node);
    }

    /// Makes the graph. One with a negative cycle can be built, but its queries fail.
    ///
    /// ```
    /// let mut builder = kpaths::GraphBuilder::new(3);
    /// builder.add_edge(0, 7, 1);
    /// assert!(matches!(builder.build(), Err(kpaths::Error::NodeNotFound { node: 7, .. })));
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`] for a position that is too high, [`Error::InvalidWeight`] for NaN or
    /// minus infinity, [`Error::TooLarge`] and [`Error::OutOfMemory`].
    pub fn build(self) -> Result<Graph<W>, Error> {
        let Self { node_count, ends, weights, two_way, terminals, stranger } = self;
        if let Some(node) = stranger {
            return Err(Error::NodeNotFound { node, node_count });
        }
        let (weights, two_way) = (W::into_weights(weights), TwoWay::from(two_way));
        let edges = EdgeList { node_count, ends, weights, two_way, terminals };
        Ok(Graph::wrapping(Arc::new(AnyGraph::new(edges, &mut Interrupt::never())?)))
    }

    fn add(&mut self, from: usize, to: usize, weight: W, two_way: bool) -> usize {
        let ends = (self.node(from), self.node(to));
        self.ends.push(ends);
        self.weights.push(weight);
        self.two_way.push(two_way);
        self.ends.len() - 1
    }

    fn node(&mut self, position: usize) -> Node {
        if position >= self.node_count {
            self.stranger.get_or_insert(position);
        }
        Node(position as u32)
    }
}
