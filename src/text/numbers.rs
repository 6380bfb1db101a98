//! What a cell means as a number. Choices that depend on the whole column are the caller's.

use super::cells::Column;
use super::with_capacity;
use crate::interrupt::{Interrupt, Stop};

/// How a cell is written. `kpaths._read.numbers.Kind` has the same values.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Kind {
    Missing,
    Text,
    /// An integer that fits `i64`.
    Signed,
    /// An integer that fits only `u64`.
    Unsigned,
    /// An integer that fits neither.
    Wide,
    /// A float with no decimal mark, such as `1e3`.
    Exponent,
    Point,
    /// `1.234`, where the point could also separate thousands.
    PointOrThousands,
    Comma,
    CommaOrThousands,
    Infinite,
    /// Finite, but beyond every float.
    Overflow,
}

struct ParsedNumber {
    kind: Kind,
    bits: u64,
    float: f64,
}

/// The cells of a column, parsed.
pub(crate) struct Numbers {
    pub(crate) kinds: Vec<u8>,
    /// The low 64 bits of each integer.
    pub(crate) bits: Vec<u64>,
    /// The nearest float, or NaN.
    pub(crate) floats: Vec<f64>,
}

impl Numbers {
    pub(crate) fn of(column: &Column, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let rows = column.len();
        let (mut kinds, mut bits, mut floats) =
            (with_capacity(rows)?, with_capacity(rows)?, with_capacity(rows)?);
        column.in_batches(interrupt, |cells| {
            for cell in cells {
                let number = short_decimal(cell).map_or_else(|| any_number(cell), Ok)?;
                kinds.push(number.kind as u8);
                bits.push(number.bits);
                floats.push(number.float);
            }
            Ok(())
        })?;
        Ok(Self { kinds, bits, floats })
    }
}

const NOT_AVAILABLE: [&str; 7] = ["", "na", "nan", "n/a", "#n/a", "<na>", "null"];

/// The usual weight, such as `12.5`. Up to 15 digits and their power of ten are both exact as
/// floats, so one division rounds correctly (Clinger's fast path).
#[inline]
fn short_decimal(cell: &[u8]) -> Option<ParsedNumber> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    if cell.len() > POWERS.len() {
        return None;
    }
    let (mut digits, mut point) = (0_u64, None);
    for (place, &byte) in cell.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            b'.' if point.is_none() && place > 0 => point = Some(place),
            _ => return None,
        }
    }
    let decimals = cell.len().checked_sub(point? + 1)?;
    let kind = point_kind(cell, point?, decimals);
    #[expect(clippy::cast_precision_loss, reason = "15 digits fit in 53 bits")]
    Some(ParsedNumber { kind, bits: 0, float: digits as f64 / POWERS[decimals] })
}

fn point_kind(unsigned: &[u8], whole: usize, decimals: usize) -> Kind {
    let could_group = decimals == 3 && (1..=3).contains(&whole) && unsigned[0] != b'0';
    if could_group { Kind::PointOrThousands } else { Kind::Point }
}

fn any_number(cell: &[u8]) -> Result<ParsedNumber, Stop> {
    let text = str::from_utf8(cell).unwrap_or("?");
    let (mut kind, float) = if let Ok(float) = text.parse::<f64>() {
        (spelling(text, float), float)
    } else if NOT_AVAILABLE.iter().any(|word| text.eq_ignore_ascii_case(word)) {
        (Kind::Missing, f64::NAN)
    } else {
        with_decimal_comma(text)?.unwrap_or((Kind::Text, f64::NAN))
    };
    let mut bits = 0;
    if matches!(kind, Kind::Wide) {
        if let Ok(signed) = text.parse::<i64>() {
            (kind, bits) = (Kind::Signed, signed.cast_unsigned());
        } else if let Ok(unsigned) = text.parse() {
            (kind, bits) = (Kind::Unsigned, unsigned);
        }
    }
    Ok(ParsedNumber { kind, bits, float })
}

/// Classifies text that parses as `float`. Every integer comes back as `Wide`.
fn spelling(text: &str, float: f64) -> Kind {
    let unsigned = text.trim_start_matches(['+', '-']).as_bytes();
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &unsigned[whole..] {
        [b'n' | b'N', ..] => Kind::Missing,
        [b'i' | b'I', ..] => Kind::Infinite,
        _ if float.is_infinite() => Kind::Overflow,
        [] => Kind::Wide,
        [b'.', rest @ ..] if rest.iter().all(u8::is_ascii_digit) => {
            point_kind(unsigned, whole, rest.len())
        }
        [b'.', ..] => Kind::Point,
        _ => Kind::Exponent,
    }
}

fn with_decimal_comma(text: &str) -> Result<Option<(Kind, f64)>, Stop> {
    // "1," is more likely a cell split at the wrong place than a number.
    let has_digits = |(_, fraction): &(_, &str)| fraction.starts_with(|c: char| c.is_ascii_digit());
    let Some((whole, fraction)) = text.split_once(',').filter(has_digits) else {
        return Ok(None);
    };
    let mut pointed = String::new();
    pointed.try_reserve_exact(text.len())?;
    pointed.extend([whole, ".", fraction]);
    let Ok(float) = pointed.parse() else {
        return Ok(None);
    };
    let kind = match spelling(&pointed, float) {
        Kind::Point => Kind::Comma,
        Kind::PointOrThousands => Kind::CommaOrThousands,
        other => other,
    };
    Ok(Some((kind, float)))
}
