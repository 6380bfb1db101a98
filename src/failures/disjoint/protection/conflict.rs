//! A small set of a path's risks that leaves it no partner good enough.

use super::problem::PairProblem;
use super::search::RiskSearch;
use crate::failures::By;
use crate::failures::disjoint::risks::Risk;
use crate::graph::{Cost, Node, Step};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// Some risks of one path, in *runs*. Any path that touches a run's first risk touches all of it, as
/// with a chain of nodes that have two edges each.
pub(super) struct Conflict {
    /// The risks, each with the number of its run. The numbers rise.
    members: Vec<(usize, Risk)>,
}

impl Conflict {
    /// A run for each of the path's groups, then for each junction, then for each chain.
    pub(super) fn of_risks<C: Cost>(problem: PairProblem<C>, path: &[Step]) -> Result<Self, Stop> {
        let mut members = Vec::new();
        for risk in problem.risks.of(path)? {
            match risk {
                Risk::Edge(_) => break,
                Risk::Node(node) if has_two_edges(problem, node) => {}
                _ => members.try_push((members.len(), risk))?,
            }
        }
        for chain in chains(problem, path) {
            let run = members.len();
            for (hop, step) in chain.iter().enumerate() {
                members.try_push((run, Risk::Edge(step.edge())))?;
                if problem.risks.by == By::Node && hop + 1 < chain.len() {
                    members.try_push((run, Risk::Node(step.head())))?;
                }
            }
        }
        Ok(Self { members })
    }

    /// A run for each of the path's chains, with all the risks that come with its edges.
    pub(super) fn of_edges<C: Cost>(problem: PairProblem<C>, path: &[Step]) -> Result<Self, Stop> {
        let (PairProblem { scope, risks, .. }, mut members) = (problem, Vec::new());
        for (run, chain) in chains(problem, path).enumerate() {
            for edge in chain.iter().map(|step| step.edge()) {
                members.try_push((run, Risk::Edge(edge)))?;
                for risk in risks.implied_by(edge, [scope.source(), scope.target()]) {
                    members.try_push((run, risk))?;
                }
            }
        }
        Ok(Self { members })
    }

    /// Drops some risks, which are sorted. If they have the first risk of a run, they must have all
    /// of that run.
    pub(super) fn leave_out(&mut self, risks: &[Risk]) {
        self.members.retain(|(_, risk)| risks.binary_search(risk).is_err());
    }

    /// The number of runs.
    pub(super) fn len(&self) -> usize {
        self.runs().count()
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = &[(usize, Risk)]> {
        self.members.chunk_by(|one, other| one.0 == other.0)
    }

    /// Drops runs until each one left is needed. Returns false if even all of them leave a partner.
    ///
    /// `has_partner` searches with a charge on the risks that it is given. Groups are the last to
    /// go, as to avoid one of those changes a path the most.
    pub(super) fn minimise<'a, C: Cost>(
        &mut self,
        search: &mut RiskSearch<'a, C>,
        mut has_partner: impl FnMut(
            &mut RiskSearch<'a, C>,
            &mut dyn Iterator<Item = Risk>,
        ) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let mut left_out = usize::MAX;
        loop {
            let others = self.members.iter().filter(|&&(run, _)| run != left_out);
            if !has_partner(search, &mut others.map(|&(_, risk)| risk))? {
                let mut kept = Vec::new();
                kept.try_reserve_exact(self.members.len())?;
                let is_met = |run: &&[(usize, Risk)]| {
                    run[0].0 != left_out && run.iter().any(|&(_, risk)| search.has_met(risk))
                };
                kept.extend(self.runs().filter(is_met).flatten());
                self.members = kept;
            } else if left_out == usize::MAX {
                return Ok(false);
            }
            match self.members.iter().rfind(|&&(run, _)| run < left_out) {
                Some(&(run, _)) => left_out = run,
                None => return Ok(true),
            }
        }
    }
}

fn chains<'a, C: Cost>(
    problem: PairProblem<C>,
    path: &'a [Step],
) -> impl Iterator<Item = &'a [Step]> {
    path.chunk_by(move |step, _| has_two_edges(problem, step.head()))
}

/// Whether an inner node of a path has no other edges than the path's.
fn has_two_edges<C: Cost>(PairProblem { scope, .. }: PairProblem<C>, node: Node) -> bool {
    let arcs =
        scope.metric.forward.neighbours(node).chain(scope.metric.backward().neighbours(node));
    let mut edges = arcs.map(|arc| arc.edge).filter(|&edge| !scope.mask.avoids(edge));
    let first = edges.next();
    let second = edges.find(|&edge| Some(edge) != first);
    edges.all(|edge| [first, second].contains(&Some(edge)))
}
