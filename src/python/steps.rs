//! The cost of each step of some routes, for a table with a row for each.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::batch::CostKind;
use super::convert;
use super::detached::interruptibly;
use super::graph::Graph;
use crate::graph::{AnyGraph, Cost, Edge, Node, Number, Step, with_cost_type};
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

type Positions<'py> = Bound<'py, PyArray1<u32>>;

/// Each step's cost, with that of the turn into it, and its route's total after it. Both are laid
/// out as a table's costs are.
///
/// Route `i` has `hops[i]` of the steps, which must be the graph's own. The steps end early at one
/// that is closed or banned.
#[pyfunction]
pub(super) fn step_costs<'py>(
    graph: &Graph,
    heads: &Positions<'py>,
    edges: &Positions<'py>,
    hops: &Positions<'py>,
    cost_kind: &str,
) -> PyResult<[Bound<'py, PyArray1<i64>>; 2]> {
    let (py, graph, kind) = (hops.py(), &*graph.graph, CostKind::named(cost_kind)?);
    let steps = convert::copy_pairs(heads, edges, |head, edge| Step::new(Node(head), Edge(edge)))?;
    let hops = convert::copy(hops)?;
    let most_hops = hops.iter().max().map_or(0, |&hops| hops as usize);
    let columns = interruptibly(py, |interrupt| {
        with_cost_type!(graph.measure.cost_bits(most_hops), C => {
            costs_and_totals::<C>(graph, &steps, &hops, kind, interrupt)
        })
    })??;
    Ok(columns.map(|column| PyArray1::from_vec(py, column)))
}

fn costs_and_totals<C: Cost>(
    graph: &AnyGraph,
    mut steps: &[Step],
    hops: &[u32],
    kind: CostKind,
    interrupt: &mut Interrupt,
) -> Result<[Vec<i64>; 2], Stop> {
    let (scale, mut columns) = (graph.measure.scale, [Vec::new(), Vec::new()]);
    for &count in hops {
        let route = steps.split_off(..count as usize).unwrap_or_default();
        let (mut total, mut state) = (C::ZERO, None);
        for &step in route {
            interrupt.tick(16)?;
            let mut turn = Number::Integer(0);
            if let Some(turns) = &graph.turns {
                let after;
                (turn, after) = turns.follow(state, step);
                // A trip may leave the local edges on which it has a stop.
                state = Some(turns.junctions().leaving(after));
            }
            let parts = [graph.weights.get(step.edge()), turn].map(|part| scale.cost::<C>(part));
            let [Some(weight), Some(turn)] = parts else { return Ok(columns) };
            let cost = weight.wrapping_add(turn);
            total = total.wrapping_add(cost);
            for (column, exact) in columns.iter_mut().zip([cost, total]) {
                kind.words(scale.report(exact)).try_for_each(|word| column.try_push(word))?;
            }
        }
    }
    Ok(columns)
}
