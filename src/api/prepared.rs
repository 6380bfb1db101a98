//! A graph with an index.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Graph, Weight};
use crate::error::Error;
use crate::index;
use crate::interrupt::Interrupt;

impl<W: Weight> Graph<W> {
    /// The same graph with an index, which makes queries on a road network many times faster.
    ///
    /// Every query gives exactly the same answer with it and without. The index is a customizable
    /// contraction hierarchy, and [`updated`](Self::updated) keeps it. Where none would pay, as in a
    /// social network or a huge grid, the result has none: see [`is_prepared`](Self::is_prepared).
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let prepared = graph.prepared()?;
    /// assert!(prepared.is_prepared() && !graph.is_prepared());
    /// assert_eq!(prepared.shortest_paths(0, 2, 5)?, graph.shortest_paths(0, 2, 5)?);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn prepared(&self) -> Result<Self, Error> {
        self.prepared_with(|_| true)
    }

    /// As [`prepared`](Self::prepared). Every few milliseconds or more often, the calling thread
    /// passes `report` the rough share of the work that is done, from 0 to 1.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert!(graph.prepared_with(|_| true)?.is_prepared());
    /// assert_eq!(graph.prepared_with(|_| false).err(), Some(kpaths::Error::Interrupted));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Interrupted`] once `report` returns `false`, and [`Error::OutOfMemory`].
    pub fn prepared_with(&self, mut report: impl FnMut(f64) -> bool) -> Result<Self, Error> {
        let done = Arc::<AtomicUsize>::default();
        let must_stop = &mut || !report(f64::from(done.load(Relaxed) as u32) / 1000.0);
        let interrupt = &mut Interrupt::never().or_when(must_stop);
        interrupt.poll()?;
        let prepared = index::prepared(self.any()?, None, &done, interrupt)?;
        Ok(Self::wrapping(prepared.map_or_else(|_| Arc::clone(&self.inner), Arc::new)))
    }

    /// Whether it has an index.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert!(!graph.is_prepared() && graph.prepared()?.is_prepared());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn is_prepared(&self) -> bool {
        self.inner.index.is_some()
    }
}
