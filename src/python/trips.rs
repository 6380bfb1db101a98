//! `Graph.trips`.

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::avoided::GivenAvoided;
use super::detached::Stopping;
use super::graph::Graph;
use super::{convert, errors, stream};
use crate::graph::Number;

#[pyfunction]
#[allow(clippy::needless_pass_by_value)]
pub(super) fn trips<'py>(
    graph: &Graph,
    stops: &Bound<'py, PyList>,
    k: Option<usize>,
    max_cost: Option<Number>,
    avoided: GivenAvoided,
    timeout: Option<f64>,
    cancel: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, k, Graph { graph, labels }) = (stops.py(), k.unwrap_or(usize::MAX), graph);
    let stream =
        crate::trips::start(graph, &convert::listed(stops)?, k, max_cost, avoided.on(graph)?)
            .map_err(|error| errors::labelled(py, error, labels.get()))?;
    stream::collect(py, stream, k, false, labels, &Stopping { timeout, cancel })
}
