//! The k shortest paths in a graph that a closure gives, which may be endless.
//!
//! The engine runs on the part that is known, and its paths are final up to the radius of the search
//! that discovers the graph. When the next one costs more, at least twice as much is discovered, and
//! the engine starts again.

use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::discovery::Discovery;
use super::weight::{Convert, Weight};
use crate::error::Error;
use crate::graph::{Node, Number};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless;
use crate::memory::TryPush;
use crate::query::Endpoints;
use crate::results::stream::Stream;

/// The engine first runs when a quarter more nodes are settled than for the first path, and so many more.
const SPARE_NODES: usize = 16;

/// The `k` shortest loopless paths from `start` to any node that is a `success`, each with its cost.
///
/// It takes the arguments of `pathfinding::prelude::yen`. `successors` gives a node's moves with their
/// weights. It is called at most once for each node, and only about as far out as the answer needs, so
/// the graph may be endless. [`Yen`] finds the same paths one at a time.
///
/// - A path ends at its first success.
/// - Of several moves between two nodes, the cheapest counts. An infinite weight is no move.
/// - Paths of equal cost come in the same order on every run, if the moves do.
///
/// In an endless graph that has fewer than `k` paths, the search goes on until memory runs out.
/// [`Yen::max_cost`] ends it.
///
/// ```
/// // From 1 to 10, where adding one costs 2 and doubling costs 3.
/// let paths = kpaths::yen(&1_u64, |&n| [(n + 1, 2), (2 * n, 3)], |&n| n == 10, 2)?;
/// assert_eq!(paths, [(vec![1, 2, 4, 5, 10], 10), (vec![1, 2, 3, 4, 5, 10], 11)]);
/// # Ok::<(), kpaths::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::InvalidInput`] for a negative or NaN weight, [`Error::CostOverflow`] if the cost of one of
/// these paths does not fit `W`, [`Error::TooLarge`] and [`Error::OutOfMemory`].
pub fn yen<N, W, S, I, G>(
    start: &N,
    successors: S,
    success: G,
    k: usize,
) -> Result<Vec<(Vec<N>, W)>, Error>
where
    N: Eq + Hash + Clone,
    W: Weight,
    S: FnMut(&N) -> I,
    I: IntoIterator<Item = (N, W)>,
    G: FnMut(&N) -> bool,
{
    let mut paths = Vec::new();
    for path in (Yen { k, ..Yen::new(start, successors, success) }).take(k) {
        paths.try_push(path?)?;
    }
    Ok(paths)
}

/// The paths of [`yen`], each found when it is asked for. It ends after an error.
///
/// ```
/// let moves = |&(x, y): &(i32, i32)| [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].map(|to| (to, 1));
/// let mut paths = kpaths::Yen::new(&(0, 0), moves, |&at| at == (1, 1));
/// let longer = paths.find(|path| !matches!(path, Ok((_, 2)))).transpose()?;
/// assert_eq!(longer.map(|(_, cost)| cost), Some(4));
/// # Ok::<(), kpaths::Error>(())
/// ```
#[must_use = "no path is looked for until one is asked for"]
pub struct Yen<N, W, S, G> {
    known: Discovery<N, W, S, G>,
    /// The most paths that will be asked for.
    k: usize,
    max_cost: Option<Number>,
    /// The engine on the graph as it was last known, and how many of its paths have been read.
    stream: Option<(Stream, usize)>,
    /// The cost of the last path that was handed out, and all such paths that cost the same.
    last_cost: Option<Number>,
    tied: FxHashSet<Vec<Node>>,
    has_ended: bool,
}

impl<N, W, S, G, I> Yen<N, W, S, G>
where
    N: Eq + Hash + Clone,
    W: Weight,
    S: FnMut(&N) -> I,
    I: IntoIterator<Item = (N, W)>,
    G: FnMut(&N) -> bool,
{
    /// Takes the first three arguments of [`yen`], and calls neither closure yet.
    ///
    /// ```
    /// let paths = kpaths::Yen::new(&0, |&n| (n < 3).then(|| [(n + 1, 1), (n + 2, 1)]).into_iter().flatten(), |&n| n == 3);
    /// assert_eq!(paths.count(), 3);
    /// ```
    pub fn new(start: &N, successors: S, success: G) -> Self {
        let (known, tied) = (Discovery::new(start, successors, success), FxHashSet::default());
        Self {
            known,
            k: usize::MAX,
            max_cost: None,
            stream: None,
            last_cost: None,
            tied,
            has_ended: false,
        }
    }

    /// Ends before the first path that costs more than `limit`, and discovers no node beyond that.
    ///
    /// ```
    /// let even = |&n: &i64| [(n + 2, 1), (n - 2, 1)];
    /// assert_eq!(kpaths::Yen::new(&0, even, |&n| n == 7).max_cost(1000).next(), None);
    /// ```
    pub fn max_cost(self, limit: W) -> Self {
        Self { max_cost: Some(limit.into_number()), ..self }
    }

    /// Whether a cost is within `max_cost`, which applies to costs as they are reported.
    fn allows(&self, cost: Number) -> bool {
        let reported = || W::from_number(cost).map_or(cost, W::into_number);
        self.max_cost.is_none_or(|limit| reported().is_at_most(limit))
    }

    /// The least cost of a path that is allowed and not known, if there can be one.
    fn radius(&mut self) -> Option<Number> {
        self.known.radius().filter(|&radius| self.allows(radius))
    }

    fn next_path(&mut self) -> Result<Option<(Vec<Node>, Number)>, Error> {
        if self.known.targets.is_empty() {
            if self.max_cost.is_some_and(|limit| limit.to_f64().is_nan()) {
                return Err(Error::InvalidInput("`max_cost` is NaN. Give a number.".into()));
            }
            while self.known.targets.is_empty() && self.radius().is_some() {
                self.known.settle()?;
            }
            let first = self.known.first_path();
            if first.is_some() || self.known.targets.is_empty() {
                return Ok(first);
            }
        }
        let mut wanted = self.known.settled + self.known.settled / 4 + SPARE_NODES;
        loop {
            if self.stream.is_none() {
                while self.known.settled < wanted && self.radius().is_some() {
                    self.known.settle()?;
                }
                let endpoints = Endpoints { sources: &[Node(0)], targets: &self.known.targets };
                self.stream = Some((loopless::plain(&self.known.graph()?, endpoints, self.k)?, 0));
            }
            match (self.next_known()?, self.radius()) {
                (path, None) => return Ok(path.filter(|path| self.allows(path.1))),
                (Some(path), Some(radius)) if path.1.is_at_most(radius) => {
                    return Ok(Some(path).filter(|path| self.allows(path.1)));
                }
                _ => (self.stream, wanted) = (None, 2 * self.known.settled),
            }
        }
    }

    /// The engine's next path that has not been handed out.
    fn next_known(&mut self) -> Result<Option<(Vec<Node>, Number)>, Stop> {
        let Some((stream, read)) = &mut self.stream else { return Ok(None) };
        loop {
            let index = *read;
            *read += 1;
            stream.advance_to(*read, &mut Interrupt::never())?;
            if stream.len() <= index {
                return Ok(None);
            }
            let new = stream.read(index, |paths, at| {
                let cost = paths.cost(at);
                let is_earlier = self.last_cost.is_some_and(|last| !last.is_at_most(cost));
                (!is_earlier).then(|| (paths.nodes(at).collect::<Vec<_>>(), cost))
            })?;
            if let Some(path) = new.filter(|(nodes, _)| !self.tied.contains(nodes)) {
                return Ok(Some(path));
            }
        }
    }

    fn hand_out(&mut self, (nodes, cost): (Vec<Node>, Number)) -> Result<(Vec<N>, W), Error> {
        let own =
            W::from_number(cost).filter(|_| cost != Number::CLOSED).ok_or(Error::CostOverflow)?;
        let path = nodes.iter().map(|node| self.known.nodes[node.index()].clone()).collect();
        if self.last_cost.replace(cost) != Some(cost) {
            self.tied.clear();
        }
        self.tied.try_reserve(1).map_err(Stop::from)?;
        self.tied.insert(nodes);
        Ok((path, own))
    }
}

impl<N, W, S, G, I> Iterator for Yen<N, W, S, G>
where
    N: Eq + Hash + Clone,
    W: Weight,
    S: FnMut(&N) -> I,
    I: IntoIterator<Item = (N, W)>,
    G: FnMut(&N) -> bool,
{
    type Item = Result<(Vec<N>, W), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let next = self.next_path().transpose().map(|path| self.hand_out(path?));
        self.has_ended = !matches!(next, Some(Ok(_)));
        next
    }
}

impl<N, W, S, G> std::iter::FusedIterator for Yen<N, W, S, G> where Self: Iterator {}

impl<N, W, S, G> fmt::Debug for Yen<N, W, S, G> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Yen");
        fields.field("settled_nodes", &self.known.settled).finish_non_exhaustive()
    }
}
