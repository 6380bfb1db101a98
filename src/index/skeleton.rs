//! A graph without directions, weights, self-loops or parallel edges: all that an order depends on.

use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled};

pub(super) struct Skeleton {
    /// Node `v` has the neighbours from `first[v]` up to `first[v + 1]`, which are sorted.
    pub(super) first: Vec<u32>,
    pub(super) heads: Vec<u32>,
    /// Each node's position in the whole graph.
    pub(super) positions: Vec<u32>,
}

impl Skeleton {
    /// `list` adds a node's neighbours in any order, and as often as it likes.
    pub(super) fn new(
        positions: Vec<u32>,
        mut list: impl FnMut(usize, &mut Vec<u32>) -> Result<(), Stop>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let (mut first, mut heads, mut row) = (vec![0], Vec::new(), Vec::new());
        first.try_reserve_exact(positions.len())?;
        // A flow numbers two sides for each node.
        i32::try_from(positions.len()).map_err(|_| Stop::OutOfMemory)?;
        for node in 0..positions.len() {
            row.clear();
            list(node, &mut row)?;
            interrupt.tick(2 + 2 * row.len())?;
            row.sort_unstable();
            row.dedup();
            heads.try_reserve(row.len())?;
            heads.extend(row.iter().filter(|&&other| other as usize != node));
            first.push(u32::try_from(heads.len()).map_err(|_| Stop::OutOfMemory)?);
        }
        Ok(Self { first, heads, positions })
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub(super) fn neighbours(&self, node: usize) -> impl ExactSizeIterator<Item = usize> {
        let arcs = self.first[node] as usize..self.first[node + 1] as usize;
        self.heads[arcs].iter().map(|&head| head as usize)
    }

    /// The edges whose endpoints both have more than `degree` neighbours.
    pub(super) fn edges_among_hubs(
        &self,
        degree: usize,
        interrupt: &mut Interrupt,
    ) -> Result<usize, Stop> {
        let (is_hub, mut arcs) = (|&node: &usize| self.neighbours(node).len() > degree, 0);
        for hub in (0..self.len()).filter(is_hub) {
            interrupt.tick(self.neighbours(hub).len())?;
            arcs += self.neighbours(hub).filter(is_hub).count();
        }
        Ok(arcs / 2)
    }

    /// Takes out some nodes of at most `degree` neighbours, and joins the neighbours of each.
    /// Their positions go to `removed`. No two are adjacent, so a chain is halved and not unrolled.
    pub(super) fn thinned(
        &self,
        degree: usize,
        removed: &mut Vec<u32>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        const REMOVED: u32 = u32::MAX;
        let mut numbers = filled(self.len(), &0, interrupt)?;
        // Leaves go first, or the nodes that they hang from would keep them.
        for most in 1..=degree {
            for node in 0..self.len() {
                interrupt.tick(2)?;
                if numbers[node] != REMOVED
                    && self.neighbours(node).len() <= most
                    && self.neighbours(node).all(|other| numbers[other] != REMOVED)
                {
                    numbers[node] = REMOVED;
                    removed.try_push(self.positions[node])?;
                }
            }
        }
        let (mut kept, mut positions) = (Vec::new(), Vec::new());
        for (node, number) in numbers.iter_mut().enumerate().filter(|(_, at)| **at != REMOVED) {
            *number = kept.len() as u32;
            kept.try_push(node as u32)?;
            positions.try_push(self.positions[node])?;
        }
        let list = |node: usize, row: &mut Vec<u32>| {
            self.neighbours(kept[node] as usize).try_for_each(|other| match numbers[other] {
                REMOVED => self.neighbours(other).try_for_each(|far| row.try_push(numbers[far])),
                number => row.try_push(number),
            })
        };
        Self::new(positions, list, interrupt)
    }

    /// Hands over each connected part of what is left without the `excluded` nodes.
    pub(super) fn for_each_part(
        &self,
        excluded: &[u32],
        mut take: impl FnMut(Self) -> Result<(), Stop>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        const UNSEEN: u32 = u32::MAX;
        const EXCLUDED: u32 = u32::MAX - 1;
        let (mut numbers, mut members) = (filled(self.len(), &UNSEEN, interrupt)?, Vec::new());
        members.try_reserve_exact(self.len())?;
        for &node in excluded {
            numbers[node as usize] = EXCLUDED;
        }
        for start in 0..self.len() {
            if numbers[start] != UNSEEN {
                continue;
            }
            // Numbering the part breadth first also keeps neighbours close in memory.
            let (mut explored, mut positions) = (0, Vec::new());
            members.clear();
            members.push(start as u32);
            numbers[start] = 0;
            while let Some(node) = members.get(explored).map(|&node| node as usize) {
                interrupt.tick(2 + self.neighbours(node).len())?;
                explored += 1;
                positions.try_push(self.positions[node])?;
                for other in self.neighbours(node) {
                    if numbers[other] == UNSEEN {
                        numbers[other] = members.len() as u32;
                        members.push(other as u32);
                    }
                }
            }
            let list = |node: usize, row: &mut Vec<u32>| {
                let others = self.neighbours(members[node] as usize).map(|other| numbers[other]);
                others
                    .filter(|&number| number != EXCLUDED)
                    .try_for_each(|other| row.try_push(other))
            };
            take(Self::new(positions, list, interrupt)?)?;
        }
        Ok(())
    }
}
