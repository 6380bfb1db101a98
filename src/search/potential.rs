//! Lower bounds on the distance from a query's sources, which steer a search back from its targets.
//!
//! Such a search is A* (Hart, Nilsson and Raphael, "A formal basis for the heuristic determination
//! of minimum cost paths", 1968). Any consistent potential gives it the same distances, so the
//! choice of one changes no path and no order of ties, only the time.

use super::{Guide, Scope, Sweep};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};

/// A lower bound on each node's distance from the sources. After a `Stop`, the same call goes on
/// where it left off.
pub(crate) trait Potential<C: Cost>: Send {
    /// Cut off at the present `cap` or any earlier one, this is consistent, and no path from a
    /// source enters `node` at a lower cost.
    fn uncapped(&self, node: Node) -> C;

    /// The value at which the potential is cut off. It only rises.
    fn cap(&self) -> C;

    /// The number of nodes and arcs that have been scanned for this potential.
    fn work(&self) -> usize;

    /// The work of reading an index, in the same units.
    fn index_work(&self) -> usize {
        0
    }

    /// Whether it also knows the distances `to_targets`, so that the first tree needs no search.
    #[inline]
    fn is_exact(&self) -> bool {
        false
    }

    /// Once it is prepared, a lower bound on the distance from a passable node to the targets.
    #[inline]
    fn to_targets(&self, _node: Node) -> C {
        C::ZERO
    }

    /// Starts to load what `to_targets` reads first.
    #[inline]
    fn prefetch(&self, _node: Node) {}

    /// Does what is worth doing before `reverse`, which has no potential yet, takes this one up.
    /// Paths whose cost is not `allowed` need not be prepared for.
    fn prepare(
        &mut self,
        scope: &Scope<C>,
        reverse: (&mut Sweep<C>, impl Guide<C> + Copy),
        allowed: impl Fn(C) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop>;

    /// Raises the cap, if it can, until its own work matches that of `reverse`.
    fn strengthen(
        &mut self,
        scope: &Scope<C>,
        reverse: &Sweep<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop>;
}

/// A potential that is zero everywhere, for a tree that serves any source.
pub(crate) struct NoPotential;

impl<C: Cost> Potential<C> for NoPotential {
    #[inline]
    fn uncapped(&self, _: Node) -> C {
        C::ZERO
    }

    fn cap(&self) -> C {
        C::ZERO
    }

    fn work(&self) -> usize {
        0
    }

    fn prepare(
        &mut self,
        _: &Scope<C>,
        _: (&mut Sweep<C>, impl Guide<C> + Copy),
        _: impl Fn(C) -> bool,
        _: &mut Interrupt,
    ) -> Result<(), Stop> {
        Ok(())
    }

    fn strengthen(&mut self, _: &Scope<C>, _: &Sweep<C>, _: &mut Interrupt) -> Result<(), Stop> {
        Ok(())
    }
}
