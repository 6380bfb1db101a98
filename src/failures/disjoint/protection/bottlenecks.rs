//! The edges and inner nodes that every path between two nodes uses.
//!
//! They all lie on any one path, whose *parts* are numbered from either end: node, edge, node, and
//! so on. A search from the parts behind a frontier, off the path's edges, moves that frontier on to
//! each node of the path that it meets. If it runs out, the part at the frontier is a bottleneck.
//! One such search from each end takes turns, so a spur at either end costs only its own size.

use std::collections::VecDeque;

use crate::failures::By;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::Scope;

/// The marks of nodes off the path, by the end whose search found them. On it, a mark is one more
/// than the node's hops from the source.
const FOUND_FROM: [u32; 2] = [u32::MAX, u32::MAX - 1];

#[derive(Default)]
struct EndSearch {
    /// The first part from this end that is not decided.
    frontier: usize,
    /// How many of the path's nodes have been queued.
    queued: usize,
    queue: VecDeque<Node>,
}

/// `path` is any path of the scope. The result is sorted, and has nodes only if those are risks.
pub(super) fn bottlenecks<C: Cost>(
    scope: &Scope<C>,
    path: &[Step],
    by: By,
    interrupt: &mut Interrupt,
) -> Result<Vec<Risk>, Stop> {
    let hops = path.len();
    let node_at = |hop: usize| hop.checked_sub(1).map_or(scope.source(), |step| path[step].head());
    let mut marks = scope.metric.indices()?;
    for hop in 0..=hops {
        marks.set(node_at(hop), hop as u32 + 1);
    }
    let mut searches = [(); 2].map(|()| EndSearch { frontier: 1, ..EndSearch::default() });
    let (mut found, mut end) = (Vec::new(), 1);
    'search: while searches[0].frontier + searches[1].frontier <= 2 * hops {
        end = 1 - end;
        let search = &mut searches[end];
        // Turns a count from this end into one from the source, or back.
        let mirrored = |count: usize, most: usize| if end == 0 { count } else { most - count };
        while 2 * search.queued < search.frontier {
            search.queue.try_reserve(1)?;
            search.queue.push_front(node_at(mirrored(search.queued, hops)));
            search.queued += 1;
        }
        let Some(node) = search.queue.pop_front() else {
            let part = mirrored(search.frontier, 2 * hops);
            if part % 2 == 1 {
                found.try_push(Risk::Edge(path[part / 2].edge()))?;
            } else if by == By::Node {
                found.try_push(Risk::Node(node_at(part / 2)))?;
            }
            search.frontier += 1;
            interrupt.tick(1)?;
            continue;
        };
        let arcs = if end == 0 { &scope.metric.forward } else { scope.metric.backward() };
        interrupt.tick(1 + arcs.degree(node))?;
        for arc in arcs.neighbours(node).filter(|arc| !scope.mask.avoids(arc.edge)) {
            match marks.get(arc.node) {
                0 if scope.mask.blocks(arc.node) => {}
                0 => {
                    marks.set(arc.node, FOUND_FROM[end]);
                    search.queue.try_reserve(1)?;
                    search.queue.push_back(arc.node);
                }
                mark if mark == FOUND_FROM[end] => {}
                mark if mark == FOUND_FROM[1 - end] => break 'search,
                mark => {
                    let ahead = mirrored(mark as usize - 1, hops);
                    if 2 * ahead > search.frontier
                        && path[mirrored(ahead - 1, hops - 1)].edge() != arc.edge
                    {
                        search.frontier = 2 * ahead;
                    }
                }
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}
