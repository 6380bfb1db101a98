//! The part of a graph that routes up to some cost can use, copied out and numbered afresh.
//!
//! Its nodes and arcs are plain indices. No arc enters its source or leaves its target.
//!
//! Several sources get a super source, with an arc of weight zero to each. Several targets get a
//! super target. A target that paths may pass through has an arc of weight zero to it, and the arcs
//! into any other target lead to it directly. So a blocked node that is both a source and a target
//! appears twice, and a route must be checked for ending where it began.

use std::ops::Range;

use crate::graph::{Cost, Metric, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, mapped, tabulated};
use crate::search::{CoarseUnit, Ellipse, Scope};

#[derive(Clone, Copy)]
pub(super) struct ArcEnds {
    pub(super) tail: u32,
    pub(super) head: u32,
}

/// All of a corridor that does not depend on the cost type. Its costs are coarse.
#[derive(Default)]
pub(super) struct Subgraph {
    pub(super) source: u32,
    pub(super) target: u32,
    /// The graph's own nodes, in order. The super source and the super target come after them.
    nodes: Vec<Node>,
    pub(super) to_target: Vec<u64>,
    /// For each node, a cost that no route by way of it is below.
    pub(super) through: Vec<u64>,
    /// The ends of each arc. A node's arcs are together, in the contract's order.
    pub(super) ends: Vec<ArcEnds>,
    pub(super) weights: Vec<u64>,
    /// On a graph of turns, these are the weights without the turns' costs. Otherwise the list is
    /// empty.
    lengths: Vec<u64>,
    steps: Vec<Step>,
    first_leaving: Vec<u32>,
    entering: Vec<u32>,
    first_entering: Vec<u32>,
}

impl Subgraph {
    pub(super) fn node_count(&self) -> usize {
        self.to_target.len()
    }

    /// What each arc adds to an overlap.
    #[inline]
    pub(super) fn lengths(&self) -> &[u64] {
        if self.lengths.is_empty() { &self.weights } else { &self.lengths }
    }

    /// The graph's own node at an index, or `None` for the super source and the super target.
    #[inline]
    pub(super) fn node(&self, index: u32) -> Option<Node> {
        self.nodes.get(index as usize).copied()
    }

    #[inline]
    pub(super) fn leaving(&self, node: u32) -> Range<u32> {
        self.first_leaving[node as usize]..self.first_leaving[node as usize + 1]
    }

    #[inline]
    pub(super) fn entering(&self, node: u32) -> &[u32] {
        let bounds = &self.first_entering[node as usize..];
        &self.entering[bounds[0] as usize..bounds[1] as usize]
    }

    pub(super) fn step(&self, arc: u32) -> Step {
        self.steps[arc as usize]
    }

    /// The graph's own node that an arc leads to. `Node::NONE` for the arc that stops at a target.
    #[inline]
    pub(super) fn visited_by(&self, arc: u32) -> Node {
        self.steps[arc as usize].head()
    }

    /// Whether a route ends at the node where it began. Its arcs' heads do not show that loop.
    pub(super) fn is_cycle(&self, route: &[u32]) -> bool {
        matches!(*route, [first, .., last] if self.visited_by(first) == self.visited_by(last))
    }

    /// The arc that takes `step` from one of the graph's own nodes, if it is in the corridor.
    pub(super) fn arc(&self, tail: Node, step: Step) -> Option<u32> {
        self.arc_from(self.nodes.binary_search(&tail).ok()? as u32, step)
    }

    fn arc_from(&self, tail: u32, step: Step) -> Option<u32> {
        let arcs = self.leaving(tail);
        let steps = &self.steps[arcs.start as usize..arcs.end as usize];
        Some(arcs.start + steps.binary_search(&step).ok()? as u32)
    }

    /// The route of a path that is in the corridor.
    pub(super) fn arcs_of(
        &self,
        start: Node,
        steps: impl Iterator<Item = Step>,
    ) -> impl Iterator<Item = u32> {
        let has_super_source = self.source as usize == self.nodes.len();
        let entry = has_super_source.then(|| Step::to(start));
        entry.into_iter().chain(steps).chain([Step::STOP]).scan(self.source, |node, step| {
            let arc = self.arc_from(*node, step)?;
            *node = self.ends[arc as usize].head;
            Some(arc)
        })
    }

    /// The start and the steps of a route.
    pub(super) fn path_of(&self, route: &[u32]) -> (Node, impl Iterator<Item = Step>) {
        let (start, arcs) = match self.nodes.get(self.source as usize) {
            Some(&source) => (source, route),
            None => (self.visited_by(route[0]), &route[1..]),
        };
        (start, arcs.iter().map(|&arc| self.steps[arc as usize]).filter(|&step| step != Step::STOP))
    }

    fn group_by_head(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let mut first = filled(self.node_count() + 1, &0, interrupt)?;
        for ends in &self.ends {
            interrupt.tick(1)?;
            first[ends.head as usize] += 1;
        }
        let mut total = 0;
        for count in &mut first {
            total += *count;
            *count = total;
        }
        self.entering = filled(self.ends.len(), &0, interrupt)?;
        for (arc, ends) in self.ends.iter().enumerate().rev() {
            interrupt.tick(1)?;
            first[ends.head as usize] -= 1;
            self.entering[first[ends.head as usize] as usize] = arc as u32;
        }
        self.first_entering = first;
        Ok(())
    }
}

pub(super) struct Corridor<C> {
    pub(super) subgraph: Subgraph,
    pub(super) unit: CoarseUnit,
    /// Every path that costs at most this is inside the corridor.
    pub(super) limit: C,
    /// The exact weight of each arc.
    pub(super) weights: Vec<C>,
    lengths: Vec<C>,
    /// The exact distance from each node to the target.
    pub(super) to_target: Vec<C>,
}

impl<C: Cost> Corridor<C> {
    /// The scope has no negative weight, and has a path with edges that costs at most the limit.
    pub(super) fn new(
        scope: &Scope<C>,
        ellipse: &Ellipse<C>,
        unit: CoarseUnit,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let only = |ends: &[(Node, C)]| if let [(node, _)] = ends { Some(*node) } else { None };
        let (only_source, only_target) = (only(&scope.sources), only(&scope.targets));
        let limit = ellipse.limit;
        let is_inside = |node| {
            ellipse.contains(node)
                && (scope.is_passable(node)
                    || scope.source_offset(node).is_some()
                    || Some(node) == only_target)
        };
        let nodes = in_order(ellipse.reached(), scope.metric.node_count(), &is_inside, interrupt)?;
        // The map holds one more than each node's index, as zero means outside.
        let mut numbers = scope.metric.indices()?;
        for (&node, number) in nodes.iter().zip(1..) {
            interrupt.tick(1)?;
            numbers.set(node, number);
        }
        let index = |node| numbers.get(node).checked_sub(1);
        let spare = nodes.len() as u32;
        let source = only_source.and_then(index).unwrap_or(spare);
        let target = only_target.and_then(index).unwrap_or(spare + u32::from(source == spare));
        let head_for = |node| {
            if scope.is_passable(node) {
                index(node)
            } else {
                scope.target_offset(node).filter(|_| Some(node) != only_source).map(|_| target)
            }
        };
        let subgraph = Subgraph { source, target, ..Subgraph::default() };
        let mut corridor = Self {
            subgraph,
            unit,
            limit,
            weights: Vec::new(),
            lengths: Vec::new(),
            to_target: Vec::new(),
        };
        for (&node, tail) in nodes.iter().zip(0..) {
            interrupt.tick(1)?;
            corridor.add_node(ellipse.behind(node), ellipse.through(node))?;
            if only_target.is_none()
                && scope.is_passable(node)
                && scope.target_offset(node).is_some()
            {
                corridor.add_arc(ArcEnds { tail, head: target }, Step::STOP, C::ZERO)?;
            }
            for arc in scope.metric.forward.neighbours(node) {
                interrupt.tick(1)?;
                if let Some(head) = head_for(arc.node)
                    && (arc.node != node && tail != target)
                    && !scope.mask.avoids(arc.edge)
                    && ellipse.ahead(node) + arc.weight + ellipse.behind(arc.node) <= limit
                {
                    corridor.add_arc(
                        ArcEnds { tail, head },
                        Step::new(arc.node, arc.edge),
                        arc.weight,
                    )?;
                }
            }
        }
        if only_source.is_none() {
            corridor.add_node(C::ZERO, C::ZERO)?;
            // The super source's arcs sort by source, as the contract's paths do.
            for &(node, _) in &scope.sources {
                interrupt.tick(1)?;
                if let Some(head) = index(node) {
                    corridor.add_arc(ArcEnds { tail: source, head }, Step::to(node), C::ZERO)?;
                }
            }
        }
        if only_target.is_none() {
            corridor.add_node(C::ZERO, C::ZERO)?;
        }
        if scope.metric.has_turns() {
            corridor.measure_lengths(&scope.metric, interrupt)?;
        }
        let subgraph = &mut corridor.subgraph;
        subgraph.first_leaving.try_push(subgraph.ends.len() as u32)?;
        subgraph.nodes = nodes;
        subgraph.group_by_head(interrupt)?;
        Ok(corridor)
    }

    fn measure_lengths(
        &mut self,
        metric: &Metric<C>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        // The arcs that weigh nothing include those of the super source and of the super target.
        let length = |arc: usize| match self.weights[arc] {
            weight if weight == C::ZERO => weight,
            _ => metric.departure(self.subgraph.steps[arc].head()).1,
        };
        self.lengths = tabulated(self.weights.len(), self.weights.len(), length, interrupt)?;
        self.subgraph.lengths =
            mapped(&self.lengths, |&length| self.unit.floor(length), interrupt)?;
        Ok(())
    }

    /// As `Subgraph::lengths`, and exact.
    #[inline]
    pub(super) fn lengths(&self) -> &[C] {
        if self.lengths.is_empty() { &self.weights } else { &self.lengths }
    }

    pub(super) fn length(&self, arcs: impl IntoIterator<Item = u32>) -> C {
        arcs.into_iter().fold(C::ZERO, |length, arc| length + self.lengths()[arc as usize])
    }

    #[inline]
    fn add_node(&mut self, to_target: C, through: C) -> Result<(), Stop> {
        self.subgraph.through.try_push(self.unit.floor(through))?;
        self.subgraph.first_leaving.try_push(self.subgraph.ends.len() as u32)?;
        self.subgraph.to_target.try_push(self.unit.floor(to_target))?;
        self.to_target.try_push(to_target)
    }

    /// Adds an arc out of the node that was added last.
    #[inline]
    fn add_arc(&mut self, ends: ArcEnds, step: Step, weight: C) -> Result<(), Stop> {
        debug_assert!(ends.head != self.subgraph.source && ends.tail != self.subgraph.target);
        debug_assert!(
            self.subgraph.ends.last().is_none_or(|last| last.tail != ends.tail)
                || self.subgraph.steps.last() < Some(&step),
            "a node's arcs are in the contract's order"
        );
        self.subgraph.ends.try_push(ends)?;
        self.subgraph.steps.try_push(step)?;
        self.subgraph.weights.try_push(self.unit.floor(weight))?;
        self.weights.try_push(weight)
    }

    pub(super) fn cost(&self, arcs: impl IntoIterator<Item = u32>) -> C {
        arcs.into_iter().fold(C::ZERO, |cost, arc| cost + self.weights[arc as usize])
    }
}

/// The nodes of `reached` that are inside. They are sorted, so that no result depends on how a
/// sweep found them.
fn in_order(
    reached: &[Node],
    node_count: usize,
    is_inside: &dyn Fn(Node) -> bool,
    interrupt: &mut Interrupt,
) -> Result<Vec<Node>, Stop> {
    // A long sort could not be interrupted, and a scan of all nodes is then as quick.
    let is_few = reached.len() < node_count / 32;
    let mut nodes = Vec::new();
    let (listed, all) = if is_few { (reached, 0..0) } else { (&[][..], 0..node_count as u32) };
    for node in listed.iter().copied().chain(all.map(Node)) {
        interrupt.tick(1)?;
        if is_inside(node) {
            nodes.try_push(node)?;
        }
    }
    if is_few {
        nodes.sort_unstable();
    }
    Ok(nodes)
}
