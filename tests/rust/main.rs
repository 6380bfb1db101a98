//! The crate as a Rust program uses it.
//!
//! These are modules of one program, so that the generic code which they share is compiled once.

mod alternatives;
mod choice;
mod graph;
mod manual;
mod methods;
mod petgraph;
mod related;
#[cfg(feature = "serde")]
mod stored;
mod trips;
mod turns;
mod types;
mod yen;
