//! A list that only grows, and is cheap to copy.

use std::ops::Index;
use std::sync::Arc;

use super::TryPush;
use crate::interrupt::Stop;

const PAGE: usize = 4096;

/// A list in pages. A clone shares all the full pages, so it can be read without a lock while the
/// original grows.
#[derive(Clone)]
pub(crate) struct Pages<T> {
    full: Vec<Arc<Vec<T>>>,
    last: Vec<T>,
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self { full: Vec::new(), last: Vec::new() }
    }
}

impl<T> Pages<T> {
    pub(crate) fn len(&self) -> usize {
        self.full.len() * PAGE + self.last.len()
    }

    /// Adds an item, and returns its index, which is below `u32::MAX - 1`.
    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<u32, Stop> {
        let index = u32::try_from(self.len() + 2).map_err(|_| Stop::OutOfMemory)? - 2;
        if self.last.len() == PAGE {
            self.full.try_reserve(1)?;
            self.full.push(Arc::new(std::mem::take(&mut self.last)));
            self.last.try_reserve_exact(PAGE)?;
        }
        self.last.try_push(item)?;
        Ok(index)
    }
}

impl<T> Index<u32> for Pages<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        let page = self.full.get(index as usize / PAGE).map_or(&self.last, |page| page);
        &page[index as usize % PAGE]
    }
}
