//! Adding turn rules to those that a graph has.

use rustc_hash::FxHashSet;

use super::rules::directions;
use super::{TurnRule, TurnRules};
use crate::error::Error;
use crate::graph::{AnyGraph, Edge, Node, Number, Precision, Topology, Weights};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

/// What one call gives. The fields are those of `TurnRules`, and `None` keeps what the graph has.
pub(crate) struct AddedRules {
    pub(crate) rules: Vec<TurnRule>,
    /// The cost of each rule.
    pub(crate) costs: Weights,
    pub(crate) u_turn: Option<Number>,
    pub(crate) lines: Option<Vec<u32>>,
    pub(crate) line_change: Option<Number>,
    pub(crate) banned: Vec<Vec<Edge>>,
    pub(crate) local: Vec<Edge>,
}

impl AnyGraph {
    /// This graph with more turn rules. A new cost for a turn replaces the old one.
    pub(crate) fn with_turns(
        &self,
        mut added: AddedRules,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let old = self.turns.as_ref().map(|turns| &*turns.rules);
        added.check_lines(self.topology.edge_count(), old)?;
        if let Some(old) = old {
            added.keep(old, &self.topology, interrupt)?;
        }
        self.with_rules(Some(added.into()), interrupt)
    }

    pub(crate) fn without_turns(&self, interrupt: &mut Interrupt) -> Result<Self, Error> {
        if self.turns.is_none() { Ok(self.clone()) } else { self.with_rules(None, interrupt) }
    }
}

impl From<AddedRules> for TurnRules {
    /// Unless they are given a cost, U-turns are banned and changes of lines are free.
    fn from(added: AddedRules) -> Self {
        let AddedRules { rules, costs, u_turn, lines, line_change, banned, mut local } = added;
        let u_turn = u_turn.unwrap_or(Number::CLOSED);
        let line_change = line_change.unwrap_or(Number::Integer(0));
        local.sort_unstable();
        local.dedup();
        Self { rules, costs, u_turn, lines, line_change, banned, local }
    }
}

impl AddedRules {
    fn check_lines(&self, edge_count: usize, old: Option<&TurnRules>) -> Result<(), Error> {
        let had_lines = old.is_some_and(|old| old.lines.is_some());
        // A cost of 0 asks for what holds without lines too.
        let is_charged = self.line_change.is_some_and(|cost| cost.to_f64() != 0.0);
        match &self.lines {
            Some(lines) if lines.len() != edge_count => Err(Error::InvalidInput(format!(
                "`lines` has length {}, but the number of edges is {edge_count}. Give one value \
                 for each edge.",
                lines.len()
            ))),
            None if is_charged && !had_lines => Err(Error::InvalidInput(
                "`line_change` is the cost of changing lines, but the graph has none. Give \
                 `lines` too, with a label for each edge."
                    .into(),
            )),
            _ => Ok(()),
        }
    }

    /// Takes over all of `old` that it does not replace.
    ///
    /// The old rules go last, so that an error numbers a new rule as the caller does.
    fn keep(
        &mut self,
        old: &TurnRules,
        roads: &Topology,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        self.u_turn.get_or_insert(old.u_turn);
        self.line_change.get_or_insert(old.line_change);
        self.lines = self.lines.take().or_else(|| old.lines.clone());
        self.banned.try_reserve(old.banned.len())?;
        self.banned.extend_from_slice(&old.banned);
        self.local.try_reserve(old.local.len())?;
        self.local.extend_from_slice(&old.local);

        // Only infinity can stand among integers. NaN must stay a float, to be refused.
        let needs_floats = |cost| matches!(cost, Number::Float(_)) && cost != Number::CLOSED;
        let (mut new_rules, new_count) = (FxHashSet::default(), self.rules.len());
        let mut has_floats = false;
        new_rules.try_reserve(new_count)?;
        for (&rule, row) in self.rules.iter().zip((0..).map(Edge)) {
            interrupt.tick(8)?;
            new_rules.insert(rule);
            has_floats |= needs_floats(self.costs.get(row));
        }
        let mut kept_costs = Vec::new();
        for (&rule, row) in old.rules.iter().zip((0..).map(Edge)) {
            interrupt.tick(8)?;
            if let Some(rest) = remainder(rule, &new_rules, roads) {
                let cost = old.costs.get(row);
                kept_costs.try_push((Edge(self.rules.len() as u32), cost))?;
                self.rules.try_push(rest)?;
                has_floats |= needs_floats(cost);
            }
        }
        let precision = if has_floats { Precision::Double } else { Precision::Integer };
        let counts = (new_count, self.rules.len());
        self.costs = self.costs.changed(counts, &kept_costs, precision, interrupt)?;
        Ok(())
    }
}

/// What is left of an old rule where the new rules do not replace it.
///
/// Two edges can meet at both their ends, and a new rule may hold at only one of those.
fn remainder(old: TurnRule, new_rules: &FxHashSet<TurnRule>, roads: &Topology) -> Option<TurnRule> {
    let is_replaced = |at| new_rules.contains(&TurnRule { at, ..old });
    if is_replaced(Node::NONE) {
        return None;
    } else if old.at != Node::NONE {
        return (!is_replaced(old.at)).then_some(old);
    }
    let leads_on = |node| directions(roads.connection(old.to)).any(|(tail, _)| tail == node);
    let heads = || directions(roads.connection(old.from)).map(|(_, head)| head);
    let junctions = || heads().filter(|&head| head != Node::NONE && leads_on(head));
    if !junctions().any(is_replaced) {
        return Some(old);
    }
    junctions().find(|&at| !is_replaced(at)).map(|at| TurnRule { at, ..old })
}
