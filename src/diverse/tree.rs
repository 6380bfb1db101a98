//! Shortest-path trees in a corridor, under weights that carry the prices of overlap.

use super::corridor::Subgraph;
use super::queue::{NodeQueue, RoughQueue};
use super::quota::Quota;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled};
use crate::search::{Price, coarse_sum};

/// The distance of a node that was not reached, and the estimate that keeps a search off a node.
pub(super) const FAR: u64 = u64::MAX;

/// Sets `weights` to the prices of each arc's overlap, plus its own weight if `with_cost`.
pub(super) fn set_priced(
    weights: &mut Vec<u64>,
    subgraph: &Subgraph,
    (quotas, prices): (&[Quota], &[Price]),
    with_cost: bool,
    interrupt: &mut Interrupt,
) -> Result<(), Stop> {
    weights.clear();
    weights.try_reserve_exact(subgraph.weights.len())?;
    for piece in subgraph.weights.chunks(1 << 14) {
        interrupt.tick(piece.len())?;
        weights.extend(piece.iter().map(|&weight| if with_cost { weight } else { 0 }));
    }
    for (quota, price) in quotas.iter().zip(prices) {
        interrupt.tick(1 + quota.arcs.len())?;
        for arc in quota.arcs.iter().map(|&arc| arc as usize) {
            weights[arc] = coarse_sum(weights[arc], price.of(subgraph.lengths()[arc]));
        }
    }
    Ok(())
}

/// The next arc towards the root, and the node at its other end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Parent {
    pub(super) arc: u32,
    pub(super) node: u32,
}

const NO_PARENT: Parent = Parent { arc: u32::MAX, node: u32::MAX };
/// This bit is set in the distance of a node that is reached and not settled. No coarse cost has
/// it.
const TENTATIVE: u64 = 1 << 63;

#[derive(Clone, Copy)]
struct Visit {
    distance: u64,
    parent: Parent,
}

const UNSEEN: Visit = Visit { distance: FAR, parent: NO_PARENT };

/// Grows from the source along the arcs, or from the target against them.
pub(super) struct CorridorTree<'a, Q = RoughQueue> {
    subgraph: &'a Subgraph,
    is_forward: bool,
    visits: Vec<Visit>,
    /// The settled nodes. Each comes after the nodes between it and the root.
    pub(super) settled: Vec<u32>,
    /// Every node that was reached, once or more.
    reached: Vec<u32>,
    queue: Q,
}

impl<'a, Q: NodeQueue> CorridorTree<'a, Q> {
    pub(super) fn new(
        subgraph: &'a Subgraph,
        is_forward: bool,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let visits = filled(subgraph.node_count(), &UNSEEN, interrupt)?;
        let (settled, reached, queue) = Default::default();
        Ok(Self { subgraph, is_forward, visits, settled, reached, queue })
    }

    /// Runs A* afresh, for as long as `goes_on` accepts the next key and the tree so far.
    pub(super) fn grow(
        &mut self,
        weights: &[u64],
        estimate: impl Fn(u32) -> u64,
        mut goes_on: impl FnMut(u64, &Self) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        interrupt.tick(self.reached.len())?;
        for node in self.reached.drain(..) {
            self.visits[node as usize] = UNSEEN;
        }
        self.settled.clear();
        let subgraph = self.subgraph;
        let root = if self.is_forward { subgraph.source } else { subgraph.target };
        if estimate(root) == FAR {
            return Ok(());
        }
        self.reached.try_push(root)?;
        self.visits[root as usize].distance = TENTATIVE;
        self.queue.restart(estimate(root), root)?;
        while let Some((key, node)) = self.queue.pop() {
            if self.visits[node as usize].distance < TENTATIVE {
                continue;
            }
            if !goes_on(key, self) {
                break;
            }
            self.visits[node as usize].distance -= TENTATIVE;
            self.settled.try_push(node)?;
            let work = if self.is_forward {
                let arcs =
                    subgraph.leaving(node).map(|arc| (arc, subgraph.ends[arc as usize].head));
                self.scan(node, arcs, weights, &estimate)?
            } else {
                let arcs = subgraph.entering(node).iter();
                let arcs = arcs.map(|&arc| (arc, subgraph.ends[arc as usize].tail));
                self.scan(node, arcs, weights, &estimate)?
            };
            interrupt.tick(1 + work)?;
        }
        Ok(())
    }

    /// Relaxes a node's arcs, each given with its other end. Returns their number.
    #[inline]
    fn scan(
        &mut self,
        node: u32,
        arcs: impl ExactSizeIterator<Item = (u32, u32)>,
        weights: &[u64],
        estimate: impl Fn(u32) -> u64,
    ) -> Result<usize, Stop> {
        let (before, count) = (self.visits[node as usize].distance, arcs.len());
        for (arc, next) in arcs {
            let distance = coarse_sum(before, weights[arc as usize]);
            let visit = &mut self.visits[next as usize];
            if distance + TENTATIVE < visit.distance && estimate(next) != FAR {
                *visit = Visit { distance: distance + TENTATIVE, parent: Parent { arc, node } };
                self.reached.try_push(next)?;
                self.queue.push(distance + estimate(next), next)?;
            }
        }
        Ok(count)
    }

    /// A settled node's distance, or `FAR` for any other node.
    #[inline]
    pub(super) fn distance(&self, node: u32) -> u64 {
        let distance = self.visits[node as usize].distance;
        if distance < TENTATIVE { distance } else { FAR }
    }

    /// A settled node's parent. The root's has no arc and no node.
    #[inline]
    pub(super) fn parent(&self, node: u32) -> Parent {
        self.visits[node as usize].parent
    }

    /// The arcs from a settled node to the root.
    pub(super) fn arcs_from(&self, node: u32) -> impl Iterator<Item = u32> {
        let parent = |node| Some(self.parent(node)).filter(|&parent| parent != NO_PARENT);
        std::iter::successors(parent(node), move |below| parent(below.node)).map(|up| up.arc)
    }

    /// Sets `sums` to the total of `values` between the root and each settled node.
    pub(super) fn sum_up(
        &self,
        values: &[u64],
        sums: &mut [u64],
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Some((&root, others)) = self.settled.split_first() else { return Ok(()) };
        sums[root as usize] = 0;
        for piece in others.chunks(1 << 14) {
            interrupt.tick(piece.len())?;
            for &node in piece {
                let Parent { arc, node: above } = self.parent(node);
                sums[node as usize] = coarse_sum(sums[above as usize], values[arc as usize]);
            }
        }
        Ok(())
    }
}
