//! The index of a prepared graph: a customizable contraction hierarchy, read lazily.
//!
//! It is made in three steps. `dissection` orders the nodes, `hierarchy` contracts them in that order,
//! and `customization` gives the resulting arcs their weights. Only the last depends on the metric.
//! Queries read exact `distances` from it, and never unpack a path, so it cannot change an answer.
//!
//! - Dibbelt, Strasser and Wagner, "Customizable contraction hierarchies".
//! - Strasser and Zeitz, "A fast and tight heuristic for A* in road networks" (CH-Potentials).

mod customization;
mod dissection;
mod distances;
mod hierarchy;
mod peaks;
mod potential;
mod separator;
mod shortcuts;
mod skeleton;
mod streets;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use customization::customize;
pub(crate) use distances::{Direction, LazyDistances};
use fixedbitset::FixedBitSet;
use hierarchy::{Hierarchy, Size};
pub(crate) use peaks::Peaks;
use peaks::Reach;
pub(crate) use potential::IndexPotential;
use shortcuts::Shortcuts;
use skeleton::Skeleton;
use streets::Streets;

use crate::error::Error;
use crate::graph::{
    AnyGraph, AnyIndex, Cost, Metric, Node, Place, Split, Topology, with_cost_type, with_metric,
};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{Memo, TryPush, tabulated};

/// Any graph may have an index of this size, which takes under a second to customize.
const ALWAYS_ALLOWED: Size = Size { arcs: 1 << 22, triangles: 1 << 28 };
/// A larger index may have this much for each pair of adjacent nodes. Roads need about 4 and 30.
const ALLOWED_PER_PAIR: Size = Size { arcs: 12, triangles: 512 };
/// A node with more neighbours is a hub. Roads have few, and next to no edges between two.
const HUB_DEGREE: usize = 24;
/// With more edges than this among hubs, and more than an eighth of all, ordering is not tried.
const FEW_EDGES_AMONG_HUBS: usize = 1 << 14;

/// Why an index would not pay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Declined {
    Hubs,
    WideSeparators,
}

/// What one metric's queries read.
pub(crate) struct Index<C> {
    metric: Arc<Metric<C>>,
    /// The same metric, or on a split graph the metric of the graph itself.
    whole: Arc<Metric<C>>,
    reaches: Arc<Memo<Vec<Reach<C>>>>,
    hierarchy: Arc<Hierarchy>,
    upward: Arc<Shortcuts<C>>,
    /// The downward shortcuts are absent where `upward` serves for both directions.
    downward: Option<Arc<Shortcuts<C>>>,
}

impl<C: Cost> Index<C> {
    pub(crate) fn of(graph: &AnyGraph) -> Option<Arc<Self>> {
        let index = Arc::clone(Prepared::of(graph)?.index.as_ref()?);
        Some(index.downcast().expect("an index has its metric's cost type"))
    }

    #[inline]
    fn shortcuts(&self, is_upward: bool) -> &Shortcuts<C> {
        self.downward.as_ref().filter(|_| !is_upward).unwrap_or(&self.upward)
    }
}

/// What a prepared graph holds.
struct Prepared {
    topology: Arc<Topology>,
    hierarchy: Arc<Hierarchy>,
    /// An `Index` in the metric's cost type. A graph with a negative cycle has neither.
    index: Option<Arc<dyn Any + Send + Sync>>,
}

impl Prepared {
    fn of(graph: &AnyGraph) -> Option<&Self> {
        (graph.index.as_deref()? as &dyn Any).downcast_ref()
    }

    fn customized(
        hierarchy: Arc<Hierarchy>,
        graph: &AnyGraph,
        interrupt: &mut Interrupt,
    ) -> Result<Arc<dyn AnyIndex>, Stop> {
        let index = with_cost_type!(graph.cost_bits(), C => match graph.metric::<C>() {
            Ok(metric) => {
                let (upward, downward) = customize(&hierarchy, &metric, interrupt)?;
                let (upward, downward) = (Arc::new(upward), downward.map(Arc::new));
                Some(Arc::new(Index { whole: Arc::clone(&metric), reaches: Arc::new(Memo::new(None)), metric, hierarchy: Arc::clone(&hierarchy), upward, downward }) as _)
            }
            Err(_) => None,
        });
        Ok(Arc::new(Self { topology: Arc::clone(graph.searched()), hierarchy, index }))
    }
}

impl AnyIndex for Prepared {
    fn updated(
        &self,
        graph: &AnyGraph,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Arc<dyn AnyIndex>>, Stop> {
        let (topology, order) = (graph.searched(), &self.hierarchy.order[..]);
        let hierarchy = if Arc::ptr_eq(&self.topology, topology) {
            Some(Arc::clone(&self.hierarchy))
        } else {
            let order = match (&self.topology.junctions, Streets::of(topology, interrupt)?) {
                (None, None) => {
                    // A new node's position is its place in the order, so it comes last.
                    let at = |rank: usize| order.get(rank).copied().unwrap_or(rank as u32);
                    Some(tabulated(topology.node_count, topology.node_count, at, interrupt)?)
                }
                (Some(_), Some(streets)) => {
                    let order = streets.in_order_of(&self.topology, order, interrupt)?;
                    Some(streets.states_in(&order, interrupt)?)
                }
                _ => None,
            };
            contract(topology, order.as_deref(), &Arc::default(), interrupt)?.ok()
        };
        hierarchy.map(|hierarchy| Self::customized(hierarchy, graph, interrupt)).transpose()
    }
}

/// The same graph with an index. `progress` is told the thousandths of the ordering that are done.
///
/// `order` is one that `order_of` gave. Should it not suit the graph, another is found.
pub(crate) fn prepared(
    graph: &AnyGraph,
    order: Option<&[u32]>,
    progress: &Arc<AtomicUsize>,
    interrupt: &mut Interrupt,
) -> Result<Result<AnyGraph, Declined>, Error> {
    if let Some(order) = order {
        check_order(order, graph.searched().node_count, interrupt)?;
    } else if graph.index.is_some() {
        return Ok(Ok(graph.clone()));
    }
    Ok(match contract(graph.searched(), order, progress, interrupt)? {
        Ok(hierarchy) => {
            Ok(graph.with_index(Some(Prepared::customized(hierarchy, graph, interrupt)?)))
        }
        Err(declined) => Err(declined),
    })
}

/// As `AnyGraph::split`, and with the graph's index wherever its distances still hold. The places
/// are not in the hierarchy, so `LazyDistances` reaches them from the nodes beside them.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn split(graph: &AnyGraph, places: &[&Place], may_turn: bool) -> Result<Split, Error> {
    let mut split = graph.split(places, may_turn)?;
    with_metric!(split.graph, metric => {
        if let Some(index) = Index::of(graph).filter(|_| split.keeps_distances) {
            let (hierarchy, topology) = (Arc::clone(&index.hierarchy), Arc::clone(graph.searched()));
            let (upward, downward) = (Arc::clone(&index.upward), index.downward.clone());
            let index = Index { whole: Arc::clone(&index.whole), reaches: Arc::clone(&index.reaches), metric, hierarchy: Arc::clone(&hierarchy), upward, downward };
            let index = Some(Arc::new(index) as _);
            split.graph.index = Some(Arc::new(Prepared { topology, hierarchy, index }));
        }
    });
    Ok(split)
}

/// The positions of a prepared graph's nodes, in the order of their contraction.
#[cfg(any(test, feature = "python", feature = "serde"))]
pub(crate) fn order_of(graph: &AnyGraph) -> Option<&[u32]> {
    Some(&Prepared::of(graph)?.hierarchy.order)
}

fn check_order(order: &[u32], node_count: usize, interrupt: &mut Interrupt) -> Result<(), Error> {
    let invalid = |problem: String| {
        let start = "the stored order of the index is not a permutation of the graph's";
        Err(Error::InvalidInput(format!("{start} {node_count} nodes: {problem}")))
    };
    if order.len() != node_count {
        return invalid(format!("it has {} entries", order.len()));
    }
    let mut seen = FixedBitSet::with_capacity(node_count);
    for (entry, position) in order.iter().map(|&position| position as usize).enumerate() {
        interrupt.tick(1)?;
        if position >= node_count {
            return invalid(format!("entry {entry} is {position}"));
        }
        if seen.put(position) {
            return invalid(format!("entry {entry} repeats {position}"));
        }
    }
    Ok(())
}

fn contract(
    topology: &Topology,
    order: Option<&[u32]>,
    progress: &Arc<AtomicUsize>,
    interrupt: &mut Interrupt,
) -> Result<Result<Arc<Hierarchy>, Declined>, Stop> {
    let count = topology.node_count;
    let positions = tabulated(count, count, |node| node as u32, interrupt)?;
    let list = |node: usize, row: &mut Vec<u32>| {
        topology.adjacent(Node(node as u32)).try_for_each(|other| row.try_push(other.0))
    };
    let skeleton = Skeleton::new(positions, list, interrupt)?;
    let pairs = skeleton.heads.len() / 2;
    let most = Size {
        arcs: ALWAYS_ALLOWED.arcs.max(ALLOWED_PER_PAIR.arcs * pairs),
        triangles: ALWAYS_ALLOWED.triangles.max(ALLOWED_PER_PAIR.triangles * pairs as u64),
    };
    if let Some(order) = order
        && let Some(hierarchy) = Hierarchy::new((topology, &skeleton), order, most, interrupt)?
    {
        return Ok(Ok(Arc::new(hierarchy)));
    }
    if skeleton.edges_among_hubs(HUB_DEGREE, interrupt)? > FEW_EDGES_AMONG_HUBS.max(pairs / 8) {
        return Ok(Err(Declined::Hubs));
    }
    // In a grid, a separator of s nodes and the parts below it have about 4 s^3 triangles.
    let widest = (1..1 << 20).take_while(|&size: &u64| 4 * size.pow(3) <= most.triangles).count();
    let order = match Streets::of(topology, interrupt)? {
        Some(streets) => {
            let skeleton = streets.skeleton(interrupt)?;
            let order = dissection::order(&skeleton, widest, progress, interrupt)?;
            order.map(|order| streets.states_in(&order, interrupt)).transpose()?
        }
        None => dissection::order(&skeleton, widest, progress, interrupt)?,
    };
    let hierarchy = match order {
        Some(order) => Hierarchy::new((topology, &skeleton), &order, most, interrupt)?,
        None => None,
    };
    Ok(hierarchy.map(Arc::new).ok_or(Declined::WideSeparators))
}
