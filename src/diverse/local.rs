//! Alternatives with no needless detour: via routes by cost, each kept if it passes every check.
//!
//! Abraham, Delling, Goldberg and Werneck, "Alternative routes in road networks", Experimental
//! Algorithms, Springer, 2010.

use super::Diverse;
use super::plateaus::Plateaus;
use super::shortcuts::{Milestone, Shortcuts};
use crate::graph::{Cost, Edge, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::path_set::PathSet;
use crate::search::{EndTree, Scope, Trail};

/// An accepted route's edges, sorted, and how much of them a later route may share.
struct Accepted<C> {
    edges: Vec<Edge>,
    allowance: C,
}

pub(super) struct LocallyOptimal<'a, C> {
    query: &'a Diverse<C>,
    scope: &'a Scope<C>,
    /// Every part of a route that costs at most this must be a shortest path.
    span: C,
    accepted: Vec<Accepted<C>>,
    /// The route being looked at, and a mark on each of its nodes.
    milestones: Vec<Milestone<C>>,
    marks: NodeMap<u32>,
    /// Scratch, on a graph of turns.
    trail: Option<Trail<C>>,
}

impl<'a, C: Cost> LocallyOptimal<'a, C> {
    pub(super) fn new(query: &'a Diverse<C>, scope: &'a Scope<C>, span: C) -> Result<Self, Stop> {
        let (accepted, milestones, marks) = (Vec::new(), Vec::new(), scope.metric.indices()?);
        Ok(Self {
            query,
            scope,
            span,
            accepted,
            milestones,
            marks,
            trail: Trail::on(&scope.metric),
        })
    }

    /// `routes` holds the first shortest path, which costs more than nothing.
    pub(super) fn add_routes(
        mut self,
        routes: &mut PathSet,
        k: usize,
        tree: &mut EndTree<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let Self { query, scope, .. } = self;
        let (best, mut steps) = (query.cost(scope, routes, 0), Vec::new());
        self.note_last(routes)?;
        let (ceiling, mut least) = (query.ceiling(scope, best), best);
        // Most alternatives cost little more than the best, so a narrow ellipse is tried first.
        let limits = [best + (best >> 2), best << 1].into_iter();
        for limit in limits.filter(|&limit| limit + (limit >> 3) < ceiling).chain([ceiling]) {
            let ellipse = tree.ellipse(scope, limit, interrupt)?;
            let plateaus = Plateaus::new((scope, &ellipse), interrupt)?;
            let mut shortcuts = Shortcuts::new(scope, &ellipse)?;
            for via in plateaus.via_routes((scope, &ellipse), least, interrupt)? {
                let source = plateaus.spell(&via, &mut steps)?;
                interrupt.tick(4 * steps.len())?;
                let is_first =
                    source == routes.start(0) && routes.steps(0).eq(steps.iter().copied());
                if !is_first
                    && self.measure(source, &steps)?
                    && self.differs_enough(&steps, interrupt)?
                    && !self.has_chord(source, &steps)?
                    && shortcuts.is_locally_optimal(&self.milestones, self.span, interrupt)?
                {
                    debug_assert_eq!(self.milestones[steps.len()].1, via.cost);
                    routes.push(scope.report(via.cost), source, steps.iter().copied())?;
                    if routes.len() == k {
                        return Ok(());
                    }
                    self.note_last(routes)?;
                }
            }
            least = limit + C::ONE;
        }
        Ok(())
    }

    /// Limits how much of the last of `routes` a later route may share.
    fn note_last(&mut self, routes: &PathSet) -> Result<(), Stop> {
        let (last, mut edges) = (routes.len() - 1, Vec::new());
        edges.try_reserve_exact(routes.hops(last))?;
        edges.extend(routes.steps(last).map(Step::edge));
        edges.sort_unstable();
        let length = self.query.length(self.scope, routes.steps(last));
        self.accepted.try_push(Accepted { edges, allowance: self.query.ratio.of(length) })
    }

    fn has_chord(&mut self, source: Node, steps: &[Step]) -> Result<bool, Stop> {
        let Some(trail) = &mut self.trail else { return Ok(false) };
        Ok(trail.first_chord_of(source, steps.iter().copied())?.is_some())
    }

    /// Sets the milestones. Returns false if the route has a loop.
    fn measure(&mut self, source: Node, steps: &[Step]) -> Result<bool, Stop> {
        self.milestones.clear();
        self.milestones.try_reserve(1 + steps.len())?;
        self.marks.clear();
        self.marks.set(source, 1);
        self.milestones.push((source, C::ZERO));
        let (mut tail, mut cost) = (source, C::ZERO);
        for &step in steps {
            if self.marks.get(step.head()) != 0 {
                return Ok(false);
            }
            self.marks.set(step.head(), 1);
            cost += self.query.hop(self.scope, std::mem::replace(&mut tail, step.head()), step);
            self.milestones.push((step.head(), cost));
        }
        Ok(true)
    }

    fn differs_enough(&self, steps: &[Step], interrupt: &mut Interrupt) -> Result<bool, Stop> {
        for Accepted { edges, allowance } in &self.accepted {
            interrupt.tick(steps.len())?;
            let shared = steps.iter().filter(|step| edges.binary_search(&step.edge()).is_ok());
            if self.query.length(self.scope, shared.copied()) > *allowance {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
