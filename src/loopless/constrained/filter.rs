//! Limits that hardly bind: the plain engine's paths, less those that break them.
//!
//! Millions of cheaper paths may fail before one passes, and even one may be costly to find. So once
//! the plain engine has done more work than the paths that passed account for, the constrained search
//! starts from the first path and races it, as in `safeguard`. If most plain paths fail, it goes on alone.

use crate::interrupt::{Interrupt, Stop};
use crate::loopless::safeguard::{Allowance, Runner, deserves_slice};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::tuning::Tuned;

/// The plain engine finds about this many paths in the time that the constrained search takes for one.
const REJECTED_PER_KEPT: Tuned = Tuned { shipped: 4, small: 2 };
/// This many more paths may fail, if they take little work.
const SPARE_REJECTIONS: Tuned = Tuned { shipped: 256, small: 6 };
/// What a path costs the plain engine, apart from its searches.
const PATH_WORK: usize = 64;

/// A patient filter gives the plain engine up only after so many failures, which take memory.
const MOST_REJECTED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Keep,
    Drop,
    /// The filter drops this path and all after it.
    End,
}

/// A function that is called for each path's index in turn, and judges that path. It also says how
/// much work that took.
type Check = Box<dyn FnMut(&PathSet, usize) -> Result<(Verdict, usize), Stop> + Send>;
type Starter = Box<dyn Fn() -> Result<Box<dyn PathStream>, Stop> + Send>;

/// How a filter brings in the constrained search.
pub(crate) struct Race {
    pub(crate) start_constrained: Starter,
    pub(in crate::loopless) allowance: Allowance,
    pub(crate) has_stretch: bool,
    /// Whether the plain engine stays in the race even if most of its paths fail.
    pub(crate) is_patient: bool,
}

pub(crate) struct Filter<'a> {
    check: Check,
    /// There is no race where few paths can fail.
    race: Option<Race>,
    most_rejected: usize,
    /// The plain engine, or the constrained one once that is given up.
    main: Runner<'a>,
    is_given_up: bool,
    has_ended: bool,
    /// The constrained engine, while they race.
    rival: Option<Runner<'static>>,
    /// The answer so far, while that is not just what `main` has found.
    kept: Option<PathSet>,
    /// How many of the plain paths have passed, and the plain engine's work up to the last.
    passed: usize,
    passed_at: usize,
    /// The work of the first plain path, which the constrained search would take several times over.
    first_work: usize,
    /// The work of the last check, which the interrupt has yet to hear of.
    check_work: usize,
    /// `max_stretch` is measured against the first path that passes. If an earlier one fails, the
    /// plain list ends too soon.
    ends_too_soon: bool,
    /// The filter's own counters, and those of a plain engine that was given up.
    counters: Counters,
}

impl<'a> Filter<'a> {
    /// A filter for up to `k` paths.
    ///
    /// `start_plain` is told the most paths that will be asked of it, which bounds its memory. Its
    /// engine has all the query's options but those that `check` tests.
    pub(crate) fn new(
        k: usize,
        start_plain: impl FnOnce(usize) -> Result<Box<dyn PathStream>, Stop>,
        check: Check,
        race: Race,
    ) -> Result<Self, Stop> {
        let spare = if race.is_patient { MOST_REJECTED } else { SPARE_REJECTIONS.get() };
        let most_rejected = k.saturating_mul(REJECTED_PER_KEPT.get()).saturating_add(spare);
        let plain = start_plain(k.saturating_add(most_rejected))?;
        Ok(Self { race: Some(race), most_rejected, ..Self::alone(plain, check) })
    }

    /// A filter that only ever asks `engine`.
    pub(crate) fn alone(engine: Box<dyn PathStream + 'a>, check: Check) -> Self {
        Self {
            check,
            race: None,
            most_rejected: usize::MAX,
            main: Runner::new(engine),
            is_given_up: false,
            has_ended: false,
            rival: None,
            kept: None,
            passed: 0,
            passed_at: 0,
            first_work: 0,
            check_work: 0,
            ends_too_soon: false,
            counters: Counters::default(),
        }
    }

    /// Gives one engine a slice of the work. Returns false if that shows that there are no more paths.
    fn run_slice(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        interrupt.tick(std::mem::take(&mut self.check_work))?;
        let Some(race) = &self.race else { return self.advance_plain(usize::MAX, interrupt) };
        if self.counters.rejected == self.most_rejected {
            return self.give_up().map(|()| true);
        } else if self.main.count() == 0 {
            let has_more = self.advance_plain(usize::MAX, interrupt);
            self.first_work = self.main.work;
            return has_more;
        }
        let Allowance { base, per_path, first_paths } = race.allowance;
        // Until a path has passed, there may be none, and that takes little to prove.
        let first_paths = first_paths.min(1 + self.passed);
        // On a small graph, the constrained search has started in a fraction of the usual base.
        let allowed = base / 4 + per_path * self.passed + first_paths * self.first_work;
        let Some(waste) = self.main.work.checked_sub(allowed) else {
            return self.advance_plain(allowed - self.main.work, interrupt);
        };
        let mostly_fails =
            !race.is_patient && self.counters.rejected > REJECTED_PER_KEPT.get() * self.passed;
        if mostly_fails && (self.passed > 0 || waste >= self.first_work / 2) {
            return self.give_up().map(|()| true);
        }
        let rival = match &mut self.rival {
            Some(rival) => rival,
            absent => absent.insert(Runner::new((race.start_constrained)()?)),
        };
        // The constrained search's bounds are most of its work at first, and count as one path.
        let (plain, other) = ((self.passed, waste), (rival.count() + 1, rival.work));
        let is_rival_next = if rival.count() > self.passed {
            !deserves_slice(plain, other)
        } else {
            // The plain engine's lead says nothing of the next path, which may be far down its list.
            deserves_slice(other, plain) || rival.work < waste.min(self.main.work - self.passed_at)
        };
        let slice = race.allowance.slice(waste);
        if !is_rival_next {
            return self.advance_plain(slice, interrupt);
        }
        let outcome = rival.advance(slice, interrupt)?;
        let plain = self.main.engine.found();
        let index = self.kept.as_ref().unwrap_or(plain).len();
        if rival.count() > index {
            let kept = match &mut self.kept {
                Some(kept) => kept,
                absent => absent.insert(plain.try_clone()?),
            };
            kept.push_copy(rival.engine.found(), index)?;
            self.counters.overtakes += 1;
        }
        Ok(outcome != Some(false))
    }

    /// As `run_slice`, for the plain engine and at most `work`.
    fn advance_plain(&mut self, work: usize, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        if self.has_ended {
            return Ok(false);
        }
        match self.main.advance(work, interrupt)? {
            Some(true) => self.check_last()?,
            Some(false) if self.ends_too_soon => self.give_up()?,
            Some(false) => return Ok(false),
            None => {}
        }
        Ok(true)
    }

    /// Adds the plain engine's last path to the answer, if it passes and is not there yet.
    fn check_last(&mut self) -> Result<(), Stop> {
        let (paths, path) = (self.main.engine.found(), self.passed + self.counters.rejected);
        debug_assert_eq!(paths.len(), path + 1, "the plain engine adds one path at a time");
        let (verdict, work) = (self.check)(paths, path)?;
        let is_within = verdict == Verdict::Keep;
        self.has_ended = verdict == Verdict::End;
        self.check_work = PATH_WORK + work;
        match (&mut self.kept, is_within) {
            (Some(kept), true) if kept.len() == self.passed => kept.push_copy(paths, path)?,
            (None, false) => self.kept.insert(paths.try_clone()?).forget_last(),
            _ => {}
        }
        if is_within {
            (self.passed, self.passed_at) = (self.passed + 1, self.main.work);
        } else {
            self.counters.rejected += 1;
            self.main.work += self.check_work;
            self.ends_too_soon |=
                path == 0 && self.race.as_ref().is_some_and(|race| race.has_stretch);
        }
        Ok(())
    }

    /// Drops the plain engine, of whose paths at least one has failed.
    fn give_up(&mut self) -> Result<(), Stop> {
        debug_assert!(self.kept.is_some());
        self.counters = self.counters + self.main.engine.counters();
        let race = self.race.as_ref().expect("only a filter with a race gives up");
        self.main = match self.rival.take() {
            Some(rival) => rival,
            None => Runner::new((race.start_constrained)()?),
        };
        self.is_given_up = true;
        Ok(())
    }
}

impl PathStream for Filter<'_> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let count = self.found().len();
        while !self.is_given_up {
            if !self.run_slice(interrupt)? {
                return Ok(false);
            } else if self.found().len() > count {
                return Ok(true);
            }
        }
        if self.kept.is_some() {
            self.main.engine.advance_to(count, interrupt)?;
            debug_assert_eq!(self.main.count(), count);
            self.kept = None;
        }
        self.main.engine.advance(interrupt)
    }

    fn found(&self) -> &PathSet {
        self.kept.as_ref().unwrap_or_else(|| self.main.engine.found())
    }

    fn into_found(self: Box<Self>) -> PathSet {
        let Self { kept, main, .. } = *self;
        kept.unwrap_or_else(|| main.engine.into_found())
    }

    fn counters(&self) -> Counters {
        let rival = self.rival.as_ref().map(|rival| rival.engine.counters());
        self.counters + self.main.engine.counters() + rival.unwrap_or_default()
    }
}
