//! A graph is stored as its input, and an index as its order. Loading builds the rest again.

use std::hash::Hash;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::numbers::{Column, Exact};
use super::{Stored, Version, through_form};
use crate::api::{Graph, LabelledGraph, Weight};
use crate::error::Error;
use crate::graph::{AddedRules, AnyGraph, Edge, EdgeList, Node, Number, TurnRule, TurnRules};
use crate::index;
use crate::interrupt::Interrupt;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Graph", deny_unknown_fields)]
pub(super) struct GraphForm {
    version: Version,
    node_count: u32,
    /// The tail, the head, and whether the edge is two-way.
    edges: Vec<(u32, u32, bool)>,
    weights: Column,
    terminals: Vec<u32>,
    turns: Option<TurnsForm>,
    order: Option<Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Turns", deny_unknown_fields)]
struct TurnsForm {
    /// The edge that a turn is from, and the edge that it is to.
    rules: Vec<(u32, u32)>,
    costs: Column,
    u_turn: Exact,
    lines: Option<Vec<u32>>,
    line_change: Exact,
    banned: Vec<Vec<u32>>,
    local: Vec<u32>,
}

impl TurnsForm {
    fn new(all: &TurnRules) -> Result<Self, Error> {
        let ids = |edges: &Vec<Edge>| edges.iter().map(|edge| edge.0).collect();
        debug_assert!(
            all.rules.iter().all(|rule| rule.at == Node::NONE),
            "only files name a rule's node"
        );
        Ok(Self {
            rules: all.rules.iter().map(|rule| (rule.from.0, rule.to.0)).collect(),
            costs: Column::new(&all.costs, all.rules.len())?,
            u_turn: all.u_turn.into(),
            lines: all.lines.clone(),
            line_change: all.line_change.into(),
            banned: all.banned.iter().map(ids).collect(),
            local: ids(&all.local),
        })
    }

    fn into_rules<W: Weight>(self, graph: &AnyGraph) -> Result<TurnRules, Error> {
        let edge = |id: u32| graph.topology.edge(id as usize);
        let edges = |ids: Vec<u32>| ids.into_iter().map(edge).collect::<Result<Vec<_>, _>>();
        let rule = |(from, to)| Ok(TurnRule { from: edge(from)?, to: edge(to)?, at: Node::NONE });
        let cost = |exact: Exact| match exact.into() {
            free @ (Number::Integer(0) | Number::CLOSED) => Ok(Some(free)),
            number => exact.weight::<W>().map(|_| Some(number)),
        };
        let costs = self.costs.into_weights();
        costs.check_count(self.rules.len())?;
        (0..self.rules.len() as u32)
            .try_for_each(|rule| cost(costs.get(Edge(rule)).into()).map(drop))?;
        let rules = AddedRules {
            rules: self.rules.into_iter().map(rule).collect::<Result<_, Error>>()?,
            costs,
            u_turn: cost(self.u_turn)?,
            lines: self.lines,
            line_change: cost(self.line_change)?,
            banned: self.banned.into_iter().map(edges).collect::<Result<_, _>>()?,
            local: edges(self.local)?,
        };
        Ok(rules.into())
    }
}

impl<W: Weight> Stored for Graph<W> {
    type Form = GraphForm;

    fn to_form(&self) -> Result<GraphForm, Error> {
        let graph = self.any()?;
        let connections = graph.topology.edges().map(|edge| graph.topology.connection(edge));
        Ok(GraphForm {
            version: Version,
            node_count: self.node_count() as u32,
            edges: connections.map(|edge| (edge.tail.0, edge.head.0, edge.is_two_way)).collect(),
            weights: Column::new(&graph.weights, self.edge_count())?,
            terminals: graph
                .terminals
                .iter()
                .flat_map(|all| all.ones())
                .map(|node| node as u32)
                .collect(),
            turns: graph.turns.as_ref().map(|turns| TurnsForm::new(&turns.rules)).transpose()?,
            order: index::order_of(graph).map(Vec::from),
        })
    }

    fn from_form(form: GraphForm) -> Result<Self, Error> {
        let (never, node_count) = (&mut Interrupt::never(), form.node_count as usize);
        let node = |position: u32| Node::among(node_count, position as usize);
        let ends = form.edges.iter().map(|&(tail, head, _)| Ok((node(tail)?, node(head)?)));
        let list = EdgeList {
            node_count,
            ends: ends.collect::<Result<_, Error>>()?,
            weights: form.weights.into_weights_of::<W>()?,
            two_way: form.edges.iter().map(|edge| edge.2).collect::<Vec<_>>().into(),
            terminals: form.terminals.into_iter().map(Node).collect(),
        };
        let mut graph = AnyGraph::new(list, never)?;
        if let Some(turns) = form.turns {
            graph = graph.with_rules(Some(turns.into_rules::<W>(&graph)?), never)?;
        }
        // The answers are the same without an index, so a program without that feature leaves it out.
        if let Some(order) = form.order.filter(|_| cfg!(feature = "index")) {
            graph = index::prepared(&graph, Some(&order), &Arc::default(), never)?.unwrap_or(graph);
        }
        Ok(Self::wrapping(Arc::new(graph)))
    }
}

through_form!(Graph<W>);

#[derive(Serialize, Deserialize)]
#[serde(rename = "LabelledGraph", deny_unknown_fields)]
struct LabelledForm<G, L> {
    graph: G,
    labels: L,
}

impl<N: Eq + Hash + Clone + Serialize, W: Weight> Serialize for LabelledGraph<N, W> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LabelledForm { graph: self.graph(), labels: self.labels() }.serialize(serializer)
    }
}

impl<'de, N: Eq + Hash + Clone + Deserialize<'de>, W: Weight> Deserialize<'de>
    for LabelledGraph<N, W>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let form = LabelledForm::<Graph<W>, Vec<N>>::deserialize(deserializer)?;
        Self::new(form.graph, form.labels).map_err(serde::de::Error::custom)
    }
}
