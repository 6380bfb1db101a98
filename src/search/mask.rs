//! The nodes and edges that a query rules out.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::avoided::{Avoided, IdSet};
use crate::graph::{Adjacency, Cost, Edge, Junctions, Metric, Neighbour, Node};

/// What a query may not use. A mask is cheap to clone, so that the queries of a batch share one.
#[derive(Clone)]
pub(crate) struct Mask {
    /// Terminals and avoided nodes: a path may start or end there, but not pass through.
    blocked: IdSet,
    avoided_edges: IdSet,
    parallel_edges: bool,
    /// On a graph of turns, the states that come by an edge with a cheaper twin. They are blocked, and
    /// no path ends there either.
    twins: IdSet,
}

impl Mask {
    /// Makes a mask, which blocks the metric's terminals along with the avoided nodes.
    pub(crate) fn new<C: Cost>(
        metric: &Metric<C>,
        avoided: &Avoided,
        parallel_edges: bool,
    ) -> Self {
        if let Some(junctions) = metric.junctions() {
            return Self::on_turns(metric, junctions, avoided, parallel_edges);
        }
        let blocked = match (&metric.terminals, &avoided.nodes) {
            (Some(terminals), Some(nodes)) => Some(Arc::new(&**terminals | nodes)),
            (terminals, nodes) => terminals.as_ref().or(nodes.as_ref()).cloned(),
        };
        Self { blocked, avoided_edges: avoided.edges.clone(), parallel_edges, twins: None }
    }

    fn on_turns<C: Cost>(
        metric: &Metric<C>,
        junctions: &Junctions,
        avoided: &Avoided,
        parallel_edges: bool,
    ) -> Self {
        let (blocked, avoided_edges) = (metric.terminals.clone(), avoided.edges.clone());
        let mut mask = Self { blocked, avoided_edges, parallel_edges: true, twins: None };
        avoided.nodes.iter().for_each(|nodes| mask.block_junctions(junctions, nodes.ones()));
        if !parallel_edges {
            let twins = mask.costlier_twins(metric, junctions);
            if !twins.is_clear() {
                Arc::make_mut(mask.blocked.get_or_insert_default()).union_with(&twins);
                mask.twins = Some(Arc::new(twins));
            }
        }
        mask
    }

    /// The states that come by an edge with a cheaper twin. Twins lead to different states, and a
    /// ban may hide one, but a start has a free turn to each.
    fn costlier_twins<C: Cost>(&self, metric: &Metric<C>, junctions: &Junctions) -> FixedBitSet {
        let mut twins = FixedBitSet::with_capacity(metric.node_count());
        for junction in junctions.all() {
            self.leaving(&metric.forward, junctions.start(junction)).reduce(|kept, next| {
                if junctions.of(kept.node) != junctions.of(next.node) {
                    return next;
                }
                let (kept, twin) =
                    if next.weight < kept.weight { (next, kept) } else { (kept, next) };
                twins.extend(junctions.variants(twin.node).map(Node::index));
                kept
            });
        }
        twins
    }

    /// On a graph of turns, blocks some more of the graph's own nodes. Other clones stay as they are.
    pub(crate) fn block_junctions(
        &mut self,
        junctions: &Junctions,
        nodes: impl Iterator<Item = usize>,
    ) {
        let blocked = Arc::make_mut(self.blocked.get_or_insert_default());
        blocked.grow(junctions.state_count());
        junctions.include(nodes, blocked);
    }

    pub(crate) fn twins(&self) -> Option<&FixedBitSet> {
        self.twins.as_deref()
    }

    pub(super) fn lets_end_at(&self, node: Node) -> bool {
        self.twins.as_ref().is_none_or(|twins| !twins.contains(node.index()))
    }

    /// Rules out some more edges. Other clones of the mask stay as they are.
    pub(crate) fn avoid(&mut self, edges: &[Edge]) {
        let avoided = Arc::make_mut(self.avoided_edges.get_or_insert_default());
        avoided.extend(edges.iter().map(|edge| edge.index()));
    }

    #[inline]
    pub(super) fn allows_all_arcs(&self) -> bool {
        self.parallel_edges && self.avoided_edges.is_none()
    }

    /// Whether the mask leaves all the distances that `metric` has, with its terminals.
    pub(crate) fn keeps_distances<C: Cost>(&self, metric: &Metric<C>) -> bool {
        let address = |nodes: &IdSet| nodes.as_ref().map(Arc::as_ptr);
        self.avoided_edges.is_none() && address(&self.blocked) == address(&metric.terminals)
    }

    #[inline]
    pub(crate) fn blocks(&self, node: Node) -> bool {
        self.blocked.as_ref().is_some_and(|nodes| nodes.contains(node.index()))
    }

    #[inline]
    pub(crate) fn avoids(&self, edge: Edge) -> bool {
        self.avoided_edges.as_ref().is_some_and(|edges| edges.contains(edge.index()))
    }

    /// As `avoids(arcs.edge(arc))`, but it reads no edge id where none is avoided.
    #[inline]
    pub(crate) fn avoids_arc<C: Cost>(&self, arcs: &Adjacency<C>, arc: usize) -> bool {
        self.avoided_edges.is_some() && self.avoids(arcs.edge(arc))
    }

    /// The arcs that a path may take out of `node`, in the contract's order, wherever they lead.
    #[inline]
    pub(crate) fn leaving<C: Cost>(
        &self,
        forward: &Adjacency<C>,
        node: Node,
    ) -> impl Iterator<Item = Neighbour<C>> {
        self.among(forward.neighbours(node))
    }

    /// The arcs that a path may take among some of a node's arcs, which must not lack a cheaper
    /// twin.
    #[inline]
    pub(crate) fn among<C: Cost>(
        &self,
        arcs: impl Iterator<Item = Neighbour<C>>,
    ) -> impl Iterator<Item = Neighbour<C>> {
        let mut arcs = arcs.filter(|arc| !self.avoids(arc.edge)).peekable();
        std::iter::from_fn(move || {
            let mut chosen = arcs.next()?;
            if !self.parallel_edges {
                while let Some(twin) = arcs.next_if(|twin| twin.node == chosen.node) {
                    if twin.weight < chosen.weight {
                        chosen = twin;
                    }
                }
            }
            Some(chosen)
        })
    }
}
