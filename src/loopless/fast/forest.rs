//! More trees, each of which leaves out some nodes.
//!
//! When a hub, or the mouth of a dead end, is on the root, a whole region's routes run back through
//! it and the tree guides nothing. Once such a node has cost enough repairs, a tree without it is
//! built. Trees go by nodes and not by roots, as exponentially many roots may hold the same node.

use rustc_hash::FxHashMap;

use super::class::LoadedClass;
use super::exits::Exits;
use super::routes::{Laid, Origin, Routes};
use super::tree::{Context, Tree};
use crate::graph::{Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;
use crate::results::counters::Counters;
use crate::search::Potential;

/// The address space that a query's trees may take, unless that is too little for the fewest.
const MOST_BYTES: usize = 512 << 20;
const FEWEST_TREES: usize = 4;
const MOST_TREES: usize = 256;
/// All the trees together may hold as much as this many trees that reach everything.
const MOST_WHOLE_TREES: usize = 16;
/// What a tree costs before it has scanned anything, in units of repair work.
const SETUP_WORK: usize = 256;
/// About how many arcs a tree scans in the time that a repair takes for one.
const REPAIR_SLOWNESS: usize = 12;

struct Member<C: Cost> {
    exits: Exits<C>,
    laid: Laid,
    /// The trees that leave out one more node.
    children: Vec<(Node, u32)>,
}

pub(super) struct Forest<C: Cost, P> {
    pub(super) context: Context<C, P>,
    /// The trees. The first leaves nothing out.
    members: Vec<Member<C>>,
    origins: Vec<Origin>,
    /// The repair work that each node has caused in each tree.
    charges: FxHashMap<(u32, Node), usize>,
    unvisited: Vec<u32>,
}

impl<C: Cost, P: Potential<C>> Forest<C, P> {
    pub(super) fn new(context: Context<C, P>) -> Result<Self, Stop> {
        let (members, origins, unvisited) = Default::default();
        let mut forest =
            Self { context, members, origins, charges: FxHashMap::default(), unvisited };
        forest.plant(Vec::new())?;
        Ok(forest)
    }

    fn plant(&mut self, left_out: Vec<Node>) -> Result<(), Stop> {
        let exits = Exits::new(&self.context, left_out)?;
        self.members.try_push(Member { exits, laid: Laid::default(), children: Vec::new() })
    }

    /// Keeps the first tree and its exits, which do not depend on the source.
    pub(super) fn forget_query(&mut self) {
        self.members.truncate(1);
        self.members[0].laid.clear();
        self.members[0].children.clear();
        self.origins.clear();
        self.charges.clear();
    }

    /// The tree that leaves out the most nodes, all of them on the root.
    #[inline]
    pub(super) fn best_for(&mut self, loaded: &LoadedClass<C>) -> u32 {
        let (mut best, mut most, mut next) = (0, 0, Some(0));
        while let Some(tree) = next {
            let Member { exits, children, .. } = &self.members[tree as usize];
            if exits.tree.left_out.len() > most {
                (best, most) = (tree, exits.tree.left_out.len());
            }
            let usable = children.iter().filter(|&&(node, _)| loaded.excludes(node));
            self.unvisited.extend(usable.map(|&(_, child)| child));
            next = self.unvisited.pop();
        }
        best
    }

    pub(super) fn tree_of(&self, slot: usize) -> u32 {
        self.origins[slot].tree
    }

    #[inline]
    pub(super) fn grow_above(
        &mut self,
        tree: u32,
        cost: C,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop> {
        self.members[tree as usize].exits.tree.grow_above(&mut self.context, cost, interrupt)
    }

    #[inline]
    pub(super) fn tree(&self, tree: u32) -> &Tree<C> {
        &self.members[tree as usize].exits.tree
    }

    #[inline]
    pub(super) fn routes(&mut self, tree: u32) -> Routes<'_, C, P> {
        let Member { exits, laid, .. } = &mut self.members[tree as usize];
        Routes { context: &self.context, exits, tree, laid, origins: &mut self.origins }
    }

    /// Blames `obstacle` for some repair work, and routes around it once that is worth a tree.
    pub(super) fn charge(&mut self, tree: u32, obstacle: Node, work: usize) -> Result<(), Stop> {
        self.charges.try_reserve(1)?;
        let charge = self.charges.entry((tree, obstacle)).or_default();
        *charge += work;
        let parent = &self.members[tree as usize].exits.tree;
        // Each tree breaks the paths into more runs, which slows all work on them. So each must have
        // more to gain than the one before.
        let price = SETUP_WORK * self.members.len() + parent.work() / REPAIR_SLOWNESS;
        if *charge < price || !self.has_room() {
            return Ok(());
        }
        let child = self.members.len() as u32;
        self.plant([&parent.left_out[..], &[obstacle]].concat())?;
        self.members[tree as usize].children.try_push((obstacle, child))
    }

    fn has_room(&self) -> bool {
        let metric = &self.context.scope.metric;
        let bytes = metric.node_count() * (size_of::<C>() + 3 * size_of::<u32>());
        self.members.len() < (MOST_BYTES / bytes).clamp(FEWEST_TREES, MOST_TREES)
            && self.counters().extra_tree_work < MOST_WHOLE_TREES * metric.size()
    }

    pub(super) fn counters(&self) -> Counters {
        let extra_tree_work = self.members[1..].iter().map(|member| member.exits.tree.work()).sum();
        let first = self.context.potential.work() + self.members[0].exits.tree.work();
        let index_work = self.context.potential.index_work();
        Counters {
            index_work,
            trees: self.members.len(),
            tree_work: first + extra_tree_work + index_work,
            extra_tree_work,
            ..self.context.counters
        }
    }
}
