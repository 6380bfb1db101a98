//! Python's exceptions, and the one that stands for each of the crate's errors.

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::error::Error;
use crate::interrupt::Stop;
use crate::memory::check_room;

pyo3::import_exception!(kpaths._errors, Cancelled);
pyo3::import_exception!(kpaths._errors, InvalidInput);
pyo3::import_exception!(kpaths._errors, NegativeCycle);
pyo3::import_exception!(kpaths._errors, NodeNotFound);
pyo3::import_exception!(kpaths._errors, Timeout);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        if error == Error::OutOfMemory && check_room(0).is_err() {
            // Without a message, this allocates nothing.
            return PyMemoryError::new_err(());
        }
        let message = error.to_string();
        match error {
            Error::NodeNotFound { .. } => NodeNotFound::new_err(message),
            Error::NegativeCycle { .. } => NegativeCycle::new_err(message),
            Error::Timeout => Timeout::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::OutOfMemory => PyMemoryError::new_err(message),
            _ => InvalidInput::new_err(message),
        }
    }
}

impl From<Stop> for PyErr {
    fn from(stop: Stop) -> Self {
        Error::from(stop).into()
    }
}

pub(super) fn timed_out(paths: Bound<'_, PyList>, is_provisional: bool, seconds: f64) -> PyErr {
    let rest = kept(&paths, is_provisional).unwrap_or_else(|| " Allow a longer timeout.".into());
    let message = format!("the timeout of {seconds} seconds ran out.{rest}");
    Timeout::new_err((message, paths.unbind()))
}

pub(super) fn cancelled(paths: Bound<'_, PyList>, is_provisional: bool) -> PyErr {
    let rest = kept(&paths, is_provisional).unwrap_or_default();
    let message = format!("the call was cancelled.{rest}");
    Cancelled::new_err((message, paths.unbind()))
}

fn kept(paths: &Bound<'_, PyList>, is_provisional: bool) -> Option<String> {
    if is_provisional {
        return Some(" The best pair found so far is in `.paths`. It may not be the best.".into());
    }
    (!paths.is_empty()).then(|| format!(" The first {} paths are in `.paths`.", paths.len()))
}
