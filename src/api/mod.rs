//! What Rust programs use: typed fronts for the graph and its algorithms.

mod batch;
mod choice;
mod diverse;
mod failures;
mod graph;
mod method;
mod options;
mod path;
mod petgraph;
mod places;
mod prepared;
mod restrictions;
mod stopping;
mod trips;
mod turns;
mod update;
mod walks;
mod watch;
mod weight;

pub use self::batch::{BatchOptions, PathTable};
pub use self::choice::{Logit, Penalty};
pub use self::diverse::Diversity;
pub use self::failures::{Protection, Replacement};
pub use self::graph::{Graph, GraphBuilder};
pub use self::method::{Method, Unfinished};
pub use self::options::Options;
pub use self::path::{Path, Paths};
pub use self::petgraph::{PetgraphIds, k_shortest_paths};
pub use self::places::{Place, WithPlaces};
pub use self::restrictions::Restrictions;
pub use self::turns::Turns;
pub use self::update::Update;
pub use self::watch::Watch;
pub use self::weight::Weight;
