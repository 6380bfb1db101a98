//! Keeps the fast engine from falling far behind, on graphs where its tree guides nothing.
//!
//! The engine's *waste* is its work beyond what its first path and the number of paths account for. Nearly
//! all queries have none, and for them nothing happens here. Otherwise there are two remedies:
//!
//! - The textbook engine runs beside it, and each path comes from whichever has it first. The one
//!   that trails gets the work only while it looks able to catch up for what the other has spent,
//!   and a small share regardless. So the two together take about twice the better one's work.
//! - Once the waste is large beside the graph, the query moves to its `kernel`, if that is small.
//!
//! An index has cliffs of its own: it knows no mask, and its routes may pass through the source. So
//! there the *rival* is not the textbook engine, but the fast one without the index, itself safeguarded.
//!
//! All of them list the same paths, so none of this can change an answer.

use super::Ceiling;
use super::fast::{Engine, TreeSearch};
use super::kernel::{self, Expansion, Kernel};
use super::yen::{SpurSearch, TurnSearch, Yen};
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::search::{ForwardSearch, Job, Scope, Trail};

/// The engine that trails gets at least one part in so many of the other's work.
const LEAST_SHARE: usize = 16;
/// A descent reports its next step before it takes it, and would never take it in a shorter slice.
const LEAST_SLICE: usize = 4;
/// The waste must be this many times the graph's size. Seeking a kernel takes about eight times
/// that size.
const KERNEL_PAYOFF: usize = 64;

/// With an index, the first path's work is no measure of the others'. This multiple of the base is.
const INDEXED_FIRST_WORK: usize = 2;
/// An index nearly always wins, so the work of its rival counts so many times.
const UNINDEXED_HANDICAP: usize = 4;

/// The work that does not count as waste.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// Any query may do this much work. It is also the longest slice of an engine.
    pub(super) base: usize,
    pub(super) per_path: usize,
    /// A query may do this many times the work for its first path, which the textbook engine cannot
    /// do in less.
    pub(super) first_paths: usize,
}

impl Allowance {
    pub(super) const USUAL: Self = Self { base: 1 << 14, per_path: 512, first_paths: 2 };

    /// The length of a slice in a race.
    pub(super) fn slice(self, waste: usize) -> usize {
        (waste / LEAST_SHARE).clamp(self.base / LEAST_SHARE, self.base).max(LEAST_SLICE)
    }
}

/// What it takes to start any engine on a query.
#[derive(Clone)]
pub(super) struct Setting<C> {
    pub(super) scope: Scope<C>,
    pub(super) ceiling: Ceiling<C>,
    pub(super) k: usize,
    pub(super) allowance: Allowance,
}

/// An engine in a race, with the work that it has done.
pub(super) struct Runner<'a> {
    pub(super) engine: Box<dyn PathStream + 'a>,
    pub(super) work: usize,
}

impl<'a> Runner<'a> {
    pub(super) fn new(engine: Box<dyn PathStream + 'a>) -> Self {
        Self { engine, work: 0 }
    }

    pub(super) fn count(&self) -> usize {
        self.engine.found().len()
    }

    /// As `PathStream::advance`, or `None` if that takes more than `work`.
    pub(super) fn advance(
        &mut self,
        work: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Option<bool>, Stop> {
        let before = interrupt.spent();
        let outcome = interrupt.for_work(work, |interrupt| self.engine.advance(interrupt));
        self.work += interrupt.spent() - before;
        outcome
    }
}

enum Reduction<C> {
    Untried,
    Running(Job<Result<Option<Kernel<C>>, Stop>>),
    /// The engines are on the kernel now.
    Done(Expansion),
    Useless,
}

pub(super) struct Safeguarded<'a, C> {
    setting: Setting<C>,
    fast: Runner<'a>,
    /// The fast engine's work up to its first path, or what the textbook engine is known to need for it.
    first_work: usize,
    /// The fast engine's work when `first_work` was last looked into.
    reviewed_at: usize,
    is_indexed: bool,
    rival: Option<Runner<'static>>,
    reduction: Reduction<C>,
    /// The paths, once they are not simply those of the fast engine.
    merged: Option<PathSet>,
    /// The counters of the fast engine that the kernel's engine replaced.
    earlier: Counters,
}

impl<'a, C: Cost> Safeguarded<'a, C> {
    pub(super) fn new(setting: Setting<C>, engine: Box<dyn PathStream + 'a>) -> Self {
        Self {
            // A kernel would lose the junctions, by which chords are found.
            reduction: if setting.scope.metric.has_turns() {
                Reduction::Useless
            } else {
                Reduction::Untried
            },
            setting,
            fast: Runner::new(engine),
            first_work: 0,
            reviewed_at: 0,
            is_indexed: false,
            rival: None,
            merged: None,
            earlier: Counters::default(),
        }
    }

    /// Safeguards an engine that goes by an index. That grows no tree, so each path should take
    /// less work.
    pub(super) fn indexed(mut setting: Setting<C>, engine: Box<dyn PathStream + 'a>) -> Self {
        setting.allowance.per_path /= 2;
        let first_work = INDEXED_FIRST_WORK * setting.allowance.base;
        Self { is_indexed: true, first_work, ..Self::new(setting, engine) }
    }

    /// Gives one engine a slice of the work. Returns false if that shows that there are no more paths.
    fn run_slice(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let Allowance { base, per_path, first_paths } = self.setting.allowance;
        if self.fast.count() == 0 && !self.is_indexed {
            let outcome = self.fast.advance(usize::MAX, interrupt);
            self.first_work = self.fast.work;
            return Ok(outcome? != Some(false));
        }
        let allowed = base + per_path * self.fast.count() + first_paths * self.first_work;
        let Some(waste) = self.fast.work.checked_sub(allowed) else {
            let work = base.max(allowed - self.fast.work);
            return Ok(self.fast.advance(work, interrupt)? != Some(false));
        };
        // Among hubs the two sides meet at once, and it is the second path that makes the tree grow.
        if self.fast.work > 2 * self.reviewed_at {
            self.reviewed_at = self.fast.work;
            self.first_work = self.first_work.max(self.fast.engine.one_sided_work(self.fast.work));
            return Ok(true);
        }
        if const { !C::IS_SPARED }
            && !self.is_indexed
            && self.is_worth_a_kernel(waste)
            && self.reduce(interrupt)?
        {
            return Ok(true);
        }
        let rival = match &mut self.rival {
            Some(rival) => rival,
            absent => {
                let start = if self.is_indexed { Setting::unindexed } else { Setting::textbook };
                absent.insert(Runner::new(start(self.setting.clone())?))
            }
        };
        let handicap = if self.is_indexed { UNINDEXED_HANDICAP } else { 1 };
        let (own, other) = ((self.fast.count(), waste), (rival.count(), handicap * rival.work));
        let is_rival_next =
            if other.0 > own.0 { !deserves_slice(own, other) } else { deserves_slice(other, own) };
        let slice = self.setting.allowance.slice(waste);
        let outcome = if is_rival_next {
            rival.advance(slice, interrupt)?
        } else {
            self.fast.advance(slice, interrupt)?
        };
        Ok(outcome != Some(false))
    }

    /// Whether the waste that is likely for all the paths dwarfs the work of seeking a kernel.
    fn is_worth_a_kernel(&self, waste: usize) -> bool {
        let (Setting { scope, k, .. }, count) = (&self.setting, self.fast.count());
        let size = scope.metric.size();
        // An iterator does not say how many paths it wants.
        let wanted = if *k == usize::MAX { 4 * count } else { *k };
        waste >= size && (waste / count).saturating_mul(wanted) / KERNEL_PAYOFF >= size
    }

    /// Returns whether the engines have just moved to the kernel.
    fn reduce(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        if let Reduction::Untried = self.reduction {
            let job = Job::new(kernel::reduce(self.setting.scope.clone()));
            self.reduction = Reduction::Running(job);
        }
        let Reduction::Running(job) = &mut self.reduction else { return Ok(false) };
        let outcome = job.run(interrupt)?;
        self.reduction = Reduction::Useless;
        let Some((scope, mut expansion)) = outcome? else { return Ok(false) };
        let engine = lone_engine(&scope, self.setting.ceiling)?;
        let old = std::mem::replace(&mut self.fast, Runner::new(engine)).engine;
        self.earlier = Counters { kernels: 1, ..old.counters() };
        expansion.move_steps_to(self.merged.get_or_insert_with(|| old.into_found()))?;
        (self.setting.scope, self.reduction) = (scope, Reduction::Done(expansion));
        (self.rival, self.first_work, self.reviewed_at) = (None, 0, 0);
        Ok(true)
    }

    /// Makes the path at `index`, the next, part of `found` if an engine has it.
    fn take(&mut self, index: usize) -> Result<bool, Stop> {
        let (fast, rival) = (self.fast.engine.found(), self.rival.as_ref());
        let paths = match rival.map(|rival| rival.engine.found()) {
            _ if fast.len() > index && self.merged.is_none() => return Ok(true),
            _ if fast.len() > index => fast,
            Some(paths) if paths.len() > index => {
                self.earlier.rival_paths += 1;
                paths
            }
            _ => return Ok(false),
        };
        let merged = match &mut self.merged {
            Some(merged) => merged,
            absent => absent.insert(fast.try_clone()?),
        };
        match &mut self.reduction {
            Reduction::Done(expansion) => expansion.push(paths, index, merged)?,
            _ => merged.push_copy(paths, index)?,
        }
        Ok(true)
    }
}

impl<C: Cost> Setting<C> {
    pub(super) fn textbook(self) -> Result<Box<dyn PathStream>, Stop> {
        if let Some(root) = Trail::on(&self.scope.metric) {
            let solver = TurnSearch::new(&self.scope, root)?;
            return Ok(Box::new(Yen::new(self.scope, Box::new(solver), self.ceiling, self.k)?));
        }
        let solver = SpurSearch::new(&self.scope)?;
        Ok(Box::new(Yen::new(self.scope, Box::new(solver), self.ceiling, self.k)?))
    }

    /// The fast engine without an index, safeguarded.
    pub(super) fn unindexed(self) -> Result<Box<dyn PathStream>, Stop> {
        let engine = lone_engine(&self.scope, self.ceiling)?;
        Ok(Box::new(Safeguarded::new(self, engine)))
    }
}

/// The fast engine, with a potential of its own.
pub(super) fn lone_engine<C: Cost>(
    scope: &Scope<C>,
    ceiling: Ceiling<C>,
) -> Result<Box<dyn PathStream>, Stop> {
    let search = TreeSearch::new(scope.clone(), ForwardSearch::new(scope)?, ceiling)?;
    Ok(Box::new(Engine::new(scope.clone(), search, ceiling)?))
}

/// Whether the engine that trails gets the next slice. `trailing` and `leading` are each (paths
/// found, work done).
pub(super) fn deserves_slice(trailing: (usize, usize), leading: (usize, usize)) -> bool {
    let work_to_catch_up = trailing.1 / (trailing.0 + 1) * (leading.0 + 1);
    work_to_catch_up <= leading.1 || trailing.1 < leading.1 / LEAST_SHARE
}

impl<C: Cost> PathStream for Safeguarded<'_, C> {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let index = self.found().len();
        while self.run_slice(interrupt)? {
            if self.take(index)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn found(&self) -> &PathSet {
        self.merged.as_ref().unwrap_or_else(|| self.fast.engine.found())
    }

    fn into_found(self: Box<Self>) -> PathSet {
        let Self { merged, fast, .. } = *self;
        merged.unwrap_or_else(|| fast.engine.into_found())
    }

    fn counters(&self) -> Counters {
        self.earlier + self.fast.engine.counters()
    }
}
