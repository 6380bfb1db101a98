//! The one hook that every long loop polls.

use std::collections::TryReserveError;
use std::time::{Duration, Instant};

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Timeout,
    Interrupted,
    OutOfMemory,
}

impl From<TryReserveError> for Stop {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

/// Units of work between two looks at the clock. A unit is about one arc scanned.
pub(crate) const WORK_BETWEEN_POLLS: usize = 8192;

/// The time at which a time-out ends, or `None` if there is none or it is too long to count.
pub(crate) fn deadline_after(timeout: Option<Duration>) -> Option<Instant> {
    timeout.and_then(|timeout| Instant::now().checked_add(timeout))
}

/// Decides when work must stop: at a deadline, or when the caller says so.
pub(crate) struct Interrupt<'a> {
    /// The work that is left until the next poll.
    work_left: usize,
    /// All the work that has been reported, plus `work_left`.
    granted: usize,
    /// The work at which `for_work` ends, and whether that is why work is stopping.
    pause_at: usize,
    is_pausing: bool,
    deadline: Option<Instant>,
    cancelled: Option<&'a mut dyn FnMut() -> bool>,
}

impl<'a> Interrupt<'a> {
    pub(crate) fn never() -> Self {
        Self::after(None)
    }

    /// Stops once `timeout` has passed from now.
    pub(crate) fn after(timeout: Option<Duration>) -> Self {
        Self::until(deadline_after(timeout))
    }

    pub(crate) fn until(deadline: Option<Instant>) -> Self {
        let (work_left, granted) = (WORK_BETWEEN_POLLS, WORK_BETWEEN_POLLS);
        Self {
            work_left,
            granted,
            pause_at: usize::MAX,
            is_pausing: false,
            deadline,
            cancelled: None,
        }
    }

    /// Stops at the first chance.
    #[cfg(test)]
    pub(crate) fn at_once() -> Self {
        Self { work_left: 5, granted: 5, ..Self::after(Some(Duration::ZERO)) }
    }

    /// Also stops when `cancelled` returns true. It is asked about every 50 microseconds.
    pub(crate) fn or_when(mut self, cancelled: &'a mut dyn FnMut() -> bool) -> Self {
        self.cancelled = Some(cancelled);
        self
    }

    /// Brings the deadline forward to `timeout` from now, unless it is sooner already.
    pub(crate) fn shorten(&mut self, timeout: Duration) {
        let sooner = deadline_after(Some(timeout));
        self.deadline = self.deadline.into_iter().chain(sooner).min();
    }

    /// Accounts for work done. Call it only where the caller's state is fit to go on later.
    #[inline]
    pub(crate) fn tick(&mut self, work: usize) -> Result<(), Stop> {
        if let Some(left) = self.work_left.checked_sub(work) {
            self.work_left = left;
            Ok(())
        } else {
            self.granted += work;
            self.poll()
        }
    }

    /// All the work that has been reported.
    pub(crate) fn spent(&self) -> usize {
        self.granted - self.work_left
    }

    /// Runs `job`, and returns `None` if it had to be stopped for having done more than `work`.
    #[inline]
    pub(crate) fn for_work<T>(
        &mut self,
        work: usize,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.pause_at;
        self.pause_at = outer.min(self.spent().saturating_add(work));
        self.grant(self.work_left);
        let outcome = job(self);
        self.pause_at = outer;
        match outcome {
            Err(_) if self.is_pausing && self.spent() < outer => {
                self.is_pausing = false;
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Puts the next poll after `work` more, or at the pause.
    #[inline]
    fn grant(&mut self, work: usize) {
        let spent = self.spent();
        self.work_left = work.min(self.pause_at.saturating_sub(spent));
        self.granted = spent + self.work_left;
    }

    #[cold]
    pub(crate) fn poll(&mut self) -> Result<(), Stop> {
        self.grant(WORK_BETWEEN_POLLS);
        if self.cancelled.as_mut().is_some_and(|cancelled| cancelled()) {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Timeout),
            _ if self.spent() >= self.pause_at => {
                self.is_pausing = true;
                Err(Stop::Timeout)
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Interrupt, Stop};

    fn endless(interrupt: &mut Interrupt) -> Result<(), Stop> {
        loop {
            interrupt.tick(7)?;
        }
    }

    #[test]
    fn a_turn_ends_just_after_its_work_and_so_does_one_around_it() {
        let interrupt = &mut Interrupt::never();
        assert_eq!((interrupt.for_work(20_000, endless), interrupt.spent()), (Ok(None), 20_006));
        let mut turns = 0;
        let outcome: Result<Option<()>, _> = interrupt.for_work(100, |interrupt| {
            loop {
                assert_eq!(interrupt.for_work(30, endless)?, None);
                turns += 1;
            }
        });
        assert_eq!((outcome, turns), (Ok(None), 2));
        assert_eq!(Interrupt::at_once().for_work(100, endless), Err(Stop::Timeout));
    }
}
