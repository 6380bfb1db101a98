//! One round: the first shortest path under the present penalties, in the contract's order.
//!
//! A* settles every node whose key is at most the shortest distance, and notes every tie. That gives
//! all shortest paths, whatever the bounds and whichever way it searched, and the first is taken.
//!
//! Penalties only rise, so what a round learns still bounds the next: a settled node is at least
//! the shortest distance, less its own, from the goals. This is known as adaptive A*. It also gives
//! most arcs of the last tree a reduced cost of zero, and those need no heap.

use std::ops::Range;

use super::frontier::Frontier;
use super::region::{Expand, NONE, Region, RegionArc, Site};
use super::window::{Beyond, window_end, window_start};
use crate::graph::{Cost, Node, Scale, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, next_index};

/// An entry of a linked list of arcs.
#[derive(Clone, Copy)]
struct Listed {
    arc: u32,
    next: u32,
}

pub(super) struct PenaltySearch<P> {
    pub(super) region: Region<P>,
    pub(super) unit: Scale,
    frontier: Frontier<P>,
    beyond: Beyond,
    /// The sites to scan before the next one is settled.
    due: Vec<u32>,
    reached: Vec<u32>,
    ties: Vec<Listed>,
    /// The goals that are at the shortest distance.
    goals: Vec<u32>,
}

impl<P: Cost> PenaltySearch<P> {
    pub(super) fn new(region: Region<P>, unit: Scale) -> Self {
        let (beyond, due, reached, ties, goals) = Default::default();
        Self { region, unit, frontier: Frontier::new(), beyond, due, reached, ties, goals }
    }

    /// Returns the path's source, if there is a path, and sets `route` to its arcs from there on.
    /// After a `Stop`, the search is of no more use.
    pub(super) fn first_shortest(
        &mut self,
        route: &mut Vec<u32>,
        expand: &mut Expand<P>,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Node>, Stop> {
        let shortest = self.settle_all_shortest(expand, interrupt)?;
        if self.goals.is_empty() {
            return self.learn(None).map(|()| None);
        }
        let source = match self.only_route(route)? {
            Some(source) => source,
            None => self.first_of_tied(route, interrupt)?,
        };
        self.learn(Some(shortest).filter(|&shortest| shortest < window_start()))?;
        Ok(Some(self.region.sites[source as usize].node))
    }

    /// The sites that a path leaves and enters by this arc.
    fn travelled(&self, arc: u32) -> (u32, u32) {
        let RegionArc { from, to, .. } = self.region.arcs[arc as usize];
        if self.region.is_forward { (from, to) } else { (to, from) }
    }

    pub(super) fn step(&self, arc: u32) -> Step {
        let head = &self.region.sites[self.travelled(arc).1 as usize];
        Step::new(head.node, self.region.arcs[arc as usize].edge)
    }

    fn settle_all_shortest(
        &mut self,
        expand: &mut Expand<P>,
        interrupt: &mut Interrupt,
    ) -> Result<P, Stop> {
        let Region { sites, origins, .. } = &mut self.region;
        let least = origins.iter().map(|&origin| sites[origin as usize].bound).min();
        self.frontier.restart(least.unwrap_or(P::ZERO));
        for &origin in &*origins {
            interrupt.tick(1)?;
            let site = &mut sites[origin as usize];
            (site.distance, site.parent, site.ties) = (P::ZERO, NONE, NONE);
            self.reached.try_push(origin)?;
            self.frontier.push(site.bound, origin)?;
        }
        self.beyond.clear();
        let mut earlier = 0;
        loop {
            let shortest = self.settle_window(expand, interrupt)?;
            if !self.goals.is_empty() || !self.beyond.advance::<P>() {
                return Ok(shortest);
            }
            // No later arc can tie with the sites of earlier windows.
            for &at in &self.reached[std::mem::replace(&mut earlier, self.reached.len())..] {
                self.region.sites[at as usize].distance = P::ZERO;
            }
            self.frontier.restart(window_start());
            while let Some((key, arc)) = self.beyond.pop::<P>() {
                interrupt.tick(64)?;
                let to = self.region.arcs[arc as usize].to;
                if self.relax(arc, to, key - self.region.sites[to as usize].bound)? {
                    self.frontier.push(key, to)?;
                }
            }
        }
    }

    fn settle_window(
        &mut self,
        expand: &mut Expand<P>,
        interrupt: &mut Interrupt,
    ) -> Result<P, Stop> {
        let mut shortest = P::INFINITE;
        while let Some((key, at)) = self.frontier.pop(&self.region.sites)?
            && key <= shortest
        {
            let site = &mut self.region.sites[at as usize];
            if std::mem::replace(&mut site.is_settled, true) {
                continue;
            }
            if site.is_goal {
                shortest = key;
                self.goals.try_push(at)?;
            }
            let mut next = (site.is_origin || !site.is_blocked).then_some(at);
            while let Some(at) = next {
                if self.region.sites[at as usize].arcs.start == NONE {
                    expand(&mut self.region, at)?;
                }
                interrupt.tick(2 + self.scan(at)?)?;
                next = self.due.pop();
            }
        }
        Ok(shortest)
    }

    /// Relaxes a site's arcs, and returns their number.
    #[inline]
    fn scan(&mut self, at: u32) -> Result<usize, Stop> {
        let Site { distance: before, arcs: Range { start, end }, .. } =
            self.region.sites[at as usize];
        for arc in start..end {
            let RegionArc { weight, to, .. } = self.region.arcs[arc as usize];
            if self.relax(arc, to, before + weight)? {
                let site = &self.region.sites[to as usize];
                // A chain is followed to its end at once, and again from its other end if that is due.
                if site.is_on_chain {
                    self.due.try_push(to)?;
                } else {
                    self.frontier.push(site.distance + site.bound, to)?;
                }
            }
        }
        Ok((end - start) as usize)
    }

    /// Returns whether the arc gives its head a lower distance, within the window.
    #[allow(clippy::inline_always)]
    #[inline(always)]
    fn relax(&mut self, arc: u32, to: u32, distance: P) -> Result<bool, Stop> {
        let site = &mut self.region.sites[to as usize];
        if distance > site.distance {
            return Ok(false);
        } else if distance == site.distance {
            let next = std::mem::replace(&mut site.ties, next_index(&self.ties)?);
            return self.ties.try_push(Listed { arc, next }).map(|()| false);
        } else if site.distance == P::INFINITE {
            let key = distance + site.bound;
            if key >= window_end() {
                let heavy = self.region.heavy.get(&self.region.arcs[arc as usize].edge).copied();
                return self.beyond.push(key, arc, heavy, self.unit).map(|()| false);
            }
            self.reached.try_push(to)?;
        }
        (site.distance, site.parent, site.ties) = (distance, arc, NONE);
        Ok(true)
    }

    /// Returns the source's site, unless there are several shortest paths.
    fn only_route(&self, route: &mut Vec<u32>) -> Result<Option<u32>, Stop> {
        route.clear();
        let [goal] = self.goals[..] else { return Ok(None) };
        let mut at = goal;
        loop {
            let site = &self.region.sites[at as usize];
            if site.ties != NONE {
                return Ok(None);
            }
            let Some(arc) = self.region.arcs.get(site.parent as usize) else { break };
            route.try_push(site.parent)?;
            at = arc.from;
        }
        if self.region.is_forward {
            route.reverse();
        }
        Ok(Some(if self.region.is_forward { at } else { goal }))
    }

    /// A depth-first search by smallest step, which enters no node twice, as tied arcs of weight
    /// zero can form cycles. Returns the source's site.
    ///
    /// On a graph of turns, a site is entered only from the first that has a tight arc to it. Any later
    /// way there would make that arc a chord.
    fn first_of_tied(&self, route: &mut Vec<u32>, interrupt: &mut Interrupt) -> Result<u32, Stop> {
        let Region { is_forward, ref sites, .. } = self.region;
        let mut tight = self.tight_arcs(interrupt)?;
        let is_end = |at: u32, is_source: bool| {
            let site = &sites[at as usize];
            if is_source == is_forward { site.is_origin } else { site.is_goal }
        };
        let sources = tight.sites.iter().copied().filter(|&at| is_end(at, true));
        let source = sources.min_by_key(|&at| sites[at as usize].node).expect("a goal was reached");
        let reservable = if self.region.junctions.is_some() { sites.len() } else { 0 };
        let mut reserved_by = filled(reservable, &NONE, interrupt)?;
        route.clear();
        let mut at = source;
        while !is_end(at, false) {
            tight.is_open[at as usize] = false;
            let mut best: Option<(Step, u32)> = None;
            for arc in list(&tight.arcs, tight.leaving[at as usize]) {
                interrupt.tick(1)?;
                let (offer, head) = ((self.step(arc), arc), self.travelled(arc).1 as usize);
                let is_own = reserved_by.get_mut(head).is_none_or(|owner| {
                    *owner = if *owner == NONE { at } else { *owner };
                    *owner == at
                });
                if is_own && tight.is_open[head] && best.is_none_or(|b| offer < b) {
                    best = Some(offer);
                }
            }
            at = match best {
                Some((_, arc)) => route.try_push(arc).map(|()| self.travelled(arc).1)?,
                None => self.travelled(route.pop().expect("the source has a path")).0,
            };
        }
        Ok(source)
    }

    fn tight_arcs(&self, interrupt: &mut Interrupt) -> Result<TightArcs, Stop> {
        let Region { sites, arcs, .. } = &self.region;
        let mut tight = TightArcs {
            sites: Vec::new(),
            is_open: filled(sites.len(), &false, interrupt)?,
            leaving: filled(sites.len(), &NONE, interrupt)?,
            arcs: Vec::new(),
        };
        self.goals.iter().try_for_each(|&goal| tight.include(goal))?;
        let mut done = 0;
        while let Some(&at) = tight.sites.get(done) {
            done += 1;
            let site = &sites[at as usize];
            let parent = (site.parent != NONE).then_some(site.parent);
            for arc in parent.into_iter().chain(list(&self.ties, site.ties)) {
                interrupt.tick(2)?;
                tight.include(arcs[arc as usize].from)?;
                let first = &mut tight.leaving[self.travelled(arc).0 as usize];
                let next = std::mem::replace(first, next_index(&tight.arcs)?);
                tight.arcs.try_push(Listed { arc, next })?;
            }
        }
        Ok(tight)
    }

    /// Raises the bounds, and clears the way for the next round.
    fn learn(&mut self, shortest: Option<P>) -> Result<(), Stop> {
        for &at in &self.reached {
            let site = &mut self.region.sites[at as usize];
            let distance = std::mem::replace(&mut site.distance, P::INFINITE);
            site.is_settled = false;
            if let Some(shortest) = shortest
                && distance + site.bound <= shortest
            {
                self.region.raise_bound(at, shortest - distance)?;
            }
        }
        self.reached.clear();
        self.ties.clear();
        self.goals.clear();
        Ok(())
    }
}

/// The sites and arcs of all shortest paths, in the direction of travel.
struct TightArcs {
    sites: Vec<u32>,
    /// For each site, whether it is on a shortest path and has not been entered.
    is_open: Vec<bool>,
    /// For each site, the start of its list in `arcs`.
    leaving: Vec<u32>,
    arcs: Vec<Listed>,
}

impl TightArcs {
    fn include(&mut self, site: u32) -> Result<(), Stop> {
        if std::mem::replace(&mut self.is_open[site as usize], true) {
            return Ok(());
        }
        self.sites.try_push(site)
    }
}

fn list(entries: &[Listed], first: u32) -> impl Iterator<Item = u32> {
    let all =
        std::iter::successors(entries.get(first as usize), |at| entries.get(at.next as usize));
    all.map(|entry| entry.arc)
}
