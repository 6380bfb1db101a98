//! The cheapest node-disjoint paths from the legs' sources to their sinks (see `ports`).
//!
//! It is solved as an assignment problem. A *cell* is a node or a leg, split into a way out and a way
//! in. Each way out is matched to one way in: a node that no path uses, to its own. The Hungarian
//! method starts from potentials that make an earlier optimum tight, so it mends only what a root has
//! changed.
//!
//! Kuhn, "The Hungarian method for the assignment problem", Naval Research Logistics Quarterly 2, 1955.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ports::{Ports, either_way, standing_for};
use crate::graph::{Cost, Metric, Node, NodeMap};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::PotentialTable;
use crate::loopless::constrained::cutoff::{Cutoff, Solution};
use crate::loopless::constrained::partial_path::Subproblem;
use crate::loopless::constrained::rules::{DualPrices, Rules};
use crate::memory::{TryPush, next_index};
use crate::search::WorkMeter;

const NONE: u32 = u32::MAX;

struct Cell<C> {
    /// The cell's node, or `Node::NONE` for a leg. The legs' cells come first.
    node: Node,
    /// The potentials of the cell's way out and its way in. No arc has a negative reduced cost, and
    /// a matched one has zero.
    out_potential: C,
    in_potential: C,
    /// The cells that its way out and its way in are matched to.
    next: u32,
    previous: u32,
    /// Its first entry in `sinks`.
    sink: u32,
    /// In the present search, the distance of the cell's way in, and the way out that gave it.
    distance: C,
    reached_from: u32,
}

pub(crate) struct LegFlow<C: Cost> {
    cells: Vec<Cell<C>>,
    /// One more than each node's cell.
    indices: NodeMap<u32>,
    /// Arcs into the legs' cells: the leg, the weight, and the same node's next entry.
    sinks: Vec<(u32, C, u32)>,
    /// Cells go by distance, and then by least potential. Across a plateau, that heads straight for
    /// a sink.
    heap: BinaryHeap<Reverse<(C, C, u32)>>,
    reached: Vec<u32>,
}

pub(crate) enum FlowOutcome<C> {
    /// The least cost of the whole path, root and all. `LegFlow::inner_nodes` has the nodes.
    Cost(C),
    Decided(Solution<C>),
    /// The sums would not fit the cost type.
    Overflow,
}

/// Prices under which the legs of a flow are each a lightest walk, and their sinks' potentials.
type DualSolution<C> = (DualPrices<C>, Vec<C>);

/// What one flow is solved on.
#[derive(Clone, Copy)]
pub(crate) struct FlowProblem<'a, C: Cost> {
    pub(crate) subproblem: Subproblem<'a, C>,
    pub(crate) ports: &'a [Ports<C>],
    pub(crate) potentials: &'a PotentialTable<C>,
}

impl<C: Cost> FlowProblem<'_, C> {
    /// A node's potential, which is finite even where no sink can be reached.
    #[inline]
    fn potential(&self, node: Node) -> C {
        self.potentials.get(node).min(LegFlow::largest_sum())
    }
}

impl<C: Cost> LegFlow<C> {
    pub(crate) fn new(metric: &Metric<C>) -> Result<Self, Stop> {
        let (cells, sinks, heap, reached) = Default::default();
        Ok(Self { cells, indices: metric.indices()?, sinks, heap, reached })
    }

    /// Potentials, dual prices and their changes each stay below a few times this.
    fn largest_sum() -> C {
        C::INFINITE >> 4
    }

    pub(crate) async fn solve(
        &mut self,
        problem: FlowProblem<'_, C>,
        cutoff: &mut Cutoff<C>,
        meter: &mut WorkMeter,
    ) -> Result<FlowOutcome<C>, Stop> {
        self.lay_out(&problem)?;
        meter.tick(self.cells.len() + self.sinks.len()).await;
        // The dual objective, a lower bound: the potentials of the ways out, less those of the ways in.
        let (mut gain, mut loss) = (problem.subproblem.prefix.tip().cost, C::ZERO);
        let unmatched = (0..self.cells.len()).filter(|&cell| self.cells[cell].next == NONE);
        let unmatched: Vec<_> = unmatched.collect();
        for &cell in &unmatched {
            let Cell { out_potential, in_potential, .. } = self.cells[cell];
            gain = gain.saturating_add(out_potential.saturating_sub(in_potential));
            loss = loss.saturating_add(in_potential.saturating_sub(out_potential));
        }
        let mut augmented = C::ZERO;
        for origin in unmatched {
            self.scan(&problem, origin as u32, C::ZERO)?;
            let (end, length) = loop {
                let Some(Reverse((distance, _, cell))) = self.heap.pop() else {
                    return Ok(FlowOutcome::Decided(Solution::Empty));
                };
                if gain.max(loss) > C::INFINITE >> 1 || augmented + distance > Self::largest_sum() {
                    return Ok(FlowOutcome::Overflow);
                }
                let floor = (gain + augmented + distance).saturating_sub(loss);
                if let Some(solution) = cutoff.raise(floor, meter.work) {
                    return Ok(FlowOutcome::Decided(solution));
                }
                let Cell { previous, distance: least, .. } = self.cells[cell as usize];
                if distance == least {
                    if previous == NONE {
                        break (cell, distance);
                    }
                    let work = self.scan(&problem, previous, distance)?;
                    meter.tick(work).await;
                }
            };
            self.rematch(origin, end, length);
            augmented += length;
        }
        Ok(FlowOutcome::Cost(gain + augmented - loss))
    }

    /// Makes the cells of the legs, of the nodes next to sinks, and of those with dual prices.
    fn lay_out(&mut self, problem: &FlowProblem<C>) -> Result<(), Stop> {
        self.cells.clear();
        self.indices.clear();
        self.sinks.clear();
        self.heap.clear();
        self.reached.clear();
        for Ports { source, sink, direct, .. } in problem.ports {
            let duals = &problem.subproblem.rules.duals;
            let into = |&(node, weight): &(Node, C)| problem.potential(node).saturating_sub(weight);
            let in_potential = sink.iter().map(into).max().unwrap_or(C::ZERO);
            let out =
                |&(node, weight): &(Node, C)| weight + duals.at(node) + problem.potential(node);
            let out_potential =
                source.iter().map(out).fold(direct.saturating_add(in_potential), C::min);
            self.add_cell(Node::NONE, out_potential, in_potential)?;
        }
        for (leg, ports) in (0..).zip(problem.ports) {
            for &(node, weight) in &ports.sink {
                let (cell, entry) = (self.cell(problem, node)?, next_index(&self.sinks)?);
                let next = std::mem::replace(&mut self.cells[cell as usize].sink, entry);
                self.sinks.try_push((leg, weight, next))?;
            }
        }
        for &node in problem.subproblem.rules.duals.by_node.keys() {
            if problem.subproblem.is_free(node) {
                self.cell(problem, standing_for(problem.subproblem.rules, node))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn cell(&mut self, problem: &FlowProblem<C>, node: Node) -> Result<u32, Stop> {
        if let Some(cell) = self.indices.get(node).checked_sub(1) {
            return Ok(cell);
        }
        let potential = problem.potential(node);
        let cell =
            self.add_cell(node, potential, potential + problem.subproblem.rules.duals.at(node))?;
        self.indices.set(node, cell + 1);
        Ok(cell)
    }

    fn add_cell(&mut self, node: Node, out_potential: C, in_potential: C) -> Result<u32, Stop> {
        let cell = next_index(&self.cells)?;
        let own = if node != Node::NONE && out_potential == in_potential { cell } else { NONE };
        self.cells.try_push(Cell {
            node,
            out_potential,
            in_potential,
            next: own,
            previous: own,
            sink: NONE,
            distance: C::INFINITE,
            reached_from: NONE,
        })?;
        Ok(cell)
    }

    /// Offers every way in that the way out of `from` leads to. Returns the work that this took.
    fn scan(&mut self, problem: &FlowProblem<C>, from: u32, distance: C) -> Result<usize, Stop> {
        let Cell { node, mut sink, .. } = self.cells[from as usize];
        let mut work = 8;
        if let Some(Ports { source, direct, .. }) = problem.ports.get(from as usize) {
            if *direct != C::INFINITE {
                self.offer(from, from, distance + *direct)?;
            }
            for &(node, weight) in source {
                let to = self.cell(problem, node)?;
                self.offer(from, to, distance + weight)?;
            }
            return Ok(work + source.len());
        }
        self.offer(from, from, distance)?;
        while let Some(&(leg, weight, next)) = self.sinks.get(sink as usize) {
            self.offer(from, leg, distance + weight)?;
            sink = next;
        }
        either_way(problem.subproblem.rules, node, |arc| {
            work += 2;
            if !problem.subproblem.is_free(arc.node) {
                return Ok(());
            }
            let to = self.cell(problem, arc.node)?;
            self.offer(from, to, distance + arc.weight)
        })?;
        Ok(work)
    }

    #[inline]
    fn offer(&mut self, from: u32, to: u32, distance: C) -> Result<(), Stop> {
        let out_potential = self.cells[from as usize].out_potential;
        let cell = &mut self.cells[to as usize];
        debug_assert!(distance + cell.in_potential >= out_potential, "a reduced cost is negative");
        let distance = distance + cell.in_potential - out_potential;
        if distance < cell.distance {
            if cell.distance == C::INFINITE {
                self.reached.try_push(to)?;
            }
            (cell.distance, cell.reached_from) = (distance, from);
            let potential = if cell.previous == NONE { C::ZERO } else { cell.in_potential };
            self.heap.try_push(Reverse((distance, potential, to)))?;
        }
        Ok(())
    }

    /// Raises the settled potentials so that the path found is tight, and shifts the matches along it.
    fn rematch(&mut self, origin: usize, mut end: u32, length: C) {
        self.heap.clear();
        self.cells[origin].out_potential += length;
        for index in self.reached.drain(..) {
            let cell = &mut self.cells[index as usize];
            let rise = length.saturating_sub(std::mem::replace(&mut cell.distance, C::INFINITE));
            cell.in_potential += rise;
            let previous = cell.previous as usize;
            if let Some(previous) = self.cells.get_mut(previous) {
                previous.out_potential += rise;
            }
        }
        while end != NONE {
            let from = self.cells[end as usize].reached_from;
            self.cells[end as usize].previous = from;
            end = std::mem::replace(&mut self.cells[from as usize].next, end);
        }
    }

    /// The inner nodes of a leg, in a path's order. `None` if the flow does not join its two ends.
    pub(crate) fn inner_nodes(&self, ports: &[Ports<C>], leg: &Ports<C>) -> Option<Vec<Node>> {
        // The two legs at a waypoint may have taken each other's source or sink.
        let mut sources = (0..ports.len()).filter(|&other| ports[other].stops().0 == leg.stops().0);
        sources.find_map(|source| {
            let (mut nodes, mut at) = (Vec::new(), self.cells[source].next as usize);
            while at >= ports.len() {
                nodes.push(self.cells[at].node);
                at = self.cells[at].next as usize;
            }
            if leg.is_turned() {
                nodes.reverse();
            }
            (ports[at].stops().1 == leg.stops().1).then_some(nodes)
        })
    }

    /// The dual solution of the solved flow. `None` if its prices are too high to add up.
    pub(crate) fn prices(
        &self,
        rules: &Rules<C>,
        legs: usize,
    ) -> Result<Option<DualSolution<C>>, Stop> {
        let mut duals = DualPrices::<C>::none();
        for cell in self.cells[legs..].iter().filter(|cell| cell.in_potential > cell.out_potential)
        {
            let dual = cell.in_potential - cell.out_potential;
            let nodes = rules.same_as(cell.node);
            duals.by_node.try_reserve(nodes.len())?;
            duals.by_node.extend(nodes.map(|node| (Node(node), dual)));
            duals.total = duals.total.saturating_add(dual);
        }
        let sink_potentials = self.cells[..legs].iter().map(|cell| cell.in_potential).collect();
        Ok((duals.total <= Self::largest_sum()).then_some((duals, sink_potentials)))
    }
}
