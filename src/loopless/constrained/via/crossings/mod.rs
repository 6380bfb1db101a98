//! Bounds from the fact that two legs which share no node cannot cross.
//!
//! One-way streets can make the cheapest legs cross. Barring a node then only moves the crossing
//! along, and a city has too many places for it to try them all. But whether the legs cross an odd
//! number of times depends only on a word of bits that each leg gathers along its edges. A walk is
//! *even* if they do not. Every path is even, and the cheapest even walk takes polynomial time to find.
//!
//! | Module | Job |
//! | --- | --- |
//! | `region` | The part of the graph that matters, with its ways to count crossings |
//! | `planar`, `surface` | Draw that part without coordinates, and give its edges their words |
//! | `tails` | The cheapest even walks |

mod planar;
mod region;
mod surface;
mod tails;
#[cfg(test)]
mod tests;

pub(crate) use region::Region;
pub(crate) use tails::{EvenTails, EvenWalk, Walks};
