//! The edges that the paths so far use, and the way from those back to paths.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::failures::By;
use crate::graph::{Cost, Edge, Metric, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::Scope;

/// A path from the source with its cost. Routes compare in the contract's order.
pub(super) type Route<C> = (C, Vec<Step>);

/// An edge, in the direction in which it is used.
#[derive(Clone, Copy)]
pub(super) struct Used<C> {
    pub(super) tail: Node,
    pub(super) head: Node,
    pub(super) edge: Edge,
    pub(super) weight: C,
}

pub(super) struct Flow<C> {
    pub(super) by: By,
    used: FxHashMap<Edge, Used<C>>,
    /// The used edges that carry two paths.
    doubled: FxHashSet<Edge>,
    /// One more than the id of a used edge into each node, or 0.
    ///
    /// Where paths may share nodes it is never reset, and only says that one has been there.
    entries: NodeMap<u32>,
}

impl<C: Cost> Flow<C> {
    pub(super) fn new(metric: &Metric<C>, by: By) -> Result<Self, Stop> {
        let (used, doubled) = Default::default();
        Ok(Self { by, used, doubled, entries: metric.indices()? })
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = &Used<C>> {
        self.used.values()
    }

    /// Whether a used edge may touch the node. If not, none does, unless the node is the source.
    #[inline]
    pub(super) fn may_visit(&self, node: Node) -> bool {
        self.entries.get(node) != 0
    }

    #[inline]
    pub(super) fn on(&self, edge: Edge) -> Option<&Used<C>> {
        self.used.get(&edge)
    }

    /// Where paths share no nodes, the edge by which one enters this inner node.
    #[inline]
    pub(super) fn only_entry(&self, node: Node) -> Option<&Used<C>> {
        self.on(Edge(self.entries.get(node).checked_sub(1)?))
    }

    pub(super) fn add(&mut self, used: Used<C>) -> Result<(), Stop> {
        self.used.try_reserve(1)?;
        if let Some(earlier) = self.used.insert(used.edge, used) {
            debug_assert_eq!(earlier.tail, used.tail, "an edge is used in both directions");
            self.doubled.try_reserve(1)?;
            self.doubled.insert(used.edge);
        }
        self.entries.set(used.head, used.edge.0 + 1);
        Ok(())
    }

    pub(super) fn cancel(&mut self, edge: Edge) {
        if let Some(used) = self.used.remove(&edge)
            && self.by == By::Node
            && self.entries.get(used.head) == edge.0 + 1
        {
            self.entries.set(used.head, 0);
        }
    }

    /// Splits the flow into loopless paths, each with its cost.
    ///
    /// It drops any cycles. They cost nothing, or the flow would not be the cheapest. If paths
    /// share edges, this can be done only once.
    pub(super) fn routes(
        &mut self,
        scope: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Route<C>>, Stop> {
        let forward = &scope.metric.forward;
        // For each node, the arcs that have been looked at, and one more than its place on the path.
        let (mut scanned, mut places) = (scope.metric.indices()?, scope.metric.indices()?);
        let (mut routes, mut steps) = (Vec::new(), Vec::<Step>::new());
        let (mut node, mut cost) = (scope.source(), C::ZERO);
        loop {
            let mut arcs = forward.arcs(node).skip(scanned.get(node) as usize);
            let is_used = |&arc: &usize| self.on(forward.edge(arc)).is_some_and(|u| u.tail == node);
            let Some(index) = arcs.find(is_used) else { return Ok(routes) };
            let count = (index + 1 - forward.arcs(node).start) as u32;
            interrupt.tick((count - scanned.get(node)) as usize)?;
            let arc = forward.taken(index);
            scanned.set(node, count - u32::from(self.doubled.remove(&arc.edge)));
            (node, cost) = (arc.node, cost + arc.weight);
            let place = places.get(node) as usize;
            if place > 0 && steps.get(place - 1).is_some_and(|step| step.head() == node) {
                debug_assert_eq!(arc.weight, C::ZERO, "a cycle of the flow costs something");
                steps.truncate(place);
            } else {
                steps.try_push(Step::new(node, arc.edge))?;
                places.set(node, steps.len() as u32);
            }
            if node == scope.target() {
                routes.try_push((cost, std::mem::take(&mut steps)))?;
                (node, cost) = (scope.source(), C::ZERO);
            }
        }
    }
}
