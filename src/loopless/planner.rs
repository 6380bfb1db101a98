//! Chooses the engine and the class search for a query's options.

use std::sync::Arc;

use super::constrained::{Constrained, Filter, Limits};
use super::fast::{Engine, TreeSearch};
use super::safeguard::{Allowance, Safeguarded, Setting};
use super::yen::Yen;
use super::{Algorithm, Ceiling, Options};
use crate::error::Error;
use crate::graph::{AnyGraph, Cost, Metric, Node};
use crate::index::{Index, IndexPotential};
use crate::interrupt::{Interrupt, Stop};
use crate::query::{Endpoints, Query, SharedTree, Side, TreeSharing};
use crate::results::path_set::PathSet;
use crate::results::stream::{PathStream, Stream};
use crate::search::{Mask, NoPotential, Potential, Scope, SourceTree};

/// What all searches with the same graph and options have in common.
pub(crate) struct Planner<C> {
    metric: Arc<Metric<C>>,
    index: Option<Arc<Index<C>>>,
    options: Options,
    pub(super) mask: Mask,
    /// Absent where masks and the ceiling are all that the options need.
    limits: Option<Arc<Limits>>,
    /// What `max_hops` lets a path cost, where that limit has become one on cost. Else infinite.
    cost_of_hops: C,
    pub(super) allowance: Allowance,
}

impl<C: Cost> Planner<C> {
    /// `metric` is the graph's, and the options must have passed their check.
    pub(crate) fn new(graph: &AnyGraph, metric: Arc<Metric<C>>, mut options: Options) -> Self {
        // Where all arcs weigh the same, a limit on hops is one on cost, and needs no search of its own.
        let mut cost_of_hops = C::INFINITE;
        if options.algorithm == Algorithm::Auto
            && let Some(weight) = metric.uniform_weight()
            && let Some(hops) = options.max_hops.take()
        {
            cost_of_hops = weight.times(hops.min(metric.node_count()));
        }
        let limits = Limits::new(&options, metric.node_count());
        let (index, mask) = (Index::of(graph), options.mask(&metric));
        Self { metric, index, mask, options, limits, cost_of_hops, allowance: Allowance::USUAL }
    }

    pub(crate) fn scope(&self, Endpoints { sources, targets }: Endpoints) -> Scope<C> {
        Scope::new(Arc::clone(&self.metric), self.mask.clone(), sources, targets)
    }

    pub(crate) fn ceiling(&self, scope: &Scope<C>) -> Ceiling<C> {
        Ceiling::new(scope, &self.options).at_most(self.cost_of_hops)
    }

    pub(crate) fn stream(&self, scope: Scope<C>, k: usize) -> Result<Box<dyn PathStream>, Stop> {
        let ceiling = self.ceiling(&scope);
        let Some(limits) = self.limits.clone() else { return self.plain(scope, ceiling, k) };
        if self.options.algorithm == Algorithm::Yen {
            let solver = Constrained::new(&scope, &limits, ceiling);
            return Ok(Box::new(Yen::new(scope, solver, ceiling, k)?));
        }
        let (plain_scope, allowance) = (scope.clone(), self.allowance);
        let plain = |count| self.plain(plain_scope, ceiling, count);
        let has_stretch = self.options.max_stretch.is_some();
        let start = Box::new(move |limits: &_| constrained(scope.clone(), limits, ceiling));
        Ok(Box::new(Filter::new(k, plain, limits, has_stretch, allowance, start)?))
    }

    /// The paths that masks and the ceiling allow.
    fn plain(
        &self,
        scope: Scope<C>,
        ceiling: Ceiling<C>,
        k: usize,
    ) -> Result<Box<dyn PathStream>, Stop> {
        let setting = self.setting(scope, ceiling, k);
        match (self.options.algorithm, &self.index) {
            (Algorithm::Yen, _) => setting.textbook(),
            (Algorithm::Auto, Some(index)) if suits_an_index(&setting.scope) => {
                let engine = indexed_engine(index, &setting.scope, ceiling)?;
                Ok(Box::new(Safeguarded::indexed(setting, engine)))
            }
            (Algorithm::Auto, _) => setting.by_size(),
        }
    }

    /// For a query without limits. Its counters are the same whether the graph has an index or not.
    pub(crate) fn unindexed(&self, scope: Scope<C>, k: usize) -> Result<Box<dyn PathStream>, Stop> {
        debug_assert!(self.limits.is_none());
        let ceiling = self.ceiling(&scope);
        self.setting(scope, ceiling, k).unindexed()
    }

    /// The first path of a query without limits. `tree` is from its sources, under no greater mask.
    pub(crate) fn first_by(
        &self,
        tree: &mut SourceTree<C>,
        scope: Scope<C>,
        interrupt: &mut Interrupt,
    ) -> Result<PathSet, Stop> {
        let mut stream = self.stream_on(tree, scope, 1)?;
        stream.advance_to(1, interrupt)?;
        Ok(stream.into_found())
    }

    pub(crate) fn stream_on<'a>(
        &self,
        tree: &'a mut SourceTree<C>,
        scope: Scope<C>,
        k: usize,
    ) -> Result<Box<dyn PathStream + 'a>, Stop> {
        let ceiling = self.ceiling(&scope);
        let search = TreeSearch::new(scope.clone(), tree, ceiling)?;
        let engine = Box::new(Engine::new(scope.clone(), search, ceiling)?);
        Ok(self.safeguarded(scope, ceiling, k, engine))
    }

    fn setting(&self, scope: Scope<C>, ceiling: Ceiling<C>, k: usize) -> Setting<C> {
        Setting { scope, ceiling, k, allowance: self.allowance }
    }

    fn safeguarded<'a>(
        &self,
        scope: Scope<C>,
        ceiling: Ceiling<C>,
        k: usize,
        engine: Box<dyn PathStream + 'a>,
    ) -> Box<dyn PathStream + 'a> {
        Box::new(Safeguarded::new(self.setting(scope, ceiling, k), engine))
    }
}

/// Each endpoint, and each arc out of a source, starts a walk up the index. With many, the paths are
/// short, and a search is quicker.
fn suits_an_index<C: Cost>(Scope { metric, sources, targets, .. }: &Scope<C>) -> bool {
    const ALWAYS_FEW: usize = 256;
    const ARCS_PER_WALK: usize = 512;
    let leaving: usize = sources.iter().map(|&(source, _)| metric.forward.degree(source)).sum();
    leaving + targets.len() <= ALWAYS_FEW.max(metric.forward.links.len() / ARCS_PER_WALK)
}

/// The fast engine, with its distances or else its potential from an index.
fn indexed_engine<C: Cost>(
    index: &Arc<Index<C>>,
    scope: &Scope<C>,
    ceiling: Ceiling<C>,
) -> Result<Box<dyn PathStream>, Stop> {
    let potential = IndexPotential::new(index, scope)?;
    let trees = if potential.is_exact() { scope.passing_source() } else { scope.clone() };
    let search = TreeSearch::new(trees, potential, ceiling)?;
    Ok(Box::new(Engine::new(scope.clone(), search, ceiling)?))
}

/// The fast engine, with every class solved within the limits.
pub(super) fn constrained<C: Cost>(
    scope: Scope<C>,
    limits: &Arc<Limits>,
    ceiling: Ceiling<C>,
) -> Result<Box<dyn PathStream>, Stop> {
    let search = Constrained::new(&scope, limits, ceiling);
    Ok(Box::new(Engine::new(scope, search, ceiling)?))
}

impl<C: Cost> Query for Planner<C> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        Ok(Stream::Paths(self.stream(self.scope(endpoints), k)?))
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        (self.options.algorithm == Algorithm::Auto && self.limits.is_none()).then_some(self)
    }
}

impl<C: Cost> TreeSharing for Planner<C> {
    fn whole_tree(&self) -> usize {
        self.metric.size()
    }

    fn tree(&self, side: Side, nodes: &[Node]) -> Result<Box<dyn SharedTree + '_>, Stop> {
        let scope = self.scope(side.facing(nodes, &[]));
        Ok(match side {
            Side::Sources => Box::new(Shared { planner: self, tree: SourceTree::new(scope)? }),
            Side::Targets => {
                let ceiling = Ceiling::new(&scope, &Options::default());
                let tree = TreeSearch::new(scope, NoPotential, ceiling)?;
                Box::new(Shared { planner: self, tree })
            }
        })
    }
}

struct Shared<'a, C, T> {
    planner: &'a Planner<C>,
    tree: T,
}

/// A tree from the sources is the potential of each search's own small tree to its targets.
impl<C: Cost> SharedTree for Shared<'_, C, SourceTree<C>> {
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop> {
        self.planner.stream_on(&mut self.tree, self.planner.scope(endpoints), k)
    }
}

/// A tree to the targets is the very tree that each search goes by.
impl<C: Cost> SharedTree for Shared<'_, C, TreeSearch<C, NoPotential>> {
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop> {
        let scope = self.planner.scope(endpoints);
        let ceiling = self.planner.ceiling(&scope);
        self.tree.forget_query();
        let engine = Box::new(Engine::new(scope.clone(), &mut self.tree, ceiling)?);
        Ok(self.planner.safeguarded(scope, ceiling, k, engine))
    }
}
