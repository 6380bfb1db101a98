//! Turn rules, and the *graph of turns* that searches see in place of a graph that has them.
//!
//! Its nodes are *states*: a route has just come to a node, its *junction*, by some arc, or starts
//! there. Its arcs are the legal turns. Each bears the id of the edge that it turns into, and weighs
//! that edge's weight plus the turn's cost. So whatever goes by edge id needs no translation.
//!
//! Banned sequences and local edges give some arcs several states, which `widen` adds.

mod added;
mod build;
mod junctions;
mod rules;
mod sequences;
mod widen;

use std::sync::Arc;

pub(crate) use added::AddedRules;
use fixedbitset::FixedBitSet;
pub(crate) use junctions::Junctions;
pub(crate) use rules::{TurnRule, TurnRules};

use super::metric::Terminals;
use super::weights::BitSpan;
use super::{Cost, Edge, Measure, Metric, Node, Number, Precision, Step, Topology, Weights};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::tabulated;

/// A graph's turn rules and its graph of turns. All the graphs that differ only in weights or
/// terminals share them.
pub(crate) struct Turns {
    pub(crate) rules: Arc<TurnRules>,
    /// The graph of turns.
    pub(crate) topology: Arc<Topology>,
    /// For each forward arc and each backward arc, this says which of the rules' costs the turn
    /// has.
    kinds: [Vec<u32>; 2],
    span: BitSpan,
    has_floats: bool,
}

impl Turns {
    pub(super) fn new(
        roads: &Topology,
        rules: Arc<TurnRules>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let (span, has_floats) = rules.measure(interrupt)?;
        let (topology, kinds) = build::graph_of_turns(roads, &rules, interrupt)?;
        Ok(Self { rules, topology: Arc::new(topology), kinds, span, has_floats })
    }

    pub(crate) fn junctions(&self) -> &Arc<Junctions> {
        self.topology.junctions.as_ref().expect("a graph of turns has junctions")
    }

    /// The cost of the turn by which a route in some state takes `step`, an arc of the graph, and its
    /// state after that. A route that has taken no step has no state.
    pub(crate) fn follow(&self, state: Option<Node>, step: Step) -> (Number, Node) {
        let (junctions, arcs) = (self.junctions(), &self.topology.forward);
        let base = junctions.arrival(step.head(), step.edge());
        let Some(from) = state else { return (Number::Integer(0), base) };
        let arc = arcs.find(from, |(state, _)| state < base);
        if arc < arcs.of(from).end && junctions.base(arcs.incidences[arc].0) == base {
            (self.rules.cost(self.kinds[0][arc]), arcs.incidences[arc].0)
        } else {
            (Number::CLOSED, base)
        }
    }

    /// The cost of a turn that has no rule. Each edge comes with its end away from the turn.
    pub(super) fn usual_cost(&self, from: (Node, Edge), to: (Node, Edge)) -> Number {
        self.rules.cost(self.rules.usual_kind(from, to))
    }

    /// The same rules, for a graph of turns that is split at places. Only its metric has the costs.
    pub(super) fn on_split(&self, topology: &Arc<Topology>) -> Self {
        let (rules, topology) = (Arc::clone(&self.rules), Arc::clone(topology));
        Self { rules, topology, kinds: Default::default(), ..*self }
    }

    /// The measure of an edge's weight plus a turn's cost.
    pub(super) fn measure(&self, weights: BitSpan, precision: Precision) -> Result<Measure, Error> {
        if weights.has_negative {
            return Err(Error::InvalidInput(
                "a graph with turn rules cannot have negative weights. Make every weight 0 or more, \
                 or drop the rules with `without_turns`."
                    .into(),
            ));
        }
        let becomes_float = self.has_floats && precision == Precision::Integer;
        let precision = if becomes_float { Precision::Double } else { precision };
        Ok(weights.plus(self.span).measure(precision))
    }

    pub(super) fn metric<C: Cost>(
        &self,
        (weights, edge_count): (&Weights, usize),
        Measure { scale, .. }: Measure,
        terminals: &Terminals,
        interrupt: &mut Interrupt,
    ) -> Result<Metric<C>, Stop> {
        let exact = |number| scale.cost(number).unwrap_or(C::INFINITE);
        let of_edge = |edge| exact(weights.get(Edge(edge as u32)));
        let edges = tabulated(edge_count, edge_count, of_edge, interrupt)?;
        let count = self.rules.kind_count();
        let turns = tabulated(count, count, |kind| exact(self.rules.cost(kind as u32)), interrupt)?;
        let weight = |is_backward: bool, arc: usize, edge: Edge| {
            let kind = self.kinds[usize::from(is_backward)][arc];
            edges[edge.index()].saturating_add(turns[kind as usize])
        };
        let terminals = Some(Arc::new(self.impassable(terminals)));
        Metric::weighed_by(&self.topology, weight, scale, terminals, interrupt)
    }

    /// The states at terminals, and those where routes start. Searches from the targets then spend
    /// no time on the latter, which no turn leads to.
    fn impassable(&self, terminals: &Terminals) -> FixedBitSet {
        let junctions = self.junctions();
        let mut states = FixedBitSet::with_capacity(junctions.state_count());
        states.extend(junctions.all().map(|junction| junctions.start(junction).index()));
        junctions.include(terminals.iter().flat_map(|terminals| terminals.ones()), &mut states);
        states
    }
}
