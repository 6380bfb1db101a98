//! Which nodes each edge joins. All the graphs that differ only in weights or terminals share it.

use std::sync::Arc;

use super::arcs::Arcs;
use super::pools::Pools;
use super::{Edge, Junctions, Node};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, tabulated};

/// Which edges can be used in both directions.
#[derive(Clone, Debug)]
pub(crate) enum TwoWay {
    All(bool),
    ByEdge(Vec<bool>),
}

impl From<Vec<bool>> for TwoWay {
    fn from(flags: Vec<bool>) -> Self {
        match flags.first() {
            Some(&first) if !flags.contains(&!first) => Self::All(first),
            _ => Self::ByEdge(flags),
        }
    }
}

impl TwoWay {
    #[inline]
    fn get(&self, edge: Edge) -> bool {
        match self {
            Self::All(all) => *all,
            Self::ByEdge(flags) => flags[edge.index()],
        }
    }

    fn is_all(&self) -> bool {
        match self {
            Self::All(all) => *all,
            Self::ByEdge(flags) => !flags.contains(&false),
        }
    }
}

/// An edge without its weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Connection {
    pub(crate) tail: Node,
    pub(crate) head: Node,
    pub(crate) is_two_way: bool,
}

pub(crate) struct Topology {
    pub(crate) node_count: usize,
    /// Each edge's tail and head.
    pub(crate) ends: Vec<(Node, Node)>,
    pub(crate) two_way: TwoWay,
    /// The edges with `Node::NONE` for an end. They have no arcs, and must stay closed.
    pub(crate) lacking_an_end: Vec<Edge>,
    /// The arcs that leave each node, sorted by (head, edge id). Self-loops are among them.
    pub(super) forward: Arc<Arcs>,
    /// The arcs that enter each node, by edge id. They are absent when every edge is two-way, as
    /// `forward` then serves.
    pub(super) backward: Option<Arc<Arcs>>,
    pub(super) pools: Arc<Pools>,
    /// The junctions are present in a graph of turns, which has arcs but no edges of its own.
    pub(crate) junctions: Option<Arc<Junctions>>,
}

impl Topology {
    /// Checks the edges, so that nothing built on the topology can index out of bounds.
    pub(super) fn new(
        node_count: usize,
        ends: Vec<(Node, Node)>,
        two_way: TwoWay,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        if node_count.max(ends.len()) >= Node::NONE.index() {
            return Err(Error::TooLarge);
        }
        if matches!(&two_way, TwoWay::ByEdge(flags) if flags.len() != ends.len()) {
            let problem = format!("each of the {} edges needs one direction", ends.len());
            return Err(Error::InvalidInput(problem));
        }
        let (mut arc_count, mut lacking_an_end) = (0_u64, Vec::new());
        for (&(tail, head), edge) in ends.iter().zip((0..).map(Edge)) {
            interrupt.tick(1)?;
            arc_count += 1 + u64::from(two_way.get(edge));
            if tail.max(head).index() >= node_count {
                for end in [tail, head].into_iter().filter(|&end| end != Node::NONE) {
                    Node::among(node_count, end.index())?;
                }
                lacking_an_end.try_push(edge)?;
            }
        }
        if arc_count >= u64::from(u32::MAX) {
            return Err(Error::TooLarge);
        }
        let backward = Arcs::entering(node_count, &ends, |edge| two_way.get(edge), interrupt)?;
        let forward = Arc::new(backward.transposed(interrupt)?);
        let backward = (!two_way.is_all()).then(|| Arc::new(backward));
        let (pools, junctions) = Default::default();
        Ok(Self { node_count, ends, two_way, lacking_an_end, forward, backward, pools, junctions })
    }

    pub(super) fn of_turns(forward: Arcs, backward: Arcs, junctions: Junctions) -> Self {
        Self {
            node_count: junctions.state_count(),
            ends: Vec::new(),
            two_way: TwoWay::All(false),
            lacking_an_end: Vec::new(),
            forward: Arc::new(forward),
            backward: Some(Arc::new(backward)),
            pools: Arc::default(),
            junctions: Some(Arc::new(junctions)),
        }
    }

    /// Its arcs and its pools, without its edges or junctions. A split graph fills those in.
    pub(super) fn sharing_arcs(&self) -> Self {
        Self {
            node_count: self.node_count,
            ends: Vec::new(),
            two_way: TwoWay::All(false),
            lacking_an_end: Vec::new(),
            forward: Arc::clone(&self.forward),
            backward: self.backward.clone(),
            pools: Arc::clone(&self.pools),
            junctions: None,
        }
    }

    /// The same graph with more edges, and with nodes up to `node_count`.
    pub(super) fn extended(
        &self,
        node_count: usize,
        added: impl ExactSizeIterator<Item = Connection> + Clone,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let (old, count) = (self.edge_count(), self.edge_count() + added.len());
        let mut ends = tabulated(old, count, |edge| self.ends[edge], interrupt)?;
        ends.extend(added.clone().map(|new| (new.tail, new.head)));
        let two_way = match self.two_way {
            TwoWay::All(all) if added.clone().all(|new| new.is_two_way == all) => TwoWay::All(all),
            _ => TwoWay::ByEdge(self.flags_with(added, interrupt)?),
        };
        let mut topology = Self::new(node_count, ends, two_way, interrupt)?;
        // The pooled arrays have one place for each node.
        if node_count == self.node_count {
            topology.pools = Arc::clone(&self.pools);
        }
        Ok(topology)
    }

    fn flags_with(
        &self,
        added: impl ExactSizeIterator<Item = Connection>,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<bool>, Stop> {
        let (old, flag) = (self.edge_count(), |edge| self.is_two_way(Edge(edge as u32)));
        let mut flags = tabulated(old, old + added.len(), flag, interrupt)?;
        flags.extend(added.map(|new| new.is_two_way));
        Ok(flags)
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        (0..self.edge_count() as u32).map(Edge)
    }

    #[inline]
    pub(crate) fn is_two_way(&self, edge: Edge) -> bool {
        self.two_way.get(edge)
    }

    pub(crate) fn connection(&self, edge: Edge) -> Connection {
        let (tail, head) = self.ends[edge.index()];
        Connection { tail, head, is_two_way: self.is_two_way(edge) }
    }

    /// The edges that lead from `tail` to `head`, open or closed, by id.
    pub(crate) fn edges_between(&self, tail: Node, head: Node) -> impl Iterator<Item = Edge> {
        let start = self.forward.find(tail, |(node, _)| node < head);
        let arcs = &self.forward.incidences[start..self.forward.of(tail).end];
        arcs.iter().take_while(move |&&(node, _)| node == head).map(|&(_, edge)| edge)
    }

    /// The head of each arc that leaves `node`, be it open or closed, in the order of the arcs.
    pub(crate) fn heads(&self, node: Node) -> impl Iterator<Item = Node> {
        self.forward.incidences[self.forward.of(node)].iter().map(|&(head, _)| head)
    }

    /// The other endpoint of each arc that leaves or enters `node`, be it open or closed.
    pub(crate) fn adjacent(&self, node: Node) -> impl Iterator<Item = Node> {
        let both = std::iter::once(&self.forward).chain(&self.backward);
        both.flat_map(move |arcs| &arcs.incidences[arcs.of(node)]).map(|&(other, _)| other)
    }

    /// In a graph of turns: the start from which a state's edge leaves. `Metric::departure` reads
    /// the same from its own arcs, where the edge's weight lies beside it.
    pub(crate) fn departure(&self, state: Node) -> Node {
        let backward = self.backward.as_ref().unwrap_or(&self.forward);
        let state = self.junctions.as_ref().map_or(state, |junctions| junctions.base(state));
        backward.incidences[backward.of(state).start].0
    }

    pub(crate) fn node(&self, position: usize) -> Result<Node, Error> {
        Node::among(self.node_count, position)
    }

    pub(crate) fn nodes(&self, positions: &[usize]) -> Result<Vec<Node>, Error> {
        positions.iter().map(|&position| self.node(position)).collect()
    }

    /// Makes sure that `nodes` are this graph's own.
    pub(crate) fn check_nodes(&self, nodes: &[Node]) -> Result<(), Error> {
        nodes.iter().try_for_each(|node| self.node(node.index()).map(drop))
    }

    pub(crate) fn edge(&self, id: usize) -> Result<Edge, Error> {
        Edge::among(self.edge_count(), id)
    }
}
