//! The cheapest walks.

use super::weight::Convert;
use super::{Graph, Path, Paths, Restrictions, Weight};
use crate::error::Error;
use crate::walks;

impl<W: Weight> Graph<W> {
    /// The `k` cheapest walks from `source` to `target`, by cost, or all if there are fewer.
    ///
    /// A walk may repeat nodes and edges, its two ends and self-loops included. Ties go the same
    /// way on every run. Eppstein's algorithm takes O(m log n + k log k) time, and then each walk
    /// is written out. For very many, [`walks`](Self::walks) writes out only one at a time.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 5), (1, 0, 1)])?;
    /// let walks = graph.shortest_walks(0, 1, 2)?;
    /// assert_eq!((walks[0].cost, &walks[0].nodes), (5, &vec![0, 1]));
    /// assert_eq!((walks[1].cost, &walks[1].nodes), (11, &vec![0, 1, 0, 1]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths`](Self::shortest_paths).
    pub fn shortest_walks(
        &self,
        source: usize,
        target: usize,
        k: usize,
    ) -> Result<Vec<Path<W>>, Error> {
        self.shortest_walks_with(source, target, k, None, &Restrictions::new())
    }

    /// As [`shortest_walks`](Self::shortest_walks), for walks that cost at most `max_cost`.
    ///
    /// To keep the walks found before a time-out, use [`search`](Self::search).
    ///
    /// ```
    /// use kpaths::{Graph, Restrictions};
    ///
    /// let graph = Graph::directed(2, [(0, 1, 5), (1, 0, 1), (1, 1, 2)])?;
    /// let no_way_back = Restrictions::new().avoid_edges([1]);
    /// let walks = graph.shortest_walks_with(0, 1, usize::MAX, Some(10), &no_way_back)?;
    /// assert_eq!(walks.iter().map(|walk| walk.cost).collect::<Vec<_>>(), [5, 7, 9]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`shortest_paths_with`](Self::shortest_paths_with).
    pub fn shortest_walks_with(
        &self,
        source: usize,
        target: usize,
        k: usize,
        max_cost: Option<W>,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        let limit = max_cost.map(W::into_number);
        self.answer([&[source], &[target]], k, restrictions, |graph, avoided| {
            walks::query(graph, limit, &avoided)
        })
    }

    /// All walks from `source` to `target` by cost, each found when it is asked for.
    ///
    /// If any of them can reach a cycle, there is no last one.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(1, [(0, 0, 100_u8)])?;
    /// let costs: Vec<_> = graph.walks(0, 0)?.take(4).map(|walk| Ok(walk?.cost)).collect();
    /// assert_eq!(costs, [Ok(0), Ok(100), Ok(200), Err(kpaths::Error::CostOverflow)]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`paths`](Self::paths).
    pub fn walks(&self, source: usize, target: usize) -> Result<Paths<W>, Error> {
        self.walks_with(source, target, None, &Restrictions::new())
    }

    /// As [`shortest_walks_with`](Self::shortest_walks_with), each found when it is asked for.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert_eq!(graph.walks_with(0, 2, Some(4), &kpaths::Restrictions::new())?.count(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`paths_with`](Self::paths_with).
    pub fn walks_with(
        &self,
        source: usize,
        target: usize,
        max_cost: Option<W>,
        restrictions: &Restrictions,
    ) -> Result<Paths<W>, Error> {
        let limit = max_cost.map(W::into_number);
        self.iterate([&[source], &[target]], restrictions, |graph, avoided| {
            walks::query(graph, limit, &avoided)
        })
    }
}
