//! Widens the graph of turns by the states that banned sequences and local edges need.
//!
//! A route that starts by an arc comes to the arc's *base* state. A route that has taken the same
//! arc on its way through a banned sequence, or on its last run of local edges, may do less from
//! there on, and so comes to a *variant* of that state. Only variants that can be reached are made.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::build::MOST_TURNS;
use super::junctions::Past;
use super::sequences::{MOST_REMEMBERED, ROOT, Sequences};
use super::{Junctions, TurnRules};
use crate::error::Error;
use crate::graph::arcs::Arcs;
use crate::graph::{Edge, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, mapped, next_index, room_for, tabulated};

/// A graph of turns while it is built: its states, its forward arcs, and the kinds of those.
pub(super) type Unfinished = (Junctions, Arcs, Vec<u32>);

/// What tells the states of one arc apart. The derived order puts the base before its variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    base: Node,
    /// Whether the route has come from another edge to a local one, and so may take no other again.
    is_arriving: bool,
    /// The node of `Sequences`, or `ROOT` where the arc alone tells it.
    sequence: u32,
}

struct Widening<'a> {
    junctions: &'a Junctions,
    sequences: Sequences,
    local: FixedBitSet,
    /// The variants, in the order in which they were found, each with a state that leads to it.
    variants: Vec<(Key, u32)>,
    /// Until the states are put in order, the variants are numbered after all the others.
    numbers: FxHashMap<Key, u32>,
}

pub(super) fn widened(
    (junctions, arcs, kinds): Unfinished,
    rules: &TurnRules,
    edge_count: usize,
    interrupt: &mut Interrupt,
) -> Result<Unfinished, Error> {
    let mut local = FixedBitSet::with_capacity(edge_count);
    local.extend(rules.local.iter().map(|edge| edge.index()));
    let sequences = Sequences::new(&rules.banned, interrupt)?;
    let (variants, numbers) = Default::default();
    let mut widening = Widening { junctions: &junctions, sequences, local, variants, numbers };
    // Each legal turn's head, and the arc between base states that it is a copy of.
    let (mut first, mut turns) = (vec![0], Vec::new());
    while let state = first.len() as u32 - 1
        && (state as usize) < widening.state_count()
    {
        let key = widening.key(state);
        interrupt.tick(1 + arcs.of(key.base).len())?;
        for arc in arcs.of(key.base) {
            if let Some(next) = widening.after(key, arcs.incidences[arc], interrupt)? {
                turns.try_push((widening.number(next, state)?, arc as u32))?;
            }
        }
        // A trip that stops on a local edge leaves again as if it started there.
        widening.number(Key { is_arriving: false, ..key }, widening.before(state))?;
        if turns.len() as u64 > MOST_TURNS + arcs.incidences.len() as u64 {
            return Err(Error::InvalidInput(
                "`banned` and `local` would add over 200 million turns to the graph. Give fewer or \
                 shorter sequences."
                    .into(),
            ));
        }
        first.try_push(next_index(&turns)?)?;
    }
    let (order, renamed) = widening.order(interrupt)?;
    let (mut starts, mut incidences, mut new_kinds) =
        (room_for(order.len() + 1)?, room_for(turns.len())?, room_for(turns.len())?);
    for &state in &order {
        let own = &turns[first[state as usize] as usize..first[state as usize + 1] as usize];
        interrupt.tick(1 + own.len())?;
        starts.push(incidences.len() as u32);
        for &(head, arc) in own {
            incidences.push((renamed[head as usize], arcs.incidences[arc as usize].1));
            new_kinds.push(kinds[arc as usize]);
        }
    }
    starts.push(incidences.len() as u32);
    let bases = mapped(&order, |&state| widening.key(state).base, interrupt)?;
    let pasts = widening.pasts(&arcs, &order, &renamed, interrupt)?;
    Ok((junctions.widened(&bases, pasts, interrupt)?, Arcs::new(starts, incidences), new_kinds))
}

impl Widening<'_> {
    fn state_count(&self) -> usize {
        self.junctions.state_count() + self.variants.len()
    }

    fn variant(&self, state: u32) -> Option<(Key, u32)> {
        Some(self.variants[(state as usize).checked_sub(self.junctions.state_count())?])
    }

    fn key(&self, state: u32) -> Key {
        let base = Key { base: Node(state), is_arriving: false, sequence: ROOT };
        self.variant(state).map_or(base, |(key, _)| key)
    }

    fn before(&self, state: u32) -> u32 {
        self.variant(state).map_or(state, |(_, before)| before)
    }

    fn trie_node(&self, key: Key, interrupt: &mut Interrupt) -> Result<u32, Stop> {
        match self.junctions.edge(key.base) {
            Some(edge) if key.sequence == ROOT => self.sequences.after(ROOT, edge, interrupt),
            _ => Ok(key.sequence),
        }
    }

    /// Where a turn to the `base` state of `edge` leads. `None` if the route may not take it.
    fn after(
        &self,
        from: Key,
        (base, edge): (Node, Edge),
        interrupt: &mut Interrupt,
    ) -> Result<Option<Key>, Stop> {
        let is_local = |edge: Edge| self.local[edge.index()];
        let has_left = self.junctions.edge(from.base).is_some_and(|last| !is_local(last));
        let is_arriving = is_local(edge) && (has_left || from.is_arriving);
        let sequence = self.sequences.after(self.trie_node(from, interrupt)?, edge, interrupt)?;
        let node = self.sequences.nodes[sequence as usize];
        let is_legal = !node.is_banned && (is_arriving || !from.is_arriving);
        let sequence = if node.depth > 1 { sequence } else { ROOT };
        Ok(is_legal.then_some(Key { base, is_arriving, sequence }))
    }

    /// The number of a state, which the state `before` leads to. It is made if it is new.
    fn number(&mut self, key: Key, before: u32) -> Result<u32, Stop> {
        if key == self.key(key.base.0) {
            return Ok(key.base.0);
        }
        let unused = u32::try_from(self.state_count() + 1).map_err(|_| Stop::OutOfMemory)? - 1;
        self.numbers.try_reserve(1)?;
        let number = *self.numbers.entry(key).or_insert(unused);
        if number == unused {
            self.variants.try_push((key, before))?;
        }
        Ok(number)
    }

    /// The states with each one's variants straight after it, and by state, its place in that order.
    fn order(&self, interrupt: &mut Interrupt) -> Result<(Vec<u32>, Vec<Node>), Stop> {
        let (bases, count) = (self.junctions.state_count(), self.state_count());
        let number = |index| (bases + index) as u32;
        let mut variants = tabulated(count - bases, count - bases, number, interrupt)?;
        variants.sort_unstable_by_key(|&state| self.key(state));
        let (mut variants, mut order) = (variants.into_iter().peekable(), room_for(count)?);
        for base in (0..bases as u32).map(Node) {
            interrupt.tick(2)?;
            order.push(base.0);
            order.extend(std::iter::from_fn(|| variants.next_if(|&v| self.key(v).base == base)));
        }
        let mut renamed = filled(count, &Node::NONE, interrupt)?;
        order.iter().zip(0..).for_each(|(&state, place)| renamed[state as usize] = Node(place));
        Ok((order, renamed))
    }

    fn pasts(
        &self,
        arcs: &Arcs,
        order: &[u32],
        renamed: &[Node],
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Past>, Stop> {
        let mut pasts = room_for(order.len())?;
        for &state in order {
            let key = self.key(state);
            let node = self.sequences.nodes[self.trie_node(key, interrupt)? as usize];
            let leaving = self.numbers.get(&Key { is_arriving: false, ..key });
            pasts.push(Past {
                base: renamed[key.base.index()],
                leaving: renamed[leaving.map_or(key.base.0, |&state| state) as usize],
                before: renamed[self.before(state) as usize],
                remembered: node.depth.min(MOST_REMEMBERED as u32),
                progress: node.progress,
            });
        }
        for start in self.junctions.all().map(|junction| self.junctions.start(junction)) {
            interrupt.tick(1 + arcs.of(start).len())?;
            for &(base, _) in &arcs.incidences[arcs.of(start)] {
                pasts[renamed[base.index()].index()].before = renamed[start.index()];
            }
        }
        Ok(pasts)
    }
}
