//! The compiled half of `kpaths.PathTable`.

mod rows;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use numpy::PyArray1;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

pub(super) use self::rows::CostKind;
use self::rows::{Columns, Cursor, TableRows};
use super::detached::{Breather, Stopping, by_size, duration, interruptibly};
use super::graph::Graph;
use super::labels::Labels;
use super::path::{Answer, Path};
use super::places::GivenPlaces;
use super::query::Query;
use super::{convert, errors};
use crate::batch::{self, Pairs, Settings};
use crate::choice::logit::{self, Assignment, Model};
use crate::graph::{Node, Place, Placed};
use crate::interrupt::Stop;

type Floats<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Table {
    found: batch::Table<Arc<Answer>>,
    len: usize,
    labels: Py<Labels>,
    cost_kind: CostKind,
}

impl Table {
    fn wrap(
        table: batch::Table,
        len: usize,
        labels: Py<Labels>,
        cost_kind: CostKind,
    ) -> PyResult<Self> {
        let mut blocks = Vec::new();
        blocks.try_reserve_exact(table.blocks.len()).map_err(Stop::from)?;
        blocks.extend(table.blocks.into_iter().map(Answer::new));
        Ok(Self {
            found: batch::Table { blocks, listings: table.listings },
            len,
            labels,
            cost_kind,
        })
    }
}

// PyO3 makes these methods' arguments, so it cannot lend them.
#[allow(clippy::needless_pass_by_value)]
#[pymethods]
impl Table {
    /// Runs a batch. `progress` is called now and then with the number of pairs done.
    #[new]
    #[pyo3(signature = (
        query, sources, targets, k, *, places=None, zones=None, threads=None, timeout=None, pair_timeout=None,
        cancel=None, progress=None,
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        query: &Query,
        sources: &Bound<'_, PyArray1<u32>>,
        targets: &Bound<'_, PyArray1<u32>>,
        k: Option<usize>,
        places: Option<&Bound<'_, PyList>>,
        zones: Option<Vec<Vec<Node>>>,
        threads: Option<NonZeroUsize>,
        timeout: Option<f64>,
        pair_timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (py, started) = (sources.py(), Instant::now());
        let (own, mut given) = (query.graph.get(), GivenPlaces::default());
        places.map(|places| given.read(own, places)).transpose()?;
        let (graph, labels, places) = (&own.graph, given.labels(py, own)?, given.places);
        let ends = convert::copy_pairs(sources, targets, |source, target| [source, target])?;
        let size = graph.topology.edge_count();
        let cost_kind =
            by_size(py, size, |interrupt| CostKind::of(graph, &*query.inner, interrupt))??;
        let pairs = Pairs { ends: &ends, zones: zones.as_deref() };
        let settings = Settings {
            k: k.unwrap_or(usize::MAX),
            threads,
            timeout: duration(timeout).map(|timeout| timeout.saturating_sub(started.elapsed())),
            pair_timeout: duration(pair_timeout),
        };
        let (stopping, done) = (Stopping { timeout, cancel }, AtomicUsize::new(0));
        let report = |py: Python<'_>| {
            progress.iter().try_for_each(|show| show.call1(py, (done.load(Relaxed),)).map(drop))
        };
        let table = stopping.run_beside(py, report, |must_stop| {
            query.with_places(&places, |query| {
                let count = graph.topology.node_count + places.len();
                batch::run(count, query, pairs, settings, &mut |count| {
                    done.store(count, Relaxed);
                    must_stop()
                })
            })?
        })?;
        let table =
            table.map_err(|e| errors::ended(e, PyList::empty(py), labels.get(), &stopping))?;
        py.check_signals()?;
        report(py)?;
        Self::wrap(table, ends.len(), labels, cost_kind)
    }

    /// The table whose `rows` were these pieces.
    #[staticmethod]
    fn from_rows(
        labels: &Bound<'_, PyAny>,
        places: &Bound<'_, PyTuple>,
        len: usize,
        cost_kind: &str,
        pieces: Vec<Columns<'_>>,
    ) -> PyResult<Self> {
        let cost_kind = CostKind::named(cost_kind)?;
        let (count, mut labels) = (labels.len()?, Labels::new(labels)?);
        let table = rows::restore(&pieces, len, count + places.len(), cost_kind)?;
        if !places.is_empty() {
            labels = Labels::with_places(&labels, count, places)?;
        }
        Self::wrap(table, len, labels, cost_kind)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)
    }

    /// The type of the cost column: "int64", "decimal" or "float64". It never depends on the rows.
    #[getter]
    fn cost_kind(&self) -> &'static str {
        self.cost_kind.name()
    }

    fn path_count(&self) -> usize {
        (0..self.len).map(|pair| self.found.listing(pair).paths().len()).sum()
    }

    fn paths<'py>(&self, py: Python<'py>, pair: usize) -> PyResult<Bound<'py, PyList>> {
        let (list, mut breather) = (PyList::empty(py), Breather::new());
        for (answer, path) in self.found.paths(pair) {
            list.append(Path::new(py, Arc::clone(answer), path, &self.labels)?)?;
            if list.len() % 4096 == 0 {
                breather.breathe(py)?;
            }
        }
        Ok(list)
    }

    /// For each pair, whether a time-out cut it short.
    fn timed_out<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<bool>>> {
        let mut flags = Vec::new();
        flags.try_reserve_exact(self.len).map_err(Stop::from)?;
        flags.extend((0..self.len).map(|pair| !self.found.listing(pair).is_complete));
        Ok(PyArray1::from_vec(py, flags))
    }

    /// The table of `len` pairs, `step` apart from `start` on. It shares this one's paths.
    fn slice(&self, py: Python<'_>, start: usize, step: isize, len: usize) -> PyResult<Self> {
        let mut listings = Vec::new();
        listings.try_reserve_exact(len).map_err(Stop::from)?;
        let mut next = Some(start);
        for _ in 0..len {
            let pair = next.filter(|&pair| pair < self.len);
            let pair = pair.ok_or_else(|| PyIndexError::new_err("the slice is out of range"))?;
            listings.push(OnceLock::from(self.found.listing(pair)));
            next = pair.checked_add_signed(step);
        }
        Ok(Self {
            found: batch::Table { blocks: self.found.blocks.clone(), listings },
            len,
            labels: self.labels.clone_ref(py),
            cost_kind: self.cost_kind,
        })
    }

    /// The costs, path sizes, shares and loads of path-size logit, and the demand left over.
    #[pyo3(signature = (graph, places, demand, *, theta, beta, lengths))]
    fn assign<'py>(
        &self,
        graph: &Graph,
        places: Vec<Place>,
        demand: &Floats<'py>,
        theta: f64,
        beta: f64,
        lengths: Option<&Floats<'py>>,
    ) -> PyResult<([Floats<'py>; 4], f64)> {
        let (py, lengths) = (demand.py(), lengths.map(convert::copy).transpose()?);
        let demand = convert::copy(demand)?;
        let model = Model { theta, beta, lengths: lengths.as_deref() };
        let paths = |pair| self.found.paths(pair).map(|(answer, path)| (answer.found(), path));
        let is_complete = |pair| self.found.listing(pair).is_complete;
        let Assignment { costs, path_sizes, shares, loads, unassigned } =
            interruptibly(py, |stop| {
                logit::assign(
                    Placed::new(&graph.graph, &places)?,
                    paths,
                    is_complete,
                    &demand,
                    model,
                    stop,
                )
            })??;
        Ok(([costs, path_sizes, shares, loads].map(|all| PyArray1::from_vec(py, all)), unassigned))
    }

    /// Spells out the next piece of rows from `cursor` on, and returns the cursor after them.
    fn rows<'py>(&self, py: Python<'py>, mut cursor: Cursor) -> PyResult<(Columns<'py>, Cursor)> {
        let rows =
            py.detach(|| TableRows::spell(&self.found, self.len, self.cost_kind, &mut cursor))?;
        Ok((rows.into_columns(py), cursor))
    }
}
