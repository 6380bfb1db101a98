//! Turn rules, to and from the fields of the Python package's `TurnRules`.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::convert;
use super::exceptions::InvalidInput;
use crate::graph::{Edge, Node, Number, TurnRule, TurnRules};

type Ids<'py> = Bound<'py, PyArray1<u32>>;
/// The edges that the rules are from and to, their costs and nodes, a U-turn's cost, the edges'
/// lines, and the cost of changing those.
pub(super) type Fields<'py> =
    (Ids<'py>, Ids<'py>, Bound<'py, PyAny>, Option<Ids<'py>>, Number, Option<Ids<'py>>, Number);

pub(super) fn rules_from(fields: &Fields) -> PyResult<TurnRules> {
    let (from, to, costs, nodes, u_turn, lines, line_change) = fields;
    let rule = |from, to| TurnRule { from: Edge(from), to: Edge(to), at: Node::NONE };
    let mut rules = convert::copy_pairs(from, to, rule)?;
    if let Some(nodes) = nodes.as_ref().map(convert::copy).transpose()? {
        if nodes.len() != rules.len() {
            let (given, count) = (nodes.len(), rules.len());
            return Err(InvalidInput::new_err(format!(
                "there are {given} nodes for {count} turn rules"
            )));
        }
        rules.iter_mut().zip(nodes).for_each(|(rule, node)| rule.at = Node(node));
    }
    Ok(TurnRules {
        rules,
        costs: convert::weights_from(costs)?,
        u_turn: convert::weight_from(*u_turn)?,
        lines: lines.as_ref().map(convert::copy).transpose()?,
        line_change: convert::weight_from(*line_change)?,
    })
}

pub(super) fn rules_into<'py>(py: Python<'py>, all: &TurnRules) -> PyResult<Fields<'py>> {
    let TurnRules { rules, costs, u_turn, lines, line_change } = all;
    let has_nodes = rules.iter().any(|rule| rule.at != Node::NONE);
    Ok((
        convert::array_of(py, rules, |rule| rule.from.0)?,
        convert::array_of(py, rules, |rule| rule.to.0)?,
        convert::weights_into(py, costs)?,
        has_nodes.then(|| convert::array_of(py, rules, |rule| rule.at.0)).transpose()?,
        *u_turn,
        lines.as_ref().map(|lines| convert::array_of(py, lines, |&line| line)).transpose()?,
        *line_change,
    ))
}
