//! The pairs that share the least, from every node to one target, in one search.
//!
//! Take a tree of shortest paths to the target. A vertex's *excess* is what its best pair costs
//! beyond twice its distance. Vertices are settled in order of excess, and each is taken out of the
//! tree, which cuts its part into smaller parts. An arc that now joins two parts offers its tail
//! that excess plus the arc's reduced cost.
//!
//! Each node is two vertices, a way in and a way out. Each arc of the tree has a copy, for a second
//! path to use at the price of one shared risk, and fewer shares come before any cost.
//!
//! Suurballe and Tarjan, "A quick method for finding shortest pairs of disjoint paths", Networks
//! 14(2), 1984.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::failures::By;
use crate::failures::disjoint::flow::{Flow, Used};
use crate::graph::{Cost, Metric, Neighbour, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled};
use crate::search::Scope;

/// A lone query must break ties as a batch does, so it too pays for a tree of the whole graph. Up to
/// this many nodes and arcs, that is about a millisecond.
const MOST_NODES_AND_ARCS: usize = 1 << 13;
/// The part of a vertex that is settled, or that has no path to the target.
const NO_PART: usize = 0;

pub(super) fn suits<C: Cost>(metric: &Metric<C>) -> bool {
    metric.node_count() + metric.forward.links.len() <= MOST_NODES_AND_ARCS
}

fn way_in(node: Node) -> usize {
    2 * node.index()
}

fn way_out(node: Node) -> usize {
    2 * node.index() + 1
}

fn node_of(vertex: usize) -> Node {
    Node((vertex / 2) as u32)
}

/// The risks shared, and then the cost.
type Excess<C> = (u32, C);

#[derive(Clone, Copy)]
struct Vertex<C> {
    distance: C,
    /// The tree's arc onward from this vertex. A node's way in has none, as it leads to the node's
    /// way out.
    onward: Option<Neighbour<C>>,
    /// The second path's arc onward, and the vertex whose settling offered it.
    second: Option<Neighbour<C>>,
    offered_by: usize,
    excess: Excess<C>,
    part: usize,
    /// Its children in the tree are a list. The target's way in, which is no child, ends each.
    first_child: usize,
    next_sibling: usize,
    /// Whether a path of the pair at hand has yet to leave it by `second`.
    is_marked: bool,
}

pub(super) struct PairTree<C> {
    by: By,
    root: usize,
    vertices: Vec<Vertex<C>>,
    queue: BinaryHeap<Reverse<(Excess<C>, usize)>>,
    part_count: usize,
    /// `cut` lists here each vertex that it finds, the one before it, and which side of the cut it
    /// is on.
    found: Vec<[usize; 3]>,
    /// For each side, its vertices that are found and not scanned.
    pending: Vec<usize>,
}

impl<C: Cost> PairTree<C> {
    /// `distance` is exact. The tree serves every scope with this target and mask.
    pub(super) fn new(
        scope: &Scope<C>,
        mut distance: impl FnMut(Node) -> C,
        by: By,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let (root, backward) = (way_in(scope.target()), scope.metric.backward());
        let unreached = Vertex {
            distance: C::INFINITE,
            onward: None,
            second: None,
            offered_by: root,
            excess: (u32::MAX, C::INFINITE),
            part: NO_PART,
            first_child: root,
            next_sibling: root,
            is_marked: false,
        };
        let vertices = filled(2 * scope.metric.node_count(), &unreached, interrupt)?;
        let (queue, found, pending) = Default::default();
        let mut tree = Self { by, root, vertices, queue, part_count: 1, found, pending };
        tree.vertices[root] = Vertex { distance: C::ZERO, part: 1, ..unreached };
        tree.offer(root, (0, C::ZERO), None, root)?;
        let (mut heads, mut scanned) = (Vec::new(), 0);
        heads.try_push(scope.target())?;
        while let Some(&head) = heads.get(scanned) {
            scanned += 1;
            interrupt.tick(1 + backward.degree(head))?;
            for arc in backward.neighbours(head).filter(|arc| !scope.mask.avoids(arc.edge)) {
                let (tail, through) = (arc.node, tree.vertices[way_in(head)].distance + arc.weight);
                let is_new = tail != scope.target() && tree.vertices[way_out(tail)].part == NO_PART;
                if is_new && distance(tail) == through {
                    tree.attach(way_out(tail), way_in(head), through);
                    tree.vertices[way_out(tail)].onward = Some(Neighbour { node: head, ..arc });
                    if !scope.mask.blocks(tail) {
                        tree.attach(way_in(tail), way_out(tail), through);
                        heads.try_push(tail)?;
                    }
                }
            }
        }
        Ok(tree)
    }

    /// The flow of the best pair from the scope's source, if it has any path.
    pub(super) fn flow(
        &mut self,
        scope: &Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Flow<C>>, Stop> {
        let start = way_out(scope.source());
        if self.vertices[start].distance == C::INFINITE {
            return Ok(None);
        }
        while self.vertices[start].part != NO_PART
            && let Some(Reverse((_, vertex))) = self.queue.pop()
        {
            if self.vertices[vertex].part != NO_PART {
                interrupt.tick(self.settle(vertex, scope)?)?;
            }
        }
        let mut vertex = start;
        while vertex != self.root {
            self.vertices[vertex].is_marked = true;
            vertex = self.vertices[vertex].offered_by;
        }
        let mut flow = Flow::new(&scope.metric, self.by)?;
        for mut vertex in [start; 2] {
            while vertex != self.root {
                let Vertex { onward, second, is_marked, .. } = &mut self.vertices[vertex];
                let arc = if std::mem::take(is_marked) { *second } else { *onward };
                if let Some(Neighbour { node: head, edge, weight }) = arc {
                    // Both paths may cross a two-way edge of weight 0, in opposite directions.
                    if flow.on(edge).is_some_and(|used| used.tail == head) {
                        flow.cancel(edge);
                    } else {
                        flow.add(Used { tail: node_of(vertex), head, edge, weight })?;
                    }
                }
                vertex = Self::after(vertex, arc);
            }
        }
        Ok(Some(flow))
    }

    fn after(vertex: usize, arc: Option<Neighbour<C>>) -> usize {
        arc.map_or(way_out(node_of(vertex)), |arc| way_in(arc.node))
    }

    fn attach(&mut self, child: usize, parent: usize, distance: C) {
        let next_sibling = std::mem::replace(&mut self.vertices[parent].first_child, child);
        let vertex = &mut self.vertices[child];
        (vertex.distance, vertex.part, vertex.next_sibling) = (distance, 1, next_sibling);
    }

    fn offer(
        &mut self,
        vertex: usize,
        excess: Excess<C>,
        arc: Option<Neighbour<C>>,
        offered_by: usize,
    ) -> Result<(), Stop> {
        let entry = &mut self.vertices[vertex];
        if entry.part != NO_PART && excess < entry.excess {
            (entry.excess, entry.second, entry.offered_by) = (excess, arc, offered_by);
            self.queue.try_push(Reverse((excess, vertex)))?;
        }
        Ok(())
    }

    /// Settles a vertex, and returns the work done.
    fn settle(&mut self, settled: usize, scope: &Scope<C>) -> Result<usize, Stop> {
        let Vertex { excess: (shares, cost), part, first_child, .. } = self.vertices[settled];
        self.vertices[settled].part = NO_PART;
        let mut child = first_child;
        while child != self.root {
            let Vertex { onward, next_sibling, .. } = self.vertices[child];
            let is_risk = onward.is_some() || self.by == By::Node;
            self.offer(child, (shares + u32::from(is_risk), cost), onward, settled)?;
            child = next_sibling;
        }
        let first_new_part = self.part_count + 1;
        let mut work = self.cut(settled)?;
        self.found.try_push([settled; 3])?;
        for index in 0..self.found.len() {
            let vertex = self.found[index][0];
            let (node, is_way_in) = (node_of(vertex), vertex.is_multiple_of(2));
            let arcs = if is_way_in { scope.metric.backward() } else { &scope.metric.forward };
            work += arcs.degree(node);
            for arc in arcs.neighbours(node).filter(|arc| !scope.mask.avoids(arc.edge)) {
                let (tail, head) = if is_way_in { (arc.node, node) } else { (node, arc.node) };
                let (from, to) = (&self.vertices[way_out(tail)], &self.vertices[way_in(head)]);
                let was_in_part = |other| other == part || other >= first_new_part;
                if was_in_part(from.part)
                    && (way_in(head) == settled || was_in_part(to.part) && to.part != from.part)
                    && from.onward.is_some_and(|onward| onward.edge != arc.edge)
                {
                    let excess = (shares, cost + (to.distance + arc.weight - from.distance));
                    self.offer(
                        way_out(tail),
                        excess,
                        Some(Neighbour { node: head, ..arc }),
                        settled,
                    )?;
                }
            }
        }
        Ok(work)
    }

    /// Gives each side of a settled vertex a new part, and leaves their vertices in `found`. It
    /// searches all the sides at once, so the deepest can keep its part without being searched.
    fn cut(&mut self, settled: usize) -> Result<usize, Stop> {
        self.found.clear();
        self.pending.clear();
        self.find_neighbours(settled, settled, 0)?;
        for (side, entry) in self.found.iter_mut().enumerate() {
            entry[2] = side;
            self.pending.try_push(1)?;
        }
        let (mut open_sides, mut scanned) = (self.pending.len(), 0);
        while open_sides > 1 {
            let ([vertex, before, side], known) = (self.found[scanned], self.found.len());
            self.find_neighbours(vertex, before, side)?;
            self.pending[side] = self.pending[side] + (self.found.len() - known) - 1;
            open_sides -= usize::from(self.pending[side] == 0);
            scanned += 1;
        }
        let work = 1 + self.found.len();
        self.found.retain(|&[.., side]| self.pending[side] == 0);
        for &[vertex, _, side] in &self.found {
            self.vertices[vertex].part = self.part_count + 1 + side;
        }
        self.part_count += self.pending.len();
        Ok(work)
    }

    /// Adds the vertex's neighbours in the tree to `found`, but for `before` and the settled ones.
    fn find_neighbours(&mut self, vertex: usize, before: usize, side: usize) -> Result<(), Stop> {
        let Vertex { onward, first_child, .. } = self.vertices[vertex];
        let is_child = |child: &usize| *child != self.root;
        let sibling = |&child: &usize| Some(self.vertices[child].next_sibling).filter(is_child);
        let children = std::iter::successors(Some(first_child).filter(is_child), sibling);
        for other in children.chain([Self::after(vertex, onward)]) {
            if other != before && self.vertices[other].part != NO_PART {
                self.found.try_push([other, vertex, side])?;
            }
        }
        Ok(())
    }
}
