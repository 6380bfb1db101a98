//! Gives the routes that a query finds on a graph of turns the graph's own nodes.

use std::sync::Arc;

use crate::error::Error;
use crate::graph::{AnyGraph, Junctions, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::query::{Endpoints, Query, SharedTree, Side, TreeSharing};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::{PathStream, Stream};

/// Wraps a query so that it answers with the graph's own nodes. On a graph without turns, it is the
/// same query.
pub(crate) fn query(graph: &AnyGraph, inner: Box<dyn Query>) -> Box<dyn Query> {
    match &graph.turns {
        Some(turns) => Box::new(Projected { inner, junctions: Arc::clone(turns.junctions()) }),
        None => inner,
    }
}

/// As `query`, for a search that has started.
pub(crate) fn stream(graph: &AnyGraph, inner: Box<dyn PathStream>) -> Box<dyn PathStream> {
    match &graph.turns {
        Some(turns) => Box::new(Projected { inner, junctions: Arc::clone(turns.junctions()) }),
        None => inner,
    }
}

/// A query, a shared tree or a stream.
struct Projected<T> {
    inner: T,
    junctions: Arc<Junctions>,
}

impl<T> Projected<T> {
    fn around<U>(&self, inner: U) -> Projected<U> {
        Projected { inner, junctions: Arc::clone(&self.junctions) }
    }
}

impl Query for Projected<Box<dyn Query>> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        Ok(match self.inner.start(endpoints, k)? {
            Stream::Paths(paths) => Stream::Paths(Box::new(self.around(paths))),
            // Walks are given the graph's own nodes as they are written out.
            walks @ Stream::Walks(_) => walks,
        })
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        self.inner.tree_sharing().map(|_| self as _)
    }
}

impl Projected<Box<dyn Query>> {
    fn trees(&self) -> &dyn TreeSharing {
        self.inner.tree_sharing().expect("sharing is offered only if the query has it")
    }
}

impl TreeSharing for Projected<Box<dyn Query>> {
    fn whole_tree(&self) -> usize {
        self.trees().whole_tree()
    }

    fn tree(&self, side: Side, nodes: &[Node]) -> Result<Box<dyn SharedTree + '_>, Stop> {
        Ok(Box::new(self.around(self.trees().tree(side, nodes)?)))
    }
}

impl SharedTree for Projected<Box<dyn SharedTree + '_>> {
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop> {
        let junctions = Arc::clone(&self.junctions);
        Ok(Box::new(Projected { inner: self.inner.start(endpoints, k)?, junctions }))
    }
}

impl PathStream for Projected<Box<dyn PathStream + '_>> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        self.inner.advance(interrupt)
    }

    fn found(&self) -> &PathSet {
        self.inner.found()
    }

    fn junctions(&self) -> Option<&Junctions> {
        Some(&self.junctions)
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.inner.into_found().projected(Some(&self.junctions))
    }

    fn counters(&self) -> Counters {
        self.inner.counters()
    }
}
