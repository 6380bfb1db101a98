//! A stream of paths as a Python list, or as a Python iterator.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{PyTraverseError, PyVisit};

use super::detached::{BRIEF_WORK, Slices, Stopping};
use super::errors;
use super::fork_lock::{ForkLock, Guard, Refusal};
use super::labels::Labels;
use super::path::{Answer, Path, PathObjects};
use crate::error::Error;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::check_room;
use crate::results::stream::Stream;

/// This many bytes are enough for the small fixed parts of a search.
pub(super) const SETUP_BYTES: usize = 32 << 10;
const PATHS_BETWEEN_COUNTS: usize = 1024;
/// How long an iterator goes on working ahead once it has a path to hand out.
const LONGEST_LEAD: Duration = Duration::from_millis(10);
/// How long a thread sleeps while another is advancing the same iterator.
const NAP: Duration = Duration::from_micros(200);

/// The stream's first `k` paths. If the graph `is_small`, it first tries with the interpreter held.
///
/// Their objects are made along the way where possible, as millions at the end overrun a time-out.
pub(super) fn collect<'py>(
    py: Python<'py>,
    mut stream: Stream,
    k: usize,
    is_small: bool,
    labels: &Py<Labels>,
    stopping: &Stopping,
) -> PyResult<Bound<'py, PyList>> {
    let briefly = |brief: &mut Interrupt| stream.advance_to(k, brief);
    if is_small
        && stopping.cancel.is_none()
        && Interrupt::never().for_work(BRIEF_WORK, briefly)?.is_some()
    {
        return Answer::new(stream.into_found()).list(py, labels);
    }
    let (answer, count) = (Answer::pending(), AtomicUsize::new(0));
    let mut objects = PathObjects::new(&answer, labels);
    let catch_up = |py: Python<'_>| objects.extend_early(py, count.load(Ordering::Relaxed));
    let (outcome, is_provisional) = stopping.run_beside(py, catch_up, |must_stop| {
        let mut interrupt = stopping.interrupt(must_stop);
        let outcome = loop {
            let wanted = k.min(stream.len() + PATHS_BETWEEN_COUNTS);
            let outcome = stream.advance_to(wanted, &mut interrupt);
            count.store(stream.len(), Ordering::Relaxed);
            if outcome.is_err() || !(wanted..k).contains(&stream.len()) {
                break outcome;
            }
        };
        let is_provisional = stream.is_provisional();
        // The answer is completed here, so that the stream's scratch space is also cleared without
        // the interpreter.
        answer.complete(stream.into_found());
        (outcome, is_provisional)
    })?;
    if outcome == Err(Stop::OutOfMemory) {
        return Err(Stop::OutOfMemory.into());
    }
    // Signals are checked first, as making objects can run `gc.callbacks`, in which a Ctrl-C would
    // be lost.
    py.check_signals()?;
    objects.extend_to(py, count.into_inner())?;
    let paths = objects.into_list(py)?;
    match outcome {
        Ok(()) => Ok(paths),
        Err(stop) => {
            Err(errors::ended_with(stop.into(), (paths, is_provisional), labels.get(), stopping))
        }
    }
}

struct Progress {
    /// The stream is gone once memory has run out.
    stream: Option<Stream>,
    /// A copy of the walks found at some point, which those handed out since then share.
    walks: Option<(Arc<Answer>, usize)>,
    handed_out: usize,
    is_exhausted: bool,
    /// All the work that the stream has reported to its interrupts.
    work: usize,
    /// The iterator looks this many paths ahead for each that it has handed out.
    lead: usize,
}

impl Progress {
    /// Finds the next path and, time allowing, three times as many as have been handed out.
    /// Taking the interpreter back can mean a wait, which must not happen for every path.
    fn work_ahead(&mut self, interrupt: &mut Interrupt) {
        let Some(stream) = &mut self.stream else { return };
        let wanted = (1 + self.lead) * self.handed_out + 1;
        let outcome = stream.advance_to(self.handed_out + 1, interrupt).and_then(|()| {
            interrupt.shorten(LONGEST_LEAD);
            stream.advance_to(wanted, interrupt)
        });
        self.work += interrupt.spent();
        match outcome {
            Ok(()) => self.is_exhausted = stream.len() < wanted,
            Err(Stop::OutOfMemory) => self.stream = None,
            Err(Stop::Timeout | Stop::Interrupted) => {}
        }
    }

    /// The next path if it has been found, as an answer and its index there. The answer outlives
    /// the stream, and keeps no scratch space alive.
    fn hand_out(&mut self) -> Result<Option<(Arc<Answer>, usize)>, Stop> {
        let (stream, index) = (self.stream.as_ref().ok_or(Stop::OutOfMemory)?, self.handed_out);
        if index == stream.len() {
            return Ok(None);
        }
        let path = match stream {
            Stream::Paths(paths) => {
                let copy = paths.copy(index)?;
                check_room(0)?;
                (Answer::new(copy), 0)
            }
            Stream::Walks(walks) => {
                check_room(0)?;
                self.walks.take_if(|(_, count)| index == *count);
                let copy = || (Answer::new(walks.found().clone()), stream.len());
                (Arc::clone(&self.walks.get_or_insert_with(copy).0), index)
            }
        };
        self.handed_out += 1;
        Ok(Some(path))
    }
}

/// Finds paths as they are asked for. Threads may share one: each path goes to one of them.
#[pyclass(frozen, module = "kpaths._core")]
pub(super) struct PathIterator {
    progress: ForkLock<Progress>,
    labels: Py<Labels>,
    stopping: Stopping,
}

impl PathIterator {
    pub(super) fn new(stream: Stream, labels: Py<Labels>, stopping: Stopping) -> Self {
        let stream = Some(stream);
        let progress =
            Progress { stream, walks: None, handed_out: 0, is_exhausted: false, work: 0, lead: 3 };
        Self { progress: ForkLock::new(progress), labels, stopping }
    }

    /// Takes the lock without ever blocking, as its holder may be waiting for the interpreter.
    fn try_lock(&self, py: Python<'_>) -> PyResult<Option<Guard<'_, Progress>>> {
        match self.progress.try_lock() {
            Ok(progress) => Ok(Some(progress)),
            Err(Refusal::HeldAtFork) => Err(PyRuntimeError::new_err(
                "another thread was using this iterator when the process forked. Make a new one.",
            )),
            Err(Refusal::Busy) => {
                py.detach(|| std::thread::sleep(NAP));
                Ok(None)
            }
            Err(Refusal::Poisoned) => Err(PyRuntimeError::new_err("the iterator has failed")),
        }
    }
}

#[pymethods]
impl PathIterator {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)?;
        visit.call(&self.stopping.cancel)
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, Path>>> {
        let slices = Slices::new(self.stopping.timeout);
        let mut has_tried = false;
        loop {
            // Also where a path is ready, as `list(paths)` runs no Python that would look. The lock
            // is not held here, because a signal's handler may use this iterator.
            py.check_signals()?;
            self.stopping.check(py)?;
            let mut guard = self.try_lock(py)?;
            if let Some(progress) = &mut guard {
                let next = progress.hand_out()?;
                if next.is_some() || progress.is_exhausted {
                    drop(guard);
                    let path =
                        next.map(|(answer, index)| Path::new(py, answer, index, &self.labels));
                    return path.transpose();
                }
            }
            if has_tried && slices.are_over() {
                drop(guard);
                let none = PyList::empty(py);
                return Err(errors::ended(Error::Timeout, none, self.labels.get(), &self.stopping));
            }
            if let Some(progress) = guard.as_deref_mut() {
                py.detach(|| progress.work_ahead(&mut slices.next()));
            }
            has_tried = true;
        }
    }

    /// From now on, the counters are those of just the paths asked for. For tests.
    fn _stop_working_ahead(&self, py: Python<'_>) -> PyResult<()> {
        loop {
            if let Some(mut progress) = self.try_lock(py)? {
                progress.lead = 0;
                return Ok(());
            }
        }
    }

    /// What the engine has done so far, for tests.
    fn _counters(&self, py: Python<'_>) -> PyResult<HashMap<&'static str, usize>> {
        loop {
            if let Some(progress) = self.try_lock(py)? {
                let counters = progress.stream.as_ref().map(Stream::counters).unwrap_or_default();
                return Ok(counters
                    .by_name()
                    .into_iter()
                    .chain([("work", progress.work)])
                    .collect());
            }
        }
    }
}
