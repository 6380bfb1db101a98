//! For each vertex of the shortest-path tree, a heap of the sidetracks off its route.
//!
//! A vertex's own sidetracks hang below the best of them. That one is inserted into the next
//! vertex's heap, a persistent leftist tree, which copies O(log n) entries and shares the rest.

use crate::graph::{Cost, Edge, Node};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};
use crate::search::ToTarget;

/// An entry's place, which also stands for the heap below it.
pub(super) type HeapId = u32;
pub(super) const EMPTY: HeapId = HeapId::MAX;

#[derive(Clone, Copy)]
pub(super) struct HeapNode<C> {
    /// The sidetrack's reduced cost, which is what a walk loses by taking it. No child's is less.
    pub(super) loss: C,
    /// The vertex that the sidetrack leaves.
    pub(super) from: u32,
    pub(super) edge: Edge,
    pub(super) head: Node,
    /// The left child, the right child, and the heap of the same vertex's other sidetracks.
    pub(super) children: [HeapId; 3],
    /// The length of the right spine.
    rank: u8,
}

pub(super) struct Heaps<C> {
    pub(super) entries: Vec<HeapNode<C>>,
    /// This is scratch space for the entries that an insertion passes.
    spine: Vec<HeapId>,
}

impl<C: Cost> Heaps<C> {
    pub(super) fn new() -> Self {
        Self { entries: Vec::new(), spine: Vec::new() }
    }

    /// Returns `rest` with the arcs out of `node` added, but for the one that the tree takes and
    /// those that cross the horizon. `rest` itself stays as it is.
    pub(super) fn extended(
        &mut self,
        rest: HeapId,
        tree: &ToTarget<C>,
        (from, node): (u32, Node),
        tree_edge: Option<Edge>,
    ) -> Result<HeapId, Stop> {
        let first = self.entries.len();
        let distance = tree.lower_bound(node);
        for arc in tree.scope.leaving(node).filter(|arc| Some(arc.edge) != tree_edge) {
            if let Some(onward) = tree.distance(arc.node) {
                let (loss, children) = (arc.weight + onward - distance, [EMPTY; 3]);
                let entry =
                    HeapNode { loss, from, edge: arc.edge, head: arc.node, children, rank: 1 };
                self.entries.try_push(entry)?;
            }
        }
        next_index(&self.entries)?;
        if self.entries.len() == first {
            return Ok(rest);
        }
        link_own(&mut self.entries[first..], first);
        self.inserted(first as HeapId, rest)
    }

    fn inserted(&mut self, new: HeapId, mut heap: HeapId) -> Result<HeapId, Stop> {
        let loss = self.entries[new as usize].loss;
        while let Some(entry) = self.entries.get(heap as usize).filter(|entry| entry.loss < loss) {
            self.spine.push(heap);
            heap = entry.children[1];
        }
        self.entries[new as usize].children[0] = heap;
        let mut below = new;
        while let Some(passed) = self.spine.pop() {
            let mut copy = self.entries[passed as usize];
            copy.children[1] = below;
            if self.rank(copy.children[0]) < self.rank(below) {
                copy.children.swap(0, 1);
            }
            copy.rank = self.rank(copy.children[1]) + 1;
            below = next_index(&self.entries)?;
            self.entries.try_push(copy)?;
        }
        Ok(below)
    }

    fn rank(&self, heap: HeapId) -> u8 {
        self.entries.get(heap as usize).map_or(0, |entry| entry.rank)
    }
}

/// Arranges one vertex's entries, which start at `first`, as its best with a binary heap below.
/// It takes linear time, as few of a hub's arcs are ever looked at again.
fn link_own<C: Cost>(own: &mut [HeapNode<C>], first: usize) {
    let len = own.len();
    // Entry 0 has the one child 1, and any other `i` has `2i` and `2i + 1`.
    let children = |parent: usize| (2 * parent).max(1)..(2 * parent + 2).min(len);
    for mut parent in (0..len.div_ceil(2)).rev() {
        while let Some(child) = children(parent).min_by_key(|&child| own[child].loss)
            && own[child].loss < own[parent].loss
        {
            own.swap(parent, child);
            parent = child;
        }
    }
    for (parent, entry) in own.iter_mut().enumerate() {
        for (slot, child) in entry.children.iter_mut().rev().zip(children(parent)) {
            *slot = (first + child) as HeapId;
        }
    }
}
