//! The part of a graph that the rounds have come to, copied out as they come to it.
//!
//! Every round searches nearly the same nodes. The copy keeps those side by side in memory, with
//! their penalised weights and their bounds, and leaves the graph and the bounds' source alone.
//! The queries that share a tree share the copy too.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Cost, Edge, Junctions, Metric, Neighbour, Node, NodeMap};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};
use crate::search::{LowerBounds, Scope};

/// This stands for no arc, and for the end of a list.
pub(super) const NONE: u32 = u32::MAX;
/// A chain's sites are numbered in a row, and one in this many waits for its turn like a junction.
/// Otherwise each round would follow a long chain far past anything that it needs.
const LONGEST_RUN: u32 = 64;

/// A node of the region. A search goes from the *origins* to the *goals*: from the sources to the
/// targets, or against the arcs from the targets to the sources.
#[allow(clippy::struct_excessive_bools)]
pub(super) struct Site<P> {
    /// The distance from the origins in this round. It is infinite until the site is reached.
    pub(super) distance: P,
    /// A consistent lower bound on the distance to the goals.
    pub(super) bound: P,
    /// The first arc that gave it its distance, and the list of the others in `PenaltySearch::ties`.
    pub(super) parent: u32,
    pub(super) ties: u32,
    /// The site's arcs. The range starts at `NONE` until the node is expanded.
    pub(super) arcs: Range<u32>,
    pub(super) node: Node,
    pub(super) is_origin: bool,
    pub(super) is_goal: bool,
    pub(super) is_blocked: bool,
    /// A path that enters it has only one way on, so it need not wait for its turn.
    pub(super) is_on_chain: bool,
    pub(super) is_settled: bool,
    is_raised: bool,
}

/// An arc of the region. Its ends are sites, in the direction of the search.
#[derive(Clone, Copy)]
pub(super) struct RegionArc<P> {
    pub(super) weight: P,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) edge: Edge,
    is_penalised: bool,
}

pub(super) struct Region<P> {
    pub(super) is_forward: bool,
    pub(super) sites: Vec<Site<P>>,
    pub(super) arcs: Vec<RegionArc<P>>,
    pub(super) origins: Vec<u32>,
    /// The sites and arcs that the present query has changed, with their first bounds and weights.
    raised: Vec<(u32, P)>,
    penalised: Vec<(u32, P)>,
    /// For each node, one more than its site, or 0 if it has none.
    numbers: NodeMap<u32>,
    /// This is present on a graph of turns. There an edge's weight is part of many arcs, some not
    /// copied yet.
    pub(super) junctions: Option<Arc<Junctions>>,
    /// What the present query has added to the weights of those edges.
    surcharges: FxHashMap<Edge, P>,
    /// The weights that have outgrown `P`. In the arcs, `window_end` stands in for each.
    pub(super) heavy: FxHashMap<Edge, f64>,
}

impl<P: Cost> Region<P> {
    pub(super) fn new<C: Cost>(metric: &Metric<C>, is_forward: bool) -> Result<Self, Stop> {
        let (sites, arcs, origins, raised, penalised, surcharges) = Default::default();
        let (numbers, junctions) = (metric.indices()?, metric.junctions().cloned());
        Ok(Self {
            is_forward,
            sites,
            arcs,
            origins,
            raised,
            penalised,
            numbers,
            junctions,
            surcharges,
            heavy: FxHashMap::default(),
        })
    }

    pub(super) fn surcharge(&self, edge: Edge) -> P {
        self.surcharges.get(&edge).copied().unwrap_or(P::ZERO)
    }

    /// On a graph of turns, adds to the weight of an arc's edge, in every turn into it.
    pub(super) fn add_surcharge(&mut self, arc: u32, more: P) -> Result<(), Stop> {
        let RegionArc { from, to, edge, .. } = self.arcs[arc as usize];
        self.surcharges.try_reserve(1)?;
        *self.surcharges.entry(edge).or_insert(P::ZERO) += more;
        let Some(junctions) = &self.junctions else { return Ok(()) };
        let [near, far] =
            [from, to].map(|site| junctions.states(junctions.of(self.sites[site as usize].node)));
        let far = if far == near { 0..0 } else { far };
        for state in near.chain(far) {
            let Some(site) = self.numbers.get(Node(state)).checked_sub(1) else { continue };
            for arc in self.sites[site as usize].arcs.clone() {
                let RegionArc { weight, edge: other, .. } = self.arcs[arc as usize];
                if other == edge {
                    self.set_weight(arc, weight + more)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn raise_bound(&mut self, at: u32, bound: P) -> Result<(), Stop> {
        let site = &mut self.sites[at as usize];
        debug_assert!(bound >= site.bound);
        if !site.is_raised {
            self.raised.try_push((at, site.bound))?;
        }
        (site.bound, site.is_raised) = (bound, true);
        Ok(())
    }

    #[inline]
    pub(super) fn set_weight(&mut self, at: u32, weight: P) -> Result<(), Stop> {
        let arc = &mut self.arcs[at as usize];
        if !arc.is_penalised {
            self.penalised.try_push((at, arc.weight))?;
        }
        (arc.weight, arc.is_penalised) = (weight, true);
        Ok(())
    }

    /// Undoes the last query.
    fn restore(&mut self) {
        self.surcharges.clear();
        self.heavy.clear();
        for (at, bound) in self.raised.drain(..) {
            let site = &mut self.sites[at as usize];
            (site.bound, site.is_raised) = (bound, false);
        }
        for (at, weight) in self.penalised.drain(..) {
            let arc = &mut self.arcs[at as usize];
            (arc.weight, arc.is_penalised) = (weight, false);
        }
        for origin in self.origins.drain(..) {
            self.sites[origin as usize].is_origin = false;
        }
    }
}

/// Gives a site its arcs. Behind this, a search depends on neither the graph's cost type nor the
/// source of its bounds.
pub(super) type Expand<'a, P> = dyn FnMut(&mut Region<P>, u32) -> Result<(), Stop> + 'a;

/// Copies a scope into a region whose costs have `fraction_bits` more.
pub(super) struct Explorer<'a, C, B> {
    pub(super) scope: &'a Scope<C>,
    pub(super) bounds: &'a mut B,
    pub(super) is_forward: bool,
    pub(super) fraction_bits: u32,
}

impl<C: Cost, B: LowerBounds<C>> Explorer<'_, C, B> {
    /// Starts a query in the region. Any earlier query there must have had the same goals and
    /// bounds.
    pub(super) fn start<P: Cost>(&mut self, region: &mut Region<P>) -> Result<(), Stop> {
        region.restore();
        let scope = self.scope;
        for &(node, _) in if self.is_forward { &scope.sources } else { &scope.targets } {
            if let Some(origin) = self.site(region, node)? {
                region.origins.try_push(origin)?;
                region.sites[origin as usize].is_origin = true;
            }
        }
        Ok(())
    }

    pub(super) fn expand<P: Cost>(
        &mut self,
        region: &mut Region<P>,
        from: u32,
    ) -> Result<(), Stop> {
        let Scope { metric, mask, .. } = self.scope;
        let (node, first) = (region.sites[from as usize].node, next_index(&region.arcs)?);
        let arcs = if self.is_forward { &metric.forward } else { metric.backward() };
        for Neighbour { node: other, edge, weight } in arcs.neighbours(node) {
            // Road networks have many dead ends, such as zones that hang by one connector.
            let is_dead_end =
                matches!(arcs.links[arcs.arcs(other)], [back] if { back.node } == node);
            if other != node
                && !mask.avoids(edge)
                && (!(is_dead_end || mask.blocks(other)) || self.is_goal(other))
                && let Some(to) = self.site(region, other)?
            {
                let weight = self.refined(weight);
                region.arcs.try_push(RegionArc { weight, from, to, edge, is_penalised: false })?;
                if let Some(&more) = region.surcharges.get(&edge) {
                    region.set_weight(region.arcs.len() as u32 - 1, weight + more)?;
                }
            }
        }
        region.sites[from as usize].arcs = first..next_index(&region.arcs)?;
        Ok(())
    }

    /// The node's site, or `None` if the node leads to no goal.
    #[inline]
    fn site<P: Cost>(&mut self, region: &mut Region<P>, node: Node) -> Result<Option<u32>, Stop> {
        if let Some(site) = region.numbers.get(node).checked_sub(1) {
            return Ok(Some(site));
        }
        let (bound, site) = (self.bounds.distance(node), region.sites.len() as u32);
        if bound == C::INFINITE {
            return Ok(None);
        }
        let is_goal = bound == C::ZERO && self.is_goal(node);
        let is_blocked = self.scope.mask.blocks(node);
        let must_wait = is_goal || is_blocked || site % LONGEST_RUN == 0;
        region.sites.try_push(Site {
            distance: P::INFINITE,
            bound: self.refined(bound),
            parent: NONE,
            ties: NONE,
            arcs: NONE..NONE,
            node,
            is_goal,
            is_origin: false,
            is_blocked,
            is_on_chain: !must_wait && is_on_chain(&self.scope.metric, node),
            is_settled: false,
            is_raised: false,
        })?;
        region.numbers.set(node, site + 1);
        Ok(Some(site))
    }

    fn is_goal(&self, node: Node) -> bool {
        let scope = self.scope;
        if self.is_forward { scope.target_offset(node) } else { scope.source_offset(node) }
            .is_some()
    }

    #[inline]
    fn refined<P: Cost>(&self, cost: C) -> P {
        cost.converted::<P>() << self.fraction_bits
    }
}

/// Whether `node` is in the middle of a one-way street, or of a two-way street.
#[inline]
fn is_on_chain<C: Cost>(metric: &Metric<C>, node: Node) -> bool {
    let links = [&metric.forward, metric.backward()].map(|arcs| &arcs.links[arcs.arcs(node)]);
    match links {
        [[_], [_]] => true,
        [[a, b], [c, d]] => {
            let [a, b, c, d] = [a, b, c, d].map(|link| link.node);
            a != b && ((a, b) == (c, d) || (a, b) == (d, c))
        }
        _ => false,
    }
}
