//! On a small graph: a class's best path, by A* from the spur and a descent.
//!
//! One whole tree of distances to the targets guides every class's search, which so keeps close to
//! its path. No search is long, so none can be stopped half-way.

use super::descent::Descent;
use crate::graph::{Cost, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::solver::{Class, Solver};
use crate::search::{Dijkstra, Move, Scope};

pub(crate) struct GuidedSearch<C: Cost> {
    scope: Scope<C>,
    /// Distances to the targets, whatever the root.
    tree: Dijkstra<C>,
    /// Distances from the spur, without the root's nodes.
    search: Dijkstra<C>,
    entered: NodeMap<u32>,
    descent: Descent<C>,
    /// The work that the interrupt has yet to hear of.
    work: usize,
}

impl<C: Cost> GuidedSearch<C> {
    pub(crate) fn new(scope: &Scope<C>) -> Result<Self, Stop> {
        let (metric, mut tree) = (&scope.metric, Dijkstra::new(&scope.metric)?);
        for &(target, offset) in &scope.targets {
            tree.offer(target, offset)?;
        }
        while let Some((node, distance)) = tree.settle() {
            for arc in metric.backward().neighbours(node) {
                if scope.is_passable(arc.node) && !scope.mask.avoids(arc.edge) {
                    tree.offer(arc.node, distance + arc.weight)?;
                }
            }
        }
        Ok(Self {
            scope: scope.clone(),
            tree,
            search: Dijkstra::new(metric)?,
            entered: metric.indices()?,
            descent: Descent::new(),
            work: metric.size(),
        })
    }

    /// The least cost from the spur on, or infinity. It settles every node of every such path.
    fn measure(&mut self, class: &Class<C>) -> Result<C, Stop> {
        let (mut best, mut next) = (C::INFINITE, Some((class.spur(), C::ZERO)));
        self.search.clear();
        while let Some((node, cost)) = next {
            for next in allowed_moves(&self.scope, class, node) {
                let (head, arrival) = (next.step.head(), cost + next.weight);
                if next.is_last {
                    best = best.min(arrival);
                } else if self.tree.distances.get(head) != C::INFINITE {
                    let key = arrival + self.tree.distances.get(head);
                    self.search.offer_keyed(head, arrival, key)?;
                }
            }
            self.work += self.search.queue_work() + self.scope.metric.forward.degree(node);
            next = if self.search.next_key() <= best { self.search.settle() } else { None };
        }
        Ok(best)
    }

    /// Lists the moves from `node` that keep to the least cost, and can still end at `best`.
    fn list_tight_moves(
        &mut self,
        class: &Class<C>,
        (node, cost): (Node, C),
        best: C,
    ) -> Result<(), Stop> {
        self.descent.offer(allowed_moves(&self.scope, class, node).filter(|next| {
            let (head, arrival) = (next.step.head(), cost + next.weight);
            if next.is_last {
                return arrival == best;
            }
            arrival == self.search.distances.get(head)
                && arrival.saturating_add(self.tree.distances.get(head)) <= best
        }))
    }
}

fn allowed_moves<C: Cost>(
    scope: &Scope<C>,
    class: &Class<C>,
    node: Node,
) -> impl Iterator<Item = Move<C>> {
    let is_spur = node == class.spur();
    let is_allowed =
        move |step: Step| if is_spur { class.is_open(step) } else { !class.returns_to_root(step) };
    scope.moves(node).filter(move |next| is_allowed(next.step))
}

impl<C: Cost> Solver<C> for GuidedSearch<C> {
    fn solve(
        &mut self,
        class: &Class<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Move<C>>>, Stop> {
        interrupt.tick(std::mem::take(&mut self.work))?;
        let best = self.measure(class)?;
        if best == C::INFINITE {
            return Ok(None);
        }
        self.entered.clear();
        self.descent.clear();
        self.list_tight_moves(class, (class.spur(), C::ZERO), best)?;
        // Entering each node only once keeps the path loopless through cycles of weight zero.
        while let Some(next) = self.descent.advance()?.filter(|next| !next.is_last) {
            let node = next.step.head();
            if self.entered.get(node) == 0 {
                self.entered.set(node, 1);
                self.list_tight_moves(class, (node, self.search.distances.get(node)), best)?;
            }
        }
        Ok(Some(std::mem::take(&mut self.descent.tail)))
    }
}
