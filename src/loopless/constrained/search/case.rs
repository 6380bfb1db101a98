//! The paths that keep to some bars, with a bound on their cost, and how to split them in two.
//!
//! A path visits a node once at most. So where the cheapest walk visits one twice, the path avoids the
//! first of those visits or else the second. That makes two *cases*. Of a few such nodes, the one is
//! taken whose two rises in cost have the greatest product.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Cost, Node};
use crate::interrupt::Stop;
use crate::loopless::constrained::bounds::{SearchSpace, cheapest_walk};
use crate::loopless::constrained::rules::{Bar, Bars, Rules};
use crate::loopless::constrained::via::{EvenTails, EvenWalk, Region, Walks};
use crate::memory::TryPush;
use crate::search::{CoarseUnit, WorkMeter};

/// How many of a case's collisions are tried.
const COLLISIONS_TRIED: usize = 8;
/// Tails reach above a case's floor by 1/32 of it.
const MARGIN_SHIFT: u32 = 5;
/// This is added to each rise, so that a rise of zero does not cancel the other in their product. It
/// is about 1/400 of the floor.
const LEAST_RISE: u64 = 1 << 15;

/// The paths to measure, and the region in which to count their crossings, if there is one.
pub(super) type Setting<'a, C> = (SearchSpace<'a, C>, Option<&'a Arc<Region<C>>>);

pub(super) struct Case<C> {
    pub(super) bars: Bars,
    /// No path of the case costs less than this.
    pub(super) floor: C,
    /// Whether the floor is only a bound on the cost of the case's cheapest walk.
    is_rough: bool,
    /// Some collisions of the case's cheapest walk, each as two bars of which a path keeps to one.
    pub(super) collisions: Vec<[Bar; 2]>,
    /// If crossings are counted, that walk is even by this tally, and odd by those.
    tally: Option<usize>,
    odd_by: Vec<usize>,
    /// These guide the searches within the case. They may be a wider case's, or have been dropped.
    pub(super) tails: Option<Arc<EvenTails<C>>>,
}

impl<C: Cost> Case<C> {
    /// Bounds a case, by this tally if there is a region, or returns `None` if it has no path.
    pub(super) async fn measure(
        (space, region): Setting<'_, C>,
        bars: Bars,
        tally: usize,
        meter: &mut WorkMeter,
    ) -> Result<Option<Self>, Stop> {
        let Some(region) = region else {
            let walk = cheapest_walk(space.within(&bars), meter).await?;
            let walk = walk.map(|(cost, visits)| EvenWalk { cost, visits, odd_by: Vec::new() });
            return walk.map(|walk| Self::of_walk(space.rules, bars, None, walk)).transpose();
        };
        let reach = |floor: C| floor + (floor >> MARGIN_SHIFT);
        if let Some(walks) = Walks::new(region, space.subproblem, &bars, meter).await
            && let (tails, Some(walk)) = EvenTails::measure(&walks, tally, reach, meter).await?
        {
            return Self::of_walk(space.rules, bars, Some(Arc::new(tails)), walk).map(Some);
        }
        Ok(Self::rough(bars, tally, None, region.limit))
    }

    fn of_walk(
        rules: &Rules<C>,
        bars: Bars,
        tails: Option<Arc<EvenTails<C>>>,
        EvenWalk { cost: floor, visits, odd_by }: EvenWalk<C>,
    ) -> Result<Self, Stop> {
        let all = collisions(rules, &visits, &bars, tails.is_some())?;
        let count = all.len().min(COLLISIONS_TRIED);
        let spread = |index: usize| all[index * (all.len() - 1) / (count - 1).max(1)].clone();
        let collisions = (0..count).map(spread).collect();
        let tally = tails.as_ref().map(|tails| tails.tally);
        Ok(Self { bars, floor, is_rough: false, collisions, tally, odd_by, tails })
    }

    fn rough(bars: Bars, tally: usize, tails: Option<Arc<EvenTails<C>>>, floor: C) -> Option<Self> {
        let (collisions, tally, odd_by) = (Vec::new(), Some(tally), Vec::new());
        let case = Self { bars, floor, is_rough: true, collisions, tally, odd_by, tails };
        (floor != C::INFINITE).then_some(case)
    }

    /// Bounds a case that this one holds. This one's tails make that quick, but it may come out rough.
    pub(super) async fn narrow(
        &self,
        setting @ (space, region): Setting<'_, C>,
        bars: Bars,
        meter: &mut WorkMeter,
    ) -> Result<Option<Self>, Stop> {
        if let Some((region, tails)) = region.zip(self.tails.as_ref())
            && let Some(walks) = Walks::new(region, space.subproblem, &bars, meter).await
        {
            return match tails.guide(&walks, meter).await? {
                Ok(walk) => Self::of_walk(space.rules, bars, self.tails.clone(), walk).map(Some),
                Err(floor) => {
                    Ok(Self::rough(bars, tails.tally, self.tails.clone(), floor.max(self.floor)))
                }
            };
        }
        Self::measure(setting, bars, self.tally(), meter).await
    }

    /// Whether splitting the case could raise its floor.
    pub(super) fn can_split(&self) -> bool {
        self.is_rough || !self.collisions.is_empty()
    }

    fn tally(&self) -> usize {
        self.tally.unwrap_or(0)
    }

    /// Whether the case needs new tails to bound the paths up to `cost`.
    pub(super) fn falls_short_of(&self, cost: C) -> bool {
        self.tally.is_some()
            && self.tails.as_ref().is_none_or(|it| it.radius <= cost && !it.is_whole())
    }

    /// Measures the tails again, beyond `cost`. The margin doubles as costs rise, so that is seldom done.
    pub(super) async fn widen(
        &mut self,
        (space, region): Setting<'_, C>,
        cost: C,
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        let reach = cost.saturating_add(cost.saturating_sub(self.floor).max(cost >> MARGIN_SHIFT));
        if let Some(region) = region
            && let Some(walks) = Walks::new(region, space.subproblem, &self.bars, meter).await
        {
            let (tails, _) = EvenTails::measure(&walks, self.tally(), |_| reach, meter).await?;
            self.tails = Some(Arc::new(tails));
        }
        Ok(())
    }

    /// Cases that hold all of this one's paths within `cap`. That is this one again, if it is rough or if
    /// another tally raises its floor. Else they are the two that the best collision makes.
    pub(super) async fn split(
        &self,
        setting: Setting<'_, C>,
        cap: C,
        meter: &mut WorkMeter,
    ) -> Result<Vec<Self>, Stop> {
        let is_within = |case: &Self| case.floor <= cap;
        // To try every tally would take most of the time, so they take turns from one depth to the next.
        let other = self.odd_by.get(self.bars.len() % self.odd_by.len().max(1)).copied();
        if let Some(tally) = other.or(self.is_rough.then(|| self.tally())) {
            let again = Self::measure(setting, self.bars.clone(), tally, meter).await?;
            if self.is_rough || again.as_ref().is_none_or(|again| again.floor > self.floor) {
                return Ok(again.into_iter().filter(is_within).collect());
            }
        }
        let mut fresh = None;
        if self.falls_short_of(self.floor + (self.floor >> (MARGIN_SHIFT + 1))) {
            fresh = Self::measure(setting, self.bars.clone(), self.tally(), meter).await?;
        }
        let (guide, unit) = (fresh.as_ref().unwrap_or(self), CoarseUnit::new(self.floor, 24));
        let (mut best, mut best_score) = (Vec::new(), 0);
        for choice in &self.collisions {
            let (mut parts, mut score) = (Vec::new(), 1_u128);
            for bar in choice {
                let part =
                    guide.narrow(setting, self.bars.with(bar), meter).await?.filter(is_within);
                let rise = |part: &Self| unit.floor(part.floor.saturating_sub(self.floor));
                score *= u128::from(part.as_ref().map_or(u64::MAX, rise).min(1 << 40) + LEAST_RISE);
                parts.extend(part);
            }
            if parts.is_empty() {
                return Ok(parts);
            } else if score > best_score {
                (best, best_score) = (parts, score);
            }
        }
        Ok(best)
    }
}

/// For each return of a walk to a node, the bars against its two visits. Loops within a leg are
/// listed only `with_loops`.
fn collisions<C: Cost>(
    rules: &Rules<C>,
    visits: &[(Node, u32)],
    bars: &Bars,
    with_loops: bool,
) -> Result<Vec<[Bar; 2]>, Stop> {
    let (mut places, mut all) = (FxHashMap::default(), Vec::new());
    places.try_reserve(visits.len())?;
    for (place, &(node, leg)) in visits.iter().enumerate() {
        let nodes = rules.same_as(node);
        let Some(earlier_place) = places.insert(nodes.start, place) else { continue };
        let (earlier_node, earlier_leg) = visits[earlier_place];
        if earlier_leg < leg {
            if !bars.hold(Node::NONE, node, earlier_leg) && !bars.hold(Node::NONE, node, leg) {
                let legs = [0..earlier_leg + 1, earlier_leg + 1..rules.last_leg() + 1];
                all.try_push(legs.map(|legs| Bar { nodes: nodes.clone(), legs, from: None }))?;
            }
        } else if with_loops && earlier_place > 0 {
            // The two visits must differ, in their state or else in the node that they come from.
            let bar = |place: usize| Bar {
                nodes: visits[place].0.0..visits[place].0.0 + 1,
                legs: leg..leg + 1,
                from: (earlier_node == node).then_some(visits[place - 1].0),
            };
            if earlier_node != node || visits[earlier_place - 1].0 != visits[place - 1].0 {
                all.try_push([earlier_place, place].map(bar))?;
            }
        }
    }
    Ok(all)
}
