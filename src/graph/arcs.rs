//! Arcs grouped by node, in flat arrays, without their weights.

use std::ops::Range;

use super::{Edge, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{filled, mapped, next_index, prefetch, tabulated};

/// An arc as seen from one of its endpoints: the other endpoint, and its edge.
pub(super) type Incidence = (Node, Edge);

/// The arcs that leave each node, or those that enter it. Closed edges have theirs too.
pub(super) struct Arcs {
    /// Node `v` has the arcs from `first[v]` up to `first[v + 1]`.
    first: Vec<u32>,
    pub(super) incidences: Vec<Incidence>,
    /// The shift is 1 where a node's arcs can move. They are then from `first[2 * v]` up to the
    /// next entry.
    shift: u32,
}

impl Arcs {
    pub(super) fn new(first: Vec<u32>, incidences: Vec<Incidence>) -> Self {
        debug_assert_eq!(first.last(), Some(&(incidences.len() as u32)));
        Self { first, incidences, shift: 0 }
    }

    /// A copy in which a node's arcs can be replaced.
    pub(super) fn movable(&self, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let count = 2 * self.node_count();
        let first = tabulated(count, count, |at| self.first[at.div_ceil(2)], interrupt)?;
        Ok(Self { first, incidences: mapped(&self.incidences, |&arc| arc, interrupt)?, shift: 1 })
    }

    /// In a movable copy, gives a node other arcs, which go after all the rest. It may be the next
    /// new node.
    pub(super) fn replace(
        &mut self,
        node: Node,
        arcs: impl ExactSizeIterator<Item = Incidence>,
    ) -> Result<(), Stop> {
        let start = next_index(&self.incidences)?;
        self.incidences.try_reserve(arcs.len())?;
        self.incidences.extend(arcs);
        let bounds = [start, next_index(&self.incidences)?];
        self.first.try_reserve(2)?;
        self.first.resize(self.first.len().max(2 * node.index() + 2), 0);
        self.first[2 * node.index()..][..2].copy_from_slice(&bounds);
        Ok(())
    }

    /// Makes a movable copy like its `original` again, once these nodes' arcs have been replaced.
    pub(super) fn restore(&mut self, original: &Self, replaced: &[Node]) {
        self.incidences.truncate(original.incidences.len());
        self.first.truncate(2 * original.node_count());
        for node in
            replaced.iter().map(|node| node.index()).filter(|&node| node < original.node_count())
        {
            self.first[2 * node..][..2].copy_from_slice(&original.first[node..][..2]);
        }
    }

    /// Groups the arcs by head, each group in the order of edge ids.
    pub(super) fn entering(
        node_count: usize,
        ends: &[(Node, Node)],
        is_two_way: impl Fn(Edge) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let edges = || {
            let all = ends.iter().zip((0..).map(Edge));
            all.filter(|&(&(tail, head), _)| tail != Node::NONE && head != Node::NONE)
        };
        let is_doubled = |edge, tail, head| is_two_way(edge) && tail != head;
        let mut counts = filled(node_count + 2, &0, interrupt)?;
        for (&(tail, head), edge) in edges() {
            interrupt.tick(1)?;
            counts[head.index() + 2] += 1;
            counts[tail.index() + 2] += u32::from(is_doubled(edge, tail, head));
        }
        let mut entering = Self::with_counts(counts, interrupt)?;
        for (&(tail, head), edge) in edges() {
            interrupt.tick(1)?;
            entering.place(head, (tail, edge));
            if is_doubled(edge, tail, head) {
                entering.place(tail, (head, edge));
            }
        }
        entering.first.pop();
        Ok(entering)
    }

    /// Groups the same arcs by their other endpoint. Done to `entering`, this leaves each node's
    /// arcs sorted by (head, edge id), which is the contract's order, with no comparison.
    pub(super) fn transposed(&self, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        self.transposed_with(|_, _| (), interrupt)
    }

    /// As `transposed`. `note` is told each arc's index here, and its index there.
    pub(super) fn transposed_with(
        &self,
        mut note: impl FnMut(usize, usize),
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let mut counts = filled(self.node_count() + 2, &0, interrupt)?;
        for (node, _) in &self.incidences {
            interrupt.tick(1)?;
            counts[node.index() + 2] += 1;
        }
        let mut transposed = Self::with_counts(counts, interrupt)?;
        for node in (0..self.node_count() as u32).map(Node) {
            interrupt.tick(1)?;
            for (arc, &(other, edge)) in self.of(node).zip(&self.incidences[self.of(node)]) {
                interrupt.tick(1)?;
                note(arc, transposed.place(other, (node, edge)));
            }
        }
        transposed.first.pop();
        Ok(transposed)
    }

    /// Takes node `v`'s count at `v + 2`. Summing leaves its start at `v + 1`, and placing its arcs
    /// moves that on to its end, which is where `first` keeps it.
    fn with_counts(mut first: Vec<u32>, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let mut total = 0;
        for count in &mut first {
            total += *count;
            *count = total;
        }
        let incidences = filled(total as usize, &(Node::NONE, Edge(0)), interrupt)?;
        Ok(Self { first, incidences, shift: 0 })
    }

    #[inline]
    fn place(&mut self, at: Node, incidence: Incidence) -> usize {
        let next = &mut self.first[at.index() + 1];
        self.incidences[*next as usize] = incidence;
        *next += 1;
        *next as usize - 1
    }

    pub(super) fn node_count(&self) -> usize {
        ((self.first.len() - 1) >> self.shift) + self.shift as usize
    }

    /// Where a node's arcs are in `incidences`.
    #[inline]
    pub(super) fn of(&self, node: Node) -> Range<usize> {
        let at = node.index() << self.shift;
        let bounds = &self.first[at..at + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    /// The first of a node's arcs of which `is_before` is false.
    #[inline]
    pub(super) fn find(&self, node: Node, is_before: impl Fn(Incidence) -> bool) -> usize {
        let arcs = self.of(node);
        arcs.start + self.incidences[arcs].partition_point(|&incidence| is_before(incidence))
    }

    /// Starts to load what `of` reads.
    #[inline]
    pub(super) fn prefetch(&self, node: Node) {
        prefetch(&self.first, node.index() << self.shift);
    }
}
