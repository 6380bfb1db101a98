//! A method with its options, once the Python package has turned labels into positions.

// PyO3 makes the arguments, so it cannot lend them.
#![allow(clippy::needless_pass_by_value)]

use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{PyTraverseError, PyVisit};

use super::avoided::GivenAvoided;
use super::detached::{Stopping, interruptibly};
use super::graph::Graph;
use super::stream::{self, PathIterator};
use super::{convert, errors};
use crate::choice::penalty::{self, Penalty};
use crate::diverse::{self, Rule};
use crate::error::Error;
use crate::failures::disjoint::protection::{self, Requirements};
use crate::failures::{By, disjoint};
use crate::graph::{AnyGraph, Node, Number};
use crate::interrupt::Stop;
use crate::loopless::{self, Algorithm, Budget, Options};
use crate::memory::check_room;
use crate::query::{self, Endpoints};
use crate::results::stream::Stream;
use crate::search::Avoided;
use crate::walks;

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Query {
    pub(super) query: Box<dyn query::Query>,
    pub(super) graph: Py<Graph>,
}

impl Query {
    fn new(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        make: impl FnOnce(&AnyGraph, Avoided) -> Result<Box<dyn query::Query>, Error>,
    ) -> PyResult<Self> {
        let Graph { graph: searched, labels } = graph.get();
        check_room(0)?;
        let query = make(searched, avoided.on(searched)?);
        Ok(Self {
            query: query.map_err(|error| errors::labelled(graph.py(), error, labels.get()))?,
            graph: graph.clone().unbind(),
        })
    }

    fn start(
        &self,
        sources: &Bound<'_, PyList>,
        targets: &Bound<'_, PyList>,
        k: usize,
    ) -> PyResult<Stream> {
        let (sources, targets) = (&convert::listed(sources)?, &convert::listed(targets)?);
        check_room(stream::SETUP_BYTES)?;
        self.graph.get().graph.topology.check_nodes(sources)?;
        self.graph.get().graph.topology.check_nodes(targets)?;
        Ok(self.query.start(Endpoints { sources, targets }, k)?)
    }
}

#[pymethods]
impl Query {
    #[staticmethod]
    #[pyo3(signature = (
        graph, avoided, *, max_cost=None, max_stretch=None, max_hops=None, parallel_edges=true,
        via=None, budgets=None, textbook=false,
    ))]
    #[allow(clippy::too_many_arguments)]
    fn shortest(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        max_cost: Option<Number>,
        max_stretch: Option<f64>,
        max_hops: Option<usize>,
        parallel_edges: bool,
        via: Option<Vec<Node>>,
        budgets: Option<Vec<(Bound<'_, PyAny>, Number)>>,
        textbook: bool,
    ) -> PyResult<Self> {
        let budgets = budgets.into_iter().flatten().map(|(values, limit)| {
            let values = convert::weights_from(&values)?;
            Ok(interruptibly(graph.py(), |stop| Budget::new(values, limit, stop))??)
        });
        let mut options = Options {
            max_cost,
            max_stretch,
            max_hops,
            avoided: Avoided::default(),
            parallel_edges,
            via: via.unwrap_or_default(),
            budgets: budgets.collect::<PyResult<_>>()?,
            algorithm: if textbook { Algorithm::Yen } else { Algorithm::Auto },
        };
        let Graph { graph: checked, labels } = graph.get();
        options.check_naming(checked, &|node| labels.get().shown(graph.py(), node))?;
        // An infinite limit is checked like any other, but it would only slow the search down.
        options.budgets.retain(|budget| budget.limit != Number::CLOSED);
        options.max_stretch.take_if(|stretch| stretch.is_infinite());
        Self::new(graph, avoided, |graph, avoided| {
            loopless::query(graph, Options { avoided, ..options })
        })
    }

    #[staticmethod]
    #[pyo3(signature = (graph, avoided, *, max_cost=None))]
    fn walks(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        max_cost: Option<Number>,
    ) -> PyResult<Self> {
        Self::new(graph, avoided, |graph, avoided| walks::query(graph, max_cost, &avoided))
    }

    #[staticmethod]
    #[pyo3(signature = (graph, avoided, *, max_overlap, max_stretch, exact, local_optimality))]
    fn diverse(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        max_overlap: f64,
        max_stretch: Option<f64>,
        exact: bool,
        local_optimality: Option<f64>,
    ) -> PyResult<Self> {
        let rule = Rule { max_overlap, max_stretch, exact, local_optimality };
        Self::new(graph, avoided, |graph, avoided| diverse::query(graph, rule, avoided))
    }

    #[staticmethod]
    #[pyo3(signature = (graph, avoided, *, factor, max_misses))]
    fn penalty(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        factor: f64,
        max_misses: usize,
    ) -> PyResult<Self> {
        let rule = Penalty { factor, max_misses };
        Self::new(graph, avoided, |graph, avoided| penalty::query(graph, rule, &avoided))
    }

    #[staticmethod]
    #[pyo3(signature = (graph, avoided, *, by_node, groups=None, max_cost=None, strict=true))]
    fn disjoint(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        by_node: bool,
        groups: Option<Bound<'_, PyList>>,
        max_cost: Option<Number>,
        strict: bool,
    ) -> PyResult<Self> {
        let by = if by_node { By::Node } else { By::Edge };
        if groups.is_none() && max_cost.is_none() && strict {
            return Self::new(graph, avoided, |graph, avoided| {
                disjoint::query(graph, by, &avoided)
            });
        }
        let mut members = Vec::new();
        for (number, edges) in groups.into_iter().flatten().enumerate() {
            let edges: Vec<usize> = convert::listed(edges.cast()?)?;
            members.try_reserve(edges.len()).map_err(Stop::from)?;
            members.extend(edges.into_iter().map(|edge| (number, edge)));
        }
        let requirements = Requirements { by, groups: &members, max_cost, strict };
        Self::new(graph, avoided, |graph, avoided| protection::query(graph, &requirements, avoided))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.graph)
    }

    fn check_k(&self, k: Option<usize>) -> PyResult<()> {
        Ok(self.query.check_k(k.unwrap_or(usize::MAX))?)
    }

    fn paths<'py>(
        &self,
        py: Python<'py>,
        sources: &Bound<'_, PyList>,
        targets: &Bound<'_, PyList>,
        k: Option<usize>,
        timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let (k, stopping) = (k.unwrap_or(usize::MAX), Stopping { timeout, cancel });
        let (graph, found) = (self.graph.get(), self.start(sources, targets, k)?);
        stream::collect(py, found, k, graph.is_small(), &graph.labels, &stopping)
    }

    fn iterate(
        &self,
        sources: &Bound<'_, PyList>,
        targets: &Bound<'_, PyList>,
        timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
    ) -> PyResult<PathIterator> {
        let stream = self.start(sources, targets, usize::MAX)?;
        let labels = self.graph.get().labels.clone_ref(sources.py());
        Ok(PathIterator::new(stream, labels, Stopping { timeout, cancel }))
    }
}
