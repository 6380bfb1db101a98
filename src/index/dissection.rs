//! The order of contraction, by nested dissection: a small separator comes after the parts that it
//! leaves, and each part is ordered in the same way.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::separator::separator;
use super::skeleton::Skeleton;
use crate::interrupt::{Interrupt, Stop};
use crate::memory::TryPush;

/// Nodes with so few neighbours go first, as contracting them adds no more edges than it removes.
const THIN: usize = 3;
/// Thinning ends once a round removes less than one node in so many.
const LEAST_THINNING: usize = 16;
/// The order within a part of so few nodes hardly matters.
const TINY: usize = 5;
/// Nearly every query passes the first separators, so more landmarks go to finding those. A part gets
/// one more above `SMALL` nodes, and another if it has more than one node in `LARGE_SHARE`.
const SMALL: usize = 200;
const LARGE_SHARE: usize = 32;

/// The positions of the nodes, least important first. `None` if a separator exceeds `largest`.
///
/// `progress` is told the thousandths done.
pub(super) fn order(
    whole: &Skeleton,
    largest: usize,
    progress: &AtomicUsize,
    interrupt: &mut Interrupt,
) -> Result<Option<Vec<u32>>, Stop> {
    let mut order = Vec::new();
    order.try_reserve_exact(whole.len())?;
    let mut skeleton = whole.thinned(THIN, &mut order, interrupt)?;
    loop {
        let before = skeleton.len();
        skeleton = skeleton.thinned(THIN, &mut order, interrupt)?;
        if before - skeleton.len() <= before / LEAST_THINNING {
            break;
        }
    }
    // The rest is listed from the most important down, and turned round at the end.
    let (thinned, core, mut parts) = (order.len(), skeleton.len(), Vec::new());
    skeleton.for_each_part(&[], |part| parts.try_push(part), interrupt)?;
    drop(skeleton);
    while let Some(part) = parts.pop() {
        progress.store(1000 * (order.len() - thinned) / core, Relaxed);
        if part.len() <= TINY {
            order.extend(&part.positions);
            continue;
        }
        let landmarks =
            3 + usize::from(part.len() > SMALL) + usize::from(part.len() > core / LARGE_SHARE);
        let Some(members) = separator(&part, landmarks, largest, interrupt)? else {
            return Ok(None);
        };
        order.extend(members.iter().map(|&node| part.positions[node as usize]));
        part.for_each_part(&members, |part| parts.try_push(part), interrupt)?;
    }
    order[thinned..].reverse();
    Ok(Some(order))
}
