//! Goal-directed queries: a tree of distances, which a batch can share, bounds their searches.

use std::borrow::BorrowMut;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::error::Error;
use crate::graph::{AnyGraph, Cost, Node};
use crate::interrupt::{Interrupt, Stop};
use crate::projected;
use crate::query::{Endpoints, Query, SharedTree, Side, TreeSharing};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::{PathStream, Stream};
use crate::search::{EndTree, Scope};

/// A method that finds all its paths in one call, with lower bounds from a tree of distances.
pub(crate) trait GoalDirected<C: Cost>: Send + Sync + 'static {
    /// What one query leaves for the next on the same tree.
    type Kept: Send;

    /// Whether a `find` that is stopped leaves the best paths so far, in place of the first ones.
    const IMPROVES: bool = false;

    fn scope(&self, endpoints: Endpoints) -> Scope<C>;

    /// Adds up to `k` paths to an empty set. They must not depend on the `borrowed` tree.
    fn find(
        &self,
        scope: &Scope<C>,
        borrowed: BorrowedTree<C, Self::Kept>,
        k: usize,
        found: &mut PathSet,
        interrupt: &mut Interrupt,
    ) -> Result<(), Stop>;
}

/// The tree of distances that a method may use and grow during one query.
pub(crate) struct BorrowedTree<'a, C: Cost, K> {
    /// It is rooted at the scope's endpoints on this `side`.
    pub(crate) tree: &'a mut EndTree<C>,
    pub(crate) side: Side,
    /// What the method keeps is dropped when a shared tree has to grow to reach a query's other
    /// endpoints.
    pub(crate) kept: &'a mut Option<K>,
    /// Its `tree_work` is for work in place of growing the tree, which a shared tree would save.
    pub(crate) counters: &'a mut Counters,
}

pub(crate) fn query<C: Cost>(graph: &AnyGraph, method: impl GoalDirected<C>) -> Box<dyn Query> {
    projected::query(graph, Box::new(GoalDirectedQuery(Arc::new(method), PhantomData)))
}

struct GoalDirectedQuery<C, M>(Arc<M>, PhantomData<C>);

impl<C: Cost, M: GoalDirected<C>> GoalDirectedQuery<C, M> {
    fn owned_tree(&self, side: Side, nodes: &[Node]) -> Result<OwnedTree<C, M>, Stop> {
        let tree = EndTree::new(self.0.scope(side.facing(nodes, &[])))?;
        Ok(OwnedTree { method: Arc::clone(&self.0), tree, side, kept: None })
    }
}

impl<C: Cost, M: GoalDirected<C>> Query for GoalDirectedQuery<C, M> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        let owned_tree = self.owned_tree(Side::Targets, endpoints.targets)?;
        let stream = OnTree::<C, M, _>::new(owned_tree, endpoints, k);
        Ok(Stream::Paths(Box::new(OnTree { stage: Stage::Finding, ..stream })))
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        Some(self)
    }
}

impl<C: Cost, M: GoalDirected<C>> TreeSharing for GoalDirectedQuery<C, M> {
    fn whole_tree(&self) -> usize {
        let metric = self.0.scope(Endpoints { sources: &[], targets: &[] }).metric;
        metric.node_count() + metric.forward.links.len()
    }

    fn tree(&self, side: Side, nodes: &[Node]) -> Result<Box<dyn SharedTree + '_>, Stop> {
        Ok(Box::new(self.owned_tree(side, nodes)?))
    }
}

/// A tree of distances, and what the method keeps with it. A lone query owns one, and the queries
/// of a batch's group borrow one in turn.
struct OwnedTree<C: Cost, M: GoalDirected<C>> {
    method: Arc<M>,
    tree: EndTree<C>,
    side: Side,
    kept: Option<M::Kept>,
}

impl<C: Cost, M: GoalDirected<C>> SharedTree for OwnedTree<C, M> {
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop> {
        Ok(Box::new(OnTree::<C, M, _>::new(self, endpoints, k)))
    }
}

/// A shared tree grows in a step of its own, so that a batch can tell that work from the pair's.
/// A lone query grows its tree only if it needs to.
#[derive(Clone, Copy)]
enum Stage {
    Growing,
    /// The method is running. If it is stopped, it has to start again.
    Finding,
    Done,
}

struct OnTree<C, M, T> {
    owner: T,
    method: PhantomData<M>,
    scope: Scope<C>,
    k: usize,
    stage: Stage,
    found: PathSet,
    counters: Counters,
}

impl<C: Cost, M: GoalDirected<C>, T: BorrowMut<OwnedTree<C, M>>> OnTree<C, M, T> {
    fn new(owner: T, endpoints: Endpoints, k: usize) -> Self {
        let (scope, found) = (owner.borrow().method.scope(endpoints), PathSet::default());
        let (stage, counters) = (Stage::Growing, Counters::default());
        Self { owner, method: PhantomData, scope, k, stage, found, counters }
    }
}

impl<C: Cost, M: GoalDirected<C>, T: BorrowMut<OwnedTree<C, M>> + Send> PathStream
    for OnTree<C, M, T>
{
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        let (OwnedTree { method, tree, side, kept }, scope) =
            (self.owner.borrow_mut(), &self.scope);
        match self.stage {
            Stage::Growing => {
                if !tree.has_reached(scope) {
                    *kept = None;
                    tree.grow_to(scope, interrupt)?;
                }
                self.stage = Stage::Finding;
                Ok(true)
            }
            Stage::Finding => {
                let borrowed =
                    BorrowedTree { tree, side: *side, kept, counters: &mut self.counters };
                self.found = PathSet::default();
                method.find(scope, borrowed, self.k, &mut self.found, interrupt)?;
                self.stage = Stage::Done;
                Ok(self.found.len() > 0)
            }
            Stage::Done => Ok(false),
        }
    }

    fn found(&self) -> &PathSet {
        &self.found
    }

    fn is_provisional(&self) -> bool {
        M::IMPROVES && matches!(self.stage, Stage::Finding) && self.found.len() > 0
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.found
    }

    fn counters(&self) -> Counters {
        let tree_work = self.owner.borrow().tree.work() + self.counters.tree_work;
        Counters { trees: 1, tree_work, ..self.counters }
    }
}
