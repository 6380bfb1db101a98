//! The same graph with one-way edges only, so that each direction has an edge id of its own.

use super::{AnyGraph, Connection, Edge, EdgeList, Node, Topology, TurnRule, TurnRules, TwoWay};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, tabulated};

impl Topology {
    /// The edges that can also be taken from their head to their tail. A self-loop has only one way.
    pub(crate) fn edges_with_way_back(&self) -> Result<Vec<Edge>, Stop> {
        let mut edges = Vec::new();
        for edge in self.edges() {
            let Connection { tail, head, is_two_way } = self.connection(edge);
            if is_two_way && tail != head {
                edges.try_push(edge)?;
            }
        }
        Ok(edges)
    }
}

impl AnyGraph {
    /// Every edge keeps its id. The ways back follow, in the order of `edges_with_way_back`.
    pub(crate) fn to_directed(&self, interrupt: &mut Interrupt) -> Result<Self, Error> {
        let (topology, old) = (&*self.topology, self.topology.edge_count());
        let doubled = topology.edges_with_way_back()?;
        let count = old + doubled.len();
        let mut ends = tabulated(old, count, |edge| topology.ends[edge], interrupt)?;
        ends.extend(doubled.iter().map(|edge| topology.ends[edge.index()]).map(|(a, b)| (b, a)));
        let weighed = |at: usize| (Edge((old + at) as u32), self.weights.get(doubled[at]));
        let ways_back = tabulated(doubled.len(), doubled.len(), weighed, interrupt)?;
        let precision = self.weights.precision();
        let terminals = self.terminals.iter().flat_map(|terminals| terminals.ones());
        let list = EdgeList {
            node_count: topology.node_count,
            ends,
            weights: self.weights.changed((old, count), &ways_back, precision, interrupt)?,
            two_way: TwoWay::All(false),
            terminals: terminals.map(|node| Node(node as u32)).collect(),
        };
        let mut graph = Self::new(list, interrupt)?;
        if let Some(turns) = &self.turns {
            let rules = Directions { old, doubled: &doubled, topology: &graph.topology }
                .rules(&turns.rules, interrupt)?;
            graph = graph.with_rules(Some(rules), interrupt)?;
        }
        Ok(graph.inheriting(self.index.as_deref(), interrupt)?)
    }
}

/// Finds the one-way edges that an earlier edge has become.
struct Directions<'a> {
    /// The earlier number of edges.
    old: usize,
    doubled: &'a [Edge],
    /// The topology with one-way edges.
    topology: &'a Topology,
}

impl Directions<'_> {
    /// The one-way edges that an earlier edge has become, each with its tail and its head.
    fn of(&self, edge: Edge) -> impl Iterator<Item = (Edge, Node, Node)> {
        let back = self.doubled.binary_search(&edge).map(|at| Edge((self.old + at) as u32));
        std::iter::once(edge).chain(back).map(|edge| {
            let (tail, head) = self.topology.ends[edge.index()];
            (edge, tail, head)
        })
    }

    fn rules(&self, old: &TurnRules, interrupt: &mut Interrupt) -> Result<TurnRules, Stop> {
        let (mut rules, mut costs) = (Vec::new(), Vec::new());
        for (&TurnRule { from, to, at }, row) in old.rules.iter().zip((0..).map(Edge)) {
            interrupt.tick(8)?;
            for (from, _, junction) in self.of(from) {
                let holds = junction != Node::NONE && [Node::NONE, junction].contains(&at);
                for (to, ..) in self.of(to).filter(|&(_, tail, _)| holds && tail == junction) {
                    costs.try_push((Edge(rules.len() as u32), old.costs.get(row)))?;
                    rules.try_push(TurnRule { from, to, at: Node::NONE })?;
                }
            }
        }
        let costs =
            old.costs.changed((0, rules.len()), &costs, old.costs.precision(), interrupt)?;
        let lines = old.lines.as_deref().map(|lines| self.lines(lines, interrupt)).transpose()?;
        let (mut banned, mut local) = (Vec::new(), Vec::new());
        for sequence in &old.banned {
            interrupt.tick(8 * sequence.len())?;
            self.walks(sequence).try_for_each(|walk| banned.try_push(walk))?;
        }
        for (edge, ..) in old.local.iter().flat_map(|&edge| self.of(edge)) {
            local.try_push(edge)?;
        }
        local.sort_unstable();
        Ok(TurnRules { rules, costs, lines, banned, local, ..*old })
    }

    /// The ways to take some earlier edges in a row. The direction of the first settles the rest.
    fn walks(&self, sequence: &[Edge]) -> impl Iterator<Item = Vec<Edge>> {
        self.of(sequence[0]).filter_map(|(first, _, mut end)| {
            let onward = sequence[1..].iter().map(|&edge| {
                let meets = |&(_, tail, _): &_| tail == end && end != Node::NONE;
                let (edge, _, head) = self.of(edge).find(meets)?;
                end = head;
                Some(edge)
            });
            std::iter::once(Some(first)).chain(onward).collect()
        })
    }

    /// The edges that were added after the lines were given are on one line of their own.
    fn lines(&self, old: &[u32], interrupt: &mut Interrupt) -> Result<Vec<u32>, Stop> {
        let line = |edge: usize| old.get(edge).copied().unwrap_or(TurnRules::LATER_LINE);
        let mut lines = tabulated(self.old, self.topology.edge_count(), line, interrupt)?;
        lines.append(&mut mapped(self.doubled, |edge| line(edge.index()), interrupt)?);
        Ok(lines)
    }
}
