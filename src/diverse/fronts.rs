//! Pareto fronts in many dimensions, which can be asked for a point that dominates a given one.
//!
//! Each set is a k-d tree whose entries also hold the least corner of their subtree. Labels that
//! are worth expanding trade cost against overlap, so most subtrees fail at their corner, where a
//! list would have to be read to its end.
//!
//! Bentley, "Multidimensional binary search trees used for associative searching", Communications
//! of the ACM 18(9), 1975.

use rustc_hash::FxHashMap;

use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index};

const NONE: u32 = u32::MAX;

/// Names a set: a class's root, and a node.
pub(super) type FrontKey = (u32, u32);

struct KdNode {
    label: u32,
    /// The subtree of the points that are below this one on the axis of its depth, and the subtree
    /// of the rest.
    children: [u32; 2],
}

pub(super) struct KdFronts<C> {
    dimensions: usize,
    tops: FxHashMap<FrontKey, u32>,
    entries: Vec<KdNode>,
    /// For each entry, its subtree's corner and then its point.
    values: Vec<C>,
    pending: Vec<u32>,
}

impl<C: Cost> KdFronts<C> {
    pub(super) fn new(dimensions: usize) -> Self {
        let (tops, entries, values, pending) = Default::default();
        Self { dimensions, tops, entries, values, pending }
    }

    fn range(&self, entry: u32) -> std::ops::Range<usize> {
        let start = 2 * self.dimensions * entry as usize;
        start..start + 2 * self.dimensions
    }

    /// Whether `counts` holds for any label, with its point, that is nowhere above `point`.
    pub(super) fn any_below(
        &mut self,
        front: FrontKey,
        point: &[C],
        counts: impl Fn(u32, &[C]) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let is_below = |other: &[C]| other.iter().zip(point).all(|(theirs, ours)| theirs <= ours);
        self.pending.clear();
        self.pending.extend(self.tops.get(&front));
        while let Some(entry) = self.pending.pop() {
            interrupt.tick(2 * self.dimensions)?;
            let (corner, other) = self.values[self.range(entry)].split_at(self.dimensions);
            if is_below(corner) {
                let KdNode { label, children } = self.entries[entry as usize];
                if is_below(other) && counts(label, other) {
                    return Ok(true);
                }
                for child in children.into_iter().filter(|&child| child != NONE) {
                    self.pending.try_push(child)?;
                }
            }
        }
        Ok(false)
    }

    pub(super) fn insert(
        &mut self,
        front: FrontKey,
        point: &[C],
        label: u32,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let new = next_index(&self.entries)?;
        self.entries.try_push(KdNode { label, children: [NONE; 2] })?;
        self.values.try_reserve(2 * self.dimensions)?;
        self.values.extend(point.iter().chain(point));
        self.tops.try_reserve(1)?;
        let (mut entry, mut axis) = (*self.tops.entry(front).or_insert(new), 0);
        while entry != new {
            interrupt.tick(2 * self.dimensions)?;
            let range = self.range(entry);
            let (corner, other) = self.values[range].split_at_mut(self.dimensions);
            for (least, &value) in corner.iter_mut().zip(point) {
                *least = value.min(*least);
            }
            let side = usize::from(point[axis] >= other[axis]);
            let child = &mut self.entries[entry as usize].children[side];
            *child = new.min(*child);
            (entry, axis) = (*child, (axis + 1) % self.dimensions);
        }
        Ok(())
    }
}
