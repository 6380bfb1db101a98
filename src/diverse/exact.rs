//! The first route in the contract's order that is within every quota.
//!
//! This is label setting. A label is the beginning of a route, with its cost and what it has left
//! of each quota. It is dropped when it breaks a quota, when its lower bound is above a known
//! route, or when another at its node *dominates* it: is no costlier, has no less left of any quota,
//! and is earlier in the order if it costs the same. A label with a loop is dominated by its own
//! ancestor, so routes stay loopless.
//!
//! Accepted routes that cost nothing are within every quota, and must not be found again. Their
//! prefixes are the roots of Lawler's classes, and labels compete only within a class. On a graph of
//! turns, the beginning of a route that turned out to have a chord is ruled out in the same way.

use rustc_hash::FxHashMap;

use super::bounds::OverlapBounds;
use super::corridor::Corridor;
use super::fronts::KdFronts;
use super::quota::Quota;
use crate::graph::{Cost, Metric, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, next_index};
use crate::search::{LabelQueue, LabelTree, START, is_chord};

#[derive(Clone, Copy)]
struct RouteState<C> {
    cost: C,
    node: u32,
    /// Its row of `left` and of `credits`. A label that shares nothing more keeps its parent's.
    row: u32,
    /// The longest prefix that it has in common with a route that is ruled out.
    root: u32,
}

pub(super) struct ExactSearch<'a, C> {
    metric: &'a Metric<C>,
    corridor: &'a Corridor<C>,
    bounds: &'a OverlapBounds,
    /// No route costlier than this is of interest.
    ceiling: C,
    quota_count: usize,
    /// For each arc, the quotas that it counts towards, as an index of `quota_lists`. The first
    /// list is empty.
    quota_list: Vec<u32>,
    quota_lists: Vec<Vec<u32>>,
    /// The labels' steps are arcs. Their states are stored apart, as comparing two labels reads
    /// none.
    labels: LabelTree<u32>,
    states: Vec<RouteState<C>>,
    left: Vec<C>,
    credits: Vec<u64>,
    coarse_left: Vec<u64>,
    /// The roots, by parent and arc.
    roots: FxHashMap<(u32, u32), u32>,
    /// The expanded labels, by root and node. A point is a cost, then the complement of what is
    /// left of each quota, so that less is better on every axis.
    fronts: KdFronts<C>,
    point: Vec<C>,
    queue: LabelQueue<C>,
}

impl<'a, C: Cost> ExactSearch<'a, C> {
    pub(super) fn new(
        (metric, corridor): (&'a Metric<C>, &'a Corridor<C>),
        bounds: &'a OverlapBounds,
        (quotas, allowances): (&[Quota], &[C]),
        ceiling: C,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let (quota_list, quota_lists) = lists_by_arc(quotas, corridor.weights.len(), interrupt)?;
        let start =
            RouteState { cost: C::ZERO, node: corridor.subgraph.source, row: 0, root: START };
        let mut search = Self {
            metric,
            corridor,
            bounds,
            ceiling,
            quota_count: quotas.len(),
            quota_list,
            quota_lists,
            labels: LabelTree::new(),
            states: vec![start],
            left: allowances.to_vec(),
            credits: Vec::new(),
            coarse_left: Vec::new(),
            roots: FxHashMap::default(),
            fronts: KdFronts::new(1 + quotas.len()),
            point: Vec::new(),
            queue: LabelQueue::new(),
        };
        search.labels.restart(u32::MAX, ())?;
        search.add_credits()?;
        search.queue.push(C::ZERO, START, &search.labels)?;
        Ok(search)
    }

    /// Rules out the route of these arcs, which are within every quota. If they end with a chord, it
    /// also rules out all that go on from them.
    pub(super) fn exclude(&mut self, route: &[u32], has_chord: bool) -> Result<(), Stop> {
        let mut parent = START;
        for (&arc, count) in route.iter().zip(1..) {
            if let Some(&root) = self.roots.get(&(parent, arc)) {
                parent = root;
                continue;
            }
            let (root, node) = (self.labels.extend(parent, arc, ())?, self.head(arc));
            let RouteState { cost, row, .. } = self.states[parent as usize];
            let cost = cost + self.corridor.weights[arc as usize];
            let row = self.row_after(row, arc)?.expect("the arcs are within every quota");
            self.states.try_push(RouteState { cost, node, row, root })?;
            self.roots.try_reserve(1)?;
            self.roots.insert((parent, arc), root);
            if node != self.corridor.subgraph.target && (count < route.len() || !has_chord) {
                self.queue.push(cost, root, &self.labels)?;
            }
            parent = root;
        }
        Ok(())
    }

    /// Returns the route's arcs. Each of its prefixes has a key of at most its cost and is before
    /// it in the order, so no other route can leave the queue first.
    pub(super) fn search(mut self, interrupt: &mut Interrupt) -> Result<Option<Vec<u32>>, Stop> {
        while let Some((key, label)) = self.queue.pop(&self.labels) {
            if self.states[label as usize].node == self.corridor.subgraph.target {
                debug_assert_eq!(key, self.states[label as usize].cost, "a bound was too high");
                let mut route = Vec::new();
                self.labels.back_from(label).try_for_each(|at| route.try_push(at.step))?;
                route.reverse();
                return Ok(Some(route));
            }
            if self.joins_front(label, interrupt)? {
                for arc in self.corridor.subgraph.leaving(self.states[label as usize].node) {
                    self.extend(key, label, arc, interrupt)?;
                }
            }
        }
        Ok(None)
    }

    fn head(&self, arc: u32) -> u32 {
        self.corridor.subgraph.ends[arc as usize].head
    }

    /// Adds the label to its front, unless one there dominates it.
    fn joins_front(&mut self, label: u32, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let RouteState { cost, node, row, root } = self.states[label as usize];
        let left = &self.left[row as usize * self.quota_count..][..self.quota_count];
        self.point.clear();
        self.point.extend(std::iter::once(cost).chain(left.iter().map(|&left| !left)));
        let wins = |other, point: &[C]| point[0] < cost || self.labels.precedes(other, label);
        let is_dominated = self.fronts.any_below((root, node), &self.point, wins, interrupt)?;
        if !is_dominated {
            self.fronts.insert((root, node), &self.point, label, interrupt)?;
        }
        Ok(!is_dominated)
    }

    fn extend(
        &mut self,
        key: C,
        parent: u32,
        arc: u32,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Corridor { subgraph, unit, weights, to_target, .. } = self.corridor;
        let (from, node) = (self.states[parent as usize], self.head(arc));
        let cost = from.cost + weights[arc as usize];
        let key = key.max(cost + to_target[node as usize]);
        let mut root_length = 0;
        let last = self.labels.back_from(parent).next();
        let is_ruled_out = key > self.ceiling
            || last.is_some_and(|last| subgraph.ends[last.step as usize].tail == node)
            || (from.root == parent && self.roots.contains_key(&(parent, arc)))
            || self.root_bars(from, arc, cost, &mut root_length);
        interrupt.tick(16 + self.quota_count * self.bounds.table_count() / 4 + root_length)?;
        let sizes = (self.left.len(), self.credits.len());
        if !is_ruled_out
            && let Some(row) = self.row_after(from.row, arc)?
            && let credits = &self.credits[row as usize * self.bounds.table_count()..]
            && let Some(rest) = self.bounds.rest(node, credits)
            && let key = key.max(cost.saturating_add(unit.ceiling(rest)))
            && key <= self.ceiling
        {
            let label = self.labels.extend(parent, arc, ())?;
            self.states.try_push(RouteState { cost, node, row, root: from.root })?;
            return self.queue.push(key, label, &self.labels);
        }
        self.left.truncate(sizes.0);
        self.credits.truncate(sizes.1);
        Ok(())
    }

    /// Whether a label's root keeps it from taking `arc`, to arrive at this cost. It counts its `work`.
    #[inline]
    fn root_bars(&self, from: RouteState<C>, arc: u32, arrival: C, work: &mut usize) -> bool {
        let (metric, subgraph) = (self.metric, &self.corridor.subgraph);
        let step = subgraph.step(arc);
        let Some(junctions) = metric.junctions() else {
            let mut root = self.labels.back_from(from.root).inspect(|_| *work += 1);
            return root.any(|on_root| subgraph.visited_by(on_root.step) == step.head());
        };
        let parent = |&label: &u32| (label != START).then(|| self.labels.get(label).parent);
        let root = std::iter::successors(Some(from.root), parent).inspect(|_| *work += 1);
        let mut visits = root
            .map(|label| self.states[label as usize])
            .filter_map(|on_root| Some((subgraph.node(on_root.node)?, on_root.cost)));
        let tail = subgraph.node(from.node).unwrap_or(Node::NONE);
        visits.any(|visit @ (state, _)| {
            let junction = junctions.of(state);
            state == junctions.start(junction) && junction == junctions.of(step.head())
                || state != tail
                    && junction == junctions.of(tail)
                    && is_chord(metric, visit, step, arrival)
        })
    }

    /// What is left after taking `arc`, unless that breaks a quota.
    fn row_after(&mut self, row: u32, arc: u32) -> Result<Option<u32>, Stop> {
        let quotas = &self.quota_lists[self.quota_list[arc as usize] as usize];
        if quotas.is_empty() {
            return Ok(Some(row));
        }
        let (old, new) = (row as usize * self.quota_count, self.left.len());
        let weight = self.corridor.lengths()[arc as usize];
        if quotas.iter().any(|&quota| self.left[old + quota as usize] < weight) {
            return Ok(None);
        }
        self.left.try_reserve(self.quota_count)?;
        self.left.extend_from_within(old..old + self.quota_count);
        for &quota in quotas {
            self.left[new + quota as usize] = self.left[old + quota as usize] - weight;
        }
        self.add_credits()?;
        Ok(Some((new / self.quota_count) as u32))
    }

    /// Adds the credits for the last row of `left`.
    fn add_credits(&mut self) -> Result<(), Stop> {
        let left = &self.left[self.left.len() - self.quota_count..];
        self.coarse_left.clear();
        self.coarse_left.extend(left.iter().map(|&left| self.corridor.unit.floor(left)));
        self.bounds.push_credits(&self.coarse_left, &mut self.credits)
    }
}

fn lists_by_arc(
    quotas: &[Quota],
    arc_count: usize,
    interrupt: &mut Interrupt,
) -> Result<(Vec<u32>, Vec<Vec<u32>>), Stop> {
    let (mut list_of, mut lists) = (filled(arc_count, &0, interrupt)?, vec![Vec::new()]);
    for (quota, number) in quotas.iter().zip(0..) {
        for &arc in &quota.arcs {
            interrupt.tick(4)?;
            let list = &mut list_of[arc as usize];
            if *list == 0 {
                *list = next_index(&lists)?;
                lists.try_push(Vec::new())?;
            }
            lists[*list as usize].try_push(number)?;
        }
    }
    Ok((list_of, lists))
}
