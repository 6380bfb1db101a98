//! From node positions back to users' labels.

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyRange, PyRangeMethods, PyTuple};

use super::{convert, integers};
use crate::graph::Node;

/// The most characters of a label that a message shows.
const CHARACTERS_SHOWN: usize = 80;

pub(super) enum Labels {
    Range { start: i64, step: i64 },
    Integers(Vec<i64>),
    Objects(Py<PyTuple>),
}

impl Labels {
    /// Takes a `range`, an array of `int64`, or a tuple.
    pub(super) fn new(labels: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(range) = labels.cast::<PyRange>() {
            return Ok(Self::Range {
                start: labels.getattr("start")?.extract()?,
                step: range.step()? as i64,
            });
        }
        if let Ok(array) = labels.cast::<PyArray1<i64>>() {
            return convert::copy(array).map(Self::Integers);
        }
        Ok(Self::Objects(labels.cast::<PyTuple>()?.clone().unbind()))
    }

    pub(super) fn get<'py>(&self, py: Python<'py>, node: Node) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Range { start, step } => in_range(*start, *step, node).into_bound_py_any(py),
            Self::Integers(labels) => labels[node.index()].into_bound_py_any(py),
            Self::Objects(labels) => labels.bind(py).get_item(node.index()),
        }
    }

    /// A node as a message names it: by its label's `repr`, cut short if that is long.
    pub(super) fn shown(&self, py: Python<'_>, node: Node) -> String {
        if node == Node::NONE {
            return "None".into();
        }
        let Ok(text) = self.get(py, node).and_then(|label| label.repr()) else {
            return format!("the node at position {}", node.0);
        };
        let text = text.to_string();
        match text.char_indices().nth(CHARACTERS_SHOWN) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    pub(super) fn list<'py>(
        &self,
        py: Python<'py>,
        nodes: impl ExactSizeIterator<Item = Node>,
    ) -> PyResult<Bound<'py, PyList>> {
        match self {
            Self::Range { start, step } => {
                integers::list(py, nodes.map(|node| in_range(*start, *step, node)))
            }
            Self::Integers(labels) => integers::list(py, nodes.map(|node| labels[node.index()])),
            Self::Objects(_) => {
                PyList::new(py, nodes.map(|node| self.get(py, node)).collect::<PyResult<Vec<_>>>()?)
            }
        }
    }
}

#[inline]
fn in_range(start: i64, step: i64, node: Node) -> i64 {
    start.wrapping_add(step.wrapping_mul(node.0.into()))
}
