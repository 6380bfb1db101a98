//! What two paths can share: edges, inner nodes, and groups of edges that fail together.

use std::sync::Arc;

use crate::error::Error;
use crate::failures::By;
use crate::graph::{Edge, Node, Step, Topology};
use crate::interrupt::Stop;
use crate::memory::{TryPush, zeroed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Risk {
    Group(u32),
    Node(Node),
    Edge(Edge),
}

/// The risks of one graph.
pub(super) struct Risks {
    pub(super) by: By,
    topology: Arc<Topology>,
    group_count: usize,
    /// Edge `e` is in the groups from `first[e]` up to `first[e + 1]`. Empty if none is in any.
    first: Vec<u32>,
    groups: Vec<u32>,
}

impl Risks {
    /// Each of `members` is a group's number and one of its edges.
    pub(super) fn new(
        topology: &Arc<Topology>,
        by: By,
        members: &[(usize, usize)],
    ) -> Result<Self, Error> {
        let group_count = members.iter().map(|&(group, _)| group + 1).max().unwrap_or(0);
        if u32::try_from(group_count.max(members.len())).is_err() {
            return Err(Error::TooLarge);
        }
        let mut first: Vec<u32> =
            zeroed(if members.is_empty() { 0 } else { topology.edge_count() + 1 })?;
        for &(_, edge) in members {
            first[topology.edge(edge)?.index()] += 1;
        }
        let mut total = 0;
        for count in &mut first {
            total += *count;
            *count = total;
        }
        // Each edge's range is filled from its end, which leaves its start in `first`.
        let mut groups = zeroed(members.len())?;
        for &(group, edge) in members {
            first[edge] -= 1;
            groups[first[edge] as usize] = group as u32;
        }
        Ok(Self { by, topology: Arc::clone(topology), group_count, first, groups })
    }

    /// Every `index` is below this.
    pub(super) fn count(&self) -> usize {
        self.topology.edge_count() + self.topology.node_count + self.group_count
    }

    #[inline]
    pub(super) fn index(&self, risk: Risk) -> usize {
        let (edges, nodes) = (self.topology.edge_count(), self.topology.node_count);
        match risk {
            Risk::Edge(edge) => edge.index(),
            Risk::Node(node) => edges + node.index(),
            Risk::Group(group) => edges + nodes + group as usize,
        }
    }

    pub(super) fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The groups that an edge is in. A group that lists the edge twice comes twice.
    #[inline]
    pub(super) fn groups_of(&self, edge: Edge) -> impl ExactSizeIterator<Item = Risk> {
        let bounds = self.first.get(edge.index()..edge.index() + 2);
        let range = bounds.map_or(0..0, |bounds| bounds[0] as usize..bounds[1] as usize);
        self.groups[range].iter().map(|&group| Risk::Group(group))
    }

    /// The other risks of any path between `ends` that uses `edge`.
    pub(super) fn implied_by(&self, edge: Edge, ends: [Node; 2]) -> impl Iterator<Item = Risk> {
        let nodes = <[Node; 2]>::from(self.topology.ends[edge.index()]).into_iter();
        let inner = nodes.filter(move |node| self.by == By::Node && !ends.contains(node));
        self.groups_of(edge).chain(inner.map(Risk::Node))
    }

    /// A path's risks, sorted, each once.
    pub(super) fn of(&self, steps: &[Step]) -> Result<Vec<Risk>, Stop> {
        let mut risks = Vec::new();
        for (hop, step) in steps.iter().enumerate() {
            risks.try_push(Risk::Edge(step.edge()))?;
            if self.by == By::Node && hop + 1 < steps.len() {
                risks.try_push(Risk::Node(step.head()))?;
            }
            self.groups_of(step.edge()).try_for_each(|group| risks.try_push(group))?;
        }
        risks.sort_unstable();
        risks.dedup();
        Ok(risks)
    }

    /// The risks of both paths, sorted.
    pub(super) fn shared(&self, one: &[Step], other: &[Step]) -> Result<Vec<Risk>, Stop> {
        let (mut shared, others) = (self.of(one)?, self.of(other)?);
        shared.retain(|risk| others.binary_search(risk).is_ok());
        Ok(shared)
    }
}
