//! What a loopless query may ask for.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Pattern;
use crate::error::{Error, LONG_DURATION, shown};
use crate::graph::{AnyGraph, Cost, Edge, Measure, Metric, Node, Number, Weights};
use crate::interrupt::Interrupt;
use crate::search::{Avoided, Mask};

/// Which engine answers a query. The paths are the same.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let options = kpaths::Options::new().algorithm(kpaths::Algorithm::Yen);
/// let paths = graph.shortest_paths_with(&[0], &[2], 9, &options)?;
/// assert_eq!(paths, graph.shortest_paths(0, 2, 9)?);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Algorithm {
    /// The fast engine.
    #[default]
    Auto,
    /// Yen's algorithm with Lawler's refinement, as in the textbooks: a baseline and a check.
    Yen,
}

/// The most states of the automaton that follows a pattern, a least number of hops and waypoints.
const MOST_PROGRESS: usize = 4_000_000;

/// How a message names a node.
type NodeName<'a> = &'a dyn Fn(Node) -> String;

/// A limit on the total of some value along a path.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) values: Arc<Weights>,
    pub(crate) limit: Number,
    /// The measure is absent if a value is negative or NaN.
    pub(super) measure: Option<Measure>,
}

impl Budget {
    /// This is the only pass over the values. `Options::check` reports any that are invalid.
    pub(crate) fn new(
        values: Weights,
        limit: Number,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Error> {
        let measure = match values.measure(values.count().unwrap_or(1), interrupt) {
            Err(Error::InvalidWeight { .. }) => None,
            measure => Some(measure?).filter(|measure| !measure.has_negative),
        };
        Ok(Self { values: Arc::new(values), limit, measure })
    }

    /// Checks the budget. `index` is its place among the query's budgets.
    fn check(&self, index: usize, graph: &AnyGraph, name: NodeName) -> Result<(), Error> {
        let edge_count = graph.topology.edge_count();
        let value = |edge| self.values.get(edge).to_f64();
        let is_invalid =
            |&edge: &Edge| self.values.get(edge).as_weight(0).is_err() || value(edge) < 0.0;
        let problem = if let Some(count) = self.values.count().filter(|&n| n != edge_count) {
            format!(
                "`budgets`[{index}] has length {count}, but the number of edges is {edge_count}. \
                 Give one value for each edge."
            )
        } else if self.limit.to_f64().is_nan() {
            format!("the limit of `budgets`[{index}] is NaN. Give a number.")
        } else if self.measure.is_none()
            && let Some(edge) = graph.topology.edges().find(is_invalid)
        {
            let (tail, head) = graph.topology.ends[edge.index()];
            format!(
                "in `budgets`[{index}], the value of edge {} ({} to {}) is {}{}",
                edge.0,
                name(tail),
                name(head),
                shown(value(edge)),
                if value(edge) > 0.0 {
                    format!(". {LONG_DURATION}")
                } else {
                    ", but it must be 0 or more.".into()
                },
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidInput(problem))
    }
}

/// Each option filters the contract's list.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) max_cost: Option<Number>,
    pub(crate) max_stretch: Option<f64>,
    pub(crate) max_hops: Option<usize>,
    pub(crate) min_hops: usize,
    pub(crate) pattern: Option<Arc<Pattern>>,
    pub(crate) avoided: Avoided,
    pub(crate) parallel_edges: bool,
    pub(crate) via: Vec<Node>,
    pub(crate) budgets: Vec<Budget>,
    pub(crate) algorithm: Algorithm,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_cost: None,
            max_stretch: None,
            max_hops: None,
            min_hops: 0,
            pattern: None,
            avoided: Avoided::default(),
            parallel_edges: true,
            via: Vec::new(),
            budgets: Vec::new(),
            algorithm: Algorithm::Auto,
        }
    }
}

impl From<Avoided> for Options {
    fn from(avoided: Avoided) -> Self {
        Self { avoided, ..Self::default() }
    }
}

impl Options {
    /// Rejects what no query on this graph can mean.
    pub(crate) fn check(&self, graph: &AnyGraph) -> Result<(), Error> {
        self.check_naming(graph, &|node| format!("node {}", node.0))
    }

    /// As `check`, for a caller whose nodes have labels.
    pub(crate) fn check_naming(&self, graph: &AnyGraph, name: NodeName) -> Result<(), Error> {
        let invalid = |problem: String| Err(Error::InvalidInput(problem));
        graph.topology.check_nodes(&self.via)?;
        let mut waypoints = FxHashSet::default();
        if let Some(&node) = self.via.iter().find(|&&node| !waypoints.insert(node)) {
            return invalid(format!("`via` holds {} twice. List each waypoint once.", name(node)));
        }
        for (index, budget) in self.budgets.iter().enumerate() {
            budget.check(index, graph, name)?;
        }
        if let Some(count) = self.pattern.as_ref().map(|pattern| pattern.edge_count())
            && count != graph.topology.edge_count()
        {
            return invalid(format!(
                "the labels of `pattern` have length {count}, but the number of edges is {}. Give \
                 one label for each edge.",
                graph.topology.edge_count()
            ));
        }
        let states = self.pattern.as_ref().map_or(1, |pattern| pattern.state_count());
        let states =
            (states * (self.via.len() + 1)).saturating_mul(self.min_hops.saturating_add(1));
        if states > MOST_PROGRESS && !self.allow_no_length(graph) {
            return invalid(format!(
                "`min_hops`, `pattern` and `via` need {states} states together, but may have at most \
                 4 million. Ask for fewer hops, or use a simpler pattern."
            ));
        }
        if self.max_cost.is_some_and(|limit| limit.to_f64().is_nan()) {
            return invalid("`max_cost` is NaN. Give a number, or leave it out.".into());
        }
        match self.max_stretch {
            Some(stretch) if stretch.is_nan() || stretch < 1.0 => invalid(format!(
                "`max_stretch` is {}, but it must be at least 1. For paths up to 20% costlier than \
                 the best, give 1.2.",
                shown(stretch)
            )),
            Some(_) if graph.measure.has_negative => invalid(
                "`max_stretch` has no meaning on a graph with negative weights. Use `max_cost`."
                    .into(),
            ),
            _ => Ok(()),
        }
    }

    /// Whether `min_hops` is more than `max_hops`, or than any loopless path has.
    pub(super) fn allow_no_length(&self, graph: &AnyGraph) -> bool {
        let longest = graph.searched().node_count.saturating_sub(1);
        self.min_hops > self.max_hops.map_or(longest, |most| most.min(longest))
    }

    pub(crate) fn mask<C: Cost>(&self, metric: &Metric<C>) -> Mask {
        Mask::new(metric, &self.avoided, self.parallel_edges)
    }
}
