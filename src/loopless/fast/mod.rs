//! The fast engine: the textbook's classes, almost none of which are ever searched.
//!
//! `engine` enumerates. It keeps classes in `queue` under lower bounds, breaks ties with `order`,
//! and builds paths from `strands`. How a class is solved is a `ClassSearch`. The one for plain
//! queries is `tree_search`, which leans on the distances of one `tree`: it follows the tree's
//! `routes`, tries a `descent` where they fail, a `repair` where that fails and a `flood` in dead
//! ends, and keeps a `forest` to route around the nodes that cause most repairs.
//! On a graph of turns, a root sets `deadlines` in place of ruling its nodes out.
//! `engine` cites the papers that this builds on.

mod class;
mod deadlines;
mod descent;
mod engine;
mod exits;
mod flood;
mod forest;
mod guides;
mod marks;
mod order;
mod queue;
mod radix_heap;
mod repair;
mod root;
mod routes;
mod strands;
mod tree;
mod tree_search;

pub(super) use class::{ClassSearch, Key, LoadedClass, Outcome};
pub(super) use engine::Engine;
pub(super) use tree_search::TreeSearch;
