//! For each edge or inner node of the first shortest path, the cheapest path without it.
//!
//! One tree of routes to the target contains that path. A node's *junction* is where its route
//! joins it. The best way round a failure leaves the path before it, and ends by the route of the
//! first node whose junction is past it. One A* search finds those for all failures in turn: moving
//! on to the next only adds a place to leave from, so the distances found so far stay valid.
//!
//! In an undirected graph, a node has a shortest path from the source that leaves the first path
//! no later than its junction. So its distance is final when the search first expands it. This is
//! then the sweep of Malik, Mittal and Gupta over two trees, in O(m log n) time, with the source's
//! tree grown on the way; zero weights need no care, as any choice of routes will do. A failed node
//! adds one early expansion of the nodes that join there (Nardelli, Proietti and Widmayer).
//!
//! In a directed graph a node's distance can fall again at each failure, and is repaired.
//!
//! Malik, Mittal and Gupta, "The k most vital arcs in the shortest path problem", Operations Research
//! Letters 8(4), 1989. Nardelli, Proietti and Widmayer, "Finding the most vital node of a shortest
//! path", Theoretical Computer Science 296(1), 2003.

mod turns;

use crate::error::Error;
use crate::failures::By;
use crate::graph::{AnyGraph, Cost, Edge, Node, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::Planner;
use crate::memory::TryPush;
use crate::results::found::Found;
use crate::results::walk_set::{Sidetrack, WalkSet};
use crate::search::{Avoided, Dijkstra, Mask, NodeTable, Router, Scope, ToTarget};

/// One edge of the first path, or the inner node that it leads to.
pub(crate) struct Failure {
    pub(crate) edge: Edge,
    pub(crate) node: Node,
    /// The place of its replacement among the `paths`.
    pub(crate) path: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Replacements {
    /// The failures, in the order of the first path.
    pub(crate) failures: Vec<Failure>,
    /// The replacement paths. Without turn rules they share their beginnings, which are here too.
    pub(crate) paths: Found,
}

#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn replacements(
    graph: &AnyGraph,
    ends: [Node; 2],
    by: By,
    avoided: &Avoided,
    interrupt: &mut Interrupt,
) -> Result<Replacements, Error> {
    graph.topology.check_nodes(&ends)?;
    with_metric!(graph, metric => {
        if let Some(junctions) = metric.junctions().cloned() {
            let planner = Planner::new(graph, metric, avoided.clone().into());
            return Ok(turns::replacements(&planner, &junctions, ends, by, interrupt)?);
        }
        let mask = Mask::new(&metric, avoided, true);
        let tree = ToTarget::new(Scope::between(metric, mask, ends))?;
        let Some(mut search) = ReplacementSearch::new(tree, interrupt)? else {
            return Ok(Replacements::default());
        };
        Ok(Replacements { failures: search.all(by, interrupt)?, paths: search.paths.into() })
    })
}

/// How the search reached a node.
#[derive(Clone, Copy)]
struct Arrival {
    from: Node,
    edge: Edge,
    /// The path that comes this way and goes on by the tree, once it has been stored.
    path: Option<u32>,
}

/// The first path's nodes are the vertices from `source` down to 0.
struct ReplacementSearch<C: Cost> {
    tree: ToTarget<C>,
    router: Router,
    paths: WalkSet,
    source: u32,
    /// For each vertex of the tree, the vertex where its route joins the first path.
    junctions: Vec<u32>,
    search: Dijkstra<C>,
    arrivals: NodeTable<Arrival>,
    /// The search has left the path from the vertices down to this one.
    left_from: u32,
    /// No path costs less that uses an arc which the search skipped, as it crossed the horizon.
    beyond: C,
    /// Nodes and arcs scanned since the tree last grew.
    work: usize,
}

impl<C: Cost> ReplacementSearch<C> {
    /// Finds the first path, if there is one.
    fn new(mut tree: ToTarget<C>, interrupt: &mut Interrupt) -> Result<Option<Self>, Stop> {
        tree.grow(interrupt)?;
        let Some(cost) = tree.distance(tree.scope.source()) else { return Ok(None) };
        let mut paths = WalkSet::default();
        let mut router = Router::new(&tree, &mut paths.vertices)?;
        let source = router.vertex(tree.scope.source(), &tree, &mut paths.vertices, interrupt)?;
        paths.push_first(tree.scope.report(cost), source)?;
        Ok(Some(Self {
            search: Dijkstra::new(&tree.scope.metric)?,
            arrivals: NodeTable::new(&tree.scope.metric)?,
            tree,
            router,
            paths,
            source,
            junctions: Vec::new(),
            left_from: source + 1,
            beyond: C::INFINITE,
            work: 0,
        }))
    }

    fn all(&mut self, by: By, interrupt: &mut Interrupt) -> Result<Vec<Failure>, Stop> {
        let mut failures = Vec::new();
        // A way round an edge may rejoin one vertex on, and round a node two.
        let span = if by == By::Edge { 1 } else { 2 };
        for before in (span..=self.source).rev() {
            let path = match self.way_round(before, before - span, interrupt)? {
                Some(node) => Some(self.store(node, interrupt)? as usize),
                None => None,
            };
            let (edge, node) =
                (self.paths.vertices[before].edge, self.paths.vertices[before - 1].node);
            failures.try_push(Failure { edge, node, path })?;
        }
        Ok(failures)
    }

    /// Finds the cheapest path that leaves by vertex `before` and rejoins no sooner than `after`.
    /// Returns the node from which it follows the tree. That stays queued for the next failure.
    fn way_round(
        &mut self,
        before: u32,
        after: u32,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Node>, Stop> {
        loop {
            while self.left_from > before {
                self.left_from -= 1;
                let vertex = self.paths.vertices[self.left_from];
                let distance = self.cost() - self.tree.lower_bound(vertex.node);
                self.expand(vertex.node, distance, Some(vertex.edge), interrupt)?;
            }
            if self.search.next_key() > self.beyond {
                self.start_over(interrupt)?;
                continue;
            }
            let Some((node, distance)) = self.search.peek() else { return Ok(None) };
            let vertex = self.vertex(node, interrupt)?;
            if self.junctions[vertex as usize] <= after {
                return Ok(Some(node));
            }
            self.search.settle();
            if vertex > self.source {
                self.expand(node, distance, None, interrupt)?;
            }
        }
    }

    /// The cost of the first path.
    fn cost(&self) -> C {
        self.tree.lower_bound(self.tree.scope.source())
    }

    #[inline]
    fn expand(
        &mut self,
        from: Node,
        distance: C,
        path_edge: Option<Edge>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        for arc in self.tree.scope.leaving(from).filter(|arc| Some(arc.edge) != path_edge) {
            let (distance, onward) = (distance + arc.weight, self.tree.lower_bound(arc.node));
            if onward == self.tree.horizon() {
                self.beyond = self.beyond.min(distance.saturating_add(onward));
            } else if self.search.offer_keyed(arc.node, distance, distance + onward)? {
                self.arrivals.set(arc.node, Arrival { from, edge: arc.edge, path: None })?;
            }
        }
        let work = 1 + self.tree.scope.metric.forward.degree(from);
        self.work += work;
        interrupt.tick(work)
    }

    /// The vertex of a node, which then has its junction too.
    #[inline]
    fn vertex(&mut self, node: Node, interrupt: &mut Interrupt) -> Result<u32, Stop> {
        let vertices = &mut self.paths.vertices;
        let vertex = self.router.vertex(node, &self.tree, vertices, interrupt)?;
        for new in self.junctions.len() as u32..=vertex {
            let is_on_path = new <= self.source;
            let junction =
                if is_on_path { new } else { self.junctions[vertices[new].next as usize] };
            self.junctions.try_push(junction)?;
        }
        Ok(vertex)
    }

    /// Widens the horizon, and forgets the search that skipped the arcs across the present one.
    fn start_over(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        self.tree.plan_growth(std::mem::take(&mut self.work));
        self.search.clear();
        (self.left_from, self.beyond) = (self.source + 1, C::INFINITE);
        self.tree.grow(interrupt)
    }

    /// Stores the path that reaches `end` as the search did, and follows the tree from there.
    fn store(&mut self, end: Node, interrupt: &mut Interrupt) -> Result<u32, Stop> {
        let (mut unstored, mut node) = (Vec::new(), end);
        let mut path = loop {
            interrupt.tick(1)?;
            let Arrival { from, path, .. } = self.arrivals[node];
            if let Some(path) = path {
                break path;
            }
            unstored.try_push(node)?;
            if self.vertex(from, interrupt)? <= self.source {
                break 0;
            }
            node = from;
        };
        for node in unstored.into_iter().rev() {
            interrupt.tick(1)?;
            let Arrival { from, edge, .. } = self.arrivals[node];
            let (from, to) = (self.vertex(from, interrupt)?, self.vertex(node, interrupt)?);
            let cost = self.search.distances.get(node) + self.tree.lower_bound(node);
            path = self.paths.push(
                self.tree.scope.report(cost),
                path,
                Sidetrack { from, edge, to },
            )?;
            self.arrivals[node].path = Some(path);
        }
        Ok(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{EdgeList, TwoWay, Weights};
    use crate::search::Ids;

    /// A grid with random weights, zeros among them.
    fn undirected_grid(side: u32, seed: u64) -> AnyGraph {
        let mut random = fastrand::Rng::with_seed(seed);
        let right = (0..side * side).filter(|at| at % side > 0).map(|at| (at - 1, at));
        let down = (side..side * side).map(|at| (at - side, at));
        let ends: Vec<_> = right.chain(down).map(|(a, b)| (Node(a), Node(b))).collect();
        let weights = Weights::Unsigned(ends.iter().map(|_| random.u64(0..4).pow(3)).collect());
        let (node_count, two_way) = ((side * side) as usize, TwoWay::All(true));
        let edges = EdgeList { node_count, ends, weights, two_way, terminals: Vec::new() };
        AnyGraph::new(edges, &mut Interrupt::never()).unwrap()
    }

    #[test]
    fn an_undirected_graph_is_scanned_once_for_edges_and_twice_for_nodes() {
        const SIDE: u32 = 40;
        for (seed, (by, scans)) in (0..20).zip([(By::Edge, 1), (By::Node, 2)].into_iter().cycle()) {
            let graph = undirected_grid(SIDE, seed);
            let metric = graph.metric::<u64>().unwrap();
            let size = metric.node_count() + metric.forward.links.len();
            // The far corner keeps one edge, so that the search has to cover the whole grid.
            let last = Ids::Listed(&[graph.topology.edge_count() - 1]);
            let avoided = Avoided::new(&graph.topology, Ids::Listed(&[]), last).unwrap();
            let mask = Mask::new(&metric, &avoided, true);
            let ends = [Node(0), Node(SIDE * SIDE - 1)];
            let mut tree = ToTarget::new(Scope::between(metric, mask, ends)).unwrap();
            tree.plan_growth(usize::MAX);
            let mut search =
                ReplacementSearch::new(tree, &mut Interrupt::never()).unwrap().unwrap();
            search.all(by, &mut Interrupt::never()).unwrap();
            assert!((size * 9 / 10..=size * scans).contains(&search.work), "seed {seed}");
        }
    }
}
