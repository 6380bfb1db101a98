//! Distance searches, and the part of a graph that a query may use. Every algorithm shares these.

mod avoided;
mod bucket_lists;
mod buckets;
mod dijkstra;
mod ellipse;
mod end_tree;
mod forward;
mod heap;
mod label_tree;
mod mask;
mod node_table;
mod potential;
mod price;
mod router;
mod scope;
mod sweep;
#[cfg(test)]
mod tests;
mod to_target;
mod trail;
mod work_meter;

pub(crate) use avoided::{Avoided, Ids};
pub(crate) use bucket_lists::BucketLists;
pub(crate) use buckets::{Buckets, Queued};
pub(crate) use dijkstra::Dijkstra;
pub(crate) use ellipse::Ellipse;
pub(crate) use end_tree::{EndTree, LowerBounds};
pub(crate) use forward::{ForwardSearch, SourceTree};
pub(crate) use heap::Heap;
pub(crate) use label_tree::{Label, LabelQueue, LabelTree, START};
pub(crate) use mask::Mask;
pub(crate) use node_table::NodeTable;
pub(crate) use potential::{NoPotential, Potential};
pub(crate) use price::{CoarseUnit, Price, coarse_sum};
pub(crate) use router::{Router, TreeVertex};
pub(crate) use scope::{Move, Scope};
pub(crate) use sweep::{Guide, Sweep};
pub(crate) use to_target::ToTarget;
pub(crate) use trail::{Trail, Visit, is_chord, returns_to_start};
pub(crate) use work_meter::{Job, WorkMeter};
