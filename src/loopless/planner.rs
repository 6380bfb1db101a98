//! Chooses the engine and the class search for a query's options.

use std::sync::Arc;

use super::constrained::{
    Automaton, Constrained, Filter, Limits, Matching, Race, Verdict, constrained,
};
use super::fast::{Engine, TreeSearch};
use super::loops::without_loops;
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
    /// The limits are absent where masks and the ceiling are all that the options need.
    limits: Option<Arc<Limits>>,
    /// The automaton is present with a pattern or a least number of hops.
    automaton: Option<Arc<Automaton>>,
    /// The limits on hops allow no path of this cost or more. It is infinite unless they tell.
    too_costly: C,
    pub(super) allowance: Allowance,
}

impl<C: Cost> Planner<C> {
    /// `metric` is the graph's, and the options must have passed their check.
    pub(crate) fn new(graph: &AnyGraph, metric: Arc<Metric<C>>, mut options: Options) -> Self {
        let mut too_costly = C::INFINITE;
        if options.allow_no_length(graph) {
            (too_costly, options) = (C::ZERO, Options::default());
        } else if options.algorithm == Algorithm::Auto
            && let Some(weight) = metric.uniform_weight()
            && let Some(hops) = options.max_hops.take()
        {
            // Where all arcs weigh the same, a limit on hops is one on cost, and needs no search.
            too_costly = weight.times(hops.min(metric.node_count())) + C::ONE;
        }
        let limits = Limits::new(&options, &metric);
        let (index, mask) = (Index::of(graph), options.mask(&metric));
        let (automaton, allowance) = (Automaton::new(&options), Allowance::USUAL);
        Self { metric, index, options, mask, limits, automaton, too_costly, allowance }
    }

    pub(crate) fn scope(&self, Endpoints { sources, targets }: Endpoints) -> Scope<C> {
        Scope::new(Arc::clone(&self.metric), self.mask.clone(), sources, targets)
    }

    pub(crate) fn ceiling(&self, scope: &Scope<C>) -> Ceiling<C> {
        Ceiling::new(scope, &self.options).below(self.too_costly)
    }

    /// The graph's index, if it has the very distances of this scope, and is worth reading for them.
    pub(crate) fn exact_index(&self, scope: &Scope<C>) -> Option<&Arc<Index<C>>> {
        let suits = scope.mask.keeps_distances(&self.metric) && suits_an_index(scope);
        self.index.as_ref().filter(|_| suits)
    }

    /// As `stream`, for options that are only masks and a ceiling.
    pub(crate) fn unlimited(&self, scope: Scope<C>, k: usize) -> Result<Box<dyn PathStream>, Stop> {
        debug_assert!(self.limits.is_none() && self.automaton.is_none());
        let ceiling = self.ceiling(&scope);
        self.plain(scope, ceiling, k)
    }

    pub(crate) fn stream(&self, scope: Scope<C>, k: usize) -> Result<Box<dyn PathStream>, Stop> {
        let ceiling = self.ceiling(&scope);
        let (limits, automaton) = (self.limits.clone(), self.automaton.clone());
        if limits.is_none() && automaton.is_none() {
            return self.plain(scope, ceiling, k);
        }
        let (algorithm, plain_scope) = (self.options.algorithm, scope.clone());
        let start =
            move || limited(&scope, (limits.as_ref(), automaton.as_ref()), algorithm, ceiling, k);
        if algorithm == Algorithm::Yen {
            return start();
        }
        let (metric, limits, automaton) =
            (Arc::clone(&self.metric), self.limits.clone(), self.automaton.clone());
        let race = Race {
            start_constrained: Box::new(start),
            allowance: self.allowance,
            has_stretch: self.options.max_stretch.is_some(),
            // Where loops are cheap, as on roads, nearly every walk that matches can have one.
            is_patient: automaton.is_some(),
        };
        let mut left = Vec::new();
        let check = move |paths: &PathSet, path| {
            let (mut passes, mut work) =
                limits.as_ref().map_or((true, 0), |limits| limits.check(paths, path, &mut left));
            if let Some(automaton) = automaton.as_ref().filter(|_| passes) {
                let steps =
                    paths.steps(path).map(|step| (step.edge(), metric.junction(step.head())));
                passes = automaton.matches(metric.junction(paths.start(path)), steps);
                work += paths.hops(path);
            }
            Ok((if passes { Verdict::Keep } else { Verdict::Drop }, work))
        };
        let plain = |count| self.plain(plain_scope, ceiling, count);
        Ok(Box::new(Filter::new(k, plain, Box::new(check), race)?))
    }

    /// The paths that masks and the ceiling allow.
    fn plain(
        &self,
        scope: Scope<C>,
        ceiling: Ceiling<C>,
        k: usize,
    ) -> Result<Box<dyn PathStream>, Stop> {
        self.exactly(self.setting(scope, ceiling, k), |setting| {
            // Without its feature no graph has an index, and this test leaves that engine
            // uncompiled.
            match (self.options.algorithm, &self.index) {
                (Algorithm::Yen, _) => setting.textbook(),
                (Algorithm::Auto, Some(index))
                    if cfg!(feature = "index") && suits_an_index(&setting.scope) =>
                {
                    let engine = indexed_engine(index, &setting.scope, ceiling)?;
                    Ok(Box::new(Safeguarded::indexed(setting, engine)))
                }
                (Algorithm::Auto, _) => setting.by_size(),
            }
        })
    }

    /// Starts an engine without limits, and drops any routes with a loop that it can miss.
    fn exactly<'a>(
        &self,
        setting: Setting<C>,
        start: impl FnOnce(Setting<C>) -> Result<Box<dyn PathStream + 'a>, Stop>,
    ) -> Result<Box<dyn PathStream + 'a>, Stop> {
        if !self.metric.is_widened() {
            return start(setting);
        }
        // To cut a loop out costs nothing, so the first route sets the right stretch even if it has one.
        let scope = setting.scope.clone();
        without_loops(start(Setting { k: usize::MAX, ..setting })?, &scope, None)
    }

    /// Starts a query that has no limits. Its counters are the same whether the graph has an index
    /// or not.
    pub(crate) fn unindexed(&self, scope: Scope<C>, k: usize) -> Result<Box<dyn PathStream>, Stop> {
        debug_assert!(self.limits.is_none());
        let ceiling = self.ceiling(&scope);
        self.exactly(self.setting(scope, ceiling, k), Setting::unindexed)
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
        self.safeguarded(scope, ceiling, k, engine)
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
    ) -> Result<Box<dyn PathStream + 'a>, Stop> {
        self.exactly(self.setting(scope, ceiling, k), |setting| {
            Ok(Box::new(Safeguarded::new(setting, engine)))
        })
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

/// An engine that solves every class within the limits and the automaton, one of which is given.
pub(super) fn limited<C: Cost>(
    scope: &Scope<C>,
    (limits, automaton): (Option<&Arc<Limits>>, Option<&Arc<Automaton>>),
    algorithm: Algorithm,
    ceiling: Ceiling<C>,
    k: usize,
) -> Result<Box<dyn PathStream>, Stop> {
    let has_loops = automaton.is_some() || scope.metric.is_widened();
    let (ceiling, stretch) = if has_loops { ceiling.without_stretch() } else { (ceiling, None) };
    let (own, k) = (scope.clone(), if has_loops { usize::MAX } else { k });
    let engine: Box<dyn PathStream> = match (automaton, limits) {
        (Some(automaton), _) => {
            let search = Matching::new(scope, automaton, limits.map(|limits| &**limits))?;
            match algorithm {
                Algorithm::Yen => Box::new(Yen::new(own, Box::new(search), ceiling, k)?),
                Algorithm::Auto => Box::new(Engine::new(own, search, ceiling)?),
            }
        }
        (None, Some(limits)) if algorithm == Algorithm::Yen => {
            Box::new(Yen::new(own, Box::new(Constrained::new(scope, limits, ceiling)), ceiling, k)?)
        }
        (None, limits) => constrained(own, limits.expect("there are limits"), ceiling)?,
    };
    if has_loops { without_loops(engine, scope, stretch) } else { Ok(engine) }
}

impl<C: Cost> Query for Planner<C> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        Ok(Stream::Paths(self.stream(self.scope(endpoints), k)?))
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        let is_plain = self.limits.is_none() && self.automaton.is_none();
        (self.options.algorithm == Algorithm::Auto && is_plain).then_some(self)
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
        self.planner.safeguarded(scope, ceiling, k, engine)
    }
}
