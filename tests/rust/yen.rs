//! Paths in a graph that a closure gives.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use fastrand::Rng;
use kpaths::{Error, Weight, Yen, yen};

type Moves = Vec<Vec<(usize, u32)>>;
type Found = Vec<(Vec<usize>, u32)>;

fn brute_force(moves: &Moves, goals: &[usize], path: &mut Vec<usize>, cost: u32, all: &mut Found) {
    let tip = path[path.len() - 1];
    if goals.contains(&tip) {
        return all.push((path.clone(), cost));
    }
    let mut cheapest = BTreeMap::new();
    for &(next, weight) in &moves[tip] {
        cheapest.entry(next).and_modify(|least| *least = weight.min(*least)).or_insert(weight);
    }
    for (next, weight) in cheapest {
        if !path.contains(&next) {
            path.push(next);
            brute_force(moves, goals, path, cost + weight, all);
            path.pop();
        }
    }
}

/// A small dense graph, or a long one of which the search discovers a part at a time.
fn random_moves(rng: &mut Rng) -> Moves {
    let weights: &[u32] = [&[0, 0, 1][..], &[1], &[0, 1, 2, 3], &[1, 5, 40, 300]][rng.usize(..4)];
    let (core, all) = (rng.usize(1..9), if rng.bool() { 0 } else { 150 });
    let mut moves = vec![Vec::new(); core + all];
    for _ in 0..rng.usize(..4 * core) {
        moves[rng.usize(..core)].push((rng.usize(..core), weights[rng.usize(..weights.len())]));
    }
    for node in core..core + all {
        let before = if node % 25 == 0 { rng.usize(..core) } else { node - 1 };
        moves[before].push((node, weights[rng.usize(..weights.len())]));
        if rng.u8(..20) == 0 {
            moves[node].push((rng.usize(..core), 0));
        }
    }
    moves
}

fn agrees_with_brute_force<W: Weight>(weight: impl Fn(u32) -> W) {
    let mut compared = 0;
    for seed in 0..1600 {
        let rng = &mut Rng::with_seed(seed);
        let moves = random_moves(rng);
        let goals: Vec<_> = (0..rng.u8(..4)).map(|_| rng.usize(..moves.len())).collect();
        let mut all = Vec::new();
        brute_force(&moves, &goals, &mut vec![0], 0, &mut all);
        all.sort_by_key(|path| path.1);
        let all: Vec<_> = all.into_iter().map(|(nodes, cost)| (nodes, weight(cost))).collect();
        let asked = RefCell::new(HashSet::new());
        let successors = |&node: &usize| {
            assert!(asked.borrow_mut().insert(node) && !goals.contains(&node), "seed {seed}");
            moves[node].iter().map(|&(next, cost)| (next, weight(cost)))
        };
        let success = |node: &usize| goals.contains(node);
        let lazy: Vec<_> = Yen::new(&0, successors, success).map(Result::unwrap).collect();
        assert!(lazy.iter().map(|path| path.1).eq(all.iter().map(|path| path.1)), "seed {seed}");
        assert!(all.iter().all(|path| lazy.contains(path)), "seed {seed}");
        for k in [0, 1, 2, 5, 30] {
            asked.take();
            assert_eq!(
                yen(&0, successors, success, k).unwrap(),
                lazy[..k.min(lazy.len())],
                "seed {seed}"
            );
        }
        asked.take();
        let limit = weight(rng.u32(..30));
        let cheap = Yen::new(&0, successors, success).max_cost(limit).map(Result::unwrap);
        assert!(cheap.eq(lazy.iter().filter(|path| path.1 <= limit).cloned()), "seed {seed}");
        compared += all.len();
    }
    assert!(compared > 3000, "{compared}");
}

#[test]
fn the_paths_are_those_of_brute_force_and_no_node_is_asked_for_twice() {
    agrees_with_brute_force(|cost| cost);
    agrees_with_brute_force(|cost| f64::from(cost) / 8.0);
    agrees_with_brute_force(|cost| Duration::from_millis(cost.into()));
}

/// The success costs the first two weights, and so does the start of an endless chain of the third.
fn beside_a_chain<W: Weight>([first, second, link]: [W; 3]) -> Result<W, Error> {
    let moves = |&node: &u32| match node {
        0 => vec![(1, first)],
        1 => vec![(2, second), (3, second)],
        2..1000 => vec![(node + 1, link)],
        _ => panic!("the search goes on and on"),
    };
    Ok(yen(&0, moves, |&node| node == 2, 1)?[0].1)
}

#[test]
fn the_rounding_of_floats_does_not_keep_an_endless_search_going() {
    assert_eq!(beside_a_chain([0.1, 0.2, 0.0]), Ok(0.1 + 0.2));
    assert_eq!(beside_a_chain([0.1_f32, 0.2, 0.0]), Ok(0.1 + 0.2));
    assert_eq!(beside_a_chain([1e17, 10.0, 1.0]), Ok(1e17 + 16.0));
    assert_eq!(beside_a_chain([f64::MAX, f64::MAX, 1.0]), Err(Error::CostOverflow));
    assert_eq!(beside_a_chain([f32::MAX, f32::MAX, 1.0]), Err(Error::CostOverflow));
    let chain = |&node: &u8| [(node + 1, if node == 0 { 1e17 } else { 1.0 })];
    assert_eq!(Yen::new(&0, chain, |_| false).max_cost(1e17 + 64.0).next(), None);
}

#[test]
fn floats_that_round_give_the_costs_of_the_whole_graph() {
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let moves = random_moves(rng);
        let (goal, weights) = (rng.usize(..moves.len()), [0.1, 0.2, 0.3, 1e-17, 0.7, 1e17, 9.0]);
        let successors = |&tail: &usize| {
            moves[tail].iter().map(move |&(head, _)| (head, weights[(tail + 3 * head) % 7]))
        };
        let edges = (0..moves.len()).flat_map(|u| successors(&u).map(move |(v, w)| (u, v, w)));
        let whole = kpaths::Graph::directed(moves.len(), edges).unwrap();
        let once = kpaths::Options::new().parallel_edges(false);
        let expected = whole.shortest_paths_with(&[0], &[goal], 9, &once).unwrap();
        let found = yen(&0, successors, |&node| node == goal, 9).unwrap();
        let costs: Vec<f64> = expected.iter().map(|path| path.cost).collect();
        assert_eq!(found.iter().map(|path| path.1).collect::<Vec<_>>(), costs, "seed {seed}");
    }
}

fn around(&(x, y): &(i64, i64)) -> [(i64, i64); 4] {
    [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
}

#[test]
fn an_endless_grid_is_discovered_little_farther_than_the_answer_needs() {
    let mut calls = 0;
    let moves = |at: &(i64, i64)| {
        calls += 1;
        around(at).map(|next| (next, 0.1))
    };
    let paths = yen(&(0, 0), moves, |&at| at == (10, 0), 120).unwrap();
    // One path goes straight, and 110 step aside once.
    let hops = [0, 1, 110, 111].map(|rank| paths[rank].0.len() - 1);
    assert_eq!(hops, [10, 12, 12, 14]);
    assert!(calls < 3 * 2 * 14 * 14, "{calls}");
}

#[test]
fn an_endless_grid_of_free_moves_has_an_answer() {
    let paths =
        yen(&(0, 0), |at| around(at).map(|next| (next, 0)), |&at| at == (3, 3), 50).unwrap();
    assert_eq!(paths.iter().collect::<HashSet<_>>().len(), 50);
}

#[test]
fn a_bad_weight_or_an_overflow_is_an_error() {
    fn chain<W: Weight>(weight: W) -> Result<Vec<(Vec<u8>, W)>, Error> {
        yen(&0, |&node| (node < 3).then_some((node + 1, weight)), |&node| node == 3, 2)
    }
    let is_refused =
        |error| matches!(error, Some(Error::InvalidInput(text)) if text.contains("0 or more"));
    assert!(is_refused(chain(-1).err()) && is_refused(chain(Duration::MAX).err()));
    assert!([-0.5, f64::NAN, f64::NEG_INFINITY].iter().all(|&bad| is_refused(chain(bad).err())));
    assert_eq!(chain(100_u8), Err(Error::CostOverflow));
    assert_eq!(chain(u64::MAX), Err(Error::CostOverflow));
    assert_eq!(
        (chain(f64::MAX), chain(f32::MAX)),
        (Err(Error::CostOverflow), Err(Error::CostOverflow))
    );
    assert_eq!(
        (chain(f64::INFINITY), chain(-0.0)),
        (Ok(vec![]), Ok(vec![(vec![0, 1, 2, 3], 0.0)]))
    );
}
