//! The first `k` paths of one query for each of many pairs, on many threads.
//!
//! The `agenda` groups the pairs by target or by source, and deals them out. Each `worker` answers
//! a pair alone or on its group's tree, as `sharing` advises, and files its paths in the `table`.

mod agenda;
mod sharing;
mod table;
#[cfg(test)]
mod tests;
mod worker;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use agenda::Agenda;
#[cfg(feature = "python")]
pub(crate) use table::Listing;
pub(crate) use table::Table;
use table::{Packer, Shelves};
use worker::Worker;

use crate::error::Error;
use crate::graph::Node;
use crate::interrupt::{Interrupt, deadline_after};
use crate::query::{Endpoints, Query};
use crate::tuning::Tuned;

/// How often the calling thread asks whether to stop.
const WATCH_PERIOD: Duration = Duration::from_millis(5);
/// More threads than this, if that is also more than there are cores, would only cost memory.
const MOST_SPARE_THREADS: usize = 256;

/// The work that takes about as long as starting and ending threads.
const BRIEF_WORK: Tuned = Tuned { shipped: 1 << 14, small: 1 << 9 };
/// Starting a search takes about as long as this much work.
const START_WORK: usize = 256;

/// How much of each pair's list is wanted, and what may be spent on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) k: usize,
    /// The number of threads, or `None` for one on each core.
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) pair_timeout: Option<Duration>,
}

/// Sources and targets: nodes by their positions, or else `zones` by theirs.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<'a> {
    pub(crate) ends: &'a [[u32; 2]],
    pub(crate) zones: Option<&'a [Vec<Node>]>,
}

impl<'a> Pairs<'a> {
    /// The nodes that two of its ends stand for.
    fn nodes(self, ends: &'a [Node; 2]) -> [&'a [Node]; 2] {
        ends.each_ref().map(|end| match self.zones {
            Some(zones) => &zones[end.index()][..],
            None => std::slice::from_ref(end),
        })
    }

    /// Returns the number of nodes or zones, having made sure that all are the graph's own.
    fn check(self, node_count: usize, interrupt: &mut Interrupt) -> Result<usize, Error> {
        for zone in self.zones.unwrap_or_default() {
            interrupt.tick(1 + zone.len())?;
            zone.iter().try_for_each(|node| Node::among(node_count, node.index()).map(drop))?;
        }
        for &end in self.ends.as_flattened() {
            interrupt.tick(1)?;
            Self::end(node_count, self.zones.map(<[_]>::len), end as usize)?;
        }
        Ok(self.zones.map_or(node_count, <[_]>::len))
    }

    /// Checks one of `ends`, which is a zone if there is a number of `zones`.
    pub(crate) fn end(node_count: usize, zones: Option<usize>, end: usize) -> Result<u32, Error> {
        match zones {
            None => Ok(Node::among(node_count, end)?.0),
            Some(count) if end < count => u32::try_from(end).map_err(|_| Error::TooLarge),
            Some(count) => {
                Err(Error::InvalidInput(format!("there is no zone {end} among {count}")))
            }
        }
    }
}

/// Answers every pair, on a graph that has so many nodes and places.
///
/// Running out of time is no error: the table says which pairs it cut short.
///
/// Unless there is little to do, the calling thread only watches. It keeps telling `cancelled` how
/// many pairs are done, and the batch ends with `Error::Interrupted` if that returns true.
pub(crate) fn run(
    node_count: usize,
    query: &dyn Query,
    pairs: Pairs,
    settings: Settings,
    cancelled: &mut dyn FnMut(usize) -> bool,
) -> Result<Table, Error> {
    // An empty answer takes no search, so nothing can cut it short.
    let deadline = deadline_after(settings.timeout.filter(|_| settings.k > 0));
    if settings.k > 0 && pairs.ends.len() <= BRIEF_WORK.get() / START_WORK && !cancelled(0) {
        let deadline = deadline_after(settings.pair_timeout).into_iter().chain(deadline).min();
        let briefly =
            |stop: &mut Interrupt| Ok(one_by_one(node_count, query, pairs, settings.k, stop));
        match Interrupt::until(deadline).for_work(BRIEF_WORK.get(), briefly)? {
            Some(Err(Error::Timeout)) | None => {}
            Some(outcome) => {
                // It is too late to cancel, but a progress bar must hear of the end.
                return outcome.inspect(|_| _ = cancelled(pairs.ends.len()));
            }
        }
    }
    let mut cancelled_early = || cancelled(0);
    let mut interrupt = Interrupt::until(deadline).or_when(&mut cancelled_early);
    let mut prepare = || {
        let count = pairs.check(node_count, &mut interrupt)?;
        let agenda = Agenda::new(pairs.ends, count, &mut interrupt)?;
        Ok((agenda, Shelves::new(pairs.ends.len(), &mut interrupt)?))
    };
    let (agenda, shelves) = match prepare() {
        Err(Error::Timeout) => return Ok(Table::default()),
        other => other?,
    };
    let (is_stopped, done) = Default::default();
    let batch = Batch { query, pairs, agenda, shelves, settings, deadline, is_stopped, done };
    batch.work_through(thread_count(settings.threads, pairs.ends.len()), cancelled)?;
    Ok(batch.shelves.into_table())
}

/// Answers the pairs on the calling thread, with no shared trees.
fn one_by_one(
    node_count: usize,
    query: &dyn Query,
    pairs: Pairs,
    k: usize,
    interrupt: &mut Interrupt,
) -> Result<Table, Error> {
    pairs.check(node_count, interrupt)?;
    let shelves = Shelves::new(pairs.ends.len(), interrupt)?;
    let mut packer = Packer::new(&shelves);
    for (ends, position) in pairs.ends.iter().zip(0..) {
        interrupt.poll()?;
        let nodes = ends.map(Node);
        let [sources, targets] = pairs.nodes(&nodes);
        let mut stream = query.start(Endpoints { sources, targets }, k)?;
        stream.advance_to(k, interrupt)?;
        shelves.file(position, packer.pack(stream.into_found(), true)?);
        interrupt.tick(START_WORK)?;
    }
    packer.seal();
    Ok(shelves.into_table())
}

fn thread_count(asked: Option<NonZeroUsize>, pairs: usize) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = match asked.map(NonZeroUsize::get) {
        Some(few @ ..=MOST_SPARE_THREADS) => few,
        Some(many) => many.min(cores().max(MOST_SPARE_THREADS)),
        None => cores(),
    };
    threads.min(pairs).max(1)
}

/// What the threads of one batch have in common.
struct Batch<'a> {
    query: &'a dyn Query,
    pairs: Pairs<'a>,
    agenda: Agenda,
    shelves: Shelves,
    settings: Settings,
    deadline: Option<Instant>,
    is_stopped: AtomicBool,
    done: AtomicUsize,
}

impl Batch<'_> {
    /// Rayon's global pool would hang in a forked child, so each batch has a pool of its own.
    fn work_through(
        &self,
        mut threads: usize,
        cancelled: &mut dyn FnMut(usize) -> bool,
    ) -> Result<(), Error> {
        while threads > 0 {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
            let outcome = builder
                .thread_name(|index| format!("kpaths-{index}"))
                .build_scoped(rayon::ThreadBuilder::run, |pool| self.supervise(pool, cancelled));
            match outcome {
                Ok(outcome) => return outcome,
                // The system would not start that many threads.
                Err(_) => threads /= 2,
            }
        }
        Err(Error::OutOfMemory)
    }

    fn supervise(
        &self,
        pool: &rayon::ThreadPool,
        cancelled: &mut dyn FnMut(usize) -> bool,
    ) -> Result<(), Error> {
        let (report, reports) = mpsc::sync_channel(pool.current_num_threads());
        pool.in_place_scope(|scope| {
            for _ in 0..pool.current_num_threads() {
                let report = report.clone();
                scope.spawn(move |_| {
                    // Sending fails only if nobody is waiting any more.
                    report.send(Worker::new(self).run()).ok();
                });
            }
            drop(report);
            let _stopper = Stopper(&self.is_stopped);
            loop {
                match reports.recv_timeout(WATCH_PERIOD) {
                    Ok(Err(error)) => break Err(error),
                    Err(RecvTimeoutError::Disconnected) => break Ok(()),
                    _ if cancelled(self.done.load(Relaxed)) => break Err(Error::Interrupted),
                    _ => {}
                }
            }
        })
    }
}

/// Stops the workers when the watching ends, even by a panic: the pool waits for them.
struct Stopper<'a>(&'a AtomicBool);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
