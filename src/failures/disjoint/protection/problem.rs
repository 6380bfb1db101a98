//! What a protected pair must meet, between one source and one target.

use crate::failures::disjoint::flow::Route;
use crate::failures::disjoint::risks::Risks;
use crate::graph::Cost;
use crate::search::Scope;

pub(super) type RoutePair<C> = [Route<C>; 2];

/// One pair of endpoints, between which there is a path within the limit.
#[derive(Clone, Copy)]
pub(super) struct PairProblem<'a, C> {
    pub(super) scope: &'a Scope<C>,
    pub(super) risks: &'a Risks,
    /// Each path must cost less than this.
    pub(super) ceiling: C,
}

impl<C: Cost> PairProblem<'_, C> {
    /// Whether both paths are within the limit.
    pub(super) fn allows(self, pair: &RoutePair<C>) -> bool {
        pair.iter().all(|&(cost, _)| cost < self.ceiling)
    }

    /// Two paths within the limit cost less than this together.
    pub(super) fn total_ceiling(self) -> C {
        self.ceiling.saturating_add(self.ceiling - C::ONE)
    }
}

pub(super) fn total<C: Cost>([one, other]: &RoutePair<C>) -> C {
    one.0 + other.0
}

/// A path shares more with itself than with any other. So it is its own best partner only if it is
/// the only path, and no search has to rule that pair out.
pub(super) fn distinct<C: Cost>(pair: RoutePair<C>) -> Option<RoutePair<C>> {
    (pair[0] != pair[1]).then_some(pair)
}
