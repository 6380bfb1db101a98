//! The nodes of the root that is being worked on.

use std::ops::Range;

use super::marks::Marks;
use super::strands::Strands;
use crate::graph::{Cost, Node};
use crate::interrupt::Stop;
use crate::memory::TryPush;
use crate::results::path_set::Run;

pub(crate) struct Root {
    pub(crate) runs: Vec<Run>,
    /// The root's nodes, marked by their numbers.
    pub(super) marks: Marks,
    pub(super) spur: Node,
    pub(super) spur_number: usize,
    /// Whether the root comes to a junction twice, which it can only on a graph of turns.
    pub(super) has_repeats: bool,
    /// The accepted path whose first steps the root is, and the number of those steps.
    path: Option<usize>,
    len: u32,
}

impl Root {
    pub(super) fn new() -> Self {
        let (runs, marks) = Default::default();
        Self {
            runs,
            marks,
            spur: Node::NONE,
            spur_number: 0,
            has_repeats: false,
            path: None,
            len: 0,
        }
    }

    pub(super) fn clear<C: Cost>(&mut self, strands: &Strands<C>) {
        for run in self.runs.drain(..) {
            self.marks.set(strands.numbers(run), false);
        }
        (self.has_repeats, self.path, self.len) = (false, None, 0);
    }

    /// Adds a run, of which so many nodes are `marked` already.
    #[inline]
    pub(super) fn push<C: Cost>(
        &mut self,
        strands: &Strands<C>,
        run: Run,
        marked: usize,
    ) -> Result<(), Stop> {
        let Range { start, end } = strands.numbers(run);
        self.mark(strands, start + marked..end);
        self.runs.try_push(run)
    }

    #[inline]
    fn mark<C: Cost>(&mut self, strands: &Strands<C>, numbers: Range<usize>) {
        if strands.turns.is_some() {
            self.has_repeats |= self.marks.first(numbers.clone()).is_some();
        }
        self.marks.set(numbers, true);
    }

    /// Becomes the first `len` steps of `path`, which end at `spur`. Only what differs is touched.
    /// Returns the number of runs looked at.
    pub(super) fn load<C: Cost>(
        &mut self,
        strands: &mut Strands<C>,
        path: Option<usize>,
        len: u32,
        spur: Node,
    ) -> Result<usize, Stop> {
        let spur_number = strands.give_number(spur);
        self.marks.set(self.spur_number..self.spur_number + 1, false);
        // To unmark one visit to a junction would unmark the other too.
        if self.has_repeats {
            self.clear(strands);
        }
        // Along one path, all runs but the last of the shorter root are known to stay.
        let (mut kept, mut kept_len) = (0, 0);
        if path == self.path {
            (kept, kept_len) = (self.runs.len(), self.len);
            while kept > 0 && kept_len >= len.min(self.len) {
                kept -= 1;
                kept_len -= self.runs[kept].len;
            }
        }
        (self.path, self.len) = (path, len);
        let (known, old_count, mut left) = (kept, self.runs.len(), len - kept_len);
        let mut wanted =
            path.map_or(&[][..], |path| strands.paths.runs(path))[kept..].iter().map_while(|run| {
                let len = run.len.min(left);
                left -= len;
                (len > 0).then_some(Run { len, ..*run })
            });
        let mut next = wanted.next();
        while next.is_some() && next == self.runs.get(kept).copied() {
            (kept, next) = (kept + 1, wanted.next());
        }
        // Two roots that part within one run share its beginning, which can be very long.
        let mut shared = match (next, self.runs.get(kept)) {
            (Some(new), Some(old)) if new.start == old.start => new.len.min(old.len) as usize,
            _ => 0,
        };
        for (index, old) in self.runs.drain(kept..).enumerate() {
            let Range { start, end } = strands.numbers(old);
            self.marks.set(if index == 0 { start + shared } else { start }..end, false);
        }
        for new in next.into_iter().chain(wanted) {
            self.push(strands, new, std::mem::take(&mut shared))?;
        }
        (self.spur, self.spur_number) = (spur, spur_number);
        self.mark(strands, spur_number..spur_number + 1);
        Ok(old_count + self.runs.len() - known - kept)
    }

    #[inline]
    pub(crate) fn contains<C: Cost>(&self, strands: &Strands<C>, node: Node) -> bool {
        node != Node::NONE && self.marks.contains(strands.number(node))
    }

    /// Whether any node that `run` leaves is on the root.
    #[inline]
    pub(super) fn meets<C: Cost>(&self, strands: &Strands<C>, run: Run) -> bool {
        self.marks.contains_any(strands.numbers(run))
    }
}
