//! What the related problems can be told to keep off, and how long they may take.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::stopping::Stopping;
use crate::error::Error;
use crate::graph::AnyGraph;
use crate::search::{Avoided, Ids};

/// Nodes and edges to avoid, and when to give up, for the problems related to loopless paths.
///
/// Those problems have no use for the rest of [`Options`](crate::Options).
///
/// ```
/// use std::time::Duration;
///
/// let restrictions = kpaths::Restrictions::new().avoid_nodes([1]).timeout(Duration::from_secs(1));
/// assert_ne!(restrictions, kpaths::Restrictions::new());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Restrictions {
    pub(super) avoid_nodes: Vec<usize>,
    pub(super) avoid_edges: Vec<usize>,
    pub(super) stopping: Stopping,
}

impl Restrictions {
    /// No restrictions.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let restrictions = kpaths::Restrictions::new();
    /// assert_eq!(graph.trips_with(&[0, 2], 9, None, &restrictions)?.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets no path pass through these nodes. It may still start or end there.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let restrictions = kpaths::Restrictions::new().avoid_nodes([1]);
    /// assert_eq!(graph.trips_with(&[0, 2], 9, None, &restrictions)?[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn avoid_nodes(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        self.avoid_nodes.extend(nodes);
        self
    }

    /// Lets no path use these edges.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let restrictions = kpaths::Restrictions::new().avoid_edges([2]);
    /// assert_eq!(graph.trips_with(&[0, 2], 9, None, &restrictions)?.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn avoid_edges(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.avoid_edges.extend(edges);
        self
    }

    /// Gives up with [`Error::Timeout`] after this long in one call, or in one `next`.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let restrictions = kpaths::Restrictions::new().timeout(std::time::Duration::from_secs(60));
    /// assert_eq!(graph.trips_with(&[0, 2], 9, None, &restrictions)?.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn timeout(mut self, time: Duration) -> Self {
        self.stopping.timeout = Some(time);
        self
    }

    /// Gives up with [`Error::Interrupted`] once `flag` is true. Any thread may set it.
    ///
    /// ```
    /// use kpaths::{By, Error, Graph, Restrictions};
    /// use std::sync::{Arc, atomic::AtomicBool, atomic::Ordering};
    ///
    /// let flag = Arc::new(AtomicBool::new(false));
    /// let restrictions = Restrictions::new().cancel(Arc::clone(&flag));
    /// let graph = Graph::directed(2, [(0, 1, 1)])?;
    /// flag.store(true, Ordering::Relaxed);
    /// let paths = graph.disjoint_paths_with(0, 1, 2, By::Edge, &restrictions);
    /// assert_eq!(paths, Err(Error::Interrupted));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stopping.cancel = Some(flag);
        self
    }

    pub(super) fn on(&self, graph: &AnyGraph) -> Result<Avoided, Error> {
        Avoided::new(
            &graph.topology,
            Ids::Listed(&self.avoid_nodes),
            Ids::Listed(&self.avoid_edges),
        )
    }
}
