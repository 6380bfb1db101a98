//! What a path has done so far of a query's pattern, least number of hops and waypoints.

use std::sync::Arc;

use crate::graph::{Edge, Node};
use crate::loopless::{Options, Pattern};

/// A state of the automaton, as one number: hops, then waypoints, then the pattern's own state.
pub(super) type Progress = u32;

/// The product of the counters of hops and of waypoints with the pattern's automaton. The queries
/// of a batch share it.
pub(crate) struct Automaton {
    pattern: Option<Arc<Pattern>>,
    /// For each state of the pattern, whether a match can be in it between two of its edges.
    is_inner: Vec<bool>,
    min_hops: u32,
    via: Vec<Node>,
    /// What a waypoint adds to a state's number, and what a hop adds.
    per_waypoint: u32,
    per_hop: u32,
}

impl Automaton {
    /// `None` if the options ask for neither a pattern nor a least number of hops. They must have
    /// passed their check.
    pub(crate) fn new(options: &Options) -> Option<Arc<Self>> {
        let Options { pattern, min_hops, via, .. } = options;
        (pattern.is_some() || *min_hops > 0).then(|| {
            let per_waypoint = pattern.as_ref().map_or(1, |pattern| pattern.state_count() as u32);
            let (min_hops, per_hop) = (*min_hops as u32, per_waypoint * (via.len() as u32 + 1));
            Arc::new(Self {
                pattern: pattern.clone(),
                is_inner: pattern.as_ref().map_or(vec![true], |pattern| pattern.inner_states()),
                min_hops,
                via: via.clone(),
                per_waypoint,
                per_hop,
            })
        })
    }

    pub(super) fn state_count(&self) -> u32 {
        self.per_hop * (self.min_hops + 1)
    }

    /// The hops up to `min_hops`, the waypoints passed, and the pattern's state.
    #[inline]
    fn parts(&self, progress: Progress) -> (u32, u32, u16) {
        let rest = progress % self.per_hop;
        (progress / self.per_hop, rest / self.per_waypoint, (rest % self.per_waypoint) as u16)
    }

    #[inline]
    fn passed_at(&self, passed: u32, junction: Node) -> u32 {
        passed + u32::from(self.via.get(passed as usize) == Some(&junction))
    }

    pub(super) fn start(&self, junction: Node) -> Progress {
        self.passed_at(0, junction) * self.per_waypoint
    }

    /// The state after taking `edge` to `junction`, or `None` if no path that does so can match.
    #[inline]
    pub(super) fn after(&self, progress: Progress, edge: Edge, junction: Node) -> Option<Progress> {
        self.steps_from(progress)(edge, junction).map(|(after, _)| after)
    }

    /// As `after`, for many steps from one state. It also tells whether a match can go on after each.
    #[inline]
    pub(super) fn steps_from(
        &self,
        progress: Progress,
    ) -> impl Fn(Edge, Node) -> Option<(Progress, bool)> {
        let (hops, passed, state) = self.parts(progress);
        let for_hops = self.min_hops.min(hops + 1) * self.per_hop;
        move |edge, junction| {
            let state =
                self.pattern.as_ref().map_or(Some(0), |pattern| pattern.after(state, edge))?;
            let counts = for_hops + self.passed_at(passed, junction) * self.per_waypoint;
            Some((counts + u32::from(state), self.is_inner(state)))
        }
    }

    #[inline]
    pub(super) fn is_inner(&self, state: u16) -> bool {
        self.is_inner[usize::from(state)]
    }

    pub(super) fn accepts(&self, progress: Progress) -> bool {
        let (hops, passed, state) = self.parts(progress);
        (hops, passed as usize) == (self.min_hops, self.via.len())
            && self.pattern.as_ref().is_none_or(|pattern| pattern.accepts(state))
    }

    pub(super) fn accepting(&self) -> impl Iterator<Item = Progress> {
        (self.state_count() - self.per_waypoint..self.state_count()).filter(|&at| self.accepts(at))
    }

    /// The states from which a step to `junction` leads to `progress`. Each is one of the first
    /// numbers, plus one of those that the function gives for the step's edge.
    #[inline]
    pub(super) fn before<'a>(
        &'a self,
        progress: Progress,
        junction: Node,
    ) -> (impl Iterator<Item = Progress>, impl Fn(Edge) -> &'a [u16]) {
        let (hops, passed, state) = self.parts(progress);
        let all_hops = (hops.saturating_sub(1)..=hops)
            .filter(move |&from| self.min_hops.min(from + 1) == hops);
        let counts = all_hops.flat_map(move |hops| {
            (passed.saturating_sub(1)..=passed)
                .filter(move |&from| self.passed_at(from, junction) == passed)
                .map(move |passed| hops * self.per_hop + passed * self.per_waypoint)
        });
        (counts, move |edge| self.pattern.as_ref().map_or(&[0][..], |own| own.before(state, edge)))
    }

    /// Whether a whole path matches, given as its start and its edges with the junctions after them.
    pub(crate) fn matches(
        &self,
        start: Node,
        mut steps: impl Iterator<Item = (Edge, Node)>,
    ) -> bool {
        let end = steps.try_fold(self.start(start), |at, (edge, head)| self.after(at, edge, head));
        end.is_some_and(|end| self.accepts(end))
    }
}
