//! The cheapest path that touches at most so many of some *charged* risks.
//!
//! This is A* on labels. A group is charged once however often a path touches it, so a label keeps
//! the set of its charged groups. Where no risk may be touched, each node has one label.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::objective::Objective;
use super::problem::PairProblem;
use crate::failures::disjoint::flow::Route;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Neighbour, Node, NodeMap, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, next_index, zeroed};

/// The label of the path with no edges. It is in no node's list, so it also ends each list.
const AT_SOURCE: u32 = 0;

struct Charge {
    risk: Risk,
    /// A group's place in the labels' sets.
    bit: usize,
    /// Whether the last search ran into this risk. If not, the charge made no difference.
    is_met: bool,
}

#[derive(Clone, Copy)]
struct RiskLabel<C> {
    cost: C,
    node: Node,
    /// The label before, and the arc from there.
    parent: u32,
    arc: u32,
    /// The number of charged risks that the label's path has touched.
    touches: u32,
    /// The next label at its node that no other dominates.
    sibling: u32,
    is_dominated: bool,
}

pub(super) struct RiskSearch<'a, C: Cost> {
    problem: PairProblem<'a, C>,
    charges: Vec<Charge>,
    /// For each `Risks::index`, one more than the risk's place in `charges`, or 0.
    places: Vec<u32>,
    labels: Vec<RiskLabel<C>>,
    /// For each label, `words` words with a bit for each charged group.
    group_sets: Vec<u64>,
    words: usize,
    /// The first label in each node's list.
    lists: NodeMap<u32>,
    /// Labels go by key, and then the costliest first. Across a plateau, that heads straight for
    /// the target.
    queue: BinaryHeap<(Reverse<C>, C, Reverse<u32>)>,
    /// The label with which the last search reached the target.
    arrival: u32,
}

impl<'a, C: Cost> RiskSearch<'a, C> {
    pub(super) fn new(problem: PairProblem<'a, C>) -> Result<Self, Stop> {
        Ok(Self {
            problem,
            charges: Vec::new(),
            places: zeroed(problem.risks.count())?,
            labels: Vec::new(),
            group_sets: Vec::new(),
            words: 0,
            lists: problem.scope.metric.indices()?,
            queue: BinaryHeap::new(),
            arrival: AT_SOURCE,
        })
    }

    /// The least priced cost of a path that is below `ceilings[n]`, where it touches `n` of the
    /// `charged` risks. The ceilings must not rise, and no path may touch more than they cover.
    pub(super) fn least_cost(
        &mut self,
        objective: &Objective<C>,
        charged: impl IntoIterator<Item = Risk>,
        ceilings: &[C],
        interrupt: &mut Interrupt,
    ) -> Result<Option<C>, Stop> {
        let scope = self.problem.scope;
        self.restart(charged, ceilings.len() > 1)?;
        interrupt.tick(1 + self.charges.len())?;
        while let Some((.., Reverse(index))) = self.queue.pop() {
            let label = self.labels[index as usize];
            if label.is_dominated {
                continue;
            }
            if label.node == scope.target() {
                self.arrival = index;
                return Ok(Some(label.cost));
            }
            let mut work = 1 + scope.metric.forward.degree(label.node);
            for at in scope.metric.forward.arcs(label.node) {
                let Some(arc) = scope.usable(at) else { continue };
                let cost = label.cost + arc.weight + objective.price_of_step(arc.edge, arc.node);
                let key = cost.saturating_add(objective.lower_bound(arc.node));
                if key >= ceilings[label.touches as usize] {
                    continue;
                }
                let touches = label.touches + self.charge(index, arc, &mut work)?;
                if ceilings.get(touches as usize).is_some_and(|&ceiling| key < ceiling) {
                    let (node, arc) = (arc.node, at as u32);
                    self.offer(
                        RiskLabel { cost, node, parent: index, arc, touches, ..label },
                        key,
                        &mut work,
                    )?;
                }
            }
            interrupt.tick(work)?;
        }
        Ok(None)
    }

    /// The path that the last search found, with its true cost.
    pub(super) fn route(&self) -> Result<Route<C>, Stop> {
        let (mut cost, mut steps, mut index) = (C::ZERO, Vec::new(), self.arrival);
        while index != AT_SOURCE {
            let label = &self.labels[index as usize];
            let arc = self.problem.scope.metric.forward.taken(label.arc as usize);
            steps.try_push(Step::new(arc.node, arc.edge))?;
            (cost, index) = (cost + arc.weight, label.parent);
        }
        steps.reverse();
        Ok((cost, steps))
    }

    /// Whether the last search met this risk. If not, it would have gone the same way without a
    /// charge on it.
    pub(super) fn has_met(&self, risk: Risk) -> bool {
        self.place(risk).is_some_and(|place| self.charges[place].is_met)
    }

    /// Keeps those of `risks` that every path within the limit touches, as the `known` ones are.
    pub(super) fn keep_unavoidable(
        &mut self,
        plain: &Objective<C>,
        risks: &mut Vec<Risk>,
        known: &[Risk],
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let mut kept = 0;
        while let Some(&risk) = risks.get(kept) {
            if known.binary_search(&risk).is_err()
                && self.least_cost(plain, [risk], &[self.problem.ceiling], interrupt)?.is_some()
            {
                let others = self.problem.risks.of(&self.route()?.1)?;
                risks.retain(|risk| others.binary_search(risk).is_ok());
            } else {
                kept += 1;
            }
        }
        Ok(())
    }

    #[inline]
    fn place(&self, risk: Risk) -> Option<usize> {
        (self.places[self.problem.risks.index(risk)] as usize).checked_sub(1)
    }

    fn restart(
        &mut self,
        charged: impl IntoIterator<Item = Risk>,
        may_touch: bool,
    ) -> Result<(), Stop> {
        let PairProblem { scope, risks, .. } = self.problem;
        for charge in self.charges.drain(..) {
            self.places[risks.index(charge.risk)] = 0;
        }
        let mut groups = 0;
        for risk in charged {
            if self.place(risk).is_none() {
                self.charges.try_push(Charge { risk, bit: groups, is_met: false })?;
                self.places[risks.index(risk)] = next_index(&self.charges)?;
                groups += usize::from(matches!(risk, Risk::Group(_)));
            }
        }
        self.words = if may_touch { groups.div_ceil(64) } else { 0 };
        self.group_sets.clear();
        self.group_sets.try_reserve(self.words)?;
        self.group_sets.resize(self.words, 0);
        self.labels.clear();
        self.labels.try_push(RiskLabel {
            cost: C::ZERO,
            node: scope.source(),
            parent: AT_SOURCE,
            arc: 0,
            touches: 0,
            sibling: AT_SOURCE,
            is_dominated: false,
        })?;
        self.lists.clear();
        self.queue.clear();
        self.queue.try_push((Reverse(C::ZERO), C::ZERO, Reverse(AT_SOURCE)))
    }

    /// Counts the charged risks that `arc` adds to a label's, and makes the next label's set.
    #[inline]
    fn charge(&mut self, label: u32, arc: Neighbour<C>, work: &mut usize) -> Result<u32, Stop> {
        let (from, to) = (label as usize * self.words, self.labels.len() * self.words);
        if self.words > 0 {
            self.group_sets.truncate(to);
            self.group_sets.try_reserve(self.words)?;
            self.group_sets.extend_from_within(from..from + self.words);
        }
        let mut count = 0;
        for risk in [Risk::Edge(arc.edge), Risk::Node(arc.node)] {
            if let Some(place) = self.place(risk) {
                self.charges[place].is_met = true;
                count += 1;
            }
        }
        let groups = self.problem.risks.groups_of(arc.edge);
        *work += groups.len() + self.words;
        for group in groups {
            let Some(place) = self.place(group) else { continue };
            let Charge { bit, is_met, .. } = &mut self.charges[place];
            *is_met = true;
            if self.words == 0 {
                return Ok(1);
            }
            let (set, mask) = (&mut self.group_sets[to + *bit / 64], 1 << (*bit % 64));
            count += u32::from(*set & mask == 0);
            *set |= mask;
        }
        Ok(count)
    }

    /// Queues a label unless another dominates it, as its own start does if it has a loop.
    #[inline]
    fn offer(&mut self, label: RiskLabel<C>, key: C, work: &mut usize) -> Result<(), Stop> {
        let new = next_index(&self.labels)?;
        self.labels.try_push(RiskLabel { sibling: self.lists.get(label.node), ..label })?;
        let mut before = new;
        while let other @ 1.. = self.labels[before as usize].sibling {
            *work += 1 + self.words;
            if self.dominates(other, new) {
                // Then `new` has dominated none, for no label of a list dominates another.
                self.labels.pop();
                return Ok(());
            }
            if self.dominates(new, other) {
                self.labels[other as usize].is_dominated = true;
                self.labels[before as usize].sibling = self.labels[other as usize].sibling;
            } else {
                before = other;
            }
        }
        self.lists.set(label.node, new);
        self.queue.try_push((Reverse(key), label.cost, Reverse(new)))
    }

    /// Whether `one` is as good as `other` even if it has yet to touch all of the other's groups.
    #[inline]
    fn dominates(&self, one: u32, other: u32) -> bool {
        let set = |label: u32| &self.group_sets[label as usize * self.words..][..self.words];
        let lacking = || -> u32 {
            set(one).iter().zip(set(other)).map(|(has, wanted)| (wanted & !has).count_ones()).sum()
        };
        let (one, other) = (&self.labels[one as usize], &self.labels[other as usize]);
        one.cost <= other.cost && one.touches + lacking() <= other.touches
    }
}
