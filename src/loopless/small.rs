//! A few paths in a small graph, which the textbook engine finds before the fast one is set up.

use super::safeguard::Setting;
use super::yen::{GuidedSearch, Yen};
use crate::graph::{Cost, Link, Metric, Node, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;

/// Up to this many nodes and arcs, a search of the whole graph is quicker than one from both ends.
const MOST_SIZE: usize = 1000;
/// The textbook engine searches every class, so the fast one catches up after this many paths.
const MOST_PATHS: usize = 5;

impl<C: Cost> Setting<C> {
    /// The engine that is quickest without an index.
    pub(super) fn by_size(self) -> Result<Box<dyn PathStream>, Stop> {
        let metric = &self.scope.metric;
        match self.k {
            _ if metric.size() > MOST_SIZE => self.unindexed(),
            0 | 1 => self.textbook(),
            2..=MOST_PATHS if const { !C::IS_SPARED } && !metric.has_turns() => {
                let solver = GuidedSearch::new(&self.scope)?;
                Ok(Box::new(Yen::new(self.scope, Box::new(solver), self.ceiling, self.k)?))
            }
            usize::MAX => {
                let engine = Self { k: 1, ..self.clone() }.textbook()?;
                Ok(Box::new(HeadStart { engine, rest: Some(self), successor: None }))
            }
            _ => self.unindexed(),
        }
    }
}

/// The first path in a graph so tiny that a query's pools and queues take longer than its search, which
/// here has one bit for each node. `None` if the graph does not suit that.
pub(super) fn first_in_tiny<C: Cost>(
    metric: &Metric<C>,
    source: Node,
    target: Node,
) -> Option<Result<PathSet, Stop>> {
    const MOST_NODES: usize = u32::BITS as usize;
    // Without weights of zero, the first tight arc at each node makes the first path.
    let is_plain = metric.lightest > C::ZERO && !metric.has_turns() && metric.terminals.is_none();
    if const { C::BITS > u128::BITS }
        || metric.node_count() > MOST_NODES
        || metric.size() > MOST_SIZE
        || !is_plain
    {
        return None;
    }
    let (mut distances, mut queued) = ([C::INFINITE; MOST_NODES], 1_u32 << target.0);
    distances[target.index()] = C::ZERO;
    while queued != 0 {
        let rest = std::iter::successors(Some(queued), |bits| {
            Some(bits & (bits - 1)).filter(|&bits| bits != 0)
        });
        let node =
            Node(rest.map(u32::trailing_zeros).min_by_key(|&node| distances[node as usize])?);
        if node == source {
            break;
        }
        queued ^= 1 << node.0;
        let (before, backward) = (distances[node.index()], metric.backward());
        for &Link { weight, node: tail } in &backward.links[backward.arcs(node)] {
            let (distance, own) = (before.saturating_add(weight), &mut distances[tail.index()]);
            queued |= u32::from(distance < *own) << tail.0;
            *own = distance.min(*own);
        }
    }
    let (mut paths, cost) = (PathSet::default(), distances[source.index()]);
    let step_from = |tail: Node| {
        let mut arcs = metric.forward.neighbours(tail);
        let tight = arcs.find(|arc| {
            distances[arc.node.index()].saturating_add(arc.weight) == distances[tail.index()]
        });
        tight.map(|arc| Step::new(arc.node, arc.edge))
    };
    if cost == C::INFINITE {
        return Some(Ok(paths));
    }
    let shift = metric.johnson_potential(source).wrapping_sub(metric.johnson_potential(target));
    let steps = std::iter::successors(step_from(source), |step| step_from(step.head()));
    Some(paths.push(metric.scale.report(cost.wrapping_add(shift)), source, steps).map(|()| paths))
}

/// The stream for an iterator, which does not say how many paths it wants, and is often asked for
/// only one.
struct HeadStart<C> {
    /// The textbook engine, until the fast one has found the first path again.
    engine: Box<dyn PathStream>,
    /// What starts the fast engine, until that is done.
    rest: Option<Setting<C>>,
    successor: Option<Box<dyn PathStream>>,
}

impl<C: Cost> PathStream for HeadStart<C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        if let Some(setting) = self.rest.take_if(|_| self.engine.found().len() > 0) {
            self.successor = Some(setting.unindexed()?);
        }
        if let Some(successor) = &mut self.successor {
            successor.advance_to(1, interrupt)?;
            std::mem::swap(&mut self.engine, successor);
            self.successor = None;
        }
        self.engine.advance(interrupt)
    }

    fn found(&self) -> &PathSet {
        self.engine.found()
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.engine.into_found()
    }

    fn counters(&self) -> Counters {
        self.engine.counters()
    }
}
