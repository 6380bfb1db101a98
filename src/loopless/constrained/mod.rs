//! The class search for `max_hops`, `budgets` and `via`, which both engines share.
//!
//! A `filter` on the plain list does where they hardly bind, but millions of cheaper paths may fail
//! first. Then each class is a resource-constrained shortest path problem, which `search` solves with these parts:
//!
//! | Module | Job |
//! | --- | --- |
//! | `rules`, `resource` | What the options ask of each move, with budgets as exact integers |
//! | `labels` | Label setting, which finds the first walk within the limits |
//! | `bounds` | Lower bounds from Lagrangian relaxation, which direct and prune that search |
//! | `hubs` | Sorts the moves of a node that has many by those bounds, so that few are tried |
//! | `via` | Keeps the legs between waypoints from sharing a node |
//! | `stages` | Under turn rules, lets those legs share more junctions as costs rise |
//! | `partial_path`, `cutoff` | The root of a class, and how much is asked about it |
//!
//! With `pattern` or `min_hops`, `matching` takes the place of that search, for all the limits.

mod bounds;
mod cutoff;
mod filter;
mod hubs;
mod labels;
mod matching;
mod partial_path;
mod resource;
mod rules;
mod search;
mod stages;
mod via;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::search::Job;
use cutoff::Solution;
pub(super) use filter::{Filter, Race, Verdict};
pub(super) use matching::{Automaton, Matching};
pub(super) use rules::Limits;
use rules::Rules;
use search::{ALL_MOVES, ConstrainedSearch, Request};
use stages::Stages;

use super::Ceiling;
use super::fast::{ClassSearch, Engine, Key, LoadedClass, Outcome};
use super::solver::{Class, Solver};
use crate::graph::{Cost, Step, largest_allowed};
use crate::interrupt::{Interrupt, Stop};
use crate::results::counters::Counters;
use crate::results::path_set::Run;
use crate::results::stream::PathStream;
use crate::search::{Move, Scope};

/// The fast engine, with every class solved within the limits.
pub(super) fn constrained<C: Cost>(
    scope: Scope<C>,
    limits: &Arc<Limits>,
    ceiling: Ceiling<C>,
) -> Result<Box<dyn PathStream>, Stop> {
    if scope.metric.has_turns() && !limits.via.is_empty() {
        return Ok(Box::new(Stages::new(scope, limits, ceiling)?));
    }
    let search = Constrained::new(&scope, limits, ceiling);
    Ok(Box::new(Engine::new(scope, search, ceiling)?))
}

/// The greatest cost that a path may have, if any may.
fn cap_of<C: Cost>(ceiling: Ceiling<C>) -> Option<C> {
    largest_allowed(|cost| cost <= costliest() && ceiling.allows(cost))
}

/// No loopless path costs more than this, and the cost type has room for a sum of a few such costs.
fn costliest<C: Cost>() -> C {
    C::INFINITE >> 4
}

struct Solved<C> {
    solution: Solution<C>,
    /// The detours along the solution's path, if they were asked for.
    detours: Vec<C>,
    /// This is copied from the request.
    beyond: Option<(C, Step)>,
    /// Whether the search found no path, and took so long that the next search should be by all
    /// moves.
    wants_all_moves: bool,
}

impl<C> Solved<C> {
    const EMPTY: Self = Self {
        solution: Solution::Empty,
        detours: Vec::new(),
        beyond: None,
        wants_all_moves: false,
    };
}

/// Loads a class's root, and says what to search. `None` if the root breaks a limit.
type Asking<'a, C> = dyn FnMut(&mut ConstrainedSearch<C>) -> Result<Option<Request<C>>, Stop> + 'a;
/// A job owns the search while it runs, and hands it back.
type Solving<C> = Job<Result<(Box<ConstrainedSearch<C>>, Solved<C>), Stop>>;

enum JobState<C: Cost> {
    Preparing(Job<Result<Option<ConstrainedSearch<C>>, Stop>>),
    Idle(Box<ConstrainedSearch<C>>),
    Solving(Solving<C>),
    /// No path meets the limits.
    Infeasible,
}

pub(super) struct Constrained<C: Cost> {
    state: JobState<C>,
    counters: Counters,
}

impl<C: Cost> Constrained<C> {
    /// Sets the search up, and does no searching yet.
    pub(super) fn new(scope: &Scope<C>, limits: &Arc<Limits>, ceiling: Ceiling<C>) -> Self {
        Self::repeating(scope, limits, ceiling, None)
    }

    /// As `new`. On a graph of turns, its routes repeat only these junctions, if they are given.
    fn repeating(
        scope: &Scope<C>,
        limits: &Arc<Limits>,
        ceiling: Ceiling<C>,
        junctions: Option<Arc<FixedBitSet>>,
    ) -> Self {
        let rules = Rules::new(scope.clone(), Arc::clone(limits), junctions);
        let state = rules.zip(cap_of(ceiling)).map_or(JobState::Infeasible, |(rules, cap)| {
            JobState::Preparing(Job::new(ConstrainedSearch::new(rules, cap)))
        });
        Self { state, counters: Counters::default() }
    }

    /// Solves the class that `ask` describes, or goes on with it after a `Stop`.
    fn answer(
        &mut self,
        ask: &mut Asking<C>,
        with_detours: bool,
        interrupt: &mut Interrupt,
    ) -> Result<Solved<C>, Stop> {
        if let JobState::Preparing(job) = &mut self.state {
            let search = job.run(interrupt)?;
            self.state = JobState::Infeasible;
            self.state =
                search?.map_or(JobState::Infeasible, |search| JobState::Idle(Box::new(search)));
        }
        let mut job = match std::mem::replace(&mut self.state, JobState::Infeasible) {
            JobState::Idle(mut search) => {
                let request = ask(&mut search)?;
                Job::new(solve(search, request, with_detours))
            }
            JobState::Solving(job) => job,
            _ => return Ok(Solved::EMPTY),
        };
        let outcome = job.run(interrupt).inspect_err(|_| self.state = JobState::Solving(job));
        let (search, answer) = outcome??;
        self.counters = search.counters;
        self.state = JobState::Idle(search);
        Ok(answer)
    }
}

async fn solve<C: Cost>(
    mut search: Box<ConstrainedSearch<C>>,
    request: Option<Request<C>>,
    with_detours: bool,
) -> Result<(Box<ConstrainedSearch<C>>, Solved<C>), Stop> {
    let Some(request) = request else { return Ok((search, Solved::EMPTY)) };
    let solution = search.solve(&request).await?;
    let wants_all_moves = !matches!(solution, Solution::Path(..)) && search.was_costly();
    let detours = match &solution {
        Solution::Path(_, path) if with_detours => search.detours(path).await?,
        _ => Vec::new(),
    };
    Ok((search, Solved { solution, detours, beyond: request.beyond, wants_all_moves }))
}

impl<C: Cost> Solver<C> for Constrained<C> {
    fn solve(
        &mut self,
        class: &Class<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Move<C>>>, Stop> {
        let mut ask = |search: &mut ConstrainedSearch<C>| {
            let is_within = search.load(class.start, class.root, class.cost)?;
            Ok(is_within.then(|| search.request_all(&|step| class.is_open(step), C::INFINITE)))
        };
        Ok(match self.answer(&mut ask, false, interrupt)?.solution {
            Solution::Path(_, path) => Some(path),
            Solution::AtLeast(_) | Solution::Empty => None,
        })
    }
}

impl<C: Cost> ClassSearch<C> for Constrained<C> {
    fn resolve(
        &mut self,
        loaded: &mut LoadedClass<C>,
        key: Key<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Outcome<C>, Stop> {
        let mut ask = |search: &mut ConstrainedSearch<C>| {
            let slots = loaded.root.runs.iter().flat_map(|run| run.range());
            let root: Vec<Step> = slots.map(|slot| loaded.strands.step(slot)).collect();
            if !search.load(loaded.class.start, &root, loaded.class.root_cost)? {
                return Ok(None);
            }
            let mut cursor = loaded.class.cursor;
            let request = search.request_due(&|step| loaded.is_open(step), key, &mut cursor)?;
            loaded.class.cursor = cursor;
            Ok(Some(request))
        };
        let Solved { solution, detours, beyond, wants_all_moves } =
            self.answer(&mut ask, true, interrupt)?;
        if wants_all_moves {
            loaded.class.cursor.0 = ALL_MOVES;
        }
        let beyond = beyond.map(|(cost, step)| (cost, Some(step)));
        let is_first = |key: Key<C>| beyond.is_none_or(|beyond| key < beyond);
        let (cost, path) = match solution {
            Solution::Path(cost, path) if is_first((cost, Some(path[0].step))) => (cost, path),
            Solution::AtLeast(cost) if is_first((cost, None)) => {
                return Ok(Outcome::Costlier((cost, None)));
            }
            _ => return Ok(beyond.map_or(Outcome::Empty, Outcome::Costlier)),
        };
        // The slots are this path's own, as their detours depend on what its root has spent.
        loaded.lay(path.into_iter().zip(detours), tail)?;
        Ok(Outcome::Best(cost))
    }

    fn counters(&self) -> Counters {
        self.counters
    }
}
