//! The last test of an engine's paths, where it may give some that have a loop.
//!
//! A pattern's search gives stumps, and under banned sequences and local edges, a search does not see
//! every chord.

use std::sync::Arc;

use super::ceiling::is_within_stretch;
use super::constrained::{Filter, Verdict};
use crate::graph::{Cost, Node, Number};
use crate::interrupt::Stop;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::search::{Scope, Trail};

/// Drops the stumps of `engine`, and its routes from which a loop can be cut out. `engine` must not
/// stop at any number of paths.
///
/// A path that is dropped can be cheaper than all the rest, so `stretch` is applied only here.
pub(super) fn without_loops<'a, C: Cost>(
    engine: Box<dyn PathStream + 'a>,
    scope: &Scope<C>,
    stretch: Option<f64>,
) -> Result<Box<dyn PathStream + 'a>, Stop> {
    let (metric, mut trail) = (Arc::clone(&scope.metric), Trail::on(&scope.metric));
    // A trip's leg ends in one heading, and the route then goes on.
    let ends =
        scope.targets.iter().any(|&(end, _)| metric.states(metric.junction(end)).start == end.0);
    let (mut first, mut marks) = (None::<Number>, metric.indices()?);
    let check = move |paths: &PathSet, path| -> Result<_, Stop> {
        let (cost, hops) = (paths.cost(path), paths.hops(path));
        if first.zip(stretch).is_some_and(|(first, most)| !is_within_stretch(cost, first, most)) {
            return Ok((Verdict::End, 0));
        }
        let has_loop = if let Some(trail) = &mut trail {
            // Few routes come to any junction twice, and that is far quicker to tell.
            let steps = paths.runs(path).iter().flat_map(|run| &paths.steps[run.range()]);
            let heads = steps.map(|step| step.head()).filter(|&head| head != Node::NONE);
            let states = std::iter::once(paths.start(path)).chain(heads);
            marks.finds_repeat(states.map(|state| metric.junction(state))) && {
                trail.restart(paths.start(path))?;
                paths.steps(path).try_for_each(|step| trail.push(step))?;
                trail.first_cut(ends).is_some()
            }
        } else {
            let last = paths.nodes(path).last();
            paths.nodes(path).take(hops).any(|node| Some(node) == last)
        };
        first = first.or((!has_loop).then_some(cost));
        Ok((if has_loop { Verdict::Drop } else { Verdict::Keep }, 2 * hops))
    };
    Ok(Box::new(Filter::alone(engine, Box::new(check))))
}
