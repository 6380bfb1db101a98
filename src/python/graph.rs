//! The compiled half of `kpaths.Graph`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::detached::{BRIEF_WORK, Stopping, by_size, interruptibly};
use super::labels::Labels;
use super::{convert, errors, plain, stream, turns};
use crate::error::Error;
use crate::graph::{
    AnyGraph, Cost, EdgeList, Node, Number, Precision, TwoWay, Update, Weights, with_cost_type,
};
use crate::index::{self, Declined};
use crate::interrupt::Interrupt;
use crate::loopless;
use crate::memory::check_room;
use crate::query::Endpoints;

/// Up to this width, costs add nearly as fast as machine words. Python warns of wider ones.
const MOST_QUICK_BITS: u32 = 256;

type Positions<'py> = Bound<'py, PyArray1<u32>>;

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Graph {
    pub(super) graph: Arc<AnyGraph>,
    pub(super) labels: Py<Labels>,
}

impl Graph {
    fn of(edges: EdgeList, labels: &Bound<'_, PyAny>) -> PyResult<Self> {
        let size = edges.node_count + edges.ends.len();
        let graph = by_size(labels.py(), size, |stop| AnyGraph::new(edges, stop))??;
        Ok(Self { graph: Arc::new(graph), labels: Labels::new(labels)? })
    }

    /// Whether a search of the whole graph is brief.
    pub(super) fn is_small(&self) -> bool {
        self.graph.topology.node_count + self.graph.topology.edge_count() <= BRIEF_WORK
    }

    /// The graph that `make` makes of this one, with the same labels.
    fn derived(
        &self,
        py: Python<'_>,
        make: impl FnOnce(&AnyGraph, &mut Interrupt) -> Result<AnyGraph, Error> + Send,
    ) -> PyResult<Self> {
        let graph = interruptibly(py, |stop| make(&self.graph, stop))??;
        Ok(Self { graph: Arc::new(graph), labels: self.labels.clone_ref(py) })
    }
}

// PyO3 makes the arguments, so it cannot lend them.
#[allow(clippy::needless_pass_by_value)]
#[pymethods]
impl Graph {
    #[new]
    fn new<'py>(
        labels: &Bound<'py, PyAny>,
        tails: &Positions<'py>,
        heads: &Positions<'py>,
        weights: Option<&Bound<'py, PyAny>>,
        two_way: &Bound<'py, PyAny>,
        terminals: Vec<Node>,
    ) -> PyResult<Self> {
        let edges = EdgeList {
            node_count: labels.len()?,
            ends: convert::copy_pairs(tails, heads, |tail, head| (Node(tail), Node(head)))?,
            weights: weights.map_or(Ok(Weights::Unit), convert::weights_from)?,
            two_way: match two_way.cast::<PyArray1<bool>>() {
                Ok(flags) => TwoWay::ByEdge(convert::copy(flags)?),
                Err(_) => TwoWay::All(two_way.extract()?),
            },
            terminals,
        };
        Self::of(edges, labels)
    }

    /// The graph of a `NetworkX` graph's arcs, or `None` if Python must read those.
    #[staticmethod]
    fn from_adjacency(
        labels: &Bound<'_, PyAny>,
        positions: &Bound<'_, PyDict>,
        adjacency: &Bound<'_, PyAny>,
        weight: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Option<Self>> {
        let arcs = plain::arcs_of(adjacency, positions, weight)?;
        arcs.map(|arcs| Self::of(arcs, labels)).transpose()
    }

    /// The graph of a few edges, with its labels and their positions. `None` if Python must read them.
    #[staticmethod]
    fn from_rows<'py>(
        rows: &Bound<'py, PyAny>,
        is_two_way: bool,
    ) -> PyResult<Option<plain::Labelled<'py, Self>>> {
        let Some((edges, labels, positions)) = plain::edges_of(rows, is_two_way)? else {
            return Ok(None);
        };
        Ok(Some((Self::of(edges, &labels)?, labels, positions)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)
    }

    #[getter]
    fn edge_count(&self) -> usize {
        self.graph.topology.edge_count()
    }

    #[getter]
    fn has_float_weights(&self) -> bool {
        self.graph.weights.precision() != Precision::Integer
    }

    /// Whether costs are floats. They are even if only the cost of a turn is one.
    #[getter]
    fn has_float_costs(&self) -> bool {
        self.graph.precision() != Precision::Integer
    }

    #[getter]
    fn has_negative_weights(&self) -> bool {
        self.graph.measure.has_negative
    }

    /// The width of the integers in which this graph's costs are summed.
    #[getter]
    fn cost_bits(&self) -> u32 {
        with_cost_type!(self.graph.cost_bits(), C => <C as Cost>::BITS)
    }

    fn edge(&self, edge: usize) -> PyResult<(u32, u32, Number)> {
        let edge = self.graph.topology.edge(edge)?;
        let (tail, head) = self.graph.topology.ends[edge.index()];
        Ok((tail.0, head.0, self.graph.weights.get(edge)))
    }

    fn edges_between(&self, tail: Node, head: Node) -> PyResult<Vec<u32>> {
        self.graph.topology.check_nodes(&[tail, head])?;
        Ok(self.graph.topology.edges_between(tail, head).map(|edge| edge.0).collect())
    }

    fn edges_with_way_back<'py>(&self, py: Python<'py>) -> PyResult<Positions<'py>> {
        convert::array_of(py, &self.graph.topology.edges_with_way_back()?, |edge| edge.0)
    }

    fn to_directed(&self, py: Python<'_>) -> PyResult<Self> {
        self.derived(py, AnyGraph::to_directed)
    }

    fn without_index(&self, py: Python<'_>) -> Self {
        Self { graph: Arc::new(self.graph.with_index(None)), labels: self.labels.clone_ref(py) }
    }

    fn ends<'py>(&self, py: Python<'py>) -> PyResult<(Positions<'py>, Positions<'py>)> {
        let ends = &self.graph.topology.ends;
        let tails = convert::array_of(py, ends, |(tail, _)| tail.0)?;
        Ok((tails, convert::array_of(py, ends, |(_, head)| head.0)?))
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        convert::weights_into(py, &self.graph.weights)
    }

    fn two_way<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match &self.graph.topology.two_way {
            TwoWay::All(all) => all.into_bound_py_any(py),
            TwoWay::ByEdge(flags) => Ok(convert::array_of(py, flags, |&flag| flag)?.into_any()),
        }
    }

    /// Whether some open edge has a float for its weight.
    #[getter]
    fn has_finite_floats(&self) -> bool {
        self.has_float_weights() && self.graph.measure.open_edges > 0
    }

    fn edges_lacking_an_end(&self) -> Vec<u32> {
        self.graph.topology.lacking_an_end.iter().map(|edge| edge.0).collect()
    }

    /// The graph with an index, or why there is none. `order` is one that `index_order` gave.
    ///
    /// `progress` is called now and then with the thousandths done.
    fn prepared(
        &self,
        py: Python<'_>,
        order: Option<&Positions<'_>>,
        cancel: Option<Py<PyAny>>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(Option<Self>, &'static str)> {
        let (order, done) = (order.map(convert::copy).transpose()?, Arc::<AtomicUsize>::default());
        let stopping = Stopping { timeout: None, cancel };
        let report = |py: Python<'_>| {
            progress.iter().try_for_each(|show| show.call1(py, (done.load(Relaxed),)).map(drop))
        };
        let outcome = stopping.run_beside(py, report, |must_stop| {
            let interrupt = &mut stopping.interrupt(must_stop);
            index::prepared(&self.graph, order.as_deref(), &done, interrupt)
        })?;
        let ended = |error| errors::ended(error, PyList::empty(py), self.labels.get(), &stopping);
        Ok(match outcome.map_err(ended)? {
            Ok(graph) => {
                (Some(Self { graph: Arc::new(graph), labels: self.labels.clone_ref(py) }), "")
            }
            Err(Declined::Hubs) => (None, "hubs"),
            Err(Declined::WideSeparators) => (None, "separators"),
        })
    }

    #[getter]
    fn is_prepared(&self) -> bool {
        self.graph.index.is_some()
    }

    fn index_order<'py>(&self, py: Python<'py>) -> PyResult<Option<Positions<'py>>> {
        let order = index::order_of(&self.graph);
        order.map(|order| convert::array_of(py, order, |&position| position)).transpose()
    }

    fn with_turns(&self, py: Python<'_>, rules: turns::Fields) -> PyResult<Self> {
        let rules = turns::rules_from(&rules)?;
        self.derived(py, |graph, stop| graph.with_turns(rules, stop))
    }

    /// Takes what `turn_rules` gave. That has no lines for the edges that were added after them.
    fn with_stored_turns(&self, py: Python<'_>, rules: turns::Fields) -> PyResult<Self> {
        let rules = Some(turns::rules_from(&rules)?.into());
        self.derived(py, |graph, stop| graph.with_rules(rules, stop))
    }

    fn without_turns(&self, py: Python<'_>) -> PyResult<Self> {
        self.derived(py, AnyGraph::without_turns)
    }

    #[getter]
    fn has_turns(&self) -> bool {
        self.graph.turns.is_some()
    }

    fn turn_rules<'py>(&self, py: Python<'py>) -> PyResult<Option<turns::Fields<'py>>> {
        self.graph.turns.as_ref().map(|turns| turns::rules_into(py, &turns.rules)).transpose()
    }

    /// For each node and each edge, the number of nodes in its strongly connected part, turns
    /// included.
    fn part_sizes<'py>(&self, py: Python<'py>) -> PyResult<[Positions<'py>; 2]> {
        let sizes = interruptibly(py, |stop| self.graph.part_sizes(stop))??;
        Ok([sizes.by_node, sizes.by_edge].map(|sizes| PyArray1::from_vec(py, sizes)))
    }

    fn updated(
        &self,
        all_weights: Option<&Bound<'_, PyAny>>,
        changed: &Bound<'_, PyDict>,
        added: Vec<(Node, Node, Number)>,
        is_two_way: bool,
        terminals: Option<Vec<Node>>,
        labels: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let count = self.graph.topology.node_count;
        let added_nodes = labels.map_or(Ok(count), PyAnyMethods::len)?.saturating_sub(count);
        let update = convert::update_from(all_weights, changed, added, is_two_way)?;
        let update = Update { added_nodes, terminals, ..update };
        let mut graph = self.derived(changed.py(), |graph, stop| graph.updated(&update, stop))?;
        if let Some(labels) = labels {
            graph.labels = Labels::new(labels)?;
        }
        Ok(graph)
    }

    /// As `updated`, with all new weights. `None` if Python must convert them or word an error.
    fn reweighed(&self, weights: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let labels = self.labels.clone_ref(weights.py());
        Ok(reweighed(&self.graph, weights)?.map(|graph| Self { graph: Arc::new(graph), labels }))
    }

    /// The whole of a call of `shortest_paths` that has no option but `weights`. `None` if Python
    /// must convert an argument, word an error or warn.
    ///
    /// It runs no Python code. At exit, Python ends a daemon thread in the midst of that, and the
    /// process aborts if the thread has a frame of Rust's.
    fn plain_paths<'py>(
        &self,
        source: Option<Node>,
        target: Option<Node>,
        k: &Bound<'py, PyAny>,
        weights: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyList>>> {
        let (py, k) = (k.py(), k.cast_exact::<PyInt>().ok().and_then(|k| k.extract().ok()));
        let (Some(k), Some(source), Some(target)) = (k, source, target) else { return Ok(None) };
        let changed;
        let graph = match weights {
            None => &*self.graph,
            Some(weights) => {
                // A new index would take longer than the query does.
                let unindexed = self.is_prepared().then(|| self.graph.with_index(None));
                changed = reweighed(unindexed.as_ref().unwrap_or(&self.graph), weights)?;
                match &changed {
                    Some(graph) if graph.cost_bits() <= MOST_QUICK_BITS => graph,
                    _ => return Ok(None),
                }
            }
        };
        check_room(stream::SETUP_BYTES)?;
        graph.topology.check_nodes(&[source, target])?;
        let found = loopless::plain(graph, Endpoints { sources: &[source], targets: &[target] }, k);
        let found = found.map_err(|error| errors::labelled(py, error, self.labels.get()))?;
        let stopping = Stopping::default();
        stream::collect(py, found, k, self.is_small(), &self.labels, &stopping).map(Some)
    }
}

fn reweighed(graph: &AnyGraph, weights: &Bound<'_, PyAny>) -> PyResult<Option<AnyGraph>> {
    let Some(all) = convert::plain_weights(weights)? else { return Ok(None) };
    let update = Update { all_weights: Some(Arc::new(all)), ..Update::default() };
    let size = graph.topology.edge_count() + graph.searched().node_count;
    match by_size(weights.py(), size, |stop| graph.updated(&update, stop))? {
        Ok(graph) => Ok(Some(graph)),
        Err(Error::InvalidWeight { .. } | Error::InvalidInput(_)) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
