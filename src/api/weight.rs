//! The types that weights may have.

use std::fmt::Debug;
use std::time::Duration;

use crate::graph::{Number, Weights};

/// A primitive integer of up to 64 bits, `f32`, `f64` or [`Duration`], or your own type around one.
///
/// Sums are exact, and a float cost is rounded once. An infinite weight closes its edge. One edge's
/// `Duration` must be below 2^64 nanoseconds, which is 584 years.
///
/// ```
/// #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
/// struct Metres(f64);
///
/// impl kpaths::Weight for Metres {
///     type Inner = f64;
///
///     fn into_inner(self) -> f64 {
///         self.0
///     }
///
///     fn from_inner(inner: f64) -> Self {
///         Self(inner)
///     }
/// }
///
/// let graph = kpaths::Graph::directed(3, [(0, 1, Metres(80.0)), (1, 2, Metres(45.5))])?;
/// assert_eq!(graph.shortest_paths(0, 2, 1)?[0].cost, Metres(125.5));
/// # Ok::<(), kpaths::Error>(())
/// ```
pub trait Weight: Copy + PartialOrd + Debug + Send + Sync + 'static {
    /// The primitive number or the `Duration` in which weights are added and compared.
    type Inner: Summable;

    /// The number that a weight stands for.
    fn into_inner(self) -> Self::Inner;

    /// The weight for a number, which may be a sum.
    fn from_inner(inner: Self::Inner) -> Self;
}

/// The types that the crate can add. No other crate can name this, or implement it.
pub trait Summable: Copy {
    fn listed(values: impl Iterator<Item = Self>) -> Weights;
    fn number(self) -> Number;
    /// The number as this type, or `None` if it is an integer that does not fit.
    fn of(number: Number) -> Option<Self>;
}

/// Converts between a user's weights and the crate's own numbers.
pub(super) trait Convert: Weight {
    fn into_weights(values: impl IntoIterator<Item = Self>) -> Weights {
        Self::Inner::listed(values.into_iter().map(Self::into_inner))
    }

    fn into_number(self) -> Number {
        self.into_inner().number()
    }

    fn from_number(number: Number) -> Option<Self> {
        Self::Inner::of(number).map(Self::from_inner)
    }
}

impl<W: Weight> Convert for W {}

macro_rules! summable {
    ($($type:ty),*: |$values:ident| $listed:expr, |$own:ident| $number:expr, |$given:ident| $of:expr) => {$(
        impl Weight for $type {
            type Inner = Self;

            fn into_inner(self) -> Self {
                self
            }

            fn from_inner(inner: Self) -> Self {
                inner
            }
        }

        #[allow(clippy::cast_lossless, clippy::unnecessary_cast, clippy::useless_conversion)]
        impl Summable for $type {
            fn listed($values: impl Iterator<Item = Self>) -> Weights {
                $listed
            }

            #[inline]
            fn number(self) -> Number {
                let $own = self;
                $number
            }

            #[inline]
            fn of($given: Number) -> Option<Self> {
                $of
            }
        }
    )*};
}

summable!(i8, i16, i32, i64, isize:
    |values| Weights::Signed(values.map(|value| value as i64).collect()),
    |own| Number::Integer(own as i128),
    |number| number.integer()?.try_into().ok());
summable!(u8, u16, u32, u64, usize:
    |values| Weights::Unsigned(values.map(|value| value as u64).collect()),
    |own| Number::Integer(own as i128),
    |number| number.integer()?.try_into().ok());
summable!(f32:
    |values| Weights::Single(values.collect()),
    |own| Number::Float(own.into()),
    |number| Some(number.to_f64() as f32));
summable!(f64:
    |values| Weights::Double(values.collect()),
    |own| Number::Float(own),
    |number| Some(number.to_f64()));
summable!(Duration:
    |values| Weights::Mixed(values.map(|value| value.number().integer()).collect()),
    |own| Number::Integer(own.as_nanos().cast_signed()),
    |number| duration(number.integer()?));

fn duration(nanoseconds: i128) -> Option<Duration> {
    const SECOND: i128 = 1_000_000_000;
    Some(Duration::new(
        (nanoseconds / SECOND).try_into().ok()?,
        (nanoseconds % SECOND).try_into().ok()?,
    ))
}
