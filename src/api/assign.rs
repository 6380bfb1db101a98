//! Loading the routes of a batch by path-size logit.

use super::{Graph, PathTable, Weight};
use crate::choice::logit::{self, Assignment, Model};
use crate::error::Error;
use crate::graph::Placed;
use crate::interrupt::Interrupt;

/// The parameters of [`Graph::assign`]. A path's share of its pair's demand is proportional to
/// `size.powf(beta) * (-theta * cost).exp()`.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
/// let logit = kpaths::Logit::new(0.1);
/// let assignment = graph.assign(&graph.batch([(0, 2)], 9)?, &[100.0], logit)?;
/// assert_eq!(assignment.shares, [0.5, 0.5]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Logit<'a>(Model<'a>);

impl<'a> Logit<'a> {
    /// `theta` is how strongly a unit of cost deters: 0 or more. Infinity loads only the cheapest
    /// paths. It has no default, as no value suits both minutes and seconds.
    ///
    /// `beta` starts as 1, and the weights serve as lengths.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
    /// let logit = kpaths::Logit::new(0.1);
    /// let assignment = graph.assign(&graph.batch([(0, 2)], 9)?, &[100.0], logit)?;
    /// assert_eq!(assignment.loads, [100.0, 50.0, 50.0]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn new(theta: f64) -> Self {
        Self(Model { theta, beta: 1.0, lengths: None })
    }

    /// How strongly overlap deters. With 0, this is multinomial logit.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
    /// let logit = kpaths::Logit::new(0.1).beta(0.0);
    /// let assignment = graph.assign(&graph.batch([(0, 2)], 9)?, &[100.0], logit)?;
    /// assert_eq!(assignment.shares, [0.5, 0.5]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn beta(self, beta: f64) -> Self {
        Self(Model { beta, ..self.0 })
    }

    /// Measures overlap by these, one for each edge id. An open edge's is finite, and 0 or more.
    ///
    /// ```
    /// let graph = kpaths::Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
    /// let logit = kpaths::Logit::new(0.1).lengths(&[0.0, 1.0, 1.0]);
    /// let assignment = graph.assign(&graph.batch([(0, 2)], 9)?, &[100.0], logit)?;
    /// assert_eq!(assignment.path_sizes, [1.0, 1.0]);
    /// # Ok::<(), kpaths::Error>(())
    /// ```
    pub fn lengths(self, lengths: &'a [f64]) -> Self {
        Self(Model { lengths: Some(lengths), ..self.0 })
    }
}

impl<W: Weight> Graph<W> {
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
        let placed = Placed::checked(self.any()?, &[]);
        logit::assign(placed, paths, is_complete, demand, logit.0, &mut Interrupt::never())
    }
}
