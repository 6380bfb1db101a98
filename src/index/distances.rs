//! Exact distances between one side of a query and any node, worked out when they are asked for.
//!
//! A cheapest path goes up the hierarchy and then down. One search up the elimination tree from the
//! endpoints finds their half. A node's distance is then the least, over its arcs upward, of the arc's
//! weight and its head's distance. All those heads are its ancestors, which are done first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Index;
use super::hierarchy::{Hierarchy, NONE};
use super::shortcuts::{Shortcuts, far};
use crate::graph::{Adjacency, Cost, Distances, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::LowerBounds;

/// About how many of the index's arcs are read in the time that a search takes for one.
const ARCS_PER_WORK: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    FromSources,
    ToTargets,
}

/// Distances from the index. They heed terminals and closed edges but no mask, under which they are
/// consistent lower bounds.
pub(crate) struct LazyDistances<C: Cost> {
    index: Arc<Index<C>>,
    direction: Direction,
    /// Each rank's distance. Once `start` has returned, all that are set are final, as are their
    /// ancestors'.
    distances: Distances<C>,
    /// The endpoints' ancestors, lowest first. Later, those of the node that is being worked out.
    ranks: Vec<u32>,
    /// The steps of `start` that are done: one for each of `ranks` going up, and one going down.
    steps: usize,
    is_started: bool,
    arcs_read: usize,
    /// On a graph that is split at places, these are the endpoints with the distance at each.
    /// Otherwise the list is empty.
    endpoints: Vec<(Node, C)>,
}

impl<C: Cost> LazyDistances<C> {
    /// `endpoints` come with the distance at each.
    pub(crate) fn new(
        index: Arc<Index<C>>,
        direction: Direction,
        endpoints: &[(Node, C)],
    ) -> Result<Self, Stop> {
        let Index { hierarchy, metric, .. } = &*index;
        let (mut distances, mut ranks) = (metric.distances()?, Vec::new());
        ranks.try_reserve(hierarchy.height)?;
        let mut seed = |node: Node, distance: C| {
            let first = hierarchy.ranks[node.index()];
            for rank in unset_ancestors(hierarchy, &distances, first) {
                ranks.try_push(rank)?;
            }
            for &rank in &ranks[distances.reached().len()..] {
                distances.set(Node(rank), far());
            }
            distances.set(Node(first), distance.min(distances.get(Node(first))));
            Ok::<_, Stop>(())
        };
        let is_to_targets = direction == Direction::ToTargets;
        let away = if is_to_targets { metric.backward() } else { &metric.forward };
        for &(node, offset) in endpoints {
            if !index.is_place(node) {
                seed(node, offset)?;
            }
            // The index has no arc into a terminal and none at a place, so those are taken here.
            if index.is_place(node) || is_to_targets && metric.is_terminal(node) {
                for (other, distance) in index.across_places(away, node) {
                    if !index.is_place(other) && (is_to_targets || !metric.is_terminal(other)) {
                        seed(other, distance + offset)?;
                    }
                }
            }
        }
        ranks.sort_unstable();
        let is_split = metric.node_count() > hierarchy.ranks.len();
        let endpoints = if is_split { endpoints.to_vec() } else { Vec::new() };
        Ok(Self {
            index,
            direction,
            distances,
            ranks,
            steps: 0,
            is_started: false,
            arcs_read: 0,
            endpoints,
        })
    }

    /// Searches from the endpoints, which must succeed before `distance` is called. After a `Stop`,
    /// it goes on where it left off.
    pub(crate) fn start(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let is_from_sources = self.direction == Direction::FromSources;
        let [away, back] = [is_from_sources, !is_from_sources].map(|up| self.index.shortcuts(up));
        while !self.is_started {
            let (distances, mut read) = (&mut self.distances, 0);
            if let Some(&rank) = self.ranks.get(self.steps) {
                read = relax(distances, away, rank);
            } else if let Some(rank) = self.ranks.pop() {
                read = settle(distances, back, rank, distances.get(Node(rank)));
            }
            (self.steps, self.arcs_read) = (self.steps + 1, self.arcs_read + read);
            self.is_started = self.ranks.is_empty();
            interrupt.tick(1 + read / ARCS_PER_WORK)?;
        }
        Ok(())
    }

    /// The work done, in units of an arc that a search scans.
    pub(crate) fn work(&self) -> usize {
        self.arcs_read / ARCS_PER_WORK
    }

    /// A node's distance, or infinity. A path may start or end at `node` even if that is a
    /// terminal.
    #[inline]
    pub(crate) fn distance(&mut self, node: Node) -> C {
        debug_assert!(self.is_started);
        if self.direction == Direction::FromSources && self.index.metric.is_terminal(node) {
            return self.entering_terminal(node);
        }
        self.by_index(node)
    }

    #[cold]
    fn entering_terminal(&mut self, node: Node) -> C {
        let (metric, own) = (Arc::clone(&self.index.metric), self.by_index(node));
        let entering = metric.backward().neighbours(node);
        entering.map(|arc| self.by_index(arc.node).saturating_add(arc.weight)).fold(own, C::min)
    }

    /// The distance at a place. A path from there ends at once, or comes to one of the nodes beside
    /// it.
    #[cold]
    fn at_place(&mut self, place: Node) -> C {
        let (index, is_to_targets) =
            (Arc::clone(&self.index), self.direction == Direction::ToTargets);
        let metric = &index.metric;
        let towards = if is_to_targets { &metric.forward } else { metric.backward() };
        let rest = |(node, distance): (Node, C)| {
            let rest = if index.is_place(node) || is_to_targets && metric.is_terminal(node) {
                let own = self.endpoints.iter().find(|&&(end, _)| end == node);
                own.map_or(C::INFINITE, |&(_, offset)| offset)
            } else {
                self.by_index(node)
            };
            rest.saturating_add(distance)
        };
        index.across_places(towards, place).into_iter().map(rest).fold(C::INFINITE, C::min)
    }

    #[inline]
    fn by_index(&mut self, node: Node) -> C {
        let Some(&rank) = self.index.hierarchy.ranks.get(node.index()) else {
            return self.at_place(node);
        };
        let distance = self.at_rank(rank);
        if distance < far() { distance } else { C::INFINITE }
    }

    /// The distance at a rank, or `far` where there is no path.
    #[inline]
    pub(super) fn at_rank(&mut self, rank: u32) -> C {
        match self.distances.get(Node(rank)) {
            unset if unset == C::INFINITE => self.work_out(rank),
            known => known,
        }
    }

    /// The ranks that have a distance. Straight after `start`, they are the endpoints' ancestors.
    pub(super) fn known(&self) -> &[Node] {
        self.distances.reached()
    }

    /// The most that a shortest path costs between `rank` and its next higher rank. The rank has its
    /// distance, and is no endpoint's ancestor.
    #[inline]
    pub(super) fn heaviest_tight_arc(&self, rank: u32) -> C {
        let shortcuts = self.index.shortcuts(self.direction == Direction::ToTargets);
        let distance = self.distances.get(Node(rank));
        shortcuts.heaviest(rank, |head, weight| self.distances.get(head) + weight == distance)
    }

    /// Whether a way from a node to one of some `ends` costs less than `ceiling`.
    pub(super) fn have_way(
        index: &Arc<Index<C>>,
        from: Node,
        ends: &[(Node, C)],
        ceiling: C,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let is_direct = |(node, distance): (Node, C)| {
            distance < ceiling && ends.iter().any(|&(end, _)| end == node)
        };
        if index.is_place(from)
            && index.across_places(&index.metric.forward, from).into_iter().any(is_direct)
        {
            return Ok(true);
        }
        let mut climbed = |direction, endpoints| {
            let mut this = Self::new(Arc::clone(index), direction, endpoints)?;
            let away = index.shortcuts(direction == Direction::FromSources);
            for &rank in &this.ranks {
                if this.distances.get(Node(rank)) < ceiling {
                    interrupt.tick(1 + relax(&mut this.distances, away, rank) / ARCS_PER_WORK)?;
                }
            }
            Ok::<_, Stop>(this)
        };
        let start = [(from, C::ZERO)];
        let (up, down) =
            (climbed(Direction::FromSources, &start)?, climbed(Direction::ToTargets, ends)?);
        let by =
            |rank: u32| up.distances.get(Node(rank)).saturating_add(down.distances.get(Node(rank)));
        Ok(up.ranks.iter().any(|&rank| by(rank) < ceiling))
    }

    fn work_out(&mut self, rank: u32) -> C {
        let shortcuts = self.index.shortcuts(self.direction == Direction::ToTargets);
        let mut above = rank;
        while above != NONE && self.distances.get(Node(above)) == C::INFINITE {
            // There is room for the highest branch of the tree.
            self.ranks.push(above);
            above = shortcuts.parent(above);
        }
        while let Some(rank) = self.ranks.pop() {
            self.arcs_read += settle(&mut self.distances, shortcuts, rank, far());
        }
        self.distances.get(Node(rank))
    }
}

impl<C: Cost> Index<C> {
    /// Whether a node or a state is one of those that splitting the graph has added.
    #[inline]
    pub(crate) fn is_place(&self, node: Node) -> bool {
        node.index() >= self.hierarchy.ranks.len()
    }

    /// `start`, and what these arcs lead to from there by way of places alone, each with its
    /// distance. A node that is no place may be listed twice.
    fn across_places(&self, arcs: &Adjacency<C>, start: Node) -> Vec<(Node, C)> {
        let (mut found, mut queue) = (Vec::new(), BinaryHeap::from([Reverse((C::ZERO, start))]));
        let mut passed = FxHashSet::default();
        while let Some(Reverse((distance, node))) = queue.pop() {
            if passed.insert(node) {
                found.push((node, distance));
                for arc in arcs.neighbours(node) {
                    if self.is_place(arc.node) {
                        queue.push(Reverse((distance + arc.weight, arc.node)));
                    } else {
                        found.push((arc.node, distance + arc.weight));
                    }
                }
            }
        }
        found
    }
}

impl<C: Cost> LowerBounds<C> for LazyDistances<C> {
    #[inline]
    fn distance(&mut self, node: Node) -> C {
        Self::distance(self, node)
    }
}

/// Offers the distance of `rank` to its higher neighbours. Returns the number of arcs read.
#[inline]
fn relax<C: Cost>(distances: &mut Distances<C>, shortcuts: &Shortcuts<C>, rank: u32) -> usize {
    let distance = distances.get(Node(rank));
    shortcuts.for_each(rank, |head, weight| distances.lower(head, distance + weight))
}

/// Gives `rank` its distance, and returns the number of arcs read. `least` is what the search from
/// the endpoints found there.
#[allow(clippy::inline_always)]
#[inline(always)]
fn settle<C: Cost>(
    distances: &mut Distances<C>,
    shortcuts: &Shortcuts<C>,
    rank: u32,
    mut least: C,
) -> usize {
    let read =
        shortcuts.for_each(rank, |head, weight| least = least.min(distances.get(head) + weight));
    distances.set(Node(rank), least);
    read
}

/// `rank` and its ancestors, up to the first that has a distance.
#[inline]
fn unset_ancestors<C: Cost>(
    hierarchy: &Hierarchy,
    distances: &Distances<C>,
    rank: u32,
) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(rank), |&rank| Some(hierarchy.parent(rank)).filter(|&up| up != NONE))
        .take_while(|&rank| distances.get(Node(rank)) == C::INFINITE)
}
