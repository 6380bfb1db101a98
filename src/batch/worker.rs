//! One thread's part in a batch.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::Batch;
use super::agenda::{Group, Pair};
use super::sharing::Sharing;
use super::table::{Listing, Packer};
use crate::error::Error;
use crate::graph::Node;
use crate::interrupt::{Interrupt, Stop, WORK_BETWEEN_POLLS, deadline_after};
use crate::query::{Endpoints, SharedTree, TreeSharing};
use crate::results::found::Found;

pub(super) struct Worker<'a> {
    batch: &'a Batch<'a>,
    /// This is absent if the query rules a shared tree out.
    sharing: Option<(&'a dyn TreeSharing, Sharing)>,
    /// The present group's tree, once a pair has tried it.
    tree: Option<Box<dyn SharedTree + 'a>>,
    /// Whether the query has accepted a zone that is not one node. Only `Query::start` can refuse
    /// such a zone, so none goes to a shared tree before then.
    takes_sets: bool,
    packer: Packer<'a>,
}

/// A pair's paths, and whether they are all that were asked for.
type PairOutcome = (Found, bool);

impl<'a> Worker<'a> {
    pub(super) fn new(batch: &'a Batch) -> Self {
        let trees = batch.query.tree_sharing();
        let sharing = trees.map(|trees| (trees, Sharing::new(trees.whole_tree())));
        Self { batch, sharing, tree: None, takes_sets: false, packer: Packer::new(&batch.shelves) }
    }

    pub(super) fn run(mut self) -> Result<(), Error> {
        let outcome = self.work();
        self.packer.seal();
        match outcome {
            Err(Error::Timeout) => Ok(()),
            other => other,
        }
    }

    fn work(&mut self) -> Result<(), Error> {
        let batch = self.batch;
        let mut is_stopped = || batch.is_stopped.load(Relaxed);
        let mut interrupt = Interrupt::until(batch.deadline).or_when(&mut is_stopped);
        while let Some(group) = batch.agenda.join() {
            self.tree = None;
            self.sharing.iter_mut().for_each(|(_, sharing)| sharing.start_group());
            while let Some(copies) = batch.agenda.take(group) {
                interrupt.poll()?;
                let listing = self.answer(copies[0], group)?;
                for copy in copies {
                    batch.shelves.file(copy.position, listing);
                    interrupt.tick(1)?;
                }
                batch.done.fetch_add(copies.len(), Relaxed);
            }
        }
        Ok(())
    }

    fn answer(&mut self, pair: Pair, group: &Group) -> Result<Listing, Error> {
        let Batch { settings, deadline, pairs, .. } = self.batch;
        if settings.k == 0 {
            return Ok(self.packer.pack(Found::default(), true)?);
        }
        let ends = [pair.shared, pair.other].map(Node);
        let [shared, others] = pairs.nodes(&ends);
        let endpoints = group.side.facing(shared, others);
        let deadline = deadline_after(settings.pair_timeout).into_iter().chain(*deadline).min();
        let has_set = shared.len() != 1 || others.len() != 1;
        let (found, is_complete) = if (self.takes_sets || !has_set)
            && let Some(outcome) = self.on_tree(shared, endpoints, group, deadline)?
        {
            outcome
        } else {
            self.alone(endpoints, deadline)?
        };
        self.takes_sets |= has_set;
        Ok(self.packer.pack(found, is_complete)?)
    }

    /// Answers a pair on the shared tree, or returns `None` if it does not pay to grow the tree
    /// that far.
    fn on_tree(
        &mut self,
        shared: &[Node],
        endpoints: Endpoints,
        group: &Group,
        deadline: Option<Instant>,
    ) -> Result<Option<PairOutcome>, Stop> {
        let batch = self.batch;
        let Some((trees, sharing)) = &mut self.sharing else { return Ok(None) };
        if !sharing.tries_tree(group.share_left()) {
            return Ok(None);
        }
        let tree = match &mut self.tree {
            Some(tree) => tree,
            absent => absent.insert(trees.tree(group.side, shared)?),
        };
        let mut stream = tree.start(endpoints, batch.settings.k)?;
        let mut growth = 0;
        let mut gives_up = || {
            growth += WORK_BETWEEN_POLLS;
            batch.is_stopped.load(Relaxed) || !sharing.pays(growth, group.share_left())
        };
        let mut interrupt = Interrupt::until(deadline).or_when(&mut gives_up);
        // The tree is for everybody, so it must leave this pair time to be answered alone.
        if let Some(timeout) = batch.settings.pair_timeout {
            interrupt.shorten(timeout / 2);
        }
        let first = stream.advance(&mut interrupt);
        sharing.note_tree(stream.counters().tree_work);
        match first {
            Ok(true) => {
                let is_complete = finish(batch, deadline, |k, stop| stream.advance_to(k, stop))?;
                Ok(Some((stream.into_found().into(), is_complete)))
            }
            Ok(false) => Ok(Some((Found::default(), true))),
            Err(Stop::Timeout | Stop::Interrupted) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    fn alone(
        &mut self,
        endpoints: Endpoints,
        deadline: Option<Instant>,
    ) -> Result<PairOutcome, Error> {
        let mut stream = self.batch.query.start(endpoints, self.batch.settings.k)?;
        let is_complete = finish(self.batch, deadline, |k, stop| stream.advance_to(k, stop))?;
        if let Some((_, sharing)) = &mut self.sharing {
            let counters = stream.counters();
            sharing.note_lone(counters.tree_work / counters.trees.max(1));
        }
        Ok((stream.into_found(), is_complete))
    }
}

/// Finds a pair's paths, and returns false if time ran out first.
fn finish(
    batch: &Batch,
    deadline: Option<Instant>,
    advance_to: impl FnOnce(usize, &mut Interrupt) -> Result<(), Stop>,
) -> Result<bool, Stop> {
    let mut is_stopped = || batch.is_stopped.load(Relaxed);
    match advance_to(batch.settings.k, &mut Interrupt::until(deadline).or_when(&mut is_stopped)) {
        Ok(()) => Ok(true),
        Err(Stop::Timeout) => Ok(false),
        Err(stop) => Err(stop),
    }
}
