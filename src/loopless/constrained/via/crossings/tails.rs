//! The cheapest even walks, by a search back from the targets.
//!
//! A *tail* is the rest of a walk from some visit, and its word tells which beginnings it makes even.
//! That test is linear. So where a tail's word is a sum of the words of cheaper tails, one of those does
//! as well, and a visit keeps at most a tail for each bit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::region::{END, Region, RegionArc, START, Tally};
use super::surface::{CONSTANT, PARITY, is_odd};
use crate::graph::{Cost, Node};
use crate::interrupt::Stop;
use crate::loopless::constrained::costliest;
use crate::loopless::constrained::partial_path::{PartialPath, Subproblem};
use crate::loopless::constrained::rules::{Bars, LabelState};
use crate::memory::{TryPush, next_index, zeroed};
use crate::search::{Move, WorkMeter};

/// What an arc costs to try, in arcs that a plain search scans.
const ARC_WORK: usize = 6;
/// A search that tails guide may take this part of the work that they took.
const GUIDED_SHARE: usize = 4;

impl<C: Cost> Region<C> {
    /// The word of a beginning, one arc further on.
    #[inline]
    fn forward(&self, tally: &Tally, word: u64, arc: usize) -> u64 {
        if self.visits[self.arcs[arc].from as usize].leg <= tally.first_leg {
            word ^ tally.words[arc]
        } else {
            word ^ (CONSTANT * u64::from(is_odd(word, tally.words[arc])))
        }
    }

    /// The word of a tail, one arc further back.
    #[inline]
    fn backward(&self, tally: &Tally, word: u64, arc: usize) -> u64 {
        let leg = self.visits[self.arcs[arc].from as usize].leg;
        if leg > tally.first_leg {
            return word ^ tally.words[arc];
        }
        let word = word ^ (PARITY * u64::from(is_odd(word, tally.words[arc])));
        if leg == tally.first_leg { word } else { word & (PARITY | CONSTANT) }
    }

    /// The word of a walk from the start.
    fn word(&self, tally: &Tally, arcs: &[usize]) -> u64 {
        arcs.iter().fold(PARITY, |word, &arc| self.forward(tally, word, arc))
    }

    /// The arcs of a prefix, unless it leaves the region.
    fn follow(&self, prefix: &PartialPath<C>) -> Option<Vec<usize>> {
        let mut last = START;
        let arc = |state: &LabelState<C>| {
            let head = self.index(state.node, state.leg)?;
            self.arc(std::mem::replace(&mut last, head), head)
        };
        prefix.visits().map(arc).collect()
    }
}

/// The walks in a region that keep to some bars: the whole query's, or those of one class.
pub(crate) struct Walks<'a, C: Cost> {
    region: &'a Arc<Region<C>>,
    class: Option<Subproblem<'a, C>>,
    bars: &'a Bars,
    /// The arcs that they all begin with, the visit that those lead to, and their cost.
    root: Vec<usize>,
    tip: u32,
    root_cost: C,
    /// The visits that a bar names, and those that an opening leads to.
    is_barred: FixedBitSet,
    is_opening: FixedBitSet,
}

impl<'a, C: Cost> Walks<'a, C> {
    /// Returns `None` if the class's root leaves the region.
    pub(crate) async fn new(
        region: &'a Arc<Region<C>>,
        class: Option<Subproblem<'a, C>>,
        bars: &'a Bars,
        meter: &mut WorkMeter,
    ) -> Option<Self> {
        let root = class.map_or(Some(Vec::new()), |class| region.follow(class.prefix))?;
        let tip = root.last().map_or(START, |&arc| region.arcs[arc].to);
        let [mut is_barred, mut is_opening] =
            [(); 2].map(|()| FixedBitSet::with_capacity(region.visits.len()));
        let barred = bars.visits().filter_map(|(node, leg)| region.index(node, leg));
        is_barred.extend(barred.map(|visit| visit as usize));
        meter.tick(64 + region.visits.len() / 16 + 4 * root.len()).await;
        for first in class.map_or(&[][..], |class| class.openings) {
            let leg = region.visits[tip as usize].leg;
            let heads = (leg..=leg + 1).filter_map(|leg| region.index(first.step.head(), leg));
            is_opening.extend(heads.chain(first.is_last.then_some(END)).map(|head| head as usize));
            meter.tick(4).await;
        }
        let root_cost = class.map_or(C::ZERO, |class| class.prefix.tip().cost);
        Some(Self { region, class, bars, root, tip, root_cost, is_barred, is_opening })
    }

    #[inline]
    fn may_take(&self, &RegionArc { from, to, .. }: &RegionArc<C>) -> bool {
        let [before, after] = [from, to].map(|visit| &self.region.visits[visit as usize]);
        let is_open = |class: Subproblem<C>| match from {
            START => false,
            _ if class.prefix.holds(after.node) => false,
            _ if from == self.tip => self.is_opening.contains(to as usize),
            _ => !class.prefix.holds(before.node),
        };
        self.class.is_none_or(is_open)
            && !(self.is_barred.contains(to as usize)
                && self.bars.hold(before.node, after.node, after.leg))
    }

    /// The walk that goes on from the root by these arcs.
    fn walk(&self, cost: C, arcs: impl Iterator<Item = usize>) -> EvenWalk<C> {
        let region = self.region;
        let arcs: Vec<_> = self.root.iter().copied().chain(arcs).collect();
        let heads =
            arcs[self.root.len().saturating_sub(1)..].iter().map(|&arc| region.arcs[arc].to);
        let visits = heads.filter(|&head| head != END).map(|head| region.visits[head as usize]);
        let is_odd = |&tally: &usize| is_odd(region.word(&region.tallies[tally], &arcs), CONSTANT);
        EvenWalk {
            cost,
            visits: visits.map(|visit| (visit.node, visit.leg)).collect(),
            odd_by: (0..region.tallies.len()).filter(is_odd).collect(),
        }
    }
}

/// A cheapest walk that is even by one tally.
pub(crate) struct EvenWalk<C> {
    pub(crate) cost: C,
    /// The nodes from the end of the root on, each with the leg that the walk is on once it is there.
    pub(crate) visits: Vec<(Node, u32)>,
    /// The other tallies by which it is odd.
    pub(crate) odd_by: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Tail<C> {
    cost: C,
    word: u64,
    visit: u32,
    /// The tail that this one goes on by.
    onward: u32,
}

/// A tail, as the list of its visit holds it.
#[derive(Clone, Copy, Default)]
struct Entry {
    word: u64,
    /// The word, less those earlier pivots whose highest bit it has.
    pivot: u64,
    tail: u32,
}

/// The cheapest ways to finish some walks so that they are even by one tally.
pub(crate) struct EvenTails<C> {
    region: Arc<Region<C>>,
    pub(crate) tally: usize,
    /// The first is the empty tail at the end.
    kept: Vec<Tail<C>>,
    /// Each visit's list lies together, the cheapest first, and moves to the end when it needs room.
    entries: Vec<Entry>,
    /// The start and the length of each visit's list.
    lists: Vec<[u32; 2]>,
    /// The tails bound every path that costs less than this. It may be infinite.
    pub(crate) radius: C,
    /// The work that these tails took to measure.
    pub(crate) work: usize,
}

impl<C: Cost> EvenTails<C> {
    /// Measures the tails until it has the cheapest even walk and the radius is above `reach` of its
    /// cost, but never beyond the region's limit. Returns that walk too, if it is below the limit.
    pub(crate) async fn measure(
        walks: &Walks<'_, C>,
        tally: usize,
        reach: impl Fn(C) -> C,
        meter: &mut WorkMeter,
    ) -> Result<(Self, Option<EvenWalk<C>>), Stop> {
        let (region, work_before) = (walks.region, meter.work);
        let last = Tail { cost: C::ZERO, word: CONSTANT, visit: END, onward: 0 };
        let mut tails = Self {
            region: Arc::clone(region),
            tally,
            kept: Vec::new(),
            entries: Vec::new(),
            lists: zeroed(region.visits.len())?,
            radius: region.limit,
            work: 0,
        };
        let (tally, mut cheapest) = (&region.tallies[tally], None);
        let root_word = region.word(tally, &walks.root);
        // No walk comes to a visit with less than this much over its distance from the sources.
        let excess = walks.root_cost - region.visits[walks.tip as usize].ahead;
        let total = |tail: &Tail<C>| tail.cost + region.visits[tail.visit as usize].ahead + excess;
        // Many arcs leave the key as it is, and their tails wait in `ready` without a queue.
        let (mut waiting, mut queue, mut ready) = (Vec::new(), BinaryHeap::new(), vec![last]);
        let mut key = total(&last);
        while key < region.limit && key <= costliest() {
            if cheapest.as_ref().is_some_and(|walk: &EvenWalk<C>| key > reach(walk.cost)) {
                tails.radius = key;
                break;
            }
            let Some(tail) = ready.pop() else {
                let Some(Reverse((next_key, index))) = queue.pop() else { break };
                key = next_key;
                ready.push(waiting[index as usize]);
                continue;
            };
            let Some(onward) = tails.keep(tail)? else { continue };
            if tail.visit == walks.tip {
                if cheapest.is_none() && !is_odd(root_word, tail.word) {
                    cheapest = Some(walks.walk(key, tails.arcs(onward)));
                }
                continue;
            }
            let arcs = region.arcs_into(tail.visit);
            meter.tick((ARC_WORK + tails.list(tail.visit).len() / 4) * (1 + arcs.len())).await;
            for arc in arcs.filter(|&arc| walks.may_take(&region.arcs[arc])) {
                let RegionArc { from: visit, weight, .. } = region.arcs[arc];
                let word = region.backward(tally, tail.word, arc);
                let longer = Tail { cost: tail.cost + weight, word, visit, onward };
                if total(&longer) == key {
                    ready.try_push(longer)?;
                } else if tails.reduce(visit, word) != 0 {
                    queue.try_push(Reverse((total(&longer), next_index(&waiting)?)))?;
                    waiting.try_push(longer)?;
                }
            }
        }
        tails.work = meter.work - work_before;
        Ok((tails, cheapest))
    }

    /// Whether the tails go as far as the region does.
    pub(crate) fn is_whole(&self) -> bool {
        self.radius == self.region.limit
    }

    #[inline]
    fn list(&self, visit: u32) -> &[Entry] {
        let [start, len] = self.lists[visit as usize];
        &self.entries[start as usize..][..len as usize]
    }

    /// What is left of `word` after Gaussian elimination by a visit's tails.
    #[inline]
    fn reduce(&self, visit: u32, word: u64) -> u64 {
        self.list(visit).iter().fold(word, |word, entry| word.min(word ^ entry.pivot))
    }

    /// Keeps a tail, unless cheaper ones do as well, and returns its index.
    #[inline]
    fn keep(&mut self, tail: Tail<C>) -> Result<Option<u32>, Stop> {
        let (pivot, index) = (self.reduce(tail.visit, tail.word), next_index(&self.kept)?);
        if pivot == 0 {
            return Ok(None);
        }
        self.kept.try_push(tail)?;
        let [start, len] = &mut self.lists[tail.visit as usize];
        if *len == 0 || len.is_power_of_two() {
            let (old, room) = (*start as usize..(*start + *len) as usize, (2 * *len).max(1));
            *start = next_index(&self.entries)?;
            self.entries.try_reserve(room as usize)?;
            self.entries.extend_from_within(old);
            self.entries.resize((*start + room) as usize, Entry::default());
        }
        self.entries[(*start + *len) as usize] = Entry { word: tail.word, pivot, tail: index };
        *len += 1;
        Ok(Some(index))
    }

    fn arcs(&self, first: u32) -> impl Iterator<Item = usize> {
        let tails =
            successors(Some(&self.kept[first as usize]), |it| Some(&self.kept[it.onward as usize]));
        tails.map_while(|it| self.region.arc(it.visit, self.kept[it.onward as usize].visit))
    }

    /// Takes an arc into the word of a walk, after which that costs `cost`. Returns a bound on the paths
    /// that begin so, or `None` if they cost the radius or more.
    #[inline]
    fn bound(&self, arc: usize, cost: C, word: &mut u64) -> Option<C> {
        *word = self.region.forward(&self.region.tallies[self.tally], *word, arc);
        let even = self.list(self.region.arcs[arc].to).iter().find(|it| !is_odd(*word, it.word))?;
        Some(cost + self.kept[even.tail as usize].cost).filter(|&bound| bound < self.radius)
    }

    /// As `bound`, for a move of label setting.
    pub(crate) fn advance(
        &self,
        (from, next, to): (LabelState<C>, Move<C>, LabelState<C>),
        word: &mut u64,
    ) -> Option<C> {
        let head = if next.is_last { END } else { self.region.index(to.node, to.leg)? };
        self.bound(self.region.arc(self.region.index(from.node, from.leg)?, head)?, to.cost, word)
    }

    /// The word of a prefix. If that leaves the region, its paths cost the radius or more, and any
    /// word will do.
    pub(crate) fn word_of(&self, prefix: &PartialPath<C>) -> u64 {
        let tally = &self.region.tallies[self.tally];
        self.region.follow(prefix).map_or(0, |arcs| self.region.word(tally, &arcs))
    }

    /// The cheapest even one of `walks`, which are some of those that the tails were measured for. This
    /// is A* with the tails as its bound, and if it does not soon find the walk, it returns a bound
    /// on its cost.
    pub(crate) async fn guide(
        &self,
        walks: &Walks<'_, C>,
        meter: &mut WorkMeter,
    ) -> Result<Result<EvenWalk<C>, C>, Stop> {
        let (region, gives_up_at) = (walks.region, meter.work + self.work / GUIDED_SHARE);
        let root_word = region.word(&region.tallies[self.tally], &walks.root);
        // Each beginning has its cost, its word, its last visit and the beginning before it.
        let mut beginnings = vec![(walks.root_cost, root_word, walks.tip, 0)];
        let (mut queue, mut seen) =
            (BinaryHeap::from([(Reverse(C::ZERO), 0)]), FxHashSet::default());
        while let Some((Reverse(bound), index)) = queue.pop() {
            if meter.work > gives_up_at {
                return Ok(Err(bound));
            }
            let (cost, word, visit, _) = beginnings[index];
            if visit == END {
                let back = successors(Some(index), |&it| (it != 0).then(|| beginnings[it].3));
                let visits: Vec<_> = back.map(|index| beginnings[index].2).collect();
                let arcs = visits.windows(2).rev().filter_map(|pair| region.arc(pair[1], pair[0]));
                return Ok(Ok(walks.walk(cost, arcs)));
            }
            seen.try_reserve(1)?;
            if !seen.insert((visit, word)) {
                continue;
            }
            for arc in region.arcs_out_of(visit).filter(|&arc| walks.may_take(&region.arcs[arc])) {
                let (RegionArc { to: head, weight, .. }, mut word) = (region.arcs[arc], word);
                if let Some(bound) = self.bound(arc, cost + weight, &mut word) {
                    queue.try_push((Reverse(bound), beginnings.len()))?;
                    beginnings.try_push((cost + weight, word, head, index))?;
                }
                meter.tick(ARC_WORK).await;
            }
        }
        Ok(Err(self.radius))
    }
}
