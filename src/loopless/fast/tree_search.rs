//! Solves a class with as little as will do: a bound, then a descent, then a repair.

use super::class::{ClassSearch, Key, LoadedClass, Outcome};
use super::descent::Descent;
use super::exits::{Exit, ExitList};
use super::flood::Flood;
use super::forest::Forest;
use super::repair::{Repair, Repaired};
use super::routes::Routes;
use super::strands::Strands;
use super::tree::Context;
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::Ceiling;
use crate::results::counters::Counters;
use crate::results::path_set::Run;
use crate::search::{Potential, Scope};

/// How far the work on the present class has come. It outlives an interruption.
#[derive(Clone, Copy)]
enum Phase<C> {
    Bounding,
    /// The descent is looking for a path at the tree's bound.
    Descending,
    Repairing,
    /// The descent is looking for a path at the cost that the repair found.
    DescendingAgain,
    /// A flood follows a repair, or a tree's growth, that gave this bound.
    Flooding(C),
}

pub(crate) struct TreeSearch<C: Cost, P> {
    forest: Forest<C, P>,
    descent: Descent<C>,
    repair: Repair<C>,
    flood: Flood,
    phase: Phase<C>,
    /// The tree in use for the present class.
    tree: u32,
}

impl<C: Cost, P: Potential<C>> TreeSearch<C, P> {
    /// Without sources or a potential, it is a search that serves any source, one after another.
    pub(crate) fn new(scope: Scope<C>, potential: P, ceiling: Ceiling<C>) -> Result<Self, Stop> {
        Ok(Self {
            descent: Descent::new(&scope.metric)?,
            repair: Repair::new(&scope.metric)?,
            forest: Forest::new(Context::new(scope, potential, ceiling))?,
            flood: Flood::default(),
            phase: Phase::Bounding,
            tree: 0,
        })
    }

    /// Gets ready for a new engine.
    pub(crate) fn forget_query(&mut self) {
        self.forest.forget_query();
        self.flood = Flood::default();
        self.phase = Phase::Bounding;
    }

    fn count(&mut self) -> &mut Counters {
        &mut self.forest.context.counters
    }

    /// Grows a tree until its horizon is above `cost`, and returns the work that this took.
    #[inline]
    fn grow_above(&mut self, tree: u32, cost: C, interrupt: &mut Interrupt) -> Result<usize, Stop> {
        let before = self.forest.tree(tree).work();
        self.forest.grow_above(tree, cost, interrupt)?;
        Ok(self.forest.tree(tree).work() - before)
    }

    /// Works the class's bound out afresh. Unless that raises its key, starts the search for its path.
    fn bound(
        &mut self,
        loaded: &mut LoadedClass<C>,
        key: Key<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Outcome<C>>, Stop> {
        self.tree = self.forest.best_for(loaded);
        let growth = self.grow_above(self.tree, key.0, interrupt)?;
        let has_grown = growth > 0 && loaded.best_cost.is_some();
        if has_grown {
            self.flood.earn_by_growth(growth);
        }
        let mut routes = self.forest.routes(self.tree);
        let (list @ ExitList { end, beyond, .. }, open) = open_exits(loaded, &mut routes)?;
        let mut exits = open..end;
        let root_cost = loaded.class.root_cost;
        let key_of = |exit: &Exit<C>| (root_cost + exit.cost, Some(exit.next.step));
        let first = (open < end).then(|| key_of(&routes.exits.get(open)));
        if first.is_some_and(|first| first.0 == key.0 && first < key) {
            // At this cost, the exits before the key have been ruled out.
            let ruled_out = routes.exits.all(list).partition_point(|exit| key_of(exit) < key);
            let is_open = |&exit: &u32| loaded.is_open(routes.exits.get(exit).next.step);
            match (list.start + ruled_out as u32..end).find(is_open) {
                Some(next) if key_of(&routes.exits.get(next)).0 == key.0 => exits.start = next,
                _ => return Ok(Some(Outcome::Costlier((key.0 + C::ONE, None)))),
            }
        }
        let bound = match exits.clone().next().map(|first| routes.exits.get(first)) {
            Some(first) if first.cost < beyond => (root_cost + first.cost, Some(first.next.step)),
            _ if beyond == C::INFINITE => return Ok(Some(Outcome::Empty)),
            _ => {
                routes.exits.tree.debt += 1;
                (root_cost + beyond, None)
            }
        };
        if bound > key && first.is_none() && has_grown && self.flood.is_due() {
            self.phase = Phase::Flooding(bound.0);
            return Ok(None);
        } else if bound > key {
            return Ok(Some(Outcome::Costlier(bound)));
        }
        if bound.0 == key.0 {
            self.descent.start(loaded, &routes, exits, key.0)?;
            self.phase = Phase::Descending;
        } else {
            self.start_repair(loaded, key.0)?;
        }
        Ok(None)
    }

    /// Looks a quarter beyond the class's slack over the best path. Less would repeat too many
    /// repairs, and more would solve too many classes that never come due.
    fn start_repair(&mut self, loaded: &mut LoadedClass<C>, cost: C) -> Result<(), Stop> {
        let mut routes = self.forest.routes(self.tree);
        let exits = open_exits(loaded, &mut routes)?;
        let slack = cost - loaded.best_cost.unwrap_or(cost);
        let limit = (cost + (slack >> 2)).min(routes.exits.tree.horizon() - C::ONE);
        self.phase = Phase::Repairing;
        self.repair.start(loaded, &routes, exits, limit)
    }

    fn descend(
        &mut self,
        loaded: &mut LoadedClass<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Outcome<C>>, Stop> {
        let repaired =
            matches!(self.phase, Phase::DescendingAgain).then(|| self.repair.distances());
        let mut routes = self.forest.routes(self.tree);
        let is_found = self.descent.run(loaded, &mut routes, repaired, tail, interrupt)?;
        assert!(is_found || repaired.is_none(), "the repair's path was not found again");
        self.count().descents += 1;
        self.count().backtracks += usize::from(self.descent.has_backtracked());
        self.count().chords += usize::from(self.descent.was_strict());
        self.count().class_work += self.descent.work;
        if is_found {
            return Ok(Some(Outcome::Best(self.descent.goal())));
        }
        // Where paths tie, the next may well cost the same too, and then no repair is needed.
        if loaded.last_cost == Some(self.descent.goal()) {
            return Ok(Some(Outcome::Costlier((self.descent.goal() + C::ONE, None))));
        }
        self.start_repair(loaded, self.descent.goal()).map(|()| None)
    }

    /// Keeps what a repair learnt. A side street that leads nowhere does so for every path that
    /// passes it the same way.
    fn learn(&self, loaded: &mut LoadedClass<C>) {
        let slot = loaded.class.own_slot as usize;
        // Another tree may leave out nodes that are not on those paths.
        if loaded.class.own_step.is_some() && [0, self.forest.tree_of(slot)].contains(&self.tree) {
            let least = match self.repair.local_bound() {
                bound if bound == C::INFINITE => bound,
                bound => bound - loaded.class.root_cost,
            };
            loaded.strands.raise_detours(slot, loaded.previous(), least);
        }
    }

    fn repair(
        &mut self,
        loaded: &mut LoadedClass<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Outcome<C>>, Stop> {
        let repaired = self.repair.run(loaded, &mut self.forest.routes(self.tree), interrupt)?;
        self.count().class_work += self.repair.work;
        self.learn(loaded);
        if let Some(obstacle) = self.repair.worst_obstacle() {
            self.forest.charge(self.tree, obstacle, self.repair.work)?;
        }
        let mut routes = self.forest.routes(self.tree);
        match repaired {
            Repaired::Cost(cost) => {
                let (exits, open) = open_exits(loaded, &mut routes)?;
                self.descent.start(loaded, &routes, open..exits.end, cost)?;
                self.phase = Phase::DescendingAgain;
                self.count().repairs_found += 1;
                Ok(None)
            }
            Repaired::AtLeast(cost) => {
                if cost >= routes.exits.tree.horizon() {
                    routes.exits.tree.debt += self.repair.work;
                }
                self.count().repairs_costlier += 1;
                if self.flood.earn(self.repair.work) {
                    self.phase = Phase::Flooding(cost);
                    return Ok(None);
                }
                Ok(Some(Outcome::Costlier((cost, None))))
            }
            Repaired::Empty => {
                self.count().repairs_empty += 1;
                Ok(Some(Outcome::Empty))
            }
        }
    }
}

/// The spur's exits, and the first of them that is open.
///
/// What is closed stays closed, so the class's cursor saves looking at it again.
#[inline]
fn open_exits<C: Cost>(
    loaded: &mut LoadedClass<C>,
    routes: &mut Routes<C, impl Potential<C>>,
) -> Result<(ExitList<C>, u32), Stop> {
    let list = routes.list(loaded.class.spur)?;
    let (tree, cursor) = loaded.class.cursor;
    let mut first = if tree == routes.tree { cursor.max(list.start) } else { list.start };
    while first < list.end && !loaded.is_open(routes.exits.get(first).next.step) {
        first += 1;
    }
    loaded.class.cursor = (routes.tree, first);
    Ok((list, first))
}

impl<C: Cost, P: Potential<C>> ClassSearch<C> for TreeSearch<C, P> {
    fn resolve(
        &mut self,
        loaded: &mut LoadedClass<C>,
        key: Key<C>,
        tail: &mut Vec<Run>,
        interrupt: &mut Interrupt,
    ) -> Result<Outcome<C>, Stop> {
        loop {
            let outcome = match self.phase {
                Phase::Bounding => self.bound(loaded, key, interrupt)?,
                Phase::Descending | Phase::DescendingAgain => {
                    self.descend(loaded, tail, interrupt)?
                }
                Phase::Repairing => self.repair(loaded, interrupt)?,
                Phase::Flooding(bound) => {
                    let scope = &self.forest.context.scope;
                    let is_empty = self.flood.is_empty(loaded, scope, interrupt)?;
                    self.count().floods_empty += usize::from(is_empty);
                    Some(if is_empty { Outcome::Empty } else { Outcome::Costlier((bound, None)) })
                }
            };
            if let Some(outcome) = outcome {
                self.phase = Phase::Bounding;
                return Ok(outcome);
            }
        }
    }

    fn refresh(
        &mut self,
        strands: &mut Strands<C>,
        slot: usize,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let tree = self.forest.tree_of(slot);
        if self.forest.tree(tree).horizon() <= cost && self.flood.is_due() {
            // The slot's class is opened, as only a class can be flooded.
            return Ok(());
        }
        let growth = self.grow_above(tree, cost, interrupt)?;
        self.flood.earn_by_growth(growth);
        self.forest.routes(tree).refresh(strands, slot)
    }

    fn counters(&self) -> Counters {
        self.forest.counters()
    }

    fn size_within(&self, distance: C, enough: usize) -> usize {
        self.forest.tree(0).size_within(&self.forest.context.scope, distance, enough)
    }
}
