//! Paths that follow a changing graph.

use std::fmt;
use std::sync::Arc;

use super::stopping::Stopping;
use super::{Graph, Path, Restrictions, Update, Weight};
use crate::error::Error;
use crate::interrupt::Interrupt;
use crate::watch::{self, Plan};

/// The first k loopless paths between two nodes, kept up to date while the graph changes.
///
/// An update that provably leaves the paths alone takes no search and no copy of the graph. Any
/// other costs as much as [`Graph::updated`] and a query. Clones change independently.
///
/// ```
/// use kpaths::{Graph, Update};
///
/// let graph = Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5), (0, 2, 9)])?;
/// let mut watch = graph.watch(0, 2, 2)?;
/// assert!(!watch.update(Update::new().set_weight(3, 7))?);
/// assert!(watch.update(Update::new().close(0))?);
/// assert_eq!(watch.paths().iter().map(|path| path.cost).collect::<Vec<_>>(), [5, 7]);
/// assert_eq!(watch.paths(), watch.graph()?.shortest_paths(0, 2, 2)?);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone)]
pub struct Watch<W> {
    inner: watch::Watch,
    paths: Vec<Path<W>>,
    stopping: Stopping,
}

impl<W: Weight> Graph<W> {
    /// Finds the first `k` loopless paths, and returns a [`Watch`] that keeps them up to date.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let mut watch = graph.watch(0, 2, 1)?;
    /// watch.update(kpaths::Update::new().add_edge(0, 2, 1))?;
    /// assert_eq!(watch.paths()[0].cost, 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths).
    pub fn watch(&self, source: usize, target: usize, k: usize) -> Result<Watch<W>, Error> {
        self.watch_with(source, target, k, &Restrictions::new())
    }

    /// As [`watch`](Self::watch). The restrictions hold for this call and for every update.
    ///
    /// ```
    /// use kpaths::{Graph, Restrictions, Update};
    ///
    /// let graph = Graph::undirected(3, [(0, 1, 1.0), (0, 2, 5.0)])?;
    /// let mut watch = graph.watch_with(0, 2, 1, &Restrictions::new().avoid_nodes([1]))?;
    /// assert!(!watch.update(Update::new().add_two_way_edge(1, 2, 0.5))?);
    /// assert!(watch.update(Update::new().add_two_way_edge(2, 0, 4.5))?);
    /// assert_eq!(watch.paths()[0].edges, [3]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`watch`](Self::watch), [`Error::EdgeNotFound`] and [`Error::Timeout`].
    pub fn watch_with(
        &self,
        source: usize,
        target: usize,
        k: usize,
        restrictions: &Restrictions,
    ) -> Result<Watch<W>, Error> {
        let (ends, avoided) = (self.ends(source, target)?, restrictions.on(self.any()?)?);
        restrictions.stopping.run(|interrupt| {
            let graph = Arc::clone(self.any()?);
            let (inner, paths) = watch::Watch::new(graph, ends, k, avoided, interrupt)?;
            let paths = Path::all_spelled(&paths, interrupt)?;
            Ok(Watch { inner, paths, stopping: restrictions.stopping.clone() })
        })
    }
}

impl<W: Weight> Watch<W> {
    /// What [`Graph::shortest_paths`] gives on the present graph.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let mut watch = graph.watch(0, 2, 1)?;
    /// watch.update(kpaths::Update::new().add_edge(0, 2, 1))?;
    /// assert_eq!(watch.paths()[0].edges, [3]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn paths(&self) -> &[Path<W>] {
        &self.paths
    }

    /// The graph after all updates. It is built if it was not needed yet.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let mut watch = graph.watch(0, 2, 1)?;
    /// watch.update(kpaths::Update::new().add_edge(0, 2, 1))?;
    /// assert_eq!(watch.graph()?.edge(3), Some((0, 2, 1)));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] and [`Error::TooLarge`].
    pub fn graph(&self) -> Result<Graph<W>, Error> {
        self.inner.graph(&mut Interrupt::never()).map(Graph::wrapping)
    }

    /// The number of edges after all updates, which is the id of the next to be added.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let mut watch = graph.watch(0, 2, 1)?;
    /// watch.update(kpaths::Update::new().add_edge(0, 2, 1))?;
    /// assert_eq!(watch.edge_count(), 4);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn edge_count(&self) -> usize {
        self.inner.edge_count()
    }

    /// Changes the graph, and returns whether [`paths`](Self::paths) changed, if only in a cost.
    ///
    /// ```
    /// use kpaths::{Error, Graph, Update};
    ///
    /// let mut watch = Graph::directed(2, [(0, 1, 3)])?.watch(0, 1, 1)?;
    /// let failure = watch.update(Update::new().set_weight(0, 1).add_edge(1, 0, -2));
    /// assert!(matches!(failure, Err(Error::NegativeCycle { .. })));
    /// assert_eq!((watch.paths()[0].cost, watch.edge_count()), (3, 1));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EdgeNotFound`], and those of building a graph and of querying it. After any error
    /// the watch is as it was.
    pub fn update(&mut self, update: Update<W>) -> Result<bool, Error> {
        let update = update.on(&self.inner.base().topology)?;
        self.stopping.run(|interrupt| match self.inner.plan(&update, interrupt)? {
            Plan::Note(skipped) => Ok(self.inner.commit(skipped).map(|()| false)?),
            Plan::Replace(inner, paths) => {
                let paths = Path::all_spelled(&paths, interrupt)?;
                let is_changed = paths != self.paths;
                (self.inner, self.paths) = (inner, paths);
                Ok(is_changed)
            }
        })
    }
}

impl<W: Weight> fmt::Debug for Watch<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Watch").field("paths", &self.paths).finish_non_exhaustive()
    }
}
