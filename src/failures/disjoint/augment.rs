//! The search for the cheapest way to add one more path.
//!
//! Each node has a *potential*, at first its distance to the target. An arc's reduced cost is never
//! negative in the residual graph, not even where it cancels a used edge. So Dijkstra's search
//! applies, and is drawn to the target.
//!
//! To keep paths from sharing a node, the textbook splits it into a way in and a way out. The way in
//! always has just one arc onward: to the way out if the node is free, and else back along the path
//! that uses it. This search takes that arc at once, and so needs no second copy of the nodes.

use std::cmp::Reverse;

use super::flow::{Flow, Used};
use super::risks::Risk;
use crate::failures::By;
use crate::graph::{Cost, Distances, Edge, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::search::{Dijkstra, NodeTable, Scope};

/// One move of the search: forwards by an arc, backwards along a used edge, or one and then the other.
#[derive(Clone, Copy)]
struct ResidualMove {
    from: Node,
    added_arc: Option<u32>,
    cancelled: Option<Edge>,
}

struct NodePotentials<C: Cost, B> {
    lower_bound: B,
    /// The potentials that have been raised above the lower bound.
    raised: Distances<C>,
}

impl<C: Cost, B: FnMut(Node) -> C> NodePotentials<C, B> {
    /// A node's potential, which is infinite if it cannot reach the target.
    #[inline]
    fn get(&mut self, node: Node) -> C {
        Some(self.raised.get(node))
            .filter(|&potential| potential != C::INFINITE)
            .unwrap_or_else(|| (self.lower_bound)(node))
    }
}

pub(super) struct Augmenter<'a, C: Cost, B> {
    scope: &'a Scope<C>,
    pub(super) flow: Flow<C>,
    /// The edges and nodes, sorted, that a second path may use too. There must be no third.
    pub(super) shareable: Vec<Risk>,
    /// If given, a second path may use any other edge or node too, for this much more each.
    pub(super) toll: Option<C>,
    potentials: NodePotentials<C, B>,
    search: Dijkstra<C>,
    arrivals: NodeTable<ResidualMove>,
}

impl<'a, C: Cost, B: FnMut(Node) -> C> Augmenter<'a, C, B> {
    /// `lower_bound` is a consistent bound on the distance to the target, and finite at the source.
    pub(super) fn new(scope: &'a Scope<C>, lower_bound: B, by: By) -> Result<Self, Stop> {
        let metric = &scope.metric;
        Ok(Self {
            scope,
            flow: Flow::new(metric, by)?,
            shareable: Vec::new(),
            toll: None,
            potentials: NodePotentials { lower_bound, raised: metric.distances()? },
            search: Dijkstra::new(metric)?,
            arrivals: NodeTable::new(metric)?,
        })
    }

    /// Adds one path to the flow, or returns false if there is no room for another.
    pub(super) fn augment(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let (scope, target) = (self.scope, self.scope.target());
        self.search.clear();
        self.search.offer(scope.source(), C::ZERO)?;
        while self.search.next_key() < self.search.distances.get(target)
            && let Some((node, distance)) = self.search.settle()
        {
            self.expand(node, distance)?;
            interrupt.tick(1 + scope.metric.forward.degree(node))?;
        }
        let length = self.search.distances.get(target);
        if length == C::INFINITE {
            return Ok(false);
        }
        self.raise_potentials(length, interrupt)?;
        self.apply(interrupt)?;
        Ok(true)
    }

    /// The flow's dual solution: the edges and nodes whose capacity has a price, the highest first.
    ///
    /// With these added to the weights, each of the flow's paths is a shortest path.
    pub(super) fn dual_prices(&mut self) -> Result<Vec<(C, Risk)>, Stop> {
        let mut prices = Vec::new();
        for used in self.flow.edges() {
            let drop =
                self.potentials.get(used.tail).saturating_sub(self.potentials.get(used.head));
            let mut rest = drop.saturating_sub(used.weight);
            let node = self.is_exclusive(used.head).then_some(Risk::Node(used.head));
            for risk in node.into_iter().chain([Risk::Edge(used.edge)]) {
                let price = rest.min(self.toll.unwrap_or(rest));
                if price > C::ZERO && !self.is_shareable(risk) {
                    prices.try_push((price, risk))?;
                }
                rest = rest - price;
            }
        }
        // Both paths may enter a node, by different edges.
        prices.sort_unstable_by_key(|&(price, risk)| (risk, Reverse(price)));
        prices.dedup_by_key(|&mut (_, risk)| risk);
        prices.sort_unstable_by(|a, b| b.cmp(a));
        Ok(prices)
    }

    #[inline]
    fn is_shareable(&self, risk: Risk) -> bool {
        self.shareable.binary_search(&risk).is_ok()
    }

    /// Whether only one path may enter this node.
    #[inline]
    fn is_exclusive(&self, node: Node) -> bool {
        self.flow.by == By::Node
            && node != self.scope.target()
            && !self.is_shareable(Risk::Node(node))
    }

    fn expand(&mut self, from: Node, distance: C) -> Result<(), Stop> {
        let scope = self.scope;
        // This number is signed, as are the sums made from it until a potential is added.
        let base = distance.wrapping_sub(self.potentials.get(from));
        let is_visited = from == scope.source() || self.flow.may_visit(from);
        for index in scope.metric.forward.arcs(from) {
            let Some(arc) = scope.usable(index) else { continue };
            let toll = match is_visited.then(|| self.flow.on(arc.edge)).flatten() {
                // Cancelling a two-way edge is never costlier than using it against the flow.
                Some(used) if used.tail != from => None,
                Some(_) if !self.is_shareable(Risk::Edge(arc.edge)) => self.toll,
                _ => Some(C::ZERO),
            };
            let Some(toll) = toll.filter(|_| arc.node != from) else { continue };
            let arrival = ResidualMove { from, added_arc: Some(index as u32), cancelled: None };
            let cost = base.wrapping_add(arc.weight + toll);
            match self.is_exclusive(arc.node).then(|| self.flow.only_entry(arc.node)).flatten() {
                Some(&used) => {
                    self.offer_backwards(used, cost, arrival)?;
                    if let Some(toll) = self.toll {
                        self.offer(arc.node, cost.wrapping_add(toll), arrival)?;
                    }
                }
                None => self.offer(arc.node, cost, arrival)?,
            }
        }
        if is_visited {
            let arrival = ResidualMove { from, added_arc: None, cancelled: None };
            for arc in scope.metric.backward().neighbours(from) {
                if let Some(&used) = self.flow.on(arc.edge).filter(|used| used.head == from) {
                    self.offer_backwards(used, base, arrival)?;
                }
            }
        }
        Ok(())
    }

    fn offer_backwards(
        &mut self,
        used: Used<C>,
        cost: C,
        arrival: ResidualMove,
    ) -> Result<(), Stop> {
        let arrival = ResidualMove { cancelled: Some(used.edge), ..arrival };
        self.offer(used.tail, cost.wrapping_sub(used.weight), arrival)
    }

    #[inline]
    fn offer(&mut self, node: Node, cost: C, arrival: ResidualMove) -> Result<(), Stop> {
        let potential = self.potentials.get(node);
        if potential != C::INFINITE {
            let distance = cost.wrapping_add(potential);
            debug_assert!(distance >= self.search.distances.get(arrival.from));
            debug_assert!(!distance.is_negative());
            if self.search.offer(node, distance)? {
                self.arrivals.set(node, arrival)?;
            }
        }
        Ok(())
    }

    /// Makes the reduced costs zero along the path just found, so that it can be cancelled too.
    fn raise_potentials(&mut self, length: C, interrupt: &mut Interrupt) -> Result<(), Stop> {
        for &node in self.search.distances.reached() {
            interrupt.tick(1)?;
            let distance = self.search.distances.get(node);
            if distance < length {
                let raised = self.potentials.get(node) + (length - distance);
                self.potentials.raised.set(node, raised);
            }
        }
        Ok(())
    }

    fn apply(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let scope = self.scope;
        let mut node = scope.target();
        while node != scope.source() {
            interrupt.tick(1)?;
            let ResidualMove { from, added_arc, cancelled } = self.arrivals[node];
            if let Some(edge) = cancelled {
                self.flow.cancel(edge);
            }
            if let Some(index) = added_arc {
                let arc = scope.metric.forward.taken(index as usize);
                let used = Used { tail: from, head: arc.node, edge: arc.edge, weight: arc.weight };
                self.flow.add(used)?;
            }
            node = from;
        }
        Ok(())
    }
}
