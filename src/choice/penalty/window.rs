//! Keys that are too large for a round's type, so that late rounds are as quick as early ones.
//!
//! An edge that every route must take doubles its weight every few rounds, and exact sums need ever
//! more bits. But only the few arcs across such edges make large steps. So a search keeps its keys
//! within a *window*, measured from a wide base. An arc that leads beyond the window waits here with
//! its whole key, and when the window is used up, the next starts at the least of those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Cost, Number, Scale, U2176};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// All keys in a window are below this. Three such numbers can still be added.
#[inline]
pub(super) fn window_end<P: Cost>() -> P {
    P::ONE << (P::BITS - 4)
}

/// The first key of a later window. Bounds stay below it, so that distances stay above zero.
#[inline]
pub(super) fn window_start<P: Cost>() -> P {
    P::ONE << (P::BITS - 5)
}

#[derive(Default)]
pub(super) struct Beyond {
    /// The amount that is left out of every key in the present window.
    base: U2176,
    /// The waiting arcs, each after the whole key that it leads to.
    arcs: BinaryHeap<Reverse<(U2176, u32)>>,
}

impl Beyond {
    pub(super) fn clear(&mut self) {
        self.base = U2176::ZERO;
        self.arcs.clear();
    }

    /// Makes an arc wait. If its edge is `heavy`, that weight takes the place of a `window_end` in
    /// the key.
    #[cold]
    pub(super) fn push<P: Cost>(
        &mut self,
        key: P,
        arc: u32,
        heavy: Option<f64>,
        unit: Scale,
    ) -> Result<(), Stop> {
        let (key, more) = match heavy.and_then(|weight| unit.cost(Number::Float(weight))) {
            Some(weight) => (key - window_end(), weight),
            None => (key, U2176::ZERO),
        };
        self.arcs.try_push(Reverse((self.base + more + key.converted::<U2176>(), arc)))
    }

    /// Starts the next window, unless no arc waits.
    #[cold]
    pub(super) fn advance<P: Cost>(&mut self) -> bool {
        let Some(Reverse((least, _))) = self.arcs.peek() else { return false };
        self.base = *least - window_start::<P>().converted::<U2176>();
        true
    }

    /// An arc whose key is in the present window, with that key.
    #[cold]
    pub(super) fn pop<P: Cost>(&mut self) -> Option<(P, u32)> {
        let &Reverse((key, arc)) = self.arcs.peek()?;
        let key =
            Some(key - self.base).filter(|&key| key < window_end::<P>().converted::<U2176>())?;
        self.arcs.pop();
        Some((key.converted(), arc))
    }
}
