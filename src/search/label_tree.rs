//! The labels of a label-setting search as a tree, and a queue of them in the contract's order.
//!
//! A label is the beginning of a walk: its parent and one more step. Ties in cost are broken by the
//! steps, at the point where two labels part. Jump pointers find that in O(log depth) time.
//!
//! Myers, "An applicative random-access stack", Information Processing Letters 17(5), 1983.

use super::heap::Heap;
use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};

/// This is the label of the walk with no steps.
pub(crate) const START: u32 = 0;

pub(crate) struct Label<S, T> {
    /// The step orders the label among its siblings.
    pub(crate) step: S,
    pub(crate) data: T,
    pub(crate) parent: u32,
    /// A farther ancestor. The lengths of the jumps follow the skew binary numbers.
    jump: u32,
    depth: u32,
}

/// Labels are numbered in the order of their making.
pub(crate) struct LabelTree<S, T = ()>(Vec<Label<S, T>>);

impl<S: Copy + Ord, T> LabelTree<S, T> {
    /// A tree that has no labels until `restart`.
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }

    /// Leaves only `START`, whose step is never compared.
    pub(crate) fn restart(&mut self, step: S, data: T) -> Result<(), Stop> {
        self.0.clear();
        self.0.try_push(Label { step, data, parent: START, jump: START, depth: 0 })
    }

    #[inline]
    pub(crate) fn get(&self, label: u32) -> &Label<S, T> {
        &self.0[label as usize]
    }

    #[inline]
    pub(crate) fn data_mut(&mut self, label: u32) -> &mut T {
        &mut self.0[label as usize].data
    }

    #[inline]
    pub(crate) fn extend(&mut self, parent: u32, step: S, data: T) -> Result<u32, Stop> {
        let above = self.get(parent);
        let landing = self.get(above.jump);
        let is_pair = above.depth - landing.depth == landing.depth - self.get(landing.jump).depth;
        let (jump, depth) = (if is_pair { landing.jump } else { parent }, above.depth + 1);
        let label = next_index(&self.0)?;
        self.0.try_push(Label { step, data, parent, jump, depth }).map(|()| label)
    }

    /// Undoes the last `extend`.
    #[inline]
    pub(crate) fn take_back_last(&mut self) {
        debug_assert!(self.0.len() > 1, "the start cannot be taken back");
        self.0.pop();
    }

    /// The label and its ancestors, short of `START`.
    #[inline]
    pub(crate) fn back_from(&self, label: u32) -> impl Iterator<Item = &Label<S, T>> {
        let line = std::iter::successors(Some(self.get(label)), |at| Some(self.get(at.parent)));
        line.take_while(|at| at.depth > 0)
    }

    /// Whether the steps of `a` sort before those of `b`. A label is before its descendants.
    pub(crate) fn precedes(&self, a: u32, b: u32) -> bool {
        let (depth_a, depth_b) = (self.get(a).depth, self.get(b).depth);
        let (a, b) = (self.ancestor(a, depth_b), self.ancestor(b, depth_a));
        if a == b {
            return depth_a < depth_b;
        }
        let (mut a, mut b) = (self.get(a), self.get(b));
        while a.parent != b.parent {
            let above = if a.jump == b.jump { (a.parent, b.parent) } else { (a.jump, b.jump) };
            (a, b) = (self.get(above.0), self.get(above.1));
            debug_assert_eq!(a.depth, b.depth, "a jump's length depends only on its depth");
        }
        debug_assert!(a.step != b.step, "two labels stand for the same walk");
        a.step < b.step
    }

    /// The label's ancestor at a depth, or the label itself if it is no deeper.
    fn ancestor(&self, mut label: u32, depth: u32) -> u32 {
        while self.get(label).depth > depth {
            let Label { jump, parent, .. } = *self.get(label);
            label = if self.get(jump).depth >= depth { jump } else { parent };
        }
        label
    }

    #[inline]
    fn queue_order<C: Cost>(&self) -> impl Fn(&(C, u32), &(C, u32)) -> bool {
        |a, b| a.0 < b.0 || a.0 == b.0 && self.precedes(a.1, b.1)
    }
}

/// Labels of one tree, by key and then by their steps.
pub(crate) struct LabelQueue<C>(Heap<(C, u32)>);

impl<C: Cost> LabelQueue<C> {
    pub(crate) fn new() -> Self {
        Self(Heap::new())
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(crate) fn push<S: Copy + Ord, T>(
        &mut self,
        key: C,
        label: u32,
        tree: &LabelTree<S, T>,
    ) -> Result<(), Stop> {
        self.0.push((key, label), tree.queue_order())
    }

    #[inline]
    pub(crate) fn pop<S: Copy + Ord, T>(&mut self, tree: &LabelTree<S, T>) -> Option<(C, u32)> {
        self.0.pop(tree.queue_order())
    }
}
