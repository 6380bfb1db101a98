//! What Rust programs use: typed fronts for the graph and its algorithms.

#[cfg(feature = "batch")]
mod assign;
#[cfg(feature = "batch")]
mod batch;
mod discovery;
mod diverse;
mod failures;
mod graph;
mod labelled;
mod method;
mod options;
mod path;
mod penalty;
#[cfg(feature = "petgraph")]
mod petgraph;
mod places;
#[cfg(feature = "index")]
mod prepared;
mod restrictions;
mod stopping;
#[cfg(feature = "serde")]
mod stored;
mod trips;
mod turns;
mod update;
mod walks;
mod watch;
mod weight;
mod yen;

#[cfg(feature = "batch")]
pub use self::assign::Logit;
#[cfg(feature = "batch")]
pub use self::batch::{BatchOptions, PathTable};
pub use self::diverse::Diversity;
pub use self::failures::{Protection, Replacement};
pub use self::graph::{Graph, GraphBuilder};
pub use self::labelled::LabelledGraph;
pub use self::method::{Method, Unfinished};
pub use self::options::Options;
pub use self::path::{Path, Paths};
pub use self::penalty::Penalty;
#[cfg(feature = "petgraph")]
pub use self::petgraph::{PetgraphIds, k_shortest_paths};
pub use self::places::{Place, WithPlaces};
pub use self::restrictions::Restrictions;
pub use self::turns::Turns;
pub use self::update::Update;
pub use self::watch::Watch;
pub use self::weight::Weight;
pub use self::yen::{Yen, yen};
