//! The remaining legs with directions ignored: where each begins and ends, and what lies between.
//!
//! Every other leg is turned round, so that the two legs at a waypoint both leave it or both enter
//! it. The cheapest node-disjoint paths from the legs' *sources* to their *sinks* are then a
//! minimum-cost flow, which costs no more than any loopless path. With one waypoint, that is
//! Suurballe's pair of paths out of it.
//!
//! On a graph of turns, the flow ignores the turns too. One state stands for each junction that a
//! route may visit only once, and any other junction has room for a path in each of its states.

use std::convert::Infallible;

use crate::graph::{Cost, Neighbour, Node, Step};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::{PotentialSweep, PotentialTable};
use crate::loopless::constrained::partial_path::Subproblem;
use crate::loopless::constrained::rules::{DualPrices, Rules};
use crate::memory::TryPush;
use crate::search::WorkMeter;

/// The free nodes next to one endpoint of a leg, each with the weight of the arc between.
pub(super) type Port<C> = Vec<(Node, C)>;

pub(crate) struct Ports<C> {
    pub(crate) leg: u32,
    pub(super) source: Port<C>,
    pub(super) sink: Port<C>,
    /// The weight of the leg if it is one move, and otherwise infinity.
    pub(super) direct: C,
}

impl<C: Cost> Ports<C> {
    /// Lists the ports of each remaining leg.
    pub(crate) async fn list(
        subproblem: Subproblem<'_, C>,
        meter: &mut WorkMeter,
    ) -> Result<Vec<Self>, Stop> {
        let rules = subproblem.rules;
        let is_end = |&last: &Node| {
            !rules.scope.metric.states(last).any(|state| rules.scope.is_passable(Node(state)))
        };
        let ends_at_waypoint = rules.via().last().is_some_and(is_end);
        let mut all = Vec::new();
        for leg in subproblem.prefix.tip().leg..rules.last_leg() + u32::from(!ends_at_waypoint) {
            let (mut source, mut sink, mut direct) = (Vec::new(), Vec::new(), C::INFINITE);
            for first in subproblem.first_moves(leg) {
                if first.step != Step::STOP && !rules.resources.allow(first.step.edge()) {
                    continue;
                }
                if rules.ends_leg(leg, first) {
                    direct = direct.min(first.weight);
                } else if !first.is_last && subproblem.is_free(first.step.head()) {
                    source.try_push((standing_for(rules, first.step.head()), first.weight))?;
                }
            }
            for (end, offset) in rules.ends(leg) {
                let offset = offset.unwrap_or(C::ZERO);
                let backward = rules.scope.metric.backward();
                if subproblem.is_free(end) {
                    sink.try_push((standing_for(rules, end), offset))?;
                } else if !subproblem.prefix.holds(end) && rules.leg_at(end, leg).is_some() {
                    for arc in backward.neighbours(end) {
                        if subproblem.is_free(arc.node) && rules.may_enter(end, arc) {
                            sink.try_push((standing_for(rules, arc.node), arc.weight + offset))?;
                        }
                    }
                }
                meter.tick(1 + backward.degree(end)).await;
            }
            meter.tick(source.len()).await;
            let mut ports = Self { leg, source, sink, direct };
            if ports.is_turned() {
                std::mem::swap(&mut ports.source, &mut ports.sink);
            }
            all.try_push(ports)?;
        }
        Ok(all)
    }

    pub(super) fn is_turned(&self) -> bool {
        self.leg % 2 == 1
    }

    /// The stops of the leg's source and sink, where 0 is the start and 1 the first waypoint.
    pub(super) fn stops(&self) -> (u32, u32) {
        if self.is_turned() { (self.leg + 1, self.leg) } else { (self.leg, self.leg + 1) }
    }
}

/// The node that the flow has in place of a passable one.
#[inline]
pub(super) fn standing_for<C: Cost>(rules: &Rules<C>, node: Node) -> Node {
    if !rules.scope.metric.has_turns() {
        return node;
    }
    rules.same_as(node).map(Node).find(|&state| rules.scope.is_passable(state)).unwrap_or(node)
}

/// Visits the usable arcs at one of the flow's nodes, whichever way they point, until a visit fails.
#[inline]
pub(super) fn either_way<C: Cost, E>(
    rules: &Rules<C>,
    node: Node,
    mut visit: impl FnMut(Neighbour<C>) -> Result<(), E>,
) -> Result<(), E> {
    let metric = &rules.scope.metric;
    let is_usable =
        |arc: &Neighbour<C>| !rules.scope.mask.avoids(arc.edge) && rules.resources.allow(arc.edge);
    let Some(junctions) = metric.junctions() else {
        let entering = (!metric.is_undirected()).then(|| metric.backward().neighbours(node));
        let arcs = metric.forward.neighbours(node).chain(entering.into_iter().flatten());
        return arcs.filter(is_usable).try_for_each(visit);
    };
    // A start has an arc for each edge that leaves its junction, at the edge's own weight.
    let start = |state| junctions.start(junctions.of(state));
    let states = |state| junctions.states(junctions.of(state)).map(Node);
    let entering = states(node).flat_map(|state| metric.backward().neighbours(state));
    let entering = entering.filter(|arc| arc.node == start(arc.node));
    for arc in metric.forward.neighbours(start(node)).chain(entering).filter(is_usable) {
        let passable = states(arc.node).filter(|&state| rules.scope.is_passable(state));
        let count = if rules.may_repeat(arc.node) { usize::MAX } else { 1 };
        passable.take(count).try_for_each(|node| visit(Neighbour { node, ..arc }))?;
    }
    Ok(())
}

/// Each node's distance to a sink, with the dual prices on the way and that sink's own potential.
///
/// They ignore any root, so that they are potentials for the flow of every class.
pub(crate) async fn sink_distances<C: Cost>(
    rules: &Rules<C>,
    duals: &DualPrices<C>,
    ports: &[Ports<C>],
    sink_potentials: &[C],
    meter: &mut WorkMeter,
) -> Result<PotentialTable<C>, Stop> {
    let mut sweep = PotentialSweep::new(&rules.scope.metric, |arc| arc.weight)?;
    for (ports, &sink_potential) in ports.iter().zip(sink_potentials) {
        for &(node, weight) in &ports.sink {
            if let Some(potential) = sweep.improvement(node, sink_potential, weight) {
                sweep.set(node, potential, true);
            }
        }
        meter.tick(1 + ports.sink.len()).await;
    }
    let expand = |sweep: &mut PotentialSweep<C>, node, potential: C| {
        let (potential, mut work) = (potential.saturating_add(duals.at(node)), 0);
        let Ok(()) = either_way::<_, Infallible>(rules, node, |arc| {
            work += 1;
            if let Some(further) = sweep.improvement(arc.node, potential, arc.weight)
                && rules.is_free(arc.node)
            {
                sweep.set(arc.node, further, true);
            }
            Ok(())
        });
        work
    };
    let highest_source = |sweep: &PotentialSweep<C>| {
        let lowest = |port: &Port<C>| port.iter().map(|&(node, _)| sweep.distance(node)).min();
        ports.iter().filter_map(|ports| lowest(&ports.source)).max().unwrap_or(C::ZERO)
    };
    let source_work = ports.iter().map(|ports| ports.source.len()).sum();
    sweep.grow(C::ZERO, expand, (highest_source, source_work), meter).await
}
