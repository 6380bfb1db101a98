//! The true cost of a class whose root is in the tree's way, by A* from the spur.

use std::ops::Range;

use super::class::LoadedClass;
use super::exits::ExitList;
use super::routes::Routes;
use crate::graph::{Cost, Distances, Metric, Node, NodeMap};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::path_set::Run;
use crate::search::{Dijkstra, Potential};

const MOST_REVISITED: u32 = 8;

pub(super) enum Repaired<C> {
    /// The cost of the class's best path.
    Cost(C),
    /// The class has no path within the limit, nor any below this.
    AtLeast(C),
    Empty,
}

pub(super) struct Repair<C: Cost> {
    search: Dijkstra<C>,
    /// Paths that cost more than this are not looked for. The limit is below the horizon.
    limit: C,
    found: C,
    /// The least bound on all that was skipped. An empty heap alone does not prove a class empty.
    skipped: C,
    /// The spur and the node before it, which other roots through the same slot share.
    near: [Node; 2],
    /// The least bound on all that was barred for any other reason.
    barred: C,
    /// A node that is settled and not yet expanded.
    settled: Option<(Node, C)>,
    /// Nodes whose routes are known to meet the root. Each would be followed again and again.
    doomed: NodeMap<u32>,
    /// The root's nodes, once for each expanded node whose best exit led there.
    obstacles: Vec<Node>,
    route: Vec<Run>,
    /// The number of nodes and exits that have been looked at.
    pub(super) work: usize,
}

impl<C: Cost> Repair<C> {
    pub(super) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        Ok(Self {
            search: Dijkstra::new(metric)?,
            limit: C::ZERO,
            found: C::INFINITE,
            skipped: C::INFINITE,
            near: [Node::NONE; 2],
            barred: C::INFINITE,
            settled: None,
            doomed: metric.indices()?,
            obstacles: Vec::new(),
            route: Vec::new(),
            work: 0,
        })
    }

    /// Distances from the spur. They are exact at each node on a way cheaper than the cost found,
    /// and never too low.
    pub(super) fn distances(&self) -> &Distances<C> {
        &self.search.distances
    }

    /// A bound that would hold with no more of the root than its last two nodes.
    pub(super) fn local_bound(&self) -> C {
        self.found.min(self.skipped).min(self.barred)
    }

    /// The root's node that was most often in the way.
    pub(super) fn worst_obstacle(&mut self) -> Option<Node> {
        self.obstacles.sort_unstable();
        self.obstacles.chunk_by(Node::eq).max_by_key(|same| same.len()).map(|same| same[0])
    }

    /// `open` is the first of the spur's exits that is open.
    pub(super) fn start(
        &mut self,
        loaded: &LoadedClass<C>,
        routes: &Routes<C, impl Potential<C>>,
        (exits, open): (ExitList<C>, u32),
        limit: C,
    ) -> Result<(), Stop> {
        self.search.clear();
        self.obstacles.clear();
        (self.limit, self.found, self.work) = (limit, C::INFINITE, 0);
        self.doomed.clear();
        self.settled = None;
        let root_cost = loaded.class.root_cost;
        self.skipped = exits.beyond.saturating_add(root_cost);
        self.near = [loaded.class.spur, loaded.previous()];
        // Looking at closed exits again is cheap only while the class has taken none of its own.
        let is_fresh = !loaded.class.has_given_paths && open - exits.start <= MOST_REVISITED;
        self.barred = if is_fresh { C::INFINITE } else { root_cost };
        self.relax(
            loaded,
            routes,
            (loaded.class.spur, root_cost),
            if is_fresh { exits.start } else { open }..exits.end,
        )
    }

    pub(super) fn run(
        &mut self,
        loaded: &mut LoadedClass<C>,
        routes: &mut Routes<C, impl Potential<C>>,
        interrupt: &mut Interrupt,
    ) -> Result<Repaired<C>, Stop> {
        loop {
            if self.settled.is_none() && self.search.next_key() < self.found {
                self.settled = self.search.settle();
            }
            let Some((node, cost)) = self.settled else { break };
            let work = self.work;
            self.expand(loaded, routes, node, cost, interrupt)?;
            self.settled = None;
            interrupt.tick(4 * (self.work - work) + self.route.drain(..).len())?;
        }
        Ok(match (self.found, self.skipped) {
            (cost, _) if cost != C::INFINITE => Repaired::Cost(cost),
            (_, bound) if bound != C::INFINITE => Repaired::AtLeast(bound),
            _ => Repaired::Empty,
        })
    }

    fn expand(
        &mut self,
        loaded: &mut LoadedClass<C>,
        routes: &mut Routes<C, impl Potential<C>>,
        node: Node,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let list = routes.list(node)?;
        let best = routes.exits.get(list.start);
        let head = best.next.step.head();
        if loaded.barrier(node, best.next.step, cost + best.next.weight).is_some() {
            // No tree can leave out a state that is barred only to those who come late.
            if loaded.excludes(head) {
                self.obstacles.try_push(head)?;
            }
        } else if self.doomed.get(node) == 0 {
            let is_doomed = |node| self.doomed.get(node) != 0;
            if routes.follow(loaded, (node, cost), &mut self.route, is_doomed, interrupt)? {
                // The rest is known, and no queued node has a lower key.
                self.found = cost + best.cost;
                return Ok(());
            }
            for run in &self.route {
                self.doomed.set(loaded.strands.tail(run.start as usize), 1);
            }
        }
        if !best.next.is_last {
            self.doomed.set(head, 1);
        }
        self.skipped = self.skipped.min(list.beyond.saturating_add(cost));
        self.relax(loaded, routes, (node, cost), list.range())
    }

    fn relax(
        &mut self,
        loaded: &LoadedClass<C>,
        routes: &Routes<C, impl Potential<C>>,
        (node, cost): (Node, C),
        exits: Range<u32>,
    ) -> Result<(), Stop> {
        let at_spur = node == loaded.class.spur;
        self.work += 1;
        for exit in exits.map(|index| routes.exits.get(index)) {
            self.work += 1;
            let (head, distance, key) =
                (exit.next.step.head(), cost + exit.next.weight, cost + exit.cost);
            if at_spur && loaded.is_taken(exit.next.step) {
                continue;
            }
            if let Some(barrier) = loaded.barrier(node, exit.next.step, distance) {
                if !self.near.contains(&barrier) {
                    self.barred = self.barred.min(key);
                }
                continue;
            }
            if !exit.next.is_last && self.search.distances.get(head) <= distance {
                continue;
            }
            // The exits after this one are no cheaper.
            if key > self.limit {
                self.skipped = self.skipped.min(key);
                break;
            }
            if exit.next.is_last {
                self.found = self.found.min(key);
                break;
            }
            self.search.offer_keyed(head, distance, key)?;
        }
        Ok(())
    }
}
