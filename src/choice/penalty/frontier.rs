//! The sites that a round has reached and not settled, handed out in exact order of key.
//!
//! Most are settled by a better way or never come due, so they wait in rough buckets, and only one
//! bucket at a time is put in order.

use super::region::Site;
use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::search::{BucketLists, CoarseUnit, Heap};

/// The narrowest bucket is about `1 / 2^GRAIN_BITS` of the first key.
const GRAIN_BITS: u32 = 12;

#[derive(Clone, Copy)]
struct Queued<P> {
    key: P,
    site: u32,
}

fn precedes<P: Cost>(first: &Queued<P>, second: &Queued<P>) -> bool {
    first.key < second.key
}

pub(super) struct Frontier<P> {
    first_key: P,
    unit: CoarseUnit,
    /// The key that was handed out last. Further sites with that key wait beside it.
    key: P,
    level: Vec<u32>,
    /// The sites of the current bucket, except for any that came after the last look at it.
    heap: Heap<Queued<P>>,
    buckets: BucketLists<u32>,
}

impl<P: Cost> Frontier<P> {
    pub(super) fn new() -> Self {
        let (key, unit, (level, buckets)) =
            (P::ZERO, CoarseUnit::new(P::ZERO, 0), Default::default());
        Self { first_key: key, unit, key, level, heap: Heap::new(), buckets }
    }

    /// Empties the frontier. No key will be below `first_key`.
    pub(super) fn restart(&mut self, first_key: P) {
        (self.first_key, self.key) = (first_key, first_key);
        self.unit = CoarseUnit::new(first_key, GRAIN_BITS);
        self.level.clear();
        self.heap.clear();
        self.buckets.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, key: P, site: u32) -> Result<(), Stop> {
        debug_assert!(key >= self.key, "the bounds are not consistent");
        if key == self.key {
            self.level.try_push(site)
        } else {
            self.buckets.push(self.unit.floor(key - self.first_key), site)
        }
    }

    /// The least key and a site that has it, which may have been settled already.
    #[inline]
    pub(super) fn pop(&mut self, sites: &[Site<P>]) -> Result<Option<(P, u32)>, Stop> {
        if let Some(site) = self.level.pop() {
            return Ok(Some((self.key, site)));
        }
        loop {
            while let Some(site) = self.buckets.take() {
                let Site { distance, bound, is_settled, .. } = sites[site as usize];
                if !is_settled {
                    self.heap.push(Queued { key: distance + bound, site }, precedes)?;
                }
            }
            if let Some(Queued { key, site }) = self.heap.pop(precedes) {
                self.key = key;
                return Ok(Some((key, site)));
            } else if !self.buckets.advance() {
                return Ok(None);
            }
        }
    }
}
