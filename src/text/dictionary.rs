//! Numbers the distinct texts of some columns, and sorts them.
//!
//! With many labels, nearly every look-up misses the cache. A general hash map waits for each miss
//! in turn. This table takes a batch, and first touches all the memory that the batch will need,
//! so that the misses overlap.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::{BATCH, with_capacity};
use crate::interrupt::Stop;
use crate::memory::{TryPush, zeroed};

/// The code of a missing cell.
pub(super) const NO_CODE: u32 = u32::MAX;

/// The distinct texts, each after its code and its length. A place counts in `UNIT` bytes.
struct Arena(Vec<u8>);

impl Arena {
    const UNIT: usize = 8;

    /// Place 0 holds an empty text, and stands for none.
    fn new() -> Result<Self, Stop> {
        zeroed(Self::UNIT).map(Self)
    }

    /// Adds a text. This also fails where the texts come to more than 32 GiB.
    fn push(&mut self, code: u32, text: &[u8]) -> Result<u32, Stop> {
        let narrow = |number: usize| u32::try_from(number).map_err(|_| Stop::OutOfMemory);
        let (place, length) = (narrow(self.0.len() / Self::UNIT)?, narrow(text.len())?);
        self.0.try_reserve(text.len() + 2 * Self::UNIT)?;
        self.0.extend_from_slice(&code.to_ne_bytes());
        self.0.extend_from_slice(&length.to_ne_bytes());
        self.0.extend_from_slice(text);
        self.0.resize(self.0.len().next_multiple_of(Self::UNIT), 0);
        Ok(place)
    }

    #[inline]
    fn get(&self, place: u32) -> (u32, &[u8]) {
        let (head, rest) = self.0[place as usize * Self::UNIT..].split_at(Self::UNIT);
        let [code, length]: [u32; 2] = bytemuck::pod_read_unaligned(head);
        (code, &rest[..length as usize])
    }

    /// Brings these texts into the cache. Even a short one may lie across two cache lines.
    fn touch(&self, places: impl Iterator<Item = u32>) {
        let ends = |start: usize| self.0[start] ^ self.0[(start + 31).min(self.0.len() - 1)];
        black_box(places.fold(0, |sum, place| sum ^ ends(place as usize * Self::UNIT)));
    }
}

#[derive(Clone, Copy, Default)]
struct HashSlot {
    hash: u32,
    place: u32,
}

fn free_slots(count: usize) -> Result<Vec<HashSlot>, Stop> {
    let mut slots = with_capacity(count)?;
    slots.resize(count, HashSlot::default());
    Ok(slots)
}

/// A hash table with linear probing, at most half full.
pub(super) struct Dictionary {
    slots: Vec<HashSlot>,
    arena: Arena,
    /// The place of each code's text.
    places: Vec<u32>,
    /// The number of bytes at the start that all the texts have in common.
    shared: usize,
}

impl Dictionary {
    pub(super) fn new() -> Result<Self, Stop> {
        let (slots, arena) = (free_slots(4 * BATCH)?, Arena::new()?);
        Ok(Self { slots, arena, places: Vec::new(), shared: usize::MAX })
    }

    /// Appends the codes of up to `BATCH` texts. Codes count from 0 in order of first appearance.
    pub(super) fn encode(&mut self, texts: &[&[u8]], codes: &mut Vec<u32>) -> Result<(), Stop> {
        if 2 * (self.places.len() + BATCH) > self.slots.len() {
            self.grow()?;
        }
        let mut hashes = [0; BATCH];
        for (hash, text) in hashes.iter_mut().zip(texts) {
            let mut state = FxBuildHasher.build_hasher();
            state.write(text);
            *hash = state.finish() as u32;
        }
        let mut indices = hashes.map(|hash| self.home(hash));
        black_box(indices.iter().fold(0, |sum, &index| sum ^ self.slots[index].hash));
        for (index, &hash) in indices.iter_mut().zip(&hashes) {
            *index = self.probe(*index, hash);
        }
        self.arena.touch(indices.iter().map(|&index| self.slots[index].place));
        for (at, text) in texts.iter().enumerate() {
            let code =
                if text.is_empty() { NO_CODE } else { self.code(text, hashes[at], indices[at])? };
            codes.try_push(code)?;
        }
        Ok(())
    }

    /// The first slot from `index` that is free or has this hash.
    #[inline]
    fn probe(&self, mut index: usize, hash: u32) -> usize {
        while self.slots[index].hash != hash && self.slots[index].place != 0 {
            index = self.next(index);
        }
        index
    }

    /// The first slot for a hash. Slots are in the order of their hashes, so growing moves through
    /// memory in order.
    fn home(&self, hash: u32) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> u32::BITS) as usize
    }

    fn next(&self, index: usize) -> usize {
        (index + 1) & (self.slots.len() - 1)
    }

    #[inline]
    fn code(&mut self, text: &[u8], hash: u32, mut index: usize) -> Result<u32, Stop> {
        while self.slots[index].place != 0 {
            if self.slots[index].hash == hash {
                let (code, known) = self.arena.get(self.slots[index].place);
                if known == text {
                    return Ok(code);
                }
            }
            index = self.next(index);
        }
        let code = self.places.len() as u32;
        let place = self.arena.push(code, text)?;
        self.places.try_push(place)?;
        self.slots[index] = HashSlot { hash, place };
        let first = self.arena.get(self.places[0]).1;
        self.shared = first.iter().zip(text).take(self.shared).take_while(|(a, b)| a == b).count();
        Ok(code)
    }

    fn grow(&mut self) -> Result<(), Stop> {
        let larger = free_slots(2 * self.slots.len())?;
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.place != 0 {
                let mut index = self.home(slot.hash);
                while self.slots[index].place != 0 {
                    index = self.next(index);
                }
                self.slots[index] = slot;
            }
        }
        Ok(())
    }

    pub(super) fn into_sorter(self) -> Result<Sorter, Stop> {
        let Self { slots, arena, places, shared } = self;
        drop(slots);
        let mut unsorted = Vec::new();
        unsorted.try_push(0..places.len())?;
        Ok(Sorter { entries: with_capacity(places.len())?, arena, places, shared, unsorted })
    }
}

/// Sorts in short steps, so that the caller can look for Ctrl-C between them.
pub(crate) struct Sorter {
    arena: Arena,
    places: Vec<u32>,
    shared: usize,
    /// Twelve bytes of a text from where the texts start to differ, above its place.
    entries: Vec<u128>,
    unsorted: Vec<Range<usize>>,
}

impl Sorter {
    const STEP: usize = 1 << 17;

    /// Returns whether there is more to do. UTF-8 bytes sort as Python sorts strings.
    pub(super) fn step(&mut self) -> Result<bool, Stop> {
        if self.entries.len() < self.places.len() {
            for &place in self.places[self.entries.len()..].iter().take(Self::STEP) {
                let text = &self.arena.get(place).1[self.shared..];
                let key =
                    (0..12).fold(0, |key, at| key << 8 | u128::from(*text.get(at).unwrap_or(&0)));
                self.entries.push(key << u32::BITS | u128::from(place));
            }
            return Ok(true);
        }
        let Some(range) = self.unsorted.pop() else {
            return Ok(false);
        };
        let text = |entry: &u128| self.arena.get(*entry as u32).1;
        let tied = |a: &u128, b: &u128| a >> u32::BITS == b >> u32::BITS;
        let part = &mut self.entries[range.clone()];
        if part.len() <= Self::STEP {
            part.sort_unstable();
            part.chunk_by_mut(tied).for_each(|ties| ties.sort_unstable_by_key(text));
        } else {
            let half = part.len() / 2;
            part.select_nth_unstable_by(half, |a, b| {
                if tied(a, b) { text(a).cmp(text(b)) } else { a.cmp(b) }
            });
            self.unsorted.try_reserve(2)?;
            self.unsorted.extend([range.start..range.start + half, range.start + half..range.end]);
        }
        Ok(true)
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    /// Each text after its code, in sorted order once `step` has returned false.
    pub(crate) fn texts(&self) -> impl Iterator<Item = (u32, &[u8])> {
        self.entries.chunks(BATCH).flat_map(|batch| {
            let places = batch.iter().map(|&entry| entry as u32);
            self.arena.touch(places.clone());
            places.map(|place| self.arena.get(place))
        })
    }
}
