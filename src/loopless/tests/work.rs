//! The fast engine does little work. A fault in a bound or a shortcut changes no answer, only this.

use fastrand::Rng;

use super::{Case, finish, random_case, seeds};
use crate::graph::{EdgeList, Node, Number, TwoWay, Weights};
use crate::interrupt::Interrupt;
use crate::loopless::safeguard::{Allowance, Setting, lone_engine};
use crate::loopless::{Algorithm, Ceiling};
use crate::results::counters::Counters;

type Edges = Vec<(u32, u32, i64)>;

fn two_way(edges: &[(u32, u32, i64)], source: u32, target: u32) -> Case {
    let list = EdgeList {
        node_count: edges.iter().map(|&(a, b, _)| a.max(b) as usize + 1).max().unwrap(),
        ends: edges.iter().map(|&(a, b, _)| (Node(a), Node(b))).collect(),
        weights: Weights::Signed(edges.iter().map(|&(.., weight)| weight).collect()),
        two_way: TwoWay::All(true),
        terminals: Vec::new(),
    };
    Case::plain(list, Node(source), Node(target))
}

fn work(case: &Case, k: usize, expected_paths: usize) -> Counters {
    let (found, counters) = case.run(Algorithm::Auto, k, false);
    assert_eq!(found.len(), expected_paths);
    counters
}

/// A square grid, whose nodes are numbered from `first`, row by row.
fn grid(first: u32, side: u32, weights: std::ops::Range<i64>) -> Edges {
    let mut rng = Rng::with_seed(0);
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    let down = (side..side * side).map(|node| (node - side, node));
    across.chain(down).map(|(a, b)| (first + a, first + b, rng.i64(weights.clone()))).collect()
}

#[test]
fn neighbours_in_a_large_grid_cost_nothing_in_its_size() {
    let counters = work(&two_way(&grid(0, 100, 1..1000), 5050, 5051), 10, 10);
    assert!(counters.tree_work < 1000, "{counters:?}");
}

#[test]
fn a_ceiling_stops_the_tree_before_the_ends_meet() {
    let mut case = two_way(&grid(0, 100, 1..1000), 0, 9999);
    case.options.max_cost = Some(Number::Integer(2000));
    let counters = work(&case, 10, 0);
    assert!(counters.tree_work < 1000, "{counters:?}");
}

#[test]
fn a_weighted_grid_needs_little_of_the_graph_and_few_classes_for_each_path() {
    let counters = work(&two_way(&grid(0, 100, 1..1000), 3030, 6060), 500, 500);
    assert!(counters.tree_work < 30_000 && counters.trees <= 2, "{counters:?}");
    assert!(counters.classes < 1200 && counters.class_work < 12_000, "{counters:?}");
}

#[test]
fn a_tied_grid_solves_only_the_classes_that_give_paths() {
    let counters = work(&two_way(&grid(0, 40, 1..2), 0, 1599), 500, 500);
    assert_eq!((counters.descents, counters.backtracks), (500, 0));
}

#[test]
fn a_large_dead_end_is_routed_around() {
    let diamond = |i: u32| {
        [(0, 1, 900), (0, 2, 950 + i), (1, 3, 900), (2, 3, 990)]
            .map(|(a, b, weight)| (3 * i + a, 3 * i + b, weight.into()))
    };
    let mut edges: Edges = (0..9).flat_map(diamond).collect();
    edges.push((24, 28, 1));
    edges.extend(grid(28, 50, 1..2));
    let counters = work(&two_way(&edges, 0, 27), 1000, 512);
    assert!(counters.trees == 2 && counters.class_work < 40_000, "{counters:?}");
}

#[test]
fn each_leaf_of_a_long_chain_is_ruled_out_once() {
    let (length, mut rng) = (5000, Rng::with_seed(0));
    let chain = (1..length).map(|node| (node - 1, node, 1));
    let edges: Edges =
        chain.chain((0..length).map(|node| (node, length + node, rng.i64(1..99)))).collect();
    let counters = work(&two_way(&edges, 0, length - 1), 2, 1);
    assert!(counters.classes <= 5000 && counters.class_work < 50_000, "{counters:?}");
}

#[test]
fn the_constrained_search_opens_no_class_for_the_leaves_of_a_chain() {
    let edges: Edges =
        (0..300).flat_map(|node| [(node, node + 1, 1), (node, 301 + node, 1)]).collect();
    let mut case = two_way(&edges, 0, 300);
    case.options.max_hops = Some(309);
    let mut stream = case.unfiltered().unwrap();
    let (found, counters) = finish(&mut *stream, 2, false);
    assert_eq!((found.len(), counters.classes), (1, 1));
}

#[test]
fn taken_parallel_edges_are_not_looked_at_again() {
    let edges: Edges = (0..2000).map(|edge| (0, 1, edge % 7)).collect();
    let counters = work(&two_way(&edges, 0, 1), usize::MAX, 2000);
    assert!(counters.class_work <= 2000, "{counters:?}");
}

#[test]
fn long_paths_that_differ_here_and_there_come_in_the_textbooks_order() {
    let mut rng = Rng::with_seed(0);
    let mut edges: Edges = (1..5000).map(|node| (node - 1, node, 2)).collect();
    edges.extend(
        (0..8).map(|_| rng.u32(200..5000)).map(|node| (node - 90, node, 181 + i64::from(node % 2))),
    );
    let case = two_way(&edges, 0, 4999);
    assert_eq!(case.run(Algorithm::Auto, 12, true).0, case.run(Algorithm::Yen, 12, false).0);
}

#[test]
fn a_side_street_is_ruled_out_once_for_all_the_paths_that_pass_it() {
    let twins =
        (0..8).flat_map(|node| [(node, node + 1, 1000), (node, node + 1, 1001 + (1 << node))]);
    let street = (8..40).flat_map(|node| [(node, node + 1, 1000), (node + 1, node + 40, 1)]);
    let counters = work(&two_way(&twins.chain(street).collect::<Edges>(), 0, 40), 1000, 256);
    assert!(counters.repairs_costlier + counters.repairs_empty < 100, "{counters:?}");
}

#[test]
fn a_distant_pair_is_searched_from_both_ends() {
    // From one end alone, the search would cover nearly all of the 50,000 nodes and arcs.
    let counters = work(&two_way(&grid(0, 100, 1..1000), 5025, 5075), 1, 1);
    assert!((10_000..30_000).contains(&counters.tree_work), "{counters:?}");
}

#[test]
fn the_textbook_engine_needs_all_the_work_that_the_safeguard_credits_it_with() {
    let mut credited = 0;
    for seed in seeds(1000) {
        let case = random_case(&mut Rng::with_seed(seed), 20);
        let scope = case.planner(Algorithm::Auto).scope(case.endpoints());
        let ceiling = Ceiling::new(&scope, &case.options);
        let mut fast = lone_engine(&scope, ceiling).unwrap();
        fast.advance_to(20, &mut Interrupt::never()).unwrap();
        let setting = Setting { scope, ceiling, k: 1, allowance: Allowance::USUAL };
        let textbook = &mut Interrupt::never();
        setting.textbook().unwrap().advance(textbook).unwrap();
        assert!(fast.one_sided_work(usize::MAX) <= textbook.spent(), "seed {seed}");
        credited += usize::from(fast.one_sided_work(usize::MAX) > 0);
    }
    assert!(credited > 100, "{credited}");
}
