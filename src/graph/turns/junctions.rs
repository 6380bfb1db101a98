//! Which states of a graph of turns belong to which of the graph's own nodes.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::graph::arcs::Arcs;
use crate::graph::{Edge, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, tabulated};

/// States are numbered by junction. Each has first its start, and then its arrivals by edge id.
///
/// So steps between states compare as the steps that they stand for, and ties keep their order.
pub(crate) struct Junctions {
    /// Junction `v` has the states from `first[v]` up to `first[v + 1]`.
    first: Vec<u32>,
    by_state: Vec<Node>,
    /// By state: the edge that it comes by. That of a start means nothing.
    edges: Vec<Edge>,
}

impl Junctions {
    /// `entering` has each node's arcs in the order of edge ids.
    pub(super) fn new(entering: &Arcs, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let count = entering.node_count();
        let state_count = count + entering.incidences.len();
        let start = |node| (entering.of(Node(node as u32)).start + node) as u32;
        let mut first = tabulated(count, count + 1, start, interrupt)?;
        first.push(state_count as u32);
        let (mut junctions, mut edges) = (Vec::new(), Vec::new());
        junctions.try_reserve_exact(state_count)?;
        edges.try_reserve_exact(state_count)?;
        for junction in (0..count as u32).map(Node) {
            let arrivals = &entering.incidences[entering.of(junction)];
            interrupt.tick(1 + arrivals.len())?;
            junctions.extend(std::iter::repeat_n(junction, 1 + arrivals.len()));
            edges.push(Edge(0));
            edges.extend(arrivals.iter().map(|&(_, edge)| edge));
        }
        Ok(Self { first, by_state: junctions, edges })
    }

    pub(in crate::graph) fn try_clone(&self, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        Ok(Self {
            first: mapped(&self.first, |&first| first, interrupt)?,
            by_state: mapped(&self.by_state, |&junction| junction, interrupt)?,
            edges: mapped(&self.edges, |&edge| edge, interrupt)?,
        })
    }

    /// Adds a junction, which has a start and a state for each of these edges, in order.
    pub(in crate::graph) fn push(&mut self, edges: impl Iterator<Item = Edge>) -> Result<(), Stop> {
        let junction = Node(self.first.len() as u32 - 1);
        for edge in std::iter::once(Edge(0)).chain(edges) {
            self.by_state.try_push(junction)?;
            self.edges.try_push(edge)?;
        }
        self.first.try_push(self.by_state.len() as u32)
    }

    /// Keeps so many junctions.
    pub(in crate::graph) fn truncate(&mut self, count: usize) {
        self.first.truncate(count + 1);
        self.by_state.truncate(self.first[count] as usize);
        self.edges.truncate(self.first[count] as usize);
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.first.len() as u32 - 1).map(Node)
    }

    pub(crate) fn state_count(&self) -> usize {
        self.by_state.len()
    }

    /// A state's junction. `Node::NONE` stays itself.
    #[inline]
    pub(crate) fn of(&self, state: Node) -> Node {
        self.by_state.get(state.index()).copied().unwrap_or(Node::NONE)
    }

    /// The graph's own step that a turn stands for.
    #[inline]
    pub(crate) fn step(&self, turn: Step) -> Step {
        Step::new(self.of(turn.head()), turn.edge())
    }

    #[inline]
    pub(crate) fn start(&self, junction: Node) -> Node {
        Node(self.first[junction.index()])
    }

    #[inline]
    pub(crate) fn states(&self, junction: Node) -> Range<u32> {
        self.first[junction.index()]..self.first[junction.index() + 1]
    }

    /// The state of coming to `junction` by `edge`, which must lead there.
    #[inline]
    pub(crate) fn arrival(&self, junction: Node, edge: Edge) -> Node {
        let Range { start, end } = self.states(junction);
        let arrivals = &self.edges[start as usize + 1..end as usize];
        let index = arrivals.partition_point(|&other| other < edge);
        debug_assert_eq!(arrivals[index], edge);
        Node(start + 1 + index as u32)
    }

    /// Adds all the states of some junctions to a set that has room for every state.
    pub(crate) fn include(&self, junctions: impl Iterator<Item = usize>, states: &mut FixedBitSet) {
        for junction in junctions {
            states.insert_range(self.first[junction] as usize..self.first[junction + 1] as usize);
        }
    }

    /// These states, given the order of those of `before` the graph grew. The new come last.
    pub(crate) fn in_order_of(&self, before: &Self, order: &[u32]) -> Result<Vec<u32>, Stop> {
        let mut states = Vec::new();
        states.try_reserve_exact(self.state_count())?;
        states.extend(order.iter().map(|&state| {
            let junction = before.of(Node(state));
            state - before.start(junction).0 + self.start(junction).0
        }));
        for junction in self.all() {
            let is_old = junction.index() + 1 < before.first.len();
            let old_count = if is_old { before.states(junction).len() } else { 0 };
            states.extend(self.states(junction).skip(old_count));
        }
        Ok(states)
    }
}
