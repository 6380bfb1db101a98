//! A queue in only rough order, with no comparisons. Its buckets widen like the gaps between floats,
//! so that keys of any range need few of them.

use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};

/// Each doubling of the keys has two to this power of buckets.
const PRECISION_BITS: u32 = 6;

pub(crate) struct BucketLists<T> {
    /// For each bucket, one more than the index of its latest entry, or 0.
    heads: Vec<u32>,
    current: usize,
    /// Each is an item, and one more than the index of the previous entry in its bucket, or 0.
    entries: Vec<(T, u32)>,
}

impl<T> Default for BucketLists<T> {
    fn default() -> Self {
        Self { heads: Vec::new(), current: 0, entries: Vec::new() }
    }
}

#[inline]
fn bucket_of(key: u64) -> usize {
    let octave = (key | 1 << PRECISION_BITS).ilog2() - PRECISION_BITS;
    (octave << PRECISION_BITS) as usize + (key >> octave) as usize
}

impl<T: Copy> BucketLists<T> {
    pub(crate) fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.current = 0;
    }

    /// Adds an item. A key whose bucket has been passed goes into the current one.
    #[inline]
    pub(crate) fn push(&mut self, key: u64, item: T) -> Result<(), Stop> {
        let bucket = bucket_of(key).max(self.current);
        if bucket >= self.heads.len() {
            self.widen(bucket)?;
        }
        let next = std::mem::replace(&mut self.heads[bucket], next_index(&self.entries)? + 1);
        self.entries.try_push((item, next))
    }

    #[cold]
    fn widen(&mut self, bucket: usize) -> Result<(), Stop> {
        let count = (bucket + 1).next_multiple_of(4 << PRECISION_BITS);
        self.heads.try_reserve(count - self.heads.len())?;
        self.heads.resize(count, 0);
        Ok(())
    }

    /// Takes an item of the current bucket.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<T> {
        let head = self.heads.get_mut(self.current)?;
        let (item, next) = self.entries[head.checked_sub(1)? as usize];
        *head = next;
        Some(item)
    }

    /// Makes the first bucket that has an item the current one. Returns false if none has.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        let empty = self.heads[self.current..].iter().position(|&head| head != 0);
        self.current += empty.unwrap_or(0);
        empty.is_some()
    }
}
