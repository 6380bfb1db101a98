//! Johnson's potentials, which make every weight non-negative and keep the order of paths.
//!
//! - Johnson, "Efficient algorithms for shortest paths in sparse networks", Journal of the ACM 24(1),
//!   1977.
//! - Tarjan's subtree disassembly is described by Cherkassky and Goldberg, "Negative-cycle detection
//!   algorithms", Mathematical Programming 85(2), 1999.

use std::collections::VecDeque;

use super::{Adjacency, Cost, Neighbour, Node};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::filled;

/// For each node, how far below zero the cheapest path that ends there goes: its *potential*.
///
/// This is Bellman and Ford's method with a queue, over weights that are `bias` too high. When a
/// potential rises, the nodes that it led to are out of date, and are not scanned until theirs rise
/// too (Tarjan's subtree disassembly).
/// Without that, one long slope of two-way roads takes quadratic time.
pub(super) fn potentials<C: Cost>(
    forward: &Adjacency<C>,
    bias: C,
    interrupt: &mut Interrupt,
) -> Result<Vec<C>, Error> {
    let node_count = forward.node_count();
    let mut potentials = filled(node_count, &C::ZERO, interrupt)?;
    let mut trees = ParentTrees::new(node_count, interrupt)?;
    let mut is_queued = filled(node_count, &true, interrupt)?;
    // In this order an acyclic graph takes one pass.
    let mut queue = reverse_postorder(forward, interrupt)?;
    while let Some(tail) = queue.pop_front() {
        interrupt.tick(1 + forward.degree(tail))?;
        is_queued[tail.index()] = false;
        if !trees.contains(tail) {
            continue;
        }
        for arc in forward.neighbours(tail) {
            let head = arc.node.index();
            let potential = (potentials[tail.index()] + bias).wrapping_sub(arc.weight);
            if potential.is_negative() || potential <= potentials[head] {
                continue;
            }
            trees.move_under(tail, arc.node, interrupt)?;
            potentials[head] = potential;
            if !std::mem::replace(&mut is_queued[head], true) {
                queue.push_back(arc.node);
            }
        }
    }
    Ok(potentials)
}

#[derive(Clone, Copy)]
struct TreeNode {
    parent: Node,
    /// Each tree is a ring in preorder, so a subtree is a node and the lower ones that follow it.
    previous: Node,
    next: Node,
    /// The level is 1 at a tree's top, and zero outside the trees.
    level: u32,
}

/// The paths that gave the nodes their potentials. They are loopless, which bounds the potentials.
struct ParentTrees(Vec<TreeNode>);

impl ParentTrees {
    fn new(node_count: usize, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let mut members = Vec::new();
        members.try_reserve_exact(node_count)?;
        for node in (0..node_count as u32).map(Node) {
            interrupt.tick(1)?;
            members.push(TreeNode { parent: Node::NONE, previous: node, next: node, level: 1 });
        }
        Ok(Self(members))
    }

    fn contains(&self, node: Node) -> bool {
        self.0[node.index()].level != 0
    }

    /// Makes `node` a leaf under `parent`, and drops the nodes that were under it.
    fn move_under(
        &mut self,
        parent: Node,
        node: Node,
        interrupt: &mut Interrupt,
    ) -> Result<(), Error> {
        if self.contains(node) {
            let TreeNode { previous, mut next, level, .. } = self.0[node.index()];
            while self.0[next.index()].level > level {
                interrupt.tick(1)?;
                self.0[next.index()].level = 0;
                next = self.0[next.index()].next;
            }
            self.0[node.index()].level = 0;
            self.link(previous, next);
        }
        if !self.contains(parent) {
            return Err(self.cycle(node, parent));
        }
        let TreeNode { next, level, .. } = self.0[parent.index()];
        (self.0[node.index()].parent, self.0[node.index()].level) = (parent, level + 1);
        self.link(parent, node);
        self.link(node, next);
        Ok(())
    }

    fn link(&mut self, previous: Node, next: Node) {
        self.0[previous.index()].next = next;
        self.0[next.index()].previous = previous;
    }

    /// The error for a negative cycle. `last` was under `first`, and yet leads to it more cheaply.
    fn cycle(&self, first: Node, last: Node) -> Error {
        let parent = |&node: &Node| (node != first).then(|| self.0[node.index()].parent);
        let mut nodes: Vec<_> =
            std::iter::successors(Some(last), parent).map(Node::index).collect();
        nodes.reverse();
        Error::NegativeCycle { nodes }
    }
}

/// Adds `potential(head) - potential(tail) - bias` to each open arc. `leaving` says how the arcs are grouped.
pub(super) fn shift<C: Cost>(
    adjacency: &mut Adjacency<C>,
    leaving: bool,
    (potentials, bias): (&[C], C),
    interrupt: &mut Interrupt,
) -> Result<(), Stop> {
    for node in adjacency.nodes() {
        let arcs = adjacency.arcs(node);
        interrupt.tick(1 + arcs.len())?;
        for link in adjacency.links[arcs].iter_mut().filter(|link| { link.weight } != C::INFINITE) {
            let (tail, head) = if leaving { (node, link.node) } else { (link.node, node) };
            let rise = potentials[head.index()].wrapping_sub(potentials[tail.index()]);
            link.weight = rise.wrapping_add(link.weight).wrapping_sub(bias);
            debug_assert!(!{ link.weight }.is_negative(), "the potentials are not feasible");
        }
    }
    Ok(())
}

fn reverse_postorder<C: Cost>(
    forward: &Adjacency<C>,
    interrupt: &mut Interrupt,
) -> Result<VecDeque<Node>, Stop> {
    let mut order = VecDeque::new();
    order.try_reserve_exact(forward.node_count())?;
    let mut seen = filled(forward.node_count(), &false, interrupt)?;
    let mut stack = Vec::new();
    for start in forward.nodes() {
        if !std::mem::replace(&mut seen[start.index()], true) {
            stack.push((start, forward.arcs(start)));
        }
        while let Some((node, arcs)) = stack.last_mut() {
            interrupt.tick(1)?;
            let Some(arc) = arcs.next() else {
                order.push_front(*node);
                stack.pop();
                continue;
            };
            if let Some(Neighbour { node: head, .. }) = forward.neighbour(arc)
                && !std::mem::replace(&mut seen[head.index()], true)
            {
                stack.push((head, forward.arcs(head)));
            }
        }
    }
    Ok(order)
}
