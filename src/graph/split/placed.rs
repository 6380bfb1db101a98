//! Places as nodes. The place with index `i` is the node `node_count + i`, and a step along a part
//! of an edge has the whole edge's id. Only a split graph numbers them otherwise.

use super::{Pieces, Place};
use crate::error::Error;
use crate::graph::{AnyGraph, Node, Step, Topology};
use crate::memory::TryPush;

/// A graph, and the places that some endpoints or routes can name.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub(crate) graph: &'a AnyGraph,
    places: &'a [Place],
}

impl<'a> Placed<'a> {
    pub(crate) fn new(graph: &'a AnyGraph, places: &'a [Place]) -> Result<Self, Error> {
        places.iter().try_for_each(|place| place.check(&graph.topology))?;
        let both = Self { graph, places };
        if both.node_count() < Node::NONE.index() { Ok(both) } else { Err(Error::TooLarge) }
    }

    /// Takes places that `new` has already accepted on this graph.
    pub(crate) fn checked(graph: &'a AnyGraph, places: &'a [Place]) -> Self {
        Self { graph, places }
    }

    /// The number of nodes, with the places.
    pub(crate) fn node_count(self) -> usize {
        self.graph.topology.node_count + self.places.len()
    }

    pub(crate) fn has_places(self) -> bool {
        !self.places.is_empty()
    }

    /// The places among some nodes, all of which it checks.
    pub(crate) fn named(self, nodes: impl IntoIterator<Item = Node>) -> Result<Named<'a>, Error> {
        let (own, mut ids) = (self.graph.topology.node_count, Vec::new());
        for node in nodes {
            if Node::among(self.node_count(), node.index())?.index() >= own {
                ids.try_push(node)?;
            }
        }
        ids.sort_unstable();
        ids.dedup();
        Ok(Named { places: ids.iter().map(|id| &self.places[id.index() - own]).collect(), ids })
    }
}

/// The places that one query or one route names, in order.
pub(crate) struct Named<'a> {
    pub(crate) ids: Vec<Node>,
    pub(crate) places: Vec<&'a Place>,
}

impl Named<'_> {
    /// A node or a place, as a node of the graph that these places split into `pieces`.
    pub(crate) fn node(&self, pieces: &Pieces, node: Node) -> Node {
        self.ids.binary_search(&node).map_or(node, |index| pieces.nodes[index])
    }

    /// The steps of a route, on that graph. One that fits no piece keeps its edge.
    pub(crate) fn steps(
        &self,
        (topology, pieces): (&Topology, &Pieces),
        start: Node,
        steps: impl Iterator<Item = Step>,
    ) -> impl Iterator<Item = Step> {
        steps.scan(self.node(pieces, start), move |tail, step| {
            let step = Step::new(self.node(pieces, step.head()), step.edge());
            let piece = pieces.taken(topology, std::mem::replace(tail, step.head()), step);
            Some(piece.map_or(step, |piece| Step::new(step.head(), piece)))
        })
    }
}
