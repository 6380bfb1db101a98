//! Which states of a graph of turns belong to which of the graph's own nodes.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::graph::arcs::Arcs;
use crate::graph::{Edge, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, tabulated};

/// What a state says of the route that has come to it, beside its last arc.
#[derive(Clone, Copy)]
pub(super) struct Past {
    /// The state of a route that starts by the same arc.
    pub(super) base: Node,
    /// The same state, had the route taken only local edges.
    pub(super) leaving: Node,
    /// A state at the junction before, which remembers the same edges.
    pub(super) before: Node,
    /// How many of the route's last edges it knows. That is 0 outside all banned sequences.
    pub(super) remembered: u32,
    /// How many of the route's last edges begin a banned sequence.
    pub(super) progress: u32,
}

/// States are numbered by junction. Each has first its start, and then its arrivals by edge id. The
/// variants of an arrival (see `widen`) come straight after it.
///
/// So steps between states compare as the steps that they stand for, and ties keep their order.
pub(crate) struct Junctions {
    /// Junction `v` has the states from `first[v]` up to `first[v + 1]`.
    first: Vec<u32>,
    by_state: Vec<Node>,
    /// The edge that each state comes by. That of a start means nothing.
    edges: Vec<Edge>,
    /// Each state's past. The list is empty where the graph has no banned sequences and no local
    /// edges.
    pasts: Vec<Past>,
    /// The states from this one on are at places inside edges.
    first_at_place: u32,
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
        Ok(Self { first, by_state: junctions, edges, pasts: Vec::new(), first_at_place: u32::MAX })
    }

    /// These junctions with a state for each of `bases`, which are the present states in order,
    /// some of them repeated.
    pub(super) fn widened(
        &self,
        bases: &[Node],
        pasts: Vec<Past>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let place = |&state: &u32| bases.partition_point(|base| base.0 < state) as u32;
        Ok(Self {
            first: mapped(&self.first, place, interrupt)?,
            by_state: mapped(bases, |&base| self.of(base), interrupt)?,
            edges: mapped(bases, |base| self.edges[base.index()], interrupt)?,
            pasts,
            first_at_place: u32::MAX,
        })
    }

    /// Whether the graph has banned sequences or local edges.
    #[inline]
    pub(crate) fn is_widened(&self) -> bool {
        !self.pasts.is_empty()
    }

    /// The edge that a state comes by. A start has none.
    pub(super) fn edge(&self, state: Node) -> Option<Edge> {
        (state != self.start(self.of(state))).then(|| self.edges[state.index()])
    }

    /// The state of a route that starts by the same arc. It has every turn that `state` has.
    #[inline]
    pub(crate) fn base(&self, state: Node) -> Node {
        self.pasts.get(state.index()).map_or(state, |past| past.base)
    }

    /// A base state and its variants.
    pub(crate) fn variants(&self, base: Node) -> impl Iterator<Item = Node> {
        (base.0..).map(Node).take_while(move |&state| self.base(state) == base)
    }

    /// The same state, but free to leave the local edges that it has come into.
    #[inline]
    pub(crate) fn leaving(&self, state: Node) -> Node {
        self.pasts.get(state.index()).map_or(state, |past| past.leaving)
    }

    /// How many of the last edges of a route in this state begin a banned sequence.
    #[inline]
    pub(crate) fn progress(&self, state: Node) -> usize {
        self.pasts.get(state.index()).map_or(0, |past| past.progress as usize)
    }

    /// Inside a banned sequence: the state, and then states of the arcs that every route has taken
    /// before it, the latest first. Of the last of them, only the junction counts.
    #[inline]
    pub(crate) fn history(&self, state: Node) -> Option<impl Iterator<Item = Node>> {
        let count = self.pasts.get(state.index()).filter(|past| past.remembered > 0)?.remembered;
        let before = |state: &Node| Some(self.pasts.get(state.index())?.before);
        Some(std::iter::successors(Some(state), before).take(1 + count as usize))
    }

    pub(in crate::graph) fn try_clone(&self, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        Ok(Self {
            first: mapped(&self.first, |&first| first, interrupt)?,
            by_state: mapped(&self.by_state, |&junction| junction, interrupt)?,
            edges: mapped(&self.edges, |&edge| edge, interrupt)?,
            pasts: mapped(&self.pasts, |&past| past, interrupt)?,
            first_at_place: self.state_count() as u32,
        })
    }

    /// Adds a place to a copy. It has a start, and then a state for each of `arrivals`: the piece
    /// that it comes by, and the state at that edge's end which it leads to. Variants come together.
    pub(in crate::graph) fn push(
        &mut self,
        arrivals: impl Iterator<Item = (Edge, Node)>,
    ) -> Result<(), Stop> {
        let junction = Node(self.first.len() as u32 - 1);
        for (edge, end) in std::iter::once((Edge(0), Node::NONE)).chain(arrivals) {
            if self.is_widened() {
                let state = self.by_state.len() as u32;
                let like = |other: Node| Node(state - (end.0 - other.0));
                let (base, leaving) = (like(self.base(end)), like(self.leaving(end)));
                let (before, progress) = (Node::NONE, self.progress(end) as u32);
                self.pasts.try_push(Past { base, leaving, before, remembered: 0, progress })?;
            }
            self.by_state.try_push(junction)?;
            self.edges.try_push(edge)?;
        }
        self.first.try_push(self.by_state.len() as u32)
    }

    /// Whether a route in this state is part of the way along an edge.
    #[inline]
    pub(crate) fn is_at_place(&self, state: Node) -> bool {
        state.0 >= self.first_at_place
    }

    /// Keeps only the first `count` junctions.
    pub(in crate::graph) fn truncate(&mut self, count: usize) {
        self.first.truncate(count + 1);
        self.by_state.truncate(self.first[count] as usize);
        self.edges.truncate(self.first[count] as usize);
        self.pasts.truncate(self.first[count] as usize);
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

    /// The base state of coming to `junction` by `edge`, which must lead there.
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
}
