//! What a search minimises: a path's cost, plus any prices on its edges and nodes.
//!
//! Two paths that share nothing pay each price at most once between them. So their total cost is
//! at least the sum of their priced costs, less all the prices. With the flow's dual prices that is
//! the flow's own cost, and it rises as either path is kept off some risks.

use super::problem::PairProblem;
use crate::failures::disjoint::risks::{Risk, Risks};
use crate::graph::{Cost, Edge, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::zeroed;
use crate::search::Dijkstra;

/// Once it has the source, the tree grows by as much work again, and this much more.
const SPARE_WORK: usize = 1 << 14;

pub(super) struct Objective<'a, C: Cost> {
    risks: &'a Risks,
    /// The dual prices, with the highest first.
    prices: Vec<(C, Risk)>,
    /// The same prices by `Risks::index`. The table is empty if there are none.
    price_table: Vec<C>,
    to_target: Dijkstra<C>,
    /// The distances below this are exact.
    radius: C,
}

impl<'a, C: Cost> Objective<'a, C> {
    pub(super) fn new(
        PairProblem { scope, risks, .. }: PairProblem<'a, C>,
        prices: Vec<(C, Risk)>,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        let mut price_table = zeroed(if prices.is_empty() { 0 } else { risks.count() })?;
        for &(price, risk) in &prices {
            price_table[risks.index(risk)] = price;
        }
        let (to_target, backward) = (Dijkstra::new(&scope.metric)?, scope.metric.backward());
        let mut this = Self { risks, prices, price_table, to_target, radius: C::ZERO };
        this.to_target.offer(scope.target(), C::ZERO)?;
        let (mut work, mut enough) = (0, usize::MAX);
        while work < enough
            && let Some((node, distance)) = this.to_target.settle()
        {
            if node == scope.source() {
                enough = 2 * work + SPARE_WORK;
            } else if scope.may_enter(node) {
                for arc in backward.neighbours(node).filter(|arc| !scope.mask.avoids(arc.edge)) {
                    let through = distance + arc.weight + this.price_of_step(arc.edge, node);
                    this.to_target.offer(arc.node, through)?;
                }
            }
            work += 1 + backward.degree(node);
            interrupt.tick(1 + backward.degree(node))?;
        }
        this.radius = this.to_target.next_key();
        Ok(this)
    }

    /// A consistent bound on the priced cost from `node` to the target. It is exact at the source.
    #[inline]
    pub(super) fn lower_bound(&self, node: Node) -> C {
        self.to_target.distances.get(node).min(self.radius)
    }

    #[inline]
    pub(super) fn price(&self, risk: Risk) -> C {
        self.price_table.get(self.risks.index(risk)).copied().unwrap_or(C::ZERO)
    }

    #[inline]
    pub(super) fn price_of_step(&self, edge: Edge, head: Node) -> C {
        self.price(Risk::Edge(edge)) + self.price(Risk::Node(head))
    }

    pub(super) fn has_prices(&self) -> bool {
        !self.prices.is_empty()
    }

    /// The sum of the `count` highest prices.
    pub(super) fn highest_prices(&self, count: usize) -> C {
        self.prices.iter().take(count).fold(C::ZERO, |sum, &(price, _)| sum + price)
    }
}
