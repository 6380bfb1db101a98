//! The order of ties, found from where paths branch off each other and not by reading them.

use std::cmp::Ordering;

use crate::graph::{Node, Step};
use crate::interrupt::Stop;
use crate::memory::{TryPush, next_index};

/// An accepted path, or a bare source. It owns the classes whose spurs lie past its deviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Owner(u32);

/// The beginning of a path: the first `index` steps of `owner`, and then `step` if that is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) owner: Owner,
    pub(super) index: u32,
    pub(super) step: Option<Step>,
    /// Whether this place sorts before the places farther along `owner`.
    is_early: bool,
}

impl Place {
    pub(super) fn root(owner: Owner, index: u32) -> Self {
        Self { owner, index, step: None, is_early: true }
    }

    /// The same root, left by `step`. The owner leaves it by `own_step`.
    pub(super) fn leaving_by(self, step: Option<Step>, own_step: Option<Step>) -> Self {
        Self { step, is_early: step.is_none() || step < own_step, ..self }
    }
}

struct Branch {
    from: Place,
    depth: u32,
    /// An ancestor, so spaced that any other is a logarithmic number of jumps and steps away.
    jump: Owner,
}

/// The tree of owners. The sources branch off an imagined top, and paths off the sources.
pub(super) struct Lineage {
    branches: Vec<Branch>,
    source_count: usize,
}

impl Lineage {
    const TOP: Owner = Owner(0);

    pub(super) fn new() -> Self {
        let top = Branch { from: Place::root(Self::TOP, 0), depth: 0, jump: Self::TOP };
        Self { branches: vec![top], source_count: 0 }
    }

    /// Adds a source as an owner. All sources come before any path.
    pub(super) fn add_source(&mut self, source: Node) -> Result<Owner, Stop> {
        debug_assert_eq!(self.branches.len(), 1 + self.source_count, "a source came after a path");
        self.source_count += 1;
        let step = Step::to(source);
        self.add_path(Place::root(Self::TOP, 0).leaving_by(Some(step), None))
    }

    pub(super) fn add_path(&mut self, from: Place) -> Result<Owner, Stop> {
        let owner = Owner(next_index(&self.branches)?);
        let parent = self.branch(from.owner);
        let above = self.branch(parent.jump);
        let are_even = parent.depth - above.depth == above.depth - self.branch(above.jump).depth;
        let jump = if are_even { above.jump } else { from.owner };
        self.branches.try_push(Branch { from, depth: parent.depth + 1, jump })?;
        Ok(owner)
    }

    /// The owner's index among the accepted paths, unless it is a bare source.
    #[inline]
    pub(super) fn path(&self, owner: Owner) -> Option<usize> {
        (owner.0 as usize).checked_sub(1 + self.source_count)
    }

    /// Whether `place` sorts after the whole of the owner that was added last.
    pub(super) fn follows_last(&self, place: Place) -> bool {
        self.precedes(Place::root(Owner(self.branches.len() as u32 - 1), u32::MAX), place)
    }

    #[inline]
    fn branch(&self, owner: Owner) -> &Branch {
        &self.branches[owner.0 as usize]
    }

    /// Where the line down to `branch` leaves its ancestor at `depth`.
    #[inline]
    fn lifted<'a>(&'a self, mut branch: &'a Branch, depth: u32) -> Place {
        while branch.depth > depth + 1 {
            let far = self.branch(branch.jump);
            branch = if far.depth > depth { far } else { self.branch(branch.from.owner) };
        }
        branch.from
    }

    /// Whether `a` sorts before `b`. A beginning sorts before all that go on from it.
    #[inline]
    pub(super) fn precedes(&self, mut a: Place, mut b: Place) -> bool {
        while a.owner != b.owner {
            let (above_a, above_b) = (self.branch(a.owner), self.branch(b.owner));
            match above_a.depth.cmp(&above_b.depth) {
                Ordering::Greater => a = self.lifted(above_a, above_b.depth),
                Ordering::Less => b = self.lifted(above_b, above_a.depth),
                Ordering::Equal if above_a.jump == above_b.jump => {
                    (a, b) = (above_a.from, above_b.from);
                }
                // The two lines part above both jumps, so the rest of these places is never read.
                Ordering::Equal => (a.owner, b.owner) = (above_a.jump, above_b.jump),
            }
        }
        match a.index.cmp(&b.index) {
            Ordering::Less => a.is_early,
            Ordering::Greater => !b.is_early,
            Ordering::Equal => a.step < b.step,
        }
    }
}
