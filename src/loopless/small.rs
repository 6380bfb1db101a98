//! A few paths in a small graph, which the textbook engine finds before the fast one is set up.

use super::safeguard::Setting;
use super::yen::{GuidedSearch, Yen};
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;

/// Up to this many nodes and arcs, a search of the whole graph is quicker than one from both ends.
const MOST_SIZE: usize = 1000;
/// The textbook engine searches every class, so the fast one catches up after this many paths.
const MOST_PATHS: usize = 5;

impl<C: Cost> Setting<C> {
    /// The engine that is quickest without an index.
    pub(super) fn by_size(self) -> Result<Box<dyn PathStream>, Stop> {
        let metric = &self.scope.metric;
        match self.k {
            _ if metric.size() > MOST_SIZE => self.unindexed(),
            0 | 1 => self.textbook(),
            2..=MOST_PATHS if !metric.has_turns() => {
                let solver = GuidedSearch::new(&self.scope)?;
                Ok(Box::new(Yen::new(self.scope, solver, self.ceiling, self.k)?))
            }
            usize::MAX => {
                let engine = Self { k: 1, ..self.clone() }.textbook()?;
                Ok(Box::new(HeadStart { engine, rest: Some(self), successor: None }))
            }
            _ => self.unindexed(),
        }
    }
}

/// For an iterator, which does not say how many paths it wants, and is often asked for only one.
struct HeadStart<C> {
    /// The textbook engine, until the fast one has found the first path again.
    engine: Box<dyn PathStream>,
    /// What starts the fast engine, until that is done.
    rest: Option<Setting<C>>,
    successor: Option<Box<dyn PathStream>>,
}

impl<C: Cost> PathStream for HeadStart<C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        if let Some(setting) = self.rest.take_if(|_| self.engine.found().len() > 0) {
            self.successor = Some(setting.unindexed()?);
        }
        if let Some(successor) = &mut self.successor {
            successor.advance_to(1, interrupt)?;
            std::mem::swap(&mut self.engine, successor);
            self.successor = None;
        }
        self.engine.advance(interrupt)
    }

    fn found(&self) -> &PathSet {
        self.engine.found()
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.engine.into_found()
    }

    fn counters(&self) -> Counters {
        self.engine.counters()
    }
}
