//! Scratch arrays by node, pooled so that a short query on a huge graph costs nothing in its size.

use std::sync::Arc;

use bytemuck::Zeroable;

use super::pools::NodeMapPool;
use super::{Cost, Node};
use crate::interrupt::Stop;
use crate::memory::{prefetch, zeroed};

/// A value for each node, zero until set. Clearing it costs only as much as was set.
pub(crate) struct NodeMap<T: Zeroable + Copy + Eq> {
    values: Vec<T>,
    touched: Vec<Node>,
    pool: Arc<NodeMapPool<T>>,
}

impl<T: Zeroable + Copy + Eq> NodeMap<T> {
    pub(super) fn new(pool: &Arc<NodeMapPool<T>>, node_count: usize) -> Result<Self, Stop> {
        // A graph that is split at places has a few more nodes than the one whose pool it shares.
        const SPARE_NODES: usize = 64;
        let spare = pool.take().filter(|(values, _)| values.len() >= node_count);
        let (values, touched) = if let Some(spare) = spare {
            spare
        } else {
            let node_count = node_count + SPARE_NODES;
            let mut touched = Vec::new();
            touched.try_reserve_exact(node_count)?;
            (zeroed(node_count)?, touched)
        };
        Ok(Self { values, touched, pool: Arc::clone(pool) })
    }

    #[inline]
    pub(crate) fn get(&self, node: Node) -> T {
        self.values[node.index()]
    }

    #[inline]
    pub(crate) fn set(&mut self, node: Node, value: T) {
        if std::mem::replace(&mut self.values[node.index()], value) == T::zeroed() {
            self.touched.push(node);
        }
    }

    /// Starts to load what `get` reads.
    #[inline]
    pub(crate) fn prefetch(&self, node: Node) {
        prefetch(&self.values, node.index());
    }

    /// The nodes that were set since the last clearing, in the order of their first setting.
    pub(crate) fn touched(&self) -> &[Node] {
        &self.touched
    }

    pub(crate) fn clear(&mut self) {
        if self.touched.len() > self.values.len() / 8 {
            self.values.fill(T::zeroed());
        } else {
            for node in &self.touched {
                self.values[node.index()] = T::zeroed();
            }
        }
        self.touched.clear();
    }
}

impl NodeMap<u32> {
    /// Whether some node comes twice. The map is only scratch space for this.
    #[inline]
    pub(crate) fn finds_repeat(&mut self, nodes: impl Iterator<Item = Node>) -> bool {
        self.clear();
        let mut count = 0;
        nodes.for_each(|node| {
            self.set(node, 1);
            count += 1;
        });
        self.touched.len() < count
    }
}

impl<T: Zeroable + Copy + Eq> Drop for NodeMap<T> {
    fn drop(&mut self) {
        self.clear();
        self.pool.give_back((std::mem::take(&mut self.values), std::mem::take(&mut self.touched)));
    }
}

/// A distance for each node, infinite until set. It keeps complements, so that zero is infinity.
pub(crate) struct Distances<C: Cost>(pub(crate) NodeMap<C>);

impl<C: Cost> Distances<C> {
    #[inline]
    pub(crate) fn get(&self, node: Node) -> C {
        !self.0.get(node)
    }

    #[inline]
    pub(crate) fn set(&mut self, node: Node, distance: C) {
        self.0.set(node, !distance);
    }

    /// Sets the distance of a node that has one, if `distance` is less. It takes no branch.
    #[inline]
    pub(crate) fn lower(&mut self, node: Node, distance: C) {
        debug_assert!(self.get(node) != C::INFINITE);
        let complement = &mut self.0.values[node.index()];
        *complement = (!distance).max(*complement);
    }

    #[inline]
    pub(crate) fn prefetch(&self, node: Node) {
        self.0.prefetch(node);
    }

    /// The nodes that have a finite distance.
    pub(crate) fn reached(&self) -> &[Node] {
        self.0.touched()
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
