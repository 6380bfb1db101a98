//! The part of the graph that the walks below some cost keep to, with the words of its arcs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::surface::{Sketch, words_by_circle};
use crate::graph::{Cost, Node, Step};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::Bounds;
use crate::loopless::constrained::costliest;
use crate::loopless::constrained::rules::Rules;
use crate::memory::{TryPush, check_room};
use crate::search::WorkMeter;

/// The most arcs in a region. The steps that cannot be interrupted then take milliseconds.
const MOST_ARCS: usize = 1 << 18;
/// The most bytes that drawing a region takes for each of its arcs.
const BYTES_PER_ARC: usize = 512;

/// The visit before every source, and the one after every target.
pub(super) const START: u32 = 0;
pub(super) const END: u32 = 1;

/// A node, and the leg that a walk is on once it is there.
#[derive(Clone, Copy)]
pub(super) struct Visit<C> {
    pub(super) node: Node,
    pub(super) leg: u32,
    /// The distance from the sources.
    pub(super) ahead: C,
}

#[derive(Clone, Copy)]
pub(super) struct RegionArc<C> {
    pub(super) to: u32,
    pub(super) from: u32,
    pub(super) weight: C,
}

/// One way to count the crossings of two legs.
pub(super) struct Tally {
    /// The crossings are those of this leg and the next.
    pub(super) first_leg: u32,
    /// For each arc, the first word of its edge in the drawing, or after the waypoint the second.
    pub(super) words: Vec<u64>,
}

pub(crate) struct Region<C> {
    /// Every path that costs less than this lies in the region. It may be infinite.
    pub(crate) limit: C,
    /// There is at least one.
    pub(super) tallies: Vec<Tally>,
    pub(super) visits: Vec<Visit<C>>,
    indices: FxHashMap<(Node, u32), u32>,
    /// The lightest arc between each two visits, sorted by where it leads.
    pub(super) arcs: Vec<RegionArc<C>>,
    /// Where the arcs into each visit begin.
    starts: Vec<u32>,
    /// The indices of the arcs, sorted by where they come from.
    outgoing: Vec<u32>,
    /// Where the arcs out of each visit begin there.
    outgoing_starts: Vec<u32>,
}

impl<C: Cost> Region<C> {
    /// A region of at most `size` arcs whose limit is above `floor`, with tallies for `first_legs`.
    /// There is none if each such region has too many bridges.
    pub(crate) async fn new(
        (rules, bounds): (&Rules<C>, &Bounds<C>),
        first_legs: &[u32],
        (size, floor): (usize, C),
        meter: &mut WorkMeter,
    ) -> Result<Option<Self>, Stop> {
        let mut size = size.min(MOST_ARCS);
        loop {
            let (tallies, visits, indices, arcs, starts, outgoing, outgoing_starts) =
                Default::default();
            let limit = C::INFINITE;
            let mut region =
                Self { limit, tallies, visits, indices, arcs, starts, outgoing, outgoing_starts };
            region.grow(rules, bounds, size, meter).await?;
            if region.limit <= floor || size == 0 {
                return Ok(None);
            }
            region.add_tallies(rules, first_legs, meter).await?;
            if !region.tallies.is_empty() {
                return Ok(Some(region));
            }
            size = region.size() / 4;
        }
    }

    async fn add_tallies(
        &mut self,
        rules: &Rules<C>,
        first_legs: &[u32],
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        check_room(BYTES_PER_ARC * self.arcs.len() * first_legs.len())?;
        meter.tick(16 * self.arcs.len()).await;
        self.sort();
        // Where a path can end at a waypoint, it has no leg after that.
        let last_legs =
            self.arcs_into(END).map(|arc| self.visits[self.arcs[arc].from as usize].leg);
        let last_leg = last_legs.min().unwrap_or(0);
        for &first_leg in first_legs.iter().filter(|&&leg| leg < last_leg) {
            meter.tick(16 * self.arcs.len()).await;
            let (sketch, edges) = self.sketch(rules, first_leg);
            for words in words_by_circle(&sketch, meter).await {
                meter.tick(self.arcs.len()).await;
                let word = |(arc, edge): (&RegionArc<C>, &Option<usize>)| {
                    let is_second = self.visits[arc.from as usize].leg > first_leg;
                    edge.map_or(0, |edge| words[edge][usize::from(is_second)])
                };
                let words = self.arcs.iter().zip(&edges).map(word).collect();
                self.tallies.push(Tally { first_leg, words });
            }
        }
        Ok(())
    }

    fn sort(&mut self) {
        self.arcs.sort_unstable_by_key(|arc| (arc.to, arc.from, arc.weight));
        self.arcs.dedup_by_key(|arc| (arc.to, arc.from));
        let (arcs, visits) = (&self.arcs, 0..=self.visits.len() as u32);
        self.outgoing = (0..arcs.len() as u32).collect();
        self.outgoing.sort_by_key(|&arc| arcs[arc as usize].from);
        let into = |visit| arcs.partition_point(|arc| arc.to < visit) as u32;
        let out_of =
            |visit| self.outgoing.partition_point(|&arc| arcs[arc as usize].from < visit) as u32;
        (self.starts, self.outgoing_starts) =
            visits.map(|visit| (into(visit), out_of(visit))).unzip();
    }

    /// Takes in arcs in the order of the cheapest walk by each, as A* comes to them.
    async fn grow(
        &mut self,
        rules: &Rules<C>,
        bounds: &Bounds<C>,
        size: usize,
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        let end = Visit { node: Node::NONE, leg: rules.last_leg(), ahead: C::INFINITE };
        self.visits = vec![Visit { leg: 0, ahead: C::ZERO, ..end }, end];
        let offer = |from: u32, before: Visit<C>, node: Node, weight: C| {
            let leg =
                if node == Node::NONE { before.leg } else { rules.leg_at(node, before.leg)? };
            let rest = if node == Node::NONE { C::ZERO } else { bounds.distance(node, leg) };
            let total = before.ahead.saturating_add(weight).saturating_add(rest);
            (total <= costliest()).then_some(Reverse((total, from, node, leg, weight)))
        };
        let mut queue = BinaryHeap::new();
        for &(source, offset) in &rules.scope.sources {
            meter.tick(8).await;
            offer(START, self.visits[0], source, offset)
                .map(|it| queue.try_push(it))
                .transpose()?;
        }
        while let Some(Reverse((total, from, node, leg, weight))) = queue.pop() {
            if self.arcs.len() >= size {
                self.limit = total;
                return Ok(());
            }
            let visit = Visit { node, leg, ahead: self.visits[from as usize].ahead + weight };
            let known = if node == Node::NONE { Some(END) } else { self.index(node, leg) };
            let to = known.unwrap_or(self.visits.len() as u32);
            self.arcs.try_push(RegionArc { to, from, weight })?;
            meter.tick(16).await;
            if known.is_some() {
                let least = &mut self.visits[to as usize].ahead;
                debug_assert!(to == END || *least <= visit.ahead, "the bounds are inconsistent");
                *least = visit.ahead.min(*least);
                continue;
            }
            self.visits.try_push(visit)?;
            self.indices.try_reserve(1)?;
            self.indices.insert((node, leg), to);
            for next in rules.scope.moves(node) {
                meter.tick(4).await;
                // Hubs can offer far more arcs than the region will take.
                if queue.len() > 4 * size + rules.scope.sources.len() {
                    self.limit = total;
                    return Ok(());
                }
                let is_allowed = next.step == Step::STOP || rules.resources.allow(next.step.edge());
                if is_allowed && (!next.is_last || rules.ends_leg(leg, next)) {
                    let node = if next.is_last { Node::NONE } else { next.step.head() };
                    offer(to, visit, node, next.weight).map(|it| queue.try_push(it)).transpose()?;
                }
            }
        }
        Ok(())
    }

    /// The graph to draw, and the edge of it that each arc lies on, if any.
    ///
    /// Crossings matter only where just one of the two legs may be. So neighbours that only the first leg
    /// reaches become one vertex, with all their bridges. The same goes for the second leg, and for
    /// the junctions that both may visit.
    fn sketch(&self, rules: &Rules<C>, first_leg: u32) -> (Sketch, Vec<Option<usize>>) {
        const FIRST: u8 = 1;
        const SECOND: u8 = 2;
        const CONTESTED: u8 = FIRST | SECOND;
        const COMMON: u8 = 4;
        let waypoint = rules.via()[first_leg as usize];
        // Earlier legs are taken as part of the start, and later ones as part of the end.
        let (mut numbers, mut kinds) = (FxHashMap::default(), vec![FIRST, SECOND, COMMON]);
        numbers.insert(waypoint, 2);
        let mut vertex_of = vec![0, 1];
        for &Visit { node, leg, .. } in &self.visits[2..] {
            if leg < first_leg || leg > first_leg + 1 {
                vertex_of.push(usize::from(leg > first_leg));
                continue;
            }
            let vertex = *numbers.entry(rules.scope.metric.junction(node)).or_insert(kinds.len());
            kinds.resize(kinds.len().max(vertex + 1), 0);
            let kind = kinds[vertex] | if leg == first_leg { FIRST } else { SECOND };
            let is_common = kind > CONTESTED || kind == CONTESTED && rules.may_repeat(node);
            kinds[vertex] = if is_common { COMMON } else { kind };
            vertex_of.push(vertex);
        }
        let ends = |arc: &RegionArc<C>| [arc.from, arc.to].map(|end| vertex_of[end as usize]);
        let alike = self.arcs.iter().map(ends);
        let alike = alike.filter(|&[u, v]| kinds[u] == kinds[v] && kinds[u] != CONTESTED);
        let (merged, count) = components(kinds.len(), alike);
        let mut is_common = vec![false; count];
        merged.iter().zip(&kinds).for_each(|(&vertex, &kind)| is_common[vertex] = kind == COMMON);
        // A bridge tends to be long. The edges from the start are no streets at all.
        let mut by_length: Vec<_> = self.arcs.iter().zip(0..).collect();
        by_length.sort_unstable_by_key(|&(arc, index)| (arc.from == START, arc.weight, index));
        let mut sketch =
            Sketch { ends: Vec::new(), is_common, stops: [0, 2, 1].map(|stop| merged[stop]) };
        let (mut numbers, mut edges) = (FxHashMap::default(), vec![None; self.arcs.len()]);
        for (arc, index) in by_length {
            let [u, v] = ends(arc).map(|end| merged[end]);
            let add = || {
                sketch.ends.extend([u, v]);
                sketch.ends.len() / 2 - 1
            };
            edges[index] =
                (u != v).then(|| *numbers.entry((u.min(v), u.max(v))).or_insert_with(add));
        }
        (sketch, edges)
    }

    #[inline]
    pub(super) fn index(&self, node: Node, leg: u32) -> Option<u32> {
        self.indices.get(&(node, leg)).copied()
    }

    pub(crate) fn size(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub(super) fn arcs_into(&self, to: u32) -> Range<usize> {
        self.starts[to as usize] as usize..self.starts[to as usize + 1] as usize
    }

    pub(super) fn arcs_out_of(&self, from: u32) -> impl Iterator<Item = usize> {
        let places = self.outgoing_starts[from as usize]..self.outgoing_starts[from as usize + 1];
        places.map(|place| self.outgoing[place as usize] as usize)
    }

    pub(super) fn arc(&self, from: u32, to: u32) -> Option<usize> {
        let arcs = self.arcs_into(to);
        let place = self.arcs[arcs.clone()].binary_search_by_key(&from, |arc| arc.from).ok()?;
        Some(arcs.start + place)
    }
}

/// Numbers the components that `pairs` make of `count` items. Returns each item's, and how many.
fn components(count: usize, pairs: impl Iterator<Item = [usize; 2]>) -> (Vec<usize>, usize) {
    // Each item points at a smaller one of its component, or else at itself.
    let mut parents: Vec<_> = (0..count).collect();
    for pair in pairs {
        let [u, v] = pair.map(|mut item| {
            while parents[item] != item {
                parents[item] = parents[parents[item]];
                item = parents[item];
            }
            item
        });
        parents[u.max(v)] = u.min(v);
    }
    let mut found = 0;
    for item in 0..count {
        let is_first = parents[item] == item;
        parents[item] = if is_first { found } else { parents[parents[item]] };
        found += usize::from(is_first);
    }
    (parents, found)
}
