//! Numbers in a form that every serde format gives back exactly.
//!
//! JSON has no infinity, and many of its readers round floats. So a float is stored as its bits.

use serde::{Deserialize, Serialize};

use crate::api::weight::{Convert, Weight};
use crate::error::{Error, shown};
use crate::graph::{Edge, Number, Precision, Weights};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Exact {
    Signed(i64),
    Unsigned(u64),
    /// The high bits and the low 64 of the nanoseconds in a long `Duration`.
    Long(u32, u64),
    FloatBits(u64),
}

impl From<Number> for Exact {
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(value) => match (value.try_into(), value.try_into()) {
                (Ok(signed), _) => Self::Signed(signed),
                (_, Ok(unsigned)) => Self::Unsigned(unsigned),
                _ => Self::Long((value >> 64).cast_unsigned() as u32, value.cast_unsigned() as u64),
            },
            Number::Float(value) => value.into(),
        }
    }
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        Self::FloatBits(value.to_bits())
    }
}

impl From<Exact> for Number {
    fn from(exact: Exact) -> Self {
        match exact {
            Exact::Signed(value) => Self::Integer(value.into()),
            Exact::Unsigned(value) => Self::Integer(value.into()),
            Exact::Long(high, low) => Self::Integer(i128::from(high) << 64 | i128::from(low)),
            Exact::FloatBits(bits) => Self::Float(f64::from_bits(bits)),
        }
    }
}

impl Exact {
    pub(super) fn float(self) -> f64 {
        Number::from(self).to_f64()
    }

    pub(super) fn weight<W: Weight>(self) -> Result<W, Error> {
        as_weight(self.into())
    }
}

/// Refuses a number that `W` would change, as happens when a graph is loaded as another type.
fn as_weight<W: Weight>(number: Number) -> Result<W, Error> {
    let is_same = |own: &W| own.into_number() == number || number.to_f64().is_nan();
    W::from_number(number).filter(is_same).ok_or_else(|| {
        let (value, name) = (shown(number.to_f64()), std::any::type_name::<W>());
        Error::InvalidInput(format!(
            "the stored number {value} is no `{name}`. Load it as the type that it was stored as."
        ))
    })
}

/// One number for each edge.
#[derive(Serialize, Deserialize)]
pub(super) enum Column {
    /// Signed integers, with `None` for infinity.
    Signed(Vec<Option<i64>>),
    Unsigned(Vec<Option<u64>>),
    SingleBits(Vec<u32>),
    DoubleBits(Vec<u64>),
}

impl Column {
    pub(super) fn new(weights: &Weights, count: usize) -> Result<Self, Error> {
        let numbers = (0..count as u32).map(|edge| weights.get(Edge(edge)));
        Ok(match weights.precision() {
            Precision::Single => {
                Self::SingleBits(numbers.map(|number| (number.to_f64() as f32).to_bits()).collect())
            }
            Precision::Double => {
                Self::DoubleBits(numbers.map(|number| number.to_f64().to_bits()).collect())
            }
            Precision::Integer if numbers.clone().any(|number| number.to_f64() < 0.0) => {
                Self::Signed(integers(numbers)?)
            }
            Precision::Integer => Self::Unsigned(integers(numbers)?),
        })
    }

    pub(super) fn into_weights(self) -> Weights {
        fn mixed(all: Vec<Option<impl Into<i128>>>) -> Weights {
            Weights::Mixed(all.into_iter().map(|value| value.map(Into::into)).collect())
        }
        match self {
            Self::Signed(all) => mixed(all),
            Self::Unsigned(all) => mixed(all),
            Self::SingleBits(all) => Weights::Single(all.into_iter().map(f32::from_bits).collect()),
            Self::DoubleBits(all) => Weights::Double(all.into_iter().map(f64::from_bits).collect()),
        }
    }

    /// As `into_weights`, in the form that a new graph of type `W` would have unless an edge is closed.
    pub(super) fn into_weights_of<W: Weight>(self) -> Result<Weights, Error> {
        let weights = self.into_weights();
        let numbers = (0..weights.count().unwrap_or(0) as u32).map(|edge| weights.get(Edge(edge)));
        let is_held =
            |&number: &Number| number != Number::CLOSED || W::from_number(number).is_some();
        let own = numbers.filter(is_held).map(as_weight::<W>).collect::<Result<Vec<_>, _>>()?;
        Ok(if Some(own.len()) == weights.count() {
            W::into_weights(own)
        } else {
            Weights::Mixed(
                (0..weights.count().unwrap_or(0) as u32)
                    .map(|edge| weights.get(Edge(edge)).integer())
                    .collect(),
            )
        })
    }
}

fn integers<T: TryFrom<i128>>(
    numbers: impl Iterator<Item = Number>,
) -> Result<Vec<Option<T>>, Error> {
    let integer = |(edge, number): (usize, Number)| {
        let refused = |_| Error::InvalidWeight { edge, weight: number.to_f64() };
        number.integer().map(|value| T::try_from(value).map_err(refused)).transpose()
    };
    numbers.enumerate().map(integer).collect()
}
