//! The moves out of nodes that have many, sorted by a bound on the cost from there on.
//!
//! Few of a hub's moves are ever on a cheap path. With them sorted, a search takes the first few, and
//! lets the bound of the next stand for all the rest.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::rules::{LabelState, Rules};
use crate::graph::{Cost, Metric, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::search::Move;
use crate::tuning::Tuned;

/// A node with this many arcs is a hub.
const HUB_DEGREE: Tuned = Tuned { shipped: 24, small: 4 };
/// What a move costs to bound and sort, in arcs scanned.
const SORT_WORK: usize = 12;
/// The lists may hold this many moves, and two for each of the graph's arcs.
const LEAST_ROOM: Tuned = Tuned { shipped: 1 << 16, small: 0 };
/// The numbers above this one mean other things in a class's cursor.
const LAST_ID: u32 = u32::MAX - 2;

#[derive(Clone, Copy)]
pub(super) struct BoundedMove<C> {
    /// No path that goes on by this move costs less from the hub on.
    pub(super) rest: C,
    pub(super) next: Move<C>,
}

impl<C: Cost> BoundedMove<C> {
    /// No path by this move or a later one sorts earlier, if it costs `cost` up to the hub.
    pub(super) fn key(&self, cost: C) -> (C, Step) {
        (cost.saturating_add(self.rest), self.next.step)
    }
}

/// One hub's moves, for paths that have come about equally far.
#[derive(Clone)]
pub(super) struct MoveList {
    /// Ids count from 1, and no other list of the query has the same.
    pub(super) id: u32,
    pub(super) moves: Range<usize>,
}

/// The bounds that a list is sorted by.
#[derive(Clone, Copy)]
pub(super) struct Ranking<'a, C: Cost> {
    pub(super) bounds: &'a Bounds<C>,
    /// The bypass in use, with its index.
    pub(super) bypass: Option<(usize, &'a Bounds<C>)>,
    /// Whether the bounds have to hold for loopless paths only.
    pub(super) is_loopless: bool,
}

/// All that the order of a hub's moves depends on.
#[derive(PartialEq, Eq, Hash)]
struct Arrival<C> {
    node_and_leg: (u32, u32),
    bypass: Option<usize>,
    paid: Option<C>,
    /// What is left of each budget. It is rounded up, so that few lists serve all paths.
    left: Vec<u64>,
}

pub(super) struct Hubs<C> {
    moves: Vec<BoundedMove<C>>,
    room: usize,
    lists: FxHashMap<Arrival<C>, MoveList>,
    last_id: u32,
    /// The work done here, which the caller must report.
    pub(super) work: usize,
}

impl<C: Cost> Hubs<C> {
    pub(super) fn new(metric: &Metric<C>) -> Self {
        let room = LEAST_ROOM.get() + 2 * metric.forward.links.len();
        Self { moves: Vec::new(), room, lists: FxHashMap::default(), last_id: 0, work: 0 }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> BoundedMove<C> {
        self.moves[index]
    }

    /// Forgets all lists, as the bounds have changed or there is no room.
    pub(super) fn clear(&mut self) {
        self.moves.clear();
        self.lists.clear();
    }

    pub(super) fn is_full(&self) -> bool {
        self.moves.len() >= self.room
    }

    /// The moves from `state` that may be within the limits, by bound and then by step.
    ///
    /// `None` if its node is no hub, or there is no room. All its moves must then be tried.
    #[inline]
    pub(super) fn list(
        &mut self,
        rules: &Rules<C>,
        ranking: Ranking<C>,
        state: LabelState<C>,
        left: &[u64],
    ) -> Result<Option<MoveList>, Stop> {
        if rules.scope.metric.forward.degree(state.node) < HUB_DEGREE.get() {
            return Ok(None);
        }
        let arrival = Arrival {
            node_and_leg: (state.node.0, state.leg),
            bypass: ranking.bypass.map(|(index, _)| index),
            paid: (ranking.is_loopless && rules.duals.total > C::ZERO).then_some(state.paid),
            left: rules.resources.rounded_up(left),
        };
        match self.lists.get(&arrival) {
            Some(list) => Ok(Some(list.clone())),
            None if self.is_full() || self.last_id >= LAST_ID => Ok(None),
            None => self.add(rules, ranking, state, arrival).map(Some),
        }
    }

    fn add(
        &mut self,
        rules: &Rules<C>,
        ranking: Ranking<C>,
        state: LabelState<C>,
        arrival: Arrival<C>,
    ) -> Result<MoveList, Stop> {
        let (start, mut left) = (self.moves.len(), arrival.left.clone());
        let all_bounds = ranking.bypass.map(|(_, bounds)| bounds).into_iter();
        let all_bounds = all_bounds.chain([ranking.bounds]);
        for next in rules.scope.moves(state.node) {
            self.work += SORT_WORK;
            left.copy_from_slice(&arrival.left);
            let from = LabelState { cost: C::ZERO, ..state };
            let Some(to) = rules.advance(from, &mut left, next) else { continue };
            let bound = |bounds: &Bounds<C>| match arrival.paid {
                _ if next.is_last => to.cost,
                Some(_) => bounds.of_paths(rules, &to, &left),
                None => bounds.of_walks(rules, &to, &left),
            };
            let rest = all_bounds.clone().map(bound).fold(to.cost, C::max);
            if rest != C::INFINITE {
                self.moves.try_push(BoundedMove { rest, next })?;
            }
        }
        self.moves[start..].sort_unstable_by_key(|bounded| bounded.key(C::ZERO));
        self.last_id += 1;
        let list = MoveList { id: self.last_id, moves: start..self.moves.len() };
        self.lists.try_reserve(1)?;
        self.lists.insert(arrival, list.clone());
        Ok(list)
    }
}
