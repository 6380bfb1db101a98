//! The classes that wait, by cost and then by the order of ties.

use super::order::{Lineage, Place};
use super::radix_heap::{Costed, RadixHeap};
use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::search::Heap;

/// An entry that would displace more of the recent ones goes into the heap.
const FARTHEST_INSERTION: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// One opened class, by its index.
    Class(u32),
    /// The owner's classes from the place's index up to `end`, none of them opened yet.
    Range { end: u32 },
}

/// A task in the queue. None of its paths sorts before `(cost, place)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<C> {
    pub(super) cost: C,
    pub(super) place: Place,
    pub(super) task: Task,
}

impl<C: Cost> Costed<C> for Entry<C> {
    #[inline]
    fn cost(&self) -> C {
        self.cost
    }
}

/// Comparing places is slow, so only entries at the current cost are ever compared by them.
pub(super) struct Queue<C> {
    /// The entries that waited for the current cost, by place.
    tied: Heap<Entry<C>>,
    /// The entries made at the current cost, sorted with the first last. They come from the entry
    /// just taken, so they nearly always belong at or near the end.
    recent: Vec<Entry<C>>,
    costlier: RadixHeap<C, Entry<C>>,
}

impl<C: Cost> Queue<C> {
    pub(super) fn new() -> Self {
        Self { tied: Heap::new(), recent: Vec::new(), costlier: RadixHeap::new() }
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry<C>, lineage: &Lineage) -> Result<(), Stop> {
        if entry.cost > self.costlier.level() {
            return self.costlier.push(entry);
        }
        // A lower bound may be below the current cost, but no path that cheap is left.
        self.push_tied(Entry { cost: self.costlier.level(), ..entry }, lineage)
    }

    fn push_tied(&mut self, entry: Entry<C>, lineage: &Lineage) -> Result<(), Stop> {
        let is_later = |other: &Entry<C>| lineage.precedes(entry.place, other.place);
        let (mut end, mut stride) = (self.recent.len(), 1);
        while end >= stride && !is_later(&self.recent[end - stride]) {
            (end, stride) = (end - stride, 2 * stride);
            if stride > FARTHEST_INSERTION {
                return self.tied.push(entry, by_place(lineage));
            }
        }
        let start = (end + 1).saturating_sub(stride);
        let index = start + self.recent[start..end].partition_point(is_later);
        self.recent.try_reserve(1)?;
        self.recent.insert(index, entry);
        Ok(())
    }

    #[inline]
    pub(super) fn pop(&mut self, lineage: &Lineage) -> Result<Option<Entry<C>>, Stop> {
        if let Some(recent) = self.recent.last() {
            if self.tied.first().is_none_or(|tied| lineage.precedes(recent.place, tied.place)) {
                return Ok(self.recent.pop());
            }
        } else if self.tied.first().is_none() {
            self.tied.fill(|tied| self.costlier.rise(tied), by_place(lineage))?;
        }
        Ok(self.tied.pop(by_place(lineage)))
    }
}

#[inline]
fn by_place<C: Cost>(lineage: &Lineage) -> impl Fn(&Entry<C>, &Entry<C>) -> bool {
    |a, b| {
        debug_assert_eq!(a.cost, b.cost, "only ties are compared by place");
        lineage.precedes(a.place, b.place)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{Entry, Lineage, Place, Queue, Task};
    use crate::graph::Node;

    #[test]
    fn entries_come_by_cost_and_place_however_many_are_tied() {
        let (mut rng, mut lineage) = (fastrand::Rng::with_seed(0), Lineage::new());
        let owner = lineage.add_source(Node(0)).unwrap();
        let (mut queue, mut expected, mut level) = (Queue::new(), BTreeSet::new(), 0_u64);
        for _ in 0..20 {
            for _ in 0..rng.usize(..900) {
                let (cost, index) = (level + rng.u64(..3) * rng.u64(..9), rng.u32(..));
                expected.insert((cost, index));
                let entry = Entry { cost, place: Place::root(owner, index), task: Task::Class(0) };
                queue.push(entry, &lineage).unwrap();
            }
            for _ in 0..rng.usize(..900) {
                let first =
                    queue.pop(&lineage).unwrap().map(|entry| (entry.cost, entry.place.index));
                assert_eq!(first, expected.pop_first());
                level = first.map_or(level, |(cost, _)| cost);
            }
        }
    }

    #[test]
    fn a_bound_below_the_current_cost_is_raised_to_it_and_waits_for_its_place() {
        let (mut queue, mut lineage) = (Queue::new(), Lineage::new());
        let owner = lineage.add_source(Node(0)).unwrap();
        let entry = |cost: u64, index| Entry {
            cost,
            place: Place::root(owner, index),
            task: Task::Class(0),
        };
        for (cost, index) in [(7, 1), (7, 2), (7, 4), (8, 0)] {
            queue.push(entry(cost, index), &lineage).unwrap();
        }
        assert_eq!(queue.pop(&lineage).unwrap().unwrap().place.index, 1);
        queue.push(entry(5, 3), &lineage).unwrap();
        let rest = std::iter::from_fn(|| queue.pop(&lineage).unwrap());
        let rest: Vec<_> = rest.map(|entry| (entry.cost, entry.place.index)).collect();
        assert_eq!(rest, [(7, 2), (7, 3), (7, 4), (8, 0)]);
    }
}
