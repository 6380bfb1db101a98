//! The small graph that holds all of a query's loopless paths, where there are few cycles.
//!
//! With directions ignored, a loopless path stays in the blocks (biconnected components) between
//! its endpoints. They are found as by Hopcroft and Tarjan. Within them, a chain of nodes that have
//! two neighbours each is one arc. Its outermost nodes stay, so that the steps out of a junction
//! keep their order, and with it the order of ties:
//!
//! ```text
//!      x   y - z
//!      |   |
//!  s - a - b - c - d - e - t      becomes      s - a ======= e - t
//! ```

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::graph::{Adjacency, Cost, Metric, Neighbour, Node, NodeMap, Step};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};
use crate::results::path_set::{PathSet, Run};
use crate::search::{Scope, WorkMeter};

/// The last stage of making a kernel cannot be interrupted, so it must stay short.
const MOST_ARCS: usize = 1 << 19;

/// A node of the blocks has one of these kinds, and any other node has 0.
const JUNCTION: u32 = 1;
const IN_CHAIN: u32 = 2;

/// A query on its kernel.
pub(super) type Kernel<C> = (Scope<C>, Expansion);

/// The way back from a kernel's paths.
pub(super) struct Expansion {
    /// The graph's own node for each node of the kernel.
    nodes: Vec<Node>,
    /// The steps of each of the kernel's edges, as a run of `steps`.
    runs: Vec<Run>,
    steps: Vec<Step>,
    scratch: Vec<Run>,
}

impl Expansion {
    /// Moves the steps to `paths`, whose expanded paths then share them. This must come before any
    /// `push`.
    pub(super) fn move_steps_to(&mut self, paths: &mut PathSet) -> Result<(), Stop> {
        let offset = next_index(&paths.steps)?;
        paths.steps.try_reserve(self.steps.len())?;
        paths.steps.extend(std::mem::take(&mut self.steps));
        next_index(&paths.steps)?;
        for run in &mut self.runs {
            run.start += offset;
        }
        Ok(())
    }

    /// Adds the path that one of the kernel's stands for.
    pub(super) fn push(
        &mut self,
        kernel: &PathSet,
        path: usize,
        paths: &mut PathSet,
    ) -> Result<(), Stop> {
        self.scratch.clear();
        self.scratch.try_reserve(kernel.hops(path))?;
        self.scratch.extend(kernel.steps(path).map(|step| self.runs[step.edge().index()]));
        paths.push_runs(kernel.cost(path), self.nodes[kernel.start(path).index()], &self.scratch)
    }
}

/// The same query on the kernel. `None` unless that has at most half of the nodes around it.
pub(super) async fn reduce<C: Cost>(scope: Scope<C>) -> Result<Option<Kernel<C>>, Stop> {
    let (view, meter) = (Undirected(&scope), &mut WorkMeter::default());
    let (blocks, connected) = view.blocks(meter).await?;
    let mut kinds = scope.metric.indices()?;
    for &node in &blocks {
        meter.tick(1).await;
        kinds.set(node, JUNCTION);
    }
    for &node in &blocks {
        meter.tick(view.degree(node)).await;
        if view.is_in_chain(node, &kinds) {
            kinds.set(node, IN_CHAIN);
        }
    }
    let (mut nodes, mut arcs) = (Vec::new(), 0);
    for &node in &blocks {
        meter.tick(view.degree(node)).await;
        let is_junction = |node| kinds.get(node) == JUNCTION;
        if is_junction(node) || view.neighbours(node).any(is_junction) {
            let leaving = scope.metric.forward.neighbours(node);
            arcs += leaving.filter(|arc| kinds.get(arc.node) != 0).count();
            nodes.try_push(node)?;
        }
    }
    if nodes.len() > connected / 2 || nodes.len().max(arcs) > MOST_ARCS {
        return Ok(None);
    }
    nodes.sort_unstable();
    contract(&scope, nodes, &kinds, meter).await.map(Some)
}

/// Makes the graph on `nodes`, which are sorted, with an arc for each way from one to the next.
async fn contract<C: Cost>(
    scope: &Scope<C>,
    nodes: Vec<Node>,
    kinds: &NodeMap<u32>,
    meter: &mut WorkMeter,
) -> Result<Kernel<C>, Stop> {
    let (mut numbers, forward) = (scope.metric.indices()?, &scope.metric.forward);
    nodes.iter().zip(1..).for_each(|(&node, number)| numbers.set(node, number));
    let in_kernel = |node| numbers.get(node).checked_sub(1).map(Node);
    let leaving = |node| {
        let arcs = scope.mask.leaving(forward, node);
        arcs.filter(move |arc| arc.node != node && kinds.get(arc.node) != 0)
    };
    let (mut ends, mut costs, mut runs, mut steps) = (vec![], vec![], vec![], vec![]);
    for (&tail, number) in nodes.iter().zip(0..) {
        meter.tick(1 + forward.degree(tail)).await;
        for first in leaving(tail) {
            let (start, mut cost) = (next_index(&steps)?, C::ZERO);
            let (mut previous, mut next) = (tail, Some(first));
            while let Some(Neighbour { node, edge, weight }) = next {
                steps.try_push(Step::new(node, edge))?;
                cost += weight;
                if let Some(head) = in_kernel(node) {
                    ends.try_push((Node(number), head))?;
                    costs.try_push(cost)?;
                    runs.try_push(Run { start, len: next_index(&steps)? - start })?;
                    break;
                }
                meter.tick(1 + forward.degree(node)).await;
                next = leaving(node).find(|arc| arc.node != previous);
                previous = node;
            }
        }
    }
    let blocked = nodes.iter().enumerate().filter(|&(_, &node)| scope.mask.blocks(node));
    let blocked: FixedBitSet = blocked.map(|(number, _)| number).collect();
    let terminals = (!blocked.is_clear()).then(|| Arc::new(blocked));
    let metric = Metric::of_arcs(nodes.len(), ends, &costs, scope.metric.scale, terminals)?;
    let kernel = scope.moved_to(Arc::new(metric), in_kernel);
    Ok((kernel, Expansion { nodes, runs, steps, scratch: Vec::new() }))
}

/// What a query may use of its graph, with directions ignored.
#[derive(Clone, Copy)]
struct Undirected<'a, C>(&'a Scope<C>);

/// A node on the depth-first search's path.
struct Visit {
    node: Node,
    /// How many of the node's arcs have been looked at.
    seen: usize,
    /// The least time of discovery that an arc out of its subtree leads to.
    low: u32,
    /// The node's place among the nodes that are kept. Those after it are in its subtree.
    kept_at: usize,
}

impl<'a, C: Cost> Undirected<'a, C> {
    fn degree(self, node: Node) -> usize {
        let metric = &self.0.metric;
        let entering = if metric.is_undirected() { 0 } else { metric.backward().degree(node) };
        metric.forward.degree(node) + entering
    }

    fn is_endpoint(self, node: Node) -> bool {
        self.0.source_offset(node).or(self.0.target_offset(node)).is_some()
    }

    /// Where a node's arc leads, counting first those that leave it and then those that enter it.
    #[inline]
    fn neighbour(self, node: Node, index: usize) -> Option<Node> {
        let (metric, leaving) = (&self.0.metric, self.0.metric.forward.arcs(node));
        let arc = match index.checked_sub(leaving.len()) {
            None => metric.forward.neighbour(leaving.start + index),
            Some(index) => metric.backward().neighbour(metric.backward().arcs(node).start + index),
        }?;
        let is_usable = arc.node != node
            && !self.0.mask.avoids(arc.edge)
            && (!self.0.mask.blocks(arc.node) || self.is_endpoint(arc.node));
        is_usable.then_some(arc.node)
    }

    fn neighbours(self, node: Node) -> impl Iterator<Item = Node> + use<'a, C> {
        (0..self.degree(node)).filter_map(move |index| self.neighbour(node, index))
    }

    /// The nodes of the blocks between the endpoints, and the number connected to a target.
    ///
    /// Imagine a first node joined to all sources, a second joined to all targets, and an edge
    /// between the two. These are then the nodes of that edge's block.
    async fn blocks(self, meter: &mut WorkMeter) -> Result<(Vec<Node>, usize), Stop> {
        const FIRST: u32 = 0;
        const SECOND: u32 = 1;
        let (scope, mut times) = (self.0, self.0.metric.indices()?);
        let (mut kept, mut path) = (Vec::new(), Vec::<Visit>::new());
        let mut targets = scope.targets.iter().map(|&(target, _)| target);
        loop {
            meter.tick(2).await;
            let next = match path.last_mut() {
                Some(visit) if visit.seen < self.degree(visit.node) => {
                    visit.seen += 1;
                    self.neighbour(visit.node, visit.seen - 1)
                }
                Some(&mut Visit { low, kept_at, .. }) => {
                    path.pop();
                    if low >= path.last().map_or(SECOND, |parent| times.get(parent.node)) {
                        kept.truncate(kept_at);
                    }
                    path.last_mut().into_iter().for_each(|up| up.low = up.low.min(low));
                    continue;
                }
                None => match targets.next() {
                    None => return Ok((kept, times.touched().len())),
                    target => target,
                },
            };
            let Some(node) = next else { continue };
            if let time @ 1.. = times.get(node) {
                path.last_mut().into_iter().for_each(|visit| visit.low = visit.low.min(time));
                continue;
            }
            let time = SECOND + 1 + times.touched().len() as u32;
            times.set(node, time);
            let low = match (scope.source_offset(node), scope.target_offset(node)) {
                (Some(_), _) => FIRST,
                (_, Some(_)) => SECOND,
                _ => time,
            };
            path.try_push(Visit { node, seen: 0, low, kept_at: kept.len() })?;
            kept.try_push(node)?;
        }
    }

    /// Whether a path that enters `node` has one way on at most, which `kinds` has in the blocks.
    fn is_in_chain(self, node: Node, kinds: &NodeMap<u32>) -> bool {
        let (metric, mut sides) = (&self.0.metric, [Node::NONE; 2]);
        let mut fits = |arcs: &Adjacency<C>| {
            let mut is_joined = [false; 2];
            let usable = arcs.neighbours(node).filter(|arc| {
                arc.node != node && kinds.get(arc.node) != 0 && !self.0.mask.avoids(arc.edge)
            });
            usable.map(|arc| arc.node).all(|other| {
                let side = sides.iter().position(|&side| side == other || side == Node::NONE);
                side.is_some_and(|side| {
                    sides[side] = other;
                    !std::mem::replace(&mut is_joined[side], true)
                })
            })
        };
        !self.is_endpoint(node) && fits(&metric.forward) && fits(metric.backward())
    }
}
