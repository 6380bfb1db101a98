//! Lists of `int` objects, most of which were made before.
//!
//! The paths of one answer name the same few hundred nodes and edges over and over. Making and
//! freeing an object for each mention would take longer than finding the paths.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

/// A cache of this size keeps about a megabyte alive at most.
const HASH_BITS: u32 = 14;

/// The last value to hash to some place, and its object.
type Recent = Option<(i64, Py<PyInt>)>;

static RECENT: Mutex<Vec<Recent>> = Mutex::new(Vec::new());

pub(super) fn list(
    py: Python<'_>,
    values: impl ExactSizeIterator<Item = i64>,
) -> PyResult<Bound<'_, PyList>> {
    // Waiting could be for ever: making the list can run a finaliser that comes here too.
    let Ok(mut recent) = RECENT.try_lock() else { return PyList::new(py, values) };
    if recent.is_empty() {
        if recent.try_reserve_exact(1 << HASH_BITS).is_err() {
            return PyList::new(py, values);
        }
        recent.resize_with(1 << HASH_BITS, || None);
    }
    let recent = &mut recent[..1 << HASH_BITS];
    let object = |value: i64| {
        let hash = value.cast_unsigned().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS);
        match &mut recent[hash as usize] {
            Some((kept, object)) if *kept == value => object.bind(py).clone(),
            place => replace(py, place, value),
        }
    };
    PyList::new(py, values.map(object))
}

#[cold]
fn replace<'py>(py: Python<'py>, place: &mut Recent, value: i64) -> Bound<'py, PyInt> {
    let object = PyInt::new(py, value);
    if let Some((_, other)) = place.replace((value, object.clone().unbind())) {
        other.drop_ref(py);
    }
    object
}
