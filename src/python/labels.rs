//! From node positions back to users' labels.
//!
//! A label can refer back to a graph or a path, so Python's cycle collector must see every reference
//! to the labels. Each class that keeps them has a `Py<Labels>` in a field of its own, outside any
//! `Arc` or lock, and reports it in `__traverse__`.
//!
//! None of those classes needs `__clear__`. Like a tuple, each refers only to objects that are older
//! than itself, so a cycle also has a mutable object in it, which the collector clears.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyList, PyRange, PyRangeMethods, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::{convert, integers};
use crate::graph::Node;

/// The most characters of a label that a message shows.
const CHARACTERS_SHOWN: usize = 80;
/// Tuples that are nested more deeply are not searched, so that the stack cannot overflow.
const DEEPEST_TUPLE: usize = 32;

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Labels {
    values: Values,
    /// Whether a label could refer, now or later, to an object that keeps these labels.
    pub(super) can_be_in_cycle: bool,
}

enum Values {
    Range {
        start: i64,
        step: i64,
    },
    Integers(Vec<i64>),
    Objects(Py<PyTuple>),
    /// A graph's labels, their number, and the places that follow them.
    WithPlaces(Py<Labels>, usize, Py<PyTuple>),
}

#[pymethods]
impl Labels {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        match &self.values {
            Values::Objects(labels) => visit.call(labels),
            Values::WithPlaces(own, _, places) => visit.call(own).and_then(|()| visit.call(places)),
            Values::Range { .. } | Values::Integers(_) => Ok(()),
        }
    }
}

impl Labels {
    /// Takes a `range`, an array of `int64`, or a tuple.
    pub(super) fn new(labels: &Bound<'_, PyAny>) -> PyResult<Py<Self>> {
        let values = if let Ok(range) = labels.cast::<PyRange>() {
            Values::Range { start: labels.getattr("start")?.extract()?, step: range.step()? as i64 }
        } else if let Ok(array) = labels.cast::<PyArray1<i64>>() {
            Values::Integers(convert::copy(array)?)
        } else {
            Values::Objects(labels.cast::<PyTuple>()?.clone().unbind())
        };
        let can_be_in_cycle = can_be_in_cycle(labels, 0)?;
        Py::new(labels.py(), Self { values, can_be_in_cycle })
    }

    /// The `count` labels of `own`, and then some places, which hold only numbers.
    pub(super) fn with_places(
        own: &Py<Self>,
        count: usize,
        places: &Bound<'_, PyTuple>,
    ) -> PyResult<Py<Self>> {
        let values = Values::WithPlaces(own.clone_ref(places.py()), count, places.clone().unbind());
        Py::new(places.py(), Self { values, can_be_in_cycle: own.get().can_be_in_cycle })
    }

    pub(super) fn label<'py>(&self, py: Python<'py>, node: Node) -> PyResult<Bound<'py, PyAny>> {
        match &self.values {
            Values::Range { start, step } => in_range(*start, *step, node).into_bound_py_any(py),
            Values::Integers(labels) => labels[node.index()].into_bound_py_any(py),
            Values::Objects(labels) => labels.bind(py).get_item(node.index()),
            Values::WithPlaces(own, count, places) => match node.index().checked_sub(*count) {
                Some(place) => places.bind(py).get_item(place),
                None => own.get().label(py, node),
            },
        }
    }

    /// A node as a message names it: by its label's `repr`, cut short if that is long.
    pub(super) fn shown(&self, py: Python<'_>, node: Node) -> String {
        if node == Node::NONE {
            return "None".into();
        }
        let Ok(text) = self.label(py, node).and_then(|label| label.repr()) else {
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
        match &self.values {
            Values::Range { start, step } => {
                integers::list(py, nodes.map(|node| in_range(*start, *step, node)))
            }
            Values::Integers(labels) => integers::list(py, nodes.map(|node| labels[node.index()])),
            Values::Objects(_) | Values::WithPlaces(..) => PyList::new(
                py,
                nodes.map(|node| self.label(py, node)).collect::<PyResult<Vec<_>>>()?,
            ),
        }
    }
}

/// Whether the collector could find a cycle through `object`, which is inside `depth` tuples.
fn can_be_in_cycle(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<bool> {
    static IS_TRACKED: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if object.is_exact_instance_of::<PyString>()
        || object.is_exact_instance_of::<PyInt>()
        || object.is_exact_instance_of::<PyFloat>()
    {
        return Ok(false);
    }
    // A new tuple is tracked whatever it holds, so its items decide.
    match object.cast_exact::<PyTuple>() {
        Ok(tuple) if depth < DEEPEST_TUPLE => {
            for item in tuple.iter_borrowed() {
                if can_be_in_cycle(&item, depth + 1)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        _ => IS_TRACKED.import(object.py(), "gc", "is_tracked")?.call1((object,))?.is_truthy(),
    }
}

#[inline]
fn in_range(start: i64, step: i64, node: Node) -> i64 {
    start.wrapping_add(step.wrapping_mul(node.0.into()))
}
