//! Potentials for A*: distances under weights that the caller defines, out to a useful radius.

use crate::graph::{Cost, Distances, Metric, Neighbour, Node};
use crate::interrupt::Stop;
use crate::search::WorkMeter;
use crate::search::{Buckets, Queued};
use crate::tuning::Tuned;

/// A small graph is measured whole. Tests leave theirs partly unmeasured, as large graphs are.
const LEAST_WORK: Tuned = Tuned { shipped: 16_384, small: 8 };

/// A lower bound on each node's distance, which is exact within a radius.
pub(crate) struct PotentialTable<T: Cost> {
    distances: Option<Distances<T>>,
    radius: T,
}

impl<T: Cost> PotentialTable<T> {
    /// Distances stop here, so that no sum is taken for infinity.
    fn farthest() -> T {
        T::INFINITE >> 2
    }

    /// A table that is zero everywhere.
    pub(crate) fn flat() -> Self {
        Self { distances: None, radius: T::ZERO }
    }

    /// All the nodes within the radius and some more, in no fixed order.
    pub(crate) fn reached(&self) -> &[Node] {
        self.distances.as_ref().map_or(&[], Distances::reached)
    }

    pub(crate) fn exact(&self, node: Node) -> Option<T> {
        Some(self.get(node)).filter(|&distance| distance < self.radius)
    }

    #[inline]
    pub(crate) fn get(&self, node: Node) -> T {
        self.distances.as_ref().map_or(self.radius, |all| self.radius.min(all.get(node)))
    }
}

/// The search that fills a table. Like `Sweep`, it expands nearly equal distances in any order.
pub(crate) struct PotentialSweep<T: Cost> {
    distances: Distances<T>,
    radius: T,
    queue: Buckets<T>,
    batch: Vec<Queued<T>>,
    /// The sweep goes on for this much work, however near its goal is.
    pub(crate) least_work: usize,
}

impl<T: Cost> PotentialSweep<T> {
    /// `weigh` only has to resemble the weights that will be used.
    pub(crate) fn new<C: Cost>(
        metric: &Metric<C>,
        weigh: impl Fn(Neighbour<C>) -> T,
    ) -> Result<Self, Stop> {
        const SAMPLES: usize = 64;
        let arcs = 0..metric.forward.links.len();
        let sample = arcs.clone().step_by((arcs.len() / SAMPLES) | 1);
        let mut sample: Vec<T> =
            sample.filter_map(|arc| metric.forward.neighbour(arc)).map(weigh).collect();
        sample.retain(|&weight| weight > T::ZERO);
        sample.sort_unstable();
        let degree = arcs.len().div_ceil(metric.node_count()).max(2);
        let light = sample.get(sample.len() / degree).copied().unwrap_or(T::ONE);
        Ok(Self {
            distances: Distances(metric.node_map()?),
            radius: T::ZERO,
            queue: Buckets::new(light.bit_length() - 1),
            batch: Vec::new(),
            least_work: LEAST_WORK.get(),
        })
    }

    /// The node's best distance so far.
    #[inline]
    pub(crate) fn distance(&self, node: Node) -> T {
        self.distances.get(node)
    }

    /// The distance one arc further on, if that is the best so far for `node`.
    #[inline]
    pub(crate) fn improvement(&self, node: Node, distance: T, weight: T) -> Option<T> {
        let further = distance.saturating_add(weight).min(PotentialTable::farthest());
        (further < self.distance(node)).then_some(further)
    }

    #[inline]
    pub(crate) fn set(&mut self, node: Node, distance: T, is_expanded: bool) {
        debug_assert!(distance < self.distance(node), "a distance may only fall");
        self.distances.set(node, distance);
        if is_expanded {
            self.queue.push(distance, node);
        }
    }

    /// Grows from `base` until it is well past `goal`, the distance that matters as far as it is known.
    ///
    /// `expand` returns its work, and `goal` costs about `goal_work`.
    pub(crate) async fn grow(
        mut self,
        base: T,
        mut expand: impl FnMut(&mut Self, Node, T) -> usize,
        (goal, goal_work): (impl Fn(&Self) -> T, usize),
        meter: &mut WorkMeter,
    ) -> Result<PotentialTable<T>, Stop> {
        let mut next_look = meter.work + self.least_work;
        loop {
            self.radius = self.radius.max(self.queue.next_batch(&mut self.batch)?);
            if self.batch.is_empty() {
                break;
            }
            if meter.work >= next_look {
                next_look = meter.work + 4 * goal_work;
                let goal = goal(&self);
                if self.radius > goal.saturating_add(goal.saturating_sub(base) >> 2) {
                    break;
                }
            }
            while !self.batch.is_empty() {
                let work = self.expand_some(&mut expand);
                meter.tick(work).await;
            }
        }
        Ok(PotentialTable { distances: Some(self.distances), radius: self.radius })
    }

    fn expand_some(&mut self, expand: &mut impl FnMut(&mut Self, Node, T) -> usize) -> usize {
        let mut work = 0;
        while work < 1024
            && let Some(Queued { key, node }) = self.batch.pop()
        {
            work += 1 + if key == self.distance(node) { expand(self, node, key) } else { 0 };
        }
        work
    }
}
