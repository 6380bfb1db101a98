//! A graph as one query sees it: where paths start and end, and what they may use.

use std::ops::Range;
use std::sync::Arc;

use super::{Avoided, Mask};
use crate::graph::{Cost, Link, Metric, Neighbour, Node, Number, Step};

/// A step that a path may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move<C> {
    pub(crate) step: Step,
    pub(crate) weight: C,
    /// Whether the path ends with this move. The weight then includes the target's offset.
    pub(crate) is_last: bool,
}

/// A path's cost here is its source's offset, plus its arcs, plus its target's offset. The offsets
/// make up for the ends' different potentials, so that paths with different ends compare truly.
#[derive(Clone)]
pub(crate) struct Scope<C> {
    pub(crate) metric: Arc<Metric<C>>,
    pub(crate) mask: Mask,
    /// The sources with their offsets, sorted, each once.
    pub(crate) sources: Vec<(Node, C)>,
    pub(crate) targets: Vec<(Node, C)>,
    /// The only source, which no loopless path passes through, or `Node::NONE` if there are
    /// several.
    pub(super) only_source: Node,
    /// The states of the only target, which no loopless path passes through. With several targets,
    /// the range is empty.
    only_target: States,
    /// The signed difference from a cost here to the true cost.
    bias: C,
}

/// Consecutive nodes, which one comparison tells from the rest.
#[derive(Clone, Copy, Default)]
struct States {
    first: u32,
    count: u32,
}

impl States {
    /// All the states of the graph's own node, if `ends` stand for just one.
    fn of_only<C: Cost>(metric: &Metric<C>, ends: &[(Node, C)]) -> Self {
        match [ends.first(), ends.last()].map(|end| end.map(|end| metric.junction(end.0))) {
            [Some(first), Some(last)] if first == last => {
                let Range { start, end } = metric.states(first);
                Self { first: start, count: end - start }
            }
            _ => Self::default(),
        }
    }

    #[inline]
    fn contains(self, node: Node) -> bool {
        node.0.wrapping_sub(self.first) < self.count
    }
}

impl<C: Cost> Scope<C> {
    /// The endpoints are the graph's own nodes, on a graph of turns too.
    pub(crate) fn new(
        metric: Arc<Metric<C>>,
        mask: Mask,
        sources: &[Node],
        targets: &[Node],
    ) -> Self {
        let potential = |node: &Node| metric.johnson_potential(*node);
        let lowest = sources.iter().map(potential).min().unwrap_or(C::ZERO);
        let highest = targets.iter().map(potential).max().unwrap_or(C::ZERO);
        let starts = sources.iter().map(|&source| Node(metric.states(source).start));
        let sources = with_offsets(starts, |node| potential(node) - lowest);
        let ends = targets.iter().flat_map(|&target| metric.states(target)).map(Node);
        let ends = ends.filter(|&end| mask.lets_end_at(end));
        let targets = with_offsets(ends, |node| highest - potential(node));
        Self {
            only_source: only(&sources),
            only_target: States::of_only(&metric, &targets),
            bias: lowest.wrapping_sub(highest),
            metric,
            mask,
            sources,
            targets,
        }
    }

    /// The same query on another graph, which has the mask built in and the same costs. `renamed`
    /// keeps the order of the nodes.
    pub(crate) fn moved_to(
        &self,
        metric: Arc<Metric<C>>,
        renamed: impl Fn(Node) -> Option<Node>,
    ) -> Self {
        let [sources, targets] = [&self.sources, &self.targets].map(|ends| -> Vec<_> {
            ends.iter().filter_map(|&(node, offset)| Some((renamed(node)?, offset))).collect()
        });
        Self {
            only_source: only(&sources),
            only_target: States::of_only(&metric, &targets),
            bias: self.bias,
            mask: Mask::new(&metric, &Avoided::default(), true),
            metric,
            sources,
            targets,
        }
    }

    /// The same graph and mask, with other endpoints. These are states on a graph of turns, where a
    /// source need not be a start. They are sorted, and come with their offsets.
    pub(crate) fn with_ends(&self, sources: Vec<(Node, C)>, targets: Vec<(Node, C)>) -> Self {
        Self {
            only_source: only(&sources),
            only_target: States::of_only(&self.metric, &targets),
            bias: self.bias,
            metric: Arc::clone(&self.metric),
            mask: self.mask.clone(),
            sources,
            targets,
        }
    }

    /// For trees whose distances are the whole graph's, and whose routes may so pass the source.
    /// The source is on every root, which keeps paths off it.
    pub(crate) fn passing_source(&self) -> Self {
        Self { only_source: Node::NONE, ..self.clone() }
    }

    /// This scope without its sources, or else without its targets. No weight may be negative.
    pub(super) fn one_sided(&self, keeps_targets: bool) -> Self {
        if keeps_targets {
            Self { sources: Vec::new(), only_source: Node::NONE, ..self.clone() }
        } else {
            Self { targets: Vec::new(), only_target: States::default(), ..self.clone() }
        }
    }

    /// The true cost of a path, as users get it.
    #[inline]
    pub(crate) fn report(&self, cost: C) -> Number {
        self.metric.scale.report(cost.wrapping_add(self.bias))
    }

    /// Whether a path may enter this node and leave it again.
    #[inline]
    pub(crate) fn is_passable(&self, node: Node) -> bool {
        node != self.only_source && !self.only_target.contains(node) && !self.mask.blocks(node)
    }

    /// The offset of `node`, if it is a target.
    #[inline]
    pub(crate) fn target_offset(&self, node: Node) -> Option<C> {
        offset_among(&self.targets, node)
    }

    pub(crate) fn source_offset(&self, node: Node) -> Option<C> {
        offset_among(&self.sources, node)
    }

    /// The ways on from `node`, which is passable or a path's start, in the contract's order.
    #[inline]
    pub(crate) fn moves(&self, node: Node) -> impl Iterator<Item = Move<C>> {
        let arcs = self.mask.leaving(&self.metric.forward, node);
        self.stop_at(node).into_iter().chain(arcs.filter_map(move |arc| self.move_by(node, arc)))
    }

    /// As `moves`, over only the arcs that are `wanted`, and quicker. No arc may be wanted
    /// unless its cheaper twins are.
    #[inline]
    pub(crate) fn for_each_move(
        &self,
        node: Node,
        wanted: impl Fn(Link<C>) -> bool,
        mut visit: impl FnMut(Move<C>),
    ) {
        self.stop_at(node).map(&mut visit);
        let forward = &self.metric.forward;
        let range = forward.arcs(node);
        let links = range.clone().zip(&forward.links[range]);
        let arcs =
            links.filter(|&(_, &link)| wanted(link)).filter_map(|(arc, _)| forward.neighbour(arc));
        if self.mask.allows_all_arcs() {
            for arc in arcs {
                self.move_by(node, arc).map(&mut visit);
            }
        } else {
            self.mask.among(arcs).filter_map(|arc| self.move_by(node, arc)).for_each(visit);
        }
    }

    #[inline]
    fn stop_at(&self, node: Node) -> Option<Move<C>> {
        self.target_offset(node).map(|weight| Move { step: Step::STOP, weight, is_last: true })
    }

    #[inline]
    fn move_by(&self, tail: Node, arc: Neighbour<C>) -> Option<Move<C>> {
        if arc.node == tail || self.only_target.contains(tail) {
            return None;
        }
        let is_last = !self.is_passable(arc.node);
        let offset = if is_last { self.target_offset(arc.node)? } else { C::ZERO };
        Some(Move { step: Step::new(arc.node, arc.edge), weight: arc.weight + offset, is_last })
    }
}

/// For a query from one source to one target, whose mask keeps parallel edges. These searches take
/// plain arcs in place of moves, and stop at the target by themselves.
impl<C: Cost> Scope<C> {
    /// The scope for paths, which never return to their source.
    pub(crate) fn between(metric: Arc<Metric<C>>, mask: Mask, [source, target]: [Node; 2]) -> Self {
        Self::new(metric, mask, &[source], &[target])
    }

    /// The scope for walks, which may pass through their source unless it is blocked.
    pub(crate) fn with_returns(mut self) -> Self {
        if !self.mask.blocks(self.source()) {
            self.only_source = Node::NONE;
        }
        self
    }

    #[inline]
    pub(crate) fn source(&self) -> Node {
        debug_assert_eq!(self.sources.len(), 1);
        self.sources[0].0
    }

    /// The target. On a graph of turns, this is the first of its states.
    #[inline]
    pub(crate) fn target(&self) -> Node {
        debug_assert!(self.only_target.count > 0);
        Node(self.only_target.first)
    }

    /// Whether an arc may lead to `node`.
    #[inline]
    pub(crate) fn may_enter(&self, node: Node) -> bool {
        self.only_target.contains(node) || node != self.only_source && !self.mask.blocks(node)
    }

    /// The arc at this index of the forward arrays, if it may be taken.
    #[inline]
    pub(crate) fn usable(&self, arc: usize) -> Option<Neighbour<C>> {
        let arc = self.metric.forward.neighbour(arc)?;
        (self.may_enter(arc.node) && !self.mask.avoids(arc.edge)).then_some(arc)
    }

    /// The arcs that may be taken out of `node`, in the contract's order.
    #[inline]
    pub(crate) fn leaving(&self, node: Node) -> impl Iterator<Item = Neighbour<C>> {
        self.metric.forward.arcs(node).filter_map(|arc| self.usable(arc))
    }
}

fn only<C>(ends: &[(Node, C)]) -> Node {
    if let [(node, _)] = ends { *node } else { Node::NONE }
}

fn with_offsets<C: Cost>(
    nodes: impl Iterator<Item = Node>,
    offset: impl Fn(&Node) -> C,
) -> Vec<(Node, C)> {
    let mut ends: Vec<_> = nodes.map(|node| (node, offset(&node))).collect();
    if !ends.is_sorted_by(|one, next| one.0 < next.0) {
        let mut nodes: Vec<_> = ends.iter().map(|&(node, _)| node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        ends = nodes.iter().map(|node| (*node, offset(node))).collect();
    }
    ends
}

#[inline]
fn offset_among<C: Cost>(ends: &[(Node, C)], node: Node) -> Option<C> {
    let index = ends.binary_search_by_key(&node, |&(end, _)| end).ok()?;
    Some(ends[index].1)
}
