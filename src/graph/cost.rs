//! The unsigned integer types in which algorithms add and compare costs.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Add, AddAssign, BitXor, Not, Shl, Shr, Sub};

use bytemuck::Zeroable;

/// Bits to spare above a graph's costliest loopless path, for searches that add a few such costs.
pub(crate) const HEADROOM_BITS: u32 = 6;

/// An exact cost. Where a sign is needed, it is two's complement with the wrapping operations.
pub(crate) trait Cost:
    Copy
    + Ord
    + Hash
    + Debug
    + Zeroable
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BITS: u32;
    const ZERO: Self;
    const ONE: Self;
    /// This is above every real cost.
    const INFINITE: Self;
    /// Whether a light build leaves out the engines that only save this rare type some time.
    const IS_SPARED: bool = Self::BITS > u128::BITS && !cfg!(feature = "precompiled");

    fn from_u64(value: u64) -> Self;
    fn low_u64(self) -> u64;
    fn leading_zeros(self) -> u32;
    fn trailing_zeros(self) -> u32;
    fn saturating_add(self, other: Self) -> Self;
    fn saturating_sub(self, other: Self) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_sub(self, other: Self) -> Self;

    fn bit_length(self) -> u32 {
        Self::BITS - self.leading_zeros()
    }

    /// Multiplies by a count. The product must fit.
    fn times(self, count: usize) -> Self {
        let bits = (0..usize::BITS).filter(|bit| count >> bit & 1 == 1);
        bits.fold(Self::ZERO, |product, bit| product + (self << bit))
    }

    /// The same value in another type, which must hold it.
    #[inline]
    fn converted<T: Cost>(self) -> T {
        let mut other = T::from_u64(self.low_u64());
        for word in 1..Self::BITS.min(T::BITS) / 64 {
            other += T::from_u64((self >> (64 * word)).low_u64()) << (64 * word);
        }
        other
    }

    fn is_negative(self) -> bool {
        self.leading_zeros() == 0
    }

    fn negated(self) -> Self {
        Self::ZERO.wrapping_sub(self)
    }
}

macro_rules! impl_cost {
    ($($cost:ident),*) => {$(
        #[allow(clippy::unnecessary_cast, clippy::useless_conversion)]
        impl Cost for $cost {
            const BITS: u32 = <$cost>::BITS;
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const INFINITE: Self = <$cost>::MAX;

            #[inline]
            fn from_u64(value: u64) -> Self {
                value.into()
            }
            #[inline]
            fn low_u64(self) -> u64 {
                self as u64
            }
            #[inline]
            fn leading_zeros(self) -> u32 {
                <$cost>::leading_zeros(self)
            }
            #[inline]
            fn trailing_zeros(self) -> u32 {
                <$cost>::trailing_zeros(self)
            }
            #[inline]
            fn saturating_add(self, other: Self) -> Self {
                <$cost>::saturating_add(self, other)
            }
            #[inline]
            fn saturating_sub(self, other: Self) -> Self {
                <$cost>::saturating_sub(self, other)
            }
            #[inline]
            fn wrapping_add(self, other: Self) -> Self {
                <$cost>::wrapping_add(self, other)
            }
            #[inline]
            fn wrapping_sub(self, other: Self) -> Self {
                <$cost>::wrapping_sub(self, other)
            }
        }
    )*};
}

impl_cost!(u64, u128);

/// Runs `$body` with the type `$C` set to the narrowest cost type of at least `$bits` bits.
macro_rules! with_cost_type {
    ($bits:expr, $C:ident => $body:expr) => {
        match $bits {
            0..=64 => {
                type $C = u64;
                $body
            }
            65..=128 => {
                type $C = u128;
                $body
            }
            // Such weights are rare, and the widest type serves where builds must be quick.
            #[cfg(feature = "precompiled")]
            129..=256 => {
                type $C = $crate::graph::U256;
                $body
            }
            _ => {
                type $C = $crate::graph::U2176;
                $body
            }
        }
    };
}
pub(crate) use with_cost_type;
