//! Paths, and the iterator that finds them.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;

use super::Weight;
use super::stopping::Stopping;
use super::weight::Convert;
use crate::error::Error;
use crate::graph::Node;
use crate::interrupt::{Interrupt, Stop};
use crate::results::path_set::PathSet;
use crate::results::stream::Stream;

/// A path with weights of type `W`, node ids `N` and edge ids `E`.
///
/// Paths are ordered as a query lists them: by cost, then by the first node, and then step by step by
/// the next node and the edge.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 2)])?;
/// let paths = graph.shortest_paths(0, 2, 2)?;
/// assert_eq!(paths[1], kpaths::Path { cost: 2, nodes: vec![0, 2], edges: vec![2] });
/// assert!(paths[0] < paths[1]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Path<W, N = usize, E = usize> {
    /// The exact sum of the edges' weights. A float is rounded once, to nearest.
    pub cost: W,
    /// The nodes, from the source to the target.
    pub nodes: Vec<N>,
    /// The edges, in order. There is one fewer than there are nodes.
    pub edges: Vec<E>,
}

impl<W, N, E> Path<W, N, E> {
    /// Each node with the edge that leads to it. The fields are public, so either list may be longer.
    fn steps(&self) -> impl Iterator<Item = (Option<&N>, Option<&E>)> {
        let edge = |at: usize| self.edges.get(at.checked_sub(1)?);
        (0..self.nodes.len().max(self.edges.len() + 1))
            .map(move |at| (self.nodes.get(at), edge(at)))
    }
}

impl<W: PartialOrd, N: PartialOrd, E: PartialOrd> PartialOrd for Path<W, N, E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match self.cost.partial_cmp(&other.cost)? {
            Ordering::Equal => self.steps().partial_cmp(other.steps()),
            by_cost => Some(by_cost),
        }
    }
}

impl<W: Ord, N: Ord, E: Ord> Ord for Path<W, N, E> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cost.cmp(&other.cost).then_with(|| self.steps().cmp(other.steps()))
    }
}

impl<W: Weight> Path<W> {
    pub(super) fn spelled(paths: &PathSet, index: usize) -> Result<Self, Error> {
        let cost = W::from_number(paths.cost(index)).ok_or(Error::CostOverflow)?;
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        nodes.try_reserve_exact(paths.hops(index) + 1).map_err(Stop::from)?;
        edges.try_reserve_exact(paths.hops(index)).map_err(Stop::from)?;
        nodes.extend(paths.nodes(index).map(Node::index));
        edges.extend(paths.steps(index).map(|step| step.edge().index()));
        Ok(Self { cost, nodes, edges })
    }

    /// Long paths that share most of their steps take far longer to write out than to find.
    pub(super) fn all_spelled(
        paths: &PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Self>, Error> {
        let mut all = Vec::new();
        all.try_reserve_exact(paths.len()).map_err(Stop::from)?;
        for index in 0..paths.len() {
            interrupt.tick(1 + paths.hops(index))?;
            all.push(Self::spelled(paths, index)?);
        }
        Ok(all)
    }
}

/// Finds paths or walks as they are asked for, in order. It does not borrow its graph.
///
/// After [`Error::Timeout`] it goes on where it left off, and after [`Error::CostOverflow`] with
/// the next path. After [`Error::Interrupted`] or [`Error::OutOfMemory`] it ends.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 1), (1, 2, 1), (0, 2, 5)])?;
/// let costs: Result<Vec<_>, kpaths::Error> = graph.paths(0, 2)?.map(|path| Ok(path?.cost)).collect();
/// assert_eq!(costs?, [2, 5]);
/// # Ok::<(), kpaths::Error>(())
/// ```
#[must_use = "no path is looked for until one is asked for"]
pub struct Paths<W> {
    stream: Option<Stream>,
    stopping: Stopping,
    weight: PhantomData<W>,
}

impl<W> Paths<W> {
    pub(super) fn new(stream: Stream, stopping: Stopping) -> Self {
        Self { stream: Some(stream), stopping, weight: PhantomData }
    }
}

impl<W: Weight> Iterator for Paths<W> {
    type Item = Result<Path<W>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let stream = self.stream.as_mut()?;
        let index = stream.len();
        let next = self.stopping.run(|interrupt| {
            stream.advance_to(index + 1, interrupt)?;
            (index < stream.len()).then(|| stream.read(index, Path::spelled)?).transpose()
        });
        let next = next.transpose();
        if matches!(next, None | Some(Err(Error::OutOfMemory | Error::Interrupted))) {
            self.stream = None;
        }
        next
    }
}

impl<W: Weight> std::iter::FusedIterator for Paths<W> {}

impl<W> fmt::Debug for Paths<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Paths").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, Number, Step};

    #[test]
    fn writing_paths_out_stops_when_time_is_up() {
        let mut paths = PathSet::default();
        let steps = (0..10).map(|hop| Step::new(Node(hop + 1), Edge(hop)));
        paths.push(Number::Integer(10), Node(0), steps).unwrap();
        let spelled = |mut interrupt| Path::<u32>::all_spelled(&paths, &mut interrupt);
        assert_eq!(spelled(Interrupt::never()).unwrap()[0].edges.len(), 10);
        assert_eq!(spelled(Interrupt::at_once()), Err(Error::Timeout));
    }
}
