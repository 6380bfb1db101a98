//! Unsigned integers of several words, with only the operations that costs need. All of them wrap.
//!
//! Every algorithm is compiled for each type of cost. The widest type's operations are calls, as to
//! repeat their loops at every sum would make up a quarter of the compiled code.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, BitXor, Not, Shl, Shr, Sub};

use bytemuck::Zeroable;

use super::Cost;

/// An unsigned integer of several words, with the least significant word first.
#[derive(Clone, Copy, Debug, Hash)]
#[allow(clippy::derived_hash_with_manual_eq, reason = "it compares the same words")]
pub(crate) struct Wide<const WORDS: usize>([u64; WORDS]);

/// This type is for floats of very different sizes, such as 1e-17 beside 1e6.
pub(crate) type U256 = Wide<4>;
/// This type holds any sum of any floats, as those span 2,098 bits.
pub(crate) type U2176 = Wide<34>;

// SAFETY: a `Wide` holds only integers, for which zero bytes are valid.
#[allow(unsafe_code)]
unsafe impl<const WORDS: usize> Zeroable for Wide<WORDS> {}

impl<const WORDS: usize> Default for Wide<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl<const WORDS: usize> Wide<WORDS> {
    const fn of(value: u64) -> Self {
        let mut words = [0; WORDS];
        words[0] = value;
        Self(words)
    }

    /// Applies `step` to each pair of words and then to the carry. Returns the last carry too.
    #[inline]
    fn carried(mut self, other: &Self, step: impl Fn(u64, u64) -> (u64, bool)) -> (Self, bool) {
        let mut carry = false;
        for (word, &other) in self.0.iter_mut().zip(&other.0) {
            let (partial, first) = step(*word, other);
            let (whole, second) = step(partial, carry.into());
            (*word, carry) = (whole, first | second);
        }
        (self, carry)
    }

    /// The 64 bits from this one up. Those outside the number are zero.
    #[inline]
    fn bits_from(&self, bit: i64) -> u64 {
        let word = |at| usize::try_from(at).ok().and_then(|at| self.0.get(at)).map_or(0, |&w| w);
        let both = u128::from(word((bit >> 6) + 1)) << 64 | u128::from(word(bit >> 6));
        (both >> (bit & 63)) as u64
    }

    #[inline]
    fn shifted_down(&self, bits: i64) -> Self {
        Self(std::array::from_fn(|word| self.bits_from(bits + i64::from(64 * word as u32))))
    }

    /// The zeros before the first set bit, among words that `count` counts them in.
    #[inline]
    fn zeros<'a>(words: impl Iterator<Item = &'a u64>, count: impl Fn(u64) -> u32) -> u32 {
        let first = words.zip(0..).find(|&(&word, _)| word != 0);
        first.map_or(64 * WORDS as u32, |(&word, before)| 64 * before + count(word))
    }
}

macro_rules! impl_wide {
    ($wide:ident, $inlining:meta) => {
        impl Cost for $wide {
            const BITS: u32 = 8 * size_of::<Self>() as u32;
            const ZERO: Self = Self::of(0);
            const ONE: Self = Self::of(1);
            const INFINITE: Self = Self([u64::MAX; size_of::<Self>() / 8]);

            #[$inlining]
            fn from_u64(value: u64) -> Self {
                Self::of(value)
            }
            #[inline]
            fn low_u64(self) -> u64 {
                self.0[0]
            }
            #[$inlining]
            fn leading_zeros(self) -> u32 {
                Self::zeros(self.0.iter().rev(), u64::leading_zeros)
            }
            #[$inlining]
            fn trailing_zeros(self) -> u32 {
                Self::zeros(self.0.iter(), u64::trailing_zeros)
            }
            #[$inlining]
            fn saturating_add(self, other: Self) -> Self {
                let (sum, overflows) = self.carried(&other, u64::overflowing_add);
                if overflows { Self::INFINITE } else { sum }
            }
            #[$inlining]
            fn saturating_sub(self, other: Self) -> Self {
                let (difference, overflows) = self.carried(&other, u64::overflowing_sub);
                if overflows { Self::ZERO } else { difference }
            }
            #[$inlining]
            fn wrapping_add(self, other: Self) -> Self {
                self.carried(&other, u64::overflowing_add).0
            }
            #[$inlining]
            fn wrapping_sub(self, other: Self) -> Self {
                self.carried(&other, u64::overflowing_sub).0
            }
        }

        impl Ord for $wide {
            #[$inlining]
            fn cmp(&self, other: &Self) -> Ordering {
                let differing = self.0.iter().zip(&other.0).rfind(|(own, other)| own != other);
                differing.map_or(Ordering::Equal, |(own, other)| own.cmp(other))
            }
        }

        impl PartialOrd for $wide {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $wide {
            #[$inlining]
            fn eq(&self, other: &Self) -> bool {
                // To compare the arrays whole would load a fresh sum into vector registers, which stalls.
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $wide {}

        impl AddAssign for $wide {
            #[$inlining]
            fn add_assign(&mut self, other: Self) {
                *self = self.carried(&other, u64::overflowing_add).0;
            }
        }

        impl Not for $wide {
            type Output = Self;

            #[$inlining]
            fn not(self) -> Self {
                Self(self.0.map(u64::not))
            }
        }

        impl_wide!(@ $wide, inline, Add<Self>, add, |a, b| a.wrapping_add(b));
        impl_wide!(@ $wide, inline, Sub<Self>, sub, |a, b| a.wrapping_sub(b));
        impl_wide!(@ $wide, $inlining, BitXor<Self>, bitxor, |a, b| Self(std::array::from_fn(|at| a.0[at] ^ b.0[at])));
        impl_wide!(@ $wide, $inlining, Shl<u32>, shl, |a, b| a.shifted_down(-i64::from(b)));
        impl_wide!(@ $wide, $inlining, Shr<u32>, shr, |a, b| a.shifted_down(i64::from(b)));
    };
    (@ $wide:ident, $inlining:meta, $name:ident<$other:ty>, $method:ident, |$a:ident, $b:ident| $value:expr) => {
        impl $name<$other> for $wide {
            type Output = Self;

            #[$inlining]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $value
            }
        }
    };
}

impl_wide!(U256, inline);
impl_wide!(U2176, inline(never));

#[cfg(test)]
mod tests {
    use super::{Cost, U256, U2176};

    /// Numbers of 100 bits are moved to every place, so that they straddle each pair of words.
    fn agrees_with_u128<C: Cost>() {
        let mut rng = fastrand::Rng::with_seed(0);
        for shift in 0..=C::BITS - 101 {
            let [a, b] = [(); 2].map(|()| (rng.u128(..) >> rng.u32(28..128)) | rng.u128(..2));
            let wide = |value: u128| value.converted::<C>() << shift;
            assert_eq!((wide(a) + wide(b), wide(a) ^ wide(b)), (wide(a + b), wide(a ^ b)));
            assert_eq!(wide(a).saturating_sub(wide(b)), wide(a.saturating_sub(b)));
            assert_eq!((wide(a) - wide(b)).is_negative(), a < b);
            assert_eq!((wide(a).cmp(&wide(b)), wide(a) == wide(b)), (a.cmp(&b), a == b));
            assert_eq!((wide(a) >> shift).converted::<u128>(), a);
            assert_eq!((!wide(a)).saturating_add(wide(a | 1)), C::INFINITE);
            assert_eq!(wide(a | 1).bit_length(), (a | 1).bit_length() + shift);
            assert_eq!(wide(a | 1).trailing_zeros(), shift);
        }
        assert_eq!((C::ONE << C::BITS, C::INFINITE >> C::BITS), (C::ZERO, C::ZERO));
        assert_eq!((C::ZERO.leading_zeros(), C::ZERO.trailing_zeros()), (C::BITS, C::BITS));
    }

    #[test]
    fn wide_integers_agree_with_the_primitive_ones_at_every_place() {
        agrees_with_u128::<U256>();
        agrees_with_u128::<U2176>();
    }
}
