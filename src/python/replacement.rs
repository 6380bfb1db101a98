//! Replacement paths, whose answer is by failure and not a list.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::avoided::GivenAvoided;
use super::detached::{Breather, Stopping};
use super::errors;
use super::graph::Graph;
use super::path::{Answer, Path};
use crate::failures::{By, replacements};
use crate::graph::Node;

#[pyfunction]
// PyO3 makes the arguments, so it cannot lend them.
#[allow(clippy::needless_pass_by_value)]
pub(super) fn replacement_paths<'py>(
    graph: &Bound<'py, Graph>,
    ends: [Node; 2],
    by_node: bool,
    avoided: GivenAvoided,
    timeout: Option<f64>,
    cancel: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, Graph { graph, labels }) = (graph.py(), graph.get());
    let (avoided, by) = (avoided.on(graph)?, if by_node { By::Node } else { By::Edge });
    let stopping = Stopping { timeout, cancel };
    let found = stopping.run(py, |interrupt| replacements(graph, ends, by, &avoided, interrupt))?;
    let found =
        found.map_err(|error| errors::ended(error, PyList::empty(py), labels.get(), &stopping))?;
    let answer = Answer::new(found.paths);
    let (paths, mut breather) = (PyDict::new(py), Breather::new());
    for failure in found.failures {
        breather.breathe(py)?;
        let key = if by_node {
            labels.get().label(py, failure.node)?
        } else {
            failure.edge.0.into_bound_py_any(py)?
        };
        let path = failure.path.map(|path| Path::new(py, Arc::clone(&answer), path, labels));
        paths.set_item(key, path.transpose()?)?;
    }
    Ok(paths)
}
