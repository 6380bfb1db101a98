//! Decides exactly whether a route is locally optimal: whether each short part is a shortest path.
//!
//! Each node of the route starts a *window*, the longest part from there that is short enough. One
//! search can clear many windows, by showing that their union is a shortest path. Where it is not,
//! the middle one is tried, and then those on either side of it.
//!
//! On a graph of turns, a part runs from one state to another, so a shortcut ends by the same arc. Only
//! the route's last part has a shortcut by any arc into its target.

use std::ops::Range;

use super::surroundings::{Milestone, Surroundings};
use crate::graph::Cost;
use crate::interrupt::{Interrupt, Stop};
use crate::search::Scope;

/// The parts of a via route that cost at most `span`.
pub(super) struct Windows<'a, C> {
    pub(super) scope: &'a Scope<C>,
    pub(super) route: &'a [Milestone<C>],
    pub(super) span: C,
}

impl<C: Cost> Windows<'_, C> {
    /// Whether every such part is a shortest path.
    pub(super) fn are_optimal(
        &self,
        around: &mut Surroundings<C>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        let Self { scope, route, span } = *self;
        let total = route[route.len() - 1].1;
        // A part with a shortcut starts before the first of these, and ends at the second or later.
        let direct =
            route.partition_point(|&(node, cost)| total - cost > around.distance(false, node));
        let late = route.partition_point(|&(node, cost)| cost == around.distance(true, node));
        let late = if scope.metric.has_turns() { late.min(route.len() - 1) } else { late };
        let Some(&(_, late_cost)) = route.get(late) else { return Ok(true) };
        let first = route.partition_point(|&(_, cost)| cost + span < late_cost);
        self.are_clear(first..direct, around, interrupt)
    }

    /// Whether the windows that have these starts are all shortest paths.
    fn are_clear(
        &self,
        Range { start, end }: Range<usize>,
        around: &mut Surroundings<C>,
        interrupt: &mut Interrupt,
    ) -> Result<bool, Stop> {
        if start >= end {
            return Ok(true);
        }
        let Self { scope, route, span } = *self;
        let last = route.partition_point(|&(_, cost)| cost <= route[end - 1].1 + span) - 1;
        let is_loose = last + 1 == route.len() && scope.metric.has_turns();
        let middle = start.midpoint(end);
        Ok(!around.has_shortcut(scope, [route[start], route[last]], is_loose, interrupt)?
            || middle > start
                && self.are_clear(middle..middle + 1, around, interrupt)?
                && self.are_clear(start..middle, around, interrupt)?
                && self.are_clear(middle + 1..end, around, interrupt)?)
    }
}
