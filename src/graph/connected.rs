//! How large the strongly connected part is that each node and each edge belongs to.
//!
//! The parts come from Kosaraju's two passes: one depth-first along the arcs, and one against them
//! from the node that was finished last.

use fixedbitset::FixedBitSet;

use super::arcs::Arcs;
use super::{AnyGraph, Edge, Node, Topology, Turns, Weights};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, tabulated};

/// The number of nodes in the part of each node and each edge. That of a closed edge is 0.
pub(crate) struct PartSizes {
    pub(crate) by_node: Vec<u32>,
    /// The size of the part of a point inside each edge. It is 1 if no route leads from there back
    /// to it.
    pub(crate) by_edge: Vec<u32>,
}

struct Parts {
    /// For each node, the node that stands for its part.
    roots: Vec<Node>,
    /// The size of each part, at the index of its root.
    sizes: Vec<u32>,
}

impl AnyGraph {
    /// A terminal belongs to the largest part that it leads both into and out of.
    ///
    /// Under turn bans, whatever does not lead to the main part of its own part's graph of turns, or
    /// is not reached from there, is alone. If that graph has no cycle, the bans are left out.
    pub(crate) fn part_sizes(&self, interrupt: &mut Interrupt) -> Result<PartSizes, Stop> {
        let topology = &*self.topology;
        let is_passable =
            |node: Node| !self.terminals.as_ref().is_some_and(|set| set[node.index()]);
        let roads = Open { topology, weights: &self.weights, is_passable: &is_passable };
        let mut parts = roads.parts(interrupt)?;
        for terminal in self.terminals.iter().flat_map(|set| set.ones()) {
            parts.attach(roads, Node(terminal as u32), interrupt)?;
        }
        let size = |node: usize| parts.sizes[parts.roots[node].index()];
        let edge_size = |edge: usize| {
            let (tail, head) = topology.ends[edge];
            if self.weights.is_closed(Edge(edge as u32)) {
                return 0;
            }
            let has_way_back = || roads.between(head, tail).next().is_some();
            let is_inside = parts.roots[tail.index()] == parts.roots[head.index()]
                && (is_passable(tail) && is_passable(head) || has_way_back());
            if is_inside { size(tail.index()) } else { 1 }
        };
        let (nodes, edges) = (topology.node_count, topology.edge_count());
        let mut sizes = PartSizes {
            by_node: tabulated(nodes, nodes, size, interrupt)?,
            by_edge: tabulated(edges, edges, edge_size, interrupt)?,
        };
        if let Some(turns) = self.turns.as_ref().filter(|turns| turns.rules.has_bans()) {
            sizes.heed_bans(roads, &parts, turns, interrupt)?;
        }
        Ok(sizes)
    }
}

impl Parts {
    fn attach(
        &mut self,
        roads: Open,
        terminal: Node,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let [after, mut before] = [&*roads.topology.forward, roads.backward()].map(|arcs| {
            let others =
                roads.open(arcs, terminal).filter(|&(other, _)| (roads.is_passable)(other));
            others.map(|(other, _)| self.roots[other.index()]).collect::<Vec<_>>()
        });
        interrupt.tick(1 + after.len() + before.len())?;
        before.sort_unstable();
        let both = after.into_iter().filter(|root| before.binary_search(root).is_ok());
        if let Some(root) = both.max_by_key(|root| self.sizes[root.index()]) {
            self.roots[terminal.index()] = root;
        }
        Ok(())
    }
}

impl PartSizes {
    fn heed_bans(
        &mut self,
        roads: Open,
        parts: &Parts,
        turns: &Turns,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let junctions = turns.junctions();
        let root = |state: Node| parts.roots[junctions.of(state).index()];
        let is_passable = |state| (roads.is_passable)(junctions.of(state));
        let states = Open { topology: &turns.topology, is_passable: &is_passable, ..roads };
        // For each root, this has the size and a state of the largest part of its graph of turns
        // that has a cycle.
        let mut hubs = filled(roads.topology.node_count, &(1, Node::NONE), interrupt)?;
        for (&size, state) in states.parts(interrupt)?.sizes.iter().zip((0..).map(Node)) {
            let hub = &mut hubs[root(state).index()];
            *hub = if size > hub.0 { (size, state) } else { *hub };
        }
        let mut sets = [(); 2].map(|()| FixedBitSet::with_capacity(junctions.state_count()));
        for &(_, hub) in hubs.iter().filter(|(size, _)| *size > 1) {
            for (arcs, seen) in
                [&*turns.topology.forward, states.backward()].into_iter().zip(&mut sets)
            {
                let is_own = |state| root(state) == root(hub);
                states.explore((arcs, is_own), hub, seen, &mut Vec::new(), interrupt)?;
            }
        }
        let [after, before] = sets;
        let (mut reached, mut leading) = (FixedBitSet::new(), FixedBitSet::new());
        for state in (0..junctions.state_count() as u32).map(Node) {
            for (next, edge) in states.open(&turns.topology.forward, state) {
                interrupt.tick(1)?;
                for (edges, set) in [(&mut reached, &after), (&mut leading, &before)] {
                    if set[next.index()] {
                        edges.grow_and_insert(edge.index());
                    }
                }
            }
        }
        let has_hub = |node: Node| hubs[parts.roots[node.index()].index()].0 > 1;
        for junction in junctions.all().filter(|&junction| has_hub(junction)) {
            let is_reached = junctions.states(junction).any(|state| after[state as usize]);
            if !is_reached || !before[junctions.start(junction).index()] {
                self.by_node[junction.index()] = 1;
            }
        }
        // A dead end is reached by one edge and left by another, and a place is on both.
        for (size, &(tail, head)) in self.by_edge.iter_mut().zip(&roads.topology.ends) {
            interrupt.tick(4)?;
            let street = || roads.between(tail, head).chain(roads.between(head, tail));
            let meets = |edges: &FixedBitSet| street().any(|edge| edges.contains(edge.index()));
            if *size > 1 && has_hub(tail) && !(meets(&reached) && meets(&leading)) {
                *size = 1;
            }
        }
        Ok(())
    }
}

/// A topology without its closed edges.
#[derive(Clone, Copy)]
struct Open<'a> {
    topology: &'a Topology,
    weights: &'a Weights,
    is_passable: &'a dyn Fn(Node) -> bool,
}

impl<'a> Open<'a> {
    fn backward(self) -> &'a Arcs {
        self.topology.backward.as_ref().unwrap_or(&self.topology.forward)
    }

    fn open(self, arcs: &'a Arcs, node: Node) -> impl Iterator<Item = (Node, Edge)> {
        let all = arcs.incidences[arcs.of(node)].iter().copied();
        all.filter(move |&(_, edge)| !self.weights.is_closed(edge))
    }

    fn between(self, tail: Node, head: Node) -> impl Iterator<Item = Edge> {
        self.topology.edges_between(tail, head).filter(move |&edge| !self.weights.is_closed(edge))
    }

    /// The strongly connected parts. A node that cannot be passed is a part by itself.
    fn parts(self, interrupt: &mut Interrupt) -> Result<Parts, Stop> {
        let (count, admits) = (self.topology.node_count, self.is_passable);
        let (mut seen, mut finished) = (FixedBitSet::with_capacity(count), Vec::new());
        for node in (0..count as u32).map(Node).filter(|&node| admits(node)) {
            self.explore(
                (&self.topology.forward, admits),
                node,
                &mut seen,
                &mut finished,
                interrupt,
            )?;
        }
        seen.clear();
        let roots = tabulated(count, count, |node| Node(node as u32), interrupt)?;
        let (mut parts, mut part) =
            (Parts { roots, sizes: filled(count, &1, interrupt)? }, Vec::new());
        for &root in finished.iter().rev() {
            part.clear();
            self.explore((self.backward(), admits), root, &mut seen, &mut part, interrupt)?;
            for node in &part {
                parts.roots[node.index()] = root;
            }
            parts.sizes[root.index()] = part.len().max(1) as u32;
        }
        Ok(parts)
    }

    /// Marks all that `start` leads to, by the nodes that it `admits`. It lists those that it goes
    /// through, as it finishes them.
    fn explore(
        self,
        (arcs, admits): (&Arcs, impl Fn(Node) -> bool),
        start: Node,
        seen: &mut FixedBitSet,
        finished: &mut Vec<Node>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        if seen.put(start.index()) {
            return interrupt.tick(1);
        }
        let mut stack = vec![(start, arcs.of(start))];
        while let Some((node, untried)) = stack.last_mut() {
            interrupt.tick(1)?;
            let Some(arc) = untried.next() else {
                finished.try_push(*node)?;
                stack.pop();
                continue;
            };
            let (next, edge) = arcs.incidences[arc];
            let is_new = !self.weights.is_closed(edge) && admits(next) && !seen.put(next.index());
            if is_new && (self.is_passable)(next) {
                stack.try_push((next, arcs.of(next)))?;
            }
        }
        Ok(())
    }
}
