//! The cost of a walk, which can outgrow the type that holds any path's.

use crate::graph::{Cost, Number, U2176};
use crate::search::Scope;

/// A cost and its overflow.
///
/// A walk's parent has been found before it, and one sidetrack adds less than a `C` can hold. So
/// there are fewer carries than walks, which 32 bits number. `U2176` has 32 bits to spare itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub(super) struct Total<C: Copy> {
    carries: u32,
    low: C,
}

impl<C: Cost> Total<C> {
    #[inline]
    pub(super) fn of(cost: C) -> Self {
        Self { carries: 0, low: cost }
    }

    #[inline]
    pub(super) fn plus(self, cost: C) -> Self {
        let low = self.low.wrapping_add(cost);
        Self { carries: self.carries + u32::from(low < cost), low }
    }

    /// As `Scope::report`.
    #[inline]
    pub(super) fn report(self, scope: &Scope<C>) -> Number {
        // Two clear bits leave room for the shift, and for a sign.
        if self.carries == 0 && self.low.leading_zeros() >= 2 {
            scope.report(self.low)
        } else {
            self.report_wide(scope)
        }
    }

    #[cold]
    fn report_wide(self, scope: &Scope<C>) -> Number {
        let potential = |node| scope.metric.johnson_potential(node).converted::<U2176>();
        let shifted = (U2176::from_u64(self.carries.into()) << C::BITS) + self.low.converted();
        scope.metric.scale.report(shifted + potential(scope.source()) - potential(scope.target()))
    }
}
