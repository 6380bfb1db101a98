//! `Graph.trips`.

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::avoided::GivenAvoided;
use super::detached::Stopping;
use super::graph::Graph;
use super::places::GivenPlaces;
use super::{errors, stream};
use crate::graph::{Number, Placed};
use crate::places;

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
    let (py, k, mut given) = (stops.py(), k.unwrap_or(usize::MAX), GivenPlaces::default());
    let (stops, labels) = (given.read(graph, stops)?, given.labels(py, graph)?);
    let (placed, avoided) = (Placed::new(&graph.graph, &given.places)?, avoided.on(&graph.graph)?);
    let stream = places::trips(placed, &stops, k, max_cost, avoided)
        .map_err(|error| errors::labelled(py, error, labels.get()))?;
    stream::collect(py, stream, k, false, &labels, &Stopping { timeout, cancel })
}
