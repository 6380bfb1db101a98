//! The k shortest paths between two nodes, kept up to date while the graph changes.
//!
//! A change that provably leaves the paths alone is only noted. Any other makes the new graph and
//! searches it. An update is first planned, which may fail or be stopped but alters nothing, and
//! then committed.

mod bound;

use std::sync::Arc;

use bound::{Bound, Fall, Saving, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::graph::{
    AnyGraph, AnyIndex, Connection, Edge, Node, Number, Precision, Step, Update, Weights,
    with_metric,
};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{Options, Planner};
use crate::memory::{Memo, filled, mapped};
use crate::query::Endpoints;
use crate::results::cut_short::CutShort;
use crate::results::path_set::PathSet;
use crate::search::Avoided;

/// Each update looks at all the savings, so with more a new graph is soon cheaper.
const MOST_SAVINGS: usize = 2048;
/// The most changed edges that are recorded without a search. A commit cannot be interrupted, so it
/// must stay short.
const MOST_NOTED: usize = 1 << 18;

/// The query whose paths a watch keeps up to date.
struct WatchedQuery {
    ends: [Node; 2],
    k: usize,
    options: Options,
    /// The index of the first graph. Searching without it is quicker than customizing it for one
    /// search.
    index: Option<Arc<dyn AnyIndex>>,
}

/// The graph that was last searched, and what is needed of its paths.
struct Base {
    graph: Arc<AnyGraph>,
    on_paths: FxHashSet<Edge>,
    /// The edges and the cost of the k-th path, or `None` if there are fewer.
    kth_path: Option<(Vec<Edge>, Number)>,
    /// The bound is made when the first edge gets cheaper.
    bound: Memo<dyn Bound>,
}

/// How a graph differs from an earlier one with the same type of costs.
#[derive(Clone, Default)]
struct Changes {
    /// Every added edge has its weight here too.
    weights: FxHashMap<Edge, Number>,
    /// These new edges have the next ids.
    added: Vec<Connection>,
}

pub(crate) enum Plan {
    /// The change is recorded, and the paths stay as they are.
    Note(Note),
    /// The watch on the new graph, and its paths.
    Replace(Watch, PathSet),
}

pub(crate) struct Note {
    changes: Changes,
    savings: Vec<Saving>,
}

/// A watched query's state. It does not hold the paths, which each front keeps in its own form.
#[derive(Clone)]
pub(crate) struct Watch {
    query: Arc<WatchedQuery>,
    base: Arc<Base>,
    noted: Changes,
    /// The savings of the arcs that the recorded changes leave cheaper than in the base.
    savings: Vec<Saving>,
    /// The base with the noted changes, once it has been asked for.
    present: Memo<AnyGraph>,
    /// The present graph with the index of the watched query.
    indexed: Memo<AnyGraph>,
    /// The number of open edges in the present graph.
    pub(crate) open_edges: usize,
}

impl Watch {
    pub(crate) fn new(
        graph: Arc<AnyGraph>,
        ends: [Node; 2],
        k: usize,
        avoided: Avoided,
        interrupt: &mut Interrupt,
    ) -> Result<(Self, PathSet), CutShort> {
        graph.topology.check_nodes(&ends)?;
        let query = WatchedQuery { ends, k, options: avoided.into(), index: graph.index.clone() };
        let bare = Arc::new(graph.with_index(None));
        let (watch, paths) = Self::searching(bare, Arc::new(query), interrupt)?;
        Ok((Self { indexed: Memo::new(Some(graph)), ..watch }, paths))
    }

    fn searching(
        graph: Arc<AnyGraph>,
        query: Arc<WatchedQuery>,
        interrupt: &mut Interrupt,
    ) -> Result<(Self, PathSet), CutShort> {
        let WatchedQuery { ends, k, options, .. } = &*query;
        let endpoints = Endpoints { sources: &ends[..1], targets: &ends[1..] };
        let mut stream = with_metric!(graph, metric => {
            let planner = Planner::new(&graph, metric, options.clone());
            planner.unlimited(planner.scope(endpoints), *k)?
        });
        let outcome = stream.advance_to(*k, interrupt);
        let junctions = graph.turns.as_ref().map(|turns| &**turns.junctions());
        let paths = stream.into_found().projected(junctions);
        let on_paths = match outcome.and_then(|()| edges_of(&paths, interrupt)) {
            Ok(edges) => edges,
            Err(stop) => return Err(CutShort::after(paths, stop)),
        };
        let kth = k.checked_sub(1).filter(|&last| last < paths.len());
        let kth_path =
            kth.map(|last| (paths.steps(last).map(Step::edge).collect(), paths.cost(last)));
        let (present, open_edges) = (Memo::new(Some(Arc::clone(&graph))), graph.measure.open_edges);
        let base = Arc::new(Base { graph, on_paths, kth_path, bound: Memo::new(None) });
        let (noted, savings) = Default::default();
        Ok((
            Self { query, base, noted, savings, present, indexed: Memo::new(None), open_edges },
            paths,
        ))
    }

    pub(crate) fn graph(&self, interrupt: &mut Interrupt) -> Result<Arc<AnyGraph>, Error> {
        self.indexed.get_or_make(|| {
            let bare = AnyGraph::clone(&*self.bare_graph(interrupt)?);
            Ok(Arc::new(bare.inheriting(self.query.index.as_deref(), interrupt)?))
        })
    }

    /// The present graph without an index.
    fn bare_graph(&self, interrupt: &mut Interrupt) -> Result<Arc<AnyGraph>, Error> {
        self.present.get_or_make(|| {
            let Changes { weights, added } = &self.noted;
            let old = self.base.graph.topology.edge_count();
            let mut update = Update::default();
            update.weights.try_reserve_exact(weights.len()).map_err(Stop::from)?;
            update.added.try_reserve_exact(added.len()).map_err(Stop::from)?;
            let changed = weights.iter().map(|(edge, &weight)| (edge.index(), weight));
            update.weights.extend(changed.filter(|&(id, _)| id < old));
            let added = added.iter().zip((old as u32..).map(Edge));
            update.added.extend(added.map(|(&connection, edge)| (connection, weights[&edge])));
            self.base.graph.updated(&update, interrupt).map(Arc::new)
        })
    }

    /// The graph that was last searched. It has the present nodes, terminals and type of costs.
    pub(crate) fn base(&self) -> &AnyGraph {
        &self.base.graph
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.base().topology.edge_count() + self.noted.added.len()
    }

    pub(crate) fn connection(&self, edge: Edge) -> Connection {
        match edge.index().checked_sub(self.base().topology.edge_count()) {
            Some(added) => self.noted.added[added],
            None => self.base().topology.connection(edge),
        }
    }

    /// As `Topology::edges_between`, on the present graph.
    #[cfg(feature = "python")]
    pub(crate) fn edges_between(&self, from: Node, to: Node) -> impl Iterator<Item = Edge> {
        let topology = &self.base().topology;
        let added = (topology.edge_count() as u32..self.edge_count() as u32).map(Edge);
        topology.edges_between(from, to).chain(added.filter(move |&edge| {
            let Connection { tail, head, is_two_way } = self.connection(edge);
            (tail, head) == (from, to) || is_two_way && (head, tail) == (from, to)
        }))
    }

    pub(crate) fn weight(&self, edge: Edge) -> Number {
        self.noted.weights.get(&edge).copied().unwrap_or_else(|| self.base.weight(edge))
    }

    pub(crate) fn plan(
        &self,
        update: &Update,
        interrupt: &mut Interrupt,
    ) -> Result<Plan, CutShort> {
        if let Some(changes) = self.as_changes(update, interrupt)?
            && let Some(savings) = self.savings_after(&changes, interrupt)?
        {
            return Ok(Plan::Note(Note { changes, savings }));
        }
        let graph = Arc::new(self.bare_graph(interrupt)?.updated(update, interrupt)?);
        let (watch, paths) = Self::searching(graph, Arc::clone(&self.query), interrupt)?;
        Ok(Plan::Replace(watch, paths))
    }

    /// Records a change, which must have been planned on this watch as it is now.
    pub(crate) fn commit(&mut self, Note { changes, savings }: Note) -> Result<(), Stop> {
        self.noted.weights.try_reserve(changes.weights.len())?;
        self.noted.added.try_reserve(changes.added.len())?;
        for (&edge, &weight) in &changes.weights {
            let old = self.noted.weights.insert(edge, weight);
            self.open_edges += usize::from(weight != Number::CLOSED);
            self.open_edges -=
                usize::from(old.unwrap_or_else(|| self.base.weight(edge)) != Number::CLOSED);
        }
        self.noted.added.extend(changes.added);
        self.savings = savings;
        if !changes.weights.is_empty() {
            (self.present, self.indexed) = (Memo::new(None), Memo::new(None));
        }
        Ok(())
    }

    /// The update as changes to record, or `None` if it needs a new graph whatever it does to the
    /// paths.
    fn as_changes(
        &self,
        update: &Update,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Changes>, Error> {
        let (base, all) = (self.base(), update.all_weights.as_deref());
        let singles = update.checked(base.topology.node_count, self.edge_count(), interrupt)?;
        let precision = base.weights.precision();
        // Floats that are all closed may yet turn into integers, and all noted changes with them.
        let is_settled = precision == Precision::Integer || base.measure.open_edges > 0;
        if !is_settled
            || update.terminals.is_some()
            || update.added_nodes > 0
            || singles.len() > MOST_NOTED
            || all.is_some_and(|all| all.precision() != precision)
            || update.precision(precision, self.open_edges) != precision
        {
            return Ok(None);
        }
        let Some(mut weights) =
            all.map_or(Ok(Some(FxHashMap::default())), |all| self.differences(all, interrupt))?
        else {
            return Ok(None);
        };
        weights.try_reserve(singles.len()).map_err(Stop::from)?;
        for (edge, weight) in singles {
            interrupt.tick(8)?;
            let is_integer = precision == Precision::Integer;
            weights.insert(edge, if is_integer { weight } else { Number::Float(weight.to_f64()) });
        }
        let added = mapped(&update.added, |&(connection, _)| connection, interrupt)?;
        let is_few = self.noted.weights.len() + weights.len() <= MOST_NOTED;
        Ok(is_few.then_some(Changes { weights, added }))
    }

    /// Where `all` differs from the present weights, unless that is too often or on a path.
    fn differences(
        &self,
        all: &Weights,
        interrupt: &mut Interrupt,
    ) -> Result<Option<FxHashMap<Edge, Number>>, Error> {
        let mut weights = FxHashMap::default();
        for edge in (0..self.edge_count() as u32).map(Edge) {
            interrupt.tick(2)?;
            if all.get(edge) != self.weight(edge) {
                if weights.len() > MOST_NOTED || self.base.on_paths.contains(&edge) {
                    return Ok(None);
                }
                weights.try_reserve(1).map_err(Stop::from)?;
                weights.insert(edge, all.get(edge).as_weight(edge.index())?);
            }
        }
        Ok(Some(weights))
    }

    /// The savings after some changes, or `None` unless it is proved that they leave the paths as
    /// they are.
    fn savings_after(
        &self,
        changes: &Changes,
        interrupt: &mut Interrupt,
    ) -> Result<Option<Vec<Saving>>, Error> {
        let mut savings = self.savings.clone();
        savings.retain(|saving| !changes.weights.contains_key(&saving.edge));
        for (&edge, &weight) in &changes.weights {
            interrupt.tick(32)?;
            let old = self.base.weight(edge);
            if weight != old && self.base.on_paths.contains(&edge) {
                return Ok(None);
            }
            if old.is_at_most(weight) {
                continue;
            }
            let new = edge.index().checked_sub(self.edge_count());
            let Connection { tail, head, is_two_way } =
                new.map_or_else(|| self.connection(edge), |new| changes.added[new]);
            if tail == Node::NONE || head == Node::NONE {
                return Ok(None);
            }
            let bound =
                self.base.bound.get_or_make(|| bound::new(&self.base, &self.query, interrupt))?;
            let fall = Fall { edge, tail, head, weight, was_open: old != Number::CLOSED };
            let back = is_two_way.then_some(Fall { tail: head, head: tail, ..fall });
            for fall in std::iter::once(fall).chain(back) {
                match bound.judge(fall) {
                    Verdict::Harmless => {}
                    Verdict::Saves(saving) if savings.len() < MOST_SAVINGS => savings.push(saving),
                    _ => return Ok(None),
                }
            }
        }
        Ok(bound::are_harmless(&mut savings).then_some(savings))
    }
}

impl Base {
    /// An edge's weight in the base. An edge that was added since counts as closed.
    fn weight(&self, edge: Edge) -> Number {
        let is_old = edge.index() < self.graph.topology.edge_count();
        if is_old { self.graph.weights.get(edge) } else { Number::CLOSED }
    }
}

fn edges_of(paths: &PathSet, interrupt: &mut Interrupt) -> Result<FxHashSet<Edge>, Stop> {
    // Paths share most of their stored steps, and each of those need be hashed only once.
    let mut is_seen = filled(paths.steps.len(), &false, interrupt)?;
    for path in 0..paths.len() {
        interrupt.tick(1 + paths.hops(path) / 16)?;
        paths.runs(path).iter().for_each(|run| is_seen[run.range()].fill(true));
    }
    let mut edges = FxHashSet::default();
    for (&step, is_seen) in paths.steps.iter().zip(is_seen) {
        interrupt.tick(2)?;
        if is_seen && step != Step::STOP {
            edges.try_reserve(1)?;
            edges.insert(step.edge());
        }
    }
    Ok(edges)
}
