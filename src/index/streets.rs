//! The order for a graph of turns, from its *streets*: the pairs of junctions that some edge joins.
//!
//! All the states along one street, in either direction, are ordered together. That leaves a graph of
//! a third of the size, whose separators are cuts through the roads.

use rustc_hash::FxHashMap;

use super::skeleton::Skeleton;
use crate::graph::{Junctions, Node, Topology};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, mapped, room_for, tabulated};

const NONE: u32 = u32::MAX;

pub(super) struct Streets<'a> {
    turns: &'a Topology,
    junctions: &'a Junctions,
    /// The street that each state comes by. A start has none.
    by_state: Vec<u32>,
    /// Each street's last state, and for each state the one before it on its street.
    last: Vec<u32>,
    before: Vec<u32>,
}

/// The two junctions of the street that a state comes by, the lower first.
fn ends(turns: &Topology, state: Node) -> Option<(Node, Node)> {
    let junctions = turns.junctions.as_ref()?;
    let (tail, head) = (junctions.of(turns.departure(state)), junctions.of(state));
    Some((tail.min(head), tail.max(head)))
}

impl<'a> Streets<'a> {
    /// The streets of a graph of turns, or `None` for any other graph.
    pub(super) fn of(turns: &'a Topology, interrupt: &mut Interrupt) -> Result<Option<Self>, Stop> {
        let Some(junctions) = turns.junctions.as_deref() else { return Ok(None) };
        let by_state = filled(turns.node_count, &NONE, interrupt)?;
        let before = filled(turns.node_count, &NONE, interrupt)?;
        let mut streets = Self { turns, junctions, by_state, last: Vec::new(), before };
        let mut numbers = FxHashMap::default();
        for tail in junctions.all() {
            let bases = turns.adjacent(junctions.start(tail));
            for state in bases.flat_map(|base| junctions.variants(base)) {
                interrupt.tick(4)?;
                let (head, unused) = (junctions.of(state), streets.last.len() as u32);
                numbers.try_reserve(1)?;
                let street = *numbers.entry((tail.min(head), tail.max(head))).or_insert(unused);
                if street == unused {
                    streets.last.try_push(NONE)?;
                }
                streets.by_state[state.index()] = street;
                streets.before[state.index()] = streets.last[street as usize];
                streets.last[street as usize] = state.0;
            }
        }
        Ok(Some(streets))
    }

    fn states(&self, street: usize) -> impl Iterator<Item = Node> {
        let before =
            |&state: &u32| Some(self.before[state as usize]).filter(|&other| other != NONE);
        std::iter::successors(Some(self.last[street]), before).map(Node)
    }

    /// The graph of streets, in which two are adjacent if they meet, whatever turns are banned.
    pub(super) fn skeleton(&self, interrupt: &mut Interrupt) -> Result<Skeleton, Stop> {
        let Self { turns, junctions, .. } = self;
        let list = |street: usize, row: &mut Vec<u32>| {
            let state = Node(self.last[street]);
            for end in [junctions.of(state), junctions.of(turns.departure(state))] {
                let arrivals = junctions.states(end).skip(1).map(Node);
                let mut meeting = arrivals.chain(turns.adjacent(junctions.start(end)));
                meeting.try_for_each(|other| row.try_push(self.by_state[other.index()]))?;
            }
            Ok(())
        };
        let mut positions = room_for(self.last.len())?;
        positions.extend(0..self.last.len() as u32);
        Skeleton::new(positions, list, interrupt)
    }

    /// The streets in the order that their states have in `order`, on an `earlier` graph of turns
    /// with the same junctions. New streets come last.
    pub(super) fn in_order_of(
        &self,
        earlier: &Topology,
        order: &[u32],
        interrupt: &mut Interrupt,
    ) -> Result<Vec<u32>, Stop> {
        let (mut ranks, old) = (FxHashMap::default(), earlier.junctions.as_deref());
        for (&state, rank) in order.iter().zip(0_u32..) {
            interrupt.tick(4)?;
            if old.is_some_and(|old| old.start(old.of(Node(state))).0 != state) {
                ranks.try_reserve(1)?;
                ranks.insert(ends(earlier, Node(state)), rank);
            }
        }
        let rank = |street: usize| {
            let rank = ranks.get(&ends(self.turns, Node(self.last[street])));
            (rank.copied().unwrap_or(NONE), street as u32)
        };
        let mut streets = tabulated(self.last.len(), self.last.len(), rank, interrupt)?;
        streets.sort_unstable();
        mapped(&streets, |&(_, street)| street, interrupt)
    }

    /// The starts, on which no route through a junction depends, and then each street's states.
    pub(super) fn states_in(
        &self,
        order: &[u32],
        interrupt: &mut Interrupt,
    ) -> Result<Vec<u32>, Stop> {
        let mut states = room_for(self.turns.node_count)?;
        states.extend(self.junctions.all().map(|junction| self.junctions.start(junction).0));
        for &street in order {
            interrupt.tick(2)?;
            states.extend(self.states(street as usize).map(|state| state.0));
        }
        Ok(states)
    }
}
