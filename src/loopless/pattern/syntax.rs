//! Reads a pattern's expression, whose symbols are the names of labels.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};
use rustc_hash::FxHashMap;

use crate::error::Error;

/// The parser and the library both recurse once for each level of brackets.
const DEEPEST: usize = 50;
/// The most characters that a message shows on each side of a fault.
const CONTEXT: usize = 30;
/// Each symbol is written as the character of that number, and these are all valid.
pub(super) const MOST_SYMBOLS: u32 = 10_000;

/// Gives the symbol of the edges with a name, or else says what is wrong with the name.
pub(super) type Symbols<'a> = dyn FnMut(&str) -> Result<u32, String> + 'a;

pub(super) fn symbol_char(symbol: u32) -> char {
    char::from_u32(symbol).expect("the symbols end before the surrogates")
}

pub(super) fn parse(text: &str, symbols: &mut Symbols) -> Result<Hir, Error> {
    let mut parser = Parser { text, at: 0, symbols, known: FxHashMap::default() };
    let whole = parser.alternatives(0)?;
    match parser.peek() {
        None => Ok(whole),
        Some(_) => Err(parser.fault(parser.at, "this bracket closes nothing.")),
    }
}

struct Parser<'a, 'b> {
    text: &'a str,
    /// The byte at which reading goes on.
    at: usize,
    symbols: &'a mut Symbols<'b>,
    known: FxHashMap<String, u32>,
}

impl<'a> Parser<'a, '_> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips spaces, and returns the next character.
    fn peek(&mut self) -> Option<char> {
        self.at = self.text.len() - self.rest().trim_start().len();
        self.rest().chars().next()
    }

    fn takes(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn fault(&self, at: usize, problem: &str) -> Error {
        let (before, after) = self.text.split_at(at);
        let count = before.chars().count();
        let before: String = before.chars().skip(count.saturating_sub(CONTEXT)).collect();
        let after: String = after.chars().take(CONTEXT).collect();
        // Messages mark arguments with backticks, and the caret needs each character on one line.
        let plain = |c: char| {
            if c.is_control() {
                ' '
            } else if c == '`' {
                '\''
            } else {
                c
            }
        };
        let line: String = before.chars().chain(after.chars()).map(plain).collect();
        Error::InvalidInput(format!(
            "in `pattern`, at character {}: {problem}\n    {line}\n    {}^",
            count + 1,
            " ".repeat(before.chars().count()),
        ))
    }

    fn alternatives(&mut self, depth: usize) -> Result<Hir, Error> {
        let mut all = vec![self.sequence(depth)?];
        while self.takes('|') {
            all.push(self.sequence(depth)?);
        }
        Ok(Hir::alternation(all))
    }

    fn sequence(&mut self, depth: usize) -> Result<Hir, Error> {
        let mut parts = Vec::new();
        while parts.is_empty() || !matches!(self.peek(), None | Some('|' | ')')) {
            let part = self.part(depth)?;
            parts.push(match self.repeat()? {
                Some((min, max)) => {
                    Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(part) })
                }
                None => part,
            });
        }
        Ok(Hir::concat(parts))
    }

    fn part(&mut self, depth: usize) -> Result<Hir, Error> {
        self.peek();
        let start = self.at;
        if self.takes('(') {
            if depth == DEEPEST {
                return Err(self.fault(start, "brackets may be nested at most 50 deep."));
            }
            let inner = self.alternatives(depth + 1)?;
            return self.close(start).map(|()| inner);
        }
        let mut edges =
            ClassUnicode::new([ClassUnicodeRange::new('\0', symbol_char(MOST_SYMBOLS))]);
        if self.takes('!') {
            edges.difference(&self.names()?);
        } else if !self.word().is_empty() && self.word().bytes().all(|byte| byte == b'.') {
            self.at += 1;
        } else {
            edges = self.name()?;
        }
        Ok(Hir::class(Class::Unicode(edges)))
    }

    fn close(&mut self, opening: usize) -> Result<(), Error> {
        match self.takes(')') {
            true => Ok(()),
            false if self.peek().is_none() => {
                Err(self.fault(opening, "this bracket is not closed."))
            }
            false => {
                Err(self.fault(self.at, "after '!', brackets hold only names with '|' between."))
            }
        }
    }

    /// One name, or several between brackets.
    fn names(&mut self) -> Result<ClassUnicode, Error> {
        if !self.takes('(') {
            return self.name();
        }
        let (opening, mut all) = (self.at - 1, self.name()?);
        while self.takes('|') {
            all.union(&self.name()?);
        }
        self.close(opening).map(|()| all)
    }

    /// The characters from here on that have no meaning of their own.
    fn word(&self) -> &'a str {
        let ends_word = |c: char| c.is_whitespace() || "|()*+?{}[]!\"'".contains(c);
        self.rest().split(ends_word).next().unwrap_or_default()
    }

    fn name(&mut self) -> Result<ClassUnicode, Error> {
        let (next, start) = (self.peek(), self.at);
        let name = match next {
            Some(quote @ ('"' | '\'')) => {
                let (name, _) = self.rest()[1..]
                    .split_once(quote)
                    .ok_or_else(|| self.fault(start, "this quote is not closed."))?;
                self.at += 2;
                name
            }
            _ if !self.word().is_empty() => self.word(),
            _ => return Err(self.fault(start, missing_name(next))),
        };
        self.at += name.len();
        let symbol = match self.known.get(name) {
            Some(&symbol) => symbol,
            None => (self.symbols)(name).map_err(|problem| self.fault(start, &problem))?,
        };
        self.known.insert(name.into(), symbol);
        Ok(ClassUnicode::new([ClassUnicodeRange::new(symbol_char(symbol), symbol_char(symbol))]))
    }

    /// The least and the most times that the part before may come.
    fn repeat(&mut self) -> Result<Option<(u32, Option<u32>)>, Error> {
        let (next, start) = (self.peek(), self.at);
        let (bounds, length) = match next {
            Some('*') => ((0, None), 1),
            Some('+') => ((1, None), 1),
            Some('?') => ((0, Some(1)), 1),
            Some('{') => counts(self.rest()).ok_or_else(|| {
                self.fault(start, "write a count as {3}, {2,} or {2,5}, with the lower one first.")
            })?,
            _ => return Ok(None),
        };
        self.at += length;
        Ok(Some(bounds))
    }
}

fn missing_name(found: Option<char>) -> &'static str {
    match found {
        Some('*' | '+' | '?' | '{') => {
            "there is nothing to repeat. Write '.' for any edge, and put a name that has this \
             character in quotes."
        }
        Some('[' | ']') => {
            "write a choice as (a | b), and put a name that has this character in quotes."
        }
        _ => "a name is missing here.",
    }
}

/// Reads `{m}`, `{m,}`, `{,n}` or `{m,n}` at the start of `text`, and says how many bytes that takes.
fn counts(text: &str) -> Option<((u32, Option<u32>), usize)> {
    let (inner, _) = text[1..].split_once('}')?;
    let (low, high) = inner.split_once(',').unwrap_or((inner, inner));
    let number = |text: &str| match text.trim() {
        "" => Some(None),
        digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some(Some(digits.parse().unwrap_or(u32::MAX)))
        }
        _ => None,
    };
    let (low, high) = (number(low)?, number(high)?);
    let is_valid = low.or(high).is_some() && high.is_none_or(|high| Some(high) >= low);
    is_valid.then_some(((low.unwrap_or(0), high), inner.len() + 2))
}
