//! The arcs that take the place of a cut edge's own, and under turn rules the states at the cuts.
//!
//! On a graph of turns, the state of coming to the far end by the edge stays as it is, with all its
//! turns. The turns *into* the edge lead instead to a like state at the first cut, and so on along
//! the edge. An edge can have several states for one direction, and each gets such a chain.

use super::pieces::{Piece, Pieces};
use crate::graph::{AnyGraph, Cost, Edge, Metric, Node, Number};
use crate::interrupt::Stop;
use crate::memory::TryPush;

#[derive(Clone, Copy)]
pub(super) struct NewArc<C> {
    pub(super) tail: Node,
    pub(super) head: Node,
    pub(super) edge: Edge,
    pub(super) weight: C,
}

/// A piece in the direction of travel.
#[derive(Clone, Copy)]
struct Hop<C> {
    /// The place or the node that it leads to.
    to: Node,
    id: Edge,
    weight: C,
}

/// One direction of an open edge that is cut.
struct Passage<C> {
    edge: Edge,
    tail: Node,
    head: Node,
    hops: Vec<Hop<C>>,
    /// The arcs of the whole edge. The first is that of a route which starts at the tail.
    entries: Vec<NewArc<C>>,
}

/// A state at a place: the place, the piece that it comes by, whether that is taken from its far
/// end, and the state at the edge's end that it leads to. States are numbered in this order.
type Arrival = (Node, Edge, bool, Node);

pub(super) struct Rewiring<C> {
    /// The weight of each piece.
    pub(super) weights: Vec<Number>,
    pub(super) arcs: Vec<NewArc<C>>,
    /// The states at places, in order. Each place has its own after its start.
    pub(super) arrivals: Vec<Arrival>,
    pub(super) keeps_distances: bool,
}

impl<C: Cost> Rewiring<C> {
    pub(super) fn new(
        graph: &AnyGraph,
        metric: &Metric<C>,
        pieces: &Pieces,
        may_turn: bool,
    ) -> Result<Self, Stop> {
        let part = |piece: &Piece| piece.part(&graph.weights, Some(metric.scale));
        let weights = pieces.all.iter().map(part).collect();
        let mut all = Self { weights, arcs: vec![], arrivals: vec![], keeps_distances: true };
        let passages = all.passages(graph, metric, pieces)?;
        if metric.has_turns() {
            all.chain_states(graph, metric, pieces, &passages, may_turn)?;
        } else {
            all.chain_nodes(&passages)?;
        }
        if !(may_turn && metric.has_turns()) {
            all.drop_long_ways_round(graph, pieces);
        }
        // A graph of turns has one arc at most between two states. Only a loop can give it two.
        if metric.has_turns() {
            all.arcs.sort_unstable_by_key(|arc| (arc.tail, arc.head, arc.weight, arc.edge));
            all.arcs.dedup_by_key(|arc| (arc.tail, arc.head));
        }
        Ok(all)
    }

    fn passages(
        &mut self,
        graph: &AnyGraph,
        metric: &Metric<C>,
        pieces: &Pieces,
    ) -> Result<Vec<Passage<C>>, Stop> {
        let (numbered, mut passages): (Vec<_>, _) = (pieces.numbered().collect(), Vec::new());
        for along in numbered.chunk_by(|a, b| a.1.edge == b.1.edge) {
            let edge = along[0].1.edge;
            let connection = graph.topology.connection(edge);
            if graph.weights.is_closed(edge) {
                continue;
            }
            self.keeps_distances &= !connection.is_two_way || connection.tail != connection.head;
            for is_back in [false, true].into_iter().take(1 + usize::from(connection.is_two_way)) {
                let hop = |&(id, piece): &(Edge, Piece)| {
                    let weight = metric.scale.cost(self.weights[id.index() - pieces.edge_count]);
                    let weight = weight.expect("a piece of an open edge is open");
                    Hop { to: piece.ends[usize::from(!is_back)], id, weight }
                };
                let (mut hops, mut ends): (Vec<_>, _) =
                    (along.iter().map(hop).collect(), [connection.tail, connection.head]);
                if is_back {
                    hops.reverse();
                    ends.reverse();
                }
                let mut entries = Vec::new();
                for tail in metric.states(ends[0]).map(Node) {
                    for arc in metric.forward.neighbours(tail).filter(|arc| arc.edge == edge) {
                        entries.try_push(NewArc {
                            tail,
                            head: arc.node,
                            edge,
                            weight: arc.weight,
                        })?;
                    }
                }
                passages.try_push(Passage { edge, tail: ends[0], head: ends[1], hops, entries })?;
            }
        }
        Ok(passages)
    }

    fn chain_nodes(&mut self, passages: &[Passage<C>]) -> Result<(), Stop> {
        let mut ways = rustc_hash::FxHashSet::default();
        for passage in passages {
            // A route can change between parallel edges at a place, and gain by their rounding.
            ways.try_reserve(1)?;
            self.keeps_distances &= ways.insert((passage.tail, passage.head));
            let mut tail = passage.tail;
            for &Hop { to: head, id: edge, weight } in &passage.hops {
                self.arcs.try_push(NewArc { tail, head, edge, weight })?;
                tail = head;
            }
        }
        Ok(())
    }

    fn chain_states(
        &mut self,
        graph: &AnyGraph,
        metric: &Metric<C>,
        pieces: &Pieces,
        passages: &[Passage<C>],
        may_turn: bool,
    ) -> Result<(), Stop> {
        let junctions = metric.junctions().expect("the graph has turns");
        let ends = |passage: &Passage<C>| junctions.variants(passage.entries[0].head);
        for passage in passages {
            for end in ends(passage) {
                for index in 0..passage.hops.len() - 1 {
                    self.arrivals.try_push(passage.arrival(index, end))?;
                }
            }
        }
        self.arrivals.sort_unstable();
        self.arrivals.dedup();
        let states = States {
            arrivals: &self.arrivals,
            first: metric.node_count(),
            first_place: pieces.node_count,
        };
        let arcs = &mut self.arcs;
        // The ways on from each place: a passage, and the index of its hop from there.
        let mut exits = Vec::new();
        for passage in passages {
            let whole = passage.hops.iter().map(|hop| hop.weight).fold(C::ZERO, C::add);
            for &NewArc { tail, head: end, weight, .. } in &passage.entries {
                arcs.try_push(states.arc(tail, passage, 0, end, weight - whole))?;
            }
            for index in 1..passage.hops.len() {
                for end in ends(passage) {
                    let tail = states.after(passage, index - 1, end);
                    arcs.try_push(states.arc(tail, passage, index, end, C::ZERO))?;
                }
                let (place, end) = (passage.hops[index - 1].to, passage.entries[0].head);
                arcs.try_push(states.arc(states.start(place), passage, index, end, C::ZERO))?;
                exits.try_push((place, passage, index))?;
            }
        }
        let Some(turns) = graph.turns.as_ref().filter(|_| may_turn) else { return Ok(()) };
        exits.sort_by_key(|&(place, ..)| place);
        for here in exits.chunk_by(|a, b| a.0 == b.0) {
            for (&(_, from, came), &(_, to, index)) in
                here.iter().flat_map(|from| here.iter().map(move |to| (from, to)))
            {
                let cost = turns.usual_cost((from.tail, from.edge), (to.head, to.edge));
                let Some(cost) = metric.scale.cost(cost).filter(|_| !std::ptr::eq(from, to)) else {
                    continue;
                };
                self.keeps_distances = false;
                let is_local = |edge| turns.rules.local.binary_search(&edge).is_ok();
                let is_arriving = |state| junctions.leaving(state) != state;
                for own in ends(from) {
                    // To turn here leaves any banned sequence, but not a last run of local edges.
                    let arrives = is_arriving(own) || is_local(to.edge) && !is_local(from.edge);
                    if let Some(end) = ends(to).find(|&end| is_arriving(end) == arrives) {
                        let tail = states.after(from, came - 1, own);
                        arcs.try_push(states.arc(tail, to, index, end, cost))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Drops the longer way between a two-way loop's node and its only place, as both would look
    /// like the same path.
    fn drop_long_ways_round(&mut self, graph: &AnyGraph, pieces: &Pieces) {
        let mut dropped = Vec::new();
        for ((id, piece), (next_id, next)) in pieces.numbered().zip(pieces.numbered().skip(1)) {
            let is_loop = piece.edge == next.edge && piece.ends[0] == next.ends[1];
            if is_loop && graph.topology.is_two_way(piece.edge) {
                dropped.push(if piece.share() <= next.share() { next_id } else { id });
            }
        }
        self.arcs.retain(|arc| dropped.binary_search(&arc.edge).is_err());
    }
}

impl<C> Passage<C> {
    fn arrival(&self, index: usize, end: Node) -> Arrival {
        let Hop { to, id, .. } = self.hops[index];
        (to, id, id > self.hops[index + 1].id, end)
    }
}

/// Numbers the places' states on from those of the graph of turns.
struct States<'a> {
    arrivals: &'a [Arrival],
    first: usize,
    first_place: usize,
}

impl States<'_> {
    /// Takes a place, and the number of arrivals and of its own starts before one of its states.
    fn state(&self, place: Node, before: usize) -> Node {
        Node((self.first + place.index() - self.first_place + before) as u32)
    }

    fn start(&self, place: Node) -> Node {
        self.state(place, self.arrivals.partition_point(|arrival| arrival.0 < place))
    }

    /// The state after one of the hops of a passage that leads to the state `end`.
    fn after<C>(&self, passage: &Passage<C>, index: usize, end: Node) -> Node {
        if index + 1 == passage.hops.len() {
            return end;
        }
        let arrival = passage.arrival(index, end);
        self.state(arrival.0, 1 + self.arrivals.partition_point(|&other| other < arrival))
    }

    /// The turn from the state `tail` into that hop, at this `cost`.
    fn arc<C: Cost>(
        &self,
        tail: Node,
        passage: &Passage<C>,
        index: usize,
        end: Node,
        cost: C,
    ) -> NewArc<C> {
        let Hop { id: edge, weight, .. } = passage.hops[index];
        NewArc { tail, head: self.after(passage, index, end), edge, weight: weight + cost }
    }
}
