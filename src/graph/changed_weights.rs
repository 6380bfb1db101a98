//! A copy of some weights with changes made, in a form that holds them all.

use super::weights::with_numbers;
use super::{Edge, Number, Precision, Weights};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{pieces, tabulated};

impl Weights {
    /// These `counts.0` weights, as `counts.1` of them after `changes`, which set all the new ones.
    pub(super) fn changed(
        &self,
        counts: (usize, usize),
        changes: &[(Edge, Number)],
        precision: Precision,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let merged = Changed { old: self, counts, changes };
        match precision {
            Precision::Single => merged.all(|w| w.to_f64() as f32, interrupt).map(Self::Single),
            Precision::Double => merged.all(Number::to_f64, interrupt).map(Self::Double),
            Precision::Integer => merged.integers(interrupt),
        }
    }
}

struct Changed<'a> {
    old: &'a Weights,
    counts: (usize, usize),
    changes: &'a [(Edge, Number)],
}

impl Changed<'_> {
    /// The changed integers, in the first form that holds both the old weights and the new.
    fn integers(&self, interrupt: &mut Interrupt) -> Result<Weights, Stop> {
        let integer = Number::integer;
        let signed = |weight| i64::try_from(integer(weight)?).ok();
        let unsigned = |weight| u64::try_from(integer(weight)?).ok();
        let closable = |weight| match integer(weight) {
            Some(_) => signed(weight).filter(|&value| value < i64::MAX),
            None => Some(i64::MAX),
        };
        Ok(if self.all_fit(signed, interrupt)? {
            Weights::Signed(self.all(|weight| signed(weight).unwrap_or(0), interrupt)?)
        } else if self.all_fit(closable, interrupt)? {
            Weights::SignedOrClosed(self.all(|weight| closable(weight).unwrap_or(0), interrupt)?)
        } else if self.all_fit(unsigned, interrupt)? {
            Weights::Unsigned(self.all(|weight| unsigned(weight).unwrap_or(0), interrupt)?)
        } else {
            Weights::Mixed(self.all(integer, interrupt)?)
        })
    }

    fn all_fit<T>(
        &self,
        convert: impl Fn(Number) -> Option<T>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        interrupt.tick(self.changes.len())?;
        if !self.changes.iter().all(|&(_, weight)| convert(weight).is_some()) {
            return Ok(false);
        }
        for mut piece in pieces(self.counts.0) {
            interrupt.tick(piece.len())?;
            if !with_numbers!(self.old, number => piece.all(|edge| convert(number(edge)).is_some()))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn all<T: Default>(
        &self,
        convert: impl Fn(Number) -> T,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<T>, Stop> {
        let (old, count) = self.counts;
        let mut weights = with_numbers!(self.old, number => {
            tabulated(old, count, |edge| convert(number(edge)), interrupt)?
        });
        weights.resize_with(count, T::default);
        for &(edge, weight) in self.changes {
            interrupt.tick(4)?;
            weights[edge.index()] = convert(weight);
        }
        Ok(weights)
    }
}
