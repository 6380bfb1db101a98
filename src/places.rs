//! Queries whose endpoints are places inside edges. Each is answered on the graph split there.

use std::sync::Arc;

use crate::choice::penalty::{self, Penalty};
use crate::diverse::{self, Rule};
use crate::error::Error;
use crate::graph::{AnyGraph, Named, Node, Number, Pieces, Placed, Split, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::loopless::{self, Budget, Options, Pattern};
use crate::query::{Endpoints, Query};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::{PathStream, Stream};
use crate::search::Avoided;
use crate::{index, trips};

/// The methods that take places, with their options.
#[derive(Clone)]
pub(crate) enum Method {
    Shortest(Options),
    Diverse(Rule, Avoided),
    Penalty(Penalty, Avoided),
}

impl Method {
    #[cfg_attr(not(feature = "precompiled"), inline)]
    pub(crate) fn query(self, graph: &AnyGraph) -> Result<Box<dyn Query>, Error> {
        match self {
            Self::Shortest(options) => loopless::query(graph, options),
            Self::Diverse(rule, avoided) => diverse::query(graph, rule, avoided),
            Self::Penalty(rule, avoided) => penalty::query(graph, rule, &avoided),
        }
    }

    /// This method for a split graph. Whatever goes by edge id must cover the pieces too.
    fn covering(&self, pieces: &Pieces) -> Result<Self, Error> {
        Ok(match self {
            Self::Shortest(options) => {
                let budget = |Budget { values, limit, .. }: &Budget| {
                    Budget::new(pieces.spread(values)?, *limit, &mut Interrupt::never())
                };
                let pattern = |own: &Arc<Pattern>| own.covering(pieces).map(Arc::new);
                Self::Shortest(Options {
                    avoided: options.avoided.covering(pieces),
                    budgets: options.budgets.iter().map(budget).collect::<Result<_, _>>()?,
                    pattern: options.pattern.as_ref().map(pattern).transpose()?,
                    ..options.clone()
                })
            }
            Self::Diverse(rule, avoided) => Self::Diverse(*rule, avoided.covering(pieces)),
            Self::Penalty(rule, avoided) => Self::Penalty(*rule, avoided.covering(pieces)),
        })
    }
}

/// The error for a method that takes no places.
pub(crate) fn refused() -> Error {
    Error::InvalidInput("only shortest, diverse and penalty paths, and trips, take places".into())
}

/// `method` must have passed its checks on the graph itself.
pub(crate) fn query<'a>(placed: Placed<'a>, method: &'a Method) -> impl Query + 'a {
    PlacedQuery { placed, method }
}

/// As `trips::start`, for any stops.
#[cfg_attr(not(feature = "precompiled"), inline)]
pub(crate) fn trips(
    placed: Placed,
    stops: &[Node],
    k: usize,
    max_cost: Option<Number>,
    avoided: Avoided,
) -> Result<Stream, Error> {
    let named = placed.named(stops.iter().copied())?;
    let graph = placed.graph.fit_for(&named.places)?;
    // A trip can cost as much as a loopless path for each leg.
    let graph = graph.with_room_for(stops.len(), &mut Interrupt::never())?;
    if named.places.is_empty() {
        return trips::start(&graph, stops, k, max_cost, avoided);
    }
    let split = index::split(&graph, &named.places, true)?;
    let (stops, avoided) = (inside(&named, &split, stops), avoided.covering(&split.pieces));
    Ok(joined(trips::start(&split.graph, &stops, k, max_cost, avoided)?, &named, split))
}

fn inside(named: &Named, split: &Split, nodes: &[Node]) -> Vec<Node> {
    nodes.iter().map(|&node| named.node(&split.pieces, node)).collect()
}

fn joined(stream: Stream, named: &Named, split: Split) -> Stream {
    let Stream::Paths(inner) = stream else { unreachable!("walks take no places") };
    let ids = split.pieces.places.iter().map(|&place| named.ids[place]).collect();
    Stream::Paths(Box::new(Joined { inner, renaming: Renaming { ids, split } }))
}

struct PlacedQuery<'a> {
    placed: Placed<'a>,
    method: &'a Method,
}

impl Query for PlacedQuery<'_> {
    #[cfg_attr(not(feature = "precompiled"), inline)]
    fn start(&self, Endpoints { sources, targets }: Endpoints, k: usize) -> Result<Stream, Error> {
        let Self { placed, method } = *self;
        let named = placed.named(sources.iter().chain(targets).copied())?;
        if named.places.is_empty() {
            return method.clone().query(placed.graph)?.start(Endpoints { sources, targets }, k);
        }
        let split = index::split(placed.graph.fit_for(&named.places)?, &named.places, false)?;
        let [sources, targets] = [sources, targets].map(|ends| inside(&named, &split, ends));
        let query = method.covering(&split.pieces)?.query(&split.graph)?;
        let stream = query.start(Endpoints { sources: &sources, targets: &targets }, k)?;
        Ok(joined(stream, &named, split))
    }
}

/// A search on a split graph, whose paths it hands out with the graph's own edges.
struct Joined {
    /// The search must be dropped before the split graph is.
    inner: Box<dyn PathStream>,
    renaming: Renaming,
}

struct Renaming {
    /// The caller's id for each new node of the split graph.
    ids: Vec<Node>,
    split: Split,
}

impl Renaming {
    fn applied_to(&self, paths: PathSet) -> PathSet {
        let pieces = &self.split.pieces;
        let node = |node: Node| {
            node.index().checked_sub(pieces.node_count).map_or(node, |new| self.ids[new])
        };
        let step = |step: Step| match step {
            Step::STOP => step,
            _ => Step::new(node(step.head()), pieces.whole(step.edge())),
        };
        paths.renamed(node, step)
    }
}

impl PathStream for Joined {
    fn advance(&mut self, interrupt: &mut Interrupt) -> Result<bool, Stop> {
        self.inner.advance(interrupt)
    }

    fn found(&self) -> &PathSet {
        self.inner.found()
    }

    fn renames(&self) -> bool {
        true
    }

    fn into_found(self: Box<Self>) -> PathSet {
        self.renaming.applied_to(self.inner.into_found())
    }

    fn copy(&self, index: usize) -> Result<PathSet, Stop> {
        Ok(self.renaming.applied_to(self.inner.copy(index)?))
    }

    fn counters(&self) -> Counters {
        self.inner.counters()
    }
}
