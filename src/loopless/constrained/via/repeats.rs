//! Under turn rules: the few junctions that a route of some cost may visit twice.
//!
//! Take the first and the last visit to a junction. The turn from the one's arrival to the other's
//! departure is banned or costly, or the loop between them could be cut out. Either that turn has a
//! rule of its own, or it is a U-turn, and then the route visits the junction before twice as well.
//! So a repeated junction lies along two-way streets from a turn with a rule, which the route avoids
//! by a loop. On a street map that leaves few, and at all the others legs are kept apart as they are
//! without turns.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::graph::{Adjacency, Cost, Metric, Node};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::{PotentialSweep, PotentialTable};
use crate::memory::TryPush;
use crate::search::{Scope, WorkMeter};

/// The junctions that the routes up to some cost may repeat.
pub(crate) struct Repeats<C> {
    pub(crate) most_cost: C,
    pub(crate) junctions: Arc<FixedBitSet>,
}

/// For each number of waypoints passed: the distances from the sources, and those to the targets.
struct Layers<C: Cost> {
    ahead: Vec<PotentialTable<C>>,
    behind: Vec<PotentialTable<C>>,
}

impl<C: Cost> Repeats<C> {
    /// Covers the costs up to `most_cost`. If that is not given, it goes a little way past the
    /// cheapest walk by way of the waypoints.
    pub(crate) async fn find(
        scope: Scope<C>,
        via: Vec<Node>,
        most_cost: Option<C>,
        cap: C,
    ) -> Result<Self, Stop> {
        let (meter, metric, reach) =
            (&mut WorkMeter::default(), &*scope.metric, most_cost.unwrap_or(cap));
        let ahead = layers(&scope, &metric.forward, &scope.sources, &via, reach, meter).await?;
        let reversed: Vec<_> = via.iter().rev().copied().collect();
        let mut behind =
            layers(&scope, metric.backward(), &scope.targets, &reversed, reach, meter).await?;
        behind.reverse();
        let most_cost = most_cost.unwrap_or_else(|| {
            let total =
                |&(source, offset): &(Node, C)| behind[0].get(source).saturating_add(offset);
            let least = scope.sources.iter().map(total).fold(cap, C::min);
            cap.min(least + (least >> 3))
        });
        let layers = Layers { ahead, behind };
        // A key is `most_cost` less what is left for going along two-way streets and back.
        let mut sweep = PotentialSweep::new(metric, |arc| arc.weight)?;
        let mut junctions = FixedBitSet::with_capacity(metric.node_count());
        for &state in layers.ahead[0].reached() {
            meter.tick(1 + via.len()).await;
            let junction = metric.junction(state);
            if layers.legs(state, most_cost).next().is_some() && !junctions.put(junction.index()) {
                let slack = layers.slack(&scope, junction, most_cost, meter).await?;
                if let Some(slack) = slack {
                    sweep.set(start(metric, junction), most_cost - slack, true);
                }
            }
        }
        let expand = |sweep: &mut _, node, key| go_both_ways(&scope, sweep, node, key);
        let keys = sweep.grow(most_cost, expand, (|_: &_| most_cost, 1), meter).await?;
        junctions.clear();
        let within = keys.reached().iter().filter(|&&node| keys.get(node) <= most_cost);
        junctions.extend(within.map(|&node| metric.junction(node).index()));
        Ok(Self { most_cost, junctions: Arc::new(junctions) })
    }
}

fn start<C: Cost>(metric: &Metric<C>, junction: Node) -> Node {
    Node(metric.states(junction).start)
}

/// Distances from `ends` along `arcs`, and then by way of each further waypoint, up to `reach`.
async fn layers<C: Cost>(
    scope: &Scope<C>,
    arcs: &Adjacency<C>,
    ends: &[(Node, C)],
    via: &[Node],
    reach: C,
    meter: &mut WorkMeter,
) -> Result<Vec<PotentialTable<C>>, Stop> {
    let (mut tables, mut seeds) = (Vec::new(), ends.to_vec());
    for waypoint in via.iter().map(Some).chain([None]) {
        let mut sweep = PotentialSweep::new(&scope.metric, |arc| arc.weight)?;
        for &(node, distance) in seeds.iter().filter(|seed| seed.1 <= reach) {
            sweep.set(node, distance, true);
        }
        let expand = |sweep: &mut PotentialSweep<C>, node, distance| {
            for arc in scope.mask.leaving(arcs, node) {
                if let Some(further) = sweep.improvement(arc.node, distance, arc.weight) {
                    sweep.set(arc.node, further, scope.is_passable(arc.node));
                }
            }
            arcs.degree(node)
        };
        let table = sweep.grow(reach, expand, (|_: &_| reach, 1), meter).await?;
        let states = waypoint.into_iter().flat_map(|&node| scope.metric.states(node)).map(Node);
        seeds = states.map(|state| (state, table.get(state))).collect();
        tables.try_push(table)?;
    }
    Ok(tables)
}

impl<C: Cost> Layers<C> {
    /// The legs on which a walk of at most this cost can be at `state`, each with its two distances.
    fn legs(&self, state: Node, most_cost: C) -> impl Iterator<Item = (usize, C, C)> {
        let both = self.ahead.iter().zip(&self.behind).enumerate();
        both.map(move |(leg, (ahead, behind))| (leg, ahead.get(state), behind.get(state)))
            .filter(move |&(_, ahead, behind)| ahead.saturating_add(behind) <= most_cost)
    }

    /// The most that a loop can cost which avoids a turn at `junction` other than a U-turn.
    async fn slack(
        &self,
        scope: &Scope<C>,
        junction: Node,
        most_cost: C,
        meter: &mut WorkMeter,
    ) -> Result<Option<C>, Stop> {
        let metric = &*scope.metric;
        let (states, mut exits) = (metric.states(junction).map(Node), Vec::new());
        for state in states.clone() {
            meter.tick(4 * metric.forward.degree(state)).await;
            let mut turns = scope.mask.leaving(&metric.forward, state);
            turns.try_for_each(|turn| exits.try_push((turn.node, turn.weight)))?;
        }
        // This keeps each state that a turn leads to, with the weight of the lightest such turn.
        exits.sort_unstable();
        exits.dedup_by_key(|exit| exit.0);
        let mut most = None;
        for arrival in states.filter(|&state| scope.is_passable(state)) {
            let Some(before) = metric.backward().neighbours(arrival).next() else { continue };
            for &(exit, lightest) in &exits {
                let turn = metric.turn_weight(arrival, exit);
                if turn == lightest || metric.junction(exit) == metric.junction(before.node) {
                    continue;
                }
                for (leg, ahead, behind) in self.legs(arrival, most_cost) {
                    meter.tick(self.ahead.len()).await;
                    for (_, exit_ahead, exit_behind) in
                        self.legs(exit, most_cost).filter(|later| later.0 >= leg)
                    {
                        // These bound the cost from the arrival to the exit, by way of the loop.
                        let least = lightest
                            .max(exit_ahead.saturating_sub(ahead))
                            .max(behind.saturating_sub(exit_behind));
                        let longest = (most_cost - ahead).saturating_sub(exit_behind);
                        if least < turn && ahead + least + exit_behind <= most_cost {
                            most = most.max(Some(longest.min(turn) - lightest));
                        }
                    }
                }
            }
        }
        Ok(most)
    }
}

/// Reaches the starts of the junctions that have a way from `node`, itself a start, and one back.
fn go_both_ways<C: Cost>(
    scope: &Scope<C>,
    sweep: &mut PotentialSweep<C>,
    node: Node,
    key: C,
) -> usize {
    let (metric, mut work) = (&*scope.metric, 0);
    for out in scope.mask.leaving(&metric.forward, node) {
        let next = start(metric, metric.junction(out.node));
        work += 1 + metric.forward.degree(next);
        for back in scope.mask.leaving(&metric.forward, next) {
            if metric.junction(back.node) == metric.junction(node)
                && let Some(further) = sweep.improvement(next, key, out.weight + back.weight)
            {
                sweep.set(next, further, true);
            }
        }
    }
    work
}
