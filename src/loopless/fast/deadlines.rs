//! On a graph of turns: what a root rules out. `search::trail` explains chords and deadlines.
//!
//! Strands number the junctions, so the root's marks say at once whether a run meets it anywhere.
//! Only there are costs looked at.

use super::class::LoadedClass;
use super::root::Root;
use super::strands::Strands;
use crate::graph::{Cost, Metric, Node, Step};
use crate::interrupt::Stop;
use crate::results::path_set::Run;
use crate::search::{Visit, is_chord, long_chord, returns_to_start};

/// Each return to a junction takes a pass over a tail's runs. With more, a strict descent is quicker.
const MOST_RETURNS: usize = 32;

/// A root with its cost.
#[derive(Clone, Copy)]
pub(super) struct Deadlines<'a, C: Cost> {
    metric: &'a Metric<C>,
    strands: &'a Strands<C>,
    root: &'a Root,
    cost: C,
}

impl<C: Cost> LoadedClass<'_, C> {
    /// The root's deadlines, or `None` on a graph without turns.
    #[inline]
    pub(super) fn deadlines(&self) -> Option<Deadlines<'_, C>> {
        let (metric, cost) = (self.strands.turns.as_deref()?, self.class.root_cost);
        Some(Deadlines { metric, strands: self.strands, root: self.root, cost })
    }
}

impl<C: Cost> Deadlines<'_, C> {
    /// The root's visits to the junction of `state`, the latest first.
    fn visits(self, state: Node) -> impl Iterator<Item = Visit<C>> {
        let Self { strands, root, mut cost, .. } = self;
        let number = strands.number(state);
        let spur = (number == root.spur_number).then_some((root.spur, cost));
        let before = root.runs.iter().rev().filter_map(move |&run| {
            cost = cost - strands.weight(run);
            let numbers = strands.numbers(run);
            numbers.contains(&number).then(|| {
                let len = (number - numbers.start) as u32;
                let state = strands.tail((run.start + len) as usize);
                (state, cost + strands.weight(Run { len, ..run }))
            })
        });
        let most = match root.marks.contains(number) {
            true if root.has_repeats => usize::MAX,
            is_met => usize::from(is_met),
        };
        spur.into_iter().chain(before).take(most)
    }

    /// The latest of the root's states that keeps a route from taking `step` out of `tail`.
    pub(super) fn barrier(self, start: Node, tail: Node, step: Step, arrival: C) -> Option<Node> {
        if returns_to_start(self.metric, start, step.head()) {
            return Some(start);
        }
        self.chord_start(tail, step, arrival)
    }

    fn chord_start(self, tail: Node, step: Step, arrival: C) -> Option<Node> {
        let has_chord =
            |&visit: &Visit<C>| visit.0 != tail && is_chord(self.metric, visit, step, arrival);
        let long = || long_chord(self.metric, |state| self.visits(state), (tail, step, arrival));
        self.visits(tail).find(has_chord).or_else(long).map(|(state, _)| state)
    }

    /// Whether a route may not leave the spur by `step`.
    pub(super) fn bars_first(self, start: Node, step: Step) -> bool {
        // Unless the root has been at this junction before, the cost does not matter.
        let is_timed = self.root.has_repeats && step != Step::STOP;
        let spur = self.root.spur;
        let weight = if is_timed { self.metric.turn_weight(spur, step.head()) } else { C::ZERO };
        self.barrier(start, spur, step, self.cost + weight).is_some()
    }

    /// Whether no route with this root comes to `state` again, however cheap.
    pub(super) fn exclude(self, start: Node, state: Node) -> bool {
        let (departure, weight) = self.metric.departure(state);
        let (step, earliest) = (Step::to(state), self.cost.saturating_add(weight));
        let is_too_late = |visit: Visit<C>| {
            visit.0 != self.root.spur && is_chord(self.metric, visit, step, earliest)
        };
        returns_to_start(self.metric, start, state) || self.visits(departure).any(is_too_late)
    }

    /// This is false only if no long chord from the root is under way in `state`.
    pub(super) fn may_be_in_chord(self, state: Node) -> bool {
        let history = self.metric.junctions().and_then(|junctions| junctions.history(state));
        history.is_some_and(|all| all.skip(1).any(|at| self.root.contains(self.strands, at)))
    }

    /// Whether a route that comes to `run` at `cost` breaks a deadline in it, or may start a long chord.
    pub(super) fn bar(self, run: Run, cost: C) -> bool {
        let (strands, numbers) = (self.strands, self.strands.numbers(run));
        self.root.marks.among(numbers.clone()).any(|number| {
            let part = Run { len: (number - numbers.start) as u32 + 1, ..run };
            let (tail, step) = (strands.tail(part.last()), strands.step(part.last()));
            let arrival = cost + strands.weight(part);
            self.visits(tail).any(|visit| is_chord(self.metric, visit, step, arrival))
                || self.may_be_in_chord(step.head())
        })
    }
}

/// This is false only if a tail has no chord of its own. `scratch` is empty before and after.
pub(super) fn may_have_chord<C: Cost>(
    strands: &Strands<C>,
    tail: &[Run],
    scratch: &mut Root,
) -> Result<bool, Stop> {
    let Some(metric) = strands.turns.as_deref() else { return Ok(false) };
    let (mut cost, mut returns, mut is_found) = (C::ZERO, 0, false);
    for &run in tail {
        returns += scratch.marks.among(strands.numbers(run)).take(MOST_RETURNS + 1).count();
        is_found = returns > MOST_RETURNS
            || Deadlines { metric, strands, root: scratch, cost }.bar(run, cost);
        if is_found {
            break;
        }
        scratch.push(strands, run, 0)?;
        cost += strands.weight(run);
    }
    scratch.clear(strands);
    Ok(is_found)
}
