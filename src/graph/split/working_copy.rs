//! A copy of a graph's arrays that one query at a time can change, and that is then put back.

use std::sync::Arc;

use super::Spares;
use super::pieces::Pieces;
use super::rewiring::{NewArc, Rewiring};
use crate::graph::arcs::Arcs;
use crate::graph::{
    Adjacency, AnyGraph, Cost, Junctions, Link, Measure, Metric, Node, Topology, TwoWay, Weights,
};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, mapped, tabulated};

pub(super) struct WorkingCopy<C> {
    /// The arcs that leave each node, and unless those serve, the arcs that enter it.
    sides: Vec<Side<C>>,
    junctions: Option<Junctions>,
    ends: Vec<(Node, Node)>,
    two_way: TwoWay,
    weights: Weights,
}

struct Side<C> {
    arcs: Arcs,
    links: Vec<Link<C>>,
}

/// The arrays of a working copy, while a split graph shares them.
pub(super) struct Loan<C: Cost> {
    shared: Option<Shared<C>>,
    /// The nodes or states whose arcs were changed.
    moved: Vec<Node>,
    spares: Arc<Spares>,
}

/// A split graph's metric, the topology that it searches, that of its roads, and its weights.
type Shared<C> = (Arc<Metric<C>>, Arc<Topology>, Arc<Topology>, Arc<Weights>);

/// A working copy as it came back, and the `moved` of its loan.
type Returned<C> = (WorkingCopy<C>, Vec<Node>);

fn sides<C: Cost>(metric: &Metric<C>) -> impl Iterator<Item = &Adjacency<C>> {
    [&metric.forward, metric.backward()].into_iter().take(2 - usize::from(metric.is_undirected()))
}

impl<C: Cost> WorkingCopy<C> {
    /// The split graph, and what gives its arrays back to `graph`.
    pub(super) fn lend(
        graph: &AnyGraph,
        metric: &Metric<C>,
        pieces: &Pieces,
        rewiring: &Rewiring<C>,
    ) -> Result<(AnyGraph, Loan<C>), Stop> {
        let spare =
            graph.spares.copies.take().and_then(|spare| spare.downcast::<Returned<C>>().ok());
        let mut copy = match spare {
            Some(spare) => spare.0.restored(graph, metric, &spare.1),
            None => Self::new(graph, metric, &mut Interrupt::never())?,
        };
        let moved = copy.change(metric, pieces, rewiring)?;
        let (split, shared) = copy.into_graph(graph, metric, pieces, rewiring);
        Ok((split, Loan { shared: Some(shared), moved, spares: Arc::clone(&graph.spares) }))
    }

    fn new(graph: &AnyGraph, metric: &Metric<C>, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        let (topology, mut own) = (&graph.topology, Vec::new());
        for side in sides(metric) {
            let links = mapped(&side.links, |&link| link, interrupt)?;
            own.push(Side { arcs: side.unweighed().movable(interrupt)?, links });
        }
        let count = topology.edge_count();
        Ok(Self {
            sides: own,
            junctions: metric.junctions().map(|all| all.try_clone(interrupt)).transpose()?,
            ends: tabulated(count, count, |edge| topology.ends[edge], interrupt)?,
            two_way: match &topology.two_way {
                TwoWay::ByEdge(flags) => TwoWay::ByEdge(mapped(flags, |&flag| flag, interrupt)?),
                all @ TwoWay::All(_) => all.clone(),
            },
            weights: graph.weights.with_room(count, interrupt)?,
        })
    }

    /// Undoes the last query's changes.
    fn restored(mut self, graph: &AnyGraph, metric: &Metric<C>, moved: &[Node]) -> Self {
        for (side, original) in self.sides.iter_mut().zip(sides(metric)) {
            side.links.truncate(original.links.len());
            side.arcs.restore(original.unweighed(), moved);
        }
        if let Some(junctions) = &mut self.junctions {
            junctions.truncate(graph.topology.node_count);
        }
        let count = graph.topology.edge_count();
        self.ends.truncate(count);
        self.weights.truncate(count);
        if let TwoWay::ByEdge(flags) = &mut self.two_way {
            flags.truncate(count);
        }
        self
    }

    /// Returns the nodes or states whose arcs it has moved, in order.
    fn change(
        &mut self,
        metric: &Metric<C>,
        pieces: &Pieces,
        rewiring: &Rewiring<C>,
    ) -> Result<Vec<Node>, Stop> {
        for (piece, &weight) in pieces.all.iter().zip(&rewiring.weights) {
            self.ends.try_push(piece.ends.into())?;
            self.weights.try_push(weight)?;
            if let TwoWay::ByEdge(flags) = &mut self.two_way {
                flags.try_push(flags[piece.edge.index()])?;
            }
        }
        if let Some(junctions) = &mut self.junctions {
            let mut arrivals = rewiring.arrivals.iter().peekable();
            for place in (pieces.node_count as u32..).map(Node).take(pieces.places.len()) {
                let own = std::iter::from_fn(|| arrivals.next_if(|arrival| arrival.0 == place));
                junctions.push(own.map(|&(_, piece, _, end)| (piece, end)))?;
            }
        }
        let old_count = metric.node_count();
        let new =
            (old_count as u32..).map(Node).take(pieces.places.len() + rewiring.arrivals.len());
        let ends = rewiring.arcs.iter().flat_map(|arc| [arc.tail, arc.head]);
        let mut moved: Vec<_> = ends.chain(new).collect();
        moved.sort_unstable();
        moved.dedup();
        let is_cut = |edge| pieces.all.binary_search_by_key(&edge, |piece| piece.edge).is_ok();
        for (index, (side, original)) in self.sides.iter_mut().zip(sides(metric)).enumerate() {
            // Seen from this side, each arc leaves its tail.
            let mut arcs = rewiring.arcs.clone();
            if index == 1 {
                for arc in &mut arcs {
                    std::mem::swap(&mut arc.tail, &mut arc.head);
                }
            }
            for &tail in moved.iter().take_while(|node| node.index() < old_count) {
                for arc in original.arcs(tail).filter(|&arc| !is_cut(original.edge(arc))) {
                    let Link { weight, node: head } = original.links[arc];
                    arcs.try_push(NewArc { tail, head, edge: original.edge(arc), weight })?;
                }
            }
            let is_by_edge = index == 1 && !metric.has_turns();
            arcs.sort_unstable_by_key(|arc| {
                (arc.tail, if is_by_edge { Node(0) } else { arc.head }, arc.edge)
            });
            side.append(&moved, &arcs)?;
        }
        Ok(moved)
    }

    fn into_graph(
        self,
        graph: &AnyGraph,
        metric: &Metric<C>,
        pieces: &Pieces,
        rewiring: &Rewiring<C>,
    ) -> (AnyGraph, Shared<C>) {
        let Self { sides, junctions, ends, two_way, weights } = self;
        let mut sides = sides.into_iter().map(|side| (Arc::new(side.arcs), side.links));
        let (forward, backward) = (sides.next().expect("there are forward arcs"), sides.next());
        let arcs = (Arc::clone(&forward.0), backward.as_ref().map(|side| Arc::clone(&side.0)));
        let node_count = pieces.node_count + pieces.places.len();
        let (roads, searched) = if let Some(junctions) = junctions {
            // Nothing reads the arcs of the roads under a graph of turns, so they lack the places.
            let roads = Topology { node_count, ends, two_way, ..graph.topology.sharing_arcs() };
            let searched = Topology {
                node_count: junctions.state_count(),
                junctions: Some(Arc::new(junctions)),
                forward: arcs.0,
                backward: arcs.1,
                ..graph.searched().sharing_arcs()
            };
            (Arc::new(roads), Arc::new(searched))
        } else {
            let ((forward, backward), rest) = (arcs, graph.topology.sharing_arcs());
            let roads = Arc::new(Topology { node_count, ends, two_way, forward, backward, ..rest });
            (Arc::clone(&roads), roads)
        };
        let added = rewiring.arcs.iter().map(|arc| arc.weight);
        let metric =
            Arc::new(metric.with_links(&searched, forward.1, backward.map(|side| side.1), added));
        // More nodes make no path costlier, and must not ask for a wider type.
        let excess = graph.measure.cost_bits(searched.node_count) - graph.cost_bits();
        let weight_bits = graph.measure.weight_bits.saturating_sub(excess);
        let weights = Arc::new(weights);
        let split = AnyGraph {
            topology: Arc::clone(&roads),
            weights: Arc::clone(&weights),
            terminals: graph.terminals.clone(),
            turns: graph.turns.as_ref().map(|turns| Arc::new(turns.on_split(&searched))),
            measure: Measure { weight_bits, ..graph.measure },
            metric: Ok(Arc::clone(&metric) as _),
            index: None,
            spares: Arc::default(),
        };
        (split, (metric, searched, roads, weights))
    }
}

impl<C: Cost> Side<C> {
    /// Gives each of `nodes` its own among `arcs`. Both are sorted by node.
    fn append(&mut self, nodes: &[Node], mut arcs: &[NewArc<C>]) -> Result<(), Stop> {
        self.links.try_reserve(arcs.len())?;
        self.links.extend(arcs.iter().map(|arc| Link { weight: arc.weight, node: arc.head }));
        for &node in nodes {
            let own;
            (own, arcs) = arcs.split_at(arcs.partition_point(|arc| arc.tail == node));
            self.arcs.replace(node, own.iter().map(|arc| (arc.head, arc.edge)))?;
        }
        Ok(())
    }
}

impl<C: Cost> Loan<C> {
    /// Gives the working copy back, or returns `None` if something still holds a part of the split
    /// graph.
    fn take_apart(&mut self) -> Option<WorkingCopy<C>> {
        let (metric, searched, roads, weights) = self.shared.take()?;
        let links = Arc::into_inner(metric)?.into_links();
        let arcs = [Some(Arc::clone(&searched.forward)), searched.backward.clone()];
        let junctions = searched.junctions.clone();
        drop(searched);
        let Topology { ends, two_way, forward, backward, .. } = Arc::into_inner(roads)?;
        drop((forward, backward));
        let side = |(arcs, links)| Some(Side { arcs: Arc::into_inner(arcs)?, links });
        Some(WorkingCopy {
            sides: arcs.into_iter().flatten().zip(links).map(side).collect::<Option<_>>()?,
            junctions: junctions.map_or(Some(None), |all| Arc::into_inner(all).map(Some))?,
            ends,
            two_way,
            weights: Arc::into_inner(weights)?,
        })
    }
}

impl<C: Cost> Drop for Loan<C> {
    fn drop(&mut self) {
        let copy = self.take_apart();
        debug_assert!(copy.is_some() || std::thread::panicking(), "a search outlived its loan");
        if let Some(copy) = copy {
            let returned: Returned<C> = (copy, std::mem::take(&mut self.moved));
            self.spares.copies.give_back(Box::new(returned));
        }
    }
}
