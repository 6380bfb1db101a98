//! Trips: the cheapest routes that serve some stops in order.
//!
//! A trip is one *leg* after another. A leg is a loopless path from one stop to its first visit to
//! the next. Under turn rules it starts in the state in which the leg before it ended, the trip's
//! *heading*. Without them, a stop has just one heading.
//!
//! Each of the first `k` trips begins with one of the first `k` ways to its heading at any stop. So
//! the stops are taken in order, and only so many ways are kept for each heading. The legs into a
//! heading come from one search, whose sources are the headings at the stop before. Each source has
//! the cost of its best way for an offset.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::error::Error;
use crate::graph::{AnyGraph, Cost, Node, Number, Step, with_metric};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{Ceiling, Options, Planner};
use crate::memory::{TryPush, next_index};
use crate::query::{Endpoints, Query};
use crate::results::path_set::{PathSet, Run};
use crate::results::stream::{PathStream, Stream};
use crate::search::{Avoided, Scope, SourceTree, Trail};

/// Up to this many trips are found in one pass over the stops. `k` may be far more than `max_cost`
/// or the time allows, so each further pass looks for `GROWTH` times as many.
const FIRST_PASS: usize = 128;
const GROWTH: usize = 8;
/// The work of putting a way into a heap and taking it out.
const HEAP_WORK: usize = 32;

/// Starts the search for the first `k` trips, in the contract's order.
///
/// The stops must be the graph's own, and its costs must have room for a path for each of them.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn start(
    graph: &AnyGraph,
    stops: &[Node],
    k: usize,
    max_cost: Option<Number>,
    avoided: Avoided,
) -> Result<Stream, Error> {
    if stops.len() < 2 {
        return Err(Error::InvalidInput(format!(
            "`stops` has length {}, but a trip needs a start and an end. Give two stops or more.",
            stops.len()
        )));
    }
    let limit = Options { max_cost, ..Options::default() };
    limit.check(graph)?;
    let mut stops = stops.to_vec();
    stops.dedup();
    with_metric!(graph, metric => {
        let planner = Planner::new(graph, metric, avoided.into());
        let whole = planner.scope(Endpoints { sources: &stops[..1], targets: &stops[stops.len() - 1..] });
        let ceiling = Ceiling::new(&whole, &limit);
        let shares_trees = graph.index.is_none() && planner.tree_sharing().is_some();
        let trips = Trips { planner, stops, whole, ceiling, shares_trees };
        Ok(Stream::all_at_once(move |found, interrupt| trips.find(k, found, interrupt)))
    })
}

struct Trips<C> {
    planner: Planner<C>,
    /// The stops, of which no two in a row are the same.
    stops: Vec<Node>,
    /// The scope from the first stop to the last. It turns a sum of arcs into a trip's cost.
    whole: Scope<C>,
    ceiling: Ceiling<C>,
    /// Whether the searches for one stop's headings share a tree from the stop before.
    shares_trees: bool,
}

struct Leg<C> {
    /// The heading in which the leg starts.
    from: Node,
    cost: C,
    steps: Vec<Step>,
}

/// The beginning of a trip, up to some stop.
#[derive(Clone, Copy)]
struct Way<C> {
    cost: C,
    /// The way's place among all the ways to this stop, in the order of their steps. It breaks
    /// ties.
    rank: usize,
    /// Its last leg, and the way to the stop before, by their indices.
    leg: usize,
    before: usize,
}

/// The ways that are kept for one stop.
struct Arrivals<C> {
    /// The ways, sorted by heading and then in the contract's order.
    ways: Vec<Way<C>>,
    /// In order, the headings that have any ways, each with the indices of its own.
    headings: Vec<(Node, Range<usize>)>,
    legs: Vec<Leg<C>>,
}

impl<C: Cost> Trips<C> {
    fn find(&self, k: usize, found: &mut PathSet, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let mut count = k.min(FIRST_PASS);
        while k > found.len() {
            let has_more;
            (*found, has_more) = self.first(count, k, interrupt)?;
            if !has_more {
                break;
            }
            // Past `k`, the count makes up for the trips that were dropped for a loop.
            count = if count < k {
                k.min(count.saturating_mul(GROWTH))
            } else {
                count.saturating_mul(2)
            };
        }
        Ok(())
    }

    /// Up to `k` trips from among the first `count` ways, with the graph's own nodes, and whether there
    /// may be more.
    fn first(
        &self,
        count: usize,
        k: usize,
        interrupt: &mut Interrupt,
    ) -> Result<(PathSet, bool), Stop> {
        let mut all = vec![Arrivals::at_start(self.whole.source())];
        for (index, &stop) in self.stops.iter().enumerate().skip(1) {
            let is_last = index + 1 == self.stops.len();
            let next = self.arrivals(&all[index - 1], stop, is_last, count, interrupt)?;
            if next.ways.is_empty() {
                return Ok((PathSet::default(), false));
            }
            all.try_push(next)?;
        }
        let junctions = self.whole.metric.junctions();
        let last = all[all.len() - 1].ways.get(count - 1);
        let has_more = last.is_some_and(|last| self.ceiling.allows(last.cost));
        let trips = self.spelled(&all, k, interrupt)?;
        Ok((trips.projected(junctions.map(|junctions| &**junctions)), has_more))
    }

    /// The first `count` ways to each heading at `stop`. Those of the last stop count as one.
    fn arrivals(
        &self,
        before: &Arrivals<C>,
        stop: Node,
        is_last: bool,
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Arrivals<C>, Stop> {
        let metric = &self.whole.metric;
        let mut scope = self.planner.scope(Endpoints { sources: &[], targets: &[] });
        scope = scope.with_ends(before.sources(), Vec::new());
        let states = metric.states(stop).map(Node);
        let mut next = Arrivals { ways: Vec::new(), headings: Vec::new(), legs: Vec::new() };
        let mut add = |heading, legs, interrupt: &mut Interrupt| {
            next.add(heading, legs, before, count, interrupt)
        };
        if let Some(junctions) = metric.junctions().filter(|_| !is_last) {
            let mut tree = self.shares_trees.then(|| SourceTree::new(scope.clone())).transpose()?;
            // An index's routes to one heading may pass the stop in another, which a leg may not.
            // Under a mask of its own, a search takes the index's distances only for bounds.
            scope.mask.block_junctions(junctions, std::iter::once(stop.index()));
            // A stop on local edges is a destination, so the trip may leave them again.
            let is_heading =
                |&state: &Node| state != junctions.start(stop) && junctions.leaving(state) == state;
            for heading in states.filter(is_heading) {
                let ends = junctions.variants(junctions.base(heading));
                let ends = ends.filter(|&state| junctions.leaving(state) == heading);
                let scope = scope
                    .with_ends(scope.sources.clone(), ends.map(|end| (end, C::ZERO)).collect());
                add(heading, self.legs(&scope, tree.as_mut(), count, interrupt)?, interrupt)?;
            }
        } else {
            let targets = states.map(|state| (state, C::ZERO)).collect();
            let scope = scope.with_ends(scope.sources.clone(), targets);
            add(scope.target(), self.legs(&scope, None, count, interrupt)?, interrupt)?;
        }
        next.rank(before, interrupt)?;
        Ok(next)
    }

    /// All the legs that the first `count` ways to the scope's targets can end with.
    fn legs(
        &self,
        scope: &Scope<C>,
        tree: Option<&mut SourceTree<C>>,
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<Vec<Leg<C>>, Stop> {
        let wanted = count.saturating_add(usize::from(scope.sources.len() > 1));
        let stream = match tree {
            Some(tree) => self.planner.stream_on(tree, scope.clone(), wanted)?,
            None => self.planner.unlimited(scope.clone(), wanted)?,
        };
        let mut legs = Vec::new();
        self.collect(stream, wanted, &mut legs, interrupt)?;
        let total = |leg: &Leg<C>| leg.cost + scope.source_offset(leg.from).unwrap_or(C::ZERO);
        // A search breaks ties by the headings' numbers, and a trip by the ways that lead to them.
        // So if the list ends among ties, it may have the wrong ones, and each heading needs its own.
        if legs.len() > count && total(&legs[count]) == total(&legs[count - 1]) {
            legs.clear();
            for &source in &scope.sources {
                let own = scope.with_ends(vec![source], scope.targets.clone());
                self.collect(self.planner.unlimited(own, count)?, count, &mut legs, interrupt)?;
            }
        }
        Ok(legs)
    }

    fn collect(
        &self,
        mut stream: Box<dyn PathStream + '_>,
        count: usize,
        legs: &mut Vec<Leg<C>>,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        stream.advance_to(count, interrupt)?;
        let (paths, arcs) = (stream.found(), &self.whole.metric.forward);
        for path in 0..paths.len() {
            interrupt.tick(4 * paths.hops(path))?;
            let mut leg = Leg { from: paths.start(path), cost: C::ZERO, steps: Vec::new() };
            leg.steps.try_reserve_exact(paths.hops(path))?;
            for (tail, step) in paths.nodes(path).zip(paths.steps(path)) {
                leg.cost += arcs.taken(arcs.position(tail, step.head(), step.edge())).weight;
                leg.steps.push(step);
            }
            legs.try_push(leg)?;
        }
        Ok(())
    }

    /// The ways to the last stop. Those that have a leg in common share its steps.
    fn spelled(
        &self,
        all: &[Arrivals<C>],
        k: usize,
        interrupt: &mut Interrupt,
    ) -> Result<PathSet, Stop> {
        let (mut trips, mut runs, mut starts) = (PathSet::default(), Vec::new(), Vec::new());
        let mut trail = Trail::on(&self.whole.metric).filter(|_| self.whole.metric.is_widened());
        let mut stored = rustc_hash::FxHashMap::default();
        let ways = &all[all.len() - 1].ways;
        for (mut index, trip) in ways.iter().enumerate() {
            if !self.ceiling.allows(trip.cost) || trips.len() == k {
                break;
            }
            runs.clear();
            starts.clear();
            for (stop, Arrivals { ways, legs, .. }) in all.iter().enumerate().skip(1).rev() {
                let Way { leg, before, .. } = ways[index];
                let (steps, end) = (&legs[leg].steps, next_index(&trips.steps)?);
                stored.try_reserve(1)?;
                let start = *stored.entry((stop, leg)).or_insert(end);
                if start == end {
                    trips.steps.try_reserve(steps.len())?;
                    trips.steps.extend_from_slice(steps);
                }
                interrupt.tick(4 + steps.len() / 8)?;
                runs.try_push(Run { start, len: steps.len() as u32 })?;
                starts.try_push(legs[leg].from)?;
                index = before;
            }
            runs.reverse();
            // Whether a cut leads into a banned sequence may show only on a later leg.
            if let Some(trail) = &mut trail {
                trail.restart(self.whole.source())?;
                for (run, &start) in runs.iter().zip(starts.iter().rev()) {
                    interrupt.tick(4 * run.len as usize)?;
                    trail.start_leg(start)?;
                    trips.steps[run.range()].iter().try_for_each(|&step| trail.push(step))?;
                }
                if trail.first_cut(true).is_some() {
                    continue;
                }
            }
            trips.push_runs(self.whole.report(trip.cost), self.whole.source(), &runs)?;
        }
        Ok(trips)
    }
}

impl<C: Cost> Arrivals<C> {
    fn at_start(state: Node) -> Self {
        let ways = vec![Way { cost: C::ZERO, rank: 0, leg: 0, before: 0 }];
        Self { ways, headings: vec![(state, 0..1)], legs: Vec::new() }
    }

    /// Each heading, with what its best way costs above the best of all.
    fn sources(&self) -> Vec<(Node, C)> {
        let best = self.headings.iter().map(|(state, own)| (*state, self.ways[own.start].cost));
        let least = best.clone().map(|(_, cost)| cost).min().unwrap_or(C::ZERO);
        best.map(|(state, cost)| (state, cost - least)).collect()
    }

    fn ways_to(&self, heading: Node) -> Range<usize> {
        self.headings[self.headings.partition_point(|(state, _)| *state < heading)].1.clone()
    }

    /// Keeps the first `count` ways to a heading, each of which is a way `before` and one of `legs`.
    fn add(
        &mut self,
        heading: Node,
        legs: Vec<Leg<C>>,
        before: &Self,
        count: usize,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        let (first_way, first_leg) = (self.ways.len(), self.legs.len());
        self.legs.try_reserve(legs.len())?;
        self.legs.extend(legs);
        // Legs from one heading that cost the same are listed in the order of their steps.
        let joined = |way: usize, leg: usize| {
            let Way { cost, rank, .. } = before.ways[way];
            Reverse((cost + self.legs[leg].cost, rank, leg, way))
        };
        let mut heap = BinaryHeap::new();
        for leg in first_leg..self.legs.len() {
            interrupt.tick(HEAP_WORK)?;
            heap.try_push(joined(before.ways_to(self.legs[leg].from).start, leg))?;
        }
        while self.ways.len() - first_way < count
            && let Some(Reverse((cost, _, leg, way))) = heap.pop()
        {
            interrupt.tick(HEAP_WORK)?;
            self.ways.try_push(Way { cost, rank: 0, leg, before: way })?;
            if before.ways_to(self.legs[leg].from).contains(&(way + 1)) {
                heap.try_push(joined(way + 1, leg))?;
            }
        }
        if self.ways.len() > first_way {
            self.headings.try_push((heading, first_way..self.ways.len()))?;
        }
        Ok(())
    }

    /// Ranks the ways. It uses a heap, as a long sort could not be stopped.
    fn rank(&mut self, before: &Self, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let mut heap = BinaryHeap::new();
        for (index, way) in self.ways.iter().enumerate() {
            interrupt.tick(HEAP_WORK)?;
            heap.try_push(Reverse((
                before.ways[way.before].rank,
                &self.legs[way.leg].steps,
                index,
            )))?;
        }
        for (rank, Reverse((.., index))) in std::iter::from_fn(|| heap.pop()).enumerate() {
            interrupt.tick(HEAP_WORK)?;
            self.ways[index].rank = rank;
        }
        Ok(())
    }
}
