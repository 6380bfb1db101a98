//! A value of any type for some nodes, at a cost that does not depend on the size of the graph.

use std::ops::{Index, IndexMut};

use crate::graph::{Cost, Metric, Node, NodeMap};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// A value for some nodes. Only a node that has been set may be used as an index.
pub(crate) struct NodeTable<T> {
    /// One more than a node's place in `values`, or 0.
    places: NodeMap<u32>,
    values: Vec<T>,
}

impl<T> NodeTable<T> {
    pub(crate) fn new<C: Cost>(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self { places: metric.indices()?, values: Vec::new() })
    }

    #[inline]
    pub(crate) fn set(&mut self, node: Node, value: T) -> Result<(), Stop> {
        if self.places.get(node) == 0 {
            self.values.try_push(value)?;
            self.places.set(node, self.values.len() as u32);
        } else {
            self[node] = value;
        }
        Ok(())
    }
}

impl<T> Index<Node> for NodeTable<T> {
    type Output = T;

    #[inline]
    fn index(&self, node: Node) -> &T {
        &self.values[self.places.get(node) as usize - 1]
    }
}

impl<T> IndexMut<Node> for NodeTable<T> {
    #[inline]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.values[self.places.get(node) as usize - 1]
    }
}
