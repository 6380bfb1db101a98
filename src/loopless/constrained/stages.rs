//! Waypoints under turn rules: searches that let routes repeat more and more junctions.
//!
//! The first lets them repeat none. Each route that it finds is the next of all routes too, unless one
//! that costs no more could repeat a junction (see `via::repeats`). Then the search starts again, with
//! those junctions allowed, and passes over the routes that are known.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::via::Repeats;
use super::{Constrained, Limits, cap_of};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::Ceiling;
use crate::loopless::fast::Engine;
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::search::{Job, Scope};

pub(in crate::loopless) struct Stages<C: Cost> {
    scope: Scope<C>,
    limits: Arc<Limits>,
    ceiling: Ceiling<C>,
    engine: Engine<'static, C>,
    /// The junctions that the engine's routes may repeat.
    repeated: Arc<FixedBitSet>,
    /// Up to this cost, the engine misses no route.
    sure_to: Option<C>,
    widening: Option<Job<Result<Repeats<C>, Stop>>>,
    /// Whether an engine has run out of routes.
    has_ended: bool,
    found: PathSet,
    /// The counters of the earlier engines.
    counters: Counters,
}

impl<C: Cost> Stages<C> {
    pub(in crate::loopless) fn new(
        scope: Scope<C>,
        limits: &Arc<Limits>,
        ceiling: Ceiling<C>,
    ) -> Result<Self, Stop> {
        let repeated = Arc::default();
        Ok(Self {
            engine: engine(&scope, limits, ceiling, &repeated)?,
            scope,
            limits: Arc::clone(limits),
            ceiling,
            repeated,
            sure_to: None,
            widening: None,
            has_ended: false,
            found: PathSet::default(),
            counters: Counters::default(),
        })
    }

    /// The exact cost of one of the engine's routes, if it has found that one.
    fn cost(&self, route: usize) -> Option<C> {
        let (Self { scope, .. }, routes) = (self, self.engine.found());
        let offset = scope.source_offset((route < routes.len()).then(|| routes.start(route))?)?;
        let go =
            |(tail, cost): (Node, C), head| (head, cost + scope.metric.turn_weight(tail, head));
        let (end, cost) = routes.nodes(route).skip(1).fold((routes.start(route), offset), go);
        Some(cost + scope.target_offset(end)?)
    }

    fn widen(&mut self, Repeats { most_cost, junctions }: Repeats<C>) -> Result<(), Stop> {
        self.sure_to = Some(most_cost);
        if !junctions.is_subset(&self.repeated) {
            self.counters = Counters { stages: self.counters.stages + 1, ..self.counters() };
            self.engine = engine(&self.scope, &self.limits, self.ceiling, &junctions)?;
            self.repeated = junctions;
        }
        Ok(())
    }
}

fn engine<C: Cost>(
    scope: &Scope<C>,
    limits: &Arc<Limits>,
    ceiling: Ceiling<C>,
    repeated: &Arc<FixedBitSet>,
) -> Result<Engine<'static, C>, Stop> {
    let search = Constrained::repeating(scope, limits, ceiling, Some(Arc::clone(repeated)));
    Engine::new(scope.clone(), search, ceiling)
}

impl<C: Cost> PathStream for Stages<C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let Some(cap) = cap_of(self.ceiling) else { return Ok(false) };
        let next = self.found.len();
        loop {
            if let Some(job) = &mut self.widening {
                let repeats = job.run(interrupt)?;
                self.widening = None;
                self.widen(repeats?)?;
            }
            self.engine.advance_to(next + 1, interrupt)?;
            let wanted = match self.cost(next) {
                Some(cost) if Some(cost) <= self.sure_to => {
                    self.found.push_copy(self.engine.found(), next)?;
                    self.ceiling.accept(&self.scope, cost);
                    return Ok(true);
                }
                _ if self.sure_to >= Some(cap) => return Ok(false),
                // The margin doubles as costs rise, so that there are few stages.
                Some(cost) => Some(cost + (cost >> 7) + (cost - self.cost(0).unwrap_or(cost))),
                None if std::mem::replace(&mut self.has_ended, true) => Some(cap),
                None => self.sure_to.map(|cost| cost + (cost >> 3)),
            };
            let (scope, via) = (self.scope.clone(), self.limits.via.clone());
            let wanted = wanted.map(|cost| cost.min(cap));
            self.widening = Some(Job::new(Repeats::find(scope, via, wanted, cap)));
        }
    }

    fn found(&self) -> &PathSet {
        &self.found
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.found
    }

    fn counters(&self) -> Counters {
        self.counters + self.engine.counters()
    }
}
