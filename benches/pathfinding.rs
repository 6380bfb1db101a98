//! The crate beside `pathfinding`, timed in turns. `benches/rows_rust.py` runs it and has the targets.
//!
//! Each line of its output is a job, and the least seconds that kpaths and `pathfinding` took for it.

use std::hash::Hash;
use std::hint::black_box;
use std::time::Instant;

type Cell = (i32, i32);

fn least_seconds(jobs: [&dyn Fn(); 2]) -> [f64; 2] {
    let time = |job: &dyn Fn(), calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| job());
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    let calls = jobs.map(|job| if time(job, 1) < 1e-3 { 200 } else { 1 });
    let mut least = [f64::INFINITY; 2];
    for _ in 0..if time(jobs[1], 1) < 0.1 { 25 } else { 3 } {
        least = [0, 1].map(|side| least[side].min(time(jobs[side], calls[side])));
    }
    least
}

fn costs<N>(paths: &[(Vec<N>, u32)]) -> Vec<u32> {
    paths.iter().map(|path| path.1).collect()
}

fn by_closure<N: Eq + Hash + Clone>(
    name: &str,
    ends: [N; 2],
    k: usize,
    moves: impl Fn(&N) -> Vec<(N, u32)>,
) {
    let [start, goal] = ends;
    let ours = || kpaths::yen(black_box(&start), &moves, |node| *node == goal, k).unwrap();
    let theirs = || pathfinding::prelude::yen(black_box(&start), &moves, |node| *node == goal, k);
    assert_eq!(costs(&ours()), costs(&theirs()), "{name}");
    let [own, other] = least_seconds([&|| drop(black_box(ours())), &|| drop(black_box(theirs()))]);
    println!("{name}, k = {k}\t{own}\t{other}");
}

/// Weights from 1 to `heaviest`, which depend only on the move.
fn grid(side: Option<i32>, heaviest: u32) -> impl Fn(&Cell) -> Vec<(Cell, u32)> {
    move |&(x, y)| {
        let is_inside = |&(x, y): &Cell| side.is_none_or(|side| x.min(y) >= 0 && x.max(y) < side);
        let weight = |(to_x, to_y): Cell| {
            let mixed = ((x + to_x) * 7919 + (y + to_y) * 104_729).cast_unsigned();
            1 + (mixed.wrapping_mul(2_654_435_761) >> 16) % heaviest
        };
        let around = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].into_iter();
        around.filter(is_inside).map(|to| (to, weight(to))).collect()
    }
}

/// A ring with chords, the size of a national backbone.
fn built(k: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let links = (0..14)
        .map(|node| (node, (node + 1) % 14))
        .chain((0..7).map(|node| (2 * node, (2 * node + 5) % 14)));
    let edges: Vec<_> = links.map(|(a, b)| (a, b, rng.u32(1..100))).collect();
    let mut neighbours = vec![Vec::new(); 14];
    for &(a, b, weight) in &edges {
        neighbours[a].push((b, weight));
        neighbours[b].push((a, weight));
    }
    let graph = kpaths::Graph::undirected(14, edges).unwrap();
    let pairs = || (0..14).flat_map(|a| (0..a).map(move |b| (a, b)));
    let ours = || pairs().for_each(|(a, b)| drop(black_box(graph.shortest_paths(a, b, k))));
    let moves = |&node: &usize| neighbours[node].iter().copied();
    let theirs = || {
        pairs().for_each(|(a, b)| {
            drop(black_box(pathfinding::prelude::yen(&a, moves, |&n| n == b, k)));
        });
    };
    let [own, other] = least_seconds([&ours, &theirs]).map(|seconds| seconds / 91.0);
    println!("A built graph of 14 nodes, k = {k}\t{own}\t{other}");
}

fn main() {
    for (weights, heaviest) in [("equal weights", 1), ("mixed weights", 9)] {
        let name = |shape| format!("{shape} by closure, {weights}");
        by_closure(&name("A 100 by 100 grid"), [(0, 0), (99, 99)], 10, grid(Some(100), heaviest));
        by_closure(&name("An endless grid"), [(0, 0), (7, 3)], 5, grid(None, heaviest));
        by_closure(&name("An endless grid"), [(0, 0), (7, 3)], 1, grid(None, heaviest));
        by_closure(&name("A 4 by 4 grid"), [(0, 0), (3, 3)], 5, grid(Some(4), heaviest));
    }
    built(1);
    built(5);
}
