//! A table as flat columns with a row for each path, for Arrow and for pickles.

use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::batch::{self, Listing};
use crate::graph::{AnyGraph, Edge, Node, Number, Precision, Step};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::{TryPush, filled, next_index};
use crate::python::exceptions::InvalidInput;
use crate::python::path::Answer;
use crate::query::Query;
use crate::results::found::Found;
use crate::results::path_set::PathSet;

/// The pairs and nodes in one piece, give or take a path. Signals are heard between pieces.
const PIECE_SIZE: usize = 1 << 20;

/// A pair, and how many of its rows are done.
pub(super) type Cursor = (usize, usize);

type ArrayColumn<'py, T> = Bound<'py, PyArray1<T>>;
/// The fields of `TableRows`, in order.
pub(super) type Columns<'py> = (
    ArrayColumn<'py, i64>,
    ArrayColumn<'py, i64>,
    ArrayColumn<'py, i64>,
    ArrayColumn<'py, i64>,
    ArrayColumn<'py, u32>,
    ArrayColumn<'py, u32>,
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CostKind {
    Int64,
    Decimal,
    Float64,
}

impl CostKind {
    /// The type that holds the cost of any of the query's paths, so that it never depends on the rows.
    pub(super) fn of(
        graph: &AnyGraph,
        query: &dyn Query,
        interrupt: &mut Interrupt,
    ) -> Result<Self, Stop> {
        if graph.precision() != Precision::Integer {
            return Ok(Self::Float64);
        }
        // A walk that is written out has fewer than 2^32 edges.
        let most_hops = match graph.searched().node_count.saturating_sub(1) {
            _ if query.repeats_nodes() => u32::MAX.into(),
            hops => hops as i128,
        };
        if i64::try_from(most_hops << graph.measure.weight_bits).is_ok() {
            return Ok(Self::Int64);
        }
        if query.repeats_nodes() || graph.turns.is_some() {
            return Ok(Self::Decimal);
        }
        let (mut gains, mut losses, mut highest, mut lowest) = (0, 0, 0, 0);
        for edge in graph.topology.edges() {
            interrupt.tick(1)?;
            if let Number::Integer(weight) = graph.weights.get(edge) {
                (gains, losses) = (gains + weight.max(0), losses + weight.min(0));
                (highest, lowest) = (weight.max(highest), weight.min(lowest));
            }
        }
        let bounds = [gains.min(most_hops * highest), losses.max(most_hops * lowest)];
        let fits = bounds.into_iter().all(|bound| i64::try_from(bound).is_ok());
        Ok(if fits { Self::Int64 } else { Self::Decimal })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Int64 => "int64",
            Self::Decimal => "decimal",
            Self::Float64 => "float64",
        }
    }

    pub(crate) fn named(name: &str) -> PyResult<Self> {
        let mut kinds = [Self::Int64, Self::Decimal, Self::Float64].into_iter();
        kinds.find(|kind| kind.name() == name).ok_or_else(damaged)
    }

    /// The 64-bit words in one cost.
    fn width(self) -> usize {
        if self == Self::Decimal { 2 } else { 1 }
    }

    /// A cost as Arrow lays it out.
    pub(crate) fn words(self, cost: Number) -> impl Iterator<Item = i64> {
        let words: [i64; 2] = match cost {
            Number::Float(cost) => [cost.to_bits().cast_signed(), 0],
            Number::Integer(cost) if self == Self::Decimal => bytemuck::cast(cost),
            Number::Integer(cost) => [cost as i64, 0],
        };
        words.into_iter().take(self.width())
    }

    fn decode(self, words: &[i64]) -> Number {
        match self {
            Self::Int64 => Number::Integer(words[0].into()),
            Self::Decimal => Number::Integer(bytemuck::cast([words[0], words[1]])),
            Self::Float64 => Number::Float(f64::from_bits(words[0].cast_unsigned())),
        }
    }
}

/// Some rows of a table. The row that marks a time-out has rank 0, and no nodes.
#[derive(Default)]
pub(super) struct TableRows {
    pairs: Vec<i64>,
    ranks: Vec<i64>,
    /// The costs are laid out as in Arrow.
    costs: Vec<i64>,
    hops: Vec<i64>,
    nodes: Vec<u32>,
    edges: Vec<u32>,
}

impl TableRows {
    /// The rows from a cursor on, of a table of `len` pairs.
    pub(super) fn spell(
        table: &batch::Table<Arc<Answer>>,
        len: usize,
        kind: CostKind,
        (pair, done): &mut Cursor,
    ) -> Result<Self, Stop> {
        let (mut rows, first_pair) = (Self::default(), *pair);
        while *pair < len && *pair - first_pair + rows.nodes.len() < PIECE_SIZE {
            let listing = table.listing(*pair);
            if let Some(path) = listing.paths().nth(*done) {
                let paths = table.blocks[listing.block as usize].found();
                *done += 1;
                paths.read(path, |paths, path| {
                    rows.push([*pair, *done, paths.hops(path)], paths.cost(path), kind)?;
                    rows.push_steps(paths, path)
                })??;
            } else {
                if !listing.is_complete {
                    rows.push([*pair, 0, 0], Number::Integer(0), kind)?;
                }
                (*pair, *done) = (*pair + 1, 0);
            }
        }
        Ok(rows)
    }

    fn push(&mut self, counts: [usize; 3], cost: Number, kind: CostKind) -> Result<(), Stop> {
        let [pair, rank, hops] = counts.map(|count| (count as u64).cast_signed());
        self.pairs.try_push(pair)?;
        self.ranks.try_push(rank)?;
        self.hops.try_push(hops)?;
        kind.words(cost).try_for_each(|word| self.costs.try_push(word))
    }

    fn push_steps(&mut self, paths: &PathSet, path: usize) -> Result<(), Stop> {
        self.nodes.try_push(paths.start(path).0)?;
        paths.append_steps(path, &mut self.nodes, |step| step.head().0)?;
        paths.append_steps(path, &mut self.edges, |step| step.edge().0)
    }

    pub(super) fn into_columns(self, py: Python<'_>) -> Columns<'_> {
        let [pairs, ranks, costs, hops] = [self.pairs, self.ranks, self.costs, self.hops]
            .map(|column| PyArray1::from_vec(py, column));
        let [nodes, edges] = [self.nodes, self.edges].map(|column| PyArray1::from_vec(py, column));
        (pairs, ranks, costs, hops, nodes, edges)
    }
}

/// The reverse of `TableRows::spell`. Each piece's first new pair starts a block.
pub(super) fn restore(
    pieces: &[Columns<'_>],
    len: usize,
    node_count: usize,
    kind: CostKind,
) -> PyResult<batch::Table> {
    let empty = OnceLock::from(Listing { is_complete: true, ..Listing::default() });
    let listings = filled(len, &empty, &mut Interrupt::never())?;
    let mut table = batch::Table { blocks: Vec::<PathSet>::new(), listings };
    let mut last_pair = None;
    for (pairs, ranks, costs, hops, nodes, edges) in pieces {
        pairs.py().check_signals()?;
        let [pairs, ranks, costs, hops] = [pairs, ranks, costs, hops].map(PyArrayMethods::readonly);
        let (nodes, edges) = (nodes.readonly(), edges.readonly());
        let (mut nodes, mut edges) = (nodes.as_slice()?, edges.as_slice()?);
        let (pairs, ranks, hops) = (pairs.as_slice()?, ranks.as_slice()?, hops.as_slice()?);
        let costs = costs.as_slice()?.chunks_exact(kind.width());
        if [ranks.len(), hops.len(), costs.len()] != [pairs.len(); 3]
            || nodes.iter().any(|&node| node as usize >= node_count)
        {
            return Err(damaged());
        }
        let mut has_block = false;
        for (row, cost) in costs.enumerate() {
            let pair = usize::try_from(pairs[row]).ok().filter(|&pair| pair < len);
            let pair = pair.filter(|_| pair >= last_pair).ok_or_else(damaged)?;
            let mut listing = table.listing(pair);
            if last_pair.replace(pair) != Some(pair) {
                if !std::mem::replace(&mut has_block, true) {
                    table.blocks.try_push(PathSet::default())?;
                }
                listing.block = next_index(&table.blocks)? - 1;
                listing.first = table.blocks[listing.block as usize].len() as u32;
            }
            if ranks[row] == 0 {
                listing.is_complete = false;
            } else {
                let hops = usize::try_from(hops[row]).map_err(|_| damaged())?;
                let nodes = nodes.split_off(..=hops).ok_or_else(damaged)?;
                let edges = edges.split_off(..hops).ok_or_else(damaged)?;
                let steps = nodes[1..].iter().zip(edges);
                let steps = steps.map(|(&head, &edge)| Step::new(Node(head), Edge(edge)));
                table.blocks[listing.block as usize].push(
                    kind.decode(cost),
                    Node(nodes[0]),
                    steps,
                )?;
                listing.len += 1;
            }
            table.listings[pair] = listing.into();
        }
    }
    let blocks = table.blocks.into_iter().map(Found::from).collect();
    Ok(batch::Table { blocks, listings: table.listings })
}

fn damaged() -> PyErr {
    InvalidInput::new_err("this pickled PathTable is damaged: its columns do not agree")
}
