//! An automaton that follows a route's edges through the banned sequences.
//!
//! Its nodes are those of a trie of edges. After each edge, it is at the longest end of the route
//! that the trie holds, as in Aho and Corasick's search for strings.

use rustc_hash::FxHashMap;

use super::rules::directions;
use crate::error::Error;
use crate::graph::{Edge, Node, Topology};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index};

/// The trie also holds the stretches inside each sequence, up to this many edges. A state then
/// remembers enough of its route for a search to see the loops that can be cut out before them.
pub(super) const MOST_REMEMBERED: usize = 8;
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy, Default)]
pub(super) struct TrieNode {
    /// The number of edges that lead here.
    pub(super) depth: u32,
    /// How many of the last of those edges begin a banned sequence.
    pub(super) progress: u32,
    /// Whether those edges end with a whole banned sequence.
    pub(super) is_banned: bool,
    /// The node of the longest shorter end of those edges.
    fallback: u32,
}

pub(super) struct Sequences {
    pub(super) nodes: Vec<TrieNode>,
    children: FxHashMap<(u32, Edge), u32>,
}

impl Sequences {
    pub(super) fn new(banned: &[Vec<Edge>], interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let mut trie = Self { nodes: vec![TrieNode::default()], children: FxHashMap::default() };
        for sequence in banned {
            interrupt.tick(8 * MOST_REMEMBERED * sequence.len())?;
            let end = trie.insert(sequence, true)?;
            trie.nodes[end as usize].is_banned = true;
            let inner = &sequence[1..sequence.len() - 1];
            for start in 0..inner.len() {
                trie.insert(&inner[start..inner.len().min(start + MOST_REMEMBERED)], false)?;
            }
        }
        // A node's fallback is shallower, and so is complete before it.
        let mut links = Vec::new();
        links.try_reserve_exact(trie.children.len())?;
        links.extend(trie.children.iter().map(|(&(parent, edge), &child)| (parent, edge, child)));
        links.sort_unstable_by_key(|&(parent, ..)| trie.nodes[parent as usize].depth);
        for (parent, edge, child) in links.into_iter().filter(|&(parent, ..)| parent != ROOT) {
            let fallback = trie.after(trie.nodes[parent as usize].fallback, edge, interrupt)?;
            let TrieNode { progress, is_banned, .. } = trie.nodes[fallback as usize];
            let node = &mut trie.nodes[child as usize];
            (node.fallback, node.progress) = (fallback, node.progress.max(progress));
            node.is_banned |= is_banned;
        }
        Ok(trie)
    }

    /// Returns the node at the end of `edges`.
    fn insert(&mut self, edges: &[Edge], begins_sequence: bool) -> Result<u32, Stop> {
        let mut node = ROOT;
        for (&edge, depth) in edges.iter().zip(1..) {
            let unused = next_index(&self.nodes)?;
            self.children.try_reserve(1)?;
            node = *self.children.entry((node, edge)).or_insert(unused);
            if node == unused {
                self.nodes.try_push(TrieNode { depth, ..TrieNode::default() })?;
            }
            if begins_sequence {
                self.nodes[node as usize].progress = depth;
            }
        }
        Ok(node)
    }

    pub(super) fn after(
        &self,
        mut node: u32,
        edge: Edge,
        interrupt: &mut Interrupt,
    ) -> Result<u32, Stop> {
        loop {
            interrupt.tick(2)?;
            match self.children.get(&(node, edge)) {
                Some(&child) => return Ok(child),
                None if node == ROOT => return Ok(ROOT),
                None => node = self.nodes[node as usize].fallback,
            }
        }
    }
}

/// Makes sure that a route could take the edges of the sequence with this index in a row.
pub(super) fn check(roads: &Topology, index: usize, sequence: &[Edge]) -> Result<(), Error> {
    if sequence.len() < 2 {
        return Err(Error::InvalidInput(format!(
            "`banned`[{index}] has length {}, but a sequence needs two edges or more. To close \
             one edge, give it the weight inf.",
            sequence.len()
        )));
    }
    sequence.iter().try_for_each(|edge| roads.edge(edge.index()).map(drop))?;
    let ways = |edge| directions(roads.connection(edge));
    let mut ends: Vec<Node> = ways(sequence[0]).map(|(_, head)| head).collect();
    for (&before, &edge) in sequence.iter().zip(&sequence[1..]) {
        let onward = ways(edge).filter(|&(tail, _)| tail != Node::NONE && ends.contains(&tail));
        ends = onward.map(|(_, head)| head).collect();
        if ends.is_empty() {
            return Err(Error::InvalidInput(format!(
                "in `banned`[{index}], edge {} does not start where the route has come to by edge \
                 {}. List the edges in the order in which a route would take them.",
                edge.0, before.0
            )));
        }
    }
    Ok(())
}
