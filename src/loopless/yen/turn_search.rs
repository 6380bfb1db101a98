//! On a graph of turns: a class's best route, by one Dijkstra search from the spur and a descent.
//!
//! It searches forwards, as the root's deadlines are on the cost from the source.

use super::descent::Descent;
use crate::graph::{Cost, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::solver::{Class, Solver};
use crate::search::{Dijkstra, Move, Scope, Trail};

enum Phase {
    Idle,
    Measuring,
    Descending,
}

pub(crate) struct TurnSearch<C: Cost> {
    scope: Scope<C>,
    phase: Phase,
    root: Trail<C>,
    /// The least cost at which each state can be reached before its deadline.
    dijkstra: Dijkstra<C>,
    /// The least cost of a whole route so far.
    best: C,
    listed: NodeMap<u32>,
    descent: Descent<C>,
}

impl<C: Cost> TurnSearch<C> {
    pub(crate) fn new(scope: &Scope<C>, root: Trail<C>) -> Result<Self, Stop> {
        Ok(Self {
            scope: scope.clone(),
            phase: Phase::Idle,
            root,
            dijkstra: Dijkstra::new(&scope.metric)?,
            best: C::INFINITE,
            listed: scope.metric.indices()?,
            descent: Descent::new(),
        })
    }

    fn start(&mut self, class: &Class<C>) -> Result<(), Stop> {
        self.root.restart(class.start)?;
        class.root.iter().try_for_each(|&step| self.root.push(step))?;
        self.dijkstra.clear();
        self.listed.clear();
        self.descent.clear();
        self.best = C::INFINITE;
        // Deadlines leave out the source's offset, which the class's own cost has.
        self.dijkstra.offer(class.spur(), self.root.tip().1).map(drop)
    }

    /// Settles every state that is reached at no more than the best route's cost.
    fn measure(&mut self, class: &Class<C>, interrupt: &mut Interrupt) -> Result<(), Stop> {
        while self.dijkstra.next_key() <= self.best
            && let Some((state, cost)) = self.dijkstra.settle()
        {
            for (next, arrival) in allowed_moves(&self.scope, &self.root, class, (state, cost)) {
                if next.is_last {
                    self.best = self.best.min(arrival);
                } else {
                    self.dijkstra.offer(next.step.head(), arrival)?;
                }
            }
            interrupt.tick(self.dijkstra.queue_work() + self.scope.metric.forward.degree(state))?;
        }
        Ok(())
    }

    /// Lists the moves from `state` that keep to the least cost, and lead where no listed move does.
    fn list_tight_moves(&mut self, class: &Class<C>, state: Node) -> Result<(), Stop> {
        let distances = &self.dijkstra.distances;
        let is_new_and_tight = |&(next, arrival): &(Move<C>, C)| {
            let head = next.step.head();
            let least = if next.is_last { self.best } else { distances.get(head).min(self.best) };
            let is_wanted =
                arrival == least && (next.step == Step::STOP || self.listed.get(head) == 0);
            if is_wanted && next.step != Step::STOP {
                self.listed.set(head, 1);
            }
            is_wanted
        };
        let moves = allowed_moves(&self.scope, &self.root, class, (state, distances.get(state)));
        self.descent.offer(moves.filter(is_new_and_tight).map(|(next, _)| next))
    }

    /// Searches depth-first over tight moves, smallest first. A state is entered only from the first
    /// that lists it. Any later way there would make that move a chord which saves nothing.
    fn descend(&mut self, class: &Class<C>, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        while let Some(next) = self.descent.advance()? {
            if next.is_last {
                return Ok(true);
            }
            self.list_tight_moves(class, next.step.head())?;
            interrupt.tick(2 + 2 * self.scope.metric.forward.degree(next.step.head()))?;
        }
        Ok(false)
    }
}

/// The moves that the deadlines allow, each with the route's cost after it.
fn allowed_moves<C: Cost>(
    scope: &Scope<C>,
    root: &Trail<C>,
    class: &Class<C>,
    (state, cost): (Node, C),
) -> impl Iterator<Item = (Move<C>, C)> {
    scope.moves(state).map(move |next| (next, cost + next.weight)).filter(
        move |&(next, arrival)| {
            let is_taken = state == class.spur() && (class.is_taken)(next.step);
            !is_taken && !root.bars(state, next.step, arrival)
        },
    )
}

impl<C: Cost> Solver<C> for TurnSearch<C> {
    fn solve(
        &mut self,
        class: &Class<C>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Move<C>>>, Stop> {
        if let Phase::Idle = self.phase {
            self.start(class)?;
            self.phase = Phase::Measuring;
            interrupt.tick(4 + 2 * class.root.len())?;
        }
        if let Phase::Measuring = self.phase {
            self.measure(class, interrupt)?;
            if self.best != C::INFINITE {
                self.list_tight_moves(class, class.spur())?;
            }
            self.phase = Phase::Descending;
        }
        let is_found = self.descend(class, interrupt)?;
        self.phase = Phase::Idle;
        Ok(is_found.then(|| std::mem::take(&mut self.descent.tail)))
    }
}
