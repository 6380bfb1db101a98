//! Routes that differ from each other.

use super::{Graph, Path, Restrictions, Weight};
use crate::diverse::{self, Rule};
use crate::error::Error;

/// How different the routes of [`Graph::diverse_paths_with`] must be, and how they are found.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)])?;
/// let diversity = kpaths::Diversity::new().max_overlap(0.9).max_stretch(1.2);
/// let routes = graph.diverse_paths_with(0, 2, 9, diversity, &kpaths::Restrictions::new())?;
/// assert_eq!(routes.len(), 2);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Diversity(pub(super) Rule);

impl Default for Diversity {
    fn default() -> Self {
        Self::new()
    }
}

impl Diversity {
    /// An overlap of at most a half, at any cost, by the heuristic.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)])?;
    /// let diversity = kpaths::Diversity::new();
    /// let routes = graph.diverse_paths_with(0, 2, 9, diversity, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes[1].cost, 12);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        Self(Rule { max_overlap: 0.5, max_stretch: None, exact: false, local_optimality: None })
    }

    /// Lets the edges that any two routes share cost at most `share` times the cheaper route.
    ///
    /// It is from 0 to 1, and is applied exactly. The float nearest to a simple fraction stands
    /// for that fraction, so `0.3` allows 3 of 10.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)])?;
    /// let diversity = kpaths::Diversity::new().max_overlap(0.9);
    /// let routes = graph.diverse_paths_with(0, 2, 9, diversity, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes[1].cost, 10);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_overlap(self, share: f64) -> Self {
        Self(Rule { max_overlap: share, ..self.0 })
    }

    /// Lets no route cost more than `factor` times the first. It must be at least 1.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)])?;
    /// let diversity = kpaths::Diversity::new().max_stretch(1.25);
    /// let routes = graph.diverse_paths_with(0, 2, 9, diversity, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_stretch(self, factor: f64) -> Self {
        Self(Rule { max_stretch: Some(factor), ..self.0 })
    }

    /// With `true`, each route is the first in the order of [`Graph::shortest_paths`] that differs
    /// enough from those before it. This is NP-hard: set a timeout.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)])?;
    /// let diversity = kpaths::Diversity::new().exact(true);
    /// let routes = graph.diverse_paths_with(0, 2, 9, diversity, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes[1].edges, [3]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn exact(self, exact: bool) -> Self {
        Self(Rule { exact, ..self.0 })
    }

    /// Rules out needless detours: each part of a route that costs at most `share` times the first
    /// route is itself a shortest path. It is from 0 to 1, and has no [`exact`](Self::exact) form.
    ///
    /// ```
    /// use kpaths::{Diversity, Graph, Restrictions};
    ///
    /// let graph = Graph::directed(3, [(0, 1, 1), (0, 1, 2), (1, 2, 9), (0, 2, 12)])?;
    /// let diversity = Diversity::new().max_overlap(1.0).local_optimality(0.25);
    /// let routes = graph.diverse_paths_with(0, 2, 5, diversity, &Restrictions::new())?;
    /// assert_eq!(routes.iter().map(|route| route.cost).collect::<Vec<_>>(), [10, 12]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn local_optimality(self, share: f64) -> Self {
        Self(Rule { local_optimality: Some(share), ..self.0 })
    }
}

impl<W: Weight> Graph<W> {
    /// The first shortest path, then up to `k - 1` alternatives by cost. The edges that any two
    /// share cost at most half as much as the cheaper one.
    ///
    /// This is a heuristic: a cheaper alternative, or one more, may exist. The result is the same
    /// on every run, and is a prefix of that for a larger `k`.
    ///
    /// ```
    /// let edges = [(0, 1, 8), (1, 2, 1), (1, 2, 2), (0, 2, 12)];
    /// let graph = kpaths::Graph::directed(3, edges)?;
    /// let routes = graph.diverse_paths(0, 2, 3)?;
    /// // The path that costs 10 shares 8 of the first one's 9.
    /// assert_eq!(routes.iter().map(|route| route.cost).collect::<Vec<_>>(), [9, 12]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if a weight is negative, [`Error::NodeNotFound`],
    /// [`Error::CostOverflow`] and [`Error::OutOfMemory`].
    pub fn diverse_paths(
        &self,
        source: usize,
        target: usize,
        k: usize,
    ) -> Result<Vec<Path<W>>, Error> {
        self.diverse_paths_with(source, target, k, Diversity::new(), &Restrictions::new())
    }

    /// As [`diverse_paths`](Self::diverse_paths), with another overlap, limits, or the exact form.
    ///
    /// ```
    /// use kpaths::{Diversity, Graph, Restrictions};
    ///
    /// let graph = Graph::directed(3, [(0, 1, 3), (1, 2, 7), (1, 2, 8), (1, 2, 9), (0, 2, 30)])?;
    /// let diversity = Diversity::new().max_overlap(0.3).max_stretch(2.0).exact(true);
    /// let restrictions = Restrictions::new().avoid_edges([2]);
    /// let routes = graph.diverse_paths_with(0, 2, 5, diversity, &restrictions)?;
    /// assert_eq!(routes.iter().map(|route| route.cost).collect::<Vec<_>>(), [10, 12]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`diverse_paths`](Self::diverse_paths), and [`Error::Timeout`]. An argument that is not
    /// valid gives [`Error::InvalidInput`], [`Error::NodeNotFound`] or [`Error::EdgeNotFound`].
    pub fn diverse_paths_with(
        &self,
        source: usize,
        target: usize,
        k: usize,
        diversity: Diversity,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        self.answer([&[source], &[target]], k, restrictions, |graph, avoided| {
            diverse::query(graph, diversity.0, avoided)
        })
    }
}
