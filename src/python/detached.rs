//! Running Rust without the interpreter's lock, while Ctrl-C, `timeout` and `cancel` still work.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyList;

use super::exceptions::cancelled;
use crate::interrupt::{Interrupt, deadline_after};

/// The longest time between two looks for signals. Beside a busy thread, each look waits 5 ms.
const SIGNAL_PERIOD: Duration = Duration::from_millis(25);

/// Work of a few microseconds keeps the interpreter, as taking it back can mean that same wait.
pub(super) const BRIEF_WORK: usize = 2048;

/// Converts a time-out. The result is `None` if there is none, or if it is too long to count.
pub(super) fn duration(seconds: Option<f64>) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds?.max(0.0)).ok()
}

/// When a call gives up, apart from Ctrl-C.
#[derive(Default)]
pub(super) struct Stopping {
    pub(super) timeout: Option<f64>,
    /// An object with `is_set()`.
    pub(super) cancel: Option<Py<PyAny>>,
}

impl Stopping {
    /// Raises `Cancelled` if that has been asked for.
    pub(super) fn check(&self, py: Python<'_>) -> PyResult<()> {
        if self.is_cancelled(py)? { Err(cancelled(PyList::empty(py), false)) } else { Ok(()) }
    }

    fn is_cancelled(&self, py: Python<'_>) -> PyResult<bool> {
        self.cancel.as_ref().map_or(Ok(false), |cancel| {
            cancel.bind(py).call_method0(pyo3::intern!(py, "is_set"))?.is_truthy()
        })
    }

    /// Runs `work` detached. Cancelling stops it with `Stop::Interrupted`. So does an exception from
    /// a signal's handler or from `cancel`, which is then the error.
    pub(super) fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Interrupt) -> T + Send,
    ) -> PyResult<T> {
        self.run_beside(py, |_| Ok(()), |must_stop| work(&mut self.interrupt(must_stop)))
    }

    pub(super) fn interrupt<'a>(&self, must_stop: &'a mut dyn FnMut() -> bool) -> Interrupt<'a> {
        Interrupt::after(duration(self.timeout)).or_when(must_stop)
    }

    /// As `run`, for work that keeps asking whether it must stop. Each time that the answer takes
    /// the interpreter, `chore` is done too.
    pub(super) fn run_beside<T: Send>(
        &self,
        py: Python<'_>,
        mut chore: impl FnMut(Python<'_>) -> PyResult<()> + Send,
        work: impl FnOnce(&mut dyn FnMut() -> bool) -> T + Send,
    ) -> PyResult<T> {
        self.check(py)?;
        py.detach(|| {
            let (mut must_stop, mut last_look) = (Ok(false), Instant::now());
            let result = work(&mut || {
                if matches!(must_stop, Ok(false)) && last_look.elapsed() >= SIGNAL_PERIOD {
                    // Signals are checked first, as a chore can run `gc.callbacks`, in which a
                    // Ctrl-C is lost.
                    let look = Python::try_attach(|py| {
                        py.check_signals()?;
                        chore(py)?;
                        self.is_cancelled(py)
                    });
                    // A daemon thread can outlive the interpreter.
                    (must_stop, last_look) = (look.unwrap_or(Ok(false)), Instant::now());
                }
                !matches!(must_stop, Ok(false))
            });
            must_stop.map(|_| result)
        })
    }
}

/// Runs `work` detached, until it ends or a signal's handler raises.
pub(super) fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Interrupt) -> T + Send,
) -> PyResult<T> {
    Stopping::default().run(py, work)
}

/// As `interruptibly`, for a few passes over `size` items. With few, it keeps the interpreter.
pub(super) fn by_size<T: Send>(
    py: Python<'_>,
    size: usize,
    work: impl FnOnce(&mut Interrupt) -> T + Send,
) -> PyResult<T> {
    if size <= BRIEF_WORK / 4 { Ok(work(&mut Interrupt::never())) } else { interruptibly(py, work) }
}

/// The clock of work that comes back to the interpreter between slices, to hand over its results.
pub(super) struct Slices {
    deadline: Option<Instant>,
}

impl Slices {
    pub(super) fn new(timeout: Option<f64>) -> Self {
        Self { deadline: deadline_after(duration(timeout)) }
    }

    /// Stops one slice, with `Stop::Timeout`.
    pub(super) fn next(&self) -> Interrupt<'static> {
        let mut slice = Interrupt::until(self.deadline);
        slice.shorten(SIGNAL_PERIOD);
        slice
    }

    pub(super) fn are_over(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// Lets signals and other threads in during a long loop that needs the interpreter.
pub(super) struct Breather {
    /// The time of the last breath. It is absent until the first, which most loops never take.
    last: Option<Instant>,
}

impl Breather {
    pub(super) fn new() -> Self {
        Self { last: None }
    }

    pub(super) fn breathe(&mut self, py: Python<'_>) -> PyResult<()> {
        if self.last.get_or_insert_with(Instant::now).elapsed() >= SIGNAL_PERIOD {
            py.detach(std::thread::yield_now);
            self.last = Some(Instant::now());
        }
        py.check_signals()
    }
}

/// Runs `work`, which makes many objects and runs no Python, with the cycle collector paused.
///
/// A collection calls `gc.callbacks` and finalisers, and Python discards a Ctrl-C raised in those.
///
/// The switch is the whole process's. Without a GIL, other threads would see it off, and have their
/// own use of it undone, so it is then left alone.
pub(super) fn without_collector(
    py: Python<'_>,
    work: impl FnOnce() -> PyResult<()>,
) -> PyResult<()> {
    let collector = py.import("gc")?;
    if !has_gil(py)? || !collector.call_method0("isenabled")?.is_truthy()? {
        return work();
    }
    let enable = collector.getattr("enable")?;
    collector.call_method0("disable")?;
    let result = work();
    // Signals are checked while the collector is still paused, so that this call is the first to
    // see one.
    let signalled = py.check_signals();
    enable.call0()?;
    signalled.and(result)
}

/// Whether there is a GIL. A free-threaded build can have one too, as importing some modules turns
/// it on.
fn has_gil(py: Python<'_>) -> PyResult<bool> {
    let is_enabled = py.import("sys")?.getattr_opt(pyo3::intern!(py, "_is_gil_enabled"))?;
    is_enabled.map_or(Ok(true), |is_enabled| is_enabled.call0()?.is_truthy())
}
