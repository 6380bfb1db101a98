//! A lock that knows when its holder was left behind by a fork, and so will never let go.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard};

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

const FREE: u32 = 0;
/// One more than the number of forks that led to this process.
static GENERATION: AtomicU32 = AtomicU32::new(1);

#[pyfunction]
fn note_fork() {
    GENERATION.fetch_add(1, Ordering::Relaxed);
}

pub(super) fn count_forks(py: Python<'_>) -> PyResult<()> {
    if let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? {
        let hooks = [("after_in_child", wrap_pyfunction!(note_fork, py)?)].into_py_dict(py)?;
        register.call((), Some(&hooks))?;
    }
    Ok(())
}

/// Why a lock could not be taken.
pub(super) enum Refusal {
    Busy,
    HeldAtFork,
    /// The lock's last holder panicked.
    Poisoned,
}

pub(super) struct ForkLock<T> {
    /// The holder's generation. To take the lock is to set this, in one step, so that neither a fork
    /// nor another thread can come between the two.
    holder: AtomicU32,
    value: Mutex<T>,
}

impl<T> ForkLock<T> {
    pub(super) fn new(value: T) -> Self {
        Self { holder: AtomicU32::new(FREE), value: Mutex::new(value) }
    }

    pub(super) fn try_lock(&self) -> Result<Guard<'_, T>, Refusal> {
        let own = GENERATION.load(Ordering::Relaxed);
        match self.holder.compare_exchange(FREE, own, Ordering::Acquire, Ordering::Relaxed) {
            Ok(_) => {
                let hold = Hold(&self.holder);
                Ok(Guard { value: self.value.lock().map_err(|_| Refusal::Poisoned)?, _hold: hold })
            }
            Err(holder) if holder == own => Err(Refusal::Busy),
            Err(_) => Err(Refusal::HeldAtFork),
        }
    }
}

/// A guard's fields are dropped in order, so the mutex is free before the next holder comes to it.
pub(super) struct Guard<'a, T> {
    value: MutexGuard<'a, T>,
    _hold: Hold<'a>,
}

struct Hold<'a>(&'a AtomicU32);

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.0.store(FREE, Ordering::Release);
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
