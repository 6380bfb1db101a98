//! What a walk must keep to, besides the limits, so that its legs stay apart.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::store::LabelStore;
use crate::graph::{Cost, Node, Step};
use crate::interrupt::Stop;
use crate::loopless::constrained::partial_path::PartialPath;
use crate::loopless::constrained::rules::{Bars, LabelState, Rules};
use crate::loopless::constrained::via::EvenTails;
use crate::memory::TryPush;
use crate::search::{Move, is_chord, long_chord};

/// A word of a row whose label has visited none of the nodes that the word stands for.
const UNVISITED: u64 = u64::MAX;

/// The *guarded* nodes, which a walk may visit only once. On a graph of turns, a walk may have no
/// chord from a guarded state either.
///
/// They have the end of each label's row: first a word for each state in `timed`, which holds the
/// label that visited it, and then a bit for each guard, which its visit clears. If walks must be
/// even, the word that tells of their crossings comes last.
pub(crate) struct Guards<C> {
    bars: Bars,
    /// If these are given, only even walks within their radius count. A leg may then go round a loop
    /// to make the walk even, so it can collide with itself.
    tails: Option<Arc<EvenTails<C>>>,
    bits: FxHashMap<Node, usize>,
    count: usize,
    /// The guarded states at junctions that may be repeated, each with the weight of its heaviest turn.
    timed: Vec<(Node, C)>,
}

impl<C: Cost> Guards<C> {
    pub(crate) fn none() -> Self {
        Self::within(Bars::default(), None)
    }

    pub(crate) fn within(bars: Bars, tails: Option<Arc<EvenTails<C>>>) -> Self {
        Self { bars, tails, bits: FxHashMap::default(), count: 0, timed: Vec::new() }
    }

    pub(crate) fn counts_crossings(&self) -> bool {
        self.tails.is_some()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.width() == 0
    }

    pub(crate) fn add(&mut self, rules: &Rules<C>, node: Node) -> Result<(), Stop> {
        let states = rules.same_as(node);
        self.bits.try_reserve(states.len())?;
        self.bits.extend(states.map(|state| (Node(state), self.count)));
        self.count += 1;
        if rules.may_repeat(node) {
            let turns = rules.scope.metric.forward.neighbours(node);
            self.timed.try_push((node, turns.map(|turn| turn.weight).max().unwrap_or(C::ZERO)))?;
        }
        Ok(())
    }

    /// The number of words that the guards take in a row.
    fn width(&self) -> usize {
        self.timed.len() + self.count.div_ceil(64) + usize::from(self.counts_crossings())
    }

    /// The words of the first label's row.
    pub(super) fn start(&self, prefix: &PartialPath<C>) -> impl Iterator<Item = u64> {
        let unvisited = self.width() - usize::from(self.counts_crossings());
        let crossings = self.tails.as_ref().map(|tails| tails.word_of(prefix));
        std::iter::repeat_n(UNVISITED, unvisited).chain(crossings)
    }

    /// Notes in `words` the move that makes the next label. Returns a bound on the paths that begin so,
    /// or `None` if the move is ruled out.
    #[inline]
    pub(super) fn pass(
        &self,
        rules: &Rules<C>,
        labels: &LabelStore<C>,
        (from, next, to): (LabelState<C>, Move<C>, LabelState<C>),
        words: &mut [u64],
    ) -> Option<C> {
        let (metric, (visits, bits)) = (&*rules.scope.metric, words.split_at_mut(self.timed.len()));
        for (&(state, _), visit) in self.timed.iter().zip(visits) {
            if *visit == UNVISITED {
                if state == next.step.head() {
                    *visit = labels.len() as u64;
                }
                continue;
            }
            let (earlier, arrival) =
                ((state, labels.state(*visit as u32).cost), from.cost + rules.arc_weight(next));
            let at = |other| (metric.junction(other) == metric.junction(state)).then_some(earlier);
            let is_short = state != from.node && at(from.node).is_some();
            if is_short && is_chord(metric, earlier, next.step, arrival)
                || long_chord(
                    metric,
                    |other| at(other).into_iter(),
                    (from.node, next.step, arrival),
                )
                .is_some()
            {
                return None;
            }
        }
        if let Some(&bit) = self.bits.get(&next.step.head()) {
            let (word, bit) = (&mut bits[bit / 64], 1 << (bit % 64));
            if *word & bit == 0 {
                return None;
            }
            // Without turns, a last leg repeats no node, so its labels need not differ by their visits.
            if to.leg < rules.last_leg() || metric.has_turns() || self.counts_crossings() {
                *word &= !bit;
            }
        }
        if next.step != Step::STOP && self.bars.hold(from.node, to.node, to.leg) {
            return None;
        }
        match &self.tails {
            Some(tails) => tails.advance((from, next, to), &mut bits[bits.len() - 1]),
            None => Some(to.cost),
        }
    }

    /// Whether the guards leave label `a` every way on that they leave `b`.
    #[inline]
    pub(super) fn cover(&self, rules: &Rules<C>, labels: &LabelStore<C>, a: u32, b: u32) -> bool {
        let words = |label| {
            let row = labels.row(label);
            row[row.len() - self.width()..].split_at(self.timed.len())
        };
        let ((visits_a, bits_a), (visits_b, bits_b)) = (words(a), words(b));
        // The longer ago a visit was, the more of its state's turns are chords by now.
        let since = |label, visit| labels.state(label).cost - labels.state(visit as u32).cost;
        // A long chord may have begun already, and then the cost since its turn counts too.
        let junctions = rules.scope.metric.junctions();
        let is_inside = || junctions.is_some_and(|all| all.history(labels.state(a).node).is_some());
        let mut visits = self.timed.iter().zip(visits_a.iter().zip(visits_b));
        (!self.counts_crossings() || bits_a.last() == bits_b.last())
            && bits_a.iter().zip(bits_b).all(|(a, b)| b & !a == 0)
            && visits.all(|(&(_, heaviest), (&at_a, &at_b))| {
                at_a == UNVISITED
                    || since(a, at_a) <= since(b, at_b)
                    || heaviest <= since(b, at_b) && !is_inside()
            })
    }
}
