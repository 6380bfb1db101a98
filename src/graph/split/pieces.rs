//! Places inside edges, and the pieces into which they cut those edges.

use rustc_hash::FxHashMap;

use crate::error::{Error, shown};
use crate::graph::{Edge, Node, Number, Precision, Scale, Step, Topology, Weights};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

/// A point on a street. Each edge that runs along that street comes with the point's fraction of
/// the way from the edge's tail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place(pub(crate) Vec<(Edge, f64)>);

impl Place {
    pub(crate) fn check(&self, topology: &Topology) -> Result<(), Error> {
        let joined = |edge: Edge| {
            let (tail, head) = topology.ends[topology.edge(edge.index())?.index()];
            Ok::<_, Error>((tail.min(head), tail.max(head)))
        };
        let Some(&(first, _)) = self.0.first() else {
            return Err(Error::InvalidInput("a place must be on some edge".into()));
        };
        for (index, &(edge, fraction)) in self.0.iter().enumerate() {
            let problem = if joined(edge)?.1 == Node::NONE {
                "that edge lacks an end".into()
            } else if !(0.0..=1.0).contains(&fraction) {
                format!("its fraction is {}. Give one from 0 to 1", shown(fraction))
            } else if joined(edge)? != joined(first)? {
                format!("also on edge {}, which joins other nodes", first.0)
            } else if self.0[..index].iter().any(|&(earlier, _)| earlier == edge) {
                "it names that edge twice".into()
            } else {
                continue;
            };
            return Err(Error::InvalidInput(format!(
                "a place is on edge {}, but {problem}",
                edge.0
            )));
        }
        Ok(())
    }

    /// The node that the place is at, if it is not inside its edges.
    pub(crate) fn node(&self, topology: &Topology) -> Option<Node> {
        let (edge, fraction) = self.0[0];
        let (tail, head) = topology.ends[edge.index()];
        (fraction <= 0.0).then_some(tail).or((fraction >= 1.0).then_some(head))
    }
}

/// The part of an edge between two neighbouring cuts, or between a cut and one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) edge: Edge,
    /// The piece's ends, in its edge's own direction.
    pub(crate) ends: [Node; 2],
    pub(crate) fractions: [f64; 2],
}

impl Piece {
    pub(crate) fn share(self) -> f64 {
        self.fractions[1] - self.fractions[0]
    }

    /// Its part of the edge's number. Each cut is rounded, so the parts add up to exactly the whole.
    ///
    /// A cut of an integer is an integer. That of a float is a multiple of the `scale`'s unit, and of
    /// the float's own last bit, which makes the difference of two cuts a float too.
    pub(crate) fn part(self, numbers: &Weights, scale: Option<Scale>) -> Number {
        let whole = numbers.get(self.edge);
        let size = whole.to_f64();
        if let Number::Integer(integer) = whole {
            let [from, to] = self.fractions.map(|fraction| match fraction {
                1.0 => integer,
                _ => ((size * fraction).round_ties_even() as i128).min(integer),
            });
            return Number::Integer(to - from);
        } else if !size.is_finite() {
            return whole;
        }
        let last_bit = match numbers.precision() {
            Precision::Single => f64::from(last_bit_of_single(size as f32)),
            _ => last_bit(size),
        };
        let unit = scale.map_or(0.0, |scale| scale.refined(0).report(1_u64).to_f64()).max(last_bit);
        let [from, to] = self.fractions.map(|fraction| (size / unit * fraction).round_ties_even());
        Number::Float((to - from) * unit)
    }
}

/// The gap above a float, unless that would be infinite.
fn last_bit(size: f64) -> f64 {
    (size.next_up() - size).min(f64::MAX - f64::MAX.next_down())
}

fn last_bit_of_single(size: f32) -> f32 {
    (size.next_up() - size).min(f32::MAX - f32::MAX.next_down())
}

/// How some places cut a graph. Their nodes and their pieces are numbered on from the graph's own.
#[derive(Clone)]
pub(crate) struct Pieces {
    /// Each place's node. Equal places have one node, and a place at the end of an edge has that
    /// end.
    pub(crate) nodes: Vec<Node>,
    /// For each new node, the first place that it stands for.
    pub(crate) places: Vec<usize>,
    /// The pieces, sorted by edge and then from that edge's tail on.
    pub(crate) all: Vec<Piece>,
    pub(crate) node_count: usize,
    pub(crate) edge_count: usize,
}

impl Pieces {
    /// The places must have passed their check.
    pub(crate) fn new(topology: &Topology, places: &[&Place]) -> Result<Self, Stop> {
        let (node_count, edge_count) = (topology.node_count, topology.edge_count());
        let mut pieces =
            Self { nodes: vec![], places: vec![], all: vec![], node_count, edge_count };
        let (mut known, mut cuts) = (FxHashMap::default(), Vec::new());
        known.try_reserve(places.len())?;
        for (index, place) in places.iter().enumerate() {
            let new = Node((node_count + pieces.places.len()) as u32);
            let key: Vec<_> = place.0.iter().map(|&(edge, at)| (edge, at.to_bits())).collect();
            let node = place.node(topology).unwrap_or_else(|| *known.entry(key).or_insert(new));
            pieces.nodes.try_push(node)?;
            if node == new {
                pieces.places.try_push(index)?;
                place.0.iter().try_for_each(|&(edge, at)| cuts.try_push((edge, at, node)))?;
            }
        }
        cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for along in cuts.chunk_by(|a, b| a.0 == b.0) {
            let edge = along[0].0;
            let (tail, head) = topology.ends[edge.index()];
            let mut before = (0.0, tail);
            for next in along.iter().map(|&(_, at, node)| (at, node)).chain([(1.0, head)]) {
                let (ends, fractions) = ([before.1, next.1], [before.0, next.0]);
                pieces.all.try_push(Piece { edge, ends, fractions })?;
                before = next;
            }
        }
        Ok(pieces)
    }

    /// The pieces, each with its own id.
    pub(crate) fn numbered(&self) -> impl Iterator<Item = (Edge, Piece)> {
        (self.edge_count as u32..).map(Edge).zip(self.all.iter().copied())
    }

    /// The piece with this id, or `None` for one of the graph's own edges.
    pub(crate) fn get(&self, id: Edge) -> Option<Piece> {
        self.all.get(id.index().checked_sub(self.edge_count)?).copied()
    }

    /// The graph's own edge that an edge or a piece is part of.
    pub(crate) fn whole(&self, id: Edge) -> Edge {
        self.get(id).map_or(id, |piece| piece.edge)
    }

    /// The piece that a route takes from `tail` by a step that names the whole edge. Of the two ways
    /// round a loop, that is the shorter.
    pub(super) fn taken(&self, topology: &Topology, tail: Node, step: Step) -> Option<Edge> {
        let first = self.all.partition_point(|piece| piece.edge < step.edge());
        let ids = (self.edge_count + first..).map(|id| Edge(id as u32));
        let along = ids.zip(&self.all[first..]).take_while(|(_, piece)| piece.edge == step.edge());
        let ways = along.filter(|(_, piece)| {
            piece.ends == [tail, step.head()]
                || topology.is_two_way(piece.edge) && piece.ends == [step.head(), tail]
        });
        ways.min_by(|a, b| a.1.share().total_cmp(&b.1.share())).map(|(id, _)| id)
    }

    /// The graph's own `numbers`, followed by the pieces' parts of them.
    pub(crate) fn spread(&self, numbers: &Weights) -> Result<Weights, Stop> {
        let mut all = numbers.with_room(self.edge_count, &mut Interrupt::never())?;
        self.all.iter().try_for_each(|piece| all.try_push(piece.part(numbers, None)))?;
        Ok(all)
    }
}
