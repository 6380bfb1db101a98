//! A method with its options, once the Python package has turned labels into positions.

// PyO3 makes the arguments, so it cannot lend them.
#![allow(clippy::needless_pass_by_value)]

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{PyTraverseError, PyVisit};

use super::avoided::GivenAvoided;
use super::detached::{Stopping, interruptibly};
use super::graph::Graph;
use super::labels::Labels;
use super::places::GivenPlaces;
use super::stream::{self, PathIterator};
use super::{convert, errors};
use crate::choice::penalty::Penalty;
use crate::diverse::Rule;
use crate::error::Error;
use crate::failures::disjoint::protection::{self, Requirements};
use crate::failures::{By, disjoint};
use crate::graph::{AnyGraph, Node, Number, Place, Placed};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{Algorithm, Budget, Options, Pattern};
use crate::memory::check_room;
use crate::places::{self, Method};
use crate::query::{self, Endpoints};
use crate::results::stream::Stream;
use crate::search::Avoided;
use crate::walks;

/// The arguments of `Pattern::new`.
type GivenPattern<'py> = (Bound<'py, PyArray1<u32>>, Vec<(String, u32)>, String);

#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct Query {
    pub(super) inner: Box<dyn query::Query>,
    pub(super) graph: Py<Graph>,
    /// The method is present if the query takes places.
    method: Option<Method>,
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
            inner: query.map_err(|error| errors::labelled(graph.py(), error, labels.get()))?,
            graph: graph.clone().unbind(),
            method: None,
        })
    }

    fn taking_places(
        graph: &Bound<'_, Graph>,
        avoided: GivenAvoided,
        make: impl FnOnce(Avoided) -> Method,
    ) -> PyResult<Self> {
        let mut method = None;
        let query = Self::new(graph, avoided, |graph, avoided| {
            method.insert(make(avoided)).clone().query(graph)
        })?;
        Ok(Self { method, ..query })
    }

    /// Lends `user` the query for endpoints that may name these places.
    pub(super) fn with_places<T>(
        &self,
        places: &[Place],
        user: impl FnOnce(&dyn query::Query) -> T,
    ) -> Result<T, Error> {
        if places.is_empty() {
            return Ok(user(&*self.inner));
        }
        let method = self.method.as_ref().ok_or_else(places::refused)?;
        Ok(user(&places::query(Placed::new(&self.graph.get().graph, places)?, method)))
    }

    /// Starts a search, and returns the labels of its paths' nodes too.
    fn start<'py>(
        &self,
        sources: &Bound<'py, PyList>,
        targets: &Bound<'py, PyList>,
        k: usize,
    ) -> PyResult<(Stream, Py<Labels>)> {
        let (py, graph, mut given) = (sources.py(), self.graph.get(), GivenPlaces::default());
        let (sources, targets) = (&given.read(graph, sources)?, &given.read(graph, targets)?);
        check_room(stream::SETUP_BYTES)?;
        let start = |query: &dyn query::Query| query.start(Endpoints { sources, targets }, k);
        Ok((self.with_places(&given.places, start)??, given.labels(py, graph)?))
    }
}

#[pymethods]
impl Query {
    #[staticmethod]
    #[pyo3(signature = (
        graph, avoided, *, max_cost=None, max_stretch=None, max_hops=None, parallel_edges=true,
        via=None, budgets=None, pattern=None, min_hops=0, textbook=false,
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
        pattern: Option<GivenPattern>,
        min_hops: usize,
        textbook: bool,
    ) -> PyResult<Self> {
        let pattern = pattern.map(|(labels, names, expression)| -> PyResult<_> {
            let labels = convert::copy(&labels)?;
            let compile = |stop: &mut Interrupt| Pattern::new(&labels, &names, &expression, stop);
            Ok(Arc::new(interruptibly(graph.py(), compile)??))
        });
        let budgets = budgets.into_iter().flatten().map(|(values, limit)| {
            let values = convert::weights_from(&values)?;
            Ok(interruptibly(graph.py(), |stop| Budget::new(values, limit, stop))??)
        });
        let mut options = Options {
            max_cost,
            max_stretch,
            max_hops,
            min_hops,
            pattern: pattern.transpose()?,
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
        Self::taking_places(graph, avoided, |avoided| {
            Method::Shortest(Options { avoided, ..options })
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
        Self::taking_places(graph, avoided, |avoided| Method::Diverse(rule, avoided))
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
        Self::taking_places(graph, avoided, |avoided| Method::Penalty(rule, avoided))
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
        Ok(self.inner.check_k(k.unwrap_or(usize::MAX))?)
    }

    fn paths<'py>(
        &self,
        py: Python<'py>,
        sources: &Bound<'py, PyList>,
        targets: &Bound<'py, PyList>,
        k: Option<usize>,
        timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let (k, stopping) = (k.unwrap_or(usize::MAX), Stopping { timeout, cancel });
        let (found, labels) = self.start(sources, targets, k)?;
        stream::collect(py, found, k, self.graph.get().is_small(), &labels, &stopping)
    }

    fn iterate<'py>(
        &self,
        sources: &Bound<'py, PyList>,
        targets: &Bound<'py, PyList>,
        timeout: Option<f64>,
        cancel: Option<Py<PyAny>>,
    ) -> PyResult<PathIterator> {
        let (stream, labels) = self.start(sources, targets, usize::MAX)?;
        Ok(PathIterator::new(stream, labels, Stopping { timeout, cancel }))
    }
}
