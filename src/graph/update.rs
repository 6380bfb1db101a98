//! New weights, nodes, edges and terminals, and the graph that they make of another.
//!
//! Only new nodes and edges need a new topology. New weights need a new metric on the old one, and where
//! they are few and in the old unit, that is a copy with a patch.

use std::sync::Arc;

use super::{AnyGraph, Connection, Edge, Node, Number, Precision, Turns, Weights, terminal_set};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};

/// Finding one edge's arcs takes about as long as weighing this many afresh.
const PATCH_SLOWNESS: usize = 32;

/// What a caller asks for. Integers are from -2^63 to 2^64 - 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Update {
    /// New weights for all present edges, which apply before `weights`.
    pub(crate) all_weights: Option<Arc<Weights>>,
    /// New weights for some edges, by id. Of two for one edge, the last counts.
    pub(crate) weights: Vec<(usize, Number)>,
    /// This many new nodes get the next positions.
    pub(crate) added_nodes: usize,
    /// These new edges get the next ids.
    pub(crate) added: Vec<(Connection, Number)>,
    /// These terminals take the place of the present ones.
    pub(crate) terminals: Option<Vec<Node>>,
}

impl Update {
    /// Rejects what cannot be done to a graph of this size. Returns the single weights, those of
    /// the added edges last.
    pub(crate) fn checked(
        &self,
        node_count: usize,
        edge_count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<(Edge, Number)>, Error> {
        let node_count = node_count.saturating_add(self.added_nodes);
        if node_count.max(edge_count + self.added.len()) >= Node::NONE.index() {
            return Err(Error::TooLarge);
        }
        self.all_weights.iter().try_for_each(|all| all.check_count(edge_count))?;
        let mut changes = Vec::new();
        changes.try_reserve_exact(self.weights.len() + self.added.len()).map_err(Stop::from)?;
        for &(id, weight) in &self.weights {
            interrupt.tick(1)?;
            changes.push((Edge::among(edge_count, id)?, weight.as_weight(id)?));
        }
        for (&(Connection { tail, head, .. }, weight), id) in self.added.iter().zip(edge_count..) {
            interrupt.tick(1)?;
            Node::among(node_count, tail.index())?;
            Node::among(node_count, head.index())?;
            changes.push((Edge(id as u32), weight.as_weight(id)?));
        }
        Ok(changes)
    }

    /// The type of the costs afterwards, on a graph that has `precision` and `open_edges` now.
    ///
    /// One finite float, old or new, makes floats of all. Infinity is no sign of either type.
    pub(crate) fn precision(&self, precision: Precision, open_edges: usize) -> Precision {
        let all = self.all_weights.as_deref();
        let precision = all.map_or(precision, Weights::precision);
        let added = self.added.iter().map(|&(_, weight)| weight);
        let mut singles = self.weights.iter().map(|&(_, weight)| weight).chain(added).peekable();
        // Only Rust has `f32`, and there the type of the weights never changes.
        if singles.peek().is_none() || precision == Precision::Single {
            return precision;
        }
        let has_floats = all.map_or(precision == Precision::Double && open_edges > 0, |all| {
            matches!(all, Weights::Double(all) if all.iter().any(|weight| weight.is_finite()))
        });
        if has_floats || singles.any(Number::is_finite_float) {
            Precision::Double
        } else {
            Precision::Integer
        }
    }
}

impl AnyGraph {
    pub(crate) fn updated(
        &self,
        update: &Update,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let (node_count, edge_count) = (self.topology.node_count, self.topology.edge_count());
        let changes = update.checked(node_count, edge_count, interrupt)?;
        let precision = update.precision(self.weights.precision(), self.measure.open_edges);
        let mut weights = Arc::clone(update.all_weights.as_ref().unwrap_or(&self.weights));
        if !changes.is_empty() {
            let counts = (edge_count, edge_count + update.added.len());
            weights = Arc::new(weights.changed(counts, &changes, precision, interrupt)?);
            // As in a new graph, infinity alone is no sign of floats.
            let mut edges = (0..counts.1 as u32).map(Edge);
            if precision == Precision::Double && edges.all(|edge| weights.is_closed(edge)) {
                let counts = (counts.1, counts.1);
                weights = Arc::new(weights.changed(counts, &[], Precision::Integer, interrupt)?);
            }
        }
        let (mut topology, mut turns) = (Arc::clone(&self.topology), self.turns.clone());
        let is_extended = !update.added.is_empty() || update.added_nodes > 0;
        if is_extended {
            let added = update.added.iter().map(|&(connection, _)| connection);
            topology =
                Arc::new(topology.extended(node_count + update.added_nodes, added, interrupt)?);
            if let Some(turns) = &mut turns {
                *turns = Arc::new(Turns::new(&topology, Arc::clone(&turns.rules), interrupt)?);
            }
        }
        let terminals = match &update.terminals {
            Some(terminals) => terminal_set(&topology, terminals)?,
            None => self.terminals.clone(),
        };
        let is_small = update.all_weights.is_none()
            && !is_extended
            && changes.len() <= edge_count.div_ceil(PATCH_SLOWNESS);
        let earlier = is_small.then_some((self, &changes[..]));
        let graph = Self::weighed(topology, weights, terminals, turns, earlier, interrupt)?;
        Ok(graph.inheriting(self.index.as_deref(), interrupt)?)
    }
}
