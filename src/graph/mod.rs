//! Graphs, with their weights as exact integers. Floats and negative weights end here.
//!
//! A graph is a `Topology`, which its updates share, and a `Metric`: one set of weights on it.

mod adjacency;
mod arcs;
mod changed_weights;
#[cfg(feature = "python")]
mod connected;
mod cost;
mod directed;
mod ids;
mod johnson;
mod metric;
mod node_map;
mod pools;
mod remeasured;
mod scale;
mod split;
#[cfg(test)]
mod tests;
mod topology;
mod turns;
mod update;
mod weights;
mod wide;

use std::any::Any;
use std::sync::Arc;

pub(crate) use adjacency::{Adjacency, Link, Neighbour};
pub(crate) use cost::{Cost, with_cost_type};
use fixedbitset::FixedBitSet;
pub(crate) use ids::{Edge, Node, Step};
pub(crate) use metric::Metric;
use metric::Terminals;
pub(crate) use node_map::{Distances, NodeMap};
pub(crate) use scale::{Number, Precision, Scale, largest_allowed};
use split::Spares;
pub(crate) use split::{Named, Pieces, Place, Placed, Split};
pub(crate) use topology::{Connection, Topology, TwoWay};
pub(crate) use turns::{AddedRules, Junctions, TurnRule, TurnRules, Turns};
pub(crate) use update::Update;
pub(crate) use weights::{Measure, Weights};
pub(crate) use wide::{U256, U2176};

use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};

/// A graph as it is given.
#[derive(Clone, Debug)]
pub(crate) struct EdgeList {
    pub(crate) node_count: usize,
    /// Each edge's tail and head. Only a closed edge may have `Node::NONE` for an end.
    pub(crate) ends: Vec<(Node, Node)>,
    pub(crate) weights: Weights,
    pub(crate) two_way: TwoWay,
    /// Nodes that may start or end a path, and are never passed through.
    pub(crate) terminals: Vec<Node>,
}

/// A graph whose cost type is chosen at run time. Both the Rust and the Python graph wrap one.
#[derive(Clone)]
pub(crate) struct AnyGraph {
    pub(crate) topology: Arc<Topology>,
    pub(crate) weights: Arc<Weights>,
    pub(crate) terminals: Terminals,
    /// The turn rules. With them, the metric and the index are those of the graph of turns.
    pub(crate) turns: Option<Arc<Turns>>,
    pub(crate) measure: Measure,
    /// A `Metric` of the cost type that `cost_bits` selects, or the negative cycle that forbids one.
    metric: Result<Arc<dyn Any + Send + Sync>, Error>,
    pub(crate) index: Option<Arc<dyn AnyIndex>>,
    spares: Arc<Spares>,
}

/// What `crate::index` adds to a graph. This layer knows only that it follows the graph's updates.
pub(crate) trait AnyIndex: Any + Send + Sync {
    /// The index of an update of its graph. `None` if new edges leave none that would pay.
    fn updated(
        &self,
        graph: &AnyGraph,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Arc<dyn AnyIndex>>, Stop>;
}

impl AnyGraph {
    pub(crate) fn new(list: EdgeList, interrupt: &mut Interrupt) -> Result<Self, Error> {
        let EdgeList { node_count, ends, weights, two_way, terminals } = list;
        weights.check_count(ends.len())?;
        let topology = Topology::new(node_count, ends, two_way, interrupt)?;
        let terminals = terminal_set(&topology, &terminals)?;
        Self::weighed(Arc::new(topology), Arc::new(weights), terminals, None, None, interrupt)
    }

    /// This graph with exactly these turn rules, or with none. It keeps an index.
    pub(crate) fn with_rules(
        &self,
        rules: Option<TurnRules>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let Self { topology, weights, terminals, .. } = self.clone();
        let turns = rules.map(|rules| Turns::new(&topology, Arc::new(rules), interrupt));
        let turns = turns.transpose()?.map(Arc::new);
        let graph = Self::weighed(topology, weights, terminals, turns, None, interrupt)?;
        Ok(graph.inheriting(self.index.as_deref(), interrupt)?)
    }

    /// Refuses turn rules for a query that has no meaning or no method with them. `what` names that
    /// query.
    pub(crate) fn refuse_turns(&self, what: &str) -> Result<(), Error> {
        if self.turns.is_none() {
            return Ok(());
        }
        Err(Error::InvalidInput(format!(
            "{what} cannot follow turn rules, and this graph has some. To ignore them, use \
             `without_turns`."
        )))
    }

    /// What searches go through: the graph of turns, if there is one.
    pub(crate) fn searched(&self) -> &Arc<Topology> {
        self.turns.as_ref().map_or(&self.topology, |turns| &turns.topology)
    }

    /// Builds a graph's metric. `earlier` is a graph on the same topology, with the few weights in
    /// which it differs.
    fn weighed(
        topology: Arc<Topology>,
        weights: Arc<Weights>,
        terminals: Terminals,
        turns: Option<Arc<Turns>>,
        earlier: Option<(&Self, &[(Edge, Number)])>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        if let Some(Edge(id)) = topology.lacking_an_end.iter().find(|&&e| !weights.is_closed(e)) {
            let problem = format!("edge {id} lacks an end, so its weight must stay inf");
            return Err(Error::InvalidInput(problem));
        }
        let (measure, metric) = if let Some(turns) = &turns {
            let span = weights.span(topology.edge_count(), interrupt)?;
            let measure = turns.measure(span, weights.precision())?;
            let edges = (&*weights, topology.edge_count());
            let metric = with_cost_type!(measure.cost_bits(turns.topology.node_count), C => {
                Ok(Arc::new(turns.metric::<C>(edges, measure, &terminals, interrupt)?) as _)
            });
            (measure, metric)
        } else {
            let measure = weights.measure(topology.edge_count(), interrupt)?;
            let metric = with_cost_type!(measure.cost_bits(topology.node_count), C => {
                let earlier = earlier.and_then(|(graph, changes)| {
                    let metric = graph.metric.as_ref().ok()?.downcast_ref::<Metric<C>>()?;
                    metric.can_be_patched(measure).then_some((metric, changes))
                });
                let terminals = terminals.clone();
                match earlier {
                    Some((old, changes)) => Ok(old.patched(&weights, changes, terminals, interrupt)?),
                    None => Metric::new(&topology, &weights, measure, terminals, interrupt),
                }
                .map(|metric| Arc::new(metric) as _)
            });
            (measure, metric)
        };
        let (index, spares) = (None, Arc::default());
        match metric {
            Ok(_) | Err(Error::NegativeCycle { .. }) => {
                Ok(Self { topology, weights, terminals, turns, measure, metric, index, spares })
            }
            Err(error) => Err(error),
        }
    }

    pub(crate) fn with_index(&self, index: Option<Arc<dyn AnyIndex>>) -> Self {
        Self { index, ..self.clone() }
    }

    /// This graph, with the `index` of one that it is an update of.
    pub(crate) fn inheriting(
        self,
        index: Option<&dyn AnyIndex>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let index = index.map_or(Ok(None), |index| index.updated(&self, interrupt))?;
        Ok(Self { index, ..self })
    }

    pub(crate) fn cost_bits(&self) -> u32 {
        self.measure.cost_bits(self.searched().node_count)
    }

    /// The precision of the graph's costs. The cost of a turn can make floats of integer weights.
    #[cfg(feature = "python")]
    pub(crate) fn precision(&self) -> Precision {
        self.measure.scale.precision
    }

    /// The graph's metric. Callers reach it through `with_metric!`, which knows `C`.
    pub(crate) fn metric<C: Cost>(&self) -> Result<Arc<Metric<C>>, Error> {
        let metric = self.metric.clone()?;
        Ok(metric.downcast().expect("`cost_bits` chose the metric's type"))
    }
}

fn terminal_set(topology: &Topology, nodes: &[Node]) -> Result<Terminals, Error> {
    topology.check_nodes(nodes)?;
    Ok((!nodes.is_empty()).then(|| {
        let mut terminals = FixedBitSet::with_capacity(topology.node_count);
        terminals.extend(nodes.iter().map(|node| node.index()));
        Arc::new(terminals)
    }))
}

/// Runs `$body` with `$metric` bound to the graph's `Arc<Metric<_>>`.
///
/// If the graph has a negative cycle, the enclosing function returns that error.
macro_rules! with_metric {
    ($graph:expr, $metric:ident => $body:expr) => {
        $crate::graph::with_cost_type!($graph.cost_bits(), Chosen => {
            let $metric = $graph.metric::<Chosen>()?;
            $body
        })
    };
}
pub(crate) use with_metric;
