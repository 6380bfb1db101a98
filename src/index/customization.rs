//! One metric's weights on a hierarchy's arcs.
//!
//! Three arcs make a *triangle*, whose ranks are its bottom, its middle and its top. Going up, each arc
//! gets the cost of the cheapest path between its ends through lower ranks: an edge, or the two other
//! arcs of a triangle below it. Going down, the triangles above an arc may show a cheaper path still.
//! Such an arc is on no shortest path, and queries are spared reading it.
//!
//! Both passes go through the elimination tree in depth, and a bottom's triangles join its ancestors.
//! So the arcs at hand are all between ranks of one branch, and fit a small table by depth. No arc has
//! to be looked for, and the large arrays are read in order.

use super::hierarchy::Hierarchy;
use super::shortcuts::{Shortcuts, far};
use crate::graph::{Cost, Link, Metric};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{filled, pieces, prefetch};

/// The shortcuts upward, and those downward unless they are the same.
///
/// None enters a terminal, so that no path passes through one.
pub(super) fn customize<C: Cost>(
    hierarchy: &Hierarchy,
    metric: &Metric<C>,
    interrupt: &mut Interrupt,
) -> Result<(Shortcuts<C>, Option<Shortcuts<C>>), Stop> {
    let mut weights = edge_weights(hierarchy, metric, interrupt)?;
    let is_symmetric = weights.iter().all(|[up, down]| up == down);
    let mut branch = Branch::new(hierarchy, interrupt)?;
    for rank in 0..hierarchy.len() as u32 {
        interrupt.tick(branch.work(rank))?;
        branch.go_up(rank, &mut weights[hierarchy.arcs(rank)]);
    }
    let mut sides = vec![Shortcuts::with_room(hierarchy, interrupt)?];
    if !is_symmetric {
        sides.push(Shortcuts::with_room(hierarchy, interrupt)?);
    }
    let mut least = filled(hierarchy.height, &[far(); 2], interrupt)?;
    for rank in (0..hierarchy.len() as u32).rev() {
        interrupt.tick(branch.work(rank))?;
        let (own, heads) = (&weights[hierarchy.arcs(rank)], &hierarchy.heads[hierarchy.arcs(rank)]);
        let least = &mut least[..own.len()];
        branch.go_down(rank, own, least);
        for (way, side) in sides.iter_mut().enumerate() {
            let arcs = own.iter().zip(&*least).zip(heads).map(|((own, least), &head)| {
                (head, own[way], (own[way] == least[way]) & (own[way] < far()))
            });
            side.add_row(rank, hierarchy.parent(rank), arcs);
        }
    }
    sides.iter_mut().for_each(Shortcuts::shrink_to_fit);
    Ok((sides.swap_remove(0), sides.pop()))
}

/// An arc's weight upward, and downward.
type BothWays<C> = [C; 2];

/// Each arc with the weights of its cheapest edges, where it has any.
fn edge_weights<C: Cost>(
    hierarchy: &Hierarchy,
    metric: &Metric<C>,
    interrupt: &mut Interrupt,
) -> Result<Vec<BothWays<C>>, Stop> {
    const AHEAD: usize = 16;
    let mut weights = filled(hierarchy.heads.len(), &[far(); 2], interrupt)?;
    let (ways, links) = (weights.as_flattened_mut(), &metric.forward.links);
    for arcs in pieces(links.len()) {
        interrupt.tick(2 * arcs.len())?;
        for arc in arcs {
            prefetch(ways, hierarchy.ways.get(arc + AHEAD).map_or(0, |&way| way as usize));
            let Link { weight, node } = links[arc];
            if let Some(least) = ways.get_mut(hierarchy.ways[arc] as usize)
                && !metric.is_terminal(node)
            {
                *least = weight.min(*least);
            }
        }
    }
    Ok(weights)
}

/// The weights of the arcs between the ancestors of the rank at hand, by the depths of their ends.
struct Branch<'a, C> {
    hierarchy: &'a Hierarchy,
    /// The row for a lower end at some depth has an entry for each lesser depth.
    table: Vec<BothWays<C>>,
}

impl<'a, C: Cost> Branch<'a, C> {
    fn new(hierarchy: &'a Hierarchy, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let size = hierarchy.height * (hierarchy.height + 1) / 2;
        Ok(Self { hierarchy, table: filled(size, &[far(); 2], interrupt)? })
    }

    #[inline]
    fn work(&self, rank: u32) -> usize {
        2 + self.hierarchy.arcs(rank).len().pow(2) / 4
    }

    #[inline]
    fn row(&mut self, depth: u16) -> &mut [BothWays<C>] {
        let depth = usize::from(depth);
        &mut self.table[depth * (depth + 1) / 2..]
    }

    /// Finishes the weights of a rank's own arcs, and offers the ways by it to the arcs above.
    #[inline]
    fn go_up(&mut self, rank: u32, own: &mut [BothWays<C>]) {
        let depths = &self.hierarchy.head_depths[self.hierarchy.arcs(rank)];
        let Some(&parent) = depths.first() else { return };
        let row = self.row(parent + 1);
        for (own, &depth) in own.iter_mut().zip(depths) {
            let [up, down] = std::mem::replace(&mut row[usize::from(depth)], [far(); 2]);
            *own = [own[0].min(up), own[1].min(down)];
        }
        for middle in 0..depths.len() - 1 {
            let (row, [to_middle, from_middle]) = (self.row(depths[middle]), own[middle]);
            for (&[to_top, from_top], &depth) in own[middle + 1..].iter().zip(&depths[middle + 1..])
            {
                let [up, down] = &mut row[usize::from(depth)];
                (*up, *down) = ((from_middle + to_top).min(*up), (from_top + to_middle).min(*down));
            }
        }
    }

    /// Sets `least` to the true distances between a rank and its higher neighbours.
    #[inline]
    fn go_down(&mut self, rank: u32, own: &[BothWays<C>], least: &mut [BothWays<C>]) {
        let depths = &self.hierarchy.head_depths[self.hierarchy.arcs(rank)];
        let Some(&parent) = depths.first() else { return };
        for middle in (0..depths.len()).rev() {
            let (row, [to_middle, from_middle]) = (self.row(depths[middle]), own[middle]);
            let (mut to, mut from) = (to_middle, from_middle);
            let tops = own[middle + 1..].iter().zip(&depths[middle + 1..]);
            for ((&[to_top, from_top], &depth), least) in tops.zip(&mut least[middle + 1..]) {
                let [up, down] = row[usize::from(depth)];
                (to, from) = (to.min(to_top + down), from.min(up + from_top));
                *least = [least[0].min(to_middle + up), least[1].min(down + from_middle)];
            }
            least[middle] = [to, from];
        }
        let row = self.row(parent + 1);
        for (&least, &depth) in least.iter().zip(depths) {
            row[usize::from(depth)] = least;
        }
    }
}
