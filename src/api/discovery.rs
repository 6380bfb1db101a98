//! The part of a graph that a closure has revealed so far, grown by Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::weight::{Convert, Weight};
use crate::error::{Error, shown};
use crate::graph::{AnyGraph, EdgeList, Node, Number, TwoWay};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index};

/// A cost that orders as the number does: an integer itself, or the bits of a `FloatSum`.
type Key = u128;

#[derive(Clone, Copy)]
struct Visit {
    /// A lower bound on the distance from the start. For integers it is exact once the node is
    /// settled.
    distance: Key,
    /// The node before this one on the shortest way found so far.
    parent: Node,
    /// The last edge into this node. It tells whether the node being expanded has a move here
    /// already.
    last_edge: u32,
}

pub(super) struct Discovery<N, W, S, G> {
    successors: S,
    success: G,
    /// The nodes in the order in which they were met, which gives their positions. The first is the
    /// start.
    pub(super) nodes: Vec<N>,
    positions: FxHashMap<N, Node>,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<(Key, Node)>>,
    ends: Vec<(Node, Node)>,
    weights: Vec<W>,
    /// The settled nodes that are successes. They are not expanded.
    pub(super) targets: Vec<Node>,
    pub(super) settled: usize,
}

impl<N, W, S, G, I> Discovery<N, W, S, G>
where
    N: Eq + Hash + Clone,
    W: Weight,
    S: FnMut(&N) -> I,
    I: IntoIterator<Item = (N, W)>,
    G: FnMut(&N) -> bool,
{
    pub(super) fn new(start: &N, successors: S, success: G) -> Self {
        /// This much room means that a tiny search never has to move its lists.
        const ROOM: usize = 28;
        let mut this = Self {
            successors,
            success,
            nodes: Vec::with_capacity(ROOM),
            positions: FxHashMap::with_capacity_and_hasher(ROOM, rustc_hash::FxBuildHasher),
            visits: Vec::with_capacity(ROOM),
            queue: BinaryHeap::with_capacity(ROOM),
            ends: Vec::with_capacity(4 * ROOM),
            weights: Vec::with_capacity(4 * ROOM),
            targets: Vec::new(),
            settled: 0,
        };
        this.nodes.push(start.clone());
        this.positions.insert(start.clone(), Node(0));
        this.visits.push(Visit { distance: 0, parent: Node::NONE, last_edge: u32::MAX });
        this.queue.push(Reverse((0, Node(0))));
        this
    }

    /// A cost that no unknown path is below, or `None` if all the graph is known.
    pub(super) fn radius(&mut self) -> Option<Number> {
        while let Some(&Reverse((key, node))) = self.queue.peek() {
            if key == self.visits[node.index()].distance {
                return Some(self.number(key));
            }
            self.queue.pop();
        }
        None
    }

    fn number(&self, key: Key) -> Number {
        match self.weights.first().map(|weight| weight.into_number()) {
            Some(Number::Float(_)) => Number::Float(FloatSum::of(key).reported::<W>()),
            _ => Number::Integer(key.cast_signed()),
        }
    }

    /// Settles the node at the `radius`, which must have been asked for since the last one.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        let Some(Reverse((distance, tail))) = self.queue.pop() else { return Ok(()) };
        self.settled += 1;
        if (self.success)(&self.nodes[tail.index()]) {
            return Ok(self.targets.try_push(tail)?);
        }
        let first_edge = self.ends.len();
        for (node, weight) in (self.successors)(&self.nodes[tail.index()]) {
            let Some(distance) = sum(distance, weight.into_number())? else { continue };
            let head = self.position(node)?;
            let visit = &mut self.visits[head.index()];
            if distance < visit.distance {
                (visit.distance, visit.parent) = (distance, tail);
                self.queue.try_push(Reverse((distance, head)))?;
            }
            let earlier = visit.last_edge as usize;
            if (first_edge..self.ends.len()).contains(&earlier) {
                if weight.into_number().is_at_most(self.weights[earlier].into_number()) {
                    self.weights[earlier] = weight;
                }
            } else if head != tail {
                visit.last_edge = next_index(&self.ends).map_err(|_| Error::TooLarge)?;
                self.ends.try_push((tail, head))?;
                self.weights.try_push(weight)?;
            }
        }
        Ok(())
    }

    fn position(&mut self, node: N) -> Result<Node, Error> {
        self.positions.try_reserve(1).map_err(Stop::from)?;
        Ok(match self.positions.entry(node) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let position = Node(next_index(&self.nodes).map_err(|_| Error::TooLarge)?);
                self.nodes.try_push(new.key().clone())?;
                self.visits.try_push(Visit {
                    distance: Key::MAX,
                    parent: Node::NONE,
                    last_edge: u32::MAX,
                })?;
                *new.insert(position)
            }
        })
    }

    /// A shortest path to the first success, with its cost. For floats it is not sure to be one.
    pub(super) fn first_path(&self) -> Option<(Vec<Node>, Number)> {
        let target = *self.targets.first()?;
        let cost = self.number(self.visits[target.index()].distance);
        cost.integer()?;
        let parent =
            |node: &Node| Some(self.visits[node.index()].parent).filter(|&up| up != Node::NONE);
        let mut nodes: Vec<_> = std::iter::successors(Some(target), parent).collect();
        nodes.reverse();
        Some((nodes, cost))
    }

    /// The graph of all known moves. No edge leaves a success, so a path ends at its first.
    pub(super) fn graph(&self) -> Result<AnyGraph, Error> {
        let never = &mut Interrupt::never();
        let list = EdgeList {
            node_count: self.nodes.len(),
            ends: crate::memory::mapped(&self.ends, |&ends| ends, never)?,
            weights: W::into_weights(self.weights.iter().copied()),
            two_way: TwoWay::All(false),
            terminals: Vec::new(),
        };
        AnyGraph::new(list, never)
    }
}

/// A lower bound on a sum of floats, which is nearly always the exact sum. One float would not do, as
/// it would stay below a path's reported cost however far the search went on small weights.
#[derive(Clone, Copy)]
struct FloatSum {
    nearest: f64,
    rest: f64,
}

impl FloatSum {
    /// Knuth's sum of two floats, which loses nothing.
    fn exact(a: f64, b: f64) -> Self {
        let nearest = a + b;
        let of_b = nearest - a;
        let rest = (a - (nearest - of_b)) + (b - of_b);
        Self { nearest, rest: if rest.is_finite() { rest } else { 0.0 } }
    }

    fn plus(self, weight: f64) -> Self {
        let large = Self::exact(self.nearest, weight);
        let small = Self::exact(large.rest, self.rest);
        Self::exact(large.nearest, small.rounded_down())
    }

    fn rounded_down(self) -> f64 {
        if self.rest < 0.0 { self.nearest.next_down() } else { self.nearest }
    }

    /// Rounds as a path's cost is rounded, so that no costlier path is reported below this.
    fn reported<W: Weight>(self) -> f64 {
        let is_single = size_of::<W::Inner>() == size_of::<f32>();
        if is_single { (self.rounded_down() as f32).into() } else { self.nearest }
    }

    fn key(self) -> Key {
        let size = self.rest.abs().to_bits().cast_signed();
        let rest = if self.rest < 0.0 { -size } else { size };
        (Key::from(self.nearest.to_bits()) << 64).wrapping_add_signed(rest.into())
    }

    fn of(key: Key) -> Self {
        let rest = (key as u64).cast_signed();
        let nearest = f64::from_bits((key.wrapping_add_signed(-i128::from(rest)) >> 64) as u64);
        let size = f64::from_bits(rest.unsigned_abs());
        Self { nearest, rest: if rest < 0 { -size } else { size } }
    }
}

/// Adds a weight to a distance, or returns `None` if the weight is infinite.
#[inline]
fn sum(distance: Key, weight: Number) -> Result<Option<Key>, Error> {
    match weight {
        Number::Integer(weight @ 0..=0xffff_ffff_ffff_ffff) => {
            Ok(Some(distance + weight.cast_unsigned()))
        }
        Number::Float(f64::INFINITY) => Ok(None),
        Number::Float(weight @ 0.0..) => Ok(Some(FloatSum::of(distance).plus(weight).key())),
        _ => Err(refused(weight)),
    }
}

#[cold]
fn refused(weight: Number) -> Error {
    Error::InvalidInput(format!(
        "`successors` gave the weight {} for a move from the last node that it was called for. A \
         weight must be 0 or more, and a duration below 2^64 nanoseconds.",
        shown(weight.to_f64())
    ))
}
