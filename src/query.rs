//! One interface for every kind of query. Batches and both fronts know the algorithms by it alone.

use crate::error::Error;
use crate::graph::Node;
use crate::interrupt::Stop;
use crate::results::stream::{PathStream, Stream};

/// Where the paths of a query start and end: at any of `sources`, and at any of `targets`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Endpoints<'a> {
    pub(crate) sources: &'a [Node],
    pub(crate) targets: &'a [Node],
}

impl Endpoints<'_> {
    /// The only source and the only target. An error says that `what` is defined between two nodes
    /// only.
    pub(crate) fn only(self, what: &str) -> Result<[Node; 2], Error> {
        match (self.sources, self.targets) {
            (&[source], &[target]) => Ok([source, target]),
            (sources, targets) => Err(Error::InvalidInput(format!(
                "{what} need one source and one target, not {} and {}",
                sources.len(),
                targets.len()
            ))),
        }
    }
}

/// The endpoints that some queries have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Sources,
    Targets,
}

impl Side {
    /// The endpoints that have `own` on this side, and `others` on the other.
    pub(crate) fn facing<'a>(self, own: &'a [Node], others: &'a [Node]) -> Endpoints<'a> {
        match self {
            Self::Sources => Endpoints { sources: own, targets: others },
            Self::Targets => Endpoints { sources: others, targets: own },
        }
    }
}

/// A method with its options, checked and made ready for one graph. It serves any endpoints.
pub(crate) trait Query: Send + Sync {
    /// Starts a search, of which at most `k` paths will be asked. It does no searching yet.
    ///
    /// The endpoints must be the graph's own.
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error>;

    /// Refuses a `k` that `start` would refuse, so that a batch can fail before it does any work.
    fn check_k(&self, _k: usize) -> Result<(), Error> {
        Ok(())
    }

    /// Whether a path may repeat nodes, and so cost more than any loopless one.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "for a table's type of costs"))]
    fn repeats_nodes(&self) -> bool {
        false
    }

    /// This is present if searches with the same sources, or the same targets, can share a tree.
    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        None
    }
}

pub(crate) trait TreeSharing {
    /// The nodes and arcs that a tree scans to reach everything.
    fn whole_tree(&self) -> usize;

    /// A tree that has not grown yet, for the searches that have `nodes` on this side.
    fn tree(&self, side: Side, nodes: &[Node]) -> Result<Box<dyn SharedTree + '_>, Stop>;
}

pub(crate) trait SharedTree {
    /// Gives the paths of `Query::start`. What a search adds to the tree stays, even if it is cut
    /// short. The endpoints on the tree's side must be those that it was made for.
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop>;
}
