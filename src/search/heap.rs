//! A binary heap whose order is given with each call.
//!
//! Paths of equal cost are ordered by a tree that grows while they wait, and the standard heap
//! cannot consult that. Such comparisons are slow, so `pop` makes as few as it can.

use crate::interrupt::Stop;
use crate::memory::TryPush;

/// A binary heap. Every call must be given the same strict order, as `precedes`.
pub(crate) struct Heap<T>(Vec<T>);

impl<T: Copy> Heap<T> {
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(crate) fn first(&self) -> Option<&T> {
        self.0.first()
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T, precedes: impl Fn(&T, &T) -> bool) -> Result<(), Stop> {
        self.0.try_push(item)?;
        self.sift_up(0, self.0.len() - 1, item, &precedes);
        Ok(())
    }

    #[inline]
    pub(crate) fn pop(&mut self, precedes: impl Fn(&T, &T) -> bool) -> Option<T> {
        let last = self.0.pop()?;
        let Some(&first) = self.0.first() else { return Some(last) };
        self.sift_down(0, last, &precedes);
        debug_assert!(!precedes(&self.0[0], &first), "the order of a heap has changed");
        Some(first)
    }

    /// Takes in what `append` adds, in time linear in the whole heap.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        append: impl FnOnce(&mut Vec<T>) -> Result<(), Stop>,
        precedes: impl Fn(&T, &T) -> bool,
    ) -> Result<(), Stop> {
        let outcome = append(&mut self.0);
        for top in (0..self.0.len() / 2).rev() {
            self.sift_down(top, self.0[top], &precedes);
        }
        outcome
    }

    /// Puts `item` into the subtree of the vacant index `top`. Most items belong near a leaf, so
    /// moving the vacancy all the way down first takes one comparison a level, and not two.
    #[inline]
    fn sift_down(&mut self, top: usize, item: T, precedes: &impl Fn(&T, &T) -> bool) {
        let mut hole = top;
        while let Some(left) = self.0.get(2 * hole + 1) {
            let goes_right = self.0.get(2 * hole + 2).is_some_and(|right| precedes(right, left));
            let child = 2 * hole + 1 + usize::from(goes_right);
            self.0[hole] = self.0[child];
            hole = child;
        }
        self.sift_up(top, hole, item, precedes);
    }

    #[inline]
    fn sift_up(
        &mut self,
        top: usize,
        mut hole: usize,
        item: T,
        precedes: &impl Fn(&T, &T) -> bool,
    ) {
        while hole > top && precedes(&item, &self.0[(hole - 1) / 2]) {
            self.0[hole] = self.0[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        self.0[hole] = item;
    }
}
