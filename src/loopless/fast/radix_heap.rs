//! A heap for costs that only rise. Most entries are never taken, and cost one append each.
//!
//! Ahuja, Mehlhorn, Orlin and Tarjan, "Faster algorithms for the shortest path problem", Journal of
//! the ACM 37(2), 1990.

use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::memory::TryPush;

pub(super) trait Costed<C> {
    fn cost(&self) -> C;
}

pub(super) struct RadixHeap<C, T> {
    level: C,
    /// Bucket `b` holds the items whose cost first differs from the level in bit `b`.
    buckets: Vec<Vec<T>>,
    /// No bucket below this holds anything.
    lowest: usize,
}

impl<C: Cost, T: Costed<C>> RadixHeap<C, T> {
    pub(super) fn new() -> Self {
        Self { level: C::ZERO, buckets: Vec::new(), lowest: 0 }
    }

    /// The cost of the items taken last.
    #[inline]
    pub(super) fn level(&self) -> C {
        self.level
    }

    /// Adds an item, whose cost must be above the level.
    #[inline]
    pub(super) fn push(&mut self, item: T) -> Result<(), Stop> {
        debug_assert!(item.cost() > self.level);
        let bit = (item.cost() ^ self.level).bit_length() as usize - 1;
        if bit >= self.buckets.len() {
            self.buckets.resize_with(bit + 1, Vec::new);
        }
        self.lowest = self.lowest.min(bit);
        self.buckets[bit].try_push(item)
    }

    /// Rises to the least cost, and moves the items of that cost to `cheapest`.
    pub(super) fn rise(&mut self, cheapest: &mut Vec<T>) -> Result<(), Stop> {
        debug_assert!(self.buckets.iter().take(self.lowest).all(Vec::is_empty));
        let Some(bit) =
            (self.lowest..self.buckets.len()).find(|&bit| !self.buckets[bit].is_empty())
        else {
            return Ok(());
        };
        let mut bucket = std::mem::take(&mut self.buckets[bit]);
        self.level = bucket.iter().map(T::cost).min().unwrap_or(self.level);
        self.lowest = bit + 1;
        for item in bucket.drain(..) {
            if item.cost() == self.level { cheapest.try_push(item)? } else { self.push(item)? }
        }
        self.buckets[bit] = bucket;
        Ok(())
    }
}
