//! Numbers by edge id, as they were given, and the measure of how wide their sums can get.

use super::cost::HEADROOM_BITS;
use super::scale::Dyadic;
use super::{Edge, Number, Precision, Scale};
use crate::error::Error;
use crate::interrupt::Interrupt;
use crate::memory::{pieces, prefetch};

/// One number for each edge. Infinity closes an edge.
#[derive(Clone, Debug)]
pub enum Weights {
    /// Every edge weighs 1.
    Unit,
    /// Signed integers.
    Signed(Vec<i64>),
    /// Signed integers, of which the largest stands for infinity.
    SignedOrClosed(Vec<i64>),
    /// Unsigned integers.
    Unsigned(Vec<u64>),
    /// Integers from -2^63 to 2^64 - 1, and `None` for infinity.
    Mixed(Vec<Option<i128>>),
    /// Floats whose sums are reported as `f32`.
    Single(Vec<f32>),
    /// Floats whose sums are reported as `f64`.
    Double(Vec<f64>),
}

/// Runs `$body` with `$number` bound to a function from an edge's index to its number.
///
/// A loop in `$body` is compiled for each form of the weights, and so does not ask for it each time.
macro_rules! with_numbers {
    ($weights:expr, $number:ident => $body:expr) => {{
        use $crate::graph::Number::{self, Float, Integer};
        use $crate::graph::Weights;
        match $weights {
            Weights::Unit => with_numbers!(@ $number = |_| Integer(1), $body),
            Weights::Signed(all) => with_numbers!(@ $number = |at| Integer(all[at].into()), $body),
            Weights::SignedOrClosed(all) => with_numbers!(@ $number = |at| match all[at] {
                i64::MAX => Number::CLOSED,
                weight => Integer(weight.into()),
            }, $body),
            Weights::Unsigned(all) => {
                with_numbers!(@ $number = |at| Integer(all[at].into()), $body)
            }
            Weights::Mixed(all) => {
                with_numbers!(@ $number = |at| all[at].map_or(Number::CLOSED, Integer), $body)
            }
            Weights::Single(all) => with_numbers!(@ $number = |at| Float(all[at].into()), $body),
            Weights::Double(all) => with_numbers!(@ $number = |at| Float(all[at]), $body),
        }
    }};
    (@ $number:ident = |$at:tt| $value:expr, $body:expr) => {{
        let $number = |$at: usize| $value;
        $body
    }};
}
pub(super) use with_numbers;

/// What it takes to add some weights exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub(crate) scale: Scale,
    /// The bits of the largest weight, in the scale's unit.
    pub(crate) weight_bits: u32,
    pub(crate) has_negative: bool,
    /// How many of the weights are finite.
    pub(crate) open_edges: usize,
}

impl Measure {
    /// The bits that a cost type needs for searches whose paths have up to `hops` edges.
    pub(crate) fn cost_bits(self, hops: usize) -> u32 {
        self.weight_bits + (usize::BITS - hops.leading_zeros()) + HEADROOM_BITS
    }
}

impl Weights {
    #[inline]
    pub(crate) fn get(&self, edge: Edge) -> Number {
        with_numbers!(self, number => number(edge.index()))
    }

    /// Starts to load what `get` reads, in the usual forms.
    #[inline]
    pub(super) fn prefetch(&self, edge: Edge) {
        match self {
            Self::Signed(all) | Self::SignedOrClosed(all) => prefetch(all, edge.index()),
            Self::Double(all) => prefetch(all, edge.index()),
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn is_closed(&self, edge: Edge) -> bool {
        self.get(edge) == Number::CLOSED
    }

    /// The number of weights, or `None` for unit weights, which suit any number of edges.
    pub(crate) fn count(&self) -> Option<usize> {
        match self {
            Self::Unit => None,
            Self::Signed(weights) | Self::SignedOrClosed(weights) => Some(weights.len()),
            Self::Unsigned(weights) => Some(weights.len()),
            Self::Mixed(weights) => Some(weights.len()),
            Self::Single(weights) => Some(weights.len()),
            Self::Double(weights) => Some(weights.len()),
        }
    }

    /// Makes sure that these can be the weights of that many edges.
    pub(crate) fn check_count(&self, edge_count: usize) -> Result<(), Error> {
        match self.count() {
            Some(count) if count != edge_count => Err(Error::InvalidInput(format!(
                "there are {count} weights, but each of the {edge_count} edges needs one"
            ))),
            _ => Ok(()),
        }
    }

    pub(crate) fn precision(&self) -> Precision {
        match self {
            Self::Single(_) => Precision::Single,
            Self::Double(_) => Precision::Double,
            _ => Precision::Integer,
        }
    }

    /// Finds the largest power of two of which every weight is a multiple, and rejects NaN.
    pub(crate) fn measure(
        &self,
        edge_count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Measure, Error> {
        Ok(self.span(edge_count, interrupt)?.measure(self.precision()))
    }

    pub(super) fn span(
        &self,
        edge_count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<BitSpan, Error> {
        let mut span = BitSpan::EMPTY;
        for piece in pieces(edge_count) {
            interrupt.tick(piece.len())?;
            if let Self::Signed(weights) = self {
                // Integers have the unit 1, so only the highest bit and the signs matter. Unlike
                // a minimum and a maximum, these take vector instructions on any x86-64.
                let widen =
                    |(sizes, signs), &next: &i64| (sizes | next.unsigned_abs(), signs | next);
                let (sizes, signs) = weights[piece.clone()].iter().fold((0_u64, 0_i64), widen);
                span.include(Number::Integer(sizes.into()));
                span.has_negative |= signs < 0;
                span.count = piece.end;
                continue;
            }
            with_numbers!(self, number => for edge in piece {
                if !span.include(number(edge)) {
                    number(edge).as_weight(edge)?;
                }
            });
        }
        Ok(span)
    }
}

/// The bits that some numbers cover, taken one number at a time.
#[derive(Clone, Copy)]
pub(super) struct BitSpan {
    lowest_bit: i32,
    highest_bit: i32,
    pub(super) has_negative: bool,
    /// How many of the numbers are finite.
    pub(super) count: usize,
}

impl BitSpan {
    pub(crate) const EMPTY: Self =
        Self { lowest_bit: i32::MAX, highest_bit: i32::MIN, has_negative: false, count: 0 };

    /// Widens the span to cover a number. It returns false for one that is not finite, and leaves
    /// that out.
    #[inline]
    pub(crate) fn include(&mut self, number: Number) -> bool {
        let Some(Dyadic { negative, magnitude, exponent }) = Dyadic::new(number) else {
            return false;
        };
        self.count += 1;
        if magnitude != 0 {
            self.has_negative |= negative;
            self.lowest_bit = self.lowest_bit.min(exponent);
            self.highest_bit = self.highest_bit.max(exponent + magnitude.ilog2().cast_signed());
        }
        true
    }

    /// The span of the sums of one of these numbers and one of some `others`, which are not
    /// negative.
    pub(super) fn plus(self, others: Self) -> Self {
        let lowest_bit = self.lowest_bit.min(others.lowest_bit);
        Self { lowest_bit, highest_bit: self.highest_bit.max(others.highest_bit) + 1, ..self }
    }

    pub(crate) fn measure(self, precision: Precision) -> Measure {
        let Self { lowest_bit, highest_bit, has_negative, count } = self;
        let (exponent, highest_bit) =
            if lowest_bit > highest_bit { (0, 0) } else { (lowest_bit, highest_bit) };
        let weight_bits = highest_bit.abs_diff(exponent) + 1;
        Measure {
            scale: Scale { precision, exponent },
            weight_bits,
            has_negative,
            open_edges: count,
        }
    }
}
