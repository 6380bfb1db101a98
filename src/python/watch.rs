//! The compiled half of `kpaths.Watch`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use pyo3::{PyTraverseError, PyVisit};

use super::avoided::GivenAvoided;
use super::detached::{Stopping, interruptibly};
use super::graph::Graph;
use super::labels::Labels;
use super::path::Answer;
use super::{convert, errors};
use crate::error::Error;
use crate::graph::{Connection, Cost, Edge, Node, Number, Precision, Update, with_cost_type};
use crate::interrupt::{Interrupt, Stop};
use crate::results::cut_short::CutShort;
use crate::results::found::Found;
use crate::results::path_set::PathSet;
use crate::watch::{self, Plan};

#[derive(Clone)]
struct State {
    watch: watch::Watch,
    answer: Arc<Answer>,
    /// The number of updates that needed a search.
    searches: usize,
}

impl State {
    /// Plans an update, and says whether the plan changes the paths.
    fn plan(&self, update: &Update, interrupt: &mut Interrupt) -> Result<(Plan, bool), CutShort> {
        let plan = self.watch.plan(update, interrupt)?;
        let is_changed = match &plan {
            Plan::Note(_) => false,
            Plan::Replace(_, paths) => differ(paths, self.answer.found(), interrupt)?,
        };
        Ok((plan, is_changed))
    }
}

/// All work is done on a snapshot, so the lock is never held for long, nor while detached.
#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Watch {
    state: Mutex<Arc<State>>,
    labels: Py<Labels>,
    stopping: Stopping,
}

impl Watch {
    fn lock(&self) -> MutexGuard<'_, Arc<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn snapshot(&self) -> Arc<State> {
        Arc::clone(&self.lock())
    }

    fn plan(&self, py: Python<'_>, state: &State, update: &Update) -> PyResult<(Plan, bool)> {
        // Most plans end before the first look at the clock. Beside a busy thread, giving up the
        // interpreter for them would mean a wait of 5 ms.
        match state.plan(update, &mut Interrupt::after(Some(Duration::ZERO))) {
            Err(CutShort { error: Error::Timeout, .. }) => {
                self.stopping.run(py, |interrupt| state.plan(update, interrupt))?
            }
            quick => quick,
        }
        .map_err(|cut| failure(py, cut, &self.labels, &self.stopping))
    }
}

// PyO3 makes the arguments, so it cannot lend them.
#[allow(clippy::needless_pass_by_value)]
#[pymethods]
impl Watch {
    #[new]
    fn new(
        graph: &Bound<'_, Graph>,
        ends: [Node; 2],
        k: Option<usize>,
        avoided: GivenAvoided,
        timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (py, Graph { graph, labels }) = (graph.py(), graph.get());
        let k = k.unwrap_or(usize::MAX);
        let (avoided, stopping) = (avoided.on(graph)?, Stopping { timeout, cancel });
        let made = stopping.run(py, |interrupt| {
            watch::Watch::new(Arc::clone(graph), ends, k, avoided, interrupt)
        })?;
        let (watch, paths) = made.map_err(|cut| failure(py, cut, labels, &stopping))?;
        let state = State { watch, answer: Answer::new(paths), searches: 0 };
        Ok(Self { state: Mutex::new(Arc::new(state)), labels: labels.clone_ref(py), stopping })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)?;
        visit.call(&self.stopping.cancel)
    }

    fn update(
        &self,
        py: Python<'_>,
        all_weights: Option<&Bound<'_, PyAny>>,
        changed: &Bound<'_, PyDict>,
        added: Vec<(Node, Node, Number)>,
        is_two_way: bool,
    ) -> PyResult<bool> {
        self.stopping.check(py)?;
        let update = convert::update_from(all_weights, changed, added, is_two_way)?;
        loop {
            let snapshot = self.snapshot();
            let (plan, is_changed) = self.plan(py, &snapshot, &update)?;
            // A Ctrl-C that came during the plan must stop the update, not follow it.
            py.check_signals()?;
            let mut state = self.lock();
            // A signal's handler may have made an update of its own.
            if !Arc::ptr_eq(&state, &snapshot) {
                continue;
            }
            drop(snapshot);
            match plan {
                Plan::Note(note) => Arc::make_mut(&mut state).watch.commit(note)?,
                Plan::Replace(watch, paths) => {
                    let answer = Answer::new(paths);
                    *state = Arc::new(State { watch, answer, searches: state.searches + 1 });
                }
            }
            return Ok(is_changed);
        }
    }

    fn paths<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let answer = Arc::clone(&self.lock().answer);
        answer.list(py, &self.labels)
    }

    /// The present graph, or `None` if that is `known`.
    fn graph(&self, known: &Bound<'_, Graph>) -> PyResult<Option<Graph>> {
        let state = self.snapshot();
        let graph = interruptibly(known.py(), |interrupt| state.watch.graph(interrupt))??;
        let is_new = !Arc::ptr_eq(&graph, &known.get().graph);
        Ok(is_new.then(|| Graph { graph, labels: self.labels.clone_ref(known.py()) }))
    }

    #[getter]
    fn searches(&self) -> usize {
        self.lock().searches
    }

    // The rest is as on `Graph`, so that an update can be checked without building one.

    #[getter]
    fn edge_count(&self) -> usize {
        self.lock().watch.edge_count()
    }

    #[getter]
    fn has_float_weights(&self) -> bool {
        self.lock().watch.base().weights.precision() != Precision::Integer
    }

    /// The width of the costs in the graph that was last searched.
    #[getter]
    fn cost_bits(&self) -> u32 {
        with_cost_type!(self.lock().watch.base().cost_bits(), C => <C as Cost>::BITS)
    }

    #[getter]
    fn has_finite_floats(&self) -> bool {
        self.has_float_weights() && self.lock().watch.open_edges > 0
    }

    fn edge(&self, edge: usize) -> PyResult<(u32, u32, Number)> {
        let watch = &self.snapshot().watch;
        let edge = Edge::among(watch.edge_count(), edge)?;
        let Connection { tail, head, .. } = watch.connection(edge);
        Ok((tail.0, head.0, watch.weight(edge)))
    }

    fn edges_between(&self, tail: Node, head: Node) -> PyResult<Vec<u32>> {
        let watch = &self.snapshot().watch;
        watch.base().topology.check_nodes(&[tail, head])?;
        Ok(watch.edges_between(tail, head).map(|edge| edge.0).collect())
    }

    fn edges_lacking_an_end(&self) -> Vec<u32> {
        self.lock().watch.base().topology.lacking_an_end.iter().map(|edge| edge.0).collect()
    }
}

fn failure(py: Python<'_>, cut: CutShort, labels: &Py<Labels>, stopping: &Stopping) -> PyErr {
    let is_kept = matches!(cut.error, Error::Timeout | Error::Interrupted);
    match Answer::new(if is_kept { *cut.paths } else { PathSet::default() }).list(py, labels) {
        Ok(paths) => errors::ended(cut.error, paths, labels.get(), stopping),
        Err(error) => error,
    }
}

/// Whether two answers differ as Python's lists of paths would, where an integer equals the float
/// of the same value.
fn differ(left: &PathSet, right: &Found, interrupt: &mut Interrupt) -> Result<bool, Stop> {
    let is_same = |left: Number, right: Number| match (left, right) {
        (Number::Integer(exact), Number::Float(float))
        | (Number::Float(float), Number::Integer(exact)) => {
            float.fract() == 0.0 && float as i128 == exact
        }
        _ => left == right,
    };
    for path in 0..left.len().min(right.len()) {
        interrupt.tick(1 + left.hops(path))?;
        let has_same_steps = |right: &PathSet, at| left.steps(path).eq(right.steps(at));
        if !is_same(left.cost(path), right.cost(path)) || !right.read(path, has_same_steps)? {
            return Ok(true);
        }
    }
    Ok(left.len() != right.len())
}
