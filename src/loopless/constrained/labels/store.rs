//! The labels of one search, with what each has left of the resources, and their queue.

use crate::graph::{Cost, Step};
use crate::interrupt::Stop;
use crate::loopless::constrained::rules::LabelState;
use crate::memory::TryPush;
use crate::search::{Label, LabelQueue, LabelTree, Move};

/// A label's own data is packed, so that the flags fill the gap beside the tree's own tables.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct LabelData<C: Copy> {
    pub(super) state: LabelState<C>,
    pub(super) is_last: bool,
    pub(super) is_dominated: bool,
}

/// The labels of one search. The first label is the end of the prefix.
pub(super) struct LabelStore<C: Copy> {
    tree: LabelTree<Step, LabelData<C>>,
    /// For each label, what it has left: of the budgets, and then the words of the guards.
    rows: Vec<u64>,
    width: usize,
    queue: LabelQueue<C>,
}

impl<C: Cost> LabelStore<C> {
    pub(super) fn new() -> Self {
        Self { tree: LabelTree::new(), rows: Vec::new(), width: 0, queue: LabelQueue::new() }
    }

    pub(super) fn restart(&mut self, state: LabelState<C>, row: &[u64]) -> Result<(), Stop> {
        self.rows.clear();
        self.queue.clear();
        self.width = row.len();
        self.push_row(row)?;
        self.tree.restart(Step::STOP, LabelData { state, is_last: false, is_dominated: false })
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.rows.len() / self.width.max(1)
    }

    #[inline]
    pub(super) fn get(&self, label: u32) -> &LabelData<C> {
        &self.tree.get(label).data
    }

    #[inline]
    pub(super) fn state(&self, label: u32) -> LabelState<C> {
        self.get(label).state
    }

    #[inline]
    pub(super) fn row(&self, label: u32) -> &[u64] {
        &self.rows[label as usize * self.width..][..self.width]
    }

    pub(super) fn mark_dominated(&mut self, label: u32) {
        self.tree.data_mut(label).is_dominated = true;
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        parent: u32,
        Move { step, is_last, .. }: Move<C>,
        state: LabelState<C>,
        row: &[u64],
    ) -> Result<u32, Stop> {
        debug_assert!(!self.get(parent).is_last, "a finished walk was extended");
        self.push_row(row)?;
        self.tree.extend(parent, step, LabelData { state, is_last, is_dominated: false })
    }

    #[inline]
    fn push_row(&mut self, row: &[u64]) -> Result<(), Stop> {
        debug_assert_eq!(row.len(), self.width);
        self.rows.try_reserve(row.len())?;
        self.rows.extend_from_slice(row);
        Ok(())
    }

    #[inline]
    pub(super) fn take_back_last(&mut self) {
        self.tree.take_back_last();
        self.rows.truncate(self.rows.len() - self.width);
    }

    #[inline]
    pub(super) fn precedes(&self, a: u32, b: u32) -> bool {
        self.tree.precedes(a, b)
    }

    pub(super) fn moves(&self, label: u32) -> Result<Vec<Move<C>>, Stop> {
        let mut moves = Vec::new();
        for &Label { step, data, parent, .. } in self.tree.back_from(label) {
            let LabelData { state, is_last, .. } = data;
            moves.try_push(Move { step, weight: state.cost - self.state(parent).cost, is_last })?;
        }
        moves.reverse();
        Ok(moves)
    }

    #[inline]
    pub(super) fn enqueue(&mut self, bound: C, label: u32) -> Result<(), Stop> {
        self.queue.push(bound, label, &self.tree)
    }

    #[inline]
    pub(super) fn dequeue(&mut self) -> Option<(C, u32)> {
        self.queue.pop(&self.tree)
    }
}
