//! A graph with its streets split at some places, made in a time that does not depend on its size.
//!
//! A graph keeps spare *working copies* of its arrays. A query between places borrows one, appends
//! the places and the pieces of their edges, and moves the arcs of the few nodes beside them to the
//! end, where they can change. It then searches an ordinary graph, so every method and option gives
//! the split graph's answer. The copy is put back as it was, for the next query.

mod pieces;
mod placed;
mod rewiring;
mod working_copy;

use std::any::Any;
use std::sync::OnceLock;

pub(crate) use pieces::{Pieces, Place};
pub(crate) use placed::{Named, Placed};
use rewiring::Rewiring;
use working_copy::WorkingCopy;

use super::pools::Pool;
use super::{
    AnyGraph, Cost, Edge, Measure, Neighbour, Node, Number, Precision, Scale, Step, Weights,
    with_metric,
};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

/// A float is cut in the graph's own unit if it has at least this many bits there.
const FINE_BITS: u32 = 40;
/// Otherwise the unit is made so many bits finer, which is all that a float can have.
const FINER_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// What one graph keeps between its queries with places.
#[derive(Default)]
pub(super) struct Spares {
    /// The pool has room for every thread of a large machine. Each copy is a `WorkingCopy` in the
    /// graph's cost type.
    copies: Pool<Box<dyn Any + Send>, 64>,
    /// The graph in a finer unit, without an index and with one.
    finer: [OnceLock<AnyGraph>; 2],
}

pub(crate) struct Split {
    /// The split graph, which has no index.
    pub(crate) graph: AnyGraph,
    pub(crate) pieces: Pieces,
    /// Whether the distances between the graph's own nodes are surely what they were.
    pub(crate) keeps_distances: bool,
    /// The loan gives the working copy back when it is dropped, which must be after `graph`.
    _loan: Box<dyn Send + Sync>,
}

impl AnyGraph {
    /// This graph, or the same in a finer unit if that is needed for the parts of the places' edges.
    /// Floats such as 1.0 and 2.5 leave no bits for those.
    pub(crate) fn fit_for(&self, places: &[&Place]) -> Result<&Self, Error> {
        let (weights, scale) = (&self.weights, self.measure.scale);
        let is_coarse = |&(edge, _): &(Edge, f64)| {
            let factors = scale.factors(weights.get(edge)).filter(|&(factor, _)| factor > 0);
            factors
                .is_some_and(|(factor, power)| factor.ilog2() + power.cast_unsigned() < FINE_BITS)
        };
        let mut cuts = places.iter().flat_map(|place| &place.0);
        if weights.precision() == Precision::Integer || !cuts.any(is_coarse) {
            return Ok(self);
        }
        let (finer, never) =
            (&self.spares.finer[usize::from(self.index.is_some())], &mut Interrupt::never());
        if let Some(graph) = finer.get() {
            return Ok(graph);
        }
        let measure = Measure {
            scale: Scale { precision: scale.precision, ..scale.refined(FINER_BITS) },
            weight_bits: self.measure.weight_bits + FINER_BITS,
            ..self.measure
        };
        // No lock is held while it is made, as a forked child would wait for that lock for ever.
        let graph = self.remeasured(measure, never)?.inheriting(self.index.as_deref(), never)?;
        Ok(finer.get_or_init(|| graph))
    }

    /// The graph must be fit for the places, and they must have passed their check.
    ///
    /// Under turn rules, a route can turn round or change edges at a place only if it `may_turn`.
    #[cfg_attr(not(feature = "precompiled"), inline)]
    pub(crate) fn split(&self, places: &[&Place], may_turn: bool) -> Result<Split, Error> {
        let pieces = Pieces::new(&self.topology, places)?;
        with_metric!(self, metric => {
            if self.measure.has_negative {
                return Err(Error::InvalidInput(
                    "a place cannot split an edge of a graph that has negative weights. Give a \
                     node in its stead."
                        .into(),
                ));
            }
            let rewiring = Rewiring::new(self, &metric, &pieces, may_turn)?;
            let (graph, loan) = WorkingCopy::lend(self, &metric, &pieces, &rewiring)?;
            Ok(Split { graph, pieces, keeps_distances: rewiring.keeps_distances, _loan: Box::new(loan) })
        })
    }
}

impl Split {
    /// The cost of the turn into each of a route's steps, which name the pieces that they take.
    /// From the first step that is banned or closed on, it is infinite.
    #[cfg_attr(not(feature = "precompiled"), inline)]
    pub(crate) fn turn_costs(&self, start: Node, steps: &[Step]) -> Result<Vec<Number>, Error> {
        with_metric!(self.graph, metric => {
            let (mut costs, mut state) = (Vec::new(), Some(Node(metric.states(start).start)));
            for step in steps {
                let is_it = |arc: &Neighbour<_>| {
                    arc.edge == step.edge() && metric.junction(arc.node) == step.head()
                };
                let arc = state.and_then(|state| metric.forward.neighbours(state).find(is_it));
                // A trip may leave the local edges on which it has a stop.
                state = arc.map(|arc| metric.junctions().map_or(arc.node, |all| all.leaving(arc.node)));
                let both = arc.zip(metric.scale.cost(self.graph.weights.get(step.edge())));
                let turn = both.map(|(arc, own)| metric.scale.report(arc.weight.saturating_sub(own)));
                costs.try_push(turn.unwrap_or(Number::CLOSED))?;
            }
            Ok(costs)
        })
    }
}

impl Weights {
    /// A copy of these `count` weights, to which others can be added.
    fn with_room(&self, count: usize, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        self.changed((count, count), &[], self.precision(), interrupt)
    }

    /// Adds a part of one of its own numbers to a copy that has room.
    fn try_push(&mut self, part: Number) -> Result<(), Stop> {
        let integer = part.integer();
        match self {
            Self::Unit => unreachable!("a copy lists its numbers"),
            Self::Signed(all) | Self::SignedOrClosed(all) => {
                all.try_push(integer.map_or(i64::MAX, |integer| integer as i64))
            }
            Self::Unsigned(all) => all.try_push(integer.unwrap_or(0).cast_unsigned() as u64),
            Self::Mixed(all) => all.try_push(integer),
            Self::Single(all) => all.try_push(part.to_f64() as f32),
            Self::Double(all) => all.try_push(part.to_f64()),
        }
    }

    fn truncate(&mut self, count: usize) {
        match self {
            Self::Unit => {}
            Self::Signed(all) | Self::SignedOrClosed(all) => all.truncate(count),
            Self::Unsigned(all) => all.truncate(count),
            Self::Mixed(all) => all.truncate(count),
            Self::Single(all) => all.truncate(count),
            Self::Double(all) => all.truncate(count),
        }
    }
}
