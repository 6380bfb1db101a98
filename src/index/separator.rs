//! Small separators of a connected graph, as minimum cuts between its far sides.
//!
//! The difference of the hops from two far nodes sorts all nodes along an *axis*. The first quarter
//! are sources, the last quarter are sinks, and a maximum flow gives the fewest nodes that part them.
//! Of several axes, the one whose cut is smallest for what it cuts off wins.
//!
//! This is the method known as Inertial Flow, with hops in place of coordinates.

use super::skeleton::Skeleton;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, room_for};

const NONE: u32 = u32::MAX;
/// In `Flow::before`, this marks a node where a path starts.
const SOURCE: u32 = u32::MAX - 1;

/// Nodes whose removal leaves no path between a graph's far sides. They are the
/// best cut along the axes between so many `landmarks`. `None` if the first has over `largest` nodes.
pub(super) fn separator(
    part: &Skeleton,
    landmarks: usize,
    largest: usize,
    interrupt: &mut Interrupt,
) -> Result<Option<Vec<u32>>, Stop> {
    let count = part.len();
    let hops = hops_from_landmarks(part, landmarks, interrupt)?;
    let mut flow = Flow::new(part, interrupt)?;
    // The best cut so far, and the number of pairs of nodes that it parts.
    let mut best: Option<(Vec<u32>, u128)> = None;
    for (one, other) in (1..landmarks).flat_map(|other| (0..other).map(move |one| (one, other))) {
        flow.restart(&hops[one], &hops[other], interrupt)?;
        // Even a cut through the middle would not make up for more nodes than this.
        let useful =
            best.as_ref().filter(|(_, pairs)| *pairs > 0).map_or(largest, |(cut, pairs)| {
                (cut.len() as u128 * (count as u128).pow(2) / (4 * pairs)).min(largest as u128)
                    as usize
            });
        if flow.maximise(useful, interrupt)? {
            let (cut, near) = flow.cut()?;
            let pairs = near as u128 * (count - near - cut.len()) as u128;
            let is_better = |(old, old_pairs): &(Vec<u32>, u128)| {
                cut.len() as u128 * old_pairs < old.len() as u128 * pairs
            };
            if best.as_ref().is_none_or(is_better) {
                best = Some((cut, pairs));
            }
        } else if best.is_none() {
            break;
        }
    }
    Ok(best.map(|(cut, _)| cut))
}

/// For each landmark, the hops to every node. Each is the node farthest from those before it.
fn hops_from_landmarks(
    part: &Skeleton,
    landmarks: usize,
    interrupt: &mut Interrupt,
) -> Result<Vec<Vec<u32>>, Stop> {
    let (mut all, mut queue) = (Vec::new(), room_for(part.len())?);
    let mut nearest = filled(part.len(), &NONE, interrupt)?;
    for _ in 0..landmarks {
        // A part is numbered breadth first, so its last node is a far one.
        let start = (0..part.len()).max_by_key(|&node| nearest[node]).unwrap_or(0);
        let (mut hops, mut done) = (filled(part.len(), &NONE, interrupt)?, 0);
        hops[start] = 0;
        queue.clear();
        queue.push(start as u32);
        while let Some(node) = queue.get(done).map(|&node| node as usize) {
            interrupt.tick(1 + part.neighbours(node).len())?;
            done += 1;
            nearest[node] = nearest[node].min(hops[node]);
            for next in part.neighbours(node) {
                if hops[next] == NONE {
                    hops[next] = hops[node] + 1;
                    queue.push(next as u32);
                }
            }
        }
        all.push(hops);
    }
    Ok(all)
}

/// Paths from sources to sinks that share no node.
///
/// A search is at one of a node's two *sides*: its entry, numbered `2 * node`, or its exit, one more.
struct Flow<'a> {
    part: &'a Skeleton,
    /// The nodes along the axis, and each node's place among them.
    axis: Vec<u32>,
    places: Vec<u32>,
    /// This many nodes at each end of the axis are sources and sinks.
    ends: usize,
    /// For each node, the node from which a path comes to it, or `SOURCE`, or `NONE`.
    before: Vec<u32>,
    value: usize,
    /// For each side, the last round that came there, and the side that it came from.
    seen: Vec<u32>,
    parents: Vec<u32>,
    round: u32,
    /// The sides that a search has yet to try, with their parents.
    stack: Vec<(u32, u32)>,
}

impl<'a> Flow<'a> {
    fn new(part: &'a Skeleton, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let count = part.len();
        let mut zeros = |len| filled(len, &0, interrupt);
        Ok(Self {
            part,
            axis: zeros(count)?,
            places: zeros(count)?,
            ends: count.div_ceil(4),
            before: zeros(count)?,
            value: 0,
            seen: zeros(2 * count)?,
            parents: zeros(2 * count)?,
            round: 0,
            stack: Vec::new(),
        })
    }

    /// Starts with no flow, on the axis between the landmarks that have these hops.
    fn restart(
        &mut self,
        one: &[u32],
        other: &[u32],
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let widest = other.iter().copied().max().unwrap_or(0) as usize;
        let key =
            |node: usize| (widest + one[node] as usize - other[node] as usize).min(2 * widest);
        let mut starts = filled(2 * widest + 2, &0, interrupt)?;
        (0..one.len()).for_each(|node| starts[key(node) + 1] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        for node in 0..one.len() {
            interrupt.tick(2)?;
            let place = &mut starts[key(node)];
            (self.axis[*place as usize], self.places[node]) = (node as u32, *place);
            *place += 1;
        }
        self.before.fill(NONE);
        self.seen.fill(0);
        (self.value, self.round) = (0, 0);
        Ok(())
    }

    /// Returns false if it gave up, at a value above `most`.
    ///
    /// A round's searches keep off each other's nodes, so it adds many paths in one pass.
    fn maximise(&mut self, most: usize, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        while self.value <= most {
            let before = self.value;
            self.round += 1;
            // Searches prefer later nodes, so in this order each path runs beside the one before.
            for place in (0..self.ends).rev() {
                self.add_path(2 * self.axis[place], interrupt)?;
            }
            if self.value == before {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Searches in depth from a source's entry, along the axis first.
    fn add_path(&mut self, entry: u32, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let Self { part, places, before, seen, parents, stack, .. } = self;
        let (round, first_sink) = (self.round, (part.len() - self.ends) as u32);
        stack.clear();
        stack.try_push((entry, SOURCE))?;
        while let Some((side, parent)) = stack.pop() {
            if seen[side as usize] >= round {
                continue;
            }
            (seen[side as usize], parents[side as usize]) = (round, parent);
            let node = side as usize / 2;
            if side.is_multiple_of(2) {
                match before[node] {
                    NONE => stack.push((side + 1, side)),
                    SOURCE => {}
                    other => stack.push((2 * other + 1, side)),
                }
                continue;
            } else if places[node] >= first_sink {
                self.augment(side);
                return Ok(());
            }
            interrupt.tick(2 + part.neighbours(node).len())?;
            stack.try_reserve(1 + part.neighbours(node).len())?;
            if before[node] != NONE {
                stack.push((side - 1, side));
            }
            let (mut farthest, mut at) = (0, None);
            for next in part.neighbours(node) {
                // A source's entry starts a search of its own.
                if seen[2 * next] < round && places[next] as usize >= self.ends {
                    if places[next] >= farthest {
                        (farthest, at) = (places[next], Some(stack.len()));
                    }
                    stack.push((2 * next as u32, side));
                }
            }
            if let Some(at) = at {
                let last = stack.len() - 1;
                stack.swap(at, last);
            }
        }
        Ok(())
    }

    /// Adds the path that a search has found up to a sink's exit.
    fn augment(&mut self, mut side: u32) {
        self.value += 1;
        while side != SOURCE {
            let parent = self.parents[side as usize];
            if side.is_multiple_of(2) {
                self.before[side as usize / 2] = match parent {
                    SOURCE => SOURCE,
                    own_exit if own_exit == side + 1 => NONE,
                    exit => exit / 2,
                };
            }
            side = parent;
        }
    }

    /// For a maximal flow: the nodes that the last round entered and could not leave, and the number
    /// of those on the sources' side of them.
    fn cut(&self) -> Result<(Vec<u32>, usize), Stop> {
        let (mut cut, mut near) = (room_for(self.value)?, 0);
        for (sides, node) in self.seen.chunks_exact(2).zip(0..) {
            if sides[1] == self.round {
                near += 1;
            } else if sides[0] == self.round {
                cut.push(node);
            }
        }
        Ok((cut, near))
    }
}
