//! Routes that serve several stops.

use super::{Graph, Path, Restrictions, Weight};
use crate::error::Error;

impl<W: Weight> Graph<W> {
    /// The `k` cheapest routes that serve `stops` in order, or all if there are fewer.
    ///
    /// Each stop is served at the first visit to it after the stop before. The legs between stops
    /// may overlap, but no loop can be cut out of one. Under [turn rules](Self::with_turns), a turn
    /// at a stop counts like any other.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(3, [(0, 1, 1), (1, 2, 1), (0, 2, 3)])?;
    /// let trips = graph.trips(&[0, 2, 0], 2)?;
    /// assert_eq!((trips[0].cost, &trips[0].nodes), (4, &vec![0, 1, 2, 1, 0]));
    /// assert_eq!((trips[1].cost, &trips[1].nodes), (5, &vec![0, 1, 2, 0]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths), and [`Error::InvalidInput`] if there are fewer
    /// than two stops.
    pub fn trips(&self, stops: &[usize], k: usize) -> Result<Vec<Path<W>>, Error> {
        self.trips_with(stops, k, None, &Restrictions::new())
    }

    /// As [`trips`](Self::trips), for those that cost at most `max_cost` and keep to `restrictions`.
    /// A stop is served even if it is an avoided node or a terminal.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!(graph.trips_with(&[0, 2], 9, Some(4), &kpaths::Restrictions::new())?.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`trips`](Self::trips), [`Error::EdgeNotFound`], [`Error::Timeout`] and
    /// [`Error::Interrupted`].
    pub fn trips_with(
        &self,
        stops: &[usize],
        k: usize,
        max_cost: Option<W>,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        self.with_places([])?.trips(stops, k, max_cost, restrictions)
    }
}
