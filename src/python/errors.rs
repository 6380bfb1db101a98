//! The exception for a query that failed, told with the graph's labels and the call's limits.

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::detached::Stopping;
use super::exceptions::{NegativeCycle, cancelled, timed_out};
use super::labels::Labels;
use crate::error::Error;
use crate::graph::Node;

/// The most nodes of a negative cycle that its message shows.
const NODES_SHOWN: usize = 8;

/// As `PyErr::from`, but a negative cycle is told by its labels.
pub(super) fn labelled(py: Python<'_>, error: Error, labels: &Labels) -> PyErr {
    match error {
        Error::NegativeCycle { nodes } => negative_cycle(py, &nodes, labels).unwrap_or_else(|e| e),
        other => other.into(),
    }
}

fn negative_cycle(py: Python<'_>, nodes: &[usize], labels: &Labels) -> PyResult<PyErr> {
    let nodes = labels.list(py, nodes.iter().map(|&node| Node(node as u32)))?;
    let shown = nodes.iter().take(NODES_SHOWN).map(|node| Ok(node.repr()?.to_string()));
    let mut shown = shown.collect::<PyResult<Vec<_>>>()?;
    if nodes.len() > NODES_SHOWN {
        shown.push(format!("({} more)", nodes.len() - NODES_SHOWN));
    }
    let message = format!(
        "the graph has a cycle of negative cost: {} -> {}. Raise or close one of its edges \
         (a negative two-way edge is such a cycle by itself).",
        shown.join(" -> "),
        shown[0],
    );
    Ok(NegativeCycle::new_err((message, nodes.unbind())))
}

/// As `labelled`, for a query. `paths` is the correct prefix that was found and not yet handed out.
pub(super) fn ended(
    error: Error,
    paths: Bound<'_, PyList>,
    labels: &Labels,
    stopping: &Stopping,
) -> PyErr {
    ended_with(error, (paths, false), labels, stopping)
}

/// As `ended`. Paths that are provisional are the best so far, and no prefix.
pub(super) fn ended_with(
    error: Error,
    (paths, is_provisional): (Bound<'_, PyList>, bool),
    labels: &Labels,
    stopping: &Stopping,
) -> PyErr {
    match error {
        Error::Timeout => timed_out(paths, is_provisional, stopping.timeout.unwrap_or_default()),
        Error::Interrupted => cancelled(paths, is_provisional),
        other => labelled(paths.py(), other, labels),
    }
}
