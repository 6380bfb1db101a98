//! Pareto fronts: at each node and on each leg, the labels that no other dominates.
//!
//! One label dominates another if it sorts earlier, by cost and then by steps, and has as much left of
//! every resource. Whatever finishes the other finishes it too, and cutting out any loop that this
//! makes leaves a walk that still sorts earlier. So no beginning of the best walk is ever dominated,
//! and a label that comes back to a node within one leg is, unless that changed its crossings.

use super::store::LabelStore;
use crate::graph::{Cost, Metric, NodeMap};
use crate::interrupt::Stop;
use crate::loopless::constrained::rules::LabelState;
use crate::memory::{TryPush, next_index};

struct Front<C> {
    leg: u32,
    /// One more than the index of the same node's front for another leg, or zero.
    next: u32,
    /// The front's labels with their costs, in the contract's order.
    labels: Vec<(C, u32)>,
}

pub(super) struct Fronts<C> {
    /// One more than the index of each node's latest front.
    latest: NodeMap<u32>,
    /// All the fronts. Those from `used` on only keep their memory for the next search.
    all: Vec<Front<C>>,
    used: u32,
    /// Whether labels have only one resource. What is left of it then grows along a front.
    is_staircase: bool,
    /// The number of labels compared or moved, which the caller must report as work.
    pub(super) work: usize,
}

impl<C: Cost> Fronts<C> {
    pub(super) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        let latest = metric.indices()?;
        Ok(Self { latest, all: Vec::new(), used: 0, is_staircase: false, work: 0 })
    }

    pub(super) fn restart(&mut self, is_staircase: bool) {
        self.latest.clear();
        (self.used, self.is_staircase) = (0, is_staircase);
    }

    #[inline]
    fn index_for(&mut self, LabelState { node, leg, .. }: LabelState<C>) -> Result<usize, Stop> {
        let mut known = self.latest.get(node) as usize;
        while let Some(index) = known.checked_sub(1) {
            if self.all[index].leg == leg {
                return Ok(index);
            }
            known = self.all[index].next as usize;
        }
        let (index, next) = (self.used as usize, self.latest.get(node));
        if index == self.all.len() {
            next_index(&self.all)?;
            self.all.try_push(Front { leg, next, labels: Vec::new() })?;
        }
        let front = &mut self.all[index];
        (front.leg, front.next) = (leg, next);
        front.labels.clear();
        self.used += 1;
        self.latest.set(node, self.used);
        Ok(index)
    }

    /// Returns false if the label is dominated. Else takes it in, and marks those that it dominates.
    ///
    /// `covers` tells whether one label has as much left as another.
    #[inline]
    pub(super) fn admit(
        &mut self,
        labels: &mut LabelStore<C>,
        label: u32,
        covers: impl Fn(&LabelStore<C>, u32, u32) -> bool,
    ) -> Result<bool, Stop> {
        let state = labels.state(label);
        let index = self.index_for(state)?;
        let front = &mut self.all[index].labels;
        let place = front.partition_point(|&(cost, other)| {
            cost < state.cost || cost == state.cost && labels.precedes(other, label)
        });
        self.work += if self.is_staircase { (front.len() - place) / 32 } else { front.len() };
        let first_rival = if self.is_staircase { place.saturating_sub(1) } else { 0 };
        if front[first_rival..place].iter().rev().any(|&(_, other)| covers(labels, other, label)) {
            return Ok(false);
        }
        let (mut kept, mut seen) = (place, place);
        while let Some(&(cost, other)) = front.get(seen) {
            if covers(labels, label, other) {
                labels.mark_dominated(other);
            } else if self.is_staircase {
                break;
            } else {
                front[kept] = (cost, other);
                kept += 1;
            }
            seen += 1;
        }
        front.drain(kept..seen);
        front.try_reserve(1)?;
        front.insert(place, (state.cost, label));
        debug_assert!(
            !self.is_staircase
                || front.get(place + 1).is_none_or(|next| covers(labels, next.1, label)),
            "a later label of a staircase has less left"
        );
        Ok(true)
    }
}
