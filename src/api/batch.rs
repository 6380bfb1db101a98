//! Many pairs at once.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::time::Duration;

use super::stopping::Stopping;
use super::{Graph, Method, Options, Path, Weight};
use crate::batch::{self, Pairs, Settings, Table};
use crate::error::Error;
use crate::graph::Node;
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::query::Query;

impl<W: Weight> Graph<W> {
    /// The first `k` loopless paths for each `(source, target)`, found on all cores.
    ///
    /// The paths are those of [`shortest_paths`](Self::shortest_paths). Pairs with the same source
    /// or target share their search where that pays, so give them all in one call.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (1, 2), (2, 0)], 10)?;
    /// assert_eq!(table.paths(0)?, graph.shortest_paths(0, 2, 10)?);
    /// let counts = table.iter().map(|paths| paths.map(|paths| paths.len()));
    /// assert_eq!(counts.collect::<Result<Vec<_>, _>>()?, [2, 1, 0]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NodeNotFound`], [`Error::NegativeCycle`] and [`Error::OutOfMemory`].
    pub fn batch(
        &self,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        k: usize,
    ) -> Result<PathTable<W>, Error> {
        self.batch_with(pairs, k, &Options::new(), BatchOptions::new())
    }

    /// As [`batch`](Self::batch), with `options` for every pair.
    ///
    /// Their [`timeout`](Options::timeout) is for the whole batch, and is no error: a pair that is
    /// cut short keeps the paths found so far, and is listed by [`PathTable::timed_out`].
    ///
    /// ```
    /// use kpaths::{BatchOptions, Graph, Options};
    /// use std::time::Duration;
    ///
    /// let graph = Graph::undirected(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = BatchOptions::new().threads(2).pair_timeout(Duration::from_secs(60));
    /// let table = graph.batch_with([(0, 2), (0, 1)], 10, &Options::new().max_cost(5), batch)?;
    /// assert_eq!((table.paths(0)?.len(), table.paths(1)?.len()), (2, 1));
    /// assert_eq!(table.timed_out().count(), 0);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`batch`](Self::batch). An option that is not valid gives [`Error::InvalidInput`],
    /// [`Error::NodeNotFound`] or [`Error::EdgeNotFound`].
    pub fn batch_with(
        &self,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        k: usize,
        options: &Options<W>,
        batch: BatchOptions<'_>,
    ) -> Result<PathTable<W>, Error> {
        self.batch_by(pairs, k, &Method::shortest(options.clone()), batch)
    }

    /// As [`batch_with`](Self::batch_with), by any method. Each pair gets exactly the paths of
    /// [`search`](Self::search).
    ///
    /// ```
    /// use kpaths::{BatchOptions, Diversity, Graph, Method, Restrictions};
    ///
    /// let graph = Graph::undirected(4, [(0, 2, 4), (1, 2, 1), (2, 3, 9), (0, 3, 20)])?;
    /// let method = Method::diverse(Diversity::new(), Restrictions::new());
    /// let zones = BatchOptions::new().zones([vec![0, 1], vec![3]]);
    /// let routes = graph.batch_by([(0, 1)], 5, &method, zones)?.paths(0)?;
    /// assert_eq!((&routes[0].nodes, &routes[1].nodes), (&vec![1, 2, 3], &vec![0, 3]));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`batch_with`](Self::batch_with) and [`search`](Self::search), but for a time-out.
    pub fn batch_by(
        &self,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        k: usize,
        method: &Method<W>,
        batch: BatchOptions<'_>,
    ) -> Result<PathTable<W>, Error> {
        batch.run(self.node_count(), pairs, k, &*method.on(self.any()?)?, method.stopping())
    }
}

/// How [`Graph::batch_with`] does its work.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let batch = kpaths::BatchOptions::new().threads(2);
/// let table = graph.batch_with([(0, 2), (1, 2)], 9, &kpaths::Options::new(), batch)?;
/// assert_eq!(table.len(), 2);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct BatchOptions<'a> {
    threads: Option<NonZeroUsize>,
    pair_timeout: Option<Duration>,
    zones: Option<Vec<Vec<usize>>>,
    progress: Option<Box<dyn FnMut(usize) -> bool + 'a>>,
}

impl<'a> BatchOptions<'a> {
    /// All cores, and no limit for a pair.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = kpaths::BatchOptions::new();
    /// let table = graph.batch_with([(0, 2), (1, 2)], 9, &kpaths::Options::new(), batch)?;
    /// assert_eq!(table.paths(0)?.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses up to this many threads, or with 0 one for each core. The paths are the same.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = kpaths::BatchOptions::new().threads(1);
    /// let table = graph.batch_with([(0, 2), (1, 2)], 9, &kpaths::Options::new(), batch)?;
    /// assert_eq!(table.paths(0)?, graph.shortest_paths(0, 2, 9)?);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = NonZeroUsize::new(count);
        self
    }

    /// Cuts each pair short after this long.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = kpaths::BatchOptions::new().pair_timeout(std::time::Duration::from_secs(60));
    /// let table = graph.batch_with([(0, 2), (1, 2)], 9, &kpaths::Options::new(), batch)?;
    /// assert_eq!(table.timed_out().count(), 0);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn pair_timeout(mut self, time: Duration) -> Self {
        self.pair_timeout = Some(time);
        self
    }

    /// Makes the pairs name zones, by their positions here. A zone is some nodes, and the paths go
    /// from any node of one zone to any node of the other.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = kpaths::BatchOptions::new().zones([vec![0, 1], vec![2]]);
    /// let table = graph.batch_with([(0, 1)], 9, &kpaths::Options::new(), batch)?;
    /// assert_eq!(table.paths(0)?[0].nodes, [1, 2]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn zones(
        mut self,
        zones: impl IntoIterator<Item = impl IntoIterator<Item = usize>>,
    ) -> Self {
        self.zones = Some(zones.into_iter().map(Vec::from_iter).collect());
        self
    }

    /// Has the calling thread pass `report` the number of pairs done, every few milliseconds.
    ///
    /// If it returns `false`, the batch ends with [`Error::Interrupted`].
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let batch = kpaths::BatchOptions::new().progress(|done| done <= 2);
    /// let table = graph.batch_with([(0, 2), (1, 2)], 9, &kpaths::Options::new(), batch)?;
    /// assert_eq!(table.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn progress(mut self, report: impl FnMut(usize) -> bool + 'a) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    /// Runs a batch on a graph that has so many nodes and places.
    pub(super) fn run<W>(
        self,
        node_count: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        k: usize,
        query: &dyn Query,
        stopping: &Stopping,
    ) -> Result<PathTable<W>, Error> {
        let Self { threads, pair_timeout, zones, mut progress } = self;
        let nodes =
            |zone: &Vec<usize>| zone.iter().map(|&at| Node::among(node_count, at)).collect();
        let zones: Option<Vec<Vec<_>>> =
            zones.map(|zones| zones.iter().map(nodes).collect()).transpose()?;
        let (end, mut ends) =
            (|end| Pairs::end(node_count, zones.as_ref().map(Vec::len), end), vec![]);
        for (source, target) in pairs {
            ends.try_push([end(source)?, end(target)?])?;
        }
        let pairs = Pairs { ends: &ends, zones: zones.as_deref() };
        let settings = Settings { k, threads, timeout: stopping.timeout, pair_timeout };
        let mut cancelled = |done| {
            stopping.is_cancelled() || progress.as_mut().is_some_and(|progress| !progress(done))
        };
        query.check_k(k)?;
        let found =
            stopping.run(|_| batch::run(node_count, query, pairs, settings, &mut cancelled))?;
        Ok(PathTable { found, len: ends.len(), weight: PhantomData })
    }
}

impl fmt::Debug for BatchOptions<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("BatchOptions");
        fields.field("threads", &self.threads).field("pair_timeout", &self.pair_timeout);
        fields.finish_non_exhaustive()
    }
}

/// The paths of [`Graph::batch`], by the pair's position. They share their storage until asked for.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let table = graph.batch([(0, 2), (2, 0)], 9)?;
/// assert_eq!(table.paths(0)?, graph.shortest_paths(0, 2, 9)?);
/// # Ok::<(), kpaths::Error>(())
/// ```
pub struct PathTable<W> {
    pub(super) found: Table,
    len: usize,
    weight: PhantomData<W>,
}

impl<W: Weight> PathTable<W> {
    /// The number of pairs.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (2, 0)], 9)?;
    /// assert_eq!(table.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no pairs.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// assert!(graph.batch([], 9)?.is_empty());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The paths of the pair at this position.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (2, 0)], 9)?;
    /// assert!(table.paths(1)?.is_empty());
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if there is no such pair, [`Error::OutOfMemory`], and
    /// [`Error::CostOverflow`] if the cost of one of these paths does not fit an integer `W`.
    pub fn paths(&self, pair: usize) -> Result<Vec<Path<W>>, Error> {
        if pair >= self.len {
            let problem = format!("there is no pair {pair} in a table of {}", self.len);
            return Err(Error::InvalidInput(problem));
        }
        let (places, mut paths) = (self.found.paths(pair), Vec::new());
        paths.try_reserve_exact(places.len()).map_err(Stop::from)?;
        for (block, index) in places {
            paths.push(block.read(index, Path::spelled)??);
        }
        Ok(paths)
    }

    /// The [`paths`](Self::paths) of each pair in turn.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (2, 0)], 9)?;
    /// let all = table.iter().collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!((all[0].len(), all[1].len()), (2, 0));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    #[must_use]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Result<Vec<Path<W>>, Error>> {
        (0..self.len).map(|pair| self.paths(pair))
    }

    /// The positions of the pairs that a time-out cut short. Each has a prefix of its answer.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (2, 0)], 9)?;
    /// assert_eq!(table.timed_out().next(), None);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn timed_out(&self) -> impl Iterator<Item = usize> {
        (0..self.len).filter(|&pair| !self.found.listing(pair).is_complete)
    }
}

impl<W> fmt::Debug for PathTable<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PathTable").field("len", &self.len).finish_non_exhaustive()
    }
}
