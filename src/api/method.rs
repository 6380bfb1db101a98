//! Any of the methods as a value, for one search or for a batch.

use std::fmt;

use super::stopping::Stopping;
use super::weight::Convert;
use super::{Diversity, Graph, Options, Path, Paths, Penalty, Protection, Restrictions, Weight};
use crate::choice::penalty;
use crate::error::Error;
use crate::failures::{self, By};
use crate::graph::AnyGraph;
use crate::interrupt::Interrupt;
use crate::memory::TryPush;
use crate::query::{Endpoints, Query};
use crate::results::stream::Stream;
use crate::search::Avoided;
use crate::{diverse, places, walks};

/// A kind of paths with its options, for [`Graph::search`] and [`Graph::batch_by`].
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let method = kpaths::Method::walks(None, kpaths::Restrictions::new());
/// assert_eq!(graph.search(&[0], &[2], 2, &method)?.len(), 2);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Method<W>(pub(super) MethodKind<W>);

#[derive(Clone, Debug)]
pub(super) enum MethodKind<W> {
    Shortest(Options<W>),
    Diverse(Diversity, Restrictions),
    Penalty(Penalty, Restrictions),
    Disjoint(By, Restrictions),
    Protected(Protection<W>, Restrictions),
    Walks(Option<W>, Restrictions),
}

impl<W: Weight> Method<W> {
    /// The paths of [`Graph::shortest_paths_with`].
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let method = kpaths::Method::shortest(kpaths::Options::new().max_hops(1));
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?[0].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn shortest(options: Options<W>) -> Self {
        Self(MethodKind::Shortest(options))
    }

    /// The routes of [`Graph::diverse_paths_with`].
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let method = kpaths::Method::diverse(kpaths::Diversity::new(), kpaths::Restrictions::new());
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?[1].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn diverse(diversity: Diversity, restrictions: Restrictions) -> Self {
        Self(MethodKind::Diverse(diversity, restrictions))
    }

    /// The routes of [`Graph::penalty_paths_with`].
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let method = kpaths::Method::penalty(kpaths::Penalty::new(), kpaths::Restrictions::new());
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?[1].cost, 5);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn penalty(penalty: Penalty, restrictions: Restrictions) -> Self {
        Self(MethodKind::Penalty(penalty, restrictions))
    }

    /// The paths of [`Graph::disjoint_paths_with`], between one source and one target.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let method = kpaths::Method::disjoint(kpaths::By::Node, kpaths::Restrictions::new());
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?.len(), 2);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn disjoint(by: By, restrictions: Restrictions) -> Self {
        Self(MethodKind::Disjoint(by, restrictions))
    }

    /// The paths of [`Graph::protected_paths_with`], between one source and one target. `k` is at
    /// most 2.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let protection = kpaths::Protection::new(kpaths::By::Edge).groups([[0, 2]]);
    /// let method = kpaths::Method::protected(protection, kpaths::Restrictions::new());
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn protected(protection: Protection<W>, restrictions: Restrictions) -> Self {
        Self(MethodKind::Protected(protection, restrictions))
    }

    /// The walks of [`Graph::shortest_walks_with`], between one source and one target.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
    /// let method = kpaths::Method::walks(Some(4), kpaths::Restrictions::new());
    /// assert_eq!(graph.search(&[0], &[2], 2, &method)?.len(), 1);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn walks(max_cost: Option<W>, restrictions: Restrictions) -> Self {
        Self(MethodKind::Walks(max_cost, restrictions))
    }

    pub(super) fn stopping(&self) -> &Stopping {
        match &self.0 {
            MethodKind::Shortest(Options { restrictions, .. })
            | MethodKind::Diverse(_, restrictions)
            | MethodKind::Penalty(_, restrictions)
            | MethodKind::Disjoint(_, restrictions)
            | MethodKind::Protected(_, restrictions)
            | MethodKind::Walks(_, restrictions) => &restrictions.stopping,
        }
    }

    /// The method as a query that takes places. It must have passed its checks on `graph`.
    pub(super) fn taking_places(&self, graph: &AnyGraph) -> Result<places::Method, Error> {
        let method = match &self.0 {
            MethodKind::Shortest(options) => {
                places::Method::Shortest(options.on(graph, options.restrictions.on(graph)?)?)
            }
            MethodKind::Diverse(rule, own) => places::Method::Diverse(rule.0, own.on(graph)?),
            MethodKind::Penalty(rule, own) => places::Method::Penalty(rule.0, own.on(graph)?),
            _ => return Err(places::refused()),
        };
        method.clone().query(graph).map(|_| method)
    }

    /// Up to `k` paths of the search that `start` begins.
    pub(super) fn written_out(
        &self,
        k: usize,
        start: impl FnOnce() -> Result<Stream, Error>,
    ) -> Result<Vec<Path<W>>, Unfinished<W>> {
        let mut paths = Vec::new();
        match self.stopping().run(|interrupt| write_out(start()?, k, &mut paths, interrupt)) {
            Ok(()) => Ok(paths),
            Err(error) => Err(Unfinished { error, paths }),
        }
    }

    pub(super) fn on(&self, graph: &AnyGraph) -> Result<Box<dyn Query>, Error> {
        match &self.0 {
            MethodKind::Shortest(options) => options.query(graph, options.restrictions.on(graph)?),
            MethodKind::Diverse(diversity, restrictions) => {
                diverse::query(graph, diversity.0, restrictions.on(graph)?)
            }
            MethodKind::Penalty(rule, restrictions) => {
                penalty::query(graph, rule.0, &restrictions.on(graph)?)
            }
            MethodKind::Disjoint(by, restrictions) => {
                failures::disjoint::query(graph, *by, &restrictions.on(graph)?)
            }
            MethodKind::Protected(protection, restrictions) => {
                let requirements = protection.requirements();
                failures::disjoint::protection::query(graph, &requirements, restrictions.on(graph)?)
            }
            MethodKind::Walks(max_cost, restrictions) => {
                walks::query(graph, max_cost.map(W::into_number), &restrictions.on(graph)?)
            }
        }
    }
}

/// Why [`Graph::search`] ended early, and what it had found by then. `?` turns it into its error.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 2, 9_u8), (0, 1, 200), (1, 2, 200)])?;
/// let method = kpaths::Method::shortest(kpaths::Options::new());
/// let unfinished = graph.search(&[0], &[2], 2, &method).unwrap_err();
/// assert_eq!((unfinished.error, unfinished.paths.len()), (kpaths::Error::CostOverflow, 1));
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unfinished<W, N = usize> {
    /// The cause, such as [`Error::Timeout`] or [`Error::Interrupted`].
    pub error: Error,
    /// The first paths of the full answer. Disjoint paths have none, as they are found together.
    /// Penalty paths are the answer for a smaller `k`. A protected pair is the best that was found,
    /// and may not be the best of all.
    pub paths: Vec<Path<W, N>>,
}

impl<W, N> fmt::Display for Unfinished<W, N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(formatter)
    }
}

impl<W: fmt::Debug, N: fmt::Debug> std::error::Error for Unfinished<W, N> {}

impl<W, N> From<Unfinished<W, N>> for Error {
    fn from(unfinished: Unfinished<W, N>) -> Self {
        unfinished.error
    }
}

impl<W: Weight> Graph<W> {
    /// Up to `k` paths by `method`, from any of `sources` to any of `targets`.
    ///
    /// Unlike each method's own function, it hands over the paths that were found before a time-out
    /// or any other failure.
    ///
    /// ```
    /// use kpaths::{Error, Graph, Method, Options};
    /// use std::time::Duration;
    ///
    /// let edges = (0..30).flat_map(|a| (0..a).map(move |b| (a, b, 1)));
    /// let graph = Graph::undirected(30, edges)?;
    /// let method = Method::shortest(Options::new().timeout(Duration::from_millis(10)));
    /// let late = graph.search(&[0], &[1], usize::MAX, &method).unwrap_err();
    /// assert_eq!(late.error, Error::Timeout);
    /// assert_eq!(late.paths, graph.shortest_paths(0, 1, late.paths.len())?);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the method's own function, and [`Error::InvalidInput`] if it needs one source and
    /// one target, and there are more or fewer.
    pub fn search(
        &self,
        sources: &[usize],
        targets: &[usize],
        k: usize,
        method: &Method<W>,
    ) -> Result<Vec<Path<W>>, Unfinished<W>> {
        method.written_out(k, || self.start([sources, targets], k, |graph| method.on(graph)))
    }

    fn start(
        &self,
        [sources, targets]: [&[usize]; 2],
        k: usize,
        query: impl FnOnce(&AnyGraph) -> Result<Box<dyn Query>, Error>,
    ) -> Result<Stream, Error> {
        let graph = self.any()?;
        let (sources, targets) = (&graph.topology.nodes(sources)?, &graph.topology.nodes(targets)?);
        query(graph)?.start(Endpoints { sources, targets }, k)
    }

    /// As `search`, for a method's own function. That names its `query` itself, so that a program has
    /// the code of only the methods that it calls.
    pub(super) fn answer(
        &self,
        ends: [&[usize]; 2],
        k: usize,
        restrictions: &Restrictions,
        query: impl FnOnce(&AnyGraph, Avoided) -> Result<Box<dyn Query>, Error>,
    ) -> Result<Vec<Path<W>>, Error> {
        let mut paths = Vec::new();
        restrictions.stopping.run(|interrupt| {
            let stream = self.start(ends, k, |graph| query(graph, restrictions.on(graph)?))?;
            write_out(stream, k, &mut paths, interrupt)
        })?;
        Ok(paths)
    }

    /// As `answer`, but returns an iterator.
    pub(super) fn iterate(
        &self,
        ends: [&[usize]; 2],
        restrictions: &Restrictions,
        query: impl FnOnce(&AnyGraph, Avoided) -> Result<Box<dyn Query>, Error>,
    ) -> Result<Paths<W>, Error> {
        let stream = self.start(ends, usize::MAX, |graph| query(graph, restrictions.on(graph)?))?;
        Ok(Paths::new(stream, restrictions.stopping.clone()))
    }
}

/// Writes each path out as soon as it is found: that can take far longer than finding it, so none
/// may be left to do when time is up.
pub(super) fn write_out<W: Weight>(
    mut stream: Stream,
    k: usize,
    paths: &mut Vec<Path<W>>,
    interrupt: &mut Interrupt,
) -> Result<(), Error> {
    while paths.len() < k {
        let (known, mut work) = (paths.len(), 0);
        let outcome = stream.advance_to(known + 1, interrupt);
        for index in known..stream.len() {
            let path = stream.read(index, Path::spelled)??;
            work += path.nodes.len();
            paths.try_push(path)?;
        }
        outcome?;
        if paths.len() == known || paths.len() == k {
            break;
        }
        interrupt.tick(work)?;
    }
    Ok(())
}
