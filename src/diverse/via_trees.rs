//! The two trees that via routes follow, from the sources and to the targets.
//!
//! A node's parent is worked out from distances alone, when it is asked for. So the trees are the
//! same whether those come from searches or from an index.
//!
//! Of several shortest ways, a tree takes one that has the fewest edges of weight zero in a row at
//! the node, which keeps it free of cycles. The tree to the targets then goes on to the first node in
//! the graph's order, and the tree from the sources comes from the last. On a grid that is numbered
//! row by row, these opposite rules make the two trees agree along whole streets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::surroundings::Surroundings;
use crate::graph::{Adjacency, Cost, Link, Neighbour, Node, NodeMap};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::Scope;

/// In `ViaTree::parents`, this marks an endpoint, which is a root.
const ROOT: u32 = u32::MAX;
/// In `ViaTree::zeros`, this marks a node whose count is being worked out.
const OPEN: u32 = u32::MAX;

pub(super) struct ViaTree<'a, C> {
    scope: &'a Scope<C>,
    is_from_sources: bool,
    /// The arcs that lead from each node towards the roots.
    arcs: &'a Adjacency<C>,
    /// One more than the index of the arc to each node's parent, or 0 if it is not known yet.
    parents: NodeMap<u32>,
    /// For a node whose shortest ways all start with an arc of weight zero, this is the fewest such
    /// arcs in a row.
    zeros: FxHashMap<Node, u32>,
}

impl<'a, C: Cost> ViaTree<'a, C> {
    pub(super) fn new(scope: &'a Scope<C>, is_from_sources: bool) -> Result<Self, Stop> {
        let Scope { metric, sources, targets, .. } = scope;
        let (arcs, roots) =
            if is_from_sources { (metric.backward(), sources) } else { (&metric.forward, targets) };
        let mut parents = metric.indices()?;
        for &(root, _) in roots {
            parents.set(root, ROOT);
        }
        Ok(Self { scope, is_from_sources, arcs, parents, zeros: FxHashMap::default() })
    }

    /// Whether a way to a root may come to `node`: it passes through, or ends there.
    #[inline]
    pub(super) fn admits(&self, node: Node) -> bool {
        !self.scope.mask.blocks(node) || self.parents.get(node) == ROOT
    }

    /// The arc from `node` towards its root, unless it is a root. It must be inside the surroundings.
    #[inline]
    pub(super) fn parent(
        &mut self,
        node: Node,
        around: &mut Surroundings<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Neighbour<C>>, Stop> {
        let arc = match self.parents.get(node) {
            ROOT => return Ok(None),
            0 => self.choose(node, around, interrupt)?,
            known => known as usize - 1,
        };
        Ok(Some(self.arcs.taken(arc)))
    }

    fn choose(
        &mut self,
        node: Node,
        around: &mut Surroundings<C>,
        interrupt: &mut Interrupt,
    ) -> Result<usize, Stop> {
        interrupt.tick(4 * self.arcs.degree(node))?;
        let arc = if let Some(arc) = self.best_arc(node, around, |arc| arc.weight > C::ZERO) {
            arc
        } else {
            if !self.zeros.contains_key(&node) {
                self.count_zeros(node, around, interrupt)?;
            }
            let zeros = |node| self.zeros.get(&node).copied().unwrap_or(0);
            let nearer = self.best_arc(node, around, |arc| zeros(arc.node) + 1 == zeros(node));
            nearer.expect("a node with a distance has a way to a root")
        };
        self.parents.set(node, arc as u32 + 1);
        Ok(arc)
    }

    /// The arc that the graph's order prefers among the `wanted` ones that start a shortest way.
    #[inline]
    fn best_arc(
        &self,
        node: Node,
        around: &mut Surroundings<C>,
        wanted: impl Fn(Neighbour<C>) -> bool,
    ) -> Option<usize> {
        let mut tight = self.tight_arcs(node, around).filter(|&arc| wanted(self.arcs.taken(arc)));
        if !self.is_from_sources {
            return tight.next();
        }
        // On a graph of turns, a state stands for the edge that it comes by.
        let metric = &self.scope.metric;
        let order = |arc: usize| {
            let Neighbour { node, edge, .. } = self.arcs.taken(arc);
            let is_arrival = metric.has_turns() && self.parents.get(node) != ROOT;
            let before = if is_arrival { metric.departure(node).0 } else { node };
            (Reverse(before), node, edge)
        };
        tight.reduce(|kept, next| if order(next) < order(kept) { next } else { kept })
    }

    /// The arcs that start a shortest way from `node` to a root.
    #[inline]
    fn tight_arcs(&self, node: Node, around: &mut Surroundings<C>) -> impl Iterator<Item = usize> {
        let distance = around.distance(self.is_from_sources, node);
        self.arcs.arcs(node).filter(move |&arc| {
            let Link { weight, node: next } = self.arcs.links[arc];
            // The tree may well go on there, and working out the distance hides the wait.
            self.arcs.prefetch(next);
            weight <= distance
                && next != node
                && self.admits(next)
                && around.distance(self.is_from_sources, next) == distance - weight
                && !self.scope.mask.avoids_arc(self.arcs, arc)
        })
    }

    /// Fills in `zeros` for `start` and for all the nodes that its count depends on.
    #[cold]
    fn count_zeros(
        &mut self,
        start: Node,
        around: &mut Surroundings<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        // Each of `links` is a node, and one that has a tight arc to it.
        let (mut open, mut links, mut queue) = (vec![start], Vec::new(), BinaryHeap::new());
        self.zeros.try_reserve(1)?;
        self.zeros.insert(start, OPEN);
        while let Some(node) = open.pop() {
            let arcs: Vec<_> = self.tight_arcs(node, around).collect();
            for next in arcs.into_iter().map(|arc| self.arcs.links[arc].node) {
                links.try_push((next, node))?;
                match self.zeros.get(&next) {
                    Some(&OPEN) => {}
                    Some(&count) => queue.try_push(Reverse((count + 1, node)))?,
                    None if self.parents.get(next) != 0 => queue.try_push(Reverse((1, node)))?,
                    None => {
                        interrupt.tick(4 * self.arcs.degree(next))?;
                        let arc = self.best_arc(next, around, |arc| arc.weight > C::ZERO);
                        if let Some(arc) = arc {
                            self.parents.set(next, arc as u32 + 1);
                            queue.try_push(Reverse((1, node)))?;
                        } else {
                            self.zeros.try_reserve(1)?;
                            self.zeros.insert(next, OPEN);
                            open.try_push(next)?;
                        }
                    }
                }
            }
        }
        links.sort_unstable();
        while let Some(Reverse((count, node))) = queue.pop() {
            interrupt.tick(8)?;
            if let Some(own @ &mut OPEN) = self.zeros.get_mut(&node) {
                *own = count;
                let behind = &links[links.partition_point(|link| link.0 < node)..];
                for &(_, other) in behind.iter().take_while(|link| link.0 == node) {
                    queue.try_push(Reverse((count + 1, other)))?;
                }
            }
        }
        Ok(())
    }
}
