//! The door for petgraph's graphs.

use petgraph::visit::{EdgeRef, GraphProp, IntoEdges, IntoNodeIdentifiers, NodeIndexable};
use rustc_hash::FxHashSet;

use super::{Graph, Path, Weight};
use crate::error::Error;

/// The first `k` loopless paths from `source` to `target` in a petgraph graph, or all if fewer.
///
/// It takes `Graph`, `StableGraph`, `GraphMap`, `Csr`, and any other type with edge ids. `weight`
/// is called once for each edge. Ties go by `to_index` of the nodes, and then by the order of
/// `edge_references`. An undirected `Csr` lists each edge twice, and the first id stands for both.
///
/// Each call converts the whole graph, in linear time. For many queries, convert it once with
/// [`Graph::from_petgraph`].
///
/// ```
/// let mut graph = petgraph::Graph::new();
/// let [home, bridge, work] = ["home", "bridge", "work"].map(|name| graph.add_node(name));
/// graph.add_edge(home, bridge, 2_u32);
/// graph.add_edge(bridge, work, 3);
/// let ferry = graph.add_edge(home, work, 7);
///
/// let paths = kpaths::k_shortest_paths(&graph, home, work, 3, |edge| *edge.weight())?;
/// assert_eq!((paths[0].cost, &paths[0].nodes), (5, &vec![home, bridge, work]));
/// assert_eq!((paths[1].cost, &paths[1].edges), (7, &vec![ferry]));
/// # Ok::<(), kpaths::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`GraphBuilder::build`](crate::GraphBuilder::build) and [`Graph::shortest_paths`].
/// They name a node by `to_index`, and an edge by its position in `edge_references`.
#[allow(clippy::type_complexity)]
pub fn k_shortest_paths<G, W>(
    graph: G,
    source: G::NodeId,
    target: G::NodeId,
    k: usize,
    weight: impl FnMut(G::EdgeRef) -> W,
) -> Result<Vec<Path<W, G::NodeId, G::EdgeId>>, Error>
where
    G: IntoEdges + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    W: Weight,
{
    let (source, target) = (position(graph, source)?, position(graph, target)?);
    let (converted, ids) = Graph::from_petgraph(graph, weight)?;
    let paths = converted.shortest_paths(source, target, k)?;
    Ok(paths.iter().filter_map(|path| ids.path(path)).collect())
}

/// The node ids `N` and edge ids `E` of the graph that [`Graph::from_petgraph`] converted.
///
/// ```
/// let mut roads = petgraph::Graph::new();
/// let [home, work] = ["home", "work"].map(|name| roads.add_node(name));
/// let ferry = roads.add_edge(home, work, 7_u32);
/// let (graph, ids) = kpaths::Graph::from_petgraph(&roads, |edge| *edge.weight())?;
/// assert_eq!((ids.node(0), ids.edges()), (Some(home), &[ferry][..]));
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PetgraphIds<N, E> {
    /// The node at each position, or `None` at a hole in a `StableGraph`.
    nodes: Vec<Option<N>>,
    edges: Vec<E>,
}

impl<N: Copy, E: Copy> PetgraphIds<N, E> {
    /// The node at this position, if there is one.
    ///
    /// ```
    /// let mut roads = petgraph::Graph::new();
    /// let [home, work] = ["home", "work"].map(|name| roads.add_node(name));
    /// let ferry = roads.add_edge(home, work, 7_u32);
    /// let (graph, ids) = kpaths::Graph::from_petgraph(&roads, |edge| *edge.weight())?;
    /// assert_eq!((ids.node(1), ids.node(2)), (Some(work), None));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn node(&self, position: usize) -> Option<N> {
        *self.nodes.get(position)?
    }

    /// The edge that each of the converted graph's edge ids stands for.
    ///
    /// ```
    /// let mut roads = petgraph::Graph::new();
    /// let [home, work] = ["home", "work"].map(|name| roads.add_node(name));
    /// let ferry = roads.add_edge(home, work, 7_u32);
    /// let (graph, ids) = kpaths::Graph::from_petgraph(&roads, |edge| *edge.weight())?;
    /// assert_eq!(ids.edges(), [ferry]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn edges(&self) -> &[E] {
        &self.edges
    }

    /// The same path by petgraph's ids. `None` if it has a node or an edge that was not there.
    ///
    /// ```
    /// let mut roads = petgraph::Graph::new();
    /// let [home, work] = ["home", "work"].map(|name| roads.add_node(name));
    /// let ferry = roads.add_edge(home, work, 7_u32);
    /// let (graph, ids) = kpaths::Graph::from_petgraph(&roads, |edge| *edge.weight())?;
    /// let path = ids.path(&graph.shortest_paths(0, 1, 1)?[0]);
    /// assert_eq!(path.map(|path| path.nodes), Some(vec![home, work]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn path<W: Copy>(&self, path: &Path<W>) -> Option<Path<W, N, E>> {
        let nodes = path.nodes.iter().map(|&node| self.node(node)).collect::<Option<_>>()?;
        let edges = path.edges.iter().map(|&edge| self.edges.get(edge).copied());
        Some(Path { cost: path.cost, nodes, edges: edges.collect::<Option<_>>()? })
    }
}

impl<W: Weight> Graph<W> {
    /// Converts a petgraph graph for any number of queries, with the way back to its ids.
    ///
    /// A node's position is its `to_index`, and edges are numbered in the order of
    /// `edge_references`. The rest is as in [`k_shortest_paths`].
    ///
    /// ```
    /// let mut roads = petgraph::Graph::new();
    /// let [home, work] = ["home", "work"].map(|name| roads.add_node(name));
    /// let ferry = roads.add_edge(home, work, 7_u32);
    ///
    /// let (graph, ids) = kpaths::Graph::from_petgraph(&roads, |edge| *edge.weight())?;
    /// let paths = graph.shortest_paths(home.index(), work.index(), 3)?;
    /// assert_eq!(ids.path(&paths[0]).map(|path| path.edges), Some(vec![ferry]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`GraphBuilder::build`](crate::GraphBuilder::build). They name an edge by its
    /// position in `edge_references`.
    #[allow(clippy::type_complexity)]
    pub fn from_petgraph<G>(
        graph: G,
        mut weight: impl FnMut(G::EdgeRef) -> W,
    ) -> Result<(Self, PetgraphIds<G::NodeId, G::EdgeId>), Error>
    where
        G: IntoEdges + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    {
        let ends =
            |edge: &G::EdgeRef| [edge.source(), edge.target()].map(|end| graph.to_index(end));
        let mut edges: Vec<_> = graph.edge_references().enumerate().collect();
        if lists_edges_twice(graph) {
            let mut listed = FxHashSet::default();
            edges.retain(|(_, edge)| {
                let [from, to] = ends(edge);
                !listed.contains(&(to, from)) && listed.insert((from, to))
            });
        }
        let weighted = edges.iter().map(|(_, edge)| (ends(edge)[0], ends(edge)[1], weight(*edge)));
        let converted = Self::with_edges(graph.node_bound(), weighted, !graph.is_directed());
        let converted = converted.map_err(|error| match error {
            Error::InvalidWeight { edge, weight } => {
                Error::InvalidWeight { edge: edges[edge].0, weight }
            }
            other => other,
        })?;
        let mut nodes = vec![None; graph.node_bound()];
        graph.node_identifiers().for_each(|node| nodes[graph.to_index(node)] = Some(node));
        let edges = edges.iter().map(|(_, edge)| edge.id()).collect();
        Ok((converted, PetgraphIds { nodes, edges }))
    }
}

/// A node's position. `to_index` alone would panic for an unknown node in a `GraphMap`, and miss a
/// hole in a `StableGraph`.
fn position<G: IntoNodeIdentifiers + NodeIndexable>(
    graph: G,
    node: G::NodeId,
) -> Result<usize, Error> {
    if graph.node_identifiers().any(|known| known == node) {
        return Ok(graph.to_index(node));
    }
    Err(Error::InvalidInput("the source or the target is not a node of the graph".into()))
}

/// Whether the graph lists each edge in both directions. No trait says so, but a pair of nodes then
/// has twice the edges that one of them knows of.
fn lists_edges_twice<G: IntoEdges + GraphProp>(graph: G) -> bool {
    let sample = graph.edge_references().find(|edge| edge.source() != edge.target());
    sample.filter(|_| !graph.is_directed()).is_some_and(|sample| {
        let pair = (sample.source(), sample.target());
        let joins_pair = |edge: &G::EdgeRef| {
            (edge.source(), edge.target()) == pair || (edge.target(), edge.source()) == pair
        };
        graph.edge_references().filter(joins_pair).count()
            == 2 * graph.edges(pair.0).filter(joins_pair).count()
    })
}
