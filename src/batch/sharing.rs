//! When a group's shared tree is worth growing. This affects speed only, never a path.
//!
//! A lone query searches from both ends, and so scans far less than a tree that has to go all the
//! way from one: a fraction on roads, and next to nothing on a social network. Nothing
//! tells beforehand how much less, so some pairs are answered alone and their work is measured.

use crate::interrupt::WORK_BETWEEN_POLLS;

/// After this many lone queries, their mean is trusted for a group that has had none.
const TRUSTED_SAMPLES: usize = 8;
/// Near pairs need only a small tree. The bet on that may lose one part in so many of their work.
const BET_SHARE: usize = 4;
/// A bet on a tree of fewer lone queries' work than this is nearly always lost.
const LEAST_BET: usize = 2;

/// One thread's estimates, in nodes and arcs scanned.
pub(super) struct Sharing {
    whole_tree: usize,
    /// The mean work of recent lone queries.
    lone: usize,
    samples: usize,
    /// The number of pairs taken from the present group, whether any was answered alone, and the
    /// size of its tree.
    taken: usize,
    is_sampled: bool,
    tree: Option<usize>,
}

impl Sharing {
    pub(super) fn new(whole_tree: usize) -> Self {
        Self { whole_tree, lone: 0, samples: 0, taken: 0, is_sampled: false, tree: None }
    }

    pub(super) fn start_group(&mut self) {
        (self.taken, self.is_sampled, self.tree) = (0, false, None);
    }

    /// Whether to try the next pair on the tree, with `left` more to come.
    pub(super) fn tries_tree(&mut self, left: usize) -> bool {
        self.taken += 1;
        match self.tree {
            // The tree may serve this pair already, and finding out costs one poll's work at most.
            Some(_) => self.lone >= BET_SHARE * WORK_BETWEEN_POLLS || self.pays(0, left),
            None if self.is_sampled => self.pays(0, left),
            None => self.samples >= TRUSTED_SAMPLES && self.pays_in_full(0, left),
        }
    }

    /// Whether to go on growing the tree, having just added `growth` to it.
    pub(super) fn pays(&self, growth: usize, left: usize) -> bool {
        let size = self.tree.unwrap_or(0) + growth;
        let bet = self.lone.saturating_mul(self.taken + left) / BET_SHARE;
        self.pays_in_full(size, left) || size.max(LEAST_BET * self.lone) < bet
    }

    /// Whether the pairs to come would repay growing the tree over the whole graph.
    fn pays_in_full(&self, size: usize, left: usize) -> bool {
        self.lone.saturating_mul(left + 1) >= self.whole_tree.saturating_sub(size)
    }

    pub(super) fn note_tree(&mut self, size: usize) {
        self.tree = Some(size);
    }

    /// Records a query that ran alone. `tree_work` is the work of both sides of its search.
    pub(super) fn note_lone(&mut self, tree_work: usize) {
        let work = tree_work.clamp(1, self.whole_tree.max(1));
        self.samples = TRUSTED_SAMPLES.min(self.samples + 1);
        self.lone = (self.lone * (self.samples - 1) + work) / self.samples;
        self.is_sampled = true;
    }
}
