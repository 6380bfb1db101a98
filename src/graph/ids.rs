//! Node positions, edge ids, and the steps that paths are made of.

use std::num::NonZeroU64;

use crate::error::Error;

/// A node's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub(crate) u32);

impl Node {
    /// This is equal to no node of any graph.
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn among(node_count: usize, position: usize) -> Result<Self, Error> {
        if position < node_count {
            Ok(Self(position as u32))
        } else {
            Err(Error::NodeNotFound { node: position, node_count })
        }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An edge's position in the input. A two-way edge has one id for both of its arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(pub(crate) u32);

impl Edge {
    #[inline]
    pub(crate) fn among(edge_count: usize, id: usize) -> Result<Self, Error> {
        if id < edge_count {
            Ok(Self(id as u32))
        } else {
            Err(Error::EdgeNotFound { edge: id, edge_count })
        }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a path goes on from a node: by an edge to the next node, or by stopping there.
///
/// Steps compare in the contract's order: stopping first, then by next node, then by edge id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Step(NonZeroU64);

impl Step {
    /// Ends the path at a target that it could also have passed through. Its head is no node.
    pub(crate) const STOP: Self = Self(NonZeroU64::MIN);

    #[inline]
    pub(crate) fn new(head: Node, edge: Edge) -> Self {
        let packed = u64::from(head.0.wrapping_add(1)) << 32 | u64::from(edge.0);
        NonZeroU64::new(packed).map_or(Self::STOP, Self)
    }

    /// A step for code that looks only at a step's head.
    #[inline]
    pub(crate) fn to(head: Node) -> Self {
        Self::new(head, Edge(0))
    }

    #[inline]
    pub(crate) fn head(self) -> Node {
        Node(((self.0.get() >> 32) as u32).wrapping_sub(1))
    }

    #[inline]
    pub(crate) fn edge(self) -> Edge {
        Edge(self.0.get() as u32)
    }
}
