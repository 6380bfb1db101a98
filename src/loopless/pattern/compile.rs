//! From an expression to its automaton, by way of `regex-automata`.

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, Look};
use rustc_hash::FxHashMap;

use super::Pattern;
use super::syntax::{self, MOST_SYMBOLS, symbol_char};
use crate::error::{Error, quoted};
use crate::interrupt::Interrupt;
use crate::memory::mapped;

const MOST_STATES: usize = 1000;
/// Fewer states make a quicker search, but the library takes long to merge those of a large automaton.
const MOST_MINIMISED: usize = 200;
/// The bytes that each stage of the library may take. It so refuses a huge expression in little time.
const MOST_BYTES: usize = 4 << 20;
const NAMES_SHOWN: usize = 8;
/// This symbol stands for all the labels that the expression does not name.
const OTHER: u16 = 0;

impl Pattern {
    /// `labels` has a number for each edge's label, below the number of edges. `names` has the text
    /// of those, where one label may have several spellings or none.
    pub(crate) fn new(
        labels: &[u32],
        names: &[(String, u32)],
        expression: &str,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let mut labels_by_name = FxHashMap::<&str, Vec<u32>>::default();
        for (name, label) in names {
            interrupt.tick(16)?;
            labels_by_name.entry(name).or_default().push(*label);
        }
        let (mut by_label, mut last) = (FxHashMap::default(), OTHER);
        let whole = syntax::parse(expression, &mut |name| {
            let own = labels_by_name.get(name).ok_or_else(|| unknown_name(name, names))?;
            let symbol = own.iter().find_map(|label| by_label.get(label).copied());
            let symbol = symbol.unwrap_or(last + 1);
            if u32::from(symbol) > MOST_SYMBOLS {
                return Err("an expression may have at most 10,000 different names.".into());
            }
            last = last.max(symbol);
            by_label.extend(own.iter().map(|&label| (label, symbol)));
            Ok(symbol.into())
        })?;
        // With an end, no state needs to remember whether the one before it was a match.
        let (whole, count) =
            (Hir::concat(vec![whole, Hir::look(Look::End)]), usize::from(last) + 1);
        let mut pattern = Self::compiled(&whole, count, false).ok_or_else(too_large)?;
        if pattern.state_count() <= MOST_MINIMISED {
            pattern = Self::compiled(&whole, count, true).unwrap_or(pattern);
        }
        let symbol = |label: &u32| by_label.get(label).copied().unwrap_or(OTHER);
        Ok(Self { symbols: mapped(labels, symbol, interrupt)?, ..pattern })
    }

    /// The automaton without the edges' symbols, or `None` if it has too many states.
    fn compiled(whole: &Hir, symbol_count: usize, minimises: bool) -> Option<Self> {
        let limit = Some(MOST_BYTES);
        let config = thompson::Config::new().which_captures(WhichCaptures::None);
        let nfa = thompson::Compiler::new()
            .configure(config.nfa_size_limit(limit))
            .build_from_hir(whole)
            .ok()?;
        let config =
            dense::Config::new().start_kind(StartKind::Anchored).match_kind(MatchKind::All);
        let config = config.minimize(minimises).dfa_size_limit(limit).determinize_size_limit(limit);
        let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;

        // The library's states are between bytes, and a symbol may take several.
        let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;
        let (mut states, mut numbers) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        let mut next = Vec::new();
        while let Some(&state) = states.get(next.len() / symbol_count) {
            let mut bytes = [0; 4];
            let bytes =
                symbol_char((next.len() % symbol_count) as u32).encode_utf8(&mut bytes).bytes();
            let after = bytes.fold(state, |state, byte| dfa.next_state(state, byte));
            next.push((!dfa.is_dead_state(after)).then(|| {
                *numbers.entry(after).or_insert_with(|| {
                    states.push(after);
                    states.len() as u16 - 1
                })
            }));
            if states.len() > MOST_STATES {
                return None;
            }
        }
        let mut before = vec![Vec::new(); next.len()];
        for (cell, after) in next.iter().enumerate() {
            if let &Some(after) = after {
                let row = usize::from(after) * symbol_count;
                before[row + cell % symbol_count].push((cell / symbol_count) as u16);
            }
        }
        let accepts = states.iter().map(|&state| dfa.is_match_state(dfa.next_eoi_state(state)));
        Some(Self { symbols: Vec::new(), symbol_count, next, before, accepts: accepts.collect() })
    }
}

fn too_large() -> Error {
    Error::InvalidInput(
        "`pattern` needs over 1,000 states. Lower its counts, and limit a path's length by \
         `min_hops` and `max_hops` instead."
            .into(),
    )
}

fn unknown_name(name: &str, names: &[(String, u32)]) -> String {
    let mut all: Vec<_> = names.iter().map(|(name, _)| name).collect();
    all.sort_by_key(|other| !other.trim().eq_ignore_ascii_case(name.trim()));
    let shown: Vec<_> = all.iter().take(NAMES_SHOWN).map(|name| quoted(name)).collect();
    let others = match all.len() {
        0 => "No edge has any.".into(),
        1..=NAMES_SHOWN => format!("The labels are {}.", shown.join(", ")),
        count => format!("The labels are {} and {} more.", shown.join(", "), count - NAMES_SHOWN),
    };
    format!("no edge has the label {}. {others}", quoted(name))
}
