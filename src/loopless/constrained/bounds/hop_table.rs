//! Distances to the targets within 1, 2, ... hops, by rounds of Bellman and Ford's method.
//!
//! Under a small limit on hops, each hop more saves much and no multiplier suits them all. Among hubs,
//! a search steered by such a loose bound spreads over the whole graph. These bounds are exact.

use super::legs::SearchSpace;
use crate::graph::{Cost, Node, NodeMap};
use crate::interrupt::Stop;
use crate::loopless::constrained::rules::LabelState;
use crate::memory::{TryPush, next_index};
use crate::search::WorkMeter;

/// With a higher limit than this, a node has too many distances, and multipliers do well.
pub(super) const MOST_HOPS: u32 = 16;

/// A distance that fewer hops do not reach.
#[derive(Clone, Copy)]
struct Improvement<C> {
    node: Node,
    leg: u32,
    hops: u32,
    distance: C,
    /// One more than the index of the same node's last improvement on this leg, or zero.
    earlier: u32,
}

pub(super) struct HopTable<C> {
    /// The improvements, in order of their hops.
    all: Vec<Improvement<C>>,
    /// For each leg, one more than the index of each node's latest improvement.
    latest: Vec<NodeMap<u32>>,
    /// The table knows nothing of paths with more hops than this.
    pub(super) depth: u32,
}

impl<C: Cost> HopTable<C> {
    /// Goes to `depth` hops, or as far as about `work` takes it.
    pub(super) async fn measure(
        space: SearchSpace<'_, C>,
        depth: u32,
        work: usize,
        meter: &mut WorkMeter,
    ) -> Result<Self, Stop> {
        let (rules, work_limit) = (space.rules, meter.work.saturating_add(work));
        let (metric, last_leg) = (&rules.scope.metric, rules.last_leg());
        let latest = (0..=last_leg).map(|_| metric.indices()).collect::<Result<_, _>>()?;
        let mut table = Self { all: Vec::new(), latest, depth: 0 };
        for &(target, offset) in &rules.scope.targets {
            if space.keeps(target) && rules.legs_before(target, last_leg).next().is_some() {
                table.improve(target, last_leg, offset)?;
            }
            meter.tick(1).await;
        }
        let mut round = 0..table.all.len();
        while table.depth < depth && meter.work < work_limit {
            table.depth += 1;
            for index in round.clone() {
                let work = table.expand(space, table.all[index])?;
                meter.tick(work).await;
            }
            round = round.end..table.all.len();
        }
        Ok(table)
    }

    fn expand(&mut self, space: SearchSpace<C>, from: Improvement<C>) -> Result<usize, Stop> {
        let (rules, backward) = (space.rules, space.rules.scope.metric.backward());
        for leg in rules.legs_before(from.node, from.leg) {
            for arc in backward.neighbours(from.node) {
                let distance = from.distance + arc.weight;
                if distance < self.get(arc.node, leg, self.depth)
                    && rules.scope.is_passable(arc.node)
                    && space.keeps(arc.node)
                    && rules.legs_before(arc.node, leg).next().is_some()
                    && rules.may_enter(from.node, arc)
                {
                    self.improve(arc.node, leg, distance)?;
                }
            }
        }
        Ok(1 + backward.degree(from.node))
    }

    /// Notes a distance within `depth` hops.
    fn improve(&mut self, node: Node, leg: u32, distance: C) -> Result<(), Stop> {
        let latest = &mut self.latest[leg as usize];
        let (earlier, hops) = (latest.get(node), self.depth);
        match self.all.get_mut((earlier as usize).wrapping_sub(1)) {
            Some(last) if last.hops == hops => last.distance = distance,
            _ => {
                latest.set(node, next_index(&self.all)? + 1);
                self.all.try_push(Improvement { node, leg, hops, distance, earlier })?;
            }
        }
        Ok(())
    }

    #[inline]
    fn get(&self, node: Node, leg: u32, hops: u32) -> C {
        let mut place = self.latest[leg as usize].get(node);
        while let Some(found) = self.all.get((place as usize).wrapping_sub(1)) {
            if found.hops <= hops {
                return found.distance;
            }
            place = found.earlier;
        }
        C::INFINITE
    }

    /// A bound on the cost of finishing a path from a passable node within so many hops.
    #[inline]
    pub(super) fn least_cost(&self, state: &LabelState<C>, hops: u32) -> C {
        if hops <= self.depth { self.get(state.node, state.leg, hops) } else { C::ZERO }
    }
}
