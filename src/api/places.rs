//! Routes from, to and by way of points inside edges.

use super::method::write_out;
use super::weight::Convert;
#[cfg(feature = "batch")]
use super::{BatchOptions, PathTable};
use super::{Graph, Method, Options, Path, Paths, Restrictions, Unfinished, Weight};
use crate::error::Error;
use crate::graph::{self, Edge, Node, Placed};
use crate::places;
use crate::query::{Endpoints, Query};
use crate::results::stream::Stream;

/// A point on an edge, for [`Graph::with_places`].
///
/// ```
/// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
/// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
/// assert_eq!(placed.trips(&[2, 1], 1, None, &kpaths::Restrictions::new())?[0].cost, 75);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Place(pub(super) Vec<(usize, f64)>);

impl Place {
    /// The point at this `fraction` of the way from the edge's first node to its second. At 0 or 1,
    /// it is that node.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.5)])?;
    /// assert_eq!(placed.trips(&[2, 1], 1, None, &kpaths::Restrictions::new())?[0].cost, 50);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new(edge: usize, fraction: f64) -> Self {
        Self(vec![(edge, fraction)])
    }

    /// Puts the same point on another edge between the same nodes, such as a street's way back.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(2, [(0, 1, 100), (1, 0, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.25).also_on(1, 0.75)])?;
    /// assert_eq!(placed.trips(&[2, 0], 1, None, &kpaths::Restrictions::new())?[0].cost, 25);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn also_on(mut self, edge: usize, fraction: f64) -> Self {
        self.0.push((edge, fraction));
        self
    }
}

/// A graph whose queries can name some places. [`Graph::with_places`] makes one.
///
/// ```
/// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
/// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
/// assert_eq!(placed.trips(&[2, 1], 1, None, &kpaths::Restrictions::new())?[0].cost, 75);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WithPlaces<W: Weight> {
    graph: Graph<W>,
    places: Vec<graph::Place>,
}

impl<W: Weight> Graph<W> {
    /// Lets queries start, end or stop at these places. The first has the position `node_count()`,
    /// the next one more, and so on.
    ///
    /// Each answer is that of the graph whose edges are split at the places that the query names.
    /// A path's `edges` include those that it uses in part, and its cost has only that part, rounded
    /// if weights are integers. Turn rules hold, and a prepared graph's index is used.
    ///
    /// ```
    /// use kpaths::{Graph, Method, Options, Place};
    ///
    /// let graph = Graph::undirected(3, [(0, 1, 100), (1, 2, 10)])?;
    /// let placed = graph.with_places([Place::new(0, 0.25)])?;
    /// let paths = placed.search(&[3], &[2], 1, &Method::shortest(Options::new()))?;
    /// assert_eq!(paths[0].cost, 85);
    /// assert_eq!((&paths[0].nodes, &paths[0].edges), (&vec![3, 1, 2], &vec![0, 1]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EdgeNotFound`], and [`Error::InvalidInput`] for a fraction that is not from 0 to 1,
    /// or a place whose edges join different nodes.
    pub fn with_places(
        &self,
        places: impl IntoIterator<Item = Place>,
    ) -> Result<WithPlaces<W>, Error> {
        let own = |Place(cuts)| {
            let cut = |(edge, fraction)| Ok((self.any()?.topology.edge(edge)?, fraction));
            let mut cuts = cuts.into_iter().map(cut).collect::<Result<Vec<(Edge, _)>, Error>>()?;
            cuts.sort_by_key(|&(edge, _)| edge);
            Ok(graph::Place(cuts))
        };
        let places = places.into_iter().map(own).collect::<Result<Vec<_>, Error>>()?;
        Placed::new(self.any()?, &places)?;
        Ok(WithPlaces { graph: self.clone(), places })
    }
}

impl<W: Weight> WithPlaces<W> {
    /// As [`Graph::search`], by shortest, diverse or penalty paths.
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
    /// let method = kpaths::Method::shortest(kpaths::Options::new());
    /// assert_eq!(placed.search(&[0], &[2], 1, &method)?[0].cost, 25);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Graph::search`], and [`Error::InvalidInput`] for another method, or for a place in a
    /// graph that has negative weights.
    pub fn search(
        &self,
        sources: &[usize],
        targets: &[usize],
        k: usize,
        method: &Method<W>,
    ) -> Result<Vec<Path<W>>, Unfinished<W>> {
        method.written_out(k, || self.start(sources, targets, k, method))
    }

    /// As [`Graph::paths_with`].
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
    /// assert_eq!(placed.paths(&[2], &[1], &kpaths::Options::new())?.count(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search).
    pub fn paths(
        &self,
        sources: &[usize],
        targets: &[usize],
        options: &Options<W>,
    ) -> Result<Paths<W>, Error> {
        let method = Method::shortest(options.clone());
        Ok(Paths::new(
            self.start(sources, targets, usize::MAX, &method)?,
            method.stopping().clone(),
        ))
    }

    /// As [`Graph::trips_with`].
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
    /// assert_eq!(placed.trips(&[0, 2, 1], 1, None, &kpaths::Restrictions::new())?[0].nodes, [0, 2, 1]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Graph::trips_with`], and [`Error::InvalidInput`] for a place in a graph that has
    /// negative weights.
    pub fn trips(
        &self,
        stops: &[usize],
        k: usize,
        max_cost: Option<W>,
        restrictions: &Restrictions,
    ) -> Result<Vec<Path<W>>, Error> {
        let (stops, mut paths) = (self.nodes(stops)?, Vec::new());
        restrictions.stopping.run(|interrupt| {
            let (avoided, limit) =
                (restrictions.on(&self.graph.inner)?, max_cost.map(W::into_number));
            write_out(
                places::trips(self.placed(), &stops, k, limit, avoided)?,
                k,
                &mut paths,
                interrupt,
            )
        })?;
        Ok(paths)
    }

    /// As [`Graph::batch_by`].
    ///
    /// ```
    /// let graph = kpaths::Graph::undirected(2, [(0, 1, 100)])?;
    /// let placed = graph.with_places([kpaths::Place::new(0, 0.25)])?;
    /// let method = kpaths::Method::shortest(kpaths::Options::new());
    /// let table = placed.batch_by([(2, 1)], 1, &method, kpaths::BatchOptions::new())?;
    /// assert_eq!(table.paths(0)?[0].cost, 75);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Graph::batch_by`] and [`search`](Self::search).
    #[cfg(feature = "batch")]
    pub fn batch_by(
        &self,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        k: usize,
        method: &Method<W>,
        batch: BatchOptions<'_>,
    ) -> Result<PathTable<W>, Error> {
        let (placed, own) = (self.placed(), method.taking_places(&self.graph.inner)?);
        batch.run(placed.node_count(), pairs, k, &places::query(placed, &own), method.stopping())
    }

    fn placed(&self) -> Placed<'_> {
        Placed::checked(&self.graph.inner, &self.places)
    }

    fn nodes(&self, positions: &[usize]) -> Result<Vec<Node>, Error> {
        positions
            .iter()
            .map(|&position| Node::among(self.placed().node_count(), position))
            .collect()
    }

    fn start(
        &self,
        sources: &[usize],
        targets: &[usize],
        k: usize,
        method: &Method<W>,
    ) -> Result<Stream, Error> {
        let (sources, targets) = (&self.nodes(sources)?, &self.nodes(targets)?);
        let own = method.taking_places(&self.graph.inner)?;
        places::query(self.placed(), &own).start(Endpoints { sources, targets }, k)
    }
}
