//! The nodes and edges that a query is told to keep off.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::error::Error;
use crate::graph::{Edge, Node, Pieces, Topology};

/// Node positions or edge ids. `None` is the empty set, which searches never have to look into.
pub(super) type IdSet = Option<Arc<FixedBitSet>>;

/// The nodes and edges to avoid, of the topology that this was made for. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Avoided {
    pub(super) nodes: IdSet,
    pub(super) edges: IdSet,
}

/// Node positions or edge ids, as a caller gives them.
#[derive(Clone, Copy)]
pub(crate) enum Ids<'a> {
    Listed(&'a [usize]),
    /// Bit `i % 8` of byte `i / 8` says whether `i` is among them.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "for NumPy's masks"))]
    Bits(&'a [u8]),
}

impl Avoided {
    pub(crate) fn new(topology: &Topology, nodes: Ids, edges: Ids) -> Result<Self, Error> {
        Ok(Self {
            nodes: nodes.into_set(|last| topology.node(last).map(Node::index))?,
            edges: edges.into_set(|last| topology.edge(last).map(Edge::index))?,
        })
    }

    /// These sets on a split graph, where the pieces of an avoided edge are avoided too.
    pub(crate) fn covering(&self, pieces: &Pieces) -> Self {
        let mut avoided = self.clone();
        for (id, piece) in pieces.numbered() {
            if let Some(edges) =
                avoided.edges.as_mut().filter(|all| all.contains(piece.edge.index()))
            {
                Arc::make_mut(edges).grow_and_insert(id.index());
            }
        }
        avoided
    }
}

impl Ids<'_> {
    /// Makes a set of the ids. `check` sees the highest id before any room is made for it.
    fn into_set(self, check: impl Fn(usize) -> Result<usize, Error>) -> Result<IdSet, Error> {
        let last = match self {
            Self::Listed(ids) => ids.iter().copied().max(),
            Self::Bits(bytes) => {
                let byte = bytes.iter().rposition(|&byte| byte != 0);
                byte.map(|byte| 8 * byte + bytes[byte].ilog2() as usize)
            }
        };
        let Some(last) = last else { return Ok(None) };
        let mut set = FixedBitSet::with_capacity(check(last)? + 1);
        match self {
            Self::Listed(ids) => set.extend(ids.iter().copied()),
            Self::Bits(bytes) => {
                let (words, used) = (set.as_mut_slice(), ..=last / 8);
                bytemuck::cast_slice_mut(words)[used].copy_from_slice(&bytes[used]);
                for word in words {
                    *word = usize::from_le(*word);
                }
            }
        }
        Ok(Some(Arc::new(set)))
    }
}
