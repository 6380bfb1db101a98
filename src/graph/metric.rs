//! One set of weights on a topology, as algorithms see it: non-negative integers of one type.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fixedbitset::FixedBitSet;

use super::arcs::Arcs;
use super::pools::NodeMapPool;
use super::weights::with_numbers;
use super::{
    Adjacency, Connection, Cost, Distances, Edge, Junctions, Link, Measure, Node, NodeMap, Number,
    Scale, Topology, TwoWay, Weights, johnson,
};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{mapped, pieces, prefetch};

/// This many changed edges are patched together, so that their reads of memory overlap.
const PATCHED_TOGETHER: usize = 64;

const UNKNOWN: u32 = u32::MAX;

/// Nodes that may start or end a path, and are never passed through. `None` if there are none.
pub(super) type Terminals = Option<Arc<FixedBitSet>>;

pub(crate) struct Metric<C> {
    topology: Arc<Topology>,
    /// The arcs that leave each node, sorted by (head, edge id). Self-loops are among them.
    pub(crate) forward: Adjacency<C>,
    /// The arcs that enter each node. They are absent when every edge is two-way, as `forward` then
    /// serves.
    backward: Option<Adjacency<C>>,
    pub(crate) scale: Scale,
    /// Each node's potential. The list is empty when no weight is negative.
    johnson_potentials: Vec<C>,
    pub(crate) terminals: Terminals,
    /// No arc weighs less than this.
    pub(crate) lightest: C,
    /// No open arc weighs more than this.
    pub(crate) heaviest: C,
    /// This is `UNKNOWN` until `light_bit` is first called, as few queries on a small graph need
    /// it.
    light_bit: AtomicU32,
    spare_distances: Arc<NodeMapPool<C>>,
}

impl<C: Cost> Metric<C> {
    pub(super) fn new(
        topology: &Arc<Topology>,
        weights: &Weights,
        measure: Measure,
        terminals: Terminals,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        // Until they are shifted, this bias keeps negative weights apart from the infinite one.
        let bias = if measure.has_negative { C::ONE << measure.weight_bits } else { C::ZERO };
        let cost =
            |weight| measure.scale.cost(weight).map_or(C::INFINITE, |c| bias.wrapping_add(c));
        let pools = topology.pools.of();
        let mut weigh = |arcs: &Arc<Arcs>| {
            let load = |edge| weights.prefetch(edge);
            // Only the usual types of cost are worth a loop for each form of the weights.
            if const { C::BITS > u128::BITS } {
                let weight = |_, edge| cost(weights.get(edge));
                return Adjacency::new(arcs, &pools.links, (load, weight), interrupt);
            }
            with_numbers!(weights, number => {
                let weight = |_, edge: Edge| cost(number(edge.index()));
                Adjacency::new(arcs, &pools.links, (load, weight), interrupt)
            })
        };
        let mut forward = weigh(&topology.forward)?;
        let mut backward = topology.backward.as_ref().map(weigh).transpose()?;
        let mut potentials = Vec::new();
        if measure.has_negative {
            potentials = johnson::potentials(&forward, bias, interrupt)?;
            johnson::shift(&mut forward, true, (&potentials, bias), interrupt)?;
            if let Some(backward) = &mut backward {
                johnson::shift(backward, false, (&potentials, bias), interrupt)?;
            }
        }
        let metric = Self::of(topology, forward, backward, measure.scale, terminals, interrupt)?;
        Ok(Self { johnson_potentials: potentials, ..metric })
    }

    /// A small graph of one-way edges whose `costs` are in `scale`, and not negative.
    pub(crate) fn of_arcs(
        node_count: usize,
        ends: Vec<(Node, Node)>,
        costs: &[C],
        scale: Scale,
        terminals: Terminals,
    ) -> Result<Self, Stop> {
        let never = &mut Interrupt::never();
        let topology = Topology::new(node_count, ends, TwoWay::All(false), never);
        let topology = Arc::new(topology.map_err(|_| Stop::OutOfMemory)?);
        Self::weighed_by(&topology, |_, _, edge| costs[edge.index()], scale, terminals, never)
    }

    /// `weight` takes whether an arc is among the backward ones, its index there, and its edge.
    pub(super) fn weighed_by(
        topology: &Arc<Topology>,
        weight: impl Fn(bool, usize, Edge) -> C,
        scale: Scale,
        terminals: Terminals,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let pool = &topology.pools.of().links;
        let mut weigh = |arcs, is_backward| {
            Adjacency::new(
                arcs,
                pool,
                (drop, |arc, edge| weight(is_backward, arc, edge)),
                interrupt,
            )
        };
        let forward = weigh(&topology.forward, false)?;
        let backward = topology.backward.as_ref().map(|arcs| weigh(arcs, true)).transpose()?;
        Self::of(topology, forward, backward, scale, terminals, interrupt)
    }

    fn of(
        topology: &Arc<Topology>,
        forward: Adjacency<C>,
        backward: Option<Adjacency<C>>,
        scale: Scale,
        terminals: Terminals,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let (lightest, heaviest) = extreme_weights(&forward, interrupt)?;
        Ok(Self {
            topology: Arc::clone(topology),
            lightest,
            heaviest,
            light_bit: UNKNOWN.into(),
            forward,
            backward,
            scale,
            johnson_potentials: Vec::new(),
            terminals,
            spare_distances: Arc::clone(&topology.pools.of().distances),
        })
    }

    /// This metric on a split of its graph, which has these links. Only the `added` weights are new.
    pub(super) fn with_links(
        &self,
        topology: &Arc<Topology>,
        forward: Vec<Link<C>>,
        backward: Option<Vec<Link<C>>>,
        added: impl Iterator<Item = C>,
    ) -> Self {
        let (lightest, heaviest) = added.fold((self.lightest, self.heaviest), widened);
        let backward = topology.backward.as_ref().zip(backward);
        Self {
            topology: Arc::clone(topology),
            forward: Adjacency::borrowing(&topology.forward, forward),
            backward: backward.map(|(arcs, links)| Adjacency::borrowing(arcs, links)),
            scale: self.scale,
            johnson_potentials: Vec::new(),
            terminals: self.terminals.clone(),
            lightest,
            heaviest,
            light_bit: self.light_bit().into(),
            spare_distances: Arc::clone(&self.spare_distances),
        }
    }

    /// The forward links, and any backward ones.
    pub(super) fn into_links(self) -> Vec<Vec<Link<C>>> {
        let sides = std::iter::once(self.forward).chain(self.backward);
        sides.map(|mut side| std::mem::take(&mut side.links)).collect()
    }

    /// Whether weights of this measure are stored as this metric's own are.
    pub(super) fn can_be_patched(&self, measure: Measure) -> bool {
        self.scale == measure.scale && self.johnson_potentials.is_empty() && !measure.has_negative
    }

    /// A copy in which the edges of `changes` have their values in `weights`.
    pub(super) fn patched(
        &self,
        weights: &Weights,
        changes: &[(Edge, Number)],
        terminals: Terminals,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let topology = &self.topology;
        let mut forward = self.forward.copied(interrupt)?;
        let mut backward = self.backward.as_ref().map(|arcs| arcs.copied(interrupt)).transpose()?;
        let (mut extremes, mut arcs) = ((self.lightest, self.heaviest), Vec::new());
        arcs.try_reserve_exact(2 * PATCHED_TOGETHER)?;
        // Edges are often listed by node, so in this order the patch goes once through each array.
        let mut edges = mapped(changes, |&(edge, _)| edge, interrupt)?;
        for piece in pieces(edges.len()) {
            interrupt.tick(16 * piece.len())?;
            edges[piece].sort_unstable();
        }
        for group in edges.chunks(PATCHED_TOGETHER) {
            interrupt.tick(16 * group.len())?;
            for &edge in group {
                prefetch(&topology.ends, edge.index());
                weights.prefetch(edge);
            }
            arcs.clear();
            for &edge in group {
                let Connection { tail, head, is_two_way } = topology.connection(edge);
                if tail != Node::NONE && head != Node::NONE {
                    let weight = self.scale.cost(weights.get(edge)).unwrap_or(C::INFINITE);
                    extremes = widened(extremes, weight);
                    arcs.push((tail, head, edge, weight));
                    arcs.extend(is_two_way.then_some((head, tail, edge, weight)));
                }
            }
            let leaving = arcs.iter().map(|&(tail, head, edge, new)| (tail, (head, edge), new));
            forward.reweigh(leaving, |incidence| incidence);
            if let Some(backward) = &mut backward {
                let entering =
                    arcs.iter().map(|&(tail, head, edge, new)| (head, (tail, edge), new));
                backward.reweigh(entering, |(_, edge)| edge);
            }
        }
        Ok(Self {
            topology: Arc::clone(topology),
            lightest: extremes.0,
            heaviest: extremes.1,
            light_bit: UNKNOWN.into(),
            forward,
            backward,
            scale: self.scale,
            johnson_potentials: Vec::new(),
            terminals,
            spare_distances: Arc::clone(&self.spare_distances),
        })
    }

    pub(crate) fn node_count(&self) -> usize {
        self.forward.node_count()
    }

    /// The number of nodes and arcs that a search scans to reach everything.
    pub(crate) fn size(&self) -> usize {
        self.node_count() + self.forward.links.len()
    }

    /// The weight of every open arc, if that is known to be the same for all, and above zero.
    pub(crate) fn uniform_weight(&self) -> Option<C> {
        let is_uniform = self.lightest == self.heaviest && self.johnson_potentials.is_empty();
        (is_uniform && self.lightest > C::ZERO).then_some(self.lightest)
    }

    /// About the highest bit of the weight below which a node has two arcs. It affects speed only.
    pub(crate) fn light_bit(&self) -> u32 {
        if self.light_bit.load(Relaxed) == UNKNOWN {
            self.light_bit.store(light_bit(&self.forward), Relaxed);
        }
        self.light_bit.load(Relaxed)
    }

    /// The arcs that enter each node.
    #[inline]
    pub(crate) fn backward(&self) -> &Adjacency<C> {
        self.backward.as_ref().unwrap_or(&self.forward)
    }

    #[inline]
    pub(crate) fn is_terminal(&self, node: Node) -> bool {
        self.terminals.as_ref().is_some_and(|terminals| terminals.contains(node.index()))
    }

    /// The junctions, which only a graph of turns has.
    #[inline]
    pub(crate) fn junctions(&self) -> Option<&Arc<Junctions>> {
        self.topology.junctions.as_ref()
    }

    #[inline]
    pub(crate) fn has_turns(&self) -> bool {
        self.junctions().is_some()
    }

    /// Whether the graph has banned sequences or local edges.
    pub(crate) fn is_widened(&self) -> bool {
        self.junctions().is_some_and(|junctions| junctions.is_widened())
    }

    /// The graph's own node that `node` stands for.
    #[inline]
    pub(crate) fn junction(&self, node: Node) -> Node {
        self.junctions().map_or(node, |junctions| junctions.of(node))
    }

    /// The nodes here that stand for one of the graph's own. A path starts at the first.
    pub(crate) fn states(&self, node: Node) -> Range<u32> {
        self.junctions().map_or(node.0..node.0 + 1, |junctions| junctions.states(node))
    }

    /// On a graph of turns, the weight of the arc between two states. Infinite if there is none.
    #[inline]
    pub(crate) fn turn_weight(&self, from: Node, to: Node) -> C {
        let links = &self.forward.links[self.forward.arcs(from)];
        let arc = links.binary_search_by_key(&to, |link| link.node);
        arc.map_or(C::INFINITE, |arc| links[arc].weight)
    }

    /// The state that a turn from `from` into the arc of `state` leads to, and the turn's weight.
    /// That is infinite if there is no such turn.
    #[inline]
    pub(crate) fn turn_like(&self, from: Node, state: Node) -> (Node, C) {
        let (links, base) = (&self.forward.links[self.forward.arcs(from)], self.base(state));
        match links.get(links.partition_point(|link| { link.node } < base)) {
            Some(link) if self.base(link.node) == base => (link.node, link.weight),
            _ => (state, C::INFINITE),
        }
    }

    /// As `Junctions::base`. Without turns, every node is its own.
    #[inline]
    pub(crate) fn base(&self, state: Node) -> Node {
        self.junctions().map_or(state, |junctions| junctions.base(state))
    }

    /// As `Junctions::progress`.
    #[inline]
    pub(crate) fn progress(&self, state: Node) -> usize {
        self.junctions().map_or(0, |junctions| junctions.progress(state))
    }

    /// The start at the tail of the edge that a state comes by, and that edge's own weight.
    #[inline]
    pub(crate) fn departure(&self, state: Node) -> (Node, C) {
        let state = self.base(state);
        let Link { weight, node } = self.backward().links[self.backward().arcs(state).start];
        (node, weight)
    }

    pub(crate) fn is_undirected(&self) -> bool {
        self.backward.is_none()
    }

    /// An arc's weight here is its true weight plus this at its head, less this at its tail.
    pub(crate) fn johnson_potential(&self, node: Node) -> C {
        self.johnson_potentials.get(node.index()).copied().unwrap_or(C::ZERO)
    }

    pub(crate) fn distances(&self) -> Result<Distances<C>, Stop> {
        NodeMap::new(&self.spare_distances, self.node_count()).map(Distances)
    }

    /// Scratch space of any cost type, which need not be this metric's.
    pub(crate) fn node_map<T: Cost>(&self) -> Result<NodeMap<T>, Stop> {
        NodeMap::new(&self.topology.pools.of().distances, self.node_count())
    }

    pub(crate) fn indices(&self) -> Result<NodeMap<u32>, Stop> {
        NodeMap::new(&self.topology.pools.indices, self.node_count())
    }
}

/// The least and the greatest weight of an open arc.
fn extreme_weights<C: Cost>(
    arcs: &Adjacency<C>,
    interrupt: &mut Interrupt,
) -> Result<(C, C), Stop> {
    let mut extremes = (C::INFINITE, C::ZERO);
    for piece in pieces(arcs.links.len()) {
        interrupt.tick(piece.len())?;
        extremes = arcs.links[piece].iter().map(|link| link.weight).fold(extremes, widened);
    }
    Ok(extremes)
}

#[inline]
fn widened<C: Cost>((lightest, heaviest): (C, C), weight: C) -> (C, C) {
    (lightest.min(weight), if weight == C::INFINITE { heaviest } else { heaviest.max(weight) })
}

/// The value of `Metric::light_bit`, estimated from a sample of the positive weights.
fn light_bit<C: Cost>(arcs: &Adjacency<C>) -> u32 {
    const SAMPLES: usize = 1024;
    let stride = (arcs.links.len() / SAMPLES) | 1;
    let weights = arcs.links.iter().step_by(stride).map(|link| link.weight);
    let weights = weights.filter(|&weight| weight > C::ZERO && weight != C::INFINITE);
    let mut sample: Vec<u32> =
        weights.map(|weight| (weight + (weight >> 2)).bit_length() - 1).collect();
    if sample.is_empty() {
        return 0;
    }
    // Searches come to nodes by arcs, so hubs count by their share of those.
    let degrees = arcs.links.iter().step_by(stride).map(|link| arcs.degree(link.node));
    let degree = degrees.sum::<usize>().div_ceil(arcs.links.len().div_ceil(stride));
    let rank = 2 * sample.len() / degree.max(3);
    sample.sort_unstable();
    sample[rank]
}
