//! Dijkstra's search and A*, one node at a time. The caller scans the arcs.
//!
//! Dijkstra, "A note on two problems in connexion with graphs", Numerische Mathematik 1, 1959.
//! Hart, Nilsson and Raphael, "A formal basis for the heuristic determination of minimum cost paths",
//! IEEE Transactions on Systems Science and Cybernetics 4(2), 1968.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Cost, Distances, Metric, Node};
use crate::interrupt::Stop;
use crate::memory::TryPush;

pub(crate) struct Dijkstra<C: Cost> {
    pub(crate) distances: Distances<C>,
    /// Nodes go by key, and then the farthest first. Across a plateau, that heads straight for the
    /// goal.
    heap: BinaryHeap<(Reverse<C>, C, Node)>,
}

impl<C: Cost> Dijkstra<C> {
    pub(crate) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self { distances: metric.distances()?, heap: BinaryHeap::new() })
    }

    pub(crate) fn clear(&mut self) {
        self.distances.clear();
        self.heap.clear();
    }

    /// Queues `node` if `distance` is its best so far, and returns whether it was.
    #[inline]
    pub(crate) fn offer(&mut self, node: Node, distance: C) -> Result<bool, Stop> {
        self.offer_keyed(node, distance, distance)
    }

    /// As `offer`, for A*: `key` is the distance plus a consistent potential.
    #[inline]
    pub(crate) fn offer_keyed(&mut self, node: Node, distance: C, key: C) -> Result<bool, Stop> {
        debug_assert!(key >= distance, "a potential is negative");
        let is_better = distance < self.distances.get(node);
        if is_better {
            self.heap.try_push((Reverse(key), distance, node))?;
            self.distances.set(node, distance);
        }
        Ok(is_better)
    }

    /// The key of the node that `settle` would return, or infinity.
    #[inline]
    pub(crate) fn next_key(&mut self) -> C {
        while let Some(&(Reverse(key), distance, node)) = self.heap.peek() {
            if distance == self.distances.get(node) {
                return key;
            }
            self.heap.pop();
        }
        C::INFINITE
    }

    /// The work of taking a node from the queue and of putting one in, in units of an arc scanned.
    #[inline]
    pub(crate) fn queue_work(&self) -> usize {
        2 + (self.heap.len() + 1).ilog2() as usize
    }

    /// The node and the distance that `settle` would return.
    #[inline]
    pub(crate) fn peek(&mut self) -> Option<(Node, C)> {
        self.next_key();
        self.heap.peek().map(|&(_, distance, node)| (node, distance))
    }

    /// Takes the queued node of least key, with its distance, which is now exact.
    #[inline]
    pub(crate) fn settle(&mut self) -> Option<(Node, C)> {
        self.next_key();
        self.heap.pop().map(|(_, distance, node)| (node, distance))
    }
}
