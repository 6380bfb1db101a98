//! One column of a table, held so that every cell's text can be had back.

use super::{BATCH, try_extend};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

/// This stands for a missing cell among integers. The same number in a file is kept as text.
const NO_INTEGER: i64 = i64::MIN;

/// Room for the text of any `i64`.
type Digits = [u8; 20];

/// Many short texts in one allocation.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Texts {
    fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn push(&mut self, text: &[u8]) -> Result<(), Stop> {
        // Bytes without their end would become part of the next text.
        if self.ends.len() == self.ends.capacity() {
            self.ends.try_reserve(1)?;
        }
        try_extend(&mut self.bytes, text)?;
        self.ends.push(self.bytes.len());
        Ok(())
    }

    fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |last| self.ends[last]);
        &self.bytes[start..self.ends[index]]
    }
}

/// A column's leading plain integers, then its other cells as text. Empty text is missing.
#[derive(Default)]
pub(crate) struct Column {
    integers: Vec<i64>,
    texts: Texts,
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        self.integers.len() + self.texts.len()
    }

    #[allow(clippy::inline_always)]
    #[inline(always)]
    pub(crate) fn push(&mut self, cell: &[u8]) -> Result<(), Stop> {
        if self.texts.len() == 0
            && let Some(integer) = plain_integer(cell)
        {
            self.integers.try_push(integer)
        } else {
            self.texts.push(cell)
        }
    }

    pub(crate) fn push_integer(&mut self, integer: i64) -> Result<(), Stop> {
        if self.texts.len() == 0 && integer != NO_INTEGER {
            self.integers.try_push(integer)
        } else {
            self.texts.push(written(integer, &mut Digits::default()))
        }
    }

    /// The whole column, if each cell is a plain integer or missing.
    pub(crate) fn integers(&self) -> Option<&[i64]> {
        (self.texts.len() == 0).then_some(&self.integers)
    }

    #[inline]
    pub(crate) fn text<'a>(&'a self, row: usize, digits: &'a mut Digits) -> &'a [u8] {
        match self.integers.get(row) {
            None => self.texts.get(row - self.integers.len()),
            Some(&NO_INTEGER) => b"",
            Some(&integer) => written(integer, digits),
        }
    }

    /// Visits the texts of all cells, up to `BATCH` at a time.
    pub(super) fn in_batches(
        &self,
        interrupt: &mut Interrupt,
        mut visit: impl FnMut(&[&[u8]]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut digits = [Digits::default(); BATCH];
        for start in (0..self.len()).step_by(BATCH) {
            let count = BATCH.min(self.len() - start);
            let mut texts: [&[u8]; BATCH] = [b""; BATCH];
            for (at, digits) in digits[..count].iter_mut().enumerate() {
                texts[at] = self.text(start + at, digits);
            }
            visit(&texts[..count])?;
            interrupt.tick(count)?;
        }
        Ok(())
    }
}

/// Does as `to_string`, without allocating.
fn written(integer: i64, digits: &mut Digits) -> &[u8] {
    let (mut rest, mut start) = (integer.unsigned_abs(), digits.len());
    while rest > 0 || start == digits.len() {
        start -= 1;
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    if integer < 0 {
        start -= 1;
        digits[start] = b'-';
    }
    &digits[start..]
}

/// Parses an integer only if printing it gives the same text: not `007`, `+7` or `-0`.
#[inline]
fn plain_integer(cell: &[u8]) -> Option<i64> {
    let (sign, digits) = match cell {
        [] => return Some(NO_INTEGER),
        [b'0'] => return Some(0),
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    // Nineteen digits cannot overflow a u64.
    if !matches!(digits, [b'1'..=b'9', ..]) || digits.len() > 19 {
        return None;
    }
    let mut magnitude = 0_u64;
    for byte in digits {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        magnitude = magnitude * 10 + u64::from(digit);
    }
    Some(sign * i64::try_from(magnitude).ok()?)
}
