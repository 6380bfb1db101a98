//! Splits a table's first rows without judging them, so that its layout can be worked out.

use super::record::{Record, SplitFault, line_end};
use crate::interrupt::Stop;

/// This is more cells than any table may have, and few enough that a huge line is refused at once.
const MOST_CELLS: usize = 1 << 15;

/// Visits up to `limit` rows that are not blank, each with the number of lines before it.
///
/// A line with faulty quotes is one cell.
pub(crate) fn visit_rows<E: From<Stop>>(
    mut text: &[u8],
    separator: Option<u8>,
    mut limit: usize,
    mut visit: impl FnMut(u64, &mut dyn Iterator<Item = &[u8]>) -> Result<(), E>,
) -> Result<(), E> {
    let mut record = Record::new(separator);
    let mut line = 0;
    while !text.is_empty() && limit > 0 {
        match record.split(text) {
            Ok(length) => {
                if !record.is_blank(text) {
                    let indices = 0..record.len().min(MOST_CELLS);
                    visit(line, &mut indices.map(|index| record.cell(text, index)))?;
                    limit -= 1;
                }
                line += 1 + record.inner_lines;
                text = &text[length..];
            }
            Err(SplitFault::Stopped(stop)) => return Err(stop.into()),
            Err(SplitFault::Unclosed | SplitFault::Stray) => {
                let end = line_end(text, 0);
                visit(line, &mut std::iter::once(&text[..end]))?;
                (line, limit) = (line + 1, limit - 1);
                text = &text[text.len().min(end + 1)..];
            }
        }
    }
    Ok(())
}
