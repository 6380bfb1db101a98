//! Route choice: sets of routes by link penalisation, and their loading by path-size logit.

use super::{Graph, Method, Path, PathTable, Restrictions, Weight};
use crate::choice::logit::{self, Assignment, Model};
use crate::choice::penalty;
use crate::error::Error;
use crate::graph::Placed;
use crate::interrupt::Interrupt;

/// How [`Graph::penalty_paths_with`] penalises the routes that it finds, and when it gives up.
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
    pub fn new() -> Self {
        Self(penalty::Penalty { factor: 1.1, max_misses: 100 })
    }

    /// Multiplies the weights of each round's route by `factor`, which is finite and above 1.
    pub fn factor(self, factor: f64) -> Self {
        Self(penalty::Penalty { factor, ..self.0 })
    }

    /// Gives up once more than `count` rounds in all have found no new route.
    pub fn max_misses(self, count: usize) -> Self {
        Self(penalty::Penalty { max_misses: count, ..self.0 })
    }
}

/// The parameters of [`Graph::assign`]. A path's share of its pair's demand is proportional to
/// `size.powf(beta) * (-theta * cost).exp()`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Logit<'a>(Model<'a>);

impl<'a> Logit<'a> {
    /// `theta` is how strongly a unit of cost deters: 0 or more. Infinity loads only the cheapest
    /// paths. It has no default, as no value suits both minutes and seconds.
    ///
    /// `beta` starts as 1, and the weights serve as lengths.
    pub fn new(theta: f64) -> Self {
        Self(Model { theta, beta: 1.0, lengths: None })
    }

    /// How strongly overlap deters. With 0, this is multinomial logit.
    pub fn beta(self, beta: f64) -> Self {
        Self(Model { beta, ..self.0 })
    }

    /// Measures overlap by these, one for each edge id. An open edge's is finite, and 0 or more.
    pub fn lengths(self, lengths: &'a [f64]) -> Self {
        Self(Model { lengths: Some(lengths), ..self.0 })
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
        let method = Method::penalty(penalty, restrictions.clone());
        Ok(self.search(&[source], &[target], k, &method)?)
    }

    /// Shares each pair's `demand` among its paths by path-size logit, and loads it onto the edges.
    ///
    /// The paths are costed by this graph, which may be an update of the one that found them. A
    /// path's *size* is the sum over its edges of the length divided by the number of the pair's
    /// open paths that use the edge, as a part of its whole length.
    ///
    /// ```
    /// use kpaths::{Graph, Logit};
    ///
    /// let graph = Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
    /// let table = graph.batch([(0, 2), (2, 0)], 5)?;
    /// let assignment = graph.assign(&table, &[100.0, 7.0], Logit::new(0.1))?;
    /// assert_eq!(assignment.path_sizes, [0.75, 0.75]);
    /// assert_eq!((assignment.loads, assignment.unassigned), (vec![100.0, 50.0, 50.0], 7.0));
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`], and [`Error::InvalidInput`] if `demand` is not one finite number of
    /// 0 or more for each pair, if a path is not this graph's, or if `logit` is not valid. Negative
    /// weights cannot serve as its lengths.
    ///
    /// It is also [`Error::InvalidInput`] if a pair with demand above 0
    /// [timed out](PathTable::timed_out) before it had any path. A pair that timed out with some
    /// paths is loaded onto those.
    pub fn assign(
        &self,
        table: &PathTable<W>,
        demand: &[f64],
        logit: Logit<'_>,
    ) -> Result<Assignment, Error> {
        if demand.len() != table.len() {
            let problem = format!("there are {} demands for {} pairs", demand.len(), table.len());
            return Err(Error::InvalidInput(problem));
        }
        let paths = |pair| table.found.paths(pair);
        let is_complete = |pair| table.found.listing(pair).is_complete;
        let placed = Placed::checked(&self.inner, &[]);
        logit::assign(placed, paths, is_complete, demand, logit.0, &mut Interrupt::never())
    }
}
