//! What can go wrong.

use std::fmt;

use crate::interrupt::Stop;

/// Why a graph could not be built, or a query could not be answered.
///
/// ```
/// let error = kpaths::Graph::directed(2, [(0, 5, 1)]).unwrap_err();
/// assert!(matches!(error, kpaths::Error::NodeNotFound { node: 5, .. }));
/// assert_eq!(error.to_string(), "node 5 is not in the graph, whose nodes are below 2");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A node is not in the graph.
    #[non_exhaustive]
    NodeNotFound {
        /// The position that was given.
        node: usize,
        /// The number of positions in the graph.
        node_count: usize,
    },
    /// A label is not in a [`LabelledGraph`](crate::LabelledGraph).
    LabelNotFound,
    /// An edge id is not in the graph.
    #[non_exhaustive]
    EdgeNotFound {
        /// The id that was given.
        edge: usize,
        /// The number of edges in the graph.
        edge_count: usize,
    },
    /// A weight is NaN or minus infinity, or a `Duration` of 2^64 nanoseconds or more.
    #[non_exhaustive]
    InvalidWeight {
        /// The edge's id.
        edge: usize,
        /// Its weight.
        weight: f64,
    },
    /// An option or argument is not valid. The text says which, between backticks, and why.
    InvalidInput(String),
    /// The graph has a cycle of negative cost.
    #[non_exhaustive]
    NegativeCycle {
        /// The positions along one such cycle, each once: the last leads back to the first.
        nodes: Vec<usize>,
    },
    /// The cost of a path does not fit the weights' integer type.
    CostOverflow,
    /// The graph has more nodes or arcs than 32 bits can number.
    TooLarge,
    /// The time allowed ran out.
    Timeout,
    /// The caller asked to stop.
    Interrupted,
    /// There is no memory for more.
    OutOfMemory,
}

pub(crate) const LONG_DURATION: &str =
    "A duration must be below 2^64 nanoseconds, which is 584 years.";

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NodeNotFound { node, node_count } => {
                write!(out, "node {node} is not in the graph, whose nodes are below {node_count}")
            }
            Self::LabelNotFound => out.write_str("a label is not that of any node in the graph"),
            Self::EdgeNotFound { edge, edge_count } => {
                write!(
                    out,
                    "edge {edge} is not in the graph, whose edge ids are below {edge_count}"
                )
            }
            Self::InvalidWeight { edge, weight } if weight.is_finite() => {
                write!(out, "edge {edge} takes {} nanoseconds. {LONG_DURATION}", shown(*weight))
            }
            Self::InvalidWeight { edge, weight } => write!(
                out,
                "edge {edge} has the weight {weight}. Use a finite number, or inf to close the edge."
            ),
            Self::InvalidInput(problem) => out.write_str(problem),
            Self::NegativeCycle { nodes } => {
                write!(out, "the graph has a cycle of negative cost through {} nodes", nodes.len())
            }
            Self::CostOverflow => out.write_str(
                "the cost of a path does not fit the type of the weights. Use a wider type.",
            ),
            Self::TooLarge => out.write_str(
                "the graph is too large: it needs fewer than 2^32 - 1 nodes, and as few arcs",
            ),
            Self::Timeout => out.write_str("the time allowed ran out"),
            Self::Interrupted => out.write_str("interrupted"),
            Self::OutOfMemory => {
                out.write_str("out of memory. Ask for fewer paths, or limit their cost.")
            }
        }
    }
}

impl std::error::Error for Error {}

/// A number for a message. Only a very large or very small one has an exponent.
pub(crate) fn shown(number: f64) -> String {
    let is_plain = number == 0.0 || (1e-4..1e16).contains(&number.abs());
    if is_plain { format!("{number}") } else { format!("{number:e}") }
}

/// Users' own text for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let end = text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(end, _)| end);
    format!("'{}{}'", text[..end].escape_debug(), if end < text.len() { "..." } else { "" })
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Timeout => Self::Timeout,
            Stop::Interrupted => Self::Interrupted,
            Stop::OutOfMemory => Self::OutOfMemory,
        }
    }
}
