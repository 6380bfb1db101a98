//! One front for the queries that find paths or walks one at a time.

use super::counters::Counters;
use super::found::Found;
use super::path_set::PathSet;
use super::walk_set::WalkSet;
use crate::graph::Junctions;
use crate::interrupt::{Interrupt, Stop};

/// Finds paths one at a time, and keeps them.
pub(crate) trait PathStream: Send {
    /// Adds the next path to `found`, or several, or ends a stage of the work on them. Returns false
    /// if there is none.
    ///
    /// It can go on after a time-out or an interruption, but not after running out of memory.
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop>;

    fn found(&self) -> &PathSet;

    /// The junctions are present if `found` has the states of a graph of turns, and `into_found`
    /// the graph's own nodes.
    fn junctions(&self) -> Option<&Junctions> {
        None
    }

    /// Whether `found` names nodes or edges otherwise than `copy` and `into_found` do.
    fn renames(&self) -> bool {
        self.junctions().is_some()
    }

    fn into_found(self: Box<Self>) -> PathSet;

    /// A set of just this path, with the graph's own nodes.
    fn copy(&self, index: usize) -> Result<PathSet, Stop> {
        let mut copy = PathSet::default();
        copy.push_copy(self.found(), index)?;
        Ok(copy.projected(self.junctions()))
    }

    fn counters(&self) -> Counters;

    /// Whether `found` has only the best paths so far of a search that was stopped.
    fn is_provisional(&self) -> bool {
        false
    }

    /// Work that a search from the targets alone is known to need for the first path. The count may
    /// end once it is above `enough`.
    fn one_sided_work(&self, _enough: usize) -> usize {
        0
    }

    /// Advances until `count` paths are found, or there are no more.
    fn advance_to(&mut self, count: usize, interrupt: &mut Interrupt) -> Result<(), Stop> {
        while (self.found().len() < count || self.is_provisional()) && self.advance(interrupt)? {}
        Ok(())
    }
}

/// Finds walks one at a time, and keeps them.
pub(crate) trait WalkStream: Send {
    /// Advances until `count` walks are found, or there are no more.
    ///
    /// It can go on after a time-out or an interruption, but not after running out of memory.
    fn advance_to(&mut self, count: usize, interrupt: &mut Interrupt) -> Result<(), Stop>;

    fn found(&self) -> &WalkSet;

    fn into_found(self: Box<Self>) -> WalkSet;
}

/// A search for paths, under way.
pub(crate) enum Stream {
    Paths(Box<dyn PathStream>),
    Walks(Box<dyn WalkStream>),
}

impl Stream {
    /// For a method that finds its paths together. `search` adds them to an empty set, in which
    /// only a prefix of its answer may be left if it is stopped. It then has to start again.
    pub(crate) fn all_at_once(
        search: impl FnMut(&mut PathSet, &mut Interrupt) -> Result<(), Stop> + Send + 'static,
    ) -> Self {
        Self::Paths(Box::new(AllAtOnce { search: Some(search), found: PathSet::default() }))
    }

    /// A search that has ended with these paths.
    pub(crate) fn of(found: PathSet) -> Self {
        type Search = fn(&mut PathSet, &mut Interrupt) -> Result<(), Stop>;
        Self::Paths(Box::new(AllAtOnce { search: None::<Search>, found }))
    }

    /// The number of paths or walks that have been found so far.
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Paths(stream) => stream.found().len(),
            Self::Walks(stream) => stream.found().len(),
        }
    }

    /// Advances until at least `count` are found, or there are no more.
    pub(crate) fn advance_to(
        &mut self,
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        match self {
            Self::Paths(stream) => stream.advance_to(count, interrupt),
            Self::Walks(stream) => stream.advance_to(count, interrupt),
        }
    }

    /// As `Found::read`.
    pub(crate) fn read<T>(
        &self,
        index: usize,
        reader: impl FnOnce(&PathSet, usize) -> T,
    ) -> Result<T, Stop> {
        match self {
            Self::Paths(stream) if !stream.renames() => Ok(reader(stream.found(), index)),
            Self::Paths(stream) => Ok(reader(&stream.copy(index)?, 0)),
            Self::Walks(stream) => Ok(reader(&stream.found().spelled(index)?, 0)),
        }
    }

    #[cfg(feature = "python")]
    pub(crate) fn is_provisional(&self) -> bool {
        matches!(self, Self::Paths(stream) if stream.is_provisional())
    }

    pub(crate) fn counters(&self) -> Counters {
        match self {
            Self::Paths(stream) => stream.counters(),
            Self::Walks(_) => Counters::default(),
        }
    }

    pub(crate) fn into_found(self) -> Found {
        match self {
            Self::Paths(stream) => stream.into_found().into(),
            Self::Walks(stream) => stream.into_found().into(),
        }
    }
}

struct AllAtOnce<F> {
    /// The search is gone once it has finished.
    search: Option<F>,
    found: PathSet,
}

impl<F> PathStream for AllAtOnce<F>
where
    F: FnMut(&mut PathSet, &mut Interrupt) -> Result<(), Stop> + Send,
{
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let Some(search) = &mut self.search else { return Ok(false) };
        self.found = PathSet::default();
        search(&mut self.found, interrupt)?;
        self.search = None;
        Ok(self.found.len() > 0)
    }

    fn found(&self) -> &PathSet {
        &self.found
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.found
    }

    fn counters(&self) -> Counters {
        Counters::default()
    }
}
