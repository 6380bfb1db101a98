//! A topology's arcs in one direction, with one metric's weights.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::arcs::{Arcs, Incidence};
use super::pools::LinkPool;
use super::{Cost, Edge, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{mapped_into, prefetch};

/// A larger array of links is freed at once. To keep it would hold too much memory idle.
const MOST_SPARE_BYTES: usize = 64 << 20;

/// All that a distance search reads of an arc, side by side and without padding.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Link<C> {
    /// The weight is infinite if the edge is closed.
    pub(crate) weight: C,
    /// The arc's other endpoint.
    pub(crate) node: Node,
}

/// An open arc as seen from one of its endpoints.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour<C> {
    pub(crate) node: Node,
    pub(crate) edge: Edge,
    pub(crate) weight: C,
}

/// The arcs that leave each node, or those that enter it.
pub(crate) struct Adjacency<C> {
    arcs: Arc<Arcs>,
    /// A link for each arc. It repeats the topology's endpoint, as a search waits for each array
    /// that it reads.
    pub(crate) links: Vec<Link<C>>,
    pool: Arc<LinkPool<C>>,
}

impl<C> Drop for Adjacency<C> {
    fn drop(&mut self) {
        if self.links.capacity() * size_of::<Link<C>>() <= MOST_SPARE_BYTES {
            self.links.clear();
            self.pool.give_back(std::mem::take(&mut self.links));
        }
    }
}

impl<C: Cost> Adjacency<C> {
    /// `weight` takes an arc's index and its edge, and `load` starts to read an edge's weight.
    /// The arcs are in no order of edge ids, and converting
    /// a float takes too long for the processor to run ahead by itself.
    pub(super) fn new(
        arcs: &Arc<Arcs>,
        pool: &Arc<LinkPool<C>>,
        (load, weight): (impl Fn(Edge), impl Fn(usize, Edge) -> C),
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        const AHEAD: usize = 16;
        let next = Cell::new(0);
        let link = |&(node, edge): &_| {
            let arc = next.replace(next.get() + 1);
            if let Some(&(_, later)) = arcs.incidences.get(arc + AHEAD) {
                load(later);
            }
            Link { weight: weight(arc, edge), node }
        };
        let links =
            mapped_into(pool.take().unwrap_or_default(), &arcs.incidences, link, interrupt)?;
        Ok(Self { links, arcs: Arc::clone(arcs), pool: Arc::clone(pool) })
    }

    pub(super) fn copied(&self, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let room = self.pool.take().unwrap_or_default();
        let links = mapped_into(room, &self.links, |&link| link, interrupt)?;
        Ok(Self { links, arcs: Arc::clone(&self.arcs), pool: Arc::clone(&self.pool) })
    }

    /// An adjacency over borrowed links, which must be taken out again before it is dropped.
    pub(super) fn borrowing(arcs: &Arc<Arcs>, links: Vec<Link<C>>) -> Self {
        Self { arcs: Arc::clone(arcs), links, pool: Arc::default() }
    }

    pub(super) fn unweighed(&self) -> &Arcs {
        &self.arcs
    }

    /// Gives a few dozen arcs, each at its node, new weights. A node's arcs are sorted by `key`.
    ///
    /// Each arc takes reads that wait for each other. Step by step for all, those waits overlap.
    pub(super) fn reweigh<K: Ord>(
        &mut self,
        changes: impl Iterator<Item = (Node, Incidence, C)> + Clone,
        key: impl Fn(Incidence) -> K,
    ) {
        changes.clone().for_each(|(node, ..)| self.prefetch(node));
        for (node, ..) in changes.clone() {
            let first = self.arcs(node).start;
            prefetch(&self.arcs.incidences, first);
            prefetch(&self.links, first);
        }
        for (node, incidence, weight) in changes {
            let arc = self.arcs.find(node, |other| key(other) < key(incidence));
            debug_assert_eq!(self.arcs.incidences[arc], incidence);
            self.links[arc].weight = weight;
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.arcs.node_count()
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<C> {
        (0..self.node_count() as u32).map(Node)
    }

    /// The indices of a node's arcs, closed ones included.
    #[inline]
    pub(crate) fn arcs(&self, node: Node) -> Range<usize> {
        self.arcs.of(node)
    }

    /// Among the arcs that leave each node, the indices of those from `tail` to `head`.
    pub(crate) fn between(&self, tail: Node, head: Node) -> Range<usize> {
        self.arcs.find(tail, |(node, _)| node < head)
            ..self.arcs.find(tail, |(node, _)| node <= head)
    }

    /// The index of the arc from `tail` to `head` that belongs to this edge.
    pub(crate) fn position(&self, tail: Node, head: Node, edge: Edge) -> usize {
        let arc = self.arcs.find(tail, |arc| arc < (head, edge));
        debug_assert_eq!(self.arcs.incidences[arc], (head, edge));
        arc
    }

    /// Starts to load what `arcs` reads.
    #[inline]
    pub(crate) fn prefetch(&self, node: Node) {
        self.arcs.prefetch(node);
    }

    /// Starts to load what `neighbours` reads.
    #[inline]
    pub(crate) fn prefetch_arcs(&self, node: Node) {
        let first = self.arcs(node).start;
        prefetch(&self.links, first);
        prefetch(&self.arcs.incidences, first);
    }

    /// The work of scanning a node's arcs.
    #[inline]
    pub(crate) fn degree(&self, node: Node) -> usize {
        self.arcs(node).len()
    }

    #[inline]
    pub(crate) fn edge(&self, arc: usize) -> Edge {
        self.arcs.incidences[arc].1
    }

    /// The arc at this index, or `None` if it is closed.
    #[inline]
    pub(crate) fn neighbour(&self, arc: usize) -> Option<Neighbour<C>> {
        let Link { weight, node } = self.links[arc];
        (weight != C::INFINITE).then(|| Neighbour { node, edge: self.edge(arc), weight })
    }

    /// An arc that a search has taken, and that is therefore open.
    #[inline]
    pub(crate) fn taken(&self, arc: usize) -> Neighbour<C> {
        let Link { weight, node } = self.links[arc];
        debug_assert!(weight != C::INFINITE, "a closed arc was taken");
        Neighbour { node, edge: self.edge(arc), weight }
    }

    /// A node's open arcs.
    #[inline]
    pub(crate) fn neighbours(&self, node: Node) -> impl Iterator<Item = Neighbour<C>> {
        let arcs = self.arcs(node);
        let both = self.links[arcs.clone()].iter().zip(&self.arcs.incidences[arcs]);
        both.filter_map(|(&Link { weight, node }, &(_, edge))| {
            (weight != C::INFINITE).then_some(Neighbour { node, edge, weight })
        })
    }
}
