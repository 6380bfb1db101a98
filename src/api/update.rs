//! Changes to a graph.

use std::marker::PhantomData;
use std::sync::Arc;

use super::weight::Convert;
use super::{Graph, Weight};
use crate::error::Error;
use crate::graph::{self, Connection, Node, Number, Topology, Weights};
use crate::interrupt::Interrupt;

/// New weights, nodes, edges and terminals, which [`Graph::updated`] and
/// [`Watch::update`](crate::Watch::update) make all at once.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let updated = graph.updated(kpaths::Update::new().close(0).add_edge(0, 1, 2))?;
/// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 3);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Update<W> {
    all_weights: Option<Arc<Weights>>,
    weights: Vec<(usize, Number)>,
    added_nodes: usize,
    /// Each added edge has its ends, its weight, and whether it is two-way.
    added: Vec<([usize; 2], Number, bool)>,
    terminals: Option<Vec<usize>>,
    weight: PhantomData<W>,
}

impl<W: Weight> Default for Update<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Weight> Update<W> {
    /// No change.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new())?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        let (all_weights, weights, added, terminals) = Default::default();
        Self { all_weights, weights, added_nodes: 0, added, terminals, weight: PhantomData }
    }

    /// Gives every present edge a new weight, by id. Those set for single edges take precedence.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().set_all_weights([4, 4, 7]))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 7);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn set_all_weights(mut self, weights: impl IntoIterator<Item = W>) -> Self {
        self.all_weights = Some(Arc::new(W::into_weights(weights)));
        self
    }

    /// Gives an edge a new weight, and opens it if it was closed. Of two for one edge, the last counts.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().set_weight(2, 1))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn set_weight(self, edge: usize, weight: W) -> Self {
        self.set_weights([(edge, weight)])
    }

    /// As [`set_weight`](Self::set_weight), for each `(edge, weight)`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().set_weights([(0, 2), (1, 2)]))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 4);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn set_weights(mut self, weights: impl IntoIterator<Item = (usize, W)>) -> Self {
        self.weights.extend(weights.into_iter().map(|(edge, weight)| (edge, weight.into_number())));
        self
    }

    /// Closes an edge, which keeps its id. No integer can stand for its weight, so with integer
    /// weights [`Graph::edge`] gives `None` for it.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().close(0))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn close(mut self, edge: usize) -> Self {
        self.weights.push((edge, Number::CLOSED));
        self
    }

    /// Adds `count` nodes. They get the next positions, which new edges and terminals may name.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().add_nodes(1).add_edge(2, 3, 1))?;
    /// assert_eq!(updated.shortest_paths(0, 3, 1)?[0].cost, 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_nodes(self, count: usize) -> Self {
        Self { added_nodes: self.added_nodes.saturating_add(count), ..self }
    }

    /// Adds a one-way edge. It gets the next id.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().add_edge(2, 0, 7))?;
    /// assert_eq!(updated.edge(3), Some((2, 0, 7)));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_edge(mut self, from: usize, to: usize, weight: W) -> Self {
        self.added.push(([from, to], weight.into_number(), false));
        self
    }

    /// Adds an edge that can be used in both directions. It gets the next id.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().add_two_way_edge(2, 0, 1))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].edges, [3]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn add_two_way_edge(mut self, a: usize, b: usize, weight: W) -> Self {
        self.added.push(([a, b], weight.into_number(), true));
        self
    }

    /// Makes these the only terminals: nodes where paths may start or end, but not pass through.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let updated = graph.updated(kpaths::Update::new().set_terminals([1]))?;
    /// assert_eq!(updated.shortest_paths(0, 2, 1)?[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn set_terminals(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.terminals = Some(nodes.into_iter().collect());
        self
    }

    pub(super) fn on(self, topology: &Topology) -> Result<graph::Update, Error> {
        let Self { all_weights, weights, added_nodes, added, terminals, .. } = self;
        let node =
            |position| Node::among(topology.node_count.saturating_add(added_nodes), position);
        let added = added.into_iter().map(|([tail, head], weight, is_two_way)| {
            Ok((Connection { tail: node(tail)?, head: node(head)?, is_two_way }, weight))
        });
        let added = added.collect::<Result<_, Error>>()?;
        let terminals = terminals.map(|nodes| nodes.into_iter().map(node).collect()).transpose()?;
        Ok(graph::Update { all_weights, weights, added_nodes, added, terminals })
    }
}

impl<W: Weight> Graph<W> {
    /// The same graph, in which each two-way edge has become two one-way edges.
    ///
    /// Every edge keeps its id, and the ways back follow in the same order. A self-loop stays one edge.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(3, [(0, 1, 4), (1, 2, 5)])?.to_directed()?;
    /// assert_eq!((graph.edge(1), graph.edge(3)), (Some((1, 2, 5)), Some((2, 1, 5))));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] and [`Error::OutOfMemory`].
    pub fn to_directed(&self) -> Result<Self, Error> {
        Ok(Self::wrapping(Arc::new(self.any()?.to_directed(&mut Interrupt::never())?)))
    }

    /// The ids of the edges that lead from one node to another, closed ones included.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(3, [(0, 1, 4), (1, 2, 5), (1, 0, 6)])?;
    /// assert_eq!(graph.edges_between(0, 1)?, [0, 2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`].
    pub fn edges_between(&self, from: usize, to: usize) -> Result<Vec<usize>, Error> {
        let [from, to] = self.ends(from, to)?;
        Ok(self.any()?.topology.edges_between(from, to).map(graph::Edge::index).collect())
    }

    /// A graph with other weights, more nodes and edges, or other terminals. This one stays as it is.
    ///
    /// Unless something is added, the two share their structure, and this takes a fraction of the time
    /// of building a graph.
    ///
    /// ```
    /// use kpaths::{Graph, Update};
    ///
    /// let graph = Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let jammed = graph.updated(Update::new().set_weight(1, 9))?;
    /// assert_eq!(jammed.shortest_paths(0, 2, 1)?[0].cost, 5);
    /// assert_eq!(graph.shortest_paths(0, 2, 1)?[0].cost, 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EdgeNotFound`], [`Error::InvalidInput`] for the wrong number of weights, and those
    /// of [`GraphBuilder::build`](crate::GraphBuilder::build).
    pub fn updated(&self, update: Update<W>) -> Result<Self, Error> {
        let update = update.on(&self.any()?.topology)?;
        Ok(Self::wrapping(Arc::new(self.any()?.updated(&update, &mut Interrupt::never())?)))
    }
}
