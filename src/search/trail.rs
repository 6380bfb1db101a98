//! On a graph of turns: the loops that a route may not have.
//!
//! A loop that can be cut out is a *chord*: a turn from one of a route's states straight to a later
//! one, which arrives no later than the route does. So each state sets a *deadline* for the states that
//! it has a turn to, and the rest of the route may come to those only strictly before it. To come
//! early is never worse, so Dijkstra's search, A* and label setting all stay exact under deadlines.
//!
//! A cheapest tail has no chord that saves anything, but it may have one that saves nothing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Cost, Metric, Node, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// A state of a route, and the route's cost up to it.
pub(crate) type Visit<C> = (Node, C);

/// Whether a route that takes `step` at some junction, and then has cost `arrival`, has a chord from
/// an `earlier` visit there. Any state can stop at its junction, at no cost.
#[inline]
pub(crate) fn is_chord<C: Cost>(
    metric: &Metric<C>,
    (state, cost): Visit<C>,
    step: Step,
    arrival: C,
) -> bool {
    step == Step::STOP || metric.turn_weight(state, step.head()).saturating_add(cost) <= arrival
}

/// Whether to come to `state` closes a loop that can be cut out, whatever follows.
///
/// A route from a junction's start could have taken any way on from there at once. A trip's leg
/// starts with a heading instead, and may have to come back in another.
#[inline]
pub(crate) fn returns_to_start<C: Cost>(metric: &Metric<C>, start: Node, state: Node) -> bool {
    let junction = metric.junction(start);
    metric.junction(state) == junction
        && (state == start || metric.states(junction).start == start.0)
}

/// The beginning of a route on a graph of turns, which grows and shrinks at its end.
pub(crate) struct Trail<C> {
    metric: Arc<Metric<C>>,
    /// Each with the index of the visit to the same junction before it.
    visits: Vec<(Visit<C>, Option<usize>)>,
    /// By junction: the index of its last visit.
    latest: FxHashMap<Node, usize>,
}

impl<C: Cost> Trail<C> {
    /// `None` on a graph without turns.
    pub(crate) fn on(metric: &Arc<Metric<C>>) -> Option<Self> {
        let (visits, latest) = Default::default();
        metric.has_turns().then(|| Self { metric: Arc::clone(metric), visits, latest })
    }

    pub(crate) fn restart(&mut self, start: Node) -> Result<(), Stop> {
        self.visits.clear();
        self.latest.clear();
        self.add((start, C::ZERO))
    }

    pub(crate) fn tip(&self) -> Visit<C> {
        self.visits[self.visits.len() - 1].0
    }

    /// Takes a step that the graph has, chord or not.
    pub(crate) fn push(&mut self, step: Step) -> Result<(), Stop> {
        self.add(self.after(step))
    }

    fn after(&self, step: Step) -> Visit<C> {
        let (tip, cost) = self.tip();
        match step {
            Step::STOP => (Node::NONE, cost),
            _ => (step.head(), cost + self.metric.turn_weight(tip, step.head())),
        }
    }

    fn add(&mut self, visit: Visit<C>) -> Result<(), Stop> {
        self.latest.try_reserve(1)?;
        let before = self.latest.insert(self.metric.junction(visit.0), self.visits.len());
        self.visits.try_push((visit, before))
    }

    /// Keeps so many steps.
    pub(crate) fn truncate(&mut self, steps: usize) {
        while self.visits.len() > steps + 1
            && let Some(((state, _), before)) = self.visits.pop()
        {
            let junction = self.metric.junction(state);
            match before {
                Some(index) => self.latest.insert(junction, index),
                None => self.latest.remove(&junction),
            };
        }
    }

    /// Whether a route that goes on from the trail may not take `step` from `tail`, at this cost.
    #[inline]
    pub(crate) fn bars(&self, tail: Node, step: Step, arrival: C) -> bool {
        self.chord_start(tail, step, arrival).is_some()
    }

    /// The steps before the first visit that has a chord to there.
    fn chord_start(&self, tail: Node, step: Step, arrival: C) -> Option<usize> {
        let metric = &*self.metric;
        if returns_to_start(metric, self.visits[0].0.0, step.head()) {
            return Some(0);
        }
        let latest = self.latest.get(&metric.junction(tail)).copied();
        let earlier = std::iter::successors(latest, |&index| self.visits[index].1);
        let has_chord = |&index: &usize| {
            let visit = self.visits[index].0;
            visit.0 != tail && is_chord(metric, visit, step, arrival)
        };
        earlier.filter(has_chord).min()
    }

    /// If `steps` would give the trail chords: the numbers of steps up to where the first of them
    /// starts, and up to where the first ends. The trail stays as it is.
    pub(crate) fn first_chord(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
    ) -> Result<Option<(usize, usize)>, Stop> {
        let (own, mut first) = (self.visits.len() - 1, None);
        for step in steps {
            let (visit, end) = (self.after(step), self.visits.len());
            if let Some(start) = self.chord_start(self.tip().0, step, visit.1) {
                let (least, _) = first.get_or_insert((start, end));
                *least = start.min(*least);
            }
            self.add(visit)?;
        }
        self.truncate(own);
        Ok(first)
    }

    /// As `first_chord`, for a whole route, whose `steps` do not include its stop.
    pub(crate) fn first_chord_of(
        &mut self,
        start: Node,
        steps: impl IntoIterator<Item = Step>,
    ) -> Result<Option<(usize, usize)>, Stop> {
        self.restart(start)?;
        self.first_chord(steps.into_iter().chain([Step::STOP]))
    }
}
