//! Both engines against brute force and each other, with every option that is a mask or a limit.

mod crossings;
mod limits;
mod turns;
mod work;

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::safeguard::Allowance;
use super::{Algorithm, Options, Planner};
use crate::graph::{
    AnyGraph, Connection, Edge, EdgeList, Node, Number, Step, TwoWay, Update, Weights,
};
use crate::index;
use crate::interrupt::{Interrupt, Stop};
use crate::query::{Endpoints, Side, TreeSharing};
use crate::results::counters::Counters;
use crate::results::path_set::PathSet;
use crate::results::stream::PathStream;
use crate::search::{Avoided, Ids};

pub(crate) type Spelled = (i128, Node, Vec<Step>);

pub(crate) struct Case {
    pub(crate) graph: AnyGraph,
    pub(crate) sources: Vec<Node>,
    pub(crate) targets: Vec<Node>,
    pub(crate) terminals: Vec<Node>,
    pub(crate) avoid_nodes: Vec<Node>,
    pub(crate) avoid_edges: Vec<Edge>,
    /// All but what is avoided.
    pub(crate) options: Options,
}

/// `KPATHS_CASES=100` runs a hundred times as many.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("KPATHS_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Grids, hubs, local streets with dead ends, and plain random graphs.
fn random_ends(rng: &mut Rng, nodes: u32) -> Vec<(Node, Node)> {
    let (shape, width) = (rng.u8(..4), nodes.isqrt());
    let mut ends = Vec::new();
    for tail in 0..nodes {
        for turn in 0..rng.u32(1..=3) {
            let head = match shape {
                0 => tail + [1, width, nodes - 1][turn as usize],
                1 if turn == 0 => rng.u32(..3),
                2 => tail + nodes - rng.u32(..4.min(nodes)),
                _ => rng.u32(..nodes),
            };
            let pair = (Node(tail), Node(head % nodes));
            ends.push(if shape != 0 && rng.bool() { (pair.1, pair.0) } else { pair });
        }
    }
    rng.shuffle(&mut ends);
    ends
}

pub(crate) fn random_case(rng: &mut Rng, nodes: u32) -> Case {
    let ends = random_ends(rng, nodes);
    let two_way = match rng.u8(..3) {
        0 => TwoWay::ByEdge(ends.iter().map(|_| rng.bool()).collect()),
        kind => TwoWay::All(kind == 1),
    };
    case_on(rng, nodes, ends, two_way)
}

/// Random weights, endpoints and options for these edges.
fn case_on(rng: &mut Rng, nodes: u32, ends: Vec<(Node, Node)>, two_way: TwoWay) -> Case {
    let is_negative = matches!(two_way, TwoWay::All(false)) && rng.bool();
    let potentials: Vec<i64> =
        (0..nodes).map(|_| if is_negative { rng.i64(..=9).rem_euclid(9) } else { 0 }).collect();
    let choices: &[i64] = [
        &[1][..],
        &[0, 1],
        &[1, 2, 3],
        &[0, 0, 1, 5],
        &[1, 2, 300, 301, 90_000],
        &[40, 41, 47, 64, 99],
    ][rng.usize(..6)];
    let weight = |&(tail, head): &(Node, Node)| {
        choices[rng.usize(..choices.len())] + potentials[tail.index()] - potentials[head.index()]
    };
    let weights = Weights::Signed(ends.iter().map(weight).collect());
    let edge_count = ends.len() as u32;
    let mut some_nodes = |least| {
        let count = if rng.u8(..4) == 0 { rng.usize(1..4) } else { least };
        (0..count).map(|_| Node(rng.u32(..nodes))).collect::<Vec<_>>()
    };
    let [sources, targets, terminals, avoid_nodes] = [1, 1, 0, 0].map(&mut some_nodes);
    let avoid_edges = (0..rng.u8(..8).saturating_sub(5)).map(|_| Edge(rng.u32(..edge_count)));
    let avoid_edges = avoid_edges.collect();
    let options = Options {
        parallel_edges: rng.u8(..5) > 0,
        max_cost: (rng.u8(..6) == 0)
            .then(|| Number::Integer(rng.i128(-2..12) * i128::from(choices[choices.len() / 2]))),
        max_stretch: (!is_negative && rng.u8(..6) == 0).then(|| [1.0, 1.5, 2.0][rng.usize(..3)]),
        ..Options::default()
    };
    let edges = EdgeList {
        node_count: nodes as usize,
        ends,
        weights,
        two_way,
        terminals: terminals.clone(),
    };
    let graph = AnyGraph::new(edges, &mut Interrupt::never()).unwrap();
    let closed = (0..edge_count.div_ceil(8) * u32::from(rng.u8(..3) == 0))
        .map(|_| (rng.usize(..edge_count as usize), Number::CLOSED));
    let update = Update { weights: closed.collect(), ..Update::default() };
    let graph = graph.updated(&update, &mut Interrupt::never()).unwrap();
    Case { graph, sources, targets, terminals, avoid_nodes, avoid_edges, options }
}

fn integer(number: Number) -> i128 {
    let Number::Integer(value) = number else { panic!("{number:?} is no integer") };
    value
}

fn finish(stream: &mut dyn PathStream, k: usize, is_hurried: bool) -> (Vec<Spelled>, Counters) {
    let interrupt =
        || if is_hurried { Interrupt::at_once() } else { Interrupt::after(Some(Duration::MAX)) };
    while let Err(stop) = stream.advance_to(k, &mut interrupt()) {
        assert_eq!(stop, Stop::Timeout);
    }
    (spelled(stream.found()), stream.counters())
}

pub(crate) fn spelled(paths: &PathSet) -> Vec<Spelled> {
    let spell = |path| (integer(paths.cost(path)), paths.start(path), paths.steps(path).collect());
    (0..paths.len()).map(spell).collect()
}

impl Case {
    pub(crate) fn plain(list: EdgeList, source: Node, target: Node) -> Self {
        let (terminals, avoid_nodes, avoid_edges, options) = Default::default();
        let graph = AnyGraph::new(list, &mut Interrupt::never()).unwrap();
        let (sources, targets) = (vec![source], vec![target]);
        Self { graph, sources, targets, terminals, avoid_nodes, avoid_edges, options }
    }

    pub(crate) fn avoided(&self) -> Avoided {
        let nodes: Vec<_> = self.avoid_nodes.iter().map(|node| node.index()).collect();
        let edges: Vec<_> = self.avoid_edges.iter().map(|edge| edge.index()).collect();
        Avoided::new(&self.graph.topology, Ids::Listed(&nodes), Ids::Listed(&edges)).unwrap()
    }

    pub(crate) fn endpoints(&self) -> Endpoints<'_> {
        Endpoints { sources: &self.sources, targets: &self.targets }
    }

    pub(crate) fn planner(&self, algorithm: Algorithm) -> Planner<u64> {
        let options = Options { algorithm, avoided: self.avoided(), ..self.options.clone() };
        Planner::new(&self.graph, self.graph.metric().unwrap(), options)
    }

    pub(crate) fn weight(&self, edge: Edge) -> i128 {
        integer(self.graph.weights.get(edge))
    }

    /// With `is_hurried`, it is stopped at every chance and has to go on from there.
    pub(crate) fn run(
        &self,
        algorithm: Algorithm,
        k: usize,
        is_hurried: bool,
    ) -> (Vec<Spelled>, Counters) {
        let planner = self.planner(algorithm);
        finish(&mut *planner.stream(planner.scope(self.endpoints()), k).unwrap(), k, is_hurried)
    }

    fn steps_from(&self, node: Node) -> Vec<(Step, i128)> {
        let edges = &self.graph.topology;
        let mut steps = Vec::new();
        let open = edges.edges().filter(|&edge| !self.graph.weights.is_closed(edge));
        for edge in open.filter(|edge| !self.avoid_edges.contains(edge)) {
            let (tail, head) = edges.ends[edge.index()];
            if tail == node || head == node && edges.is_two_way(edge) {
                let other = if tail == node { head } else { tail };
                steps.push((Step::new(other, edge), self.weight(edge)));
            }
        }
        if !self.options.parallel_edges {
            steps.sort_by_key(|&(step, weight)| (step.head(), weight, step));
            steps.dedup_by_key(|(step, _)| step.head());
        }
        steps
    }

    pub(crate) fn brute_force(&self) -> Vec<Spelled> {
        let mut open: Vec<Spelled> =
            self.sources.iter().map(|&source| (0, source, Vec::new())).collect();
        let mut all = Vec::new();
        while let Some((cost, start, steps)) = open.pop() {
            let node = steps.last().map_or(start, |step| step.head());
            let is_blocked = self.terminals.contains(&node) || self.avoid_nodes.contains(&node);
            for (step, weight) in self.steps_from(node) {
                let repeats = step.head() == start || steps.iter().any(|s| s.head() == step.head());
                if !repeats && (steps.is_empty() || !is_blocked) {
                    open.push((cost + weight, start, [&steps[..], &[step]].concat()));
                }
            }
            if self.targets.contains(&node)
                && self.options.max_cost.is_none_or(|most| cost <= integer(most))
            {
                all.push((cost, start, steps));
            }
        }
        all.sort();
        all.dedup();
        if let (Some(stretch), Some(&(first, ..))) = (self.options.max_stretch, all.first()) {
            let float = |cost| Number::Integer(cost).to_f64();
            all.retain(|&(cost, ..)| cost == first || float(cost) / float(first) <= stretch);
        }
        all
    }
}

#[test]
fn both_engines_list_what_brute_force_lists() {
    for seed in seeds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let case = random_case(rng, seed as u32 % 7 + 1);
        let expected = case.brute_force();
        for algorithm in [Algorithm::Auto, Algorithm::Yen] {
            let (found, _) = case.run(algorithm, usize::MAX, rng.bool());
            assert_eq!(found, expected, "seed {seed}, {algorithm:?}");
        }
    }
}

#[test]
fn engines_agree_on_tied_graphs_that_reach_every_rare_branch() {
    let mut reached = Counters::default().by_name();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (nodes, k) = (rng.u32(20..300), rng.usize(1..80));
        let case = random_case(rng, nodes);
        let (found, mut counters) = case.run(Algorithm::Auto, k, rng.bool());
        assert_eq!(found, case.run(Algorithm::Yen, k, false).0, "seed {seed}");
        // A few paths in a small graph take no tree at all.
        counters.trees = counters.trees.saturating_sub(1);
        for (total, (_, count)) in reached.iter_mut().zip(counters.by_name()) {
            total.1 += count;
        }
    }
    let mut plain = reached.iter().take_while(|&&(name, _)| name != "kernels");
    assert!(plain.all(|&(_, count)| count >= 10), "{reached:?}");
}

#[test]
fn a_tree_shared_by_either_side_gives_each_search_its_own_paths() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = if rng.bool() { rng.u32(2..9) } else { rng.u32(20..300) };
        let mut case = random_case(rng, nodes);
        let planner = case.planner(Algorithm::Auto);
        let side = if rng.bool() { Side::Sources } else { Side::Targets };
        let shared = case.sources.clone();
        let mut tree = planner.tree(side, &shared).unwrap();
        for _ in 0..6 {
            let others: Vec<_> = (0..rng.u8(..4)).map(|_| Node(rng.u32(..nodes))).collect();
            let endpoints = side.facing(&shared, &others);
            (case.sources, case.targets) = (endpoints.sources.to_vec(), endpoints.targets.to_vec());
            let k = rng.usize(1..30);
            let mut stream = tree.start(endpoints, k).unwrap();
            if rng.u8(..4) == 0 {
                // A batch gives up on a tree half-way, and comes back to it with the next pair.
                stream.advance_to(k, &mut Interrupt::at_once()).ok();
                continue;
            }
            let (found, _) = finish(&mut *stream, k, rng.bool());
            assert_eq!(found, case.run(Algorithm::Yen, k, false).0, "seed {seed}, {side:?}");
        }
    }
}

/// The same query, with each edge stretched into a chain, and trees hung on some nodes.
fn with_chains(rng: &mut Rng, case: &Case) -> Case {
    let topology = &case.graph.topology;
    let (mut ends, mut weights, mut two_way) = (Vec::new(), Vec::new(), Vec::new());
    let mut count = topology.node_count as u32;
    for edge in topology.edges() {
        let Connection { mut tail, head, is_two_way } = topology.connection(edge);
        let weight = (!case.graph.weights.is_closed(edge)).then(|| case.weight(edge));
        for _ in 0..[0, 1, 3, 12, 12][rng.usize(..5)] {
            // Now and then there are two edges side by side, or the new node is left as a leaf.
            let copies = 1 + usize::from(rng.u8(..40) == 0);
            ends.extend(std::iter::repeat_n((tail, Node(count)), copies));
            weights.extend(std::iter::repeat_n(Some(0), copies));
            two_way.extend(std::iter::repeat_n(is_two_way, copies));
            tail = if rng.u8(..4) == 0 { tail } else { Node(count) };
            count += 1;
        }
        ends.push((tail, head));
        weights.push(weight);
        two_way.push(is_two_way);
    }
    // Ties go by position, so a chain's first node must not always sort as its last does.
    let mut names: Vec<_> = (0..count).map(Node).collect();
    rng.shuffle(&mut names);
    let rename = |nodes: &[Node]| nodes.iter().map(|node| names[node.index()]).collect::<Vec<_>>();
    let list = EdgeList {
        node_count: count as usize,
        ends: ends.iter().map(|(tail, head)| (names[tail.index()], names[head.index()])).collect(),
        weights: Weights::Mixed(weights),
        two_way: two_way.into(),
        terminals: rename(&case.terminals),
    };
    Case {
        graph: AnyGraph::new(list, &mut Interrupt::never()).unwrap(),
        sources: rename(&case.sources),
        targets: rename(&case.targets),
        terminals: rename(&case.terminals),
        avoid_nodes: rename(&case.avoid_nodes),
        avoid_edges: case.avoid_edges.clone(),
        options: case.options.clone(),
    }
}

#[test]
fn moving_to_the_kernel_or_to_a_rival_at_any_time_changes_no_path() {
    let mut reached = Counters::default();
    for seed in seeds(2700) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(1..25);
        let mut case = random_case(rng, nodes);
        if rng.u8(..4) > 0 {
            case = with_chains(rng, &case);
        }
        if seed % 4 == 0 {
            let (progress, never) = (&Arc::default(), &mut Interrupt::never());
            case.graph = index::prepared(&case.graph, None, progress, never).unwrap().unwrap();
        }
        let (mut planner, k) = (case.planner(Algorithm::Auto), rng.usize(1..40));
        planner.allowance =
            Allowance { base: rng.usize(1..300), per_path: rng.usize(..50), first_paths: 0 };
        let mut stream = planner.stream(planner.scope(case.endpoints()), k).unwrap();
        let (found, counters) = finish(&mut *stream, k, rng.bool());
        assert_eq!(found, case.run(Algorithm::Yen, k, false).0, "seed {seed}");
        reached = reached + counters;
    }
    assert!(reached.kernels > 300 && reached.rival_paths > 300, "{reached:?}");
}
