//! Splits one row of text into cells.
//!
//! `csv_core` reads the quoted cells. The bare ones are cut out here, because a CSV reader does
//! not say which were quoted (only a bare `NULL` is missing) and cannot split at runs of spaces.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::try_extend;
use crate::interrupt::Stop;
use crate::memory::TryPush;

const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

pub(super) enum SplitFault {
    /// The text ends inside quotes. More text may close them.
    Unclosed,
    /// Something other than a separator follows the closing quote.
    Stray,
    Stopped(Stop),
}

impl From<Stop> for SplitFault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

enum CellSpan {
    Bare(Range<usize>),
    /// A range of `Record::unquoted`.
    Quoted(Range<usize>),
}

/// The cells of the row last split.
pub(super) struct Record {
    /// The separator, or `None` for runs of spaces and tabs.
    separator: Option<u8>,
    reader: Reader,
    spans: Vec<CellSpan>,
    unquoted: Vec<u8>,
    /// How many line ends were inside quotes.
    pub(super) inner_lines: u64,
}

impl Record {
    pub(super) fn new(separator: Option<u8>) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator.unwrap_or(b' '))
            .terminator(Terminator::Any(if separator.is_some() { b'\n' } else { b'\t' }))
            .build();
        Self { separator, reader, spans: Vec::new(), unquoted: Vec::new(), inner_lines: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    /// A cell of `text`, which must be the text last split. A missing cell is empty.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    pub(super) fn cell<'a>(&'a self, text: &'a [u8], index: usize) -> &'a [u8] {
        match self.spans.get(index) {
            None => b"",
            Some(CellSpan::Quoted(range)) => trim(&self.unquoted[range.clone()]),
            Some(CellSpan::Bare(range)) => match trim(&text[range.clone()]) {
                b"NULL" | b"\\N" => b"",
                cell => cell,
            },
        }
    }

    /// Whether the row has only spaces and separators. A row of `NULL`s is not blank.
    pub(super) fn is_blank(&self, text: &[u8]) -> bool {
        self.spans.iter().all(|span| match span {
            CellSpan::Bare(range) => trim(&text[range.clone()]).is_empty(),
            CellSpan::Quoted(range) => range.is_empty(),
        })
    }

    /// Splits the first row of `text`, and returns its length with the line end.
    #[inline]
    pub(super) fn split(&mut self, text: &[u8]) -> Result<usize, SplitFault> {
        self.spans.clear();
        self.unquoted.clear();
        self.inner_lines = 0;
        let end = match self.separator {
            Some(separator) => self.split_at(separator, text)?,
            None => self.split_at_spaces(text)?,
        };
        Ok(text.len().min(end + 1))
    }

    fn split_at(&mut self, separator: u8, text: &[u8]) -> Result<usize, SplitFault> {
        let mut start = 0;
        loop {
            start = skip(text, start, |byte| is_space(byte) && byte != separator);
            let end = if text.get(start) == Some(&b'"') {
                start + self.unquote(&text[start..])?
            } else {
                let end = cell_end(text, start, separator);
                self.spans.try_push(CellSpan::Bare(start..end))?;
                end
            };
            if text.get(end) != Some(&separator) {
                return Ok(end);
            }
            start = end + 1;
        }
    }

    fn split_at_spaces(&mut self, text: &[u8]) -> Result<usize, SplitFault> {
        let mut end = 0;
        loop {
            let start = skip(text, end, is_space);
            match &text[start..] {
                [] | [b'\n', ..] => return Ok(start),
                [b'#', b' ', ..] if self.len() >= 2 => return Ok(line_end(text, start)),
                [b'"', ..] => {
                    let line = &text[start..line_end(text, start)];
                    end = start
                        + self.unquote(line).map_err(|fault| match fault {
                            SplitFault::Unclosed => SplitFault::Stray,
                            other => other,
                        })?;
                }
                _ => {
                    end =
                        skip(text, start, |byte| byte > b' ' || !(is_space(byte) || byte == b'\n'));
                    self.spans.try_push(CellSpan::Bare(start..end))?;
                }
            }
        }
    }

    /// Reads the quoted cell that `text` starts with, and returns the place of its separator.
    fn unquote(&mut self, text: &[u8]) -> Result<usize, SplitFault> {
        self.reader.reset();
        let start = self.unquoted.len();
        let mut buffer = [0; 64];
        let mut read = 0;
        let end = loop {
            let (result, taken, written) = self.reader.read_field(&text[read..], &mut buffer);
            read += taken;
            try_extend(&mut self.unquoted, &buffer[..written])?;
            match result {
                ReadFieldResult::Field { .. } => break read - 1,
                ReadFieldResult::OutputFull if read < text.len() => {}
                _ => break read,
            }
        };
        // The reader accepts anything. A well-formed cell lost exactly its two outer quotes and
        // one of each doubled pair.
        let (raw, cell) = (&text[..end], &self.unquoted[start..]);
        let expected = cell.len() + 2 + memchr::memchr_iter(b'"', cell).count();
        if raw.len() != expected || !trim(raw).ends_with(b"\"") {
            let open = end == text.len() && raw.len() + 1 == expected;
            return Err(if open { SplitFault::Unclosed } else { SplitFault::Stray });
        }
        self.inner_lines += memchr::memchr_iter(b'\n', cell).count() as u64;
        self.spans.try_push(CellSpan::Quoted(start..self.unquoted.len()))?;
        Ok(end)
    }
}

pub(super) fn is_space(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// The first place from `start` whose byte is not `skipped`, or the end.
#[inline]
pub(super) fn skip(text: &[u8], start: usize, skipped: impl Fn(u8) -> bool) -> usize {
    let mut place = start;
    while place < text.len() && skipped(text[place]) {
        place += 1;
    }
    place
}

/// Finds the next separator or line end, eight bytes at a time. Cells are too short for `memchr`.
#[inline]
fn cell_end(text: &[u8], mut start: usize, separator: u8) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    while let Some(bytes) = text[start..].first_chunk() {
        let word = u64::from_le_bytes(*bytes);
        // The lowest set bit is the top bit of the first byte that equals `byte`.
        let equal = |byte: u8| {
            let difference = word ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        let found = equal(separator) | equal(b'\n');
        if found != 0 {
            return start + found.trailing_zeros() as usize / 8;
        }
        start += 8;
    }
    skip(text, start, |byte| byte != separator && byte != b'\n')
}

pub(super) fn line_end(text: &[u8], start: usize) -> usize {
    memchr::memchr(b'\n', &text[start..]).map_or(text.len(), |length| start + length)
}

#[inline]
fn trim(mut cell: &[u8]) -> &[u8] {
    if cell.first().is_some_and(u8::is_ascii_graphic)
        && cell.last().is_some_and(u8::is_ascii_graphic)
    {
        return cell;
    }
    loop {
        cell = cell.trim_ascii();
        match cell.strip_prefix(NO_BREAK_SPACE).or_else(|| cell.strip_suffix(NO_BREAK_SPACE)) {
            Some(shorter) => cell = shorter,
            None => return cell,
        }
    }
}
