//! Distances from the sources and to the targets, for the nodes of the walks up to some cost.

use crate::graph::{Cost, Distances, Node};

/// Its walks may pass through their own endpoints, unless those are blocked. So the distances are
/// the same whichever side's were measured first, and for whichever query.
pub(crate) struct Ellipse<'a, C: Cost> {
    pub(crate) limit: C,
    /// The distances on the tree's side, and those on the other side, which cover little more than
    /// the ellipse.
    pub(super) shared: &'a Distances<C>,
    pub(super) own: Distances<C>,
    pub(super) shares_sources: bool,
}

impl<C: Cost> Ellipse<'_, C> {
    /// The distance from the sources. It is exact for a node inside, and otherwise no less than the
    /// truth.
    #[inline]
    pub(crate) fn ahead(&self, node: Node) -> C {
        if self.shares_sources { self.shared } else { &self.own }.get(node)
    }

    /// As `ahead`, for the distance to the targets.
    #[inline]
    pub(crate) fn behind(&self, node: Node) -> C {
        if self.shares_sources { &self.own } else { self.shared }.get(node)
    }

    /// The cost of the cheapest walk by way of `node`. It need not be a node that may be passed.
    #[inline]
    pub(crate) fn through(&self, node: Node) -> C {
        self.shared.get(node).saturating_add(self.own.get(node))
    }

    #[inline]
    pub(crate) fn contains(&self, node: Node) -> bool {
        self.through(node) <= self.limit
    }

    /// All the nodes inside and some more, in no fixed order.
    pub(crate) fn reached(&self) -> &[Node] {
        self.own.reached()
    }
}
