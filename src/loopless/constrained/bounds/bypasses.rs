//! Bounds measured without a hub, for all the classes that have it on their root.
//!
//! The lightest walks from a whole region may run back through such a node, so that the query's own
//! bounds guide nothing there. Once a node has wasted about what new bounds cost, it gets them.

use rustc_hash::FxHashMap;

use super::Bounds;
use super::legs::SearchSpace;
use crate::graph::{Cost, Node};
use crate::interrupt::Stop;
use crate::loopless::constrained::partial_path::{PartialPath, Subproblem};
use crate::memory::TryPush;
use crate::search::WorkMeter;

/// The most work that is put down to one walk running into the root.
const WORK_PER_HIT: usize = 256;
/// All bypasses together cover about this many nodes, which bounds their memory.
const MOST_NODES: usize = 1 << 21;
const MOST_BYPASSES: usize = 32;

struct Bypass<C: Cost> {
    left_out: Vec<Node>,
    bounds: Bounds<C>,
}

pub(crate) struct Bypasses<C: Cost> {
    all: Vec<Bypass<C>>,
    room: usize,
    /// The index of the bypass for the present class.
    chosen: Option<usize>,
    /// The work that a node has wasted in spite of a bypass, or of none.
    wasted: FxHashMap<(Option<usize>, Node), usize>,
    /// The latest nodes that have wasted the price of a bypass.
    due: Vec<(Option<usize>, Node)>,
}

impl<C: Cost> Bypasses<C> {
    pub(crate) fn new(node_count: usize) -> Self {
        let room = (MOST_NODES / node_count).clamp(2, MOST_BYPASSES);
        let (all, wasted, due) = Default::default();
        Self { all, room, chosen: None, wasted, due }
    }

    pub(crate) fn count(&self) -> usize {
        self.all.len()
    }

    /// The bypass for the present class, with its index.
    pub(crate) fn chosen(&self) -> Option<(usize, &Bounds<C>)> {
        self.chosen.map(|index| (index, &self.all[index].bounds))
    }

    /// Takes the bypass that leaves out most of the root.
    pub(crate) fn choose(&mut self, root: &PartialPath<C>) {
        let left_out = |index: usize| &self.all[index].left_out;
        let fits = |&index: &usize| left_out(index).iter().all(|&node| root.holds(node));
        self.chosen = (0..self.count()).filter(fits).max_by_key(|&index| left_out(index).len());
    }

    /// Takes a new bypass in place of the chosen one, if one is due.
    pub(crate) async fn add_if_due(
        &mut self,
        subproblem: Subproblem<'_, C>,
        meter: &mut WorkMeter,
    ) -> Result<(), Stop> {
        let left_out = |index: usize| &self.all[index].left_out;
        let is_due =
            |&(under, node): &(_, Node)| under == self.chosen && subproblem.prefix.holds(node);
        let Some(due) = self.due.iter().position(is_due).filter(|_| self.count() < self.room)
        else {
            return Ok(());
        };
        let mut left_out = self.chosen.map(left_out).cloned().unwrap_or_default();
        left_out.push(self.due.remove(due).1);
        if let Some(bounds) =
            Bounds::new(SearchSpace::class(subproblem, Some(&left_out)), meter).await?
        {
            self.chosen = Some(self.count());
            self.all.try_push(Bypass { left_out, bounds })?;
        }
        Ok(())
    }

    /// Puts a class's work down to the node that its walks ran into most.
    pub(crate) fn charge(
        &mut self,
        root_hits: FxHashMap<Node, usize>,
        work: usize,
        price: usize,
    ) -> Result<(), Stop> {
        let left_out = self.chosen.map_or(&[][..], |index| &self.all[index].left_out);
        let root_hits = root_hits.into_iter().filter(|(node, _)| !left_out.contains(node));
        if let Some((node, count)) = root_hits.max_by_key(|&(node, count)| (count, node)) {
            self.wasted.try_reserve(1)?;
            let wasted = self.wasted.entry((self.chosen, node)).or_default();
            *wasted += work.min(count.saturating_mul(WORK_PER_HIT));
            if *wasted >= price {
                *wasted = 0;
                self.due.truncate(MOST_BYPASSES);
                self.due.insert(0, (self.chosen, node));
            }
        }
        Ok(())
    }
}
