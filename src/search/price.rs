//! Fixed-point arithmetic in 64 bits, for Lagrangian bounds on costs of any width.
//!
//! A *coarse* cost is an exact cost in a unit that leaves room for fractions. Everything here rounds
//! down and saturates, so a coarse sum is never above the true one, and bounds made from it hold.

use crate::graph::Cost;

/// Coarse costs saturate here, so that three of them can be added without overflow.
const HUGE: u64 = 1 << 62;

#[inline]
pub(crate) fn coarse_sum(a: u64, b: u64) -> u64 {
    debug_assert!(a.max(b) <= 2 * HUGE, "a coarse cost was not saturated");
    (a + b).min(HUGE)
}

/// Converts between exact and coarse costs, by a shift one way or the other.
#[derive(Clone, Copy)]
pub(crate) struct CoarseUnit {
    dropped_bits: u32,
    added_bits: u32,
}

impl CoarseUnit {
    /// The unit in which the cost `typical` is `bits` long.
    pub(crate) fn new<C: Cost>(typical: C, bits: u32) -> Self {
        let length = typical.bit_length();
        Self { dropped_bits: length.saturating_sub(bits), added_bits: bits.saturating_sub(length) }
    }

    #[inline]
    pub(crate) fn floor<C: Cost>(self, cost: C) -> u64 {
        let kept = cost >> self.dropped_bits;
        let fits = kept.bit_length() + self.added_bits <= HUGE.ilog2();
        if fits { kept.low_u64() << self.added_bits } else { HUGE }
    }

    /// The least exact cost that is not below `coarse`, or infinity.
    #[inline]
    pub(crate) fn ceiling<C: Cost>(self, coarse: u64) -> C {
        let whole = C::from_u64(coarse.div_ceil(1 << self.added_bits));
        let fits = whole.leading_zeros() > self.dropped_bits;
        if fits { whole << self.dropped_bits } else { C::INFINITE }
    }
}

/// A Lagrange multiplier: the coarse cost of one unit of a resource, as `mantissa / 2^shift`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Price {
    mantissa: u64,
    shift: u32,
}

impl Price {
    pub(crate) const ZERO: Self = Self { mantissa: 0, shift: 127 };

    /// Converts a float, and keeps about as many bits as that has.
    #[allow(clippy::cast_sign_loss)]
    pub(crate) fn new(price: f64) -> Self {
        let shift = (52.0 - price.log2()).clamp(0.0, 127.0) as u32;
        Self { mantissa: (price * 2f64.powi(shift.cast_signed())) as u64, shift }
    }

    #[allow(clippy::cast_precision_loss)]
    pub(crate) fn value(self) -> f64 {
        self.mantissa as f64 / 2f64.powi(self.shift.cast_signed())
    }

    #[inline]
    pub(crate) fn of(self, amount: u64) -> u64 {
        ((u128::from(amount) * u128::from(self.mantissa)) >> self.shift).min(HUGE.into()) as u64
    }

    /// The price of some amounts, one of each resource.
    #[inline]
    pub(crate) fn total(prices: &[Self], amounts: impl Iterator<Item = u64>) -> u64 {
        prices.iter().zip(amounts).map(|(price, amount)| price.of(amount)).fold(0, coarse_sum)
    }
}
