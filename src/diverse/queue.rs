//! The queues of a corridor's trees: one exact, and one rough and several times quicker.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::search::BucketLists;

/// The narrowest bucket is about `1 / 2^GRAIN_BITS` of the first key.
const GRAIN_BITS: u32 = 13;

pub(super) trait NodeQueue: Default {
    /// Empties the queue, and puts this node in it.
    fn restart(&mut self, key: u64, node: u32) -> Result<(), Stop>;

    fn push(&mut self, key: u64, node: u32) -> Result<(), Stop>;

    fn pop(&mut self) -> Option<(u64, u32)>;
}

pub(super) type ExactQueue = BinaryHeap<Reverse<(u64, u32)>>;

impl NodeQueue for ExactQueue {
    fn restart(&mut self, key: u64, node: u32) -> Result<(), Stop> {
        self.clear();
        NodeQueue::push(self, key, node)
    }

    #[inline]
    fn push(&mut self, key: u64, node: u32) -> Result<(), Stop> {
        self.try_push(Reverse((key, node)))
    }

    #[inline]
    fn pop(&mut self) -> Option<(u64, u32)> {
        self.pop().map(|entry| entry.0)
    }
}

/// A queue that orders keys only roughly, so a tree grown by it is only nearly shortest.
#[derive(Default)]
pub(super) struct RoughQueue {
    first_key: u64,
    grain: u32,
    buckets: BucketLists<(u64, u32)>,
}

impl NodeQueue for RoughQueue {
    fn restart(&mut self, key: u64, node: u32) -> Result<(), Stop> {
        (self.first_key, self.grain) = (key, (key | 1).ilog2().saturating_sub(GRAIN_BITS));
        self.buckets.clear();
        self.push(key, node)
    }

    #[inline]
    fn push(&mut self, key: u64, node: u32) -> Result<(), Stop> {
        self.buckets.push(key.saturating_sub(self.first_key) >> self.grain, (key, node))
    }

    #[inline]
    fn pop(&mut self) -> Option<(u64, u32)> {
        self.buckets.advance().then(|| self.buckets.take())?
    }
}
