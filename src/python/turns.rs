//! Turn rules, to and from the fields of the Python package's `TurnRules`.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::convert;
use super::exceptions::InvalidInput;
use crate::graph::{AddedRules, Edge, Node, Number, TurnRule, TurnRules};

type Ids<'py> = Bound<'py, PyArray1<u32>>;
/// The edges that the rules are from and to, their costs and nodes, a U-turn's cost, the edges'
/// lines, the cost of changing those, the banned sequences, and the local edges.
pub(super) type Fields<'py> = (
    Ids<'py>,
    Ids<'py>,
    Bound<'py, PyAny>,
    Option<Ids<'py>>,
    Option<Number>,
    Option<Ids<'py>>,
    Option<Number>,
    Vec<Vec<u32>>,
    Option<Ids<'py>>,
);

pub(super) fn rules_from(fields: &Fields) -> PyResult<AddedRules> {
    let (from, to, costs, nodes, u_turn, lines, line_change, banned, local) = fields;
    let edges = |ids: &[u32]| ids.iter().copied().map(Edge).collect();
    let rule = |from, to| TurnRule { from: Edge(from), to: Edge(to), at: Node::NONE };
    let mut rules = convert::copy_pairs(from, to, rule)?;
    let (costs, count) = (convert::weights_from(costs)?, rules.len());
    let nodes = nodes.as_ref().map(convert::copy).transpose()?;
    for (name, given) in [("costs", costs.count()), ("nodes", nodes.as_ref().map(Vec::len))] {
        if let Some(given) = given.filter(|&given| given != count) {
            let problem = format!("there are {given} {name} for {count} turn rules");
            return Err(InvalidInput::new_err(problem));
        }
    }
    for (rule, node) in rules.iter_mut().zip(nodes.into_iter().flatten()) {
        rule.at = Node(node);
    }
    Ok(AddedRules {
        rules,
        costs,
        u_turn: u_turn.map(convert::weight_from).transpose()?,
        lines: lines.as_ref().map(convert::copy).transpose()?,
        line_change: line_change.map(convert::weight_from).transpose()?,
        banned: banned.iter().map(|sequence| edges(sequence)).collect(),
        local: edges(&local.as_ref().map_or(Ok(Vec::new()), convert::copy)?),
    })
}

pub(super) fn rules_into<'py>(py: Python<'py>, all: &TurnRules) -> PyResult<Fields<'py>> {
    let TurnRules { rules, costs, u_turn, lines, line_change, banned, local } = all;
    let has_nodes = rules.iter().any(|rule| rule.at != Node::NONE);
    Ok((
        convert::array_of(py, rules, |rule| rule.from.0)?,
        convert::array_of(py, rules, |rule| rule.to.0)?,
        convert::weights_into(py, costs)?,
        has_nodes.then(|| convert::array_of(py, rules, |rule| rule.at.0)).transpose()?,
        Some(*u_turn),
        lines.as_ref().map(|lines| convert::array_of(py, lines, |&line| line)).transpose()?,
        Some(*line_change),
        banned.iter().map(|sequence| sequence.iter().map(|edge| edge.0).collect()).collect(),
        (!local.is_empty()).then(|| convert::array_of(py, local, |edge| edge.0)).transpose()?,
    ))
}
