//! Keeps apart the legs between waypoints, which label setting alone lets share a node.
//!
//! A minimum-cost flow (`flow`) between the legs' endpoints (`ports`) finds node-disjoint legs or
//! bounds their cost. A node that two legs must both pass (`bottleneck`, or more quickly `pocket`)
//! proves that there are none. Where one-way streets make legs cross, `crossings` bounds the cost of
//! those that do not. Under turn rules, legs may share a few junctions (`repeats`).

mod bottleneck;
mod crossings;
mod flow;
mod pocket;
mod ports;
mod repeats;

pub(super) use bottleneck::has_shared_bottleneck;
pub(super) use crossings::{EvenTails, EvenWalk, Region, Walks};
pub(super) use flow::{FlowOutcome, FlowProblem, LegFlow};
pub(super) use pocket::{POCKET_WORK, visits_pocket};
pub(super) use ports::{Ports, sink_distances};
pub(super) use repeats::Repeats;
