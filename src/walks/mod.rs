//! The cheapest walks between two nodes, by Eppstein's method.
//!
//! A *sidetrack* is an arc outside the shortest-path tree to the target. Each walk but the first is
//! its *parent* with one more sidetrack, from the heap of those that the parent passes after its own
//! last. When a walk is found, only the children of its entry in that heap and the top of its own
//! heap join the queue. So each takes O(log k) time.
//!
//! Distances are known only up to a horizon, which is enough for every walk cheaper than that.
//! When those run out the horizon grows, and the heaps and the queue are made again.
//!
//! Eppstein, "Finding the k shortest paths", SIAM Journal on Computing 28(2), 1998.

mod heaps;
mod total;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use heaps::{EMPTY, HeapId, Heaps};
use total::Total;

use crate::error::Error;
use crate::graph::{AnyGraph, Cost, Metric, Node, Number, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::query::{Endpoints, Query};
use crate::results::stream::{Stream, WalkStream};
use crate::results::walk_set::{Sidetrack, WalkSet};
use crate::search::{Avoided, Mask, Router, Scope, ToTarget};

/// One turn of the queue, in units of one arc scanned.
const QUEUE_WORK: usize = 8;

#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn query(
    graph: &AnyGraph,
    max_cost: Option<Number>,
    avoided: &Avoided,
) -> Result<Box<dyn Query>, Error> {
    if max_cost.is_some_and(|limit| limit.to_f64().is_nan()) {
        return Err(Error::InvalidInput(
            "`max_cost` is NaN. Give a number, or leave it out.".into(),
        ));
    }
    with_metric!(graph, metric => {
        Ok(Box::new(Walks { mask: Mask::new(&metric, avoided, true), metric, max_cost }))
    })
}

struct Walks<C> {
    metric: Arc<Metric<C>>,
    mask: Mask,
    max_cost: Option<Number>,
}

impl<C: Cost> Query for Walks<C> {
    fn start(&self, endpoints: Endpoints, _: usize) -> Result<Stream, Error> {
        let ends = endpoints.only("walks")?;
        let scope =
            Scope::between(Arc::clone(&self.metric), self.mask.clone(), ends).with_returns();
        Ok(Stream::Walks(Box::new(Eppstein::new(scope, self.max_cost)?)))
    }

    fn repeats_nodes(&self) -> bool {
        true
    }
}

/// A walk in the queue. Among equals the oldest parent goes first, so that a cycle of cost zero
/// does not keep the other walks of the same cost waiting for ever.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct QueuedWalk<C: Copy> {
    cost: Total<C>,
    parent: u32,
    entry: HeapId,
}

struct Eppstein<C: Cost> {
    tree: ToTarget<C>,
    router: Router,
    max_cost: Option<Number>,
    found: WalkSet,
    /// The costs of the walks that have been found.
    costs: Vec<Total<C>>,
    heaps: Heaps<C>,
    heap_by_vertex: Vec<HeapId>,
    queue: BinaryHeap<Reverse<QueuedWalk<C>>>,
    /// The number of walks whose own heaps have joined the queue.
    opened: usize,
    /// The last horizon. All cheaper walks were found before the queue was made again.
    floor: C,
    /// The work that the next growth will make stale.
    debt: usize,
}

impl<C: Cost> Eppstein<C> {
    fn new(scope: Scope<C>, max_cost: Option<Number>) -> Result<Self, Stop> {
        let mut found = WalkSet::new(scope.metric.junctions().cloned());
        let tree = ToTarget::new(scope)?;
        Ok(Self {
            router: Router::new(&tree, &mut found.vertices)?,
            tree,
            max_cost,
            found,
            costs: Vec::new(),
            heaps: Heaps::new(),
            heap_by_vertex: Vec::new(),
            queue: BinaryHeap::new(),
            opened: 0,
            floor: C::ZERO,
            debt: 0,
        })
    }

    /// The cost as users get it, unless it is above `max_cost`.
    #[inline]
    fn allowed(&self, cost: Total<C>) -> Option<Number> {
        let cost = cost.report(&self.tree.scope);
        self.max_cost.is_none_or(|limit| cost.is_at_most(limit)).then_some(cost)
    }

    fn may_lie_beyond_horizon(&self) -> bool {
        let horizon = self.tree.horizon();
        horizon != C::INFINITE && self.allowed(Total::of(horizon)).is_some()
    }

    fn find_first(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        while !self.tree.is_grown() && self.may_lie_beyond_horizon() {
            self.tree.stride(interrupt)?;
        }
        let source = self.tree.scope.source();
        let Some(cost) = self.tree.distance(source).map(Total::of) else { return Ok(false) };
        let Some(reported) = self.allowed(cost) else { return Ok(false) };
        let vertex = self.vertex(source, interrupt)?;
        self.costs.try_push(cost)?;
        self.found.push_first(reported, vertex)?;
        Ok(true)
    }

    fn find_next(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        loop {
            self.tree.grow(interrupt)?;
            self.open_found(interrupt)?;
            let horizon = self.tree.horizon();
            let is_sure = |cost| horizon == C::INFINITE || cost < Total::of(horizon);
            match self.queue.peek() {
                Some(&Reverse(next)) if next.cost < Total::of(self.floor) => {
                    self.pass(next)?;
                    interrupt.tick(QUEUE_WORK)?;
                }
                Some(&Reverse(next)) if is_sure(next.cost) => return self.accept(next, interrupt),
                _ if self.may_lie_beyond_horizon() => self.start_over(),
                _ => return Ok(false),
            }
        }
    }

    fn accept(&mut self, next: QueuedWalk<C>, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let Some(reported) = self.allowed(next.cost) else { return Ok(false) };
        let entry = self.heaps.entries[next.entry as usize];
        let to = self.vertex(entry.head, interrupt)?;
        self.pass(next)?;
        debug_assert!(self.costs.last() <= Some(&next.cost), "walks come in order of cost");
        self.costs.try_push(next.cost)?;
        self.found.push(
            reported,
            next.parent,
            Sidetrack { from: entry.from, edge: entry.edge, to },
        )?;
        Ok(true)
    }

    /// Replaces the queue's first by the walks that differ from it in a costlier last sidetrack.
    #[inline]
    fn pass(&mut self, first: QueuedWalk<C>) -> Result<(), Stop> {
        self.queue.pop();
        let passed = &self.heaps.entries[first.entry as usize];
        for entry in passed.children {
            if let Some(child) = self.heaps.entries.get(entry as usize) {
                debug_assert!(child.loss >= passed.loss, "a heap of sidetracks is out of order");
                let cost = first.cost.plus(child.loss - passed.loss);
                self.queue.try_push(Reverse(QueuedWalk { cost, entry, ..first }))?;
            }
        }
        Ok(())
    }

    /// Queues each new walk with the best sidetrack that it could take next.
    fn open_found(&mut self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        while let Some(&cost) = self.costs.get(self.opened) {
            let parent = self.opened as u32;
            let entry = self.heap_after(parent, interrupt)?;
            if let Some(best) = self.heaps.entries.get(entry as usize) {
                let cost = cost.plus(best.loss);
                self.queue.try_push(Reverse(QueuedWalk { cost, parent, entry }))?;
            }
            self.opened += 1;
            self.debt += QUEUE_WORK;
            interrupt.tick(QUEUE_WORK)?;
        }
        Ok(())
    }

    /// The sidetracks that a walk passes after its own last.
    fn heap_after(&mut self, walk: u32, interrupt: &mut Interrupt) -> Result<HeapId, Stop> {
        let (source, target) = (self.tree.scope.source(), self.tree.scope.target());
        if walk == 0 && source == target {
            // A blocked node may be left at the start, though not on coming back to it.
            return self.heaps.extended(EMPTY, &self.tree, (0, source), None);
        }
        let wanted = self.found.last_entry(walk) as usize;
        while self.heap_by_vertex.len() <= wanted {
            let index = self.heap_by_vertex.len() as u32;
            let vertex = self.found.vertices[index];
            let (rest, tree_edge) = match vertex.depth {
                0 => (EMPTY, None),
                _ => (self.heap_by_vertex[vertex.next as usize], Some(vertex.edge)),
            };
            let heap = if vertex.depth == 0 && self.tree.scope.mask.blocks(vertex.node) {
                EMPTY
            } else {
                self.heaps.extended(rest, &self.tree, (index, vertex.node), tree_edge)?
            };
            self.heap_by_vertex.try_push(heap)?;
            let work = QUEUE_WORK + self.tree.scope.metric.forward.degree(vertex.node);
            self.debt += work;
            interrupt.tick(work)?;
        }
        Ok(self.heap_by_vertex[wanted])
    }

    #[inline]
    fn vertex(&mut self, node: Node, interrupt: &mut Interrupt) -> Result<u32, Stop> {
        self.router.vertex(node, &self.tree, &mut self.found.vertices, interrupt)
    }

    /// Plans a wider horizon, and forgets all that left out the arcs across the present one.
    fn start_over(&mut self) {
        self.floor = self.tree.horizon();
        self.tree.plan_growth(std::mem::take(&mut self.debt));
        self.heaps.entries.clear();
        self.heap_by_vertex.clear();
        self.queue.clear();
        self.opened = 0;
    }
}

impl<C: Cost> WalkStream for Eppstein<C> {
    fn advance_to(&mut self, count: usize, interrupt: &mut Interrupt) -> Result<(), Stop> {
        if self.costs.is_empty() && (count == 0 || !self.find_first(interrupt)?) {
            return Ok(());
        }
        while self.costs.len() < count && self.find_next(interrupt)? {}
        Ok(())
    }

    fn found(&self) -> &WalkSet {
        &self.found
    }

    fn into_found(self: Box<Self>) -> WalkSet {
        self.found
    }
}
