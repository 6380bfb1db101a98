//! One metric's weights on a hierarchy's arcs.
//!
//! Three arcs make a *triangle*, whose ranks are its bottom, its middle and its top. Going up, each arc
//! gets the cost of the cheapest path between its ends through lower ranks: an edge, or the two other
//! arcs of a triangle below it. Going down, the triangles above an arc may show a cheaper path still.
//! Such an arc is on no shortest path, and queries are spared reading it.

use std::ops::Range;

use super::hierarchy::{Hierarchy, NONE};
use crate::graph::{Cost, Link, Metric, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{filled, mapped, pieces, prefetch};

/// Stands for no path. It is above any cost, and two of it still add up without overflow.
#[inline]
pub(super) fn far<C: Cost>() -> C {
    C::INFINITE >> 1
}

/// Each rank's arcs that shortest paths may take in one direction, by the rank of their higher end.
pub(super) struct Shortcuts<C> {
    first: Vec<u32>,
    links: Vec<Link<C>>,
}

impl<C: Cost> Shortcuts<C> {
    /// Keeps the arcs that have a weight, and no lower one in `least`.
    fn new(
        hierarchy: &Hierarchy,
        weights: &[C],
        least: &[C],
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let is_kept = |arc: usize| (weights[arc] == least[arc]) & (weights[arc] < far());
        let mut count = 0;
        for arcs in pieces(weights.len()) {
            interrupt.tick(arcs.len() / 4)?;
            count += arcs.filter(|&arc| is_kept(arc)).count();
        }
        let mut first = filled(hierarchy.len() + 1, &(count as u32), interrupt)?;
        // Writing every arc and counting the right ones takes no branch, but needs room for one more.
        let mut links = filled(count + 1, &Link { weight: far(), node: Node::NONE }, interrupt)?;
        count = 0;
        for (rank, first) in (0..hierarchy.len() as u32).zip(&mut first) {
            *first = count as u32;
            interrupt.tick(1 + hierarchy.arcs(rank).len())?;
            for arc in hierarchy.arcs(rank) {
                links[count] = Link { weight: weights[arc], node: Node(hierarchy.heads[arc]) };
                count += usize::from(is_kept(arc));
            }
        }
        Ok(Self { first, links })
    }

    #[inline]
    pub(super) fn of(&self, rank: u32) -> &[Link<C>] {
        let bounds = &self.first[rank as usize..rank as usize + 2];
        &self.links[bounds[0] as usize..bounds[1] as usize]
    }

    pub(super) fn heaviest(&self, rank: u32) -> C {
        self.of(rank).iter().map(|link| link.weight).max().unwrap_or(C::ZERO)
    }

    /// Starts to load what `of` gives.
    #[inline]
    pub(super) fn prefetch(&self, rank: u32) {
        let first = self.first[rank as usize] as usize;
        prefetch(&self.links, first);
        prefetch(&self.links, first + 5);
    }
}

/// The shortcuts upward, and those downward unless they are the same.
///
/// None enters a terminal, so that no path passes through one.
pub(super) fn customize<C: Cost>(
    hierarchy: &Hierarchy,
    metric: &Metric<C>,
    interrupt: &mut Interrupt,
) -> Result<(Shortcuts<C>, Option<Shortcuts<C>>), Stop> {
    let [mut up, down] = edge_weights(hierarchy, metric, interrupt)?;
    let mut down = Some(down).filter(|down| !down.is_empty() && *down != up);

    for_each_fan(hierarchy, true, interrupt, |fan| {
        let first_up = up[fan.to_middle];
        fan.relax_middle(down.as_deref_mut().unwrap_or(&mut up), first_up);
        if let Some(down) = &down {
            fan.relax_middle(&mut up, down[fan.to_middle]);
        }
    })?;
    let mut least = mapped(&up, |&weight| weight, interrupt)?;
    // Queries read little of the arcs downward, so it does not pay to thin those too.
    for_each_fan(hierarchy, false, interrupt, |fan| fan.relax_bottom(&mut least, down.as_deref()))?;
    let upward = Shortcuts::new(hierarchy, &up, &least, interrupt)?;
    drop((up, least));
    let downward = down.map(|down| Shortcuts::new(hierarchy, &down, &down, interrupt));
    Ok((upward, downward.transpose()?))
}

/// Each arc with the weight of its cheapest edge upward, and downward, if it has one. The second list
/// is empty where it is sure to be the same.
fn edge_weights<C: Cost>(
    hierarchy: &Hierarchy,
    metric: &Metric<C>,
    interrupt: &mut Interrupt,
) -> Result<[Vec<C>; 2], Stop> {
    let (edges, count) = (&metric.forward, hierarchy.heads.len());
    let is_symmetric = metric.is_undirected() && metric.terminals.is_none();
    let down = filled(if is_symmetric { 0 } else { count }, &far(), interrupt)?;
    let mut weights = [filled(count, &far(), interrupt)?, down];
    for (tail, &from) in edges.nodes().zip(&hierarchy.ranks) {
        let links = &edges.links[edges.arcs(tail)];
        interrupt.tick(2 + 4 * links.len())?;
        for &Link { weight, node: head } in links {
            let to = hierarchy.ranks[head.index()];
            let way = &mut weights[usize::from(to < from)];
            if to != from && !way.is_empty() && !metric.is_terminal(head) {
                let (arcs, higher) = (hierarchy.arcs(from.min(to)), from.max(to));
                let place = hierarchy.heads[arcs.clone()].partition_point(|&at| at < higher);
                let least: &mut C = &mut way[arcs.start + place];
                *least = weight.min(*least);
            }
        }
    }
    Ok(weights)
}

/// The triangles that have the same bottom and the same middle.
struct Fan<'a> {
    /// The bottom's arc to the middle. Its arcs to the tops follow that one.
    to_middle: usize,
    tops: &'a [u32],
    /// The middle's arcs. The tops are among their heads.
    middle: Range<usize>,
    /// By rank: where each of those heads is in `middle`.
    places: &'a [u32],
}

impl Fan<'_> {
    /// Calls `visit` with each top's index among `tops`, and its place in `middle`.
    #[inline]
    fn for_each_top(&self, mut visit: impl FnMut(usize, usize)) {
        // That is the rule within a separator, where most triangles are.
        if self.tops.len() == self.middle.len() {
            (0..self.tops.len()).for_each(|top| visit(top, top));
        } else {
            for (top, &rank) in self.tops.iter().enumerate() {
                visit(top, self.places[rank as usize] as usize);
            }
        }
    }

    /// Tries the way by the bottom for each arc of the middle. `between` is the step between those
    /// two, against the direction of `weights`.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    fn relax_middle<C: Cost>(&self, weights: &mut [C], between: C) {
        let (below, middle) = weights[..self.middle.end].split_at_mut(self.middle.start);
        let bottom = &below[self.to_middle + 1..][..self.tops.len()];
        self.for_each_top(|top, place| middle[place] = middle[place].min(between + bottom[top]));
    }

    /// Tries for the bottom's arcs upward the ways by the middle and by the tops.
    #[inline]
    fn relax_bottom<C: Cost>(&self, up: &mut [C], down: Option<&[C]>) {
        let (below, middle) = up[..self.middle.end].split_at_mut(self.middle.start);
        let back = down.map_or(&*middle, |down| &down[self.middle.clone()]);
        let (direct, mut least) = (below[self.to_middle], below[self.to_middle]);
        let bottom = &mut below[self.to_middle + 1..][..self.tops.len()];
        self.for_each_top(|top, place| {
            least = least.min(bottom[top] + back[place]);
            bottom[top] = bottom[top].min(direct + middle[place]);
        });
        below[self.to_middle] = least;
    }
}

/// Visits the fans in the order of their middles, rising or falling.
///
/// There is no list of the arcs by head. Each bottom waits at the head of one of its arcs, and moves
/// on to the next once that head is done.
#[inline]
fn for_each_fan(
    hierarchy: &Hierarchy,
    is_rising: bool,
    interrupt: &mut Interrupt,
    mut visit: impl FnMut(Fan),
) -> Result<(), Stop> {
    /// A bottom's arcs, the one by which it waits, and the next bottom that waits there.
    #[derive(Clone)]
    struct Waiting {
        arcs: Range<u32>,
        arc: u32,
        next: u32,
    }
    let (count, heads) = (hierarchy.len(), &hierarchy.heads);
    let mut firsts = filled(count, &NONE, interrupt)?;
    let mut places = filled(count, &0, interrupt)?;
    let mut bottoms = filled(count, &Waiting { arcs: 0..0, arc: 0, next: NONE }, interrupt)?;
    let wait = |firsts: &mut [u32], rank: u32, bottom: &mut Waiting| {
        // The last arc has no top after it.
        if bottom.arcs.contains(&bottom.arc) && bottom.arc + 1 < bottom.arcs.end {
            bottom.next = std::mem::replace(&mut firsts[heads[bottom.arc as usize] as usize], rank);
        }
    };
    for (bottom, rank) in bottoms.iter_mut().zip(0..) {
        interrupt.tick(1)?;
        let Range { start, end } = hierarchy.arcs(rank);
        bottom.arcs = start as u32..end as u32;
        bottom.arc = if is_rising { start } else { end.wrapping_sub(2) } as u32;
        wait(&mut firsts, rank, bottom);
    }
    for rank in (0..count).map(|step| if is_rising { step } else { count - 1 - step }) {
        let (middle, mut next) = (hierarchy.arcs(rank as u32), firsts[rank]);
        for (&head, place) in heads[middle.clone()].iter().zip(0..) {
            places[head as usize] = place;
        }
        let mut work = 1 + middle.len() / 4;
        while let Some(bottom) = bottoms.get_mut(next as usize) {
            let (to_middle, own) = (bottom.arc as usize, std::mem::replace(&mut next, bottom.next));
            let tops = &heads[to_middle + 1..bottom.arcs.end as usize];
            visit(Fan { to_middle, tops, middle: middle.clone(), places: &places });
            bottom.arc = bottom.arc.wrapping_add_signed(if is_rising { 1 } else { -1 });
            wait(&mut firsts, own, bottom);
            work += 2 + tops.len() / 4;
        }
        interrupt.tick(work)?;
    }
    Ok(())
}
