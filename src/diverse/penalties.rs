//! The heuristic search for one more route.
//!
//! Each round puts a price on overlap with each accepted route, and grows a tree from either end
//! under those prices. Any arc between the trees makes a *via route*, and the cheapest one within
//! all quotas is kept. Then the prices take a subgradient step: up for the routes that the priced
//! shortest path shares too much of, and down for the rest. The trees are only nearly shortest,
//! so the lower bound only says when to stop, and no guarantee rests on it.
//!
//! Via routes: Abraham, Delling, Goldberg and Werneck, "Alternative routes in road networks",
//! Experimental Algorithms, Springer, 2010. The step: Polyak, "Minimization of unsmooth functionals",
//! USSR Computational Mathematics and Mathematical Physics 9(3), 1969.

use super::corridor::{ArcEnds, Subgraph};
use super::quota::{Quota, overlap_price, real};
use super::tree::{CorridorTree, FAR, set_priced};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled};
use crate::search::{Price, coarse_sum};

/// A tree stops at `1 / 2^SLACK_BITS` above the priced shortest path, once it has `SMALL_TREE` nodes.
const SLACK_BITS: u32 = 7;
const SMALL_TREE: usize = 4096;
/// The best route is worth twice the effort beyond `1 / 2^WIDE_GAP_BITS` of the lower bound.
const WIDE_GAP_BITS: u32 = 4;
/// The most via routes that one round spells out, to find one that is loopless and acceptable.
const MOST_TRIED: usize = 64;
/// Rounds without any route, after which to ask whether one can exist, and after which to give up.
const DOUBTFUL_ROUNDS: usize = 4;
const HOPELESS_ROUNDS: usize = 10;

/// When to be content with a route. It counts work, not time, so that every run ends alike.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) rounds: usize,
    pub(super) nodes_settled: usize,
    /// A route is good enough within one part in `2^closed_gap_bits` of the lower bound.
    pub(super) closed_gap_bits: u32,
}

/// The cheapest route within some quotas.
#[derive(Clone, Copy)]
pub(super) struct QuotaProblem<'a> {
    pub(super) subgraph: &'a Subgraph,
    pub(super) quotas: &'a [Quota],
    /// About the least and the most that the route may cost.
    pub(super) floor: u64,
    pub(super) limit: u64,
    /// Checks a loopless route in exact costs, as the coarse ones may let a bad one through.
    pub(super) accepts: &'a RouteCheck<'a>,
}

type RouteCheck<'a> = dyn Fn(&[u32], &mut Interrupt) -> Result<bool, Stop> + 'a;

struct ViaRoute {
    cost: u64,
    arc: u32,
}

pub(super) struct Penalties<'a> {
    problem: &'a QuotaProblem<'a>,
    priced: Vec<u64>,
    forward: CorridorTree<'a>,
    backward: CorridorTree<'a>,
    /// For each node, a sum from the source and a sum to the target.
    sums: [Vec<u64>; 2],
    /// Each arc's weight while it is on the route being looked at, and otherwise zero.
    shared: Vec<u64>,
    is_on_route: Vec<bool>,
    best: Option<Vec<u32>>,
    /// What a route must cost less than, to be the best.
    to_beat: u64,
}

impl<'a> Penalties<'a> {
    pub(super) fn new(
        problem: &'a QuotaProblem<'a>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let (subgraph, nodes) = (problem.subgraph, problem.subgraph.node_count());
        Ok(Self {
            problem,
            priced: Vec::new(),
            forward: CorridorTree::new(subgraph, true, interrupt)?,
            backward: CorridorTree::new(subgraph, false, interrupt)?,
            sums: [filled(nodes, &0, interrupt)?, filled(nodes, &0, interrupt)?],
            shared: filled(subgraph.ends.len(), &0, interrupt)?,
            is_on_route: filled(nodes, &false, interrupt)?,
            best: None,
            to_beat: problem.limit + 1,
        })
    }

    /// Returns the arcs of the best route found. It starts from `prices`, one for each quota, and
    /// leaves there the ones that gave the highest lower bound.
    pub(super) fn search(
        mut self,
        prices: &mut [Price],
        effort: Effort,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<u32>>, Stop> {
        let mut trial = prices.to_vec();
        let (mut bound, mut step_size, mut optimism, mut work) = (0, 1.0, 1.0 / 64.0, 0);
        for round in 1.. {
            let credit = self.credit(&trial);
            self.grow_trees(&trial, credit, false, interrupt)?;
            work += self.forward.settled.len() + self.backward.settled.len();
            let least = self.forward.distance(self.problem.subgraph.target).saturating_sub(credit);
            if least > bound {
                bound = least;
                prices.copy_from_slice(&trial);
            } else {
                step_size = f64::max(0.7 * step_size, 0.05);
            }
            if bound >= self.to_beat {
                return Ok(self.best);
            }
            let excesses = self.try_via_routes(interrupt)?;
            let gain = if self.best.is_some() {
                let gap = self.to_beat.saturating_sub(bound);
                let patience = if gap > bound >> WIDE_GAP_BITS { 2 } else { 1 };
                let is_spent =
                    round / patience >= effort.rounds || work / patience >= effort.nodes_settled;
                if is_spent || gap <= bound >> effort.closed_gap_bits {
                    return Ok(self.best);
                }
                step_size * real(self.to_beat.saturating_sub(least))
            } else if round == DOUBTFUL_ROUNDS && self.is_impossible(&trial, interrupt)? {
                return Ok(None);
            } else if round == HOPELESS_ROUNDS {
                break;
            } else {
                optimism *= 3.0;
                step_size * optimism * real(self.problem.floor) + real(bound - least)
            };
            if !step(&mut trial, excesses, gain) {
                break;
            }
        }
        if self.best.is_none() {
            self.grow_trees(prices, self.credit(prices), true, interrupt)?;
            self.try_via_routes(interrupt)?;
        }
        Ok(self.best)
    }

    /// The most that a route within the quotas pays for its overlap.
    fn credit(&self, prices: &[Price]) -> u64 {
        Price::total(prices, self.problem.quotas.iter().map(|quota| quota.allowance))
    }

    /// Whether every route pays more for overlap than one within the quotas could.
    fn is_impossible(&mut self, prices: &[Price], interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let (QuotaProblem { subgraph, quotas, .. }, credit) = (*self.problem, self.credit(prices));
        set_priced(&mut self.priced, subgraph, (quotas, prices), false, interrupt)?;
        let goes_on =
            |key, tree: &CorridorTree| key <= credit && tree.distance(subgraph.target) == FAR;
        self.forward.grow(&self.priced, |_| 0, goes_on, interrupt)?;
        Ok(self.forward.distance(subgraph.target) == FAR)
    }

    /// The backward tree gets only nodes of the forward one. Both are short of the far end if no
    /// route within the quotas can beat the best.
    fn grow_trees(
        &mut self,
        prices: &[Price],
        credit: u64,
        is_last_resort: bool,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let QuotaProblem { subgraph, quotas, .. } = *self.problem;
        set_priced(&mut self.priced, subgraph, (quotas, prices), true, interrupt)?;
        let (useful, mut reach, mut is_cut_off) = (self.to_beat + credit, 0, false);
        let goes_on = |key: u64, tree: &CorridorTree| {
            let shortest = tree.distance(subgraph.target);
            reach = reach.max(key);
            is_cut_off = key > useful
                || key > shortest.saturating_add(shortest >> SLACK_BITS)
                    && tree.settled.len() >= SMALL_TREE
                    && !is_last_resort;
            !is_cut_off
        };
        let estimate = |node| {
            let is_of_use = subgraph.through[node as usize] < self.to_beat;
            if is_of_use { subgraph.to_target[node as usize] } else { FAR }
        };
        self.forward.grow(&self.priced, estimate, goes_on, interrupt)?;
        if !is_cut_off {
            reach = useful;
        }
        let estimate = |node| self.forward.distance(node);
        self.backward.grow(&self.priced, estimate, |key, _| key <= reach, interrupt)
    }

    /// Keeps the cheapest via route within the quotas, if it is the best so far. Returns by how
    /// much the priced shortest path exceeds each quota.
    fn try_via_routes(&mut self, interrupt: &mut Interrupt) -> Result<Vec<f64>, Stop> {
        let QuotaProblem { subgraph, quotas, .. } = *self.problem;
        let mut vias = self.list_vias(interrupt)?;
        let mut excesses = Vec::new();
        for quota in quotas {
            let arcs = quota.arcs.iter().map(|&arc| arc as usize);
            arcs.clone().for_each(|arc| self.shared[arc] = subgraph.lengths()[arc]);
            let (shared, [before, after]) = (&self.shared, &mut self.sums);
            if !vias.is_empty() {
                self.forward.sum_up(shared, before, interrupt)?;
                self.backward.sum_up(shared, after, interrupt)?;
                interrupt.tick(vias.len())?;
                vias.retain(|via| {
                    via_sum(subgraph, via.arc, [before, shared, after]) <= quota.allowance
                });
            }
            let shortest = self.forward.arcs_from(subgraph.target);
            let overlap = shortest.map(|arc| shared[arc as usize]).fold(0, coarse_sum);
            excesses.try_push(real(overlap) - real(quota.allowance))?;
            interrupt.tick(quota.arcs.len())?;
            arcs.for_each(|arc| self.shared[arc] = 0);
        }
        self.keep_first_acceptable(vias, interrupt)?;
        Ok(excesses)
    }

    /// One arc for each distinct via route that could be the best, and does not turn straight back.
    fn list_vias(&mut self, interrupt: &mut Interrupt) -> Result<Vec<ViaRoute>, Stop> {
        let QuotaProblem { subgraph, floor, .. } = *self.problem;
        let Self { forward, backward, sums: [before, after], .. } = self;
        forward.sum_up(&subgraph.weights, before, interrupt)?;
        backward.sum_up(&subgraph.weights, after, interrupt)?;
        let (costs, mut vias) = (floor - (floor >> 16)..self.to_beat, Vec::new());
        // A node is in the backward tree only if it is in the forward one.
        for &tail in &backward.settled {
            let (arcs, previous) = (subgraph.leaving(tail), forward.parent(tail).node);
            interrupt.tick(1 + arcs.len())?;
            for arc in arcs {
                let head = subgraph.ends[arc as usize].head;
                let cost = via_sum(subgraph, arc, [before, &subgraph.weights, after]);
                // These tests are hard to predict, so they take one branch together.
                #[allow(clippy::needless_bitwise_bool)]
                if costs.contains(&cost)
                    & (backward.distance(head) != FAR)
                    & ((head == subgraph.target) | (forward.parent(head).arc != arc))
                    & (previous != head)
                    & (backward.parent(head).node != tail)
                {
                    vias.try_push(ViaRoute { cost, arc })?;
                }
            }
        }
        Ok(vias)
    }

    fn keep_first_acceptable(
        &mut self,
        mut vias: Vec<ViaRoute>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let subgraph = self.problem.subgraph;
        if vias.len() > MOST_TRIED {
            vias.select_nth_unstable_by_key(MOST_TRIED, |via| (via.cost, via.arc));
            vias.truncate(MOST_TRIED);
        }
        vias.sort_unstable_by_key(|via| (via.cost, via.arc));
        let mut route = Vec::new();
        for ViaRoute { cost, arc } in vias {
            let ArcEnds { tail, head } = subgraph.ends[arc as usize];
            route.clear();
            self.forward.arcs_from(tail).try_for_each(|arc| route.try_push(arc))?;
            route.reverse();
            route.try_push(arc)?;
            self.backward.arcs_from(head).try_for_each(|arc| route.try_push(arc))?;
            interrupt.tick(route.len())?;
            let nodes = route.iter().map(|&arc| subgraph.ends[arc as usize].head as usize);
            let has_loop =
                nodes.clone().any(|node| std::mem::replace(&mut self.is_on_route[node], true));
            nodes.for_each(|node| self.is_on_route[node] = false);
            if !has_loop && !subgraph.is_cycle(&route) && (self.problem.accepts)(&route, interrupt)?
            {
                (self.best, self.to_beat) = (Some(route), cost);
                break;
            }
        }
        Ok(())
    }
}

/// The total along the route by way of `arc`, from sums up to each node, by arc, and from each node.
#[inline]
fn via_sum(subgraph: &Subgraph, arc: u32, [before, values, after]: [&[u64]; 3]) -> u64 {
    let ArcEnds { tail, head } = subgraph.ends[arc as usize];
    coarse_sum(before[tail as usize] + values[arc as usize], after[head as usize])
}

/// Polyak's step: moves the prices so far that the last priced shortest path would raise the lower
/// bound by `gain`. Returns false if they have nowhere to go.
fn step(prices: &mut [Price], mut excesses: Vec<f64>, gain: f64) -> bool {
    for (price, excess) in prices.iter().zip(&mut excesses) {
        if *price == Price::ZERO {
            *excess = excess.max(0.0);
        }
    }
    let length: f64 = excesses.iter().map(|excess| excess * excess).sum();
    if length > 0.0 {
        for (price, excess) in prices.iter_mut().zip(excesses) {
            *price = overlap_price(price.value() + gain * excess / length);
        }
    }
    length > 0.0
}
