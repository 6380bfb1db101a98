//! The cost of each step of some routes, for a table with a row for each.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::batch::CostKind;
use super::detached::interruptibly;
use super::graph::Graph;
use super::places::Routes;
use crate::error::Error;
use crate::graph::{AnyGraph, Cost, Number, Place, Placed, Step, with_cost_type};
use crate::interrupt::Stop;
use crate::memory::TryPush;

/// Each step's cost, with that of the turn into it, and its route's total after it. Both are laid
/// out as a table's costs are.
///
/// The routes must be the graph's own. The steps end early at one that is closed or banned.
#[pyfunction]
#[allow(clippy::needless_pass_by_value)]
pub(super) fn step_costs<'py>(
    graph: &Bound<'py, Graph>,
    routes: Routes,
    cuts: Vec<Place>,
    cost_kind: &str,
) -> PyResult<[Bound<'py, PyArray1<i64>>; 2]> {
    let (py, kind) = (graph.py(), CostKind::named(cost_kind)?);
    let (graph, mut columns) = (&*graph.get().graph, [Vec::new(), Vec::new()]);
    let placed = Placed::new(graph, &cuts)?;
    interruptibly(py, |interrupt| {
        for (start, steps) in routes.iter() {
            interrupt.tick(16 * (1 + steps.len()))?;
            let named = placed.named(steps.iter().map(|step| step.head()).chain([start]))?;
            let is_open = if named.places.is_empty() {
                add_route(graph, &steps, &turn_costs(graph, &steps), kind, &mut columns)?
            } else {
                let split = graph.fit_for(&named.places)?.split(&named.places, true)?;
                let on = (&*graph.topology, &split.pieces);
                let steps: Vec<_> = named.steps(on, start, steps.into_iter()).collect();
                let turns = split.turn_costs(named.node(&split.pieces, start), &steps)?;
                add_route(&split.graph, &steps, &turns, kind, &mut columns)?
            };
            if !is_open {
                break;
            }
        }
        Ok::<_, Error>(())
    })??;
    Ok(columns.map(|column| PyArray1::from_vec(py, column)))
}

fn turn_costs(graph: &AnyGraph, steps: &[Step]) -> Vec<Number> {
    let Some(turns) = &graph.turns else { return vec![Number::Integer(0); steps.len()] };
    let mut state = None;
    let cost = |&step| {
        let (cost, after) = turns.follow(state, step);
        // A trip may leave the local edges on which it has a stop.
        state = Some(turns.junctions().leaving(after));
        cost
    };
    steps.iter().map(cost).collect()
}

/// Returns false if the route is closed or banned.
fn add_route(
    graph: &AnyGraph,
    steps: &[Step],
    turns: &[Number],
    kind: CostKind,
    columns: &mut [Vec<i64>; 2],
) -> Result<bool, Stop> {
    let scale = graph.measure.scale;
    with_cost_type!(graph.measure.cost_bits(steps.len().max(graph.searched().node_count)), C => {
        let mut total = C::ZERO;
        for (step, &turn) in steps.iter().zip(turns) {
            let parts = [graph.weights.get(step.edge()), turn].map(|part| scale.cost::<C>(part));
            let [Some(weight), Some(turn)] = parts else { return Ok(false) };
            let cost = Cost::wrapping_add(weight, turn);
            total = Cost::wrapping_add(total, cost);
            for (column, exact) in columns.iter_mut().zip([cost, total]) {
                kind.words(scale.report(exact)).try_for_each(|word| column.try_push(word))?;
            }
        }
    });
    Ok(true)
}
