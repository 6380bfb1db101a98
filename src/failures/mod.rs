//! Paths for when an edge or a node fails: chosen beforehand, or one for each failure.

pub(crate) mod disjoint;
mod replacement;

pub(crate) use replacement::replacements;

/// What disjoint paths may not share, or what fails for a replacement path.
///
/// ```
/// let edges = [(0, 1, 1), (0, 1, 1), (1, 2, 1), (1, 2, 1)];
/// let graph = kpaths::Graph::directed(3, edges)?;
/// assert_eq!(graph.disjoint_paths(0, 2, 2, kpaths::By::Edge)?.len(), 2);
/// assert_eq!(graph.disjoint_paths(0, 2, 2, kpaths::By::Node)?.len(), 1);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum By {
    /// An edge. A two-way edge counts once, whichever way it is used.
    #[default]
    Edge,
    /// A node other than the source and the target, with all its edges.
    Node,
}
