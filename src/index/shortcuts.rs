//! The arcs that queries read, with one metric's weights.

use super::hierarchy::{Hierarchy, NONE};
use crate::graph::{Cost, Link, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{filled, prefetch, room_for};

/// This stands for no path. It is above any cost, and two of it still add up without overflow.
#[inline]
pub(super) fn far<C: Cost>() -> C {
    C::INFINITE >> 1
}

/// Each rank's arcs that shortest paths may take in one direction, by the rank of their higher end.
pub(super) struct Shortcuts<C> {
    /// Each rank has a row, after one entry for the end of the links. The highest rank's links come
    /// first, as queries work their way down.
    rows: Vec<Row>,
    links: Vec<Link<C>>,
}

/// A rank's first link and its parent. A walk up the tree reads both, so they lie side by side.
#[derive(Clone, Copy)]
struct Row {
    first_link: u32,
    parent: u32,
}

impl<C: Cost> Shortcuts<C> {
    pub(super) fn with_room(
        hierarchy: &Hierarchy,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let rows = filled(hierarchy.len() + 1, &Row { first_link: 0, parent: NONE }, interrupt)?;
        // The system maps only the part that is used.
        Ok(Self { rows, links: room_for(hierarchy.heads.len())? })
    }

    /// Adds the ranks from the highest down. Each arc is its head, its weight, and whether to keep it.
    #[inline]
    pub(super) fn add_row(
        &mut self,
        rank: u32,
        parent: u32,
        arcs: impl ExactSizeIterator<Item = (u32, C, bool)>,
    ) {
        let mut count = self.links.len();
        // Writing every arc and counting the right ones takes no branch.
        self.links.resize(count + arcs.len(), Link { weight: far(), node: Node::NONE });
        for (head, weight, is_kept) in arcs {
            self.links[count] = Link { weight, node: Node(head) };
            count += usize::from(is_kept);
        }
        self.links.truncate(count);
        self.rows[rank as usize].first_link = count as u32;
        self.rows[rank as usize + 1].parent = parent;
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.links.shrink_to_fit();
    }

    /// Calls `visit` with the head and the weight of each of a rank's arcs, and returns their number.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    pub(super) fn for_each(&self, rank: u32, mut visit: impl FnMut(Node, C)) -> usize {
        let rows = &self.rows[rank as usize..rank as usize + 2];
        let links = &self.links[rows[1].first_link as usize..rows[0].first_link as usize];
        for &Link { weight, node } in links {
            visit(node, weight);
        }
        links.len()
    }

    /// As `Hierarchy::parent`. It also starts to load the rank's first arcs.
    #[inline]
    pub(super) fn parent(&self, rank: u32) -> u32 {
        let Row { first_link, parent } = self.rows[rank as usize + 1];
        for ahead in [0, 5, 10] {
            prefetch(&self.links, first_link as usize + ahead);
        }
        parent
    }

    /// The greatest weight among those of a rank's arcs that are `wanted`, or zero.
    #[inline]
    pub(super) fn heaviest(&self, rank: u32, wanted: impl Fn(Node, C) -> bool) -> C {
        let mut heaviest = C::ZERO;
        self.for_each(rank, |head, weight| {
            heaviest = heaviest.max(if wanted(head, weight) { weight } else { C::ZERO });
        });
        heaviest
    }
}
