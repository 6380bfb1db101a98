//! Work that can be stopped anywhere and go on later.
//!
//! Some searches nest many loops. They are `async` only so that the compiler keeps their place:
//! there is no runtime, and a pause is nothing but a look at the interruption hook.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use crate::interrupt::{Interrupt, Stop};
use crate::tuning::Tuned;

const WORK_BETWEEN_PAUSES: Tuned = Tuned { shipped: 8192, small: 64 };

/// Counts work, in units of about one arc scanned.
#[derive(Default)]
pub(crate) struct WorkMeter {
    pub(crate) work: usize,
    paused_at: usize,
}

impl WorkMeter {
    /// Accounts for work done, and pauses now and then.
    #[inline]
    pub(crate) fn tick(&mut self, work: usize) -> impl Future<Output = ()> + use<> {
        self.work += work;
        let mut is_due = self.work - self.paused_at >= WORK_BETWEEN_PAUSES.get();
        if is_due {
            self.paused_at = self.work;
        }
        poll_fn(move |_| if std::mem::take(&mut is_due) { Poll::Pending } else { Poll::Ready(()) })
    }
}

pub(crate) struct Job<T>(Pin<Box<dyn Future<Output = T> + Send>>);

impl<T> Job<T> {
    pub(crate) fn new(work: impl Future<Output = T> + Send + 'static) -> Self {
        Self(Box::pin(work))
    }

    /// Goes on with the job. After a `Stop`, the next call goes on where this one left off.
    pub(crate) fn run(&mut self, interrupt: &mut Interrupt) -> Result<T, Stop> {
        loop {
            match self.0.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(result) => return Ok(result),
                Poll::Pending => interrupt.tick(WORK_BETWEEN_PAUSES.get())?,
            }
        }
    }
}
