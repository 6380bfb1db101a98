//! `kpaths.Path`.

#![allow(clippy::doc_lazy_continuation, clippy::doc_link_with_quotes, reason = "Python docstrings")]

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use rustc_hash::FxHasher;

use super::detached::Breather;
use super::detached::without_collector;
use super::exceptions::InvalidInput;
use super::integers;
use super::labels::Labels;
use crate::graph::{Edge, Node, Number, Step};
use crate::interrupt::Stop;
use crate::memory::check_room;
use crate::results::found::Found;
use crate::results::path_set::PathSet;

/// The version of what a pickled path holds: its cost, nodes and edges.
const PICKLE_FORMAT: u32 = 1;
/// A longer path's `repr` leaves out its middle.
const NODES_SHOWN: usize = 6;
/// The lists of a path with this many hops take a noticeable time and space.
const LONG: usize = 1 << 16;
/// One item takes fewer bytes than this while a list is built: an `int`, two pointers and an id.
const ITEM_BYTES: usize = 80;

/// The paths of one answer, which their `Path` objects share.
pub(super) struct Answer {
    /// A long query makes its objects as it goes, and sets this before it hands any out.
    found: OnceLock<Found>,
}

impl Answer {
    pub(super) fn pending() -> Arc<Self> {
        Arc::new(Self { found: OnceLock::new() })
    }

    pub(super) fn new(found: impl Into<Found>) -> Arc<Self> {
        Arc::new(Self { found: OnceLock::from(found.into()) })
    }

    pub(super) fn complete(&self, found: impl Into<Found>) {
        self.found.get_or_init(|| found.into());
    }

    pub(super) fn found(&self) -> &Found {
        self.found.get().expect("an answer is complete before its paths are handed out")
    }

    /// All the answer's paths, as a new list.
    pub(super) fn list<'py>(
        self: &Arc<Self>,
        py: Python<'py>,
        labels: &Py<Labels>,
    ) -> PyResult<Bound<'py, PyList>> {
        let mut objects = PathObjects::new(self, labels);
        objects.extend_to(py, self.found().len())?;
        objects.into_list(py)
    }
}

/// The first paths of an answer, which may still be pending.
///
/// Python's collector can hand out any list, so they are in none until the answer is complete.
pub(super) struct PathObjects<'a> {
    answer: &'a Arc<Answer>,
    labels: &'a Py<Labels>,
    made: Vec<Py<Path>>,
}

impl<'a> PathObjects<'a> {
    pub(super) fn new(answer: &'a Arc<Answer>, labels: &'a Py<Labels>) -> Self {
        Self { answer, labels, made: Vec::new() }
    }

    /// As `extend_to`, while the answer is pending. The collector can hand out any path that it
    /// tracks, so paths that must be tracked are left until the answer is complete.
    pub(super) fn extend_early(&mut self, py: Python<'_>, count: usize) -> PyResult<()> {
        if self.labels.get().can_be_in_cycle { Ok(()) } else { self.extend_to(py, count) }
    }

    pub(super) fn extend_to(&mut self, py: Python<'_>, count: usize) -> PyResult<()> {
        const FEW: usize = 256;
        const PIECE: usize = 4096;
        let Self { answer, labels, made } = self;
        let first = made.len();
        made.try_reserve(count - first).map_err(Stop::from)?;
        let mut make = |indices: Range<usize>| {
            indices.into_iter().try_for_each(|index| {
                Path::new(py, Arc::clone(answer), index, labels)
                    .map(|path| made.push(path.unbind()))
            })
        };
        if count - first <= FEW {
            return make(first..count);
        }
        let mut breather = Breather::new();
        for start in (first..count).step_by(PIECE) {
            without_collector(py, || make(start..count.min(start + PIECE)))?;
            breather.breathe(py)?;
        }
        Ok(())
    }

    pub(super) fn into_list(self, py: Python<'_>) -> PyResult<Bound<'_, PyList>> {
        debug_assert!(self.answer.found.get().is_some());
        check_room(self.made.len() * size_of::<usize>())?;
        PyList::new(py, self.made)
    }
}

/// One path: its cost, its number of hops, and its nodes and edges in order.
///
/// Only queries make one. It is immutable, hashable, picklable, and equal to any path with the same
/// values. In annotations it takes the type of the labels, as in ``Path[str]``.
///
/// Examples
/// --------
/// >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
/// >>> path = graph.shortest_paths("A", "B", k=1)[0]
/// >>> path.cost, path.hops, path.nodes, path.edges
/// (3, 2, ['A', 'C', 'B'], [1, 2])
#[pyclass(frozen, generic, module = "kpaths")]
pub(super) struct Path {
    answer: Arc<Answer>,
    index: usize,
    labels: Py<Labels>,
}

impl Path {
    /// Unless its labels can be in a cycle, the path is hidden from the cycle collector, whose
    /// passes over a million paths would take as long as finding them.
    #[allow(unsafe_code)]
    pub(super) fn new<'py>(
        py: Python<'py>,
        answer: Arc<Answer>,
        index: usize,
        labels: &Py<Labels>,
    ) -> PyResult<Bound<'py, Self>> {
        let path = Bound::new(py, Self { answer, index, labels: labels.clone_ref(py) })?;
        if labels.get().can_be_in_cycle {
            return Ok(path);
        }
        // SAFETY: this thread is attached, and the object is alive. Only one that has the
        // collector's header counts as tracked, and freeing it may untrack it a second time.
        unsafe {
            if pyo3::ffi::PyObject_GC_IsTracked(path.as_ptr()) == 1 {
                pyo3::ffi::PyObject_GC_UnTrack(path.as_ptr().cast());
            }
        }
        Ok(path)
    }

    fn read<T>(&self, reader: impl FnOnce(&PathSet, usize) -> PyResult<T>) -> PyResult<T> {
        self.answer.found().read(self.index, reader)?
    }
}

fn edge_ids(paths: &PathSet, index: usize) -> impl ExactSizeIterator<Item = u32> {
    paths.steps(index).map(|step| step.edge().0)
}

/// Builds a list in pieces, as a walk can be of any length. This way Ctrl-C works, and a lack of
/// memory is a `MemoryError`.
fn long_list<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<T>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for (index, item) in items.enumerate() {
        list.append(item?)?;
        if index % LONG == 0 {
            py.check_signals()?;
        }
    }
    Ok(list)
}

#[pymethods]
impl Path {
    /// The sum of the weights and of any turns' costs: an exact `int`, or a `float` rounded once.
    ///
    /// Examples
    /// --------
    /// >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    /// >>> graph.shortest_paths("A", "C", k=1)[0].cost
    /// 5
    #[getter]
    fn cost(&self) -> Number {
        self.answer.found().cost(self.index)
    }

    /// The number of edges.
    ///
    /// Examples
    /// --------
    /// >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    /// >>> graph.shortest_paths("A", "C", k=1)[0].hops
    /// 2
    #[getter]
    fn hops(&self) -> u64 {
        self.answer.found().hops(self.index)
    }

    /// A new list of the nodes' labels, from source to target.
    ///
    /// Examples
    /// --------
    /// >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    /// >>> graph.shortest_paths("A", "C", k=1)[0].nodes
    /// ['A', 'B', 'C']
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let labels = self.labels.get();
        self.read(|paths, index| match paths.hops(index) {
            hops @ ..LONG => {
                check_room(hops * ITEM_BYTES)?;
                let mut nodes = Vec::with_capacity(hops + 1);
                nodes.push(paths.start(index));
                paths.append_steps(index, &mut nodes, Step::head)?;
                labels.list(py, nodes.iter().copied())
            }
            _ => long_list(py, paths.nodes(index).map(|node| labels.label(py, node))),
        })
    }

    /// A new list of the edge ids, which are positions in the graph's input.
    ///
    /// Examples
    /// --------
    /// >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    /// >>> graph.shortest_paths("A", "C", k=1)[0].edges
    /// [0, 1]
    #[getter]
    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.read(|paths, index| match paths.hops(index) {
            hops @ ..LONG => {
                check_room(hops * ITEM_BYTES)?;
                let mut edges = Vec::new();
                paths.append_steps(index, &mut edges, Step::edge)?;
                integers::list(py, edges.iter().map(|edge| edge.0.into()))
            }
            _ => long_list(py, edge_ids(paths, index).map(Ok)),
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let has_same_edges = |paths: &PathSet, index| {
            other.read(|others, other| Ok(edge_ids(paths, index).eq(edge_ids(others, other))))
        };
        Ok(self.hops() == other.hops()
            && self.read(has_same_edges)?
            && self.cost().into_pyobject(py)?.eq(other.cost())?
            && self.nodes(py)?.eq(other.nodes(py)?)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<u64> {
        self.read(|paths, index| {
            let mut hasher = FxHasher::default();
            self.labels.get().label(py, paths.start(index))?.hash()?.hash(&mut hasher);
            edge_ids(paths, index).for_each(|edge| edge.hash(&mut hasher));
            Ok(hasher.finish())
        })
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let hops = self.hops();
        let mut shown = Vec::new();
        self.read(|paths, path| {
            for (index, node) in paths.nodes(path).enumerate() {
                if index < NODES_SHOWN / 2 || index + NODES_SHOWN / 2 > paths.hops(path) {
                    shown.push(self.labels.get().label(py, node)?.repr()?.to_string());
                } else if index == NODES_SHOWN / 2 {
                    shown.push("...".into());
                }
            }
            Ok(())
        })?;
        let cost = self.cost().into_pyobject(py)?.repr()?;
        Ok(format!("Path(cost={cost}, hops={hops}, nodes=[{}])", shown.join(", ")))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let restore = py.import("kpaths._core")?.getattr("_restore_path")?;
        (restore, (PICKLE_FORMAT, self.cost(), self.nodes(py)?, self.edges(py)?)).into_pyobject(py)
    }
}

/// Pickles name this function, so its name and module must stay.
#[pyfunction(name = "_restore_path", signature = (format, /, *values))]
pub(super) fn restore_path<'py>(
    format: u32,
    values: &Bound<'py, PyTuple>,
) -> PyResult<Bound<'py, Path>> {
    if format != PICKLE_FORMAT {
        return Err(InvalidInput::new_err(format!(
            "this Path was pickled in format {format}, and this kpaths reads format \
             {PICKLE_FORMAT}. Upgrade kpaths."
        )));
    }
    let (cost, nodes, edges): (Number, Bound<'_, PyList>, Vec<Edge>) = values.extract()?;
    if nodes.len() != edges.len() + 1 {
        return Err(InvalidInput::new_err(
            "this pickled Path is damaged: its nodes and edges differ in number",
        ));
    }
    let mut paths = PathSet::default();
    paths.push(
        cost,
        Node(0),
        edges.into_iter().zip(1..).map(|(edge, head)| Step::new(Node(head), edge)),
    )?;
    Path::new(values.py(), Answer::new(paths), 0, &Labels::new(&nodes.to_tuple())?)
}
