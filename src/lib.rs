//! The k shortest loopless paths in a graph: exact, in a defined order, and fast.
//!
//! ```
//! let edges = [(0, 1, 3), (0, 2, 2), (2, 1, 1), (1, 3, 4), (2, 3, 7)];
//! let graph = kpaths::Graph::directed(4, edges)?;
//! let paths = graph.shortest_paths(0, 3, 2)?;
//! assert_eq!((paths[0].cost, &paths[0].nodes), (7, &vec![0, 1, 3]));
//! assert_eq!((paths[1].cost, &paths[1].nodes), (7, &vec![0, 2, 1, 3]));
//! # Ok::<(), kpaths::Error>(())
//! ```
//!
//! Build a [`Graph`] for many queries, or call [`k_shortest_paths`] on a petgraph graph.
//!
//! | For | Use |
//! | --- | --- |
//! | Many queries on a petgraph graph | [`Graph::from_petgraph`] |
//! | New weights, edges or terminals | [`Graph::updated`], or [`Graph::watch`] for one query |
//! | Turn bans and turn costs | [`Graph::with_turns`] |
//! | Routes from a point inside an edge | [`Graph::with_places`] |
//! | A route with stops | [`Graph::trips`] |
//! | Many pairs of nodes or zones, by any [`Method`] | [`Graph::batch_by`] |
//! | Stopping a query | [`Options::timeout`], [`Options::cancel`] |
//! | The paths found before it stopped | [`Graph::search`] |
//!
//! # The contract
//!
//! List every path from source to target that repeats no node. Sort by exact cost, then by the
//! first node, then step by step by (next node, edge id). Every loopless query returns a prefix of
//! that list, whatever the algorithm, thread count or platform, and [`Options`] only filter it.
//!
//! - Parallel edges make distinct paths. From a node to itself there is one path, with no edges.
//! - Costs are summed exactly, floats too, and rounded once. Nothing wraps, and no input panics.
//! - An infinite weight closes its edge. Weights may be negative, unless they form a negative cycle.

mod api;
mod batch;
mod choice;
mod diverse;
mod error;
mod failures;
mod goal_directed;
mod graph;
mod index;
mod interrupt;
mod loopless;
mod memory;
mod places;
mod projected;
#[cfg(feature = "python")]
mod python;
mod query;
mod results;
mod search;
#[cfg(feature = "python")]
mod text;
mod trips;
mod tuning;
mod walks;
mod watch;

pub use api::{
    BatchOptions, Diversity, Graph, GraphBuilder, Logit, Method, Options, Path, PathTable, Paths,
    Penalty, PetgraphIds, Place, Protection, Replacement, Restrictions, Turns, Unfinished, Update,
    Watch, Weight, WithPlaces, k_shortest_paths,
};
pub use choice::logit::Assignment;
pub use error::Error;
pub use failures::By;
pub use loopless::Algorithm;
