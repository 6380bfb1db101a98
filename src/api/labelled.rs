//! A graph over the user's own type of node.

use std::borrow::Borrow;
use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Graph, Method, Path, Unfinished, Weight};
use crate::error::Error;

/// A [`Graph`] whose nodes have labels of any hashable type `N`, for any number of queries.
///
/// A label's *position* is its place in the order of first mention, and an edge's id is its position
/// in the input. Ties go by those. [`search`](Self::search) answers by any [`Method`]. For the other
/// queries, ask [`graph`](Self::graph) by [`position`](Self::position), and have its paths
/// [`labelled`](Self::labelled).
///
/// ```
/// let roads = [("home", "bridge", 2), ("bridge", "work", 3), ("home", "work", 7)];
/// let graph = kpaths::LabelledGraph::undirected(roads)?;
/// let paths = graph.shortest_paths(&"work", &"home", 5)?;
/// assert_eq!((paths[0].cost, &paths[0].nodes), (5, &vec!["work", "bridge", "home"]));
/// assert_eq!(paths[1].edges, [2]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone)]
pub struct LabelledGraph<N, W> {
    graph: Graph<W>,
    labels: Arc<Labels<N>>,
}

struct Labels<N> {
    by_position: Vec<N>,
    positions: FxHashMap<N, usize>,
}

impl<N: Eq + Hash + Clone> Labels<N> {
    fn new() -> Self {
        Self { by_position: Vec::new(), positions: FxHashMap::default() }
    }

    fn add(&mut self, label: N) -> usize {
        *self.positions.entry(label).or_insert_with_key(|label| {
            self.by_position.push(label.clone());
            self.by_position.len() - 1
        })
    }

    fn numbered<W>(edges: impl IntoIterator<Item = (N, N, W)>) -> (Self, Vec<(usize, usize, W)>) {
        let mut labels = Self::new();
        let edges =
            edges.into_iter().map(|(from, to, weight)| (labels.add(from), labels.add(to), weight));
        let edges = edges.collect();
        (labels, edges)
    }
}

impl<N: Eq + Hash + Clone, W: Weight> LabelledGraph<N, W> {
    /// Builds a graph of one-way edges, each `(from, to, weight)`.
    ///
    /// ```
    /// let graph = kpaths::LabelledGraph::directed([('a', 'b', 1.5)])?;
    /// assert!(graph.shortest_paths(&'b', &'a', 1)?.is_empty());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`GraphBuilder::build`](crate::GraphBuilder::build).
    pub fn directed(edges: impl IntoIterator<Item = (N, N, W)>) -> Result<Self, Error> {
        let (labels, edges) = Labels::numbered(edges);
        Ok(Self { graph: Graph::directed(labels.by_position.len(), edges)?, labels: labels.into() })
    }

    /// Builds a graph of two-way edges.
    ///
    /// ```
    /// let graph = kpaths::LabelledGraph::undirected([('a', 'b', 1.5)])?;
    /// assert_eq!(graph.shortest_paths(&'b', &'a', 1)?[0].cost, 1.5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`GraphBuilder::build`](crate::GraphBuilder::build).
    pub fn undirected(edges: impl IntoIterator<Item = (N, N, W)>) -> Result<Self, Error> {
        let (labels, edges) = Labels::numbered(edges);
        Ok(Self {
            graph: Graph::undirected(labels.by_position.len(), edges)?,
            labels: labels.into(),
        })
    }

    /// Gives the nodes of any graph a label each, by position.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 4)])?;
    /// let towns = kpaths::LabelledGraph::new(graph, ["Aston", "Brook", "Cliff"])?;
    /// assert!(towns.shortest_paths(&"Aston", &"Cliff", 1)?.is_empty());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if a label comes twice, or their number is not that of the nodes.
    pub fn new(graph: Graph<W>, labels: impl IntoIterator<Item = N>) -> Result<Self, Error> {
        let mut all = Labels::new();
        for (position, label) in labels.into_iter().enumerate() {
            let first = all.add(label);
            if first != position {
                return Err(Error::InvalidInput(format!(
                    "`labels`[{position}] repeats `labels`[{first}]"
                )));
            }
        }
        Self { graph: Graph::default(), labels: all.into() }.with_graph(graph)
    }

    /// The same labels on another graph, such as an update of [`graph`](Self::graph), or that graph
    /// with turn rules or an index.
    ///
    /// ```
    /// let roads = kpaths::LabelledGraph::directed([("a", "b", 1)])?;
    /// let jammed = roads.with_graph(roads.graph().updated(kpaths::Update::new().set_weight(0, 9))?)?;
    /// assert_eq!(jammed.shortest_paths(&"a", &"b", 1)?[0].cost, 9);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if it has another number of nodes.
    pub fn with_graph(&self, graph: Graph<W>) -> Result<Self, Error> {
        let (count, nodes) = (self.labels().len(), graph.any()?.topology.node_count);
        if count != nodes {
            return Err(Error::InvalidInput(format!("there are {count} labels for {nodes} nodes")));
        }
        Ok(Self { graph, labels: Arc::clone(&self.labels) })
    }

    /// The graph by positions, which has every query.
    ///
    /// ```
    /// let roads = kpaths::LabelledGraph::undirected([("depot", "shop", 4)])?;
    /// let [depot, shop] = [roads.position(&"depot")?, roads.position(&"shop")?];
    /// let trip = roads.graph().trips(&[depot, shop, depot], 1)?.remove(0);
    /// assert_eq!(roads.labelled(trip)?.nodes, ["depot", "shop", "depot"]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn graph(&self) -> &Graph<W> {
        &self.graph
    }

    /// The labels, by position.
    ///
    /// ```
    /// assert_eq!(kpaths::LabelledGraph::directed([('z', 'a', 1)])?.labels(), ['z', 'a']);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn labels(&self) -> &[N] {
        &self.labels.by_position
    }

    /// A label's position, by which options name its node.
    ///
    /// ```
    /// let graph = kpaths::LabelledGraph::directed([("z".to_owned(), "a".to_owned(), 1)])?;
    /// assert_eq!(graph.position("a")?, 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LabelNotFound`].
    pub fn position<Q: Eq + Hash + ?Sized>(&self, label: &Q) -> Result<usize, Error>
    where
        N: Borrow<Q>,
    {
        self.graph.any()?;
        self.labels.positions.get(label).copied().ok_or(Error::LabelNotFound)
    }

    /// A path of [`graph`](Self::graph), with labels for its nodes.
    ///
    /// ```
    /// let roads = kpaths::LabelledGraph::directed([("a", "b", 1)])?;
    /// let walk = roads.graph().shortest_walks(0, 1, 1)?.remove(0);
    /// assert_eq!(roads.labelled(walk)?.nodes, ["a", "b"]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`] for a position that has no label.
    pub fn labelled(&self, Path { cost, nodes, edges }: Path<W>) -> Result<Path<W, N>, Error> {
        let node_count = self.labels().len();
        let label = |node: usize| {
            self.labels().get(node).cloned().ok_or(Error::NodeNotFound { node, node_count })
        };
        Ok(Path { cost, nodes: nodes.into_iter().map(label).collect::<Result<_, _>>()?, edges })
    }

    /// As [`Graph::shortest_paths`].
    ///
    /// ```
    /// let graph = kpaths::LabelledGraph::directed([((0, 0), (0, 1), 3), ((0, 0), (0, 1), 2)])?;
    /// assert_eq!(graph.shortest_paths(&(0, 0), &(0, 1), 1)?[0].edges, [1]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of that function, and [`Error::LabelNotFound`].
    pub fn shortest_paths<Q: Eq + Hash + ?Sized>(
        &self,
        source: &Q,
        target: &Q,
        k: usize,
    ) -> Result<Vec<Path<W, N>>, Error>
    where
        N: Borrow<Q>,
    {
        let paths = self.graph.shortest_paths(self.position(source)?, self.position(target)?, k)?;
        paths.into_iter().map(|path| self.labelled(path)).collect()
    }

    /// As [`Graph::paths`].
    ///
    /// ```
    /// let graph = kpaths::LabelledGraph::undirected([('a', 'b', 1), ('b', 'c', 1), ('a', 'c', 1)])?;
    /// assert_eq!(graph.paths(&'a', &'c')?.count(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of that function, and [`Error::LabelNotFound`].
    pub fn paths<Q: Eq + Hash + ?Sized>(
        &self,
        source: &Q,
        target: &Q,
    ) -> Result<impl Iterator<Item = Result<Path<W, N>, Error>> + use<N, W, Q>, Error>
    where
        N: Borrow<Q>,
    {
        let (paths, own) =
            (self.graph.paths(self.position(source)?, self.position(target)?)?, self.clone());
        Ok(paths.map(move |path| own.labelled(path?)))
    }

    /// As [`Graph::search`]. [`Options`](crate::Options) name nodes by their positions.
    ///
    /// ```
    /// use kpaths::{By, LabelledGraph, Method, Restrictions};
    ///
    /// let ring = LabelledGraph::undirected([('a', 'b', 1), ('b', 'c', 1), ('c', 'a', 5)])?;
    /// let pair = ring.search(&['a'], &['c'], 2, &Method::disjoint(By::Node, Restrictions::new()))?;
    /// assert_eq!((&pair[0].nodes, &pair[1].nodes), (&vec!['a', 'b', 'c'], &vec!['a', 'c']));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of that function, and [`Error::LabelNotFound`].
    pub fn search(
        &self,
        sources: &[N],
        targets: &[N],
        k: usize,
        method: &Method<W>,
    ) -> Result<Vec<Path<W, N>>, Unfinished<W, N>> {
        let failed = |error| Unfinished { error, paths: Vec::new() };
        let positions = |labels: &[N]| {
            labels
                .iter()
                .map(|label| self.position(label))
                .collect::<Result<Vec<_>, _>>()
                .map_err(failed)
        };
        let labelled = |paths: Vec<Path<W>>| {
            paths
                .into_iter()
                .map(|path| self.labelled(path))
                .collect::<Result<_, _>>()
                .map_err(failed)
        };
        match self.graph.search(&positions(sources)?, &positions(targets)?, k, method) {
            Ok(paths) => labelled(paths),
            Err(Unfinished { error, paths }) => Err(Unfinished { error, paths: labelled(paths)? }),
        }
    }
}

impl<N: Eq + Hash + Clone, W: Weight> Default for LabelledGraph<N, W> {
    fn default() -> Self {
        Self { graph: Graph::default(), labels: Labels::new().into() }
    }
}

/// Collects one-way edges. As for [`Graph`], it is the queries that report a faulty weight.
impl<N: Eq + Hash + Clone, W: Weight> FromIterator<(N, N, W)> for LabelledGraph<N, W> {
    fn from_iter<I: IntoIterator<Item = (N, N, W)>>(edges: I) -> Self {
        let (labels, edges) = Labels::numbered(edges);
        Self { graph: edges.into_iter().collect(), labels: labels.into() }
    }
}

impl<N, W: Weight> fmt::Debug for LabelledGraph<N, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("LabelledGraph").field("graph", &self.graph).finish_non_exhaustive()
    }
}
