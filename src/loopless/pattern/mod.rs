//! A regular expression over the labels of a path's edges, as a deterministic automaton.

#[cfg(feature = "patterns")]
mod compile;
#[cfg(feature = "patterns")]
mod syntax;

use crate::graph::{Edge, Pieces};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::tabulated;

#[derive(Debug)]
pub(crate) struct Pattern {
    /// The symbol of each edge.
    symbols: Vec<u16>,
    symbol_count: usize,
    /// For each state and symbol, the next state, if there is a match from there. The first state
    /// is the start.
    next: Vec<Option<u16>>,
    /// For each state and symbol, the states that lead there.
    before: Vec<Vec<u16>>,
    accepts: Vec<bool>,
}

impl Pattern {
    /// This pattern on a split graph, where each piece has its edge's label.
    pub(crate) fn covering(&self, pieces: &Pieces) -> Result<Self, Stop> {
        let count = self.edge_count() + pieces.all.len();
        let symbol = |id| self.symbols[pieces.whole(Edge(id as u32)).index()];
        let symbols = tabulated(count, count, symbol, &mut Interrupt::never())?;
        let (next, before, accepts) =
            (self.next.clone(), self.before.clone(), self.accepts.clone());
        Ok(Self { symbols, next, before, accepts, ..*self })
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.symbols.len()
    }

    pub(crate) fn state_count(&self) -> usize {
        self.accepts.len()
    }

    /// For each state, whether a match can be in it between two of its edges.
    pub(crate) fn inner_states(&self) -> Vec<bool> {
        let is_inner = |state: usize| {
            let cells = state * self.symbol_count..(state + 1) * self.symbol_count;
            self.next[cells.clone()].iter().any(Option::is_some)
                && self.before[cells].iter().any(|states| !states.is_empty())
        };
        (0..self.state_count()).map(is_inner).collect()
    }

    #[inline]
    fn cell(&self, state: u16, edge: Edge) -> usize {
        usize::from(state) * self.symbol_count + usize::from(self.symbols[edge.index()])
    }

    #[inline]
    pub(crate) fn after(&self, state: u16, edge: Edge) -> Option<u16> {
        self.next[self.cell(state, edge)]
    }

    /// The states from which `edge` leads to `state`.
    #[inline]
    pub(crate) fn before(&self, state: u16, edge: Edge) -> &[u16] {
        &self.before[self.cell(state, edge)]
    }

    #[inline]
    pub(crate) fn accepts(&self, state: u16) -> bool {
        self.accepts[usize::from(state)]
    }
}
