//! A class's first path from a minimum-cost flow of its legs, which keeps them apart.

use super::ConstrainedSearch;
use crate::graph::Cost;
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::SearchSpace;
use crate::loopless::constrained::cutoff::{Cutoff, Solution};
use crate::loopless::constrained::labels::Guards;
use crate::loopless::constrained::partial_path::{PartialPath, Subproblem};
use crate::loopless::constrained::via::{FlowOutcome, FlowProblem, Ports, sink_distances};
use crate::memory::TryPush;
use crate::search::Move;

impl<C: Cost> ConstrainedSearch<C> {
    /// Solves the flow from the start alone, and keeps its dual prices to guide every class.
    pub(super) async fn set_duals(&mut self) -> Result<(), Stop> {
        let Self { rules, meter, flow, .. } = self;
        let mut bare = PartialPath::new(&rules.scope.metric)?;
        bare.load(rules, self.prefix.start(), &[], C::ZERO)?;
        let openings: Vec<_> = bare.moves(rules).collect();
        let subproblem = Subproblem { rules, prefix: &bare, openings: &openings };
        let ports = Ports::list(subproblem, meter).await?;
        let sink_potentials = vec![C::ZERO; ports.len()];
        let mut potentials =
            sink_distances(rules, &rules.duals, &ports, &sink_potentials, meter).await?;
        let problem = FlowProblem { subproblem, ports: &ports, potentials: &potentials };
        let mut cutoff = Cutoff::new(self.cap, C::INFINITE, meter.work);
        if let FlowOutcome::Cost(_) = flow.solve(problem, &mut cutoff, meter).await?
            && let Some((duals, sink_potentials)) = flow.prices(rules, ports.len())?
        {
            potentials = sink_distances(rules, &duals, &ports, &sink_potentials, meter).await?;
            rules.duals = duals;
            self.prefix.pay_again(rules);
            self.hubs.clear();
            self.bounds.weigh_duals(SearchSpace::sources(rules), meter).await?;
        }
        self.potentials = Some(potentials);
        Ok(())
    }

    /// Returns `None` if the cheapest flow is no path. The solution's may not be the first of its cost.
    pub(super) async fn cheapest_by_flow(
        &mut self,
        openings: &[Move<C>],
        cutoff: &mut Cutoff<C>,
    ) -> Result<Option<Solution<C>>, Stop> {
        let Some(potentials) = &self.potentials else { return Ok(None) };
        self.counters.flows += 1;
        let subproblem = Subproblem { rules: &self.rules, prefix: &self.prefix, openings };
        let ports = Ports::list(subproblem, &mut self.meter).await?;
        let problem = FlowProblem { subproblem, ports: &ports, potentials };
        match self.flow.solve(problem, cutoff, &mut self.meter).await? {
            FlowOutcome::Decided(solution) => Ok(Some(solution)),
            FlowOutcome::Overflow => Ok(None),
            FlowOutcome::Cost(cost) => {
                let root_len = self.prefix.len();
                let path = self.follow_flow(openings, &ports, cost).await?;
                let path = path.filter(|_| self.prefix.tip().cost == cost);
                self.prefix.truncate(root_len);
                Ok(path.map(|path| Solution::Path(cost, path)))
            }
        }
    }

    /// Extends the prefix along the flow, by the cheapest moves, if there are such within the limits.
    async fn follow_flow(
        &mut self,
        openings: &[Move<C>],
        ports: &[Ports<C>],
        cost: C,
    ) -> Result<Option<Vec<Move<C>>>, Stop> {
        let (mut path, mut choices) = (Vec::new(), openings.to_vec());
        for leg in ports {
            let Some(inner) = self.flow.inner_nodes(ports, leg) else { return Ok(None) };
            for node in inner.into_iter().map(Some).chain([None]) {
                let (Self { rules, prefix, .. }, metric) = (&*self, &self.rules.scope.metric);
                let fitting = choices.iter().filter(|next| match node {
                    _ if !prefix.allows(rules, **next) => false,
                    Some(node) => metric.junction(next.step.head()) == metric.junction(node),
                    None => rules.ends_leg(leg.leg, **next),
                });
                match fitting.min_by_key(|next| next.weight) {
                    Some(&next) if self.prefix.push(&self.rules, next)? => path.try_push(next)?,
                    _ => return Ok(None),
                }
                self.list_moves(&mut choices, cost).await?;
            }
        }
        Ok(Some(path))
    }

    /// Turns a cheapest path into the first of that cost: step by step, it asks for a smaller one.
    pub(super) async fn first_of_equals(
        &mut self,
        openings: &[Move<C>],
        cost: C,
        mut path: Vec<Move<C>>,
    ) -> Result<Vec<Move<C>>, Stop> {
        let (mut settled, mut choices) = (0, openings.to_vec());
        while settled < path.len() {
            let mut cutoff = Cutoff::new(cost, C::INFINITE, self.meter.work);
            choices.retain(|&next| next.step < path[settled].step && self.bound(next) <= cost);
            let by_flow = if choices.is_empty() {
                Some(Solution::Empty)
            } else if self.prefix.tip().leg < self.rules.last_leg() {
                self.cheapest_by_flow(&choices, &mut cutoff).await?
            } else {
                None
            };
            let is_first = by_flow.is_none();
            let solution = if let Some(solution) = by_flow {
                solution
            } else {
                // Bounds made for these few choices must not outlive them.
                let class_bounds = self.own_bounds.take();
                let guards = Guards::none();
                let solution = self.part_legs(&choices, guards, &mut cutoff).await?;
                self.own_bounds = class_bounds;
                solution
            };
            if let Solution::Path(_, smaller) = solution {
                self.counters.ties += 1;
                path.truncate(settled);
                path.try_reserve(smaller.len())?;
                path.extend(smaller);
                if is_first {
                    break;
                }
            } else {
                self.prefix.push(&self.rules, path[settled])?;
                settled += 1;
                self.list_moves(&mut choices, cost).await?;
            }
        }
        Ok(path)
    }

    /// Lists the moves from the tip that repeat no node. It may leave out those on no path within `cost`.
    async fn list_moves(&mut self, moves: &mut Vec<Move<C>>, cost: C) -> Result<(), Stop> {
        moves.clear();
        if let Some(list) = self.hub_moves()? {
            let all = list.moves.map(|index| self.hubs.get(index));
            let cheap = all.take_while(|bounded| bounded.key(self.prefix.tip().cost).0 <= cost);
            moves.extend(cheap.map(|bounded| bounded.next));
            moves.retain(|&next| self.prefix.allows(&self.rules, next));
            moves.sort_unstable_by_key(|next| next.step);
        } else {
            moves.extend(self.prefix.moves(&self.rules));
        }
        self.meter.tick(8 * (1 + moves.len()) + std::mem::take(&mut self.hubs.work)).await;
        Ok(())
    }
}
