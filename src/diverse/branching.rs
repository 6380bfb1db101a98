//! The exact next routes where routes have few edges, by branch and bound on those edges.
//!
//! Among hubs every corridor is most of the graph, while a search from both ends sees little of it.
//! A *branch* holds the paths that avoid some edges and use some others. It waits under the first
//! path that avoids those edges. If that path shares too much with a route, any acceptable one lacks
//! one of the shared edges, and the branch splits by which is the first that it lacks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Diverse;
use crate::graph::{Cost, Edge, Metric, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::path_set::PathSet;
use crate::search::Scope;

/// Routes with more hops than this make too many branches.
const MOST_HOPS: usize = 20;
/// The least degree that a typical arc must lead to. Road networks have about 3.
const LEAST_DEGREE: usize = 6;
/// Each route may take the work of so many searches of the whole graph. A corridor takes more.
const SWEEPS_PER_ROUTE: usize = 32;
/// What a search costs to start, in arcs scanned.
const START_WORK: usize = 512;

/// The work to allow for each route, if this method suits the graph.
pub(super) fn work_per_route<C: Cost>(metric: &Metric<C>) -> Option<usize> {
    const SAMPLES: usize = 64;
    let links = &metric.forward.links;
    let sample = links.iter().step_by((links.len() / SAMPLES) | 1);
    let degrees: usize = sample.clone().map(|link| metric.forward.degree(link.node)).sum();
    (degrees >= LEAST_DEGREE * sample.len())
        .then(|| SWEEPS_PER_ROUTE * (metric.node_count() + links.len()))
}

/// A set of paths that avoid some edges. The derived order begins with the contract's order of its
/// first path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch<C> {
    cost: C,
    start: Node,
    steps: Vec<Step>,
    avoided: Vec<Edge>,
    used: Vec<Edge>,
}

/// An accepted route's edges, the heaviest first, and how much of them a later route may share.
struct EdgeQuota<C> {
    edges: Vec<(C, Edge)>,
    allowance: C,
}

impl<C: Cost> EdgeQuota<C> {
    /// What is left to share for a path that has the edges `used`. `None` if those are too much.
    fn left_after(&self, used: &[Edge]) -> Option<C> {
        let shared = self.edges.iter().filter(|(_, edge)| used.contains(edge));
        let shared = shared.fold(C::ZERO, |sum, &(weight, _)| sum + weight);
        (shared <= self.allowance).then(|| self.allowance - shared)
    }

    /// The fewest edges of the branch's path that exceed this quota along with the branch's own, if
    /// the path exceeds it.
    fn conflict(&self, branch: &Branch<C>) -> Option<Vec<Edge>> {
        let Some(mut left) = self.left_after(&branch.used) else { return Some(Vec::new()) };
        let mut conflict = Vec::new();
        for &(weight, edge) in &self.edges {
            if branch.steps.iter().any(|step| step.edge() == edge) && !branch.used.contains(&edge) {
                conflict.push(edge);
                if weight > left {
                    return Some(conflict);
                }
                left = left - weight;
            }
        }
        None
    }
}

pub(super) struct EdgeBranching<'a, C> {
    query: &'a Diverse<C>,
    scope: &'a Scope<C>,
    quotas: Vec<EdgeQuota<C>>,
    /// Every acceptable path is in one of these branches.
    branches: BinaryHeap<Reverse<Branch<C>>>,
    work: usize,
}

impl<'a, C: Cost> EdgeBranching<'a, C> {
    pub(super) fn new(query: &'a Diverse<C>, scope: &'a Scope<C>) -> Self {
        Self { query, scope, quotas: Vec::new(), branches: BinaryHeap::new(), work: 0 }
    }

    /// Adds to `routes`, which holds the first path and no other, until there are `k` or no more.
    ///
    /// Returns false if it gave up, as a route took more than `most_work` or was too long.
    pub(super) fn add_routes(
        mut self,
        routes: &mut PathSet,
        k: usize,
        most_work: usize,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let first = self.branch(routes, Vec::new(), Vec::new());
        let mut ceiling = self.query.planner.ceiling(self.scope);
        ceiling.accept(self.scope, first.cost);
        self.add_quota(&first)?;
        self.branches.try_push(Reverse(first))?;
        while routes.len() < k
            && let Some(Reverse(branch)) = self.branches.pop()
            && ceiling.allows(branch.cost)
        {
            if self.work > most_work || branch.steps.len() > MOST_HOPS {
                return Ok(false);
            }
            let work = self.quotas.len() * branch.steps.len().pow(2);
            self.work += work;
            interrupt.tick(work)?;
            let conflicts = self.quotas.iter().filter_map(|quota| quota.conflict(&branch));
            if let Some(conflict) = conflicts.min_by_key(Vec::len) {
                self.split(branch, &conflict, interrupt)?;
            } else {
                let steps = branch.steps.iter().copied();
                routes.push(self.scope.report(branch.cost), branch.start, steps)?;
                self.add_quota(&branch)?;
                self.branches.try_push(Reverse(branch))?;
                self.work = 0;
            }
        }
        Ok(true)
    }

    fn add_quota(&mut self, route: &Branch<C>) -> Result<(), Stop> {
        let edges = route.steps.iter().map(|step| step.edge());
        let mut edges: Vec<_> =
            edges.map(|edge| (self.query.weight(self.scope, edge), edge)).collect();
        edges.sort_unstable_by_key(|&edge| Reverse(edge));
        let allowance = self.query.ratio.of(route.cost);
        debug_assert!(allowance < route.cost, "a route is within its own quota");
        self.quotas.try_push(EdgeQuota { edges, allowance })
    }

    fn split(
        &mut self,
        Branch { avoided, mut used, .. }: Branch<C>,
        conflict: &[Edge],
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        for &lacked in conflict {
            let mut avoided = [&avoided[..], &[lacked]].concat();
            for quota in &self.quotas {
                let Some(left) = quota.left_after(&used) else { return Ok(()) };
                let too_heavy = quota.edges.iter().take_while(|&&(weight, _)| weight > left);
                avoided
                    .extend(too_heavy.map(|&(_, edge)| edge).filter(|edge| !used.contains(edge)));
            }
            avoided.sort_unstable();
            avoided.dedup();
            self.search(avoided, used.clone(), interrupt)?;
            used.push(lacked);
        }
        Ok(())
    }

    /// Queues a branch, unless no path avoids its edges.
    fn search(
        &mut self,
        avoided: Vec<Edge>,
        used: Vec<Edge>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let mut scope = self.scope.clone();
        scope.mask.avoid(&avoided);
        // The search's work decides when branching gives up, and so may decide the routes.
        let mut stream = self.query.planner.unindexed(scope, 1)?;
        stream.advance_to(1, interrupt)?;
        let counters = stream.counters();
        self.work += START_WORK + counters.tree_work + counters.class_work;
        interrupt.tick(START_WORK)?;
        if stream.found().len() > 0 {
            self.branches.try_push(Reverse(self.branch(stream.found(), avoided, used)))?;
        }
        Ok(())
    }

    /// The branch that waits under the first of `paths`.
    fn branch(&self, paths: &PathSet, avoided: Vec<Edge>, used: Vec<Edge>) -> Branch<C> {
        let (cost, start) = (self.query.cost(self.scope, paths, 0), paths.start(0));
        Branch { cost, start, steps: paths.steps(0).collect(), avoided, used }
    }
}
