//! How much a caller needs to know about a class, and what a search tells it.

use crate::graph::Cost;
use crate::search::Move;
use crate::tuning::Tuned;

/// The least work before a search gives up, so that starting it again is never most of its cost.
const LEAST_PATIENCE: Tuned = Tuned { shipped: 1024, small: 16 };

pub(super) enum Solution<C> {
    /// A cheapest path: its whole cost, and its moves from the prefix's tip on.
    Path(C, Vec<Move<C>>),
    /// No path costs less than this, which for a whole class is above the cutoff's `due`.
    AtLeast(C),
    Empty,
}

/// When the search for a class may end without its path.
pub(super) struct Cutoff<C> {
    /// Paths that cost more than this count as none.
    pub(super) cap: C,
    /// Above this cost a bound will do in place of the path.
    pub(super) due: C,
    /// No path costs less than this.
    floor: C,
    began_at: usize,
    gives_up_at: Option<usize>,
}

impl<C: Cost> Cutoff<C> {
    pub(super) fn new(cap: C, due: C, work: usize) -> Self {
        Self { cap, due, floor: C::ZERO, began_at: work, gives_up_at: None }
    }

    /// Whether it is known that a bound will do.
    pub(super) fn is_past_due(&self) -> bool {
        self.floor > self.due
    }

    /// The work that the search has taken, when the meter shows `work`.
    pub(super) fn spent(&self, work: usize) -> usize {
        work - self.began_at
    }

    /// Leaves some work out of the count, as it will not have to be done again.
    pub(super) fn discount(&mut self, work: usize) {
        self.began_at += work;
        self.gives_up_at = self.gives_up_at.map(|limit| limit + work);
    }

    /// Takes note of a lower bound, and returns the solution if that ends the search.
    ///
    /// Once a bound would do, the search goes on for as long again. So however often a class comes
    /// back, all its searches together take about twice as long as the last.
    #[inline]
    pub(super) fn raise(&mut self, floor: C, work: usize) -> Option<Solution<C>> {
        self.floor = self.floor.max(floor);
        if self.floor > self.cap {
            return Some(Solution::Empty);
        }
        if self.floor <= self.due {
            return None;
        }
        let limit =
            *self.gives_up_at.get_or_insert(2 * work - self.began_at + LEAST_PATIENCE.get());
        (work >= limit).then_some(Solution::AtLeast(self.floor))
    }
}
