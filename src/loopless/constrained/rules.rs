//! What a query's limits ask of a path, one move at a time.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::resource::Resources;
use crate::graph::{Cost, Junctions, Metric, Neighbour, Node, Step};
use crate::loopless::Options;
use crate::results::path_set::PathSet;
use crate::search::{Move, Scope};

/// The options that no mask can express. The queries of a batch share them.
pub(crate) struct Limits {
    /// The waypoints. They are the graph's own nodes, on a graph of turns too.
    pub(super) via: Vec<Node>,
    /// Each waypoint's index in `via`. On a graph of turns, it is listed for each of its states.
    ranks: FxHashMap<Node, u32>,
    max_hops: Option<usize>,
    has_budgets: bool,
    parallel_edges: bool,
    /// The hops and then the budgets, or `None` if no path can meet them.
    pub(super) resources: Option<Arc<Resources>>,
}

impl Limits {
    /// Returns `None` if the options have none that could rule a path out.
    pub(crate) fn new<C: Cost>(options: &Options, metric: &Metric<C>) -> Option<Arc<Self>> {
        let node_count = metric.node_count();
        let ranked = |(&waypoint, rank)| metric.states(waypoint).map(move |at| (Node(at), rank));
        let max_hops = options.max_hops.filter(|&hops| hops < node_count.saturating_sub(1));
        let budgets = options.budgets.iter().filter(|budget| budget.limit.to_f64() < f64::INFINITY);
        let has_budgets = budgets.clone().next().is_some();
        (max_hops.is_some() || has_budgets || !options.via.is_empty()).then(|| {
            Arc::new(Self {
                via: options.via.clone(),
                ranks: options.via.iter().zip(0..).flat_map(ranked).collect(),
                max_hops,
                has_budgets,
                parallel_edges: options.parallel_edges,
                resources: Resources::new(max_hops, budgets, node_count).map(Arc::new),
            })
        })
    }

    /// Whether a whole path is within the limits, and the work that it took to tell.
    ///
    /// `left` is scratch space.
    pub(crate) fn check(&self, paths: &PathSet, path: usize, left: &mut Vec<u64>) -> (bool, usize) {
        let (hops, mut nodes) = (paths.hops(path), paths.nodes(path));
        let Some(resources) = &self.resources else { return (false, 0) };
        if self.max_hops.is_some_and(|most| hops > most) {
            return (false, 0);
        }
        if !self.has_budgets && self.via.is_empty() {
            return (true, 0);
        }
        left.clone_from(&resources.limits);
        let mut passes = |rank| nodes.any(|node| self.ranks.get(&node) == Some(&rank));
        let is_within = (0..self.via.len() as u32).all(&mut passes)
            && paths.steps(path).all(|step| resources.spend(left, step.edge()));
        (is_within, hops)
    }
}

/// How far a path has come. What it has left of the budgets is a row of words, kept beside this.
#[derive(Clone, Copy)]
pub(super) struct LabelState<C> {
    pub(super) node: Node,
    /// The number of waypoints passed, which is also the index of the leg that it is on.
    pub(super) leg: u32,
    pub(super) cost: C,
    /// The sum of the dual prices of the path's nodes.
    pub(super) paid: C,
}

/// Lagrange multipliers on the nodes that two legs would like to share, from the dual of their flow.
///
/// A loopless path pays each at most once. So whatever they are, its cost is at least its cost with
/// these prices, less their total.
pub(super) struct DualPrices<C> {
    pub(super) by_node: FxHashMap<Node, C>,
    pub(super) total: C,
}

impl<C: Cost> DualPrices<C> {
    pub(super) fn none() -> Self {
        Self { by_node: FxHashMap::default(), total: C::ZERO }
    }

    #[inline]
    pub(super) fn at(&self, node: Node) -> C {
        self.by_node.get(&node).copied().unwrap_or(C::ZERO)
    }
}

/// Some nodes or states that some legs must avoid.
#[derive(Clone)]
pub(super) struct Bar {
    pub(super) nodes: Range<u32>,
    pub(super) legs: Range<u32>,
    /// If this is given, they must only avoid coming from this node.
    pub(super) from: Option<Node>,
}

#[derive(Clone, Default)]
pub(super) struct Bars(Vec<Bar>);

impl Bars {
    pub(super) fn with(&self, bar: &Bar) -> Self {
        Self(self.0.iter().chain([bar]).cloned().collect())
    }

    /// Whether `leg` must not come to `node` from `before`, which is `Node::NONE` if it is not known.
    #[inline]
    pub(super) fn hold(&self, before: Node, node: Node, leg: u32) -> bool {
        self.0.iter().any(|bar| bar.holds(before, node, leg))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn latest(&self) -> Option<&Bar> {
        self.0.last()
    }

    /// Each node that is barred in some way, with each leg that it is barred to.
    pub(super) fn visits(&self) -> impl Iterator<Item = (Node, u32)> {
        self.0.iter().flat_map(|Bar { nodes, legs, .. }| {
            nodes.clone().flat_map(|node| legs.clone().map(move |leg| (Node(node), leg)))
        })
    }
}

impl Bar {
    #[inline]
    pub(super) fn holds(&self, before: Node, node: Node, leg: u32) -> bool {
        self.nodes.contains(&node.0)
            && self.legs.contains(&leg)
            && self.from.is_none_or(|from| from == before)
    }
}

pub(super) struct Rules<C> {
    pub(super) scope: Scope<C>,
    pub(super) limits: Arc<Limits>,
    pub(super) resources: Arc<Resources>,
    pub(super) duals: DualPrices<C>,
    /// On a graph of turns, the junctions that a route may visit twice, or `None` if it may repeat
    /// all.
    repeated: Option<Arc<FixedBitSet>>,
    /// Whether a waypoint is among those junctions. A route may then pass one out of turn.
    pub(super) repeats_waypoints: bool,
}

impl<C: Cost> Rules<C> {
    /// Returns `None` if no path can meet the budgets.
    pub(super) fn new(
        scope: Scope<C>,
        limits: Arc<Limits>,
        repeated: Option<Arc<FixedBitSet>>,
    ) -> Option<Self> {
        let (resources, duals) = (limits.resources.clone()?, DualPrices::none());
        let mut rules =
            Self { scope, limits, resources, duals, repeated, repeats_waypoints: false };
        rules.repeats_waypoints = rules.limits.ranks.keys().any(|&node| rules.may_repeat(node));
        Some(rules)
    }

    /// Whether `node` is a state at a junction that a route may visit twice.
    #[inline]
    pub(super) fn may_repeat(&self, node: Node) -> bool {
        let is_listed = |junctions: &Arc<Junctions>| {
            self.repeated.as_ref().is_none_or(|all| all.contains(junctions.of(node).index()))
        };
        self.scope.metric.junctions().is_some_and(is_listed)
    }

    /// The nodes of which a path that has `node` has no other: all the states of its junction, unless
    /// that may be repeated.
    #[inline]
    pub(super) fn same_as(&self, node: Node) -> Range<u32> {
        let metric = &self.scope.metric;
        if self.may_repeat(node) {
            node.0..node.0 + 1
        } else {
            metric.states(metric.junction(node))
        }
    }

    /// A move's weight without its target's offset.
    #[inline]
    pub(super) fn arc_weight(&self, by: Move<C>) -> C {
        match by.step {
            Step::STOP => C::ZERO,
            _ if by.is_last => {
                by.weight - self.scope.target_offset(by.step.head()).unwrap_or(C::ZERO)
            }
            _ => by.weight,
        }
    }

    pub(super) fn via(&self) -> &[Node] {
        &self.limits.via
    }

    pub(super) fn last_leg(&self) -> u32 {
        self.via().len() as u32
    }

    /// The leg that a path is on once it is at `node`. `None` at a waypoint out of turn, unless the
    /// path may come there twice.
    #[inline]
    pub(super) fn leg_at(&self, node: Node, leg: u32) -> Option<u32> {
        match self.limits.ranks.get(&node) {
            None => Some(leg),
            Some(&rank) if rank == leg => Some(leg + 1),
            Some(_) => self.repeats_waypoints.then_some(leg),
        }
    }

    /// The legs by which a path can have come to `node`, if it is on `leg` once it is there.
    #[inline]
    pub(super) fn legs_before(&self, node: Node, leg: u32) -> impl Iterator<Item = u32> {
        (leg.saturating_sub(1)..=leg).filter(move |&from| self.leg_at(node, from) == Some(leg))
    }

    /// What is left of `max_hops`, if there is such a limit.
    #[inline]
    pub(super) fn hops_left(&self, left: &[u64]) -> Option<u32> {
        self.limits.max_hops.map(|_| left[0] as u32)
    }

    /// Whether `leg` may pass through `node`.
    #[inline]
    pub(super) fn lets_through(&self, node: Node, leg: u32) -> bool {
        self.scope.is_passable(node) && self.leg_at(node, leg) == Some(leg)
    }

    /// Whether every leg may pass through `node`.
    #[inline]
    pub(super) fn is_free(&self, node: Node) -> bool {
        self.scope.is_passable(node) && !self.limits.ranks.contains_key(&node)
    }

    /// Where a move leads, unless it breaks a limit. It takes the move's use from what is `left`.
    #[inline]
    pub(super) fn advance(
        &self,
        from: LabelState<C>,
        left: &mut [u64],
        by: Move<C>,
    ) -> Option<LabelState<C>> {
        let mut to = LabelState { cost: from.cost.saturating_add(by.weight), ..from };
        if by.step != Step::STOP {
            to.node = by.step.head();
            to.leg = self.leg_at(to.node, from.leg)?;
            to.paid = from.paid.saturating_add(self.duals.at(to.node));
            self.resources.spend(left, by.step.edge()).then_some(())?;
        }
        (!by.is_last || to.leg == self.last_leg()).then_some(to)
    }

    /// Whether a path that is on `leg` finishes it with this move.
    pub(super) fn ends_leg(&self, leg: u32, by: Move<C>) -> bool {
        let after = self.leg_at(by.step.head(), leg);
        if by.is_last { after == Some(self.last_leg()) } else { after == Some(leg + 1) }
    }

    /// The nodes at which `leg` can end, each with the cost of ending the whole path there, if it can.
    pub(super) fn ends(&self, leg: u32) -> Vec<(Node, Option<C>)> {
        let Some(&waypoint) = self.via().get(leg as usize) else {
            return self.scope.targets.iter().map(|&(node, offset)| (node, Some(offset))).collect();
        };
        let end = |node| {
            if self.scope.is_passable(node) {
                return Some((node, None));
            }
            let offset = self.scope.target_offset(node).filter(|_| leg + 1 == self.last_leg());
            offset.map(|offset| (node, Some(offset)))
        };
        self.scope.metric.states(waypoint).map(Node).filter_map(end).collect()
    }

    /// Whether a path may come to `head` by this one of its backward arcs.
    #[inline]
    pub(super) fn may_enter(&self, head: Node, by: Neighbour<C>) -> bool {
        !self.scope.mask.avoids(by.edge)
            && self.resources.allow(by.edge)
            && (self.limits.parallel_edges || self.is_first_of_its_twins(head, by))
    }

    /// Whether an arc is the one that `parallel_edges` keeps. This looks outwards from the arc, so
    /// that asking it of every twin is not quadratic.
    fn is_first_of_its_twins(&self, head: Node, arc: Neighbour<C>) -> bool {
        let Scope { metric, mask, .. } = &self.scope;
        let forward = &metric.forward;
        let Range { start, end } = forward.between(arc.node, head);
        let own = forward.position(arc.node, head, arc.edge);
        let is_better = |twin: usize| {
            (start..end).contains(&twin)
                && (forward.links[twin].weight, forward.edge(twin)) < (arc.weight, arc.edge)
                && !mask.avoids(forward.edge(twin))
        };
        !(1..end - start).any(|gap| is_better(own + gap) || is_better(own.wrapping_sub(gap)))
    }
}
