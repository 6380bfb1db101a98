//! The k shortest loopless paths in a graph: exact, in a defined order, and fast.
//!
//! [`yen`] takes a closure over your own nodes, and the graph may be endless:
//!
//! ```
//! // From 1 to 10, where adding one costs 2 and doubling costs 3.
//! let paths = kpaths::yen(&1_u64, |&n| [(n + 1, 2), (2 * n, 3)], |&n| n == 10, 2)?;
//! assert_eq!(paths, [(vec![1, 2, 4, 5, 10], 10), (vec![1, 2, 3, 4, 5, 10], 11)]);
//! # Ok::<(), kpaths::Error>(())
//! ```
//!
//! For many queries, build a [`LabelledGraph`], or a [`Graph`] over numbered nodes:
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
//! | For | Use |
//! | --- | --- |
//! | A petgraph graph | [`k_shortest_paths`], or [`Graph::from_petgraph`] for many queries |
//! | New weights, edges or terminals | [`Graph::updated`], or [`Graph::watch`] for one query |
//! | Turn bans and turn costs | [`Graph::with_turns`] |
//! | Routes from a point inside an edge | [`Graph::with_places`] |
//! | A route with stops | [`Graph::trips`] |
//! | Many pairs of nodes or zones, by any [`Method`] | [`Graph::batch_by`] |
//! | Stopping a query | [`Options::timeout`], [`Options::cancel`] |
//! | The paths found before it stopped | [`Graph::search`] |
//!
//! # Features
//!
//! `batch`, `index`, `patterns`, `petgraph` and `precompiled` are on by default, and `serde` is not.
//! Without `precompiled`, a query with options or by another method is compiled with the crate that
//! calls it. So a clean build is quick, and a program has only what it uses.
//!
//! # The contract
//!
//! List every path from source to target that repeats no node. Sort by exact cost, then by the
//! first node, then step by step by (next node, edge id). Every loopless query on a graph returns a prefix of
//! that list, whatever the algorithm, thread count or platform, and [`Options`] only filter it.
//!
//! - Parallel edges make distinct paths. From a node to itself there is one path, with no edges.
//! - Costs are summed exactly, floats too, and rounded once. Nothing wraps, and no input panics.
//! - An infinite weight closes its edge. Weights may be negative, unless they form a negative cycle.

// The engine has parts that only some features use.
#![cfg_attr(
    not(all(feature = "batch", feature = "index", feature = "patterns")),
    allow(dead_code, unused_imports)
)]

mod api;
#[cfg(feature = "batch")]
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

#[cfg(feature = "batch")]
pub use api::{BatchOptions, Logit, PathTable};
pub use api::{
    Diversity, Graph, GraphBuilder, LabelledGraph, Method, Options, Path, Paths, Penalty, Place,
    Protection, Replacement, Restrictions, Turns, Unfinished, Update, Watch, Weight, WithPlaces,
    Yen, yen,
};
#[cfg(feature = "petgraph")]
pub use api::{PetgraphIds, k_shortest_paths};
#[cfg(feature = "batch")]
pub use choice::logit::Assignment;
pub use error::Error;
pub use failures::By;
pub use loopless::Algorithm;
