//! Distances to the targets by way of the remaining waypoints, as if legs could share nodes.

use super::potential::{PotentialSweep, PotentialTable};
use crate::graph::{Cost, Edge, Link, Neighbour, Node, NodeMap, Step};
use crate::interrupt::Stop;
use crate::loopless::constrained::partial_path::Subproblem;
use crate::loopless::constrained::rules::{Bars, LabelState, Rules};
use crate::memory::TryPush;
use crate::search::WorkMeter;

/// The paths for which distances are measured: all of a query's, or those of one class.
#[derive(Clone, Copy)]
pub(crate) struct SearchSpace<'a, C: Cost> {
    pub(crate) rules: &'a Rules<C>,
    /// The class's subproblem, which is absent if the paths begin at any source.
    pub(crate) subproblem: Option<Subproblem<'a, C>>,
    /// The nodes of the subproblem's root that are left out of the graph, or `None` if all are.
    left_out: Option<&'a [Node]>,
    bars: Option<&'a Bars>,
    /// The work that the query has done under weaker bounds, which pays for wider ones.
    pub(super) spent: usize,
}

impl<'a, C: Cost> SearchSpace<'a, C> {
    pub(crate) fn sources(rules: &'a Rules<C>) -> Self {
        Self { rules, subproblem: None, left_out: None, bars: None, spent: 0 }
    }

    pub(crate) fn class(subproblem: Subproblem<'a, C>, left_out: Option<&'a [Node]>) -> Self {
        Self {
            rules: subproblem.rules,
            subproblem: Some(subproblem),
            left_out,
            bars: None,
            spent: 0,
        }
    }

    pub(crate) fn within(self, bars: &'a Bars) -> Self {
        Self { bars: Some(bars), ..self }
    }

    pub(super) fn left(&self) -> &[u64] {
        self.subproblem.map_or(&self.rules.resources.limits, |subproblem| subproblem.prefix.left())
    }

    /// The most that any path has left which is to be bounded by these distances.
    pub(super) fn most_left(&self) -> &[u64] {
        if self.left_out.is_some() { &self.rules.resources.limits } else { self.left() }
    }

    fn starts(&self) -> Vec<LabelState<C>> {
        let start = |&(node, cost): &(Node, C)| {
            Some(LabelState { node, leg: self.rules.leg_at(node, 0)?, cost, paid: C::ZERO })
        };
        match self.subproblem {
            Some(subproblem) => vec![subproblem.prefix.tip()],
            None => self.rules.scope.sources.iter().filter_map(start).collect(),
        }
    }

    /// Whether the root and the bars, if there are any, let `leg` take `step` from `node`.
    #[inline]
    fn permits(&self, node: Node, leg: u32, step: Step) -> bool {
        let opens = |subproblem: Subproblem<C>| {
            node == subproblem.prefix.tip().node && subproblem.opens_with(step)
        };
        (self.keeps(node) || self.subproblem.is_some_and(opens))
            && !self.bars.is_some_and(|bars| bars.hold(Node::NONE, node, leg))
    }

    #[inline]
    pub(super) fn keeps(&self, node: Node) -> bool {
        self.subproblem.is_none_or(|subproblem| !subproblem.prefix.holds(node))
            || self.left_out.is_some_and(|nodes| !nodes.contains(&node))
    }
}

/// How a search weighs the parts of a path.
pub(super) trait Weigher<C, T>: Sync {
    /// An end's offset, or the cost of a root.
    fn cost(&self, cost: C) -> T;

    /// The weight of an arc. It is no less than `cost(weight)`, which is quicker to tell.
    fn arc(&self, weight: C, edge: Edge, head: Node) -> T;
}

/// The totals of a lightest walk.
#[derive(Clone)]
pub(super) struct WalkTotals<C> {
    pub(super) cost: C,
    /// The use of each budget, as `Resource::rough_use` counts it.
    pub(super) uses: Vec<u64>,
    /// The walk's nodes, each with the leg that the walk is on once it is there.
    pub(super) visits: Vec<(Node, u32)>,
}

/// A potential for each leg.
pub(super) struct Legs<T: Cost>(Vec<PotentialTable<T>>);

impl<T: Cost> Legs<T> {
    #[inline]
    pub(super) fn get<C>(&self, state: &LabelState<C>) -> T {
        self.at(state.node, state.leg)
    }

    #[inline]
    pub(super) fn at(&self, node: Node, leg: u32) -> T {
        self.0[leg as usize].get(node)
    }

    /// Measures each leg's potential, and returns the lightest walk in the search space too, if
    /// there is any.
    pub(super) async fn measure<C: Cost>(
        space: SearchSpace<'_, C>,
        weigher: &impl Weigher<C, T>,
        meter: &mut WorkMeter,
    ) -> Result<(Self, Option<WalkTotals<C>>), Stop> {
        let (rules, all_starts) = (space.rules, space.starts());
        let first_leg = all_starts.iter().map(|start| start.leg).min().unwrap_or(u32::MAX);
        let mut search = LegSearch { space, weigher, ways: rules.scope.metric.node_map()? };
        let (mut tables, mut onward, mut best) =
            (Vec::new(), Vec::new(), None::<(T, WalkTotals<C>)>);
        for leg in (0..=rules.last_leg()).rev() {
            if leg < first_leg {
                tables.try_push(PotentialTable::flat())?;
                continue;
            }
            let starts = || all_starts.iter().filter(|start| start.leg == leg);
            let waypoint = (leg > first_leg).then(|| rules.via()[leg as usize - 1]);
            let states = waypoint.into_iter().flat_map(|node| rules.scope.metric.states(node));
            let is_usable = |&state: &Node| rules.scope.is_passable(state) && space.keeps(state);
            let waypoint: Vec<_> = states.map(Node).filter(is_usable).collect();
            let nodes: Vec<_> = starts().map(|start| start.node).collect();
            let table = search.measure(leg, &onward, (&nodes, &waypoint), meter).await?;
            let total = |start: &&LabelState<C>| match table.exact(start.node) {
                Some(distance) => distance.saturating_add(weigher.cost(start.cost)),
                None => T::INFINITE,
            };
            if let Some(start) = starts().min_by_key(total)
                && total(&start) < best.as_ref().map_or(T::INFINITE, |best| best.0)
            {
                let mut totals = search.walk(start.node, leg, &onward);
                totals.cost = totals.cost.saturating_add(start.cost);
                best = Some((total(&start), totals));
            }
            let go_on = |node| Some((node, table.exact(node)?, search.walk(node, leg, &onward)));
            onward = waypoint.into_iter().filter_map(go_on).collect();
            tables.try_push(table)?;
            meter.tick(256 + all_starts.len()).await;
        }
        tables.reverse();
        Ok((Self(tables), best.map(|(_, totals)| totals)))
    }
}

/// The waypoint that a leg leads to, or each of its states, with the weight and the totals of the
/// lightest walk from there.
type Onward<C, T> = [(Node, T, WalkTotals<C>)];

struct LegSearch<'a, C: Cost, W> {
    space: SearchSpace<'a, C>,
    weigher: &'a W,
    /// For each node that the present leg has reached: one more than the next node, and in the
    /// low half its backward arc.
    ways: NodeMap<u64>,
}

/// This takes the place of a way on, where a leg ends.
const ENDS_HERE: u64 = 1;

impl<C: Cost, W> LegSearch<'_, C, W> {
    async fn measure<T: Cost>(
        &mut self,
        leg: u32,
        onward: &Onward<C, T>,
        (starts, waypoint): (&[Node], &[Node]),
        meter: &mut WorkMeter,
    ) -> Result<PotentialTable<T>, Stop>
    where
        W: Weigher<C, T>,
    {
        let Self { space, weigher, .. } = *self;
        let rules = space.rules;
        let mut sweep = PotentialSweep::new(&rules.scope.metric, |arc| {
            weigher.arc(arc.weight, arc.edge, arc.node)
        })?;
        sweep.least_work += space.spent / 4;
        let mut base = T::INFINITE;
        for (end, offset) in rules.ends(leg) {
            let later = onward.iter().find(|later| later.0 == end).map(|later| later.1);
            let Some(rest) = offset.map(|offset| weigher.cost(offset)).or(later) else { continue };
            base = base.min(rest);
            let is_free = rules.lets_through(end, leg) && space.keeps(end);
            if leg == rules.last_leg()
                && space.permits(end, leg, Step::STOP)
                && let Some(rest) = sweep.improvement(end, rest, T::ZERO)
            {
                sweep.set(end, rest, is_free);
                self.ways.set(end, ENDS_HERE);
            }
            // No path passes through the other ends, so no later distance of theirs counts.
            if !is_free && space.keeps(end) && rules.leg_at(end, leg).is_some() {
                let work = self.expand(&mut sweep, leg, end, rest);
                meter.tick(work).await;
            }
            meter.tick(1).await;
        }
        let nearest = |sweep: &PotentialSweep<T>| {
            let least = starts.iter().map(|&start| sweep.distance(start)).min();
            least.max(waypoint.iter().map(|&node| sweep.distance(node)).max()).unwrap_or(T::ZERO)
        };
        let expand = |sweep: &mut _, node, distance| self.expand(sweep, leg, node, distance);
        sweep.grow(base, expand, (nearest, 1 + starts.len()), meter).await
    }

    #[inline]
    fn expand<T: Cost>(
        &mut self,
        sweep: &mut PotentialSweep<T>,
        leg: u32,
        head: Node,
        distance: T,
    ) -> usize
    where
        W: Weigher<C, T>,
    {
        let rules = self.space.rules;
        let backward = rules.scope.metric.backward();
        backward.prefetch_arcs(head);
        let arcs = backward.arcs(head);
        for (index, &Link { weight, node }) in arcs.clone().zip(&backward.links[arcs]) {
            // Most arcs fail before their edge's id is read.
            if weight != C::INFINITE
                && distance.saturating_add(self.weigher.cost(weight)) < sweep.distance(node)
                && let arc = backward.taken(index)
                && let weight = self.weigher.arc(arc.weight, arc.edge, head)
                && let Some(further) = sweep.improvement(arc.node, distance, weight)
                && rules.may_enter(head, arc)
                && self.space.permits(arc.node, leg, Step::new(head, arc.edge))
            {
                let is_free = rules.lets_through(arc.node, leg) && self.space.keeps(arc.node);
                sweep.set(arc.node, further, is_free);
                self.ways.set(arc.node, (u64::from(head.0) + 1) << 32 | index as u64);
            }
        }
        backward.degree(head)
    }

    /// Follows the present leg from a node that it has reached, and adds the later legs.
    fn walk<T>(&self, mut node: Node, leg: u32, onward: &Onward<C, T>) -> WalkTotals<C> {
        let (rules, visits) = (self.space.rules, vec![(node, leg)]);
        let uses = vec![0; rules.resources.each.len()];
        let mut totals = WalkTotals { cost: C::ZERO, uses, visits };
        while let way = self.ways.get(node)
            && way != ENDS_HERE
        {
            let (next, arc) = ((way >> 32) as u32 - 1, way as u32);
            let Neighbour { edge, weight, .. } = rules.scope.metric.backward().taken(arc as usize);
            totals
                .add(weight, rules.resources.each.iter().map(|resource| resource.rough_use(edge)));
            node = Node(next);
            if !rules.lets_through(node, leg) {
                break;
            }
            totals.visits.push((node, leg));
        }
        match onward.iter().find(|later| later.0 == node) {
            Some((.., rest)) => {
                totals.add(rest.cost, rest.uses.iter().copied());
                totals.visits.extend(&rest.visits);
            }
            None => totals.add(rules.scope.target_offset(node).unwrap_or(C::ZERO), []),
        }
        totals
    }
}

impl<C: Cost> WalkTotals<C> {
    fn add(&mut self, cost: C, uses: impl IntoIterator<Item = u64>) {
        self.cost = self.cost.saturating_add(cost);
        for (total, used) in self.uses.iter_mut().zip(uses) {
            *total = total.saturating_add(used);
        }
    }
}
