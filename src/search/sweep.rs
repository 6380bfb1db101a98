//! The fast distance search, which can be grown a little at a time.
//!
//! It expands nodes of nearly equal keys in any order, and again if their distance then falls.
//! That repeats a few percent of them, and saves the heap, where Dijkstra's search spends most.
//! It also lets a group of nodes go through each stage together, so that their reads of memory
//! overlap and few branches depend on what was read.
//!
//! It is a serial form of Meyer and Sanders, "Delta-stepping: a parallelizable shortest path
//! algorithm", Journal of Algorithms 49(1), 2003.

use super::buckets::{Buckets, Queued};
use crate::graph::{Adjacency, Cost, Distances, Link, Metric, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::prefetch;

/// The most nodes that are expanded together.
const GROUP: usize = 64;
/// A node with more arcs is expanded alone: they lie side by side in memory anyway.
const FEW_ARCS: usize = 8;

/// An arc of one of a group's nodes.
#[derive(Clone, Copy)]
struct Outgoing {
    arc: u32,
    member: u32,
}

/// Scratch space for one group.
struct NodeGroup<C> {
    /// The nodes of the group that have been expanded so far.
    nodes: [Node; GROUP],
    distances: [C; GROUP],
    arcs: [Outgoing; GROUP * FEW_ARCS],
}

/// Steers a sweep.
pub(crate) trait Guide<C> {
    /// Whether the sweep may reach `node` by the arc at this index of the adjacency arrays.
    fn admits(&self, arc: usize, node: Node) -> bool;

    /// The distance plus a consistent potential, or infinity for a node not to be expanded.
    fn key(&self, node: Node, distance: C) -> C;

    /// Starts to load what `pauses_at` will read for the same nodes.
    fn prefetch(&self, _nodes: &[Node]) {}

    /// Whether the sweep should pause after expanding these nodes.
    fn pauses_at(&self, _nodes: &[Node]) -> bool {
        false
    }
}

pub(crate) struct Sweep<C: Cost> {
    /// A distance is exact for each node whose key is below `radius`. No other node's true key is
    /// below it.
    pub(crate) distances: Distances<C>,
    radius: C,
    /// The number of nodes and arcs that have been scanned.
    work: usize,
    /// The part of `work` that `report` has seen.
    reported: usize,
    queue: Buckets<C>,
    batch: Vec<Queued<C>>,
    done_in_batch: usize,
    group: Box<NodeGroup<C>>,
}

impl<C: Cost> Sweep<C> {
    pub(crate) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self {
            distances: metric.distances()?,
            radius: C::ZERO,
            work: 0,
            reported: 0,
            queue: Buckets::new(metric.light_bit()),
            batch: Vec::new(),
            done_in_batch: 0,
            group: Box::new(NodeGroup {
                nodes: [Node::NONE; GROUP],
                distances: [C::ZERO; GROUP],
                arcs: [Outgoing { arc: 0, member: 0 }; GROUP * FEW_ARCS],
            }),
        })
    }

    /// All distances with a key below the radius are final. It is infinite once the sweep has
    /// reached all that it can.
    #[inline]
    pub(crate) fn radius(&self) -> C {
        self.radius
    }

    pub(crate) fn work(&self) -> usize {
        self.work
    }

    /// Accounts for the work since the last report.
    #[inline]
    pub(crate) fn report(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        interrupt.tick(1 + self.work - std::mem::replace(&mut self.reported, self.work))
    }

    /// How much to grow before looking up again. It is little at first, so that a query between
    /// neighbours stays small.
    pub(crate) fn stride(&self) -> usize {
        (self.work / 8).clamp(8, 4096)
    }

    /// Gives `node` a distance, if that is its best. From outside, only before the sweep grows.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    pub(crate) fn reach(&mut self, node: Node, distance: C, guide: &impl Guide<C>) {
        if distance < self.distances.get(node) {
            self.distances.set(node, distance);
            let key = guide.key(node, distance);
            if key != C::INFINITE {
                self.queue.push(key, node);
            }
        }
    }

    /// Reaches the neighbours of `node`, as if it were at `distance`.
    #[inline]
    pub(crate) fn expand(
        &mut self,
        arcs: &Adjacency<C>,
        node: Node,
        distance: C,
        guide: &impl Guide<C>,
    ) {
        let range = arcs.arcs(node);
        self.work += 1 + range.len();
        for (arc, &Link { weight, node }) in range.clone().zip(&arcs.links[range]) {
            // A closed arc's infinite weight reaches nothing.
            let distance = distance.saturating_add(weight);
            if distance < self.distances.get(node) && guide.admits(arc, node) {
                self.reach(node, distance, guide);
            }
        }
    }

    /// Grows until the radius is above `key`, or about `work` more is done, or the guide pauses it.
    /// Returns whether the guide did.
    pub(crate) fn grow(
        &mut self,
        arcs: &Adjacency<C>,
        guide: &impl Guide<C>,
        key: C,
        work: usize,
    ) -> Result<bool, Stop> {
        let work_limit = self.work.saturating_add(work);
        while self.radius <= key && self.radius != C::INFINITE && self.work < work_limit {
            if self.expand_group(arcs, guide, work_limit) {
                return Ok(true);
            }
            if self.done_in_batch == self.batch.len() {
                self.next_batch()?;
            }
        }
        Ok(false)
    }

    /// Expands the batch's next few nodes, and returns whether the guide pauses at any.
    #[inline]
    fn expand_group(
        &mut self,
        arcs: &Adjacency<C>,
        guide: &impl Guide<C>,
        work_limit: usize,
    ) -> bool {
        let (mut count, mut expanded) = (0, 0);
        for member in 0..GROUP.min(self.batch.len() - self.done_in_batch) {
            let Queued { key, node } = self.batch[self.done_in_batch];
            self.done_in_batch += 1;
            let distance = self.distances.get(node);
            if guide.key(node, distance) != key {
                continue;
            }
            self.group.nodes[expanded % GROUP] = node;
            expanded += 1;
            let range = arcs.arcs(node);
            if range.len() > FEW_ARCS {
                self.expand(arcs, node, distance, guide);
            } else {
                prefetch(&arcs.links, range.start);
                prefetch(&arcs.links, range.start + 3);
                self.group.distances[member] = distance;
                // Writing too many and counting the right number takes no branch on the degree.
                for (place, offset) in self.group.arcs[count..count + FEW_ARCS].iter_mut().zip(0..)
                {
                    let arc = (range.start as u32).wrapping_add(offset);
                    *place = Outgoing { arc, member: member as u32 };
                }
                count += range.len();
                self.work += 1 + range.len();
            }
            if self.work >= work_limit {
                break;
            }
        }
        guide.prefetch(&self.group.nodes[..expanded]);
        self.relax_group(arcs, guide, count);
        guide.pauses_at(&self.group.nodes[..expanded])
    }

    #[inline]
    fn relax_group(&mut self, arcs: &Adjacency<C>, guide: &impl Guide<C>, count: usize) {
        let links = arcs.links.as_slice();
        let reached_by = |group: &NodeGroup<C>, Outgoing { arc, member }| {
            let Link { weight, node } = links[arc as usize];
            (node, group.distances[member as usize % GROUP].saturating_add(weight))
        };
        for outgoing in &self.group.arcs[..count] {
            self.distances.prefetch(links[outgoing.arc as usize].node);
        }
        let mut better = 0;
        for index in 0..count.min(GROUP * FEW_ARCS) {
            let outgoing = self.group.arcs[index];
            let (node, distance) = reached_by(&self.group, outgoing);
            self.group.arcs[better % (GROUP * FEW_ARCS)] = outgoing;
            better += usize::from(distance < self.distances.get(node));
        }
        for index in 0..better {
            let outgoing = self.group.arcs[index];
            let (node, distance) = reached_by(&self.group, outgoing);
            arcs.prefetch(node);
            if guide.admits(outgoing.arc as usize, node) {
                self.reach(node, distance, guide);
            }
        }
    }

    fn next_batch(&mut self) -> Result<(), Stop> {
        self.batch.clear();
        self.done_in_batch = 0;
        self.radius = self.radius.max(self.queue.next_batch(&mut self.batch)?);
        Ok(())
    }

    /// Goes on under a guide whose keys are no lower. Returns the number of nodes requeued.
    pub(crate) fn rekey(
        &mut self,
        old: &impl Guide<C>,
        new: &impl Guide<C>,
    ) -> Result<usize, Stop> {
        self.batch.drain(..self.done_in_batch);
        self.queue.drain_into(&mut self.batch)?;
        let count = self.batch.len();
        self.batch.retain_mut(|queued| {
            let Queued { key, node } = *queued;
            let distance = self.distances.get(node);
            queued.key = new.key(node, distance);
            key == old.key(node, distance) && { queued.key } != C::INFINITE
        });
        self.queue.refill_from(&mut self.batch);
        self.next_batch().map(|()| count)
    }
}
