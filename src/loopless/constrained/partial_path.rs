//! The beginning of a path, and the set of paths that a search looks through.

use std::ops::Range;
use std::sync::Arc;

use super::rules::{Bar, LabelState, Rules};
use crate::graph::{Cost, Metric, Node, NodeMap, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::search::{Move, Trail};

/// A loopless path within the limits, which grows and shrinks at its last node, the *tip*.
pub(super) struct PartialPath<C: Cost> {
    /// There is a state for the start, and one for each step. Costs are true from the end of the
    /// root on.
    states: Vec<LabelState<C>>,
    steps: Vec<Step>,
    /// What is left of the budgets: a row for each state.
    rows: Vec<u64>,
    width: usize,
    /// For each state, the nodes that it rules out.
    held: Vec<Range<u32>>,
    /// One more than each such node's index. It counts only where `held` agrees, so none is ever unset.
    places: NodeMap<u32>,
    /// The same steps, on a graph of turns.
    pub(super) trail: Option<Trail<C>>,
}

impl<C: Cost> PartialPath<C> {
    pub(super) fn new(metric: &Arc<Metric<C>>) -> Result<Self, Stop> {
        let (states, steps, rows, held) = Default::default();
        Ok(Self {
            states,
            steps,
            rows,
            width: 0,
            held,
            places: metric.indices()?,
            trail: Trail::on(metric),
        })
    }

    /// Becomes this root, and returns whether it is within the limits. Only what differs is redone.
    pub(super) fn load(
        &mut self,
        rules: &Rules<C>,
        start: Node,
        steps: &[Step],
        cost: C,
    ) -> Result<bool, Stop> {
        if self.states.first().is_none_or(|first| first.node != start) {
            let Some(leg) = rules.leg_at(start, 0) else { return Ok(false) };
            self.states = vec![LabelState { node: start, leg, cost, paid: rules.duals.at(start) }];
            self.steps.clear();
            self.rows.clone_from(&rules.resources.limits);
            self.width = self.rows.len();
            self.held.clear();
            self.hold(rules.same_as(start))?;
            self.trail.iter_mut().try_for_each(|trail| trail.restart(start))?;
        }
        let kept = self.steps.iter().zip(steps).take_while(|(old, new)| old == new).count();
        self.truncate(kept);
        for &step in &steps[kept..] {
            if !self.push(rules, Move { step, weight: C::ZERO, is_last: false })? {
                return Ok(false);
            }
        }
        self.states[steps.len()].cost = cost;
        Ok(true)
    }

    /// Makes a move, unless that repeats a node or breaks a limit.
    pub(super) fn push(&mut self, rules: &Rules<C>, next: Move<C>) -> Result<bool, Stop> {
        let end = self.rows.len();
        self.rows.try_reserve(self.width)?;
        self.rows.extend_from_within(end - self.width..);
        let state = rules.advance(self.tip(), &mut self.rows[end..], next);
        let Some(state) = state.filter(|_| !self.holds(next.step.head())) else {
            self.rows.truncate(end);
            return Ok(false);
        };
        self.states.try_push(state)?;
        self.steps.try_push(next.step)?;
        self.trail.iter_mut().try_for_each(|trail| trail.push(next.step))?;
        self.hold(if next.step == Step::STOP { 0..0 } else { rules.same_as(state.node) })?;
        Ok(true)
    }

    fn hold(&mut self, nodes: Range<u32>) -> Result<(), Stop> {
        self.held.try_push(nodes.clone())?;
        nodes.for_each(|node| self.places.set(Node(node), self.held.len() as u32));
        Ok(())
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.held.truncate(len + 1);
        self.states.truncate(len + 1);
        self.steps.truncate(len);
        self.trail.iter_mut().for_each(|trail| trail.truncate(len));
        self.rows.truncate((len + 1) * self.width);
    }

    /// Catches up with a change of the dual prices.
    pub(super) fn pay_again(&mut self, rules: &Rules<C>) {
        let mut paid = C::ZERO;
        for state in &mut self.states {
            paid += rules.duals.at(state.node);
            state.paid = paid;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn visits(&self) -> impl Iterator<Item = &LabelState<C>> {
        self.states.iter()
    }

    pub(super) fn start(&self) -> Node {
        self.states[0].node
    }

    pub(super) fn tip(&self) -> LabelState<C> {
        self.states[self.len()]
    }

    /// What is left of the budgets at the tip.
    pub(super) fn left(&self) -> &[u64] {
        &self.rows[self.rows.len() - self.width..]
    }

    #[inline]
    pub(super) fn holds(&self, node: Node) -> bool {
        let index = || (self.places.get(node) as usize).wrapping_sub(1);
        node != Node::NONE && self.held.get(index()).is_some_and(|held| held.contains(&node.0))
    }

    /// Whether the path comes to a node in a way that `bar` forbids.
    pub(super) fn breaks(&self, bar: &Bar) -> bool {
        bar.nodes.clone().map(Node).filter(|&node| self.holds(node)).any(|node| {
            let index = self.places.get(node) as usize - 1;
            let before = index.checked_sub(1).map_or(Node::NONE, |index| self.states[index].node);
            bar.holds(before, self.states[index].node, self.states[index].leg)
        })
    }

    /// Whether this move would make a route that goes on from the path break one of its deadlines.
    #[inline]
    pub(super) fn is_late(&self, rules: &Rules<C>, from: LabelState<C>, next: Move<C>) -> bool {
        self.trail.as_ref().is_some_and(|trail| {
            // The trail's costs leave out the offsets of the endpoints.
            let arrival = trail.tip().1 + (from.cost - self.tip().cost) + rules.arc_weight(next);
            trail.bars(from.node, next.step, arrival)
        })
    }

    /// Whether `node` has only a few arcs, and every move by them leads back onto the prefix.
    ///
    /// This is asked for each arc into it, which would be quadratic in a bundle of parallel edges.
    pub(super) fn is_dead_end(&self, rules: &Rules<C>, node: Node) -> bool {
        const FEW_ARCS: usize = 16;
        rules.scope.metric.forward.degree(node) <= FEW_ARCS
            && rules.scope.moves(node).all(|next| self.holds(next.step.head()))
    }

    /// The moves from the tip that repeat no node, in the contract's order.
    pub(super) fn moves(&self, rules: &Rules<C>) -> impl Iterator<Item = Move<C>> {
        rules.scope.moves(self.tip().node).filter(|&next| self.allows(rules, next))
    }

    /// Whether a move from the tip repeats no node, and is in time.
    #[inline]
    pub(super) fn allows(&self, rules: &Rules<C>, next: Move<C>) -> bool {
        !self.holds(next.step.head()) && !self.is_late(rules, self.tip(), next)
    }
}

/// The paths that go on from a prefix by one of some moves.
#[derive(Clone, Copy)]
pub(super) struct Subproblem<'a, C: Cost> {
    pub(super) rules: &'a Rules<C>,
    pub(super) prefix: &'a PartialPath<C>,
    /// The moves that may come first, in the contract's order.
    pub(super) openings: &'a [Move<C>],
}

impl<C: Cost> Subproblem<'_, C> {
    #[inline]
    pub(super) fn is_free(&self, node: Node) -> bool {
        self.rules.is_free(node) && !self.prefix.holds(node)
    }

    pub(super) fn opens_with(&self, step: Step) -> bool {
        self.openings.binary_search_by_key(&step, |first| first.step).is_ok()
    }

    /// The moves with which `leg` can begin. After a waypoint, they are free of the turn there.
    pub(super) fn first_moves(&self, leg: u32) -> Vec<Move<C>> {
        if leg == self.prefix.tip().leg {
            return self.openings.to_vec();
        }
        let Rules { scope, limits, .. } = self.rules;
        let moves = scope.moves(Node(scope.metric.states(limits.via[leg as usize - 1]).start));
        moves.filter(|next| !self.prefix.holds(next.step.head())).collect()
    }
}
