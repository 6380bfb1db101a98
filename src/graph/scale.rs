//! The unit in which a graph's weights are whole numbers, and the way back from it.

use super::Cost;
use crate::error::Error;

/// A weight, cost or limit as users give and get it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// An exact integer.
    Integer(i128),
    /// A float. An `f32` is held as the `f64` of the same value.
    Float(f64),
}

impl Number {
    /// The weight of a closed edge.
    pub(crate) const CLOSED: Self = Self::Float(f64::INFINITY);

    /// Returns the number if it can be the weight of the edge with this id.
    #[inline]
    pub(crate) fn as_weight(self, edge: usize) -> Result<Self, Error> {
        match self {
            Self::Float(weight) if weight.is_nan() || weight == f64::NEG_INFINITY => {
                Err(Error::InvalidWeight { edge, weight })
            }
            // Only a `Duration` can be so large.
            Self::Integer(weight) if weight > u64::MAX.into() => {
                Err(Error::InvalidWeight { edge, weight: self.to_f64() })
            }
            _ => Ok(self),
        }
    }

    #[inline]
    pub(crate) fn integer(self) -> Option<i128> {
        if let Self::Integer(value) = self { Some(value) } else { None }
    }

    pub(crate) fn is_finite_float(self) -> bool {
        matches!(self, Self::Float(value) if value.is_finite())
    }

    #[inline]
    #[allow(clippy::cast_precision_loss)]
    pub(crate) fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// Compares with a limit. That is exact between two integers or two floats, which is how limits
    /// are given.
    pub(crate) fn is_at_most(self, limit: Self) -> bool {
        match (self, limit) {
            (Self::Integer(value), Self::Integer(limit)) => value <= limit,
            _ => self.to_f64() <= limit.to_f64(),
        }
    }
}

/// A finite number as `magnitude * 2^exponent`, with its sign.
#[derive(Clone, Copy)]
pub(super) struct Dyadic {
    pub(super) negative: bool,
    pub(super) magnitude: u64,
    pub(super) exponent: i32,
}

impl Dyadic {
    /// Returns `None` for a float that is not finite, or an integer of over 64 bits.
    #[inline]
    pub(super) fn new(number: Number) -> Option<Self> {
        match number {
            Number::Integer(value) => Some(Self {
                negative: value < 0,
                magnitude: value.unsigned_abs().try_into().ok()?,
                exponent: 0,
            }),
            Number::Float(value) => value.is_finite().then(|| Self::from_finite(value)),
        }
    }

    #[inline]
    fn from_finite(value: f64) -> Self {
        let fraction = value.to_bits() & ((1 << 52) - 1);
        let (magnitude, exponent) = match (value.abs().to_bits() >> 52) as i32 {
            0 => (fraction, -1074),
            biased => (fraction | 1 << 52, biased - 1075),
        };
        // An odd magnitude keeps the unit as large, and so the costs as narrow, as can be.
        let zeros = magnitude.trailing_zeros() % 64;
        Self {
            negative: value < 0.0,
            magnitude: magnitude >> zeros,
            exponent: exponent + zeros.cast_signed(),
        }
    }
}

/// The type in which costs are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Integer,
    Single,
    Double,
}

/// Converts between users' numbers and exact costs, whose unit is `2^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    pub(crate) precision: Precision,
    pub(super) exponent: i32,
}

impl Scale {
    pub(crate) const INTEGERS: Self = Self { precision: Precision::Integer, exponent: 0 };

    /// The signed cost of one of the weights that this scale was measured on. `None` if closed.
    #[inline]
    pub(crate) fn cost<C: Cost>(self, weight: Number) -> Option<C> {
        let Dyadic { negative, magnitude, exponent } = Dyadic::new(weight)?;
        if magnitude == 0 {
            return Some(C::ZERO);
        }
        let size = C::from_u64(magnitude) << (exponent - self.exponent).cast_unsigned();
        Some(if negative { size.negated() } else { size })
    }

    /// The size of that cost, as a factor and a power of two. The power of zero means nothing.
    #[inline]
    pub(crate) fn factors(self, weight: Number) -> Option<(u64, i32)> {
        Dyadic::new(weight).map(|size| (size.magnitude, size.exponent - self.exponent))
    }

    /// The scale for sums of floats in a unit that is `bits` finer.
    pub(crate) fn refined(self, bits: u32) -> Self {
        Self { precision: Precision::Double, exponent: self.exponent - bits.cast_signed() }
    }

    /// As `cost`, for any weight: `None` unless it is a whole number of units, of at most `bits`.
    #[inline]
    pub(crate) fn exact_cost<C: Cost>(self, weight: Number, bits: u32) -> Option<C> {
        let Dyadic { magnitude, exponent, .. } = Dyadic::new(weight)?;
        let shift = u32::try_from(exponent - self.exponent);
        let fits = magnitude == 0 || shift.is_ok_and(|shift| magnitude.ilog2() + shift < bits);
        if fits { self.cost(weight) } else { None }
    }

    /// As `cost`, for any finite weight: rounded down, and cut to a size beyond every path's cost.
    pub(crate) fn cost_below<C: Cost>(self, weight: Number) -> C {
        let limit_bits = C::BITS - 4;
        let Some(Dyadic { negative, magnitude: magnitude @ 1.., exponent }) = Dyadic::new(weight)
        else {
            return C::ZERO;
        };
        let shift = exponent.abs_diff(self.exponent);
        let size = if exponent < self.exponent {
            let whole = magnitude.checked_shr(shift).unwrap_or(0);
            let has_fraction = magnitude.trailing_zeros() < shift;
            C::from_u64(whole + u64::from(negative && has_fraction)).min(C::ONE << limit_bits)
        } else if magnitude.ilog2() + shift < limit_bits {
            C::from_u64(magnitude) << shift
        } else {
            C::ONE << limit_bits
        };
        if negative { size.negated() } else { size }
    }

    /// Reports a signed cost. This is the only place where a float is rounded.
    #[allow(clippy::cast_precision_loss)]
    pub(crate) fn report<C: Cost>(self, cost: C) -> Number {
        let size = if cost.is_negative() { cost.negated() } else { cost };
        let sign: i8 = if cost.is_negative() { -1 } else { 1 };
        if self.precision == Precision::Integer {
            let high = (size >> 32 >> 32).low_u64();
            let size = match size.bit_length() {
                0..128 => i128::from(high) << 64 | i128::from(size.low_u64()),
                _ => i128::MAX,
            };
            return Number::Integer(i128::from(sign) * size);
        }
        // The lowest bit records whether any were dropped, so that the cast rounds as if it saw them.
        let dropped = size.bit_length().saturating_sub(64);
        let top = (size >> dropped).low_u64() | u64::from(size.trailing_zeros() < dropped);
        let exponent = self.exponent + dropped.cast_signed();
        let rounded = match self.precision {
            Precision::Single => f64::from(times_two_to(f64::from(top as f32), exponent) as f32),
            _ => times_two_to(top as f64, exponent),
        };
        Number::Float(f64::from(sign) * rounded)
    }
}

/// Scales a float exactly, unless it overflows. A sum of floats that is small enough to be
/// subnormal loses no bits.
fn times_two_to(value: f64, exponent: i32) -> f64 {
    let power = |exponent: i32| f64::from_bits(u64::from((exponent + 1023).cast_unsigned()) << 52);
    // The whole power may be beyond a float's range, but each half is within it.
    let exponent = exponent.min(2046);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

/// The largest cost that passes `allowed`, a test that holds up to some cost and never above it.
///
/// Limits apply to rounded costs. Searching by the test itself leaves no rounding to reason about.
pub(crate) fn largest_allowed<C: Cost>(allowed: impl Fn(C) -> bool) -> Option<C> {
    if !allowed(C::ZERO) {
        return None;
    }
    // The two top bits stay clear, so that a shifted cost keeps its sign.
    Some((0..C::BITS - 2).rev().fold(C::ZERO, |found, bit| {
        let larger = found + (C::ONE << bit);
        if allowed(larger) { larger } else { found }
    }))
}
