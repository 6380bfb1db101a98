//! `max_cost` and `max_stretch`, as one limit on exact costs.

use super::Options;
use crate::graph::{Cost, Number, largest_allowed};
use crate::search::Scope;

pub(super) fn is_within_stretch(cost: Number, first: Number, stretch: f64) -> bool {
    cost.is_at_most(first) || cost.to_f64() / first.to_f64() <= stretch
}

#[derive(Clone, Copy)]
pub(crate) struct Ceiling<C> {
    /// Every allowed cost is below this.
    above: C,
    /// `max_stretch`, which is kept until the first path has fixed its meaning.
    stretch: Option<f64>,
}

impl<C: Cost> Ceiling<C> {
    pub(crate) fn new(scope: &Scope<C>, options: &Options) -> Self {
        let mut ceiling = Self { above: C::INFINITE, stretch: options.max_stretch };
        if let Some(limit) = options.max_cost {
            ceiling.lower(|cost| scope.report(cost).is_at_most(limit));
        }
        ceiling
    }

    /// This ceiling without `max_stretch`, and that stretch.
    pub(crate) fn without_stretch(self) -> (Self, Option<f64>) {
        (Self { stretch: None, ..self }, self.stretch)
    }

    /// This ceiling, lowered to refuse every cost from `above` on.
    pub(crate) fn below(self, above: C) -> Self {
        Self { above: self.above.min(above), ..self }
    }

    #[inline]
    pub(crate) fn allows(&self, cost: C) -> bool {
        cost < self.above
    }

    /// The greatest cost that can be allowed.
    pub(crate) fn most(&self) -> C {
        self.above.max(C::ONE) - C::ONE
    }

    /// Takes note of an accepted path. The first is the one that stretch is measured against.
    pub(crate) fn accept(&mut self, scope: &Scope<C>, cost: C) {
        if let Some(stretch) = self.stretch.take() {
            let first = scope.report(cost);
            self.lower(|cost| is_within_stretch(scope.report(cost), first, stretch));
        }
    }

    fn lower(&mut self, allowed: impl Fn(C) -> bool) {
        let above = largest_allowed(allowed).map_or(C::ZERO, |cost| cost + C::ONE);
        self.above = self.above.min(above);
    }
}
