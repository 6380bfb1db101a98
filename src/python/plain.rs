//! Edges, read straight from Python's own lists and dictionaries.
//!
//! On a small graph, checking them in Python takes longer than the search. Each function here gives
//! `None` for anything unusual, which Python then converts or refuses.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyRange, PyString, PyTuple};

use super::convert::PlainWeights;
use crate::graph::{EdgeList, Node, TwoWay, Weights};
use crate::memory::{TryPush, check_room};

/// With more rows than this, arrays are quicker than a dictionary of labels.
const MOST_ROWS: usize = 1024;
/// A row takes fewer bytes than this while it is read.
const ROW_BYTES: usize = 256;

/// A short list's rows, if all are tuples of the same length.
fn tuples_in<'py>(rows: &Bound<'py, PyAny>) -> PyResult<Option<Vec<Bound<'py, PyTuple>>>> {
    let Some(rows) = rows.cast_exact::<PyList>().ok().filter(|rows| rows.len() <= MOST_ROWS) else {
        return Ok(None);
    };
    check_room(rows.len() * ROW_BYTES)?;
    let tuples: Option<Vec<Bound<PyTuple>>> =
        rows.iter().map(|row| row.cast_into_exact().ok()).collect();
    Ok(tuples.filter(|all| all.first().is_some_and(|one| all.iter().all(|t| t.len() == one.len()))))
}

/// A graph, its labels in the form that `Labels` takes, and their positions by label.
pub(super) type Labelled<'py, G> = (G, Bound<'py, PyAny>, Bound<'py, PyDict>);

/// A few rows `(u, v)` or `(u, v, weight)`, whose labels are all `int` or all `str`.
pub(super) fn edges_of<'py>(
    rows: &Bound<'py, PyAny>,
    is_two_way: bool,
) -> PyResult<Option<Labelled<'py, EdgeList>>> {
    let py = rows.py();
    let Some(rows) = tuples_in(rows)?.filter(|rows| matches!(rows[0].len(), 2 | 3)) else {
        return Ok(None);
    };
    let (mut ends, mut weights) = (Vec::with_capacity(2 * rows.len()), PlainWeights::default());
    for row in &rows {
        let mut items = row.iter();
        ends.extend(items.by_ref().take(2));
        if items.next().map(|weight| weights.push(&weight)).transpose()? == Some(false) {
            return Ok(None);
        }
    }
    let weights = if rows[0].len() == 3 { weights.finish() } else { Some(Weights::Unit) };
    let Some(weights) = weights else { return Ok(None) };
    let integer = |label: &Bound<PyAny>| label.cast_exact::<PyInt>().ok()?.extract::<i64>().ok();
    let text = |label| Bound::cast_exact::<PyString>(label).ok()?.to_str().ok();
    let (labels, (sorted, nodes)) = if let Some(keys) = ends.iter().map(integer).collect() {
        let keys: Vec<i64> = keys;
        let numbered = numbered(&keys);
        let values: Vec<i64> = numbered.0.iter().map(|&end| keys[end]).collect();
        let (first, last) = (values[0], values[values.len() - 1]);
        let bounds = isize::try_from(first).ok().zip(isize::try_from(i128::from(last) + 1).ok());
        let labels = match bounds.filter(|_| last.abs_diff(first) < values.len() as u64) {
            Some((start, stop)) => PyRange::new(py, start, stop)?.into_any(),
            None => PyArray1::from_slice(py, &values).into_any(),
        };
        (labels, numbered)
    } else if let Some(keys) = ends.iter().map(text).collect() {
        // UTF-8 sorts by code point, as Python's strings do.
        let keys: Vec<&str> = keys;
        let numbered = numbered(&keys);
        (PyTuple::new(py, numbered.0.iter().map(|&end| &ends[end]))?.into_any(), numbered)
    } else {
        return Ok(None);
    };
    let positions = PyDict::new(py);
    for (position, &end) in sorted.iter().enumerate() {
        positions.set_item(&ends[end], position)?;
    }
    let ends = nodes.chunks(2).map(|ends| (ends[0], ends[1])).collect();
    let (node_count, two_way) = (sorted.len(), TwoWay::All(is_two_way));
    let edges = EdgeList { node_count, ends, weights, two_way, terminals: Vec::new() };
    Ok(Some((edges, labels, positions)))
}

/// Returns one index in `keys` for each distinct key, in sorted order, and each key's rank there.
fn numbered<K: Ord>(keys: &[K]) -> (Vec<usize>, Vec<Node>) {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_unstable_by_key(|&index| &keys[index]);
    let (mut distinct, mut ranks) = (Vec::with_capacity(keys.len()), vec![Node(0); keys.len()]);
    for equal in order.chunk_by(|&a, &b| keys[a] == keys[b]) {
        for &index in equal {
            ranks[index] = Node(distinct.len() as u32);
        }
        distinct.push(equal[0]);
    }
    (distinct, ranks)
}

/// The arcs of a `NetworkX` graph that is no view. `adjacency` yields each node with its neighbours,
/// as `Graph.adjacency()` does. An arc weighs its attribute `weight`, or 1 without one.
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
