//! The arcs of a `NetworkX` graph, read straight from its dictionaries.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};

use super::convert::PlainWeights;
use crate::graph::{EdgeList, Node, TwoWay, Weights};
use crate::memory::TryPush;

/// `adjacency` yields each node with its neighbours, as `Graph.adjacency()` does. An arc weighs its
/// attribute `weight`, or 1 without one.
///
/// Returns `None` for a view of a graph, or for a weight that only Python can judge.
pub(super) fn arcs_of(
    adjacency: &Bound<'_, PyAny>,
    positions: &Bound<'_, PyDict>,
    weight: Option<&Bound<'_, PyAny>>,
) -> PyResult<Option<EdgeList>> {
    let py = adjacency.py();
    let position = |label: Bound<'_, PyAny>| positions.as_any().get_item(label)?.extract::<Node>();
    let (mut ends, mut weights) = (Vec::new(), PlainWeights::default());
    for row in adjacency.try_iter()? {
        let (node, neighbours): (Bound<'_, PyAny>, Bound<'_, PyAny>) = row?.extract()?;
        let Ok(neighbours) = neighbours.cast_exact::<PyDict>() else { return Ok(None) };
        let tail = position(node)?;
        // A label's `__hash__` can let in a thread that changes the graph, so this reads a copy.
        for (neighbour, data) in neighbours.copy()? {
            ends.try_push((tail, position(neighbour)?))?;
            let Some(name) = weight else { continue };
            let Ok(data) = data.cast_exact::<PyDict>() else { return Ok(None) };
            let value = data.get_item(name)?.unwrap_or_else(|| PyInt::new(py, 1).into_any());
            if !weights.push(&value)? {
                return Ok(None);
            }
        }
        py.check_signals()?;
    }
    let weights = if weight.is_some() { weights.finish() } else { Some(Weights::Unit) };
    let (node_count, two_way) = (positions.len(), TwoWay::All(false));
    Ok(weights.map(|weights| EdgeList {
        node_count,
        ends,
        weights,
        two_way,
        terminals: Vec::new(),
    }))
}
