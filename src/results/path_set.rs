//! Paths that share their storage.

use std::ops::Range;

use crate::graph::{Junctions, Node, Number, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, next_index};

/// Consecutive entries of `PathSet::steps`. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Run {
    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline]
    pub(crate) fn last(self) -> usize {
        self.range().end - 1
    }
}

#[derive(Clone, Copy)]
struct PathRecord {
    cost: Number,
    start: Node,
    hops: u32,
    runs_end: usize,
}

/// A list of paths. Each is a few runs of steps, and paths that overlap point to the same steps.
#[derive(Default)]
pub(crate) struct PathSet {
    pub(crate) steps: Vec<Step>,
    runs: Vec<Run>,
    records: Vec<PathRecord>,
}

impl PathSet {
    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn try_clone(&self) -> Result<Self, Stop> {
        fn copy<T: Copy>(items: &[T]) -> Result<Vec<T>, Stop> {
            mapped(items, |&item| item, &mut Interrupt::never())
        }
        Ok(Self {
            steps: copy(&self.steps)?,
            runs: copy(&self.runs)?,
            records: copy(&self.records)?,
        })
    }

    /// Paths of a graph of turns, with these `junctions`, as paths of the graph itself.
    pub(crate) fn projected(self, junctions: Option<&Junctions>) -> Self {
        match junctions {
            Some(junctions) => {
                self.renamed(|state| junctions.of(state), |turn| junctions.step(turn))
            }
            None => self,
        }
    }

    /// The same paths, with other names for their first nodes and for their steps.
    pub(crate) fn renamed(
        mut self,
        node: impl Fn(Node) -> Node,
        step: impl Fn(Step) -> Step,
    ) -> Self {
        self.steps.iter_mut().for_each(|own| *own = step(*own));
        self.records.iter_mut().for_each(|path| path.start = node(path.start));
        self
    }

    pub(crate) fn cost(&self, path: usize) -> Number {
        self.records[path].cost
    }

    pub(crate) fn start(&self, path: usize) -> Node {
        self.records[path].start
    }

    pub(crate) fn hops(&self, path: usize) -> usize {
        self.records[path].hops as usize
    }

    /// The path's runs. Their very last step may be `Step::STOP`, which is no hop.
    #[inline]
    pub(crate) fn runs(&self, path: usize) -> &[Run] {
        let start = path.checked_sub(1).map_or(0, |before| self.records[before].runs_end);
        &self.runs[start..self.records[path].runs_end]
    }

    /// One step for each hop.
    pub(crate) fn steps(&self, path: usize) -> impl ExactSizeIterator<Item = Step> {
        let mut steps = self.runs(path).iter().flat_map(|run| &self.steps[run.range()]);
        (0..self.hops(path)).map(move |_| *steps.next().expect("the runs hold every hop"))
    }

    /// Appends `part` of each of `steps`. Going run by run is several times quicker.
    #[cfg(feature = "python")]
    pub(crate) fn append_steps<T>(
        &self,
        path: usize,
        parts: &mut Vec<T>,
        part: impl Fn(Step) -> T,
    ) -> Result<(), Stop> {
        let mut left = self.hops(path);
        parts.try_reserve(left)?;
        for run in self.runs(path) {
            let steps = &self.steps[run.range()][..left.min(run.len as usize)];
            parts.extend(steps.iter().map(|&step| part(step)));
            left -= steps.len();
        }
        Ok(())
    }

    pub(crate) fn nodes(&self, path: usize) -> impl ExactSizeIterator<Item = Node> {
        let (start, mut steps) = (self.start(path), self.steps(path));
        let count = steps.len() + 1;
        (0..count)
            .map(move |at| if at == 0 { start } else { steps.next().map_or(start, Step::head) })
    }

    /// Adds a path made of steps that are here already.
    pub(crate) fn push_runs(
        &mut self,
        cost: Number,
        start: Node,
        runs: &[Run],
    ) -> Result<(), Stop> {
        let stops = runs.last().is_some_and(|run| self.steps[run.last()] == Step::STOP);
        let hops = runs.iter().map(|run| run.len).sum::<u32>() - u32::from(stops);
        self.runs.try_reserve(runs.len())?;
        let runs_end = self.runs.len() + runs.len();
        self.records.try_push(PathRecord { cost, start, hops, runs_end })?;
        self.runs.extend_from_slice(runs);
        Ok(())
    }

    /// Adds a path with steps of its own.
    pub(crate) fn push(
        &mut self,
        cost: Number,
        start: Node,
        steps: impl IntoIterator<Item = Step>,
    ) -> Result<(), Stop> {
        let first = next_index(&self.steps)?;
        steps.into_iter().try_for_each(|step| self.steps.try_push(step))?;
        self.push_from(cost, start, first)
    }

    /// Adds a copy of one of the paths of `other`.
    pub(crate) fn push_copy(&mut self, other: &Self, path: usize) -> Result<(), Stop> {
        let first = next_index(&self.steps)?;
        self.steps.try_reserve(other.hops(path) + 1)?;
        for run in other.runs(path) {
            self.steps.extend_from_slice(&other.steps[run.range()]);
        }
        self.push_from(other.cost(path), other.start(path), first)
    }

    pub(crate) fn forget_last(&mut self) {
        self.records.pop();
        self.runs.truncate(self.records.last().map_or(0, |last| last.runs_end));
    }

    /// Adds the path whose steps are all those from `first` on.
    fn push_from(&mut self, cost: Number, start: Node, first: u32) -> Result<(), Stop> {
        let run = Run { start: first, len: next_index(&self.steps)? - first };
        self.push_runs(cost, start, (run.len > 0).then_some(run).as_slice())
    }
}
