//! Path-size logit: each pair's trips are shared among its paths, and loaded onto their edges.
//!
//! With N(e) the number of the pair's open paths that use edge e:
//!
//! ```text
//! size(p)  = (sum over e in p of length(e) / N(e)) / length(p)
//! share(p) ~ size(p)^beta * exp(-theta * cost(p))
//! ```

use crate::error::{Error, shown};
use crate::graph::{
    AnyGraph, Connection, Cost, Edge, Node, Number, Placed, Split, Step, with_cost_type,
};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, pieces, zeroed};
use crate::results::found::Found;
use crate::results::path_set::PathSet;

/// A power of two by which lengths are scaled where their sum would overflow.
const SHRUNK: f64 = f64::EPSILON * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Model<'a> {
    pub(crate) theta: f64,
    pub(crate) beta: f64,
    /// The length of each edge, or `None` to use the weights.
    pub(crate) lengths: Option<&'a [f64]>,
}

/// How the trips of a table's pairs spread over its paths, and over the graph's edges.
///
/// ```
/// let graph = kpaths::Graph::directed(3, [(0, 1, 5), (1, 2, 5), (1, 2, 5)])?;
/// let logit = kpaths::Logit::new(0.1);
/// let assignment = graph.assign(&graph.batch([(0, 2)], 9)?, &[100.0], logit)?;
/// assert_eq!((assignment.loads, assignment.unassigned), (vec![100.0, 50.0, 50.0], 0.0));
/// # Ok::<(), kpaths::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// Each path's cost, in the table's order. A path over a closed edge or a banned turn costs
    /// infinity.
    pub costs: Vec<f64>,
    /// The part of each path that is its own, above 0 and up to 1. It is 0 over a closed edge.
    pub path_sizes: Vec<f64>,
    /// Each path's part of its pair's demand.
    pub shares: Vec<f64>,
    /// The load on each edge. Both directions of a two-way edge are added.
    pub loads: Vec<f64>,
    /// The demand of the pairs that have no open path.
    pub unassigned: f64,
}

/// `paths` gives each of a pair's paths, as a block and its index there. `is_complete` is false
/// for a pair that timed out.
pub(crate) fn assign<'a, I: Iterator<Item = (&'a Found, usize)>>(
    placed: Placed,
    paths: impl Fn(usize) -> I,
    is_complete: impl Fn(usize) -> bool,
    demand: &[f64],
    model: Model,
    interrupt: &mut Interrupt,
) -> Result<Assignment, Error> {
    let graph = placed.graph;
    model.check(graph, interrupt)?;
    let edge_count = graph.topology.edge_count();
    let result = Assignment { loads: zeroed(edge_count)?, ..Assignment::default() };
    let (edges, turns, ends) = Default::default();
    let mut loading = Loading {
        graph,
        split: None,
        model,
        edges,
        turns,
        ends,
        uses: zeroed(edge_count)?,
        result,
    };
    for (pair, &volume) in demand.iter().enumerate() {
        if !is_amount(volume) {
            let problem = format!("pair {pair} has the demand {volume}");
            return Err(Error::InvalidInput(problem + ", but needs a finite one, 0 or more"));
        }
        interrupt.tick(1)?;
        loading.edges.clear();
        loading.turns.clear();
        loading.ends.clear();
        loading.split = None;
        for (block, index) in paths(pair) {
            block.read(index, |set, at| {
                if placed.has_places() {
                    loading.read_with_places(placed, pair, set, at)
                } else {
                    loading.read(pair, set.start(at), set.steps(at))
                }
            })??;
            interrupt.tick(block.hops(index) as usize)?;
        }
        // Such a pair may well have a path, so its demand must not count as unassigned.
        if volume > 0.0 && loading.ends.is_empty() && !is_complete(pair) {
            return Err(Error::InvalidInput(format!(
                "pair {pair} has demand, but it timed out before it had any path. Search it again \
                 with more time, or set its demand to 0."
            )));
        }
        // A walk can have more edges than the graph has nodes.
        let own = || graph.measure.cost_bits(loading.edges.len());
        with_cost_type!(loading.split.as_ref().map_or_else(own, |split| split.graph.cost_bits()), C => {
            loading.load::<C>(volume, interrupt)?;
        });
    }
    Ok(loading.result)
}

fn is_amount(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

impl Model<'_> {
    fn check(self, graph: &AnyGraph, interrupt: &mut Interrupt) -> Result<(), Error> {
        let (Self { theta, beta, .. }, count) = (self, graph.topology.edge_count());
        let refuse = |problem| Err(Error::InvalidInput(problem));
        if theta.is_nan() || theta < 0.0 {
            return refuse(format!(
                "`theta` is {}, but it must be 0 or more. A share goes by exp(-theta * cost), so \
                 leave out any minus sign.",
                shown(theta)
            ));
        } else if !beta.is_finite() {
            return refuse(format!("`beta` is {beta}. Give a finite number, such as 1."));
        }
        let Some(lengths) = self.lengths else {
            if graph.measure.has_negative {
                return refuse(
                    "the graph has negative weights, which cannot measure how much its paths \
                     overlap. Give `lengths`."
                        .into(),
                );
            }
            return Ok(());
        };
        if lengths.len() != count {
            let given = lengths.len();
            return refuse(format!("there are {given} lengths for {count} edges"));
        }
        for mut piece in pieces(count) {
            interrupt.tick(piece.len())?;
            let is_open = |edge: usize| !graph.weights.is_closed(Edge(edge as u32));
            if let Some(edge) = piece.find(|&edge| !is_amount(lengths[edge]) && is_open(edge)) {
                let problem = format!("edge {edge} has the length {}", lengths[edge]);
                return refuse(problem + ", but needs a finite one, 0 or more");
            }
        }
        Ok(())
    }
}

struct Loading<'a> {
    graph: &'a AnyGraph,
    /// If the present pair has places: the graph split there. `edges` then names its pieces.
    split: Option<Split>,
    model: Model<'a>,
    /// The present pair's paths, one after another, and where each ends.
    edges: Vec<Edge>,
    ends: Vec<usize>,
    /// Under turn rules: the cost of the turn into each of `edges`.
    turns: Vec<Number>,
    /// For each edge, N(e) and one more than the last path that was counted in it. Both are zero
    /// between pairs.
    uses: Vec<[u32; 2]>,
    result: Assignment,
}

impl Loading<'_> {
    /// As `read`, for a path that may start or end at a place. All the paths of a pair have the
    /// same places.
    fn read_with_places(
        &mut self,
        placed: Placed,
        pair: usize,
        set: &PathSet,
        path: usize,
    ) -> Result<(), Error> {
        let (start, end) = (set.start(path), set.nodes(path).last());
        let named = placed.named(end.into_iter().chain([start]))?;
        if named.places.is_empty() {
            return self.read(pair, start, set.steps(path));
        }
        let split = match &mut self.split {
            Some(split) => split,
            none => none.insert(self.graph.fit_for(&named.places)?.split(&named.places, false)?),
        };
        let steps = named.steps((&self.graph.topology, &split.pieces), start, set.steps(path));
        let (start, steps): (_, Vec<_>) = (named.node(&split.pieces, start), steps.collect());
        let count = split.graph.topology.edge_count().max(self.uses.len());
        self.uses.try_reserve(count - self.uses.len()).map_err(Stop::from)?;
        self.uses.resize(count, [0, 0]);
        let turns =
            self.graph.turns.as_ref().map(|_| split.turn_costs(start, &steps)).transpose()?;
        self.turns.extend(turns.into_iter().flatten());
        self.read(pair, start, steps.into_iter())
    }

    /// Notes a path's edges, having made sure that they join the same nodes in this graph.
    fn read(
        &mut self,
        pair: usize,
        mut at: Node,
        steps: impl ExactSizeIterator<Item = Step>,
    ) -> Result<(), Error> {
        let topology = &self.split.as_ref().map_or(self.graph, |split| &split.graph).topology;
        self.edges.try_reserve(steps.len()).map_err(Stop::from)?;
        let mut state = None;
        for step in steps {
            let joins = |Connection { tail, head, is_two_way }| {
                (tail, head) == (at, step.head()) || is_two_way && (head, tail) == (at, step.head())
            };
            let edge = step.edge();
            if edge.index() >= topology.edge_count() || !joins(topology.connection(edge)) {
                return Err(Error::InvalidInput(format!(
                    "a path of pair {pair} takes edge {}, which does not join the same nodes in \
                     this graph. Give the graph that found the paths, or an update of it.",
                    edge.0
                )));
            }
            if let Some(turns) = self.graph.turns.as_ref().filter(|_| self.split.is_none()) {
                let (cost, after) = turns.follow(state, step);
                self.turns.try_push(cost)?;
                state = Some(after);
            }
            self.edges.push(edge);
            at = step.head();
        }
        Ok(self.ends.try_push(self.edges.len())?)
    }

    fn load<C: Cost>(&mut self, volume: f64, interrupt: &mut Interrupt) -> Result<(), Stop> {
        let Self { graph, split, model, edges, turns, ends, uses, result } = self;
        let graph = split.as_ref().map_or(*graph, |split| &split.graph);
        // An edge or a piece, as the graph's own edge and its share of that.
        let part = |edge: Edge| match split.as_ref().and_then(|split| split.pieces.get(edge)) {
            Some(piece) => (piece.edge.index(), piece.share()),
            None => (edge.index(), 1.0),
        };
        let (weights, scale) = (&graph.weights, graph.measure.scale);
        // Each path's edges, and its signed cost if it is open.
        let mut paths: Vec<(&[Edge], Option<C>)> = Vec::new();
        let mut start = 0;
        for (&end, number) in ends.iter().zip(1..) {
            let hops = std::mem::replace(&mut start, end)..end;
            let (path, turns) = (&edges[hops.clone()], turns.get(hops).unwrap_or_default());
            interrupt.tick(path.len())?;
            let add = |sum: C, part| Some(sum.wrapping_add(scale.cost(part)?));
            let mut parts = path.iter().map(|&edge| weights.get(edge)).chain(turns.iter().copied());
            let cost = parts.try_fold(C::ZERO, add);
            for edge in path.iter().filter(|_| cost.is_some()) {
                let [count, last] = &mut uses[edge.index()];
                *count += u32::from(std::mem::replace(last, number) != number);
            }
            paths.try_push((path, cost))?;
        }
        let costs = paths.iter().filter_map(|&(_, cost)| cost);
        let least = costs.reduce(|a, b| if b.wrapping_sub(a).is_negative() { b } else { a });
        let length = |edge: Edge| match model.lengths {
            Some(lengths) => lengths[part(edge).0] * part(edge).1,
            None => weights.get(edge).to_f64(),
        };
        // Utilities are relative to the cheapest path, and in this unit, so that one is finite.
        let (unit, first) = (model.beta.abs().max(1.0), result.shares.len());
        for &(path, cost) in &paths {
            interrupt.tick(path.len())?;
            let (mut reported, mut size, mut utility) = (f64::INFINITY, 0.0, f64::NEG_INFINITY);
            if let Some((cost, least)) = cost.zip(least) {
                reported = scale.report(cost).to_f64();
                size = path_size(&path.iter().map(|&edge| (length(edge), uses[edge.index()][0])));
                utility = model.beta / unit * size.ln();
                if cost != least && model.theta > 0.0 {
                    let extra = scale.refined(0).report(cost.wrapping_sub(least)).to_f64();
                    utility -= model.theta * extra / unit;
                }
            }
            result.costs.try_push(reported)?;
            result.path_sizes.try_push(size)?;
            result.shares.try_push(utility)?;
        }
        let shares = &mut result.shares[first..];
        if least.is_some() {
            into_shares(shares, unit);
        } else {
            shares.fill(0.0);
            result.unassigned += volume;
        }
        for (&(path, _), share) in paths.iter().zip(shares) {
            interrupt.tick(path.len())?;
            for edge in path {
                result.loads[part(*edge).0] += volume * *share;
                uses[edge.index()] = [0, 0];
            }
        }
        Ok(())
    }
}

/// A path's size, from the length and N(e) of each of its edges.
fn path_size(edges: &(impl Iterator<Item = (f64, u32)> + Clone)) -> f64 {
    let sums = |factor: f64| {
        edges.clone().fold((0.0, 0.0), |(own, whole): (f64, f64), (length, users)| {
            (own + length * factor / f64::from(users), whole + length * factor)
        })
    };
    let (own, whole) = match sums(1.0) {
        (_, 0.0) => return 1.0,
        (_, f64::INFINITY) => sums(SHRUNK),
        // Dividing a subnormal length would lose its digits.
        (_, ..SHRUNK) => sums(1.0 / SHRUNK),
        both => both,
    };
    own / whole
}

/// Turns utilities in `unit`, of which one at least is finite, into their logit shares.
fn into_shares(utilities: &mut [f64], unit: f64) {
    let best = utilities.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for utility in &mut *utilities {
        *utility = ((*utility - best) * unit).exp();
    }
    let total: f64 = utilities.iter().sum();
    for appeal in utilities {
        *appeal /= total;
    }
}
