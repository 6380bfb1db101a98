//! Sets of routes by link penalisation.

use super::{Graph, Path, Restrictions, Weight};
use crate::choice::penalty;
use crate::error::Error;

/// How [`Graph::penalty_paths_with`] penalises the routes that it finds, and when it gives up.
///
/// ```
/// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
/// let penalty = kpaths::Penalty::new().factor(2.0).max_misses(0);
/// let routes = graph.penalty_paths_with(0, 1, 9, penalty, &kpaths::Restrictions::new())?;
/// assert_eq!(routes.len(), 2);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Penalty(pub(super) penalty::Penalty);

impl Default for Penalty {
    fn default() -> Self {
        Self::new()
    }
}

impl Penalty {
    /// A factor of 1.1, and up to 100 misses.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let penalty = kpaths::Penalty::new();
    /// let routes = graph.penalty_paths_with(0, 1, 9, penalty, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes.len(), 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        Self(penalty::Penalty { factor: 1.1, max_misses: 100 })
    }

    /// Multiplies the weights of each round's route by `factor`, which is finite and above 1.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let penalty = kpaths::Penalty::new().factor(10.0).max_misses(0);
    /// let routes = graph.penalty_paths_with(0, 1, 9, penalty, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes.len(), 3);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn factor(self, factor: f64) -> Self {
        Self(penalty::Penalty { factor, ..self.0 })
    }

    /// Gives up once more than `count` rounds in all have found no new route.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 10), (0, 1, 11), (0, 1, 30)])?;
    /// let penalty = kpaths::Penalty::new().max_misses(2);
    /// let routes = graph.penalty_paths_with(0, 1, 9, penalty, &kpaths::Restrictions::new())?;
    /// assert_eq!(routes.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn max_misses(self, count: usize) -> Self {
        Self(penalty::Penalty { max_misses: count, ..self.0 })
    }
}

impl<W: Weight> Graph<W> {
    /// Up to `k` routes by link penalisation, sorted by their true cost.
    ///
    /// Each round takes the first shortest path, keeps it if it is new, and multiplies the weights
    /// of its edges by 1.1, as `f64`s. It gives up after more than 100 routes that were not new.
    ///
    /// ```
    /// let edges = [(0, 1, 80), (1, 2, 10), (1, 2, 12), (0, 2, 95)];
    /// let graph = kpaths::Graph::directed(3, edges)?;
    /// let routes = graph.penalty_paths(0, 2, 2)?;
    /// // The path that costs 92 shares the first one's penalty.
    /// assert_eq!(routes.iter().map(|route| route.cost).collect::<Vec<_>>(), [90, 95]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if a weight is negative, [`Error::NodeNotFound`],
    /// [`Error::CostOverflow`] and [`Error::OutOfMemory`].
    pub fn penalty_paths(
        &self,
        source: usize,
        target: usize,
        k: usize,
    ) -> Result<Vec<Path<W>>, Error> {
        self.penalty_paths_with(source, target, k, Penalty::new(), &Restrictions::new())
    }

    /// As [`penalty_paths`](Self::penalty_paths), with another penalty, or with restrictions.
    ///
    /// ```
    /// use kpaths::{Graph, Penalty, Restrictions};
    ///
    /// let graph = Graph::directed(2, [(0, 1, 10), (0, 1, 15), (0, 1, 90)])?;
    /// let penalty = Penalty::new().factor(2.0).max_misses(0);
    /// let routes = graph.penalty_paths_with(0, 1, 3, penalty, &Restrictions::new())?;
    /// assert_eq!(routes.iter().map(|route| route.cost).collect::<Vec<_>>(), [10, 15]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`penalty_paths`](Self::penalty_paths), and [`Error::Timeout`]. An argument that is not
    /// valid gives [`Error::InvalidInput`], [`Error::NodeNotFound`] or [`Error::EdgeNotFound`].
    pub fn penalty_paths_with(
        &self,
        source: usize,
        target: usize,
        k: usize,
        penalty: Penalty,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        self.answer([&[source], &[target]], k, restrictions, |graph, avoided| {
            penalty::query(graph, penalty.0, &avoided)
        })
    }
}
