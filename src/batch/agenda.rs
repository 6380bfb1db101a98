//! A batch's pairs, in groups that can share a tree, dealt out to threads.
//!
//! A group has one target, or one source where that has many targets that few others want. A thread
//! takes a whole group, so that one tree serves all of it. Once every group is taken, an idle
//! thread joins the one with the most pairs left for each of its threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, next_index, tabulated, zeroed};
use crate::query::Side;

const DIGIT_BITS: u32 = 11;
/// A search on its target's tree is several times quicker than one under its source's, which still
/// grows a small tree of its own. With this many sources, that repays the target's tree.
const ENOUGH_SOURCES: usize = 32;

/// A pair of endpoints, which are nodes or zones, by their numbers.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The endpoint that it shares with the rest of its group.
    pub(super) shared: u32,
    pub(super) other: u32,
    /// Its place among the pairs as they were given.
    pub(super) position: u32,
}

/// The distinct pairs that have one endpoint in common, as a range of `Agenda::starts`.
pub(super) struct Group {
    pub(super) side: Side,
    next: AtomicU32,
    end: u32,
    threads: AtomicU32,
}

impl Group {
    /// The number of this group's pairs that one of its threads can still expect to take.
    pub(super) fn share_left(&self) -> usize {
        self.left() / self.threads.load(Relaxed).max(1) as usize
    }

    fn left(&self) -> usize {
        (self.end - self.next.load(Relaxed)) as usize
    }
}

pub(super) struct Agenda {
    /// The pairs, sorted by group and then by the other endpoint.
    pairs: Vec<Pair>,
    /// Where each run of equal pairs starts, and at last where they end.
    starts: Vec<u32>,
    groups: Vec<Group>,
    /// The groups of several pairs, which are all that a second thread can help with.
    divisible: Vec<u32>,
    next_group: AtomicUsize,
}

impl Agenda {
    /// Each of `given` is a source and a target, both below `count`.
    pub(super) fn new(
        given: &[[u32; 2]],
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        next_index(given)?;
        let pair =
            |at: usize| Pair { shared: given[at][1], other: given[at][0], position: at as u32 };
        let pairs = tabulated(given.len(), given.len(), pair, interrupt)?;
        let mut pairs = sorted(pairs, count, interrupt)?;
        let by_source = split_off_by_source(&mut pairs, count, interrupt)?;
        let by_target = pairs.len();
        pairs.append(&mut sorted(by_source, count, interrupt)?);
        let (groups, divisible, next_group) = Default::default();
        let mut agenda = Self { pairs, starts: vec![0], groups, divisible, next_group };
        agenda.add_groups(Side::Targets, 0..by_target, interrupt)?;
        agenda.add_groups(Side::Sources, by_target..given.len(), interrupt)?;
        Ok(agenda)
    }

    fn add_groups(
        &mut self,
        side: Side,
        indices: Range<usize>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let (pairs, mut first) = (&self.pairs[..indices.end], self.starts.len() as u32 - 1);
        for index in indices {
            interrupt.tick(1)?;
            let in_group = pairs.get(index + 1).filter(|next| next.shared == pairs[index].shared);
            if in_group.is_none_or(|next| next.other != pairs[index].other) {
                self.starts.try_push(index as u32 + 1)?;
            }
            if in_group.is_none() {
                let end = self.starts.len() as u32 - 1;
                if end - first > 1 {
                    self.divisible.try_push(self.groups.len() as u32)?;
                }
                self.groups.try_push(Group { side, next: first.into(), end, threads: 0.into() })?;
                first = end;
            }
        }
        Ok(())
    }

    /// Finds a thread a group to work on until `take` has no more of it.
    pub(super) fn join(&self) -> Option<&Group> {
        let group = self.groups.get(self.next_group.fetch_add(1, Relaxed)).or_else(|| {
            let groups = self.divisible.iter().map(|&index| &self.groups[index as usize]);
            let unfinished = groups.filter(|group| group.left() > 0);
            unfinished.max_by_key(|group| group.share_left())
        })?;
        group.threads.fetch_add(1, Relaxed);
        Some(group)
    }

    /// The group's next pair, once for each time that it was given.
    pub(super) fn take(&self, group: &Group) -> Option<&[Pair]> {
        let step = |next| (next < group.end).then_some(next + 1);
        let run = group.next.fetch_update(Relaxed, Relaxed, step).ok()? as usize;
        Some(&self.pairs[self.starts[run] as usize..self.starts[run + 1] as usize])
    }
}

/// Takes out of `pairs`, which are sorted by target, those whose source has more than twice as many
/// pairs as their target. It turns them round.
fn split_off_by_source(
    pairs: &mut Vec<Pair>,
    count: usize,
    interrupt: &mut Interrupt,
) -> Result<Vec<Pair>, Stop> {
    let mut by_source: Vec<u32> = zeroed(count)?;
    for group in pairs.chunk_by(|a, b| a.shared == b.shared) {
        interrupt.tick(group.len())?;
        if group.len() < ENOUGH_SOURCES {
            for pair in group {
                by_source[pair.other as usize] += 1;
            }
        }
    }
    let (mut turned, mut kept, mut start) = (Vec::new(), 0, 0);
    while let Some(&Pair { shared: target, .. }) = pairs.get(start) {
        let size = pairs[start..].iter().take_while(|pair| pair.shared == target).count();
        for index in start..start + size {
            interrupt.tick(1)?;
            let pair = pairs[index];
            if size < ENOUGH_SOURCES && by_source[pair.other as usize] as usize > 2 * size {
                turned.try_push(Pair { shared: pair.other, other: target, ..pair })?;
            } else {
                pairs[kept] = pair;
                kept += 1;
            }
        }
        start += size;
    }
    pairs.truncate(kept);
    Ok(turned)
}

/// A radix sort by (shared, other): unlike the library's sorts, it can be stopped part-way.
fn sorted(
    mut pairs: Vec<Pair>,
    count: usize,
    interrupt: &mut Interrupt,
) -> Result<Vec<Pair>, Stop> {
    let Some(first) = pairs.first() else { return Ok(pairs) };
    let mut spare = filled(pairs.len(), first, interrupt)?;
    let bits = (count as u32).ilog2() + 1;
    for shift in (0..2 * bits).step_by(DIGIT_BITS as usize) {
        let digit = |pair: &Pair| {
            let key = u64::from(pair.shared) << bits | u64::from(pair.other);
            (key >> shift) as usize % (1 << DIGIT_BITS)
        };
        let mut places = [0u32; 1 << DIGIT_BITS];
        for pair in &pairs {
            interrupt.tick(1)?;
            places[digit(pair)] += 1;
        }
        let mut total = 0;
        for place in &mut places {
            total += std::mem::replace(place, total);
        }
        for pair in &pairs {
            interrupt.tick(1)?;
            let place = &mut places[digit(pair)];
            spare[*place as usize] = *pair;
            *place += 1;
        }
        std::mem::swap(&mut pairs, &mut spare);
    }
    Ok(pairs)
}
