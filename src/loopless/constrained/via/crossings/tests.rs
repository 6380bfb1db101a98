//! Drawings against Euler's formula, and the words of edges against walks that keep apart.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::planar::{Rotation, Sides};
use super::surface::{PARITY, Sketch, is_odd, words_by_circle};
use crate::interrupt::Interrupt;
use crate::loopless::tests::seeds;
use crate::search::{Job, WorkMeter};

/// A random tree, and about `more` further edges, in any order.
fn connected(rng: &mut Rng, count: usize, more: usize) -> Vec<usize> {
    let mut edges: BTreeSet<_> = (1..count).map(|vertex| [rng.usize(..vertex), vertex]).collect();
    edges.extend((0..more).map(|_| [(); 2].map(|()| rng.usize(..count))).filter(|[u, v]| u < v));
    let mut edges = Vec::from_iter(edges);
    rng.shuffle(&mut edges);
    edges.concat()
}

fn is_plane(count: usize, ends: &[usize], order: &[usize]) -> bool {
    count + Rotation::new(count, ends, order).faces().0.len() == ends.len() / 2 + 2
}

/// Tries each order of the darts from `place` on. Those of one vertex stand together.
fn has_drawing(count: usize, ends: &[usize], order: &mut [usize], place: usize) -> bool {
    let Some(vertex) = order.get(place).map(|&dart| ends[dart]) else {
        return is_plane(count, ends, order);
    };
    let is_first = place == 0 || ends[order[place - 1]] != vertex;
    let choices = order[place..].iter().take_while(|&&dart| ends[dart] == vertex).count();
    (place..place + if is_first { 1 } else { choices }).any(|other| {
        order.swap(place, other);
        let is_found = has_drawing(count, ends, order, place + 1);
        order.swap(place, other);
        is_found
    })
}

#[test]
fn a_graph_is_drawn_in_the_plane_unless_no_order_of_its_edges_does_that() {
    let mut refused = 0;
    for seed in seeds(4000) {
        let rng = &mut Rng::with_seed(seed);
        let count = if seed % 2 == 0 { rng.usize(6..10) } else { rng.usize(2..60) };
        let ends = connected(rng, count, 18);
        let mut order: Vec<_> = (0..ends.len()).collect();
        order.sort_by_key(|&dart| ends[dart]);
        let rotations = order.chunk_by(|&a, &b| ends[a] == ends[b]).flat_map(|at| 1..at.len());
        if let Some(sides) = Sides::find(count, &ends) {
            assert!(is_plane(count, &ends, &sides.into_order()), "seed {seed}");
        } else if rotations.fold(1, usize::saturating_mul) < 5000 {
            assert!(!has_drawing(count, &ends, &mut order, 0), "seed {seed}");
            refused += 1;
        }
    }
    assert!(refused >= 20, "{refused}");
}

#[test]
fn any_part_of_a_triangulation_is_planar_and_one_more_edge_is_too_many() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(5..200);
        let (mut edges, mut triangles) = (vec![[0, 1], [1, 2], [0, 2]], vec![[0, 1, 2]; 2]);
        for new in 3..count {
            let [a, b, c] = triangles.swap_remove(rng.usize(..triangles.len()));
            triangles.extend([[a, b, new], [b, c, new], [a, c, new]]);
            edges.extend([[a, new], [b, new], [c, new]]);
        }
        rng.shuffle(&mut edges);
        let ends = edges.concat();
        assert!(is_plane(count, &ends, &Sides::find(count, &ends).unwrap().into_order()));
        assert!(Sides::find(count, &ends[..2 * rng.usize(..edges.len())]).is_some());
        edges.extend((0..count).map(|u| [u, count - 1]).find(|edge| !edges.contains(edge)));
        assert!(Sides::find(count, &edges.concat()).is_none(), "seed {seed}");
    }
}

/// A random walk's vertices and edges, if it soon comes to `to` by the vertices that it may visit.
fn walk(
    rng: &mut Rng,
    ends: &[usize],
    [from, to]: [usize; 2],
    may_visit: impl Fn(usize) -> bool,
) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut vertices, mut edges) = (vec![from], Vec::new());
    for _ in 0..30 {
        let is_open =
            |&dart: &usize| Some(&ends[dart]) == vertices.last() && may_visit(ends[dart ^ 1]);
        let dart = rng.choice((0..ends.len()).filter(is_open).collect::<Vec<_>>())?;
        vertices.push(ends[dart ^ 1]);
        edges.push(dart / 2);
        if ends[dart ^ 1] == to && rng.bool() {
            return Some((vertices, edges));
        }
    }
    None
}

#[test]
fn walks_that_share_only_common_vertices_are_even_and_others_are_often_odd() {
    let (mut apart, mut odd) = (0, 0);
    for seed in seeds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(4..20);
        let ends = connected(rng, count, 40);
        let is_common: Vec<_> = (0..count).map(|vertex| vertex == 1 || rng.u8(..12) == 0).collect();
        let sketch = Sketch { ends: ends.clone(), is_common: is_common.clone(), stops: [0, 1, 2] };
        let mut job =
            Job::new(async move { words_by_circle(&sketch, &mut WorkMeter::default()).await });
        let circles = job.run(&mut Interrupt::never()).unwrap();
        for keeps_apart in [true, true, true, false] {
            let Some((taken, first)) = walk(rng, &ends, [0, 1], |vertex| vertex != 2) else {
                continue;
            };
            let is_free = |vertex| !keeps_apart || is_common[vertex] || !taken.contains(&vertex);
            let Some((_, second)) = walk(rng, &ends, [1, 2], is_free) else { continue };
            for words in &circles {
                let sum =
                    |edges: &[usize], side| edges.iter().fold(0, |sum, &it| sum ^ words[it][side]);
                let cross = is_odd(PARITY ^ sum(&first, 0), sum(&second, 1));
                assert!(!(keeps_apart && cross), "seed {seed}");
                (apart, odd) = (apart + usize::from(keeps_apart), odd + usize::from(cross));
            }
        }
    }
    assert!(apart >= 200 && odd >= 50, "{apart} and {odd}");
}
