//! The search for one class's best path, as the textbook engine asks for it.

use crate::graph::{Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::search::Move;

/// The paths that start with a root, and leave its last node, the spur, by a step not yet taken.
pub(crate) struct Class<'a, C> {
    pub(crate) start: Node,
    /// The root's steps.
    pub(crate) root: &'a [Step],
    /// The root's cost, with its start's offset.
    pub(crate) cost: C,
    /// No path that costs more than this can be wanted, so a solver may report none in its place.
    pub(crate) most: C,
    /// Whether a node is on the root. That is true of the start and the spur too.
    pub(crate) is_on_root: &'a dyn Fn(Node) -> bool,
    pub(crate) is_taken: &'a dyn Fn(Step) -> bool,
}

impl<C> Class<'_, C> {
    pub(crate) fn spur(&self) -> Node {
        self.root.last().map_or(self.start, |step| step.head())
    }

    pub(crate) fn returns_to_root(&self, step: Step) -> bool {
        step != Step::STOP && (self.is_on_root)(step.head())
    }

    /// Whether a path of the class may leave the spur this way.
    pub(crate) fn is_open(&self, step: Step) -> bool {
        !(self.is_taken)(step) && !self.returns_to_root(step)
    }
}

pub(crate) trait Solver<C>: Send {
    /// The moves from the spur on of the class's first path in the contract's order, if it has any.
    ///
    /// After a `Stop`, the next call is for the same class, and should go on where this one left off.
    fn solve(
        &mut self,
        class: &Class<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Move<C>>>, Stop>;
}
