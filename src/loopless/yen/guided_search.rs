//! On a small graph: a class's best path, by A* from the spur and a descent.
//!
//! One tree of distances to the targets guides every class's search, which so keeps close to its
//! path. No search is long, so none can be stopped half-way.

use super::descent::Descent;
use crate::graph::{Cost, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::solver::{Class, Solver};
use crate::search::{Dijkstra, Move, Scope};

pub(crate) struct GuidedSearch<C: Cost> {
    scope: Scope<C>,
    /// Distances to the targets, whatever the root. It grows only as far as a search asks.
    tree: Dijkstra<C>,
    /// Distances from the spur, without the root's nodes.
    search: Dijkstra<C>,
    entered: NodeMap<u32>,
    descent: Descent<C>,
    /// The work that has not been reported to the interrupt yet.
    work: usize,
}

impl<C: Cost> GuidedSearch<C> {
    pub(crate) fn new(scope: &Scope<C>) -> Result<Self, Stop> {
        let (metric, mut tree) = (&scope.metric, Dijkstra::new(&scope.metric)?);
        for &(target, offset) in &scope.targets {
            tree.offer(target, offset)?;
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
        let Self { scope, tree, search, work, .. } = self;
        if class.most < class.cost {
            return Ok(C::INFINITE);
        }
        let (mut best, mut most) = (C::INFINITE, class.most - class.cost);
        let mut next = Some((class.spur(), C::ZERO));
        search.clear();
        while let Some((node, cost)) = next {
            let mut outcome = Ok(());
            let visit = |next: Move<C>| {
                let (head, arrival) = (next.step.head(), cost + next.weight);
                if arrival > most || !is_allowed(class, node, next.step) {
                } else if next.is_last {
                    (best, most) = (arrival, arrival);
                } else if arrival < search.distances.get(head) {
                    outcome = outcome.and_then(|()| {
                        let rest = distance_within(tree, scope, head, most - arrival)?;
                        let offer = |rest| search.offer_keyed(head, arrival, arrival + rest);
                        rest.map(offer).transpose().map(drop)
                    });
                }
            };
            scope.for_each_move(node, |_| true, visit);
            outcome?;
            *work += search.queue_work() + scope.metric.forward.degree(node);
            next = if search.next_key() <= most { search.settle() } else { None };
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
        self.descent.offer(self.scope.moves(node).filter(|next| {
            let (head, arrival) = (next.step.head(), cost + next.weight);
            let is_tight = if next.is_last {
                arrival == best
            } else {
                arrival == self.search.distances.get(head)
                    && arrival.saturating_add(self.tree.distances.get(head)) <= best
            };
            is_tight && is_allowed(class, node, next.step)
        }))
    }
}

fn is_allowed<C>(class: &Class<C>, tail: Node, step: Step) -> bool {
    if tail == class.spur() { class.is_open(step) } else { !class.returns_to_root(step) }
}

/// Grows the tree until it has the distance from `node`, or shows that to be above `most`.
#[inline]
fn distance_within<C: Cost>(
    tree: &mut Dijkstra<C>,
    scope: &Scope<C>,
    node: Node,
    most: C,
) -> Result<Option<C>, Stop> {
    while let radius = tree.next_key()
        && radius < tree.distances.get(node)
        && radius <= most
        && let Some((head, distance)) = tree.settle()
    {
        for arc in scope.metric.backward().neighbours(head) {
            let distance = distance + arc.weight;
            if distance < tree.distances.get(arc.node)
                && scope.is_passable(arc.node)
                && !scope.mask.avoids(arc.edge)
            {
                tree.offer(arc.node, distance)?;
            }
        }
    }
    Ok(Some(tree.distances.get(node)).filter(|&distance| distance <= most))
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
