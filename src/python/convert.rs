//! Numbers and arrays, to and from Python.

use std::ops::Range;
use std::sync::Arc;

use numpy::{Element, PyArray1, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList};
use pyo3::{Borrowed, IntoPyObjectExt};

use super::detached::Breather;
use super::exceptions::InvalidInput;
use crate::graph::{Connection, Edge, Node, Number, Update, Weights};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// Items copied between two looks for signals.
const PIECE: usize = 1 << 16;
const NO_INTEGER: &str = "is not an integer from -2**63 to 2**64 - 1";

impl<'py> IntoPyObject<'py> for Number {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Self::Integer(value) => match i64::try_from(value) {
                Ok(small) => small.into_bound_py_any(py),
                Err(_) => value.into_bound_py_any(py),
            },
            Self::Float(value) => value.into_bound_py_any(py),
        }
    }
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if number.is_instance_of::<PyFloat>() {
            number.extract().map(Self::Float)
        } else {
            // Python's stable interface has no quick way to 128 bits.
            let small = number.extract::<i64>().map(i128::from);
            small.or_else(|_| number.extract()).map(Self::Integer)
        }
    }
}

impl FromPyObject<'_, '_> for Node {
    type Error = PyErr;

    fn extract(position: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        position.extract().map(Self)
    }
}

impl FromPyObject<'_, '_> for Edge {
    type Error = PyErr;

    fn extract(id: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        id.extract().map(Self)
    }
}

/// Reads a list. `PyO3`'s own way takes any sequence, which costs more than a short list's items.
pub(super) fn listed<'py, T: FromPyObjectOwned<'py>>(
    list: &Bound<'py, PyList>,
) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(list.len()).map_err(Stop::from)?;
    for item in list {
        items.push(item.extract().map_err(Into::into)?);
    }
    Ok(items)
}

/// Collects `len` items a piece at a time, so that a huge array holds nothing up.
fn collect_in_pieces<T>(
    py: Python<'_>,
    len: usize,
    mut extend: impl FnMut(&mut Vec<T>, Range<usize>) -> PyResult<()>,
) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(Stop::from)?;
    let mut breather = Breather::new();
    for start in (0..len).step_by(PIECE) {
        if start > 0 {
            breather.breathe(py)?;
        }
        extend(&mut items, start..len.min(start + PIECE))?;
    }
    Ok(items)
}

/// Lends `reader` a piece of an array that had `len` items.
///
/// Between two pieces, another thread or a signal's handler may resize the array and so free its
/// memory. No slice of it may outlive this call.
fn read_piece<T: Element, R>(
    array: &Bound<'_, PyArray1<T>>,
    len: usize,
    piece: Range<usize>,
    reader: impl FnOnce(&[T]) -> R,
) -> PyResult<R> {
    // An array's type and its number of dimensions can be changed in place too.
    if let Ok(array) = array.as_any().cast::<PyArray1<T>>()
        && let Ok(items) = array.try_readonly()?.as_slice()
        && items.len() == len
    {
        return Ok(reader(&items[piece]));
    }
    Err(InvalidInput::new_err("an array changed its shape while it was being read. Give a copy."))
}

/// The same array, or a copy if its items are not side by side and aligned.
fn contiguous<'py, T: Element>(
    array: &Bound<'py, PyArray1<T>>,
) -> PyResult<Bound<'py, PyArray1<T>>> {
    if array.is_contiguous() && array.is_aligned() {
        return Ok(array.clone());
    }
    Ok(array.call_method0("copy")?.cast_into()?)
}

pub(super) fn copy<T: Element + Copy>(array: &Bound<'_, PyArray1<T>>) -> PyResult<Vec<T>> {
    let array = contiguous(array)?;
    let len = array.len();
    collect_in_pieces(array.py(), len, |all, piece| {
        read_piece(&array, len, piece, |items| all.extend_from_slice(items))
    })
}

pub(super) fn copy_pairs<T>(
    firsts: &Bound<'_, PyArray1<u32>>,
    seconds: &Bound<'_, PyArray1<u32>>,
    pair: impl Fn(u32, u32) -> T,
) -> PyResult<Vec<T>> {
    let (firsts, seconds) = (contiguous(firsts)?, contiguous(seconds)?);
    let (len, targets) = (firsts.len(), seconds.len());
    if len != targets {
        return Err(InvalidInput::new_err(format!(
            "there are {len} sources but {targets} targets"
        )));
    }
    collect_in_pieces(firsts.py(), len, |all, piece| {
        read_piece(&firsts, len, piece.clone(), |left| {
            read_piece(&seconds, len, piece, |right| {
                all.extend(left.iter().zip(right).map(|(&first, &second)| pair(first, second)));
            })
        })?
    })
}

/// An array of a value for each index below `len`.
pub(super) fn array_from<T: Element>(
    py: Python<'_>,
    len: usize,
    value: impl Fn(usize) -> T,
) -> PyResult<Bound<'_, PyArray1<T>>> {
    let values = collect_in_pieces(py, len, |all, piece| {
        all.extend(piece.map(&value));
        Ok(())
    })?;
    Ok(PyArray1::from_vec(py, values))
}

pub(super) fn array_of<'py, S, T: Element>(
    py: Python<'py>,
    items: &[S],
    value: impl Fn(&S) -> T,
) -> PyResult<Bound<'py, PyArray1<T>>> {
    array_from(py, items.len(), |index| value(&items[index]))
}

/// The arguments of `Graph.updated` and `Watch.update`.
pub(super) fn update_from(
    all_weights: Option<&Bound<'_, PyAny>>,
    changed: &Bound<'_, PyDict>,
    added: Vec<(Node, Node, Number)>,
    is_two_way: bool,
) -> PyResult<Update> {
    let mut weights = Vec::new();
    weights.try_reserve_exact(changed.len()).map_err(Stop::from)?;
    for (edge, weight) in changed {
        weights.push((edge.extract()?, weight_from(weight.extract()?)?));
    }
    let added = added.into_iter().map(|(tail, head, weight)| {
        Ok((Connection { tail, head, is_two_way }, weight_from(weight)?))
    });
    let added = added.collect::<PyResult<_>>()?;
    let all_weights = all_weights.map(weights_from).transpose()?.map(Arc::new);
    Ok(Update { all_weights, weights, added, ..Update::default() })
}

/// Whether the changes are all valid, and of Python's own types. Python takes far longer to tell.
#[pyfunction]
pub(super) fn are_plain_changes(changes: &Bound<'_, PyDict>, edge_count: usize) -> bool {
    changes.iter().all(|(edge, weight)| {
        let is_number =
            weight.is_exact_instance_of::<PyInt>() || weight.is_exact_instance_of::<PyFloat>();
        edge.is_exact_instance_of::<PyInt>()
            && edge.extract().is_ok_and(|edge: usize| edge < edge_count)
            && is_number
            && weight.extract().and_then(weight_from).is_ok_and(|valid| valid.as_weight(0).is_ok())
    })
}

/// Gathers Python's own floats and 64-bit integers, which need no checks in Python.
#[derive(Default)]
pub(super) struct PlainWeights {
    floats: Vec<f64>,
    /// The same numbers, until a float comes.
    integers: Vec<i64>,
    has_finite_float: bool,
}

impl PlainWeights {
    /// Returns false for any other value, and for one that is no valid weight.
    #[inline]
    pub(super) fn push(&mut self, value: &Bound<'_, PyAny>) -> Result<bool, Stop> {
        let number = if let Ok(float) = value.cast::<PyFloat>() {
            let float = float.value();
            self.has_finite_float |= float.is_finite();
            Number::Float(float)
        } else if let Some(integer) =
            value.cast_exact::<PyInt>().ok().and_then(|v| v.extract().ok())
        {
            self.integers.try_push(integer)?;
            Number::Integer(integer.into())
        } else {
            return Ok(false);
        };
        self.floats.try_push(number.to_f64())?;
        Ok(number.as_weight(0).is_ok())
    }

    /// The weights, or `None` for integers with infinity among them.
    pub(super) fn finish(self) -> Option<Weights> {
        if self.has_finite_float {
            return Some(Weights::Double(self.floats));
        }
        (self.integers.len() == self.floats.len()).then_some(Weights::Signed(self.integers))
    }
}

/// The weights in a plain array or a short list, or `None` if Python must convert or refuse them.
pub(super) fn plain_weights(numbers: &Bound<'_, PyAny>) -> PyResult<Option<Weights>> {
    if let Ok(list) = numbers.cast_exact::<PyList>()
        && list.len() <= PIECE
    {
        let mut weights = PlainWeights::default();
        weights.floats.try_reserve_exact(list.len()).map_err(Stop::from)?;
        for value in list {
            if !weights.push(&value)? {
                return Ok(None);
            }
        }
        return Ok(weights.finish());
    }
    // A subclass may be a masked array. No weights at all are no sign of floats.
    if !numbers.get_type().is(numbers.py().get_type::<PyUntypedArray>())
        || numbers.len().unwrap_or(0) == 0
    {
        Ok(None)
    } else if let Ok(array) = numbers.cast::<PyArray1<f64>>() {
        copy(array).map(Weights::Double).map(Some)
    } else if let Ok(array) = numbers.cast::<PyArray1<i64>>() {
        copy(array).map(Weights::Signed).map(Some)
    } else {
        Ok(None)
    }
}

pub(super) fn weight_from(number: Number) -> PyResult<Number> {
    match number {
        Number::Integer(value) if !(i64::MIN.into()..=u64::MAX.into()).contains(&value) => {
            Err(InvalidInput::new_err(format!("the weight {value} {NO_INTEGER}")))
        }
        _ => Ok(number),
    }
}

/// Takes an array of `int64`, `uint64` or `float64`, or a list of integers with `None` for infinity.
pub(super) fn weights_from(numbers: &Bound<'_, PyAny>) -> PyResult<Weights> {
    if let Ok(array) = numbers.cast::<PyArray1<i64>>() {
        return copy(array).map(Weights::Signed);
    }
    if let Ok(array) = numbers.cast::<PyArray1<u64>>() {
        return copy(array).map(Weights::Unsigned);
    }
    if let Ok(array) = numbers.cast::<PyArray1<f64>>() {
        return copy(array).map(Weights::Double);
    }
    let mut breather = Breather::new();
    let integers = numbers.cast::<PyList>()?.iter().enumerate().map(|(edge, number)| {
        if edge % PIECE == 0 {
            breather.breathe(numbers.py())?;
        }
        if number.is_none() {
            return Ok(None);
        }
        let signed = number.extract::<i64>().map(i128::from);
        signed
            .or_else(|_| number.extract::<u64>().map(i128::from))
            .map(Some)
            .map_err(|_| InvalidInput::new_err(format!("the number for edge {edge} {NO_INTEGER}")))
    });
    integers.collect::<PyResult<_>>().map(Weights::Mixed)
}

/// The reverse of `weights_from`, with `None` for unit weights.
pub(super) fn weights_into<'py>(py: Python<'py>, weights: &Weights) -> PyResult<Bound<'py, PyAny>> {
    Ok(match weights {
        Weights::Unit => py.None().into_bound(py),
        Weights::Signed(weights) => array_of(py, weights, |&weight| weight)?.into_any(),
        Weights::Unsigned(weights) => array_of(py, weights, |&weight| weight)?.into_any(),
        Weights::Single(weights) => array_of(py, weights, |&weight| f64::from(weight))?.into_any(),
        Weights::Double(weights) => array_of(py, weights, |&weight| weight)?.into_any(),
        Weights::SignedOrClosed(_) | Weights::Mixed(_) => {
            let (list, mut breather) = (PyList::empty(py), Breather::new());
            for edge in (0..weights.count().unwrap_or(0) as u32).map(Edge) {
                if edge.index() % PIECE == 0 {
                    breather.breathe(py)?;
                }
                list.append((!weights.is_closed(edge)).then(|| weights.get(edge)))?;
            }
            list.into_any()
        }
    })
}
