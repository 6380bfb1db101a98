//! Budgets as exact integers. A limit on hops is a budget of which every edge uses 1.
//!
//! An amount is as many words as its limit needs, so that no search is generic over its type. The
//! first word holds the highest bits. Alone, it is the amount rounded down, which is all a bound needs.

use std::ops::Range;
use std::sync::Arc;

use crate::graph::{Cost, Edge, Measure, Number, Scale, Weights, largest_allowed, with_cost_type};
use crate::loopless::Budget;

const FIRST_WORD_BITS: u32 = 61;
/// This stands for the first word of a value that is above its limit.
const TOO_MUCH: u64 = u64::MAX;
/// The bits of a limit that `Resources::rounded_up` tells apart.
const COARSE_BITS: u32 = 4;

/// What each edge uses of one budget. A value is converted as it is read, so that a short query
/// costs nothing in the number of edges.
pub(super) struct Resource {
    /// The resource's place in a row that holds an amount of every budget.
    words: Range<usize>,
    values: Arc<Weights>,
    scale: Scale,
    /// The bits of an amount that are below its first word.
    low_bits: i32,
    rough_limit: u64,
    /// The first word of every edge's value, where they are all the same.
    uniform_use: Option<u64>,
}

impl Resource {
    /// The first word of the edge's value.
    #[inline]
    pub(super) fn rough_use(&self, edge: Edge) -> u64 {
        self.uniform_use.unwrap_or_else(|| self.first_word(self.factors(edge)))
    }

    /// The first word of this resource's amount in a row.
    #[inline]
    pub(super) fn rough(&self, row: &[u64]) -> u64 {
        row[self.words.start]
    }

    /// A factor, and the power of two that makes it the value in units of the first word.
    #[inline]
    fn factors(&self, edge: Edge) -> (u64, i32) {
        let factors = self.scale.factors(self.values.get(edge));
        factors.map_or((u64::MAX, 0), |(factor, power)| (factor, power - self.low_bits))
    }

    #[inline]
    fn first_word(&self, (factor, power): (u64, i32)) -> u64 {
        let word = shifted(factor, power);
        let overflows = factor != 0 && power > factor.leading_zeros().cast_signed();
        if overflows || word > self.rough_limit { TOO_MUCH } else { word }
    }

    #[inline]
    fn spend(&self, row: &mut [u64], edge: Edge) -> bool {
        let (factor, power) = self.factors(edge);
        let mut borrows = false;
        for (word, left) in row[self.words.clone()].iter_mut().enumerate().rev() {
            let used = match word {
                0 => self.first_word((factor, power)),
                _ => shifted(factor, power + 64 * (word as u32).cast_signed()),
            };
            let (rest, is_short) = left.overflowing_sub(used);
            let (rest, is_short_by_one) = rest.overflowing_sub(borrows.into());
            (*left, borrows) = (rest, is_short || is_short_by_one);
        }
        !borrows
    }
}

/// The low word of `factor * 2^power`, rounded down.
#[inline]
fn shifted(factor: u64, power: i32) -> u64 {
    let by = power.unsigned_abs();
    if power < 0 { factor.unbounded_shr(by) } else { factor.unbounded_shl(by) }
}

#[derive(Default)]
pub(super) struct Resources {
    pub(super) each: Vec<Resource>,
    /// The row of all the limits.
    pub(super) limits: Vec<u64>,
}

impl Resources {
    /// Returns `None` if a limit is negative, which not even a path without edges meets.
    pub(super) fn new<'a>(
        max_hops: Option<usize>,
        budgets: impl Iterator<Item = &'a Budget>,
        node_count: usize,
    ) -> Option<Self> {
        let mut resources = Self::default();
        if let Some(hops) = max_hops {
            let limit = Number::Integer(hops as i128);
            resources.add::<u64>(&Arc::new(Weights::Unit), Scale::INTEGERS, limit)?;
        }
        for Budget { values, limit, measure } in budgets {
            let measure: Measure = measure.expect("the options have passed their check");
            with_cost_type!(measure.cost_bits(node_count), Amount => {
                resources.add::<Amount>(values, measure.scale, *limit)?;
            });
        }
        Some(resources)
    }

    fn add<A: Cost>(&mut self, values: &Arc<Weights>, scale: Scale, limit: Number) -> Option<()> {
        let limit = largest_allowed(|total: A| scale.report(total).is_at_most(limit))?;
        let low_bits = limit.bit_length().saturating_sub(FIRST_WORD_BITS);
        let first = self.limits.len();
        self.limits.extend((0..=low_bits.div_ceil(64)).map(|word| {
            match low_bits.checked_sub(64 * word) {
                Some(below) => (limit >> below).low_u64(),
                None => limit.low_u64() << (64 * word - low_bits),
            }
        }));
        let mut resource = Resource {
            words: first..self.limits.len(),
            values: Arc::clone(values),
            scale,
            low_bits: low_bits.cast_signed(),
            rough_limit: self.limits[first],
            uniform_use: None,
        };
        resource.uniform_use =
            matches!(**values, Weights::Unit).then(|| resource.rough_use(Edge(0)));
        self.each.push(resource);
        Some(())
    }

    /// A row with at least as much of every budget, in steps of about a tenth of its limit.
    pub(super) fn rounded_up(&self, row: &[u64]) -> Vec<u64> {
        let mut rounded = vec![u64::MAX; self.limits.len()];
        for resource in &self.each {
            let fine_bits = resource.rough_limit.bit_length().saturating_sub(COARSE_BITS);
            let coarse = resource.rough(row) | ((1 << fine_bits) - 1);
            rounded[resource.words.start] = coarse.min(resource.rough_limit);
        }
        rounded
    }

    /// Whether the edge alone is within every limit, as far as the first words tell.
    #[inline]
    pub(super) fn allow(&self, edge: Edge) -> bool {
        self.each.iter().all(|resource| resource.rough_use(edge) != TOO_MUCH)
    }

    /// Takes the edge's values from what is `left`. Returns false, and spoils it, if one is too much.
    #[inline]
    pub(super) fn spend(&self, left: &mut [u64], edge: Edge) -> bool {
        self.each.iter().all(|resource| resource.spend(left, edge))
    }

    /// Whether `a` has at least as much of every budget as `b`.
    #[inline]
    pub(super) fn covers(&self, a: &[u64], b: &[u64]) -> bool {
        self.each.iter().all(|Resource { words, .. }| a[words.clone()] >= b[words.clone()])
    }
}
