//! A batch's results: a few large blocks of paths, and for each pair where its own are in one.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, check_room, filled, next_index};
use crate::results::found::Found;
use crate::results::path_set::{PathSet, Run};

/// The steps and paths at which a block is full. A path that is kept keeps its whole block.
const BLOCK_SIZE: usize = 1 << 16;
/// The memory that must stay free as a table grows. It grows by small steps, so memory could
/// otherwise run out in a search's allocation that cannot fail without aborting.
const HEADROOM_BYTES: usize = 64 << 20;

/// One pair's paths. By default it has none, as time ran out before its turn.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) block: u32,
    pub(crate) first: u32,
    pub(crate) len: u32,
    pub(crate) is_complete: bool,
}

impl Listing {
    pub(crate) fn paths(self) -> Range<usize> {
        self.first as usize..self.first as usize + self.len as usize
    }
}

/// The answers of a batch. `B` is a block of paths, or something that holds one.
pub(crate) struct Table<B = Found> {
    pub(crate) blocks: Vec<B>,
    /// Each pair's listing is at its position. There may be fewer listings than pairs.
    pub(crate) listings: Vec<OnceLock<Listing>>,
}

impl<B> Default for Table<B> {
    fn default() -> Self {
        Self { blocks: Vec::new(), listings: Vec::new() }
    }
}

impl<B> Table<B> {
    pub(crate) fn listing(&self, pair: usize) -> Listing {
        self.listings.get(pair).and_then(OnceLock::get).copied().unwrap_or_default()
    }

    /// Each of a pair's paths, as its block and its index there.
    pub(crate) fn paths(&self, pair: usize) -> impl ExactSizeIterator<Item = (&B, usize)> {
        let listing = self.listing(pair);
        listing.paths().map(move |path| (&self.blocks[listing.block as usize], path))
    }
}

/// A table that many threads are filling.
pub(super) struct Shelves {
    blocks: Mutex<Vec<Found>>,
    listings: Vec<OnceLock<Listing>>,
}

impl Shelves {
    pub(super) fn new(pairs: usize, interrupt: &mut Interrupt) -> Result<Self, Stop> {
        Ok(Self { blocks: Mutex::default(), listings: filled(pairs, &OnceLock::new(), interrupt)? })
    }

    pub(super) fn file(&self, position: u32, listing: Listing) {
        self.listings[position as usize].get_or_init(|| listing);
    }

    pub(super) fn into_table(self) -> Table {
        let blocks = std::mem::take(&mut *self.blocks());
        Table { blocks, listings: self.listings }
    }

    fn blocks(&self) -> MutexGuard<'_, Vec<Found>> {
        self.blocks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, block: Found) -> Result<u32, Stop> {
        let mut blocks = self.blocks();
        let index = next_index(&blocks)?;
        blocks.try_push(block).map(|()| index)
    }
}

/// Gathers one thread's small answers into blocks.
pub(super) struct Packer<'a> {
    shelves: &'a Shelves,
    /// The block being filled, and the place that is kept for it.
    open: Option<(u32, PathSet)>,
    runs: Vec<Run>,
}

impl<'a> Packer<'a> {
    pub(super) fn new(shelves: &'a Shelves) -> Self {
        Self { shelves, open: None, runs: Vec::new() }
    }

    pub(super) fn pack(&mut self, paths: Found, is_complete: bool) -> Result<Listing, Stop> {
        let len = u32::try_from(paths.len()).map_err(|_| Stop::OutOfMemory)?;
        if len == 0 {
            return Ok(Listing { is_complete, ..Listing::default() });
        }
        // Copying a large answer would take time that a time-out does not leave.
        if is_large(&paths) {
            check_room(HEADROOM_BYTES)?;
            return Ok(Listing { block: self.shelves.add(paths)?, first: 0, len, is_complete });
        }
        let (index, block) = match &mut self.open {
            Some(open) => open,
            none => none.insert((self.shelves.add(Found::default())?, PathSet::default())),
        };
        let listing = Listing { block: *index, first: block.len() as u32, len, is_complete };
        match &paths {
            Found::Paths(paths) => append(block, paths, &mut self.runs)?,
            Found::Walks(_) => (0..paths.len())
                .try_for_each(|walk| paths.read(walk, |set, at| block.push_copy(set, at))?)?,
        }
        if size(block) >= BLOCK_SIZE {
            self.seal();
            check_room(HEADROOM_BYTES)?;
        }
        Ok(listing)
    }

    pub(super) fn seal(&mut self) {
        if let Some((index, mut block)) = self.open.take() {
            block.steps.shrink_to_fit();
            self.shelves.blocks()[index as usize] = block.into();
        }
    }
}

fn is_large(found: &Found) -> bool {
    match found {
        Found::Paths(paths) => size(paths) >= BLOCK_SIZE,
        // Walks are written out to be copied.
        Found::Walks(_) => {
            let mut room = BLOCK_SIZE as u64;
            (0..found.len()).any(|walk| {
                room = room.saturating_sub(1 + found.hops(walk));
                room == 0
            })
        }
    }
}

fn size(paths: &PathSet) -> usize {
    paths.steps.len() + paths.len()
}

/// Keeps the steps that the paths share, unless the search left so many unused that copies are less.
fn append(block: &mut PathSet, paths: &PathSet, runs: &mut Vec<Run>) -> Result<(), Stop> {
    let mut indices = 0..paths.len();
    if indices.clone().map(|path| paths.hops(path)).sum::<usize>() <= paths.steps.len() {
        return indices.try_for_each(|path| block.push_copy(paths, path));
    }
    let offset = next_index(&block.steps)?;
    block.steps.try_reserve(paths.steps.len())?;
    block.steps.extend_from_slice(&paths.steps);
    indices.try_for_each(|path| {
        runs.clear();
        runs.try_reserve(paths.runs(path).len())?;
        runs.extend(paths.runs(path).iter().map(|&run| Run { start: run.start + offset, ..run }));
        block.push_runs(paths.cost(path), paths.start(path), runs)
    })
}
