//! The arcs that contracting the nodes in some order leaves. They depend on no weight.
//!
//! Contracting a node joins all its higher neighbours to each other. The lowest of those is its parent
//! in the *elimination tree*, and the others are among its ancestors.
//!
//! ```text
//!  0 --- 2 --- 1        4        arcs upward:  0: 2 3    1: 2 4    2: 3 4    3: 4
//!  |           |        |        parents:      0: 2      1: 2      2: 3      3: 4
//!  3 --------- 4        3
//!                       |        Contracting 0 added the arc from 2 to 3, and 1 that from 2 to 4.
//!                       2
//!                      / \
//!                     0   1
//! ```

use std::ops::Range;

use super::skeleton::Skeleton;
use crate::graph::{Node, Topology};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, mapped};

/// The parent of a root.
pub(super) const NONE: u32 = u32::MAX;

/// How large a hierarchy is: its memory goes by its arcs, and its customization by its triangles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub(super) arcs: usize,
    pub(super) triangles: u64,
}

/// A contraction hierarchy. Its nodes are *ranks*, which are places in the order.
pub(super) struct Hierarchy {
    /// The position of the node at each rank.
    pub(super) order: Vec<u32>,
    /// The rank of the node at each position.
    pub(super) ranks: Vec<u32>,
    /// There is a slot for each rank, and one more for the end of the arcs.
    slots: Vec<Slot>,
    /// The higher end of each arc, sorted for each lower end.
    pub(super) heads: Vec<u32>,
    /// For each arc, the number of its head's ancestors.
    pub(super) head_depths: Vec<u16>,
    /// The most ranks on a way up the tree.
    pub(super) height: usize,
    /// By forward arc of the graph: twice the arc here between its ends, plus one if it goes down.
    /// A self-loop has `NONE`.
    pub(super) ways: Vec<u32>,
}

/// A rank's first arc and its parent. A walk up the tree reads both, so they lie side by side.
#[derive(Clone, Copy)]
struct Slot {
    first_arc: u32,
    parent: u32,
}

impl Hierarchy {
    /// `None` if it would be larger than `most`, which is known before its arcs are allocated.
    ///
    /// `order` is a permutation of the positions. The hierarchy's own has the same arcs, and gives
    /// consecutive ranks to each subtree, so that nodes that are near are near in memory too.
    pub(super) fn new(
        (topology, skeleton): (&Topology, &Skeleton),
        order: &[u32],
        most: Size,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Self>, Stop> {
        let parents = parents(skeleton, order, &inverse(order, interrupt)?, interrupt)?;
        let renumbered = postorder(&parents, interrupt)?;
        let mut slots = filled(order.len() + 1, &Slot { first_arc: 0, parent: NONE }, interrupt)?;
        let mut ranks = filled(order.len(), &0, interrupt)?;
        for ((&rank, &parent), &position) in renumbered.iter().zip(&parents).zip(order) {
            interrupt.tick(2)?;
            slots[rank as usize].parent = renumbered.get(parent as usize).copied().unwrap_or(NONE);
            ranks[position as usize] = rank;
        }
        drop((parents, renumbered));
        let depths = depths(&slots[..order.len()], interrupt)?;
        let height = depths.iter().max().map_or(0, |&depth| usize::from(depth) + 1);
        // Customization has a table with an entry for every two depths.
        if height > usize::from(u16::MAX) || height * height / 2 > most.arcs {
            return Ok(None);
        }
        let (order, (heads, head_depths, ways)) = (inverse(&ranks, interrupt)?, Default::default());
        let mut hierarchy = Self { order, ranks, slots, heads, head_depths, height, ways };

        let mut cursors = filled(hierarchy.len(), &0_u32, interrupt)?;
        let mut size = Size { arcs: 0, triangles: 0 };
        let count = |tail: usize, _| {
            size.arcs += 1;
            size.triangles += u64::from(cursors[tail]);
            cursors[tail] += 1;
            size.arcs <= most.arcs.min(NONE as usize / 2) && size.triangles <= most.triangles
        };
        if !hierarchy.for_each_arc(skeleton, count, interrupt)? {
            return Ok(None);
        }
        let mut total = 0;
        for (cursor, slot) in cursors.iter_mut().zip(&mut hierarchy.slots[1..]) {
            total += std::mem::replace(cursor, total);
            slot.first_arc = total;
        }
        let mut heads = filled(size.arcs, &0, interrupt)?;
        let place = |tail: usize, head| {
            heads[cursors[tail] as usize] = head;
            cursors[tail] += 1;
            true
        };
        hierarchy.for_each_arc(skeleton, place, interrupt)?;
        hierarchy.head_depths = mapped(&heads, |&head| depths[head as usize], interrupt)?;
        hierarchy.heads = heads;
        hierarchy.ways = hierarchy.ways_of(topology, interrupt)?;
        Ok(Some(hierarchy))
    }

    fn ways_of(&self, topology: &Topology, interrupt: &mut Interrupt) -> Result<Vec<u32>, Stop> {
        let mut ways = Vec::new();
        for (tail, &from) in (0..).map(Node).zip(&self.ranks) {
            for to in topology.heads(tail).map(|head| self.ranks[head.index()]) {
                interrupt.tick(4)?;
                let (arcs, higher) = (self.arcs(from.min(to)), from.max(to));
                let arc = arcs.start + self.heads[arcs].partition_point(|&head| head < higher);
                ways.try_push(if from == to {
                    NONE
                } else {
                    2 * arc as u32 + u32::from(to < from)
                })?;
            }
        }
        Ok(ways)
    }

    /// Visits the arcs in the order of their heads, until `visit` returns false, and says if it never did.
    ///
    /// The arcs into a rank come from its lower neighbours, and from their ancestors below it.
    fn for_each_arc(
        &self,
        skeleton: &Skeleton,
        mut visit: impl FnMut(usize, u32) -> bool,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let mut last_heads = filled(self.len(), &NONE, interrupt)?;
        for (&position, head) in self.order.iter().zip(0..) {
            for neighbour in skeleton.neighbours(position as usize) {
                let (mut tail, mut work) = (self.ranks[neighbour], 2);
                while tail < head && std::mem::replace(&mut last_heads[tail as usize], head) != head
                {
                    if !visit(tail as usize, head) {
                        return Ok(false);
                    }
                    (tail, work) = (self.parent(tail), work + 1);
                }
                interrupt.tick(work)?;
            }
        }
        Ok(true)
    }

    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub(super) fn parent(&self, rank: u32) -> u32 {
        self.slots[rank as usize].parent
    }

    /// Where a rank's arcs upward are in `heads`.
    #[inline]
    pub(super) fn arcs(&self, rank: u32) -> Range<usize> {
        let slots = &self.slots[rank as usize..rank as usize + 2];
        slots[0].first_arc as usize..slots[1].first_arc as usize
    }
}

fn inverse(permutation: &[u32], interrupt: &mut Interrupt) -> Result<Vec<u32>, Stop> {
    let mut inverse = filled(permutation.len(), &0, interrupt)?;
    for (&value, index) in permutation.iter().zip(0..) {
        interrupt.tick(1)?;
        inverse[value as usize] = index;
    }
    Ok(inverse)
}

/// The elimination tree, by rank: each rank adopts the roots of its lower neighbours' trees so far.
fn parents(
    skeleton: &Skeleton,
    order: &[u32],
    ranks: &[u32],
    interrupt: &mut Interrupt,
) -> Result<Vec<u32>, Stop> {
    let mut parents = filled(order.len(), &NONE, interrupt)?;
    // Any ancestor will do for finding the root, so each walk shortens the next.
    let mut ancestors = filled(order.len(), &NONE, interrupt)?;
    for (&position, rank) in order.iter().zip(0..) {
        for neighbour in skeleton.neighbours(position as usize) {
            interrupt.tick(4)?;
            let mut lower = ranks[neighbour];
            while lower < rank {
                let above = std::mem::replace(&mut ancestors[lower as usize], rank);
                if above == NONE {
                    parents[lower as usize] = rank;
                }
                lower = above;
            }
        }
    }
    Ok(parents)
}

/// The number of each rank's ancestors, or `u16::MAX` if that is less.
fn depths(slots: &[Slot], interrupt: &mut Interrupt) -> Result<Vec<u16>, Stop> {
    let mut depths = filled(slots.len(), &0_u16, interrupt)?;
    for (rank, slot) in slots.iter().enumerate().rev() {
        interrupt.tick(1)?;
        depths[rank] = depths.get(slot.parent as usize).map_or(0, |above| above.saturating_add(1));
    }
    Ok(depths)
}

/// A new number for each node of a forest in which parents come after their children. Each subtree
/// gets consecutive ones, and siblings keep their order.
fn postorder(parents: &[u32], interrupt: &mut Interrupt) -> Result<Vec<u32>, Stop> {
    let count = parents.len();
    // The last entry is for a parent of all the roots.
    let above = |node: usize| count.min(parents[node] as usize);
    let mut sizes = filled(count + 1, &1_u32, interrupt)?;
    for node in 0..count {
        interrupt.tick(1)?;
        sizes[above(node)] += sizes[node];
    }
    // Where the numbers that each node has not yet given to its children end.
    let mut ends = filled(count + 1, &(count as u32), interrupt)?;
    let mut numbers = filled(count, &0, interrupt)?;
    for node in (0..count).rev() {
        interrupt.tick(2)?;
        numbers[node] = ends[above(node)] - 1;
        ends[node] = numbers[node];
        ends[above(node)] -= sizes[node];
    }
    Ok(numbers)
}
