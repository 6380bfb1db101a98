//! What can go wrong.

use crate::interrupt::Stop;

/// Why a graph could not be built, or a query could not be answered.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A node is not in the graph.
    #[error("node {node} is not in the graph, whose nodes are below {node_count}")]
    #[non_exhaustive]
    NodeNotFound {
        /// The position that was given.
        node: usize,
        /// The number of positions in the graph.
        node_count: usize,
    },
    /// An edge id is not in the graph.
    #[error("edge {edge} is not in the graph, whose edge ids are below {edge_count}")]
    #[non_exhaustive]
    EdgeNotFound {
        /// The id that was given.
        edge: usize,
        /// The number of edges in the graph.
        edge_count: usize,
    },
    /// A weight is NaN or minus infinity.
    #[error("edge {edge} has the weight {weight}. Use a finite number, or inf to close the edge.")]
    #[non_exhaustive]
    InvalidWeight {
        /// The edge's id.
        edge: usize,
        /// Its weight.
        weight: f64,
    },
    /// An option or argument is not valid. The text says which, between backticks, and why.
    #[error("{0}")]
    InvalidInput(String),
    /// The graph has a cycle of negative cost.
    #[error("the graph has a cycle of negative cost through {} nodes", nodes.len())]
    #[non_exhaustive]
    NegativeCycle {
        /// The positions along one such cycle, each once: the last leads back to the first.
        nodes: Vec<usize>,
    },
    /// The cost of a path does not fit the weights' integer type.
    #[error("the cost of a path does not fit the type of the weights. Use a wider type.")]
    CostOverflow,
    /// The graph has more nodes or arcs than 32 bits can number.
    #[error("the graph is too large: it needs fewer than 2^32 - 1 nodes, and as few arcs")]
    TooLarge,
    /// The time allowed ran out.
    #[error("the time allowed ran out")]
    Timeout,
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// There is no memory for more.
    #[error("out of memory. Ask for fewer paths, or limit their cost.")]
    OutOfMemory,
}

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
