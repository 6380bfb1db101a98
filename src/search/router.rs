//! Turns distances to the target into a tree of routes, for just the nodes that are asked about.
//!
//! An arc is *tight* if it is on a shortest route. With zero weights tight arcs can form cycles,
//! so a route is found by a depth-first search over them, which ends where it meets the tree.

use super::ToTarget;
use crate::graph::{Cost, Edge, Neighbour, Node, NodeMap};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{Pages, TryPush};

/// The mark of a node that the search has entered, and that has no vertex yet.
const ENTERED: u32 = u32::MAX;

/// A node's place in the shortest-path tree, with its edge towards the target. The target, or each
/// of its states, comes first and has no such edge. A *vertex* is the index of one of these.
#[derive(Clone, Copy)]
pub(crate) struct TreeVertex {
    pub(crate) node: Node,
    pub(crate) edge: Edge,
    /// The vertex that `edge` leads to, which is an earlier one.
    pub(crate) next: u32,
    /// The number of edges from here to the target.
    pub(crate) depth: u32,
}

/// The first route asked for is the first shortest path in the contract's order. Its vertices are
/// numbered from 0 at the target.
pub(crate) struct Router {
    /// Each node has 0, `ENTERED`, or one more than its vertex.
    marks: NodeMap<u32>,
    /// The search's path: each node, with the arc that it is trying.
    stack: Vec<(Node, usize)>,
    /// The number of nodes that the search backed out of, as all their routes led into its path.
    stranded: usize,
    /// The next vertex to look behind for stranded nodes.
    rescuer: u32,
}

impl Router {
    /// `vertices` must be empty, and be the same in every later call.
    pub(crate) fn new<C: Cost>(
        tree: &ToTarget<C>,
        vertices: &mut Pages<TreeVertex>,
    ) -> Result<Self, Stop> {
        debug_assert_eq!(vertices.len(), 0);
        let mut marks = tree.scope.metric.indices()?;
        for &(node, _) in &tree.scope.targets {
            marks.set(
                node,
                1 + vertices.push(TreeVertex { node, edge: Edge(0), next: 0, depth: 0 })?,
            );
        }
        Ok(Self { marks, stack: Vec::new(), stranded: 0, rescuer: 0 })
    }

    /// The vertex of a node whose distance is known. It can go on after an interruption.
    #[inline]
    pub(crate) fn vertex<C: Cost>(
        &mut self,
        node: Node,
        tree: &ToTarget<C>,
        vertices: &mut Pages<TreeVertex>,
        interrupt: &mut Interrupt,
    ) -> Result<u32, Stop> {
        loop {
            let work = if let Some((top, arc)) = self.stack.pop() {
                self.descend(top, arc, tree, vertices)?
            } else if self.stranded > 0 {
                self.rescue(tree, vertices)?
            } else if let Some(vertex) = self.known(node) {
                return Ok(vertex);
            } else {
                self.rescuer = vertices.len() as u32;
                self.enter(node, tree)?;
                0
            };
            interrupt.tick(1 + work)?;
        }
    }

    #[inline]
    pub(crate) fn known(&self, node: Node) -> Option<u32> {
        Some(self.marks.get(node)).filter(|&mark| mark != ENTERED)?.checked_sub(1)
    }

    fn enter<C: Cost>(&mut self, node: Node, tree: &ToTarget<C>) -> Result<(), Stop> {
        self.marks.set(node, ENTERED);
        self.stack.try_push((node, tree.scope.metric.forward.arcs(node).start))
    }

    /// Takes the first tight arc from `first` on that leads anywhere new. Returns the work done.
    fn descend<C: Cost>(
        &mut self,
        node: Node,
        first: usize,
        tree: &ToTarget<C>,
        vertices: &mut Pages<TreeVertex>,
    ) -> Result<usize, Stop> {
        let end = tree.scope.metric.forward.arcs(node).end;
        let distance = tree.lower_bound(node);
        for index in first..end {
            let Some(arc) = tree.scope.usable(index) else { continue };
            if tree.lower_bound(arc.node).saturating_add(arc.weight) != distance
                || self.marks.get(arc.node) == ENTERED
            {
                continue;
            }
            if let Some(next) = self.known(arc.node) {
                self.add(node, arc.edge, next, vertices)?;
            } else {
                self.stack.try_push((node, index))?;
                self.enter(arc.node, tree)?;
            }
            return Ok(index - first);
        }
        self.stranded += 1;
        Ok(end - first)
    }

    /// Attaches stranded nodes to one new vertex, or later searches would enter them again.
    fn rescue<C: Cost>(
        &mut self,
        tree: &ToTarget<C>,
        vertices: &mut Pages<TreeVertex>,
    ) -> Result<usize, Stop> {
        let (head, backward) = (vertices[self.rescuer].node, tree.scope.metric.backward());
        for Neighbour { node, edge, weight } in backward.neighbours(head) {
            if self.marks.get(node) == ENTERED
                && tree.lower_bound(head) + weight == tree.lower_bound(node)
                && tree.scope.may_enter(head)
                && !tree.scope.mask.avoids(edge)
            {
                self.add(node, edge, self.rescuer, vertices)?;
                self.stranded -= 1;
            }
        }
        self.rescuer += 1;
        Ok(backward.degree(head))
    }

    fn add(
        &mut self,
        node: Node,
        edge: Edge,
        next: u32,
        vertices: &mut Pages<TreeVertex>,
    ) -> Result<(), Stop> {
        debug_assert_eq!(self.marks.get(node), ENTERED, "a node gets one vertex");
        let depth = vertices[next].depth + 1;
        self.marks.set(node, 1 + vertices.push(TreeVertex { node, edge, next, depth })?);
        Ok(())
    }
}
