//! Gives each edge two words of bits, from which the parity of two walks' crossings follows.
//!
//! Any order of the edges round each vertex draws a graph on some surface: a sphere, with a handle
//! for each bridge. Two walks that share no vertex do not cross there. Moving a walk over a face
//! keeps the parity of the crossings, so it depends only on which handles and holes each walk goes
//! round. A poor drawing has more handles, and gives weaker bounds that are still true.

use std::collections::VecDeque;

use super::planar::{Rotation, Sides};
use crate::search::WorkMeter;

/// In the word of a walk's end, this bit gathers the parity of the crossings so far. In the word of
/// a walk's beginning it is always set, so that this parity counts when the two words meet.
pub(super) const PARITY: u64 = 1;
/// This bit does the same the other way round: it is always set in the word of an end, and gathers
/// the parity in the word of a beginning. No edge has it.
pub(super) const CONSTANT: u64 = 2;
/// An edge that the plane cannot take needs two bits, so no more than this many fit in a word.
const MOST_HANDLES: usize = 30;
/// The work of testing planarity, for each edge.
const TEST_WORK: usize = 8;

/// Whether two words share an odd number of bits.
pub(super) fn is_odd(one: u64, other: u64) -> bool {
    (one & other).count_ones() % 2 == 1
}

/// A connected graph with no loops or parallel edges, and the ends of two walks in it.
pub(super) struct Sketch {
    /// The vertex that each dart leaves. The edges that are least likely to be bridges come first.
    pub(super) ends: Vec<usize>,
    /// For each vertex, whether both walks may visit it. They may cross there as they like.
    pub(super) is_common: Vec<bool>,
    /// The first walk goes from the first of these to the second, which is common. The second walk
    /// goes on to the third.
    pub(super) stops: [usize; 3],
}

/// The words of the edges, for the sketch as it is, and then with wider and wider circles round the
/// middle stop taken as common. Those that need too many bits are left out.
///
/// The legs can cross once near the waypoint and once far from it, which is even. Only a count that
/// leaves the first crossing out shows the second.
pub(super) async fn words_by_circle(sketch: &Sketch, meter: &mut WorkMeter) -> Vec<Vec<[u64; 2]>> {
    let Some(rotation) = draw(sketch, meter).await else { return Vec::new() };
    meter.tick(TEST_WORK * sketch.ends.len()).await;
    let Sketch { ends, stops: [_, middle, _], .. } = sketch;
    let (mut is_common, faces) = (sketch.is_common.clone(), rotation.faces());
    let (darts_at, is_taken) = (|vertex| rotation.at(vertex), &mut vec![false; ends.len() / 2]);
    let by_hops = span([*middle], is_common.len(), darts_at, ends, is_taken);
    let nearest: Vec<_> = [*middle].into_iter().chain(by_hops.iter().map(|&it| ends[it])).collect();
    // For each number of the nearest vertices, this counts the edges that leave them.
    let (mut cuts, mut is_inside) = (vec![0], vec![false; is_common.len()]);
    for &vertex in &nearest {
        let inward = darts_at(vertex).iter().filter(|&dart| is_inside[ends[dart ^ 1]]).count();
        cuts.push(cuts[cuts.len() - 1] + darts_at(vertex).len() - 2 * inward);
        is_inside[vertex] = true;
    }
    // The legs can least easily swap sides where a circle is narrowest.
    let doubling = (2..usize::BITS).map(|bits| 1 << bits).take_while(|size| 2 * size < cuts.len());
    let sizes = doubling.filter_map(|least| (least..2 * least).min_by_key(|&size| cuts[size]));
    let mut all = Vec::new();
    for size in [1].into_iter().chain(sizes) {
        meter.tick(2 * ends.len()).await;
        nearest[..size].iter().for_each(|&vertex| is_common[vertex] = true);
        all.extend(edge_words(sketch, &is_common, &rotation, &faces));
    }
    all
}

/// Combine the first words of a first walk's edges and `PARITY` by exclusive or, and likewise the
/// second words of a second walk's edges. If the walks share only common vertices, the two results
/// share an even number of bits.
///
/// Returns `None` if a word is too short for that.
fn edge_words(
    Sketch { ends, stops: [start, _, end], .. }: &Sketch,
    is_common: &[bool],
    rotation: &Rotation,
    (faces, face_of): &(Vec<Vec<usize>>, Vec<usize>),
) -> Option<Vec<[u64; 2]>> {
    // The common vertices act as one, so the edges between them have no part in this.
    let mut is_taken: Vec<_> =
        ends.chunks(2).map(|it| is_common[it[0]] && is_common[it[1]]).collect();
    let common = (0..is_common.len()).filter(|&vertex| is_common[vertex]);
    let tree = span(common, is_common.len(), |vertex| rotation.at(vertex), ends, &mut is_taken);
    // A first walk cannot be moved over a face at a common vertex, or over the one in which the
    // second walk is taken to end. Those are the holes.
    let at_common = (0..ends.len()).filter(|&dart| is_common[ends[dart]]);
    let holes = at_common.chain(rotation.at(*end).first().copied()).map(|dart| face_of[dart]);
    let cotree = span(holes, faces.len(), |face| &faces[face], face_of, &mut is_taken);
    // Each edge that is in neither tree closes a cycle with the first tree, and gets a bit. `cycles`
    // holds those that each edge lies on, and `PARITY` for the tree's own first walk.
    let (mut first, mut loose_ends) = (vec![0; is_taken.len()], vec![0; is_common.len()]);
    loose_ends[*start] = PARITY;
    for (edge, place) in (0..is_taken.len()).filter(|&edge| !is_taken[edge]).zip(1..) {
        first[edge] = CONSTANT.checked_shl(place).filter(|&bit| bit != 0)?;
        loose_ends[ends[2 * edge]] ^= first[edge];
        loose_ends[ends[2 * edge + 1]] ^= first[edge];
    }
    let mut cycles = first.clone();
    for &dart in tree.iter().rev() {
        cycles[dart / 2] = loose_ends[ends[dart]];
        loose_ends[ends[dart ^ 1]] ^= cycles[dart / 2];
    }
    // The way round a face must add up to nothing.
    for &dart in cotree.iter().rev() {
        first[dart / 2] = faces[face_of[dart]].iter().fold(0, |sum, other| sum ^ first[other / 2]);
    }
    // Push the cycles a little to one side. An edge then crosses those that lie on it, and at each of
    // its ends those that come before it in the order there.
    let mut second = cycles.clone();
    for vertex in (0..is_common.len()).filter(|&vertex| !is_common[vertex]) {
        let mut before = 0;
        for dart in rotation.at(vertex) {
            second[dart / 2] ^= before;
            before ^= cycles[dart / 2];
        }
    }
    Some(first.into_iter().zip(second).map(Into::into).collect())
}

/// Keeps each edge in turn if the graph stays planar with it. The others go over handles.
async fn draw(sketch: &Sketch, meter: &mut WorkMeter) -> Option<Rotation> {
    let (vertex_count, ends) = (sketch.is_common.len(), &sketch.ends);
    let (mut kept, mut kept_ends, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    // Most runs of edges can be kept whole, so a run is halved only if it cannot. Each comes with
    // the number of darts left out at which it is known to be too much.
    let mut runs = vec![(0..ends.len() / 2, None)];
    while let Some((run, fails_at)) = runs.pop() {
        let darts = 2 * run.start..2 * run.end;
        if fails_at != Some(left_out.len()) {
            kept_ends.extend(&ends[darts.clone()]);
            meter.tick(vertex_count + TEST_WORK * kept_ends.len() / 2).await;
            if Sides::find(vertex_count, &kept_ends).is_some() {
                kept.extend(darts);
                continue;
            }
            kept_ends.truncate(kept.len());
        }
        if run.len() > 1 {
            let middle = run.start.midpoint(run.end);
            runs.extend([(middle..run.end, Some(left_out.len())), (run.start..middle, None)]);
        } else if left_out.len() < 2 * MOST_HANDLES {
            left_out.extend(darts);
        } else {
            return None;
        }
    }
    let order = Sides::find(vertex_count, &kept_ends)?.into_order();
    let order: Vec<_> = order.into_iter().map(|dart| kept[dart]).chain(left_out).collect();
    Some(Rotation::new(vertex_count, ends, &order))
}

/// Grows a forest over vertices or over faces, by the edges that are not yet taken, and takes them.
/// Returns the dart by which each one that it reaches leads back, the nearest first.
fn span<'a>(
    roots: impl IntoIterator<Item = usize>,
    count: usize,
    darts_of: impl Fn(usize) -> &'a [usize],
    owners: &[usize],
    is_taken: &mut [bool],
) -> Vec<usize> {
    let (mut is_reached, mut darts_back) = (vec![false; count], Vec::new());
    let mut is_new = |item: usize| !std::mem::replace(&mut is_reached[item], true);
    let mut waiting: VecDeque<_> = roots.into_iter().filter(|&root| is_new(root)).collect();
    while let Some(item) = waiting.pop_front() {
        for &dart in darts_of(item) {
            if !is_taken[dart / 2] && is_new(owners[dart ^ 1]) {
                is_taken[dart / 2] = true;
                darts_back.push(dart ^ 1);
                waiting.push_back(owners[dart ^ 1]);
            }
        }
    }
    darts_back
}
