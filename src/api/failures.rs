//! Paths for when an edge or a node fails.

use super::weight::Convert;
use super::{Graph, Path, Restrictions, Weight};
use crate::error::Error;
use crate::failures::By;
use crate::failures::disjoint::protection::Requirements;
use crate::failures::{disjoint, replacements};
use crate::memory::TryPush;

/// The way round one failure on the shortest path.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let first = graph.replacement_paths(0, 2, kpaths::By::Node)?.remove(0);
/// assert_eq!((first.without, first.path.map(|path| path.cost)), (1, Some(5)));
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Replacement<W> {
    /// The id of the edge that fails, or with [`By::Node`] the node.
    pub without: usize,
    /// A cheapest path from source to target without it, if there is any.
    pub path: Option<Path<W>>,
}

/// What the two paths of [`Graph::protected_paths`] may share, and what each may cost.
///
/// A *risk* is an edge, an inner node with [`By::Node`], or a group. Two paths share a risk if both
/// touch it.
///
/// ```
/// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
/// let protection = kpaths::Protection::new(kpaths::By::Edge).groups([[0, 1]]).max_cost(40);
/// let pair = graph.protected_paths(0, 1, &protection)?;
/// assert_eq!(pair[1].cost, 30);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Protection<W> {
    pub(super) by: By,
    /// Each member is a group's number and the id of one of its edges.
    pub(super) members: Vec<(usize, usize)>,
    pub(super) max_cost: Option<W>,
    pub(super) strict: bool,
}

impl<W: Weight> Protection<W> {
    /// The paths share no edge, and with [`By::Node`] no inner node.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge);
    /// let pair = graph.protected_paths(0, 1, &protection)?;
    /// assert_eq!(pair[1].cost, 11);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new(by: By) -> Self {
        Self { by, members: Vec::new(), max_cost: None, strict: true }
    }

    /// Adds groups of edge ids that fail together, such as the fibres in one duct.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge).groups([[0, 1]]);
    /// let pair = graph.protected_paths(0, 1, &protection)?;
    /// assert_eq!(pair[1].edges, [2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn groups(mut self, groups: impl IntoIterator<Item: IntoIterator<Item = usize>>) -> Self {
        for edges in groups {
            let number = self.members.last().map_or(0, |&(last, _)| last + 1);
            self.members.extend(edges.into_iter().map(|edge| (number, edge)));
        }
        self
    }

    /// Lets neither path cost more than `limit`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge).max_cost(10);
    /// let pair = graph.protected_paths(0, 1, &protection)?;
    /// assert_eq!(pair.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_cost(self, limit: W) -> Self {
        Self { max_cost: Some(limit), ..self }
    }

    /// With `false`, the paths share as few risks as any two do, and need not share none.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge).groups([[0, 1, 2]]).strict(false);
    /// let pair = graph.protected_paths(0, 1, &protection)?;
    /// assert_eq!(pair.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    pub(super) fn requirements(&self) -> Requirements<'_> {
        let max_cost = self.max_cost.map(W::into_number);
        Requirements { by: self.by, groups: &self.members, max_cost, strict: self.strict }
    }
}

impl<W: Weight> Graph<W> {
    /// As many paths as exist, up to `k`, that share no edge, of least total cost, sorted by cost.
    ///
    /// With [`By::Node`] they share no inner node either. The shortest path need not be among them.
    /// Suurballe's algorithm takes O(k m log n) time.
    ///
    /// ```
    /// use kpaths::{By, Graph};
    ///
    /// // The shortest path, 0 1 2 3, leaves no room for a second.
    /// let graph = Graph::directed(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 3), (1, 3, 4)])?;
    /// let paths = graph.disjoint_paths(0, 3, 2, By::Edge)?;
    /// assert_eq!((paths[0].cost, &paths[0].nodes), (4, &vec![0, 2, 3]));
    /// assert_eq!((paths[1].cost, &paths[1].nodes), (5, &vec![0, 1, 3]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths).
    pub fn disjoint_paths(
        &self,
        source: usize,
        target: usize,
        k: usize,
        by: By,
    ) -> Result<Vec<Path<W>>, Error> {
        self.disjoint_paths_with(source, target, k, by, &Restrictions::new())
    }

    /// As [`disjoint_paths`](Self::disjoint_paths), under `restrictions`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let restrictions = kpaths::Restrictions::new().avoid_edges([1]);
    /// assert_eq!(graph.disjoint_paths_with(0, 1, 2, kpaths::By::Edge, &restrictions)?[1].cost, 30);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths_with`](Self::shortest_paths_with).
    pub fn disjoint_paths_with(
        &self,
        source: usize,
        target: usize,
        k: usize,
        by: By,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        self.answer([&[source], &[target]], k, restrictions, |graph, avoided| {
            disjoint::query(graph, by, &avoided)
        })
    }

    /// The two different paths of least total cost that meet `protection`, sorted by cost. Where
    /// there are no such two, the shortest path alone, or nothing if that too is over the limit.
    ///
    /// Without groups or a limit this takes O(m log n) time. With either it is NP-hard, so give
    /// [`protected_paths_with`](Self::protected_paths_with) a timeout.
    ///
    /// ```
    /// use kpaths::{By, Graph, Protection};
    ///
    /// // Three links join the same two sites, and the first two lie in one duct.
    /// let graph = Graph::undirected(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let costs = |protection: &Protection<i32>| -> Result<Vec<i32>, kpaths::Error> {
    ///     Ok(graph.protected_paths(0, 1, protection)?.iter().map(|path| path.cost).collect())
    /// };
    /// let ducts = Protection::new(By::Edge).groups([[0, 1]]);
    /// assert_eq!(costs(&ducts)?, [10, 30]);
    /// assert_eq!(costs(&ducts.clone().max_cost(20))?, [10]);
    /// assert_eq!(costs(&ducts.max_cost(20).strict(false))?, [10, 11]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths). Also [`Error::EdgeNotFound`] for an unknown edge
    /// in a group, and [`Error::InvalidInput`] for a limit of NaN.
    pub fn protected_paths(
        &self,
        source: usize,
        target: usize,
        protection: &Protection<W>,
    ) -> Result<Vec<Path<W>>, Error> {
        self.protected_paths_with(source, target, protection, &Restrictions::new())
    }

    /// As [`protected_paths`](Self::protected_paths), under `restrictions`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge);
    /// let restrictions = kpaths::Restrictions::new().avoid_edges([0]);
    /// assert_eq!(graph.protected_paths_with(0, 1, &protection, &restrictions)?[0].cost, 11);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those, and those of [`shortest_paths_with`](Self::shortest_paths_with).
    pub fn protected_paths_with(
        &self,
        source: usize,
        target: usize,
        protection: &Protection<W>,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        self.answer([&[source], &[target]], 2, restrictions, |graph, avoided| {
            disjoint::protection::query(graph, &protection.requirements(), avoided)
        })
    }

    /// For each edge of the first shortest path, in its order, a cheapest path without that edge.
    ///
    /// With [`By::Node`], for each inner node. There are none if there is no path at all.
    ///
    /// On an undirected graph, finding them all takes O(m log n) time. On a directed one that is
    /// the worst case for each, and the usual one for all. Then each path is written out.
    ///
    /// ```
    /// use kpaths::{By, Graph};
    ///
    /// let graph = Graph::undirected(4, [(0, 1, 1), (1, 2, 1), (0, 3, 2), (3, 1, 2)])?;
    /// let replacements = graph.replacement_paths(0, 2, By::Edge)?;
    /// assert_eq!(replacements[0].without, 0);
    /// assert_eq!(replacements[0].path.as_ref().map(|path| path.cost), Some(5));
    /// assert_eq!((replacements[1].without, &replacements[1].path), (1, &None));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths).
    pub fn replacement_paths(
        &self,
        source: usize,
        target: usize,
        by: By,
    ) -> Result<Vec<Replacement<W>>, Error> {
        self.replacement_paths_with(source, target, by, &Restrictions::new())
    }

    /// As [`replacement_paths`](Self::replacement_paths), with `restrictions` on the first path
    /// and on its replacements.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let restrictions = kpaths::Restrictions::new().avoid_edges([2]);
    /// assert_eq!(graph.replacement_paths_with(0, 2, kpaths::By::Edge, &restrictions)?[0].path, None);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths_with`](Self::shortest_paths_with).
    pub fn replacement_paths_with(
        &self,
        source: usize,
        target: usize,
        by: By,
        restrictions: &Restrictions,
    ) -> Result<Vec<Replacement<W>>, Error> {
        let (graph, ends) = (self.any()?, self.ends(source, target)?);
        restrictions.stopping.run(|interrupt| {
            let found = replacements(graph, ends, by, &restrictions.on(graph)?, interrupt)?;
            let mut all = Vec::new();
            for failure in &found.failures {
                let without =
                    if by == By::Edge { failure.edge.index() } else { failure.node.index() };
                let path =
                    failure.path.map(|path| found.paths.read(path, Path::spelled)?).transpose()?;
                interrupt.tick(path.as_ref().map_or(1, |path| path.nodes.len()))?;
                all.try_push(Replacement { without, path })?;
            }
            Ok(all)
        })
    }
}
