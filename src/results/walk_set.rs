//! Walks that take constant space each, however long they are.
//!
//! They all follow one tree of shortest routes to the target, except where they take a *sidetrack*.
//! So a walk is an earlier walk and one more sidetrack, after which it stays on the tree.

use std::sync::Arc;

use crate::graph::{Edge, Junctions, Node, Number, Step};
use crate::interrupt::Stop;
use crate::memory::Pages;
use crate::results::path_set::{PathSet, Run};
use crate::search::TreeVertex;

/// An arc between two vertices of the tree.
#[derive(Clone, Copy)]
pub(crate) struct Sidetrack {
    pub(crate) from: u32,
    pub(crate) edge: Edge,
    pub(crate) to: u32,
}

#[derive(Clone, Copy)]
struct Walk {
    cost: Number,
    hops: u64,
    parent: u32,
    /// The walk's last sidetrack. The first walk has none, and there only `to` counts, which is the
    /// source.
    last: Sidetrack,
}

#[derive(Clone, Default)]
pub(crate) struct WalkSet {
    pub(crate) vertices: Pages<TreeVertex>,
    walks: Pages<Walk>,
    /// The junctions are present if the vertices are states of a graph of turns.
    junctions: Option<Arc<Junctions>>,
}

impl WalkSet {
    pub(crate) fn new(junctions: Option<Arc<Junctions>>) -> Self {
        Self { junctions, ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.walks.len()
    }

    pub(crate) fn cost(&self, walk: usize) -> Number {
        self.walks[walk as u32].cost
    }

    pub(crate) fn hops(&self, walk: usize) -> u64 {
        self.walks[walk as u32].hops
    }

    /// The vertex from which a walk stays on the tree.
    pub(crate) fn last_entry(&self, walk: u32) -> u32 {
        self.walks[walk].last.to
    }

    /// Adds the first walk: the tree's own route from the source.
    pub(crate) fn push_first(&mut self, cost: Number, source: u32) -> Result<u32, Stop> {
        debug_assert_eq!(self.len(), 0);
        let last = Sidetrack { from: source, edge: Edge(0), to: source };
        self.walks.push(Walk { cost, hops: self.depth(source), parent: 0, last })
    }

    /// Adds `parent` with one more sidetrack, which leaves its route at or after its last entry.
    #[inline]
    pub(crate) fn push(&mut self, cost: Number, parent: u32, last: Sidetrack) -> Result<u32, Stop> {
        let hops = self.walks[parent].hops - self.depth(last.from) + 1 + self.depth(last.to);
        self.walks.push(Walk { cost, hops, parent, last })
    }

    fn depth(&self, vertex: u32) -> u64 {
        self.vertices[vertex].depth.into()
    }

    /// A set of just this walk, with every step written out.
    pub(crate) fn spelled(&self, walk: usize) -> Result<PathSet, Stop> {
        let len = u32::try_from(self.hops(walk)).map_err(|_| Stop::OutOfMemory)?;
        let mut paths = PathSet::default();
        paths.steps.try_reserve_exact(len as usize)?;
        paths.steps.resize(len as usize, Step::STOP);
        let start = self.write_steps(walk as u32, &mut paths.steps);
        let run = (len > 0).then_some(Run { start: 0, len });
        paths.push_runs(self.cost(walk), start, run.as_slice())?;
        Ok(paths.projected(self.junctions.as_deref()))
    }

    /// Fills `steps` one stretch of the tree at a time, the last first. Returns the source.
    fn write_steps(&self, mut walk: u32, steps: &mut [Step]) -> Node {
        let (mut end, mut exit_depth) = (steps.len(), 0);
        loop {
            let Walk { parent, last, .. } = self.walks[walk];
            let entry = self.vertices[last.to];
            let start = end - (entry.depth - exit_depth) as usize;
            let mut vertex = entry;
            for step in &mut steps[start..end] {
                let next = self.vertices[vertex.next];
                *step = Step::new(next.node, vertex.edge);
                vertex = next;
            }
            if walk == 0 {
                return entry.node;
            }
            steps[start - 1] = Step::new(entry.node, last.edge);
            (walk, end, exit_depth) = (parent, start - 1, self.vertices[last.from].depth);
        }
    }
}
