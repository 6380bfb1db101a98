//! Finds a node on every long plateau between a query's endpoints, and looks at few other nodes.
//!
//! A plateau is part of a shortest path from the sources, and of one to the targets. Its *peak* is
//! its node of highest rank. Each of those paths comes to a higher rank by one arc of the index, unless
//! the peak is an ancestor of an endpoint. The plateau lies within those two arcs. So a rank's
//! heaviest arcs bound every plateau that peaks there, and most subtrees have no rank that could do.
//!
//! The other subtrees are opened in the order of the cheapest walk by way of their boundary.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use super::shortcuts::far;
use super::{Direction, Index, LazyDistances};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, room_for};
use crate::search::Scope;

/// How long a plateau can be, for one rank of one metric.
#[derive(Clone, Copy)]
pub(super) struct Reach<C> {
    /// The heaviest arc of the graph out of the rank's node, as one arc alone can be a plateau.
    heaviest_arc: C,
    /// The bound for plateaus that peak at the rank, and the greatest such bound in its subtree.
    own: C,
    subtree: C,
    /// The subtree has the ranks from this one up to its root.
    lowest: u32,
}

impl<C: Cost> Index<C> {
    fn reaches(&self, interrupt: &mut Interrupt) -> Result<Arc<Vec<Reach<C>>>, Stop> {
        self.reaches.get_or_make(|| {
            // On a split graph, a piece weighs less than its edge, and other queries will need that.
            let (hierarchy, forward) = (&self.hierarchy, &self.whole.forward);
            let mut reaches: Vec<Reach<C>> = room_for(hierarchy.len())?;
            for (&position, rank) in hierarchy.order.iter().zip(0..) {
                interrupt.tick(8 + hierarchy.arcs(rank).len())?;
                let arcs = forward.neighbours(Node(position)).map(|arc| arc.weight);
                let heaviest_arc = arcs.max().unwrap_or(C::ZERO);
                let [up, down] =
                    [true, false].map(|up| self.shortcuts(up).heaviest(rank, |_, _| true));
                let own = heaviest_arc.max(up + down);
                let mut reach = Reach { heaviest_arc, own, subtree: own, lowest: rank };
                while reach.lowest > 0 && hierarchy.parent(reach.lowest - 1) == rank {
                    let child = reaches[reach.lowest as usize - 1];
                    (reach.subtree, reach.lowest) =
                        (reach.subtree.max(child.subtree), child.lowest);
                }
                reaches.push(reach);
            }
            Ok(Arc::new(reaches))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Find {
    Subtree(u32),
    Peak(Node),
}

pub(crate) struct Peaks<C: Cost> {
    index: Arc<Index<C>>,
    reaches: Arc<Vec<Reach<C>>>,
    pub(crate) from_sources: LazyDistances<C>,
    pub(crate) to_targets: LazyDistances<C>,
    /// What a plateau must cost at least, and what a walk may cost at most.
    long: C,
    ceiling: C,
    /// No walk by way of an entry's nodes costs less than its key.
    queue: BinaryHeap<Reverse<(C, Find)>>,
    reported: usize,
}

impl<C: Cost> Peaks<C> {
    /// The scope's mask must keep the metric's distances.
    pub(crate) fn new(
        index: &Arc<Index<C>>,
        scope: &Scope<C>,
        long: C,
        ceiling: C,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let mut started = |direction, endpoints| {
            let mut distances = LazyDistances::new(Arc::clone(index), direction, endpoints)?;
            distances.start(interrupt).map(|()| distances)
        };
        let from_sources = started(Direction::FromSources, &scope.sources)?;
        let to_targets = started(Direction::ToTargets, &scope.targets)?;
        let mut ancestors: Vec<u32> =
            room_for(from_sources.known().len() + to_targets.known().len())?;
        ancestors.extend(from_sources.known().iter().chain(to_targets.known()).map(|rank| rank.0));
        ancestors.sort_unstable();
        ancestors.dedup();
        let (index, reaches, queue) =
            (Arc::clone(index), index.reaches(interrupt)?, BinaryHeap::new());
        let mut this =
            Self { index, reaches, from_sources, to_targets, long, ceiling, queue, reported: 0 };
        for place in
            (this.index.hierarchy.len()..scope.metric.node_count()).map(|at| Node(at as u32))
        {
            let (ahead, behind) =
                (this.from_sources.distance(place), this.to_targets.distance(place));
            this.offer(ahead.saturating_add(behind), Find::Peak(place))?;
        }
        for &rank in &ancestors {
            let (ahead, behind) = (this.from_sources.at_rank(rank), this.to_targets.at_rank(rank));
            this.offer(
                ahead + behind,
                Find::Peak(Node(this.index.hierarchy.order[rank as usize])),
            )?;
            let mut children = rank;
            while let Some(child) = this.next_child(rank, &mut children) {
                if ancestors.binary_search(&child).is_err() {
                    this.offer_subtree(child)?;
                }
            }
            this.report(interrupt)?;
        }
        Ok(this)
    }

    /// The work done, in units of an arc that a search scans.
    pub(crate) fn work(&self) -> usize {
        self.from_sources.work() + self.to_targets.work()
    }

    fn report(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let work = self.work();
        interrupt.tick(8 + work - std::mem::replace(&mut self.reported, work))
    }

    /// Another node that may be a long plateau's peak, and has a walk that costs at most `limit`.
    pub(crate) fn next(
        &mut self,
        limit: C,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Node>, Stop> {
        while let Some(&Reverse((key, find))) = self.queue.peek()
            && key <= limit
        {
            self.queue.pop();
            match find {
                Find::Peak(node) => return Ok(Some(node)),
                Find::Subtree(root) => self.open(root, interrupt)?,
            }
        }
        Ok(None)
    }

    /// Goes down from `rank` for as long as only one child's subtree can have a long plateau.
    fn open(&mut self, mut rank: u32, interrupt: &mut Interrupt) -> Result<(), Stop> {
        loop {
            self.report(interrupt)?;
            let Reach { heaviest_arc, own, .. } = self.reaches[rank as usize];
            if own >= self.long {
                let cost = self.from_sources.at_rank(rank) + self.to_targets.at_rank(rank);
                if cost <= self.ceiling
                    && (heaviest_arc >= self.long
                        || self.from_sources.heaviest_tight_arc(rank)
                            + self.to_targets.heaviest_tight_arc(rank)
                            >= self.long)
                {
                    self.offer(cost, Find::Peak(Node(self.index.hierarchy.order[rank as usize])))?;
                }
            }
            let mut children = rank;
            let Some(first) = self.next_child(rank, &mut children) else { return Ok(()) };
            let mut has_sibling = false;
            while let Some(child) = self.next_child(rank, &mut children) {
                self.offer_subtree(child)?;
                has_sibling = true;
            }
            if has_sibling {
                return self.offer_subtree(first);
            }
            rank = first;
        }
    }

    /// The next child of `rank` that can have a long plateau below it. `end` starts at `rank`.
    #[inline]
    fn next_child(&self, rank: u32, end: &mut u32) -> Option<u32> {
        while *end > self.reaches[rank as usize].lowest {
            let child = *end - 1;
            let Reach { subtree, lowest, .. } = self.reaches[child as usize];
            *end = lowest;
            if subtree >= self.long {
                return Some(child);
            }
        }
        None
    }

    /// A subtree without an endpoint is entered and left by way of its root's higher neighbours.
    fn offer_subtree(&mut self, root: u32) -> Result<(), Stop> {
        let Self { index, from_sources, to_targets, .. } = self;
        let boundary = &index.hierarchy.heads[index.hierarchy.arcs(root)];
        let walks =
            boundary.iter().map(|&rank| from_sources.at_rank(rank) + to_targets.at_rank(rank));
        let least = walks.min().unwrap_or(C::INFINITE);
        self.offer(least, Find::Subtree(root))
    }

    #[inline]
    fn offer(&mut self, cost: C, find: Find) -> Result<(), Stop> {
        if cost <= self.ceiling.min(far::<C>() - C::ONE) {
            self.queue.try_push(Reverse((cost, find)))
        } else {
            Ok(())
        }
    }

    /// Whether there is a way from a node to one of some `ends` that costs less than `ceiling`.
    pub(crate) fn has_way(
        &self,
        from: Node,
        ends: Range<u32>,
        ceiling: C,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let ends: Vec<_> = ends.map(|end| (Node(end), C::ZERO)).collect();
        LazyDistances::have_way(&self.index, from, &ends, ceiling, interrupt)
    }
}
