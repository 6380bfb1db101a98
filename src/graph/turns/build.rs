//! Makes the graph of turns, by way of a table for each junction: a row for each of its states, and
//! a column for each arc that leaves it.

use std::sync::Arc;

use super::rules::{FIRST_RULE, FREE, directions};
use super::widen::{Unfinished, widened};
use super::{Junctions, TurnRule, TurnRules, sequences};
use crate::error::Error;
use crate::graph::arcs::{Arcs, Incidence};
use crate::graph::{Edge, Node, Number, Topology};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{filled, mapped, room_for};

/// Each turn takes about 50 bytes. Among hubs, a small graph can have billions.
pub(super) const MOST_TURNS: u64 = 200_000_000;
/// This marks a banned turn in a table, in place of its kind.
const BANNED: u32 = u32::MAX;

/// Returns the graph of turns, with the kinds of its forward arcs and of its backward arcs.
pub(super) fn graph_of_turns(
    roads: &Topology,
    rules: &TurnRules,
    interrupt: &mut Interrupt,
) -> Result<(Topology, [Vec<u32>; 2]), Error> {
    for (index, sequence) in rules.banned.iter().enumerate() {
        interrupt.tick(8 * sequence.len())?;
        sequences::check(roads, index, sequence)?;
    }
    rules.local.iter().try_for_each(|edge| roads.edge(edge.index()).map(drop))?;
    let cell_count = count_cells(roads, interrupt)?;
    let entering = match &roads.backward {
        Some(entering) => Arc::clone(entering),
        None => Arc::new(Arcs::entering(roads.node_count, &roads.ends, |_| true, interrupt)?),
    };
    let junctions = Junctions::new(&entering, interrupt)?;
    let mut tables = Tables { roads, rules, junctions, first: Vec::new(), cells: Vec::new() };
    tables.fill(&entering, cell_count, interrupt)?;
    for (rule, kind) in rules.rules.iter().zip(FIRST_RULE..) {
        interrupt.tick(8)?;
        tables.apply(*rule, kind)?;
    }
    let mut graph = tables.into_graph(interrupt)?;
    if !rules.banned.is_empty() || !rules.local.is_empty() {
        graph = widened(graph, rules, roads.edge_count(), interrupt)?;
    }
    let (junctions, forward, kinds) = graph;
    let mut backward_kinds = filled(kinds.len(), &FREE, interrupt)?;
    let backward =
        forward.transposed_with(|old, new| backward_kinds[new] = kinds[old], interrupt)?;
    Ok((Topology::of_turns(forward, backward, junctions), [kinds, backward_kinds]))
}

fn count_cells(roads: &Topology, interrupt: &mut Interrupt) -> Result<usize, Error> {
    let entering = roads.backward.as_ref().unwrap_or(&roads.forward);
    let (mut turns, mut busiest) = (0_u64, (0, 0));
    for node in (0..roads.node_count as u32).map(Node) {
        interrupt.tick(1)?;
        let (ways_in, ways_out) = (entering.of(node).len(), roads.forward.of(node).len());
        turns += ways_in as u64 * ways_out as u64;
        if ways_in as u64 * ways_out as u64 > busiest.0 as u64 * busiest.1 as u64 {
            busiest = (ways_in, ways_out);
        }
    }
    if turns > MOST_TURNS {
        let (ways_in, ways_out) = busiest;
        return Err(Error::InvalidInput(format!(
            "the graph has {turns} turns, but turn rules allow at most 200 million. Its busiest node \
             has {ways_in} ways in and {ways_out} ways out."
        )));
    }
    let arcs = entering.incidences.len() as u64;
    if turns.max(roads.node_count as u64) + arcs >= u64::from(u32::MAX) {
        return Err(Error::TooLarge);
    }
    Ok((turns + arcs) as usize)
}

struct Tables<'a> {
    roads: &'a Topology,
    rules: &'a TurnRules,
    junctions: Junctions,
    /// Where each junction's table starts.
    first: Vec<u32>,
    /// The kinds of the turns, row by row.
    cells: Vec<u32>,
}

impl Tables<'_> {
    fn exits(&self, junction: Node) -> &[Incidence] {
        &self.roads.forward.incidences[self.roads.forward.of(junction)]
    }

    /// Gives each turn the kind that it has without a rule.
    fn fill(
        &mut self,
        entering: &Arcs,
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let (mut first, mut cells) = (room_for(self.roads.node_count)?, room_for(count)?);
        for junction in self.junctions.all() {
            let exits = self.exits(junction);
            interrupt.tick(1)?;
            first.push(cells.len() as u32);
            cells.extend(exits.iter().map(|_| FREE));
            for &from in &entering.incidences[entering.of(junction)] {
                interrupt.tick(exits.len())?;
                cells.extend(exits.iter().map(|&to| self.rules.usual_kind(from, to)));
            }
        }
        (self.first, self.cells) = (first, cells);
        Ok(())
    }

    #[inline]
    fn apply(&mut self, TurnRule { from, to, at }: TurnRule, kind: u32) -> Result<(), Error> {
        let rule = kind - FIRST_RULE;
        let connection =
            |edge: Edge| self.roads.edge(edge.index()).map(|_| self.roads.connection(edge));
        let (first, second, mut have_met) = (connection(from)?, connection(to)?, false);
        for (before, junction) in directions(first) {
            for (_, after) in directions(second).filter(|&(tail, _)| tail == junction) {
                if junction == Node::NONE || at != Node::NONE && at != junction {
                    continue;
                }
                have_met = true;
                // An edge that lacks an end is closed for good, and has no arc.
                if before == Node::NONE || after == Node::NONE {
                    continue;
                }
                let row =
                    self.junctions.arrival(junction, from).0 - self.junctions.start(junction).0;
                let exits = self.exits(junction);
                let column = exits.partition_point(|&exit| exit < (after, to));
                let cell =
                    self.first[junction.index()] as usize + row as usize * exits.len() + column;
                let earlier = std::mem::replace(&mut self.cells[cell], kind);
                if earlier >= FIRST_RULE && self.rules.cost(earlier) != self.rules.cost(kind) {
                    return Err(Error::InvalidInput(format!(
                        "turn rules {} and {rule} give the turn from edge {} to edge {} different \
                         costs. Keep one of them.",
                        earlier - FIRST_RULE,
                        from.0,
                        to.0
                    )));
                }
            }
        }
        if have_met {
            return Ok(());
        }
        Err(Error::InvalidInput(format!(
            "turn rule {rule} is from edge {} to edge {}, but the first does not end where the \
             second starts",
            from.0, to.0
        )))
    }

    fn into_graph(mut self, interrupt: &mut Interrupt) -> Result<Unfinished, Stop> {
        let Self { roads, rules, ref junctions, ref mut cells, .. } = self;
        let mut count = 0;
        for piece in cells.chunks_mut(1 << 14) {
            interrupt.tick(piece.len())?;
            for cell in piece {
                *cell = if rules.cost(*cell) == Number::CLOSED { BANNED } else { *cell };
                count += usize::from(*cell != BANNED);
            }
        }
        let state = |&(head, edge): &Incidence| (junctions.arrival(head, edge), edge);
        let exits = mapped(&roads.forward.incidences, state, interrupt)?;
        let (mut first, mut incidences) =
            (room_for(junctions.state_count() + 1)?, room_for(count)?);
        let mut cell = 0;
        for junction in junctions.all() {
            let exits = &exits[roads.forward.of(junction)];
            for _ in junctions.states(junction) {
                interrupt.tick(1 + exits.len())?;
                first.push(incidences.len() as u32);
                for &exit in exits {
                    // The legal turns move up, and so come to lie as the arcs do.
                    if cells[cell] != BANNED {
                        cells[incidences.len()] = cells[cell];
                        incidences.push(exit);
                    }
                    cell += 1;
                }
            }
        }
        first.push(count as u32);
        cells.truncate(count);
        Ok((self.junctions, Arcs::new(first, incidences), self.cells))
    }
}
