//! The crate as a Rust program uses it.
//!
//! These are modules of one program, so that the generic code which they share is compiled once.

mod alternatives;
mod choice;
mod graph;
mod methods;
mod petgraph;
mod related;
mod trips;
mod turns;
