//! On a graph of turns: the loops that a route may not have.
//!
//! A loop that can be cut out is a *chord*: a turn from one of a route's states straight to a later
//! one, which arrives no later than the route does. So each state sets a *deadline* for the states that
//! it has a turn to, and the rest of the route may come to those only strictly before it. To come
//! early is never worse, so Dijkstra's search, A* and label setting all stay exact under deadlines.
//!
//! A cheapest tail has no chord that saves anything, but it may have one that saves nothing.
//!
//! A cut can lead into a banned sequence, and is then legal only if the route leaves that sequence in
//! time. Such a *long* chord shows a few steps later, and a search sees it if the state remembers those
//! steps. That rules out nearly all. `Trail::first_chord_of` tests a whole route, and misses none.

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
    earlier: Visit<C>,
    step: Step,
    arrival: C,
) -> bool {
    step == Step::STOP || is_safe(metric, follow(metric, earlier, step.head()), 1, step, arrival)
}

/// Where a route from `visit` comes to by the arc that `state` stands for, or else an infinite cost.
#[inline]
fn follow<C: Cost>(metric: &Metric<C>, (from, cost): Visit<C>, state: Node) -> Visit<C> {
    let (head, weight) = metric.turn_like(from, state);
    (head, cost.saturating_add(weight))
}

/// Whether a route with a loop cut out, `steps` steps ago, can go on wherever the whole route can
/// after `step`, and for no more. Cutting a loop out never breaks the rule of local edges.
#[inline]
fn is_safe<C: Cost>(
    metric: &Metric<C>,
    (state, cost): Visit<C>,
    steps: usize,
    step: Step,
    arrival: C,
) -> bool {
    cost <= arrival && (state == step.head() || metric.progress(state) <= steps)
}

/// One of a root's visits from which a route has a long chord, once it takes `step` out of `tail`.
/// `visits` lists the root's visits to the junction of a state.
#[inline]
pub(crate) fn long_chord<C: Cost, V: Iterator<Item = Visit<C>>>(
    metric: &Metric<C>,
    visits: impl Fn(Node) -> V,
    (tail, step, arrival): (Node, Step, C),
) -> Option<Visit<C>> {
    let history = metric.junctions()?.history(tail)?;
    let states: Vec<Node> = history.collect();
    for (steps, &departure) in states.iter().enumerate().skip(1) {
        let (junction, since) = (metric.junction(departure), &states[..steps]);
        // The root's visits to such a junction may have come after this one.
        if since.iter().any(|&state| metric.junction(state) == junction) {
            break;
        }
        let is_cut = |&visit: &Visit<C>| {
            let at_tail = since.iter().rfold(visit, |at, &state| follow(metric, at, state));
            // The route's own visit leads to its own tail.
            if at_tail.0 == tail || at_tail.1 == C::INFINITE {
                false
            } else if step == Step::STOP {
                at_tail.1 <= arrival
            } else {
                is_safe(metric, follow(metric, at_tail, step.head()), steps + 1, step, arrival)
            }
        };
        if let Some(visit) = visits(departure).find(is_cut) {
            return Some(visit);
        }
    }
    None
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
    /// The route's visits, each with the index of the visit to the same junction before it.
    visits: Vec<(Visit<C>, Option<usize>)>,
    /// For each junction, the index of its last visit.
    latest: FxHashMap<Node, usize>,
}

impl<C: Cost> Trail<C> {
    /// An empty trail, or `None` on a graph without turns.
    pub(crate) fn on(metric: &Arc<Metric<C>>) -> Option<Self> {
        let (visits, latest) = Default::default();
        metric.has_turns().then(|| Self { metric: Arc::clone(metric), visits, latest })
    }

    pub(crate) fn restart(&mut self, start: Node) -> Result<(), Stop> {
        self.visits.clear();
        self.latest.clear();
        self.add((start, C::ZERO))
    }

    /// Goes on from the same junction in `state`, as a trip's next leg. No loop spans two legs.
    pub(crate) fn start_leg(&mut self, state: Node) -> Result<(), Stop> {
        let cost = self.visits.pop().map_or(C::ZERO, |((_, cost), _)| cost);
        self.latest.clear();
        self.add((state, cost))
    }

    /// The number of the trail's steps.
    pub(crate) fn len(&self) -> usize {
        self.visits.len() - 1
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

    /// Keeps only the first `steps` steps.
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

    /// The visits to one junction, from this index back.
    fn back_from(&self, latest: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(latest, |&index| self.visits[index].1)
    }

    fn visits_to(&self, state: Node) -> impl Iterator<Item = usize> {
        self.back_from(self.latest.get(&self.metric.junction(state)).copied())
    }

    /// The steps before the first visit that has a chord to there.
    fn chord_start(&self, tail: Node, step: Step, arrival: C) -> Option<usize> {
        let (metric, visit) = (&*self.metric, |index: usize| self.visits[index].0);
        if returns_to_start(metric, self.visits[0].0.0, step.head()) {
            return Some(0);
        }
        let has_chord = |&index: &usize| {
            visit(index).0 != tail && is_chord(metric, visit(index), step, arrival)
        };
        self.visits_to(tail).filter(has_chord).min().or_else(|| {
            let visits = |state| self.visits_to(state).map(visit);
            let start = long_chord(metric, visits, (tail, step, arrival))?;
            self.visits_to(start.0).find(|&index| visit(index) == start)
        })
    }

    /// If `steps` would give the trail chords that `bars` sees: the numbers of steps up to where the
    /// first of them starts, and up to where the first ends. The trail stays as it is.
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

    /// As `first_chord`, for every chord of a whole route, whose `steps` do not include its stop.
    pub(crate) fn first_chord_of(
        &mut self,
        start: Node,
        steps: impl IntoIterator<Item = Step>,
    ) -> Result<Option<(usize, usize)>, Stop> {
        self.restart(start)?;
        steps.into_iter().try_for_each(|step| self.push(step))?;
        Ok(self.first_cut(true))
    }

    /// As `first_chord`, for every chord of the trail itself. Unless the route `ends` here, a cut that
    /// is still inside a banned sequence is none.
    pub(crate) fn first_cut(&self, ends: bool) -> Option<(usize, usize)> {
        let returns = self.visits.iter().enumerate();
        let loops = returns
            .flat_map(|(end, &(_, before))| self.back_from(before).map(move |start| (start, end)));
        let cuts = loops.filter_map(|(start, end)| Some((start, self.proof(start, end, ends)?)));
        cuts.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))
    }

    /// The number of steps after which it is sure that the loop between two visits can be cut out.
    fn proof(&self, start: usize, end: usize, ends: bool) -> Option<usize> {
        let (metric, mut cut) = (&*self.metric, self.visits[start].0);
        let junctions = metric.junctions()?;
        if returns_to_start(metric, cut.0, self.visits[end].0.0) {
            return Some(end);
        }
        let mut finished = 0;
        for (index, &((state, cost), _)) in self.visits.iter().enumerate().skip(end + 1) {
            // A sequence counts edges, and a place cuts one edge into two steps.
            let begun = finished + 1;
            finished += usize::from(!junctions.is_at_place(state));
            cut = follow(metric, (junctions.leaving(cut.0), cut.1), state);
            if cut.1 > cost {
                return None;
            } else if is_safe(metric, cut, begun, Step::to(state), cost) {
                return Some(index);
            }
        }
        ends.then_some(self.visits.len())
    }
}
