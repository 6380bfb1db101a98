//! Both forms against brute force, between sets of nodes that may overlap or be blocked.

use fastrand::Rng;

use super::{Diverse, Rule};
use crate::goal_directed;
use crate::graph::{EdgeList, Node, TwoWay, Weights};
use crate::interrupt::Interrupt;
use crate::loopless::Options;
use crate::loopless::tests::{Case, Spelled, random_case, seeds, spelled};
use crate::query::{Endpoints, Query, Side};
use crate::results::stream::Stream;

/// A query whose `max_overlap` is so many quarters.
struct Trial {
    case: Case,
    quarters: u8,
    branching_work: Option<usize>,
    local_optimality: Option<f64>,
}

impl Trial {
    /// `None` if the graph has a negative weight.
    fn new(seed: u64, most_nodes: u32) -> Option<Self> {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(2..most_nodes);
        let mut case = random_case(rng, nodes);
        for set in [&mut case.sources, &mut case.targets, &mut case.avoid_nodes] {
            set.extend((0..rng.u8(..3)).map(|_| Node(rng.u32(..nodes))));
        }
        (case.options.parallel_edges, case.options.max_cost) = (true, None);
        (!case.graph.measure.has_negative).then(|| Self {
            case,
            quarters: rng.u8(..4),
            branching_work: None,
            local_optimality: None,
        })
    }

    fn query(&self, exact: bool) -> Box<dyn Query> {
        let case @ Case { graph, options, .. } = &self.case;
        let max_overlap = f64::from(self.quarters) / 4.0;
        let rule = Rule {
            max_overlap,
            max_stretch: options.max_stretch,
            exact,
            local_optimality: self.local_optimality,
        };
        let options = Options { max_stretch: rule.max_stretch, ..case.avoided().into() };
        let query = Diverse::<u64>::new(graph, graph.metric().unwrap(), rule, options);
        goal_directed::query(graph, Diverse { branching_work: self.branching_work, ..query })
    }

    fn run(&self, k: usize, exact: bool) -> Vec<Spelled> {
        let stream = self.query(exact).start(self.case.endpoints(), k);
        let Ok(Stream::Paths(mut routes)) = stream else { panic!("these are not paths") };
        routes.advance_to(k, &mut Interrupt::never()).unwrap();
        spelled(routes.found())
    }

    fn differs_enough(&self, route: &Spelled, earlier: &[Spelled]) -> bool {
        earlier.iter().all(|other| {
            let edges = other.2.iter().map(|step| step.edge());
            let shared = edges.filter(|&edge| route.2.iter().any(|step| step.edge() == edge));
            let overlap: i128 = shared.map(|edge| self.case.weight(edge)).sum();
            other != route && 4 * overlap <= i128::from(self.quarters) * other.0
        })
    }
}

fn trials() -> impl Iterator<Item = (u64, Trial)> {
    seeds(1200).filter_map(|seed| Some((seed, Trial::new(seed, 9)?)))
}

#[test]
fn the_exact_form_takes_each_path_that_differs_enough_from_those_taken() {
    for (seed, mut trial) in trials() {
        let mut expected = Vec::new();
        for route in trial.case.brute_force() {
            if trial.differs_enough(&route, &expected) {
                expected.push(route);
            }
        }
        // Branching does none of it, gives up half-way, or does it all.
        for work in [None, Some(1000), Some(3000), Some(usize::MAX)] {
            trial.branching_work = work;
            assert_eq!(trial.run(usize::MAX, true), expected, "seed {seed}, {work:?}");
        }
        if expected.first().is_some_and(|first| first.0 > 0) {
            assert_eq!(trial.run(usize::MAX, false), expected, "seed {seed}");
        }
    }
}

#[test]
fn five_routes_among_hubs_take_the_work_of_a_few_whole_searches() {
    let (nodes, rng) = (5000, &mut Rng::with_seed(0));
    // Taking the end of an earlier edge favours the nodes that have many.
    let mut ends = vec![(Node(0), Node(1))];
    for node in (2..nodes).flat_map(|node| [Node(node); 8]) {
        let earlier = ends[rng.usize(..ends.len())];
        ends.push((node, if rng.bool() { earlier.0 } else { earlier.1 }));
    }
    let whole = nodes as usize + 2 * ends.len();
    let list = EdgeList {
        node_count: nodes as usize,
        weights: Weights::Signed(ends.iter().map(|_| rng.i64(1..1000)).collect()),
        ends,
        two_way: TwoWay::All(true),
        terminals: Vec::new(),
    };
    let case = Case::plain(list, Node(0), Node(1));
    let rule = Rule { max_overlap: 0.5, max_stretch: None, exact: false, local_optimality: None };
    let query = super::query(&case.graph, rule, case.avoided()).unwrap();
    let interrupt = &mut Interrupt::never();
    for _ in 0..10 {
        let [sources, targets] = &[[Node(rng.u32(..nodes))], [Node(rng.u32(..nodes))]];
        let mut routes = query.start(Endpoints { sources, targets }, 5).unwrap();
        routes.advance_to(5, interrupt).unwrap();
        assert_eq!(routes.len(), 5);
    }
    assert!(interrupt.spent() < 10 * 5 * whole, "{} of {whole}", interrupt.spent());
}

#[test]
fn the_heuristic_keeps_its_guarantees_and_finds_most_routes() {
    let (mut found, mut possible) = (0, 0);
    for (seed, mut trial) in trials() {
        trial.branching_work = (seed % 4 == 0).then_some(1000);
        let (all, routes) = (trial.case.brute_force(), trial.run(usize::MAX, false));
        assert_eq!(routes.first(), all.first(), "seed {seed}");
        assert!(routes.is_sorted_by_key(|route| route.0), "seed {seed}");
        for (rank, route) in routes.iter().enumerate() {
            assert!(all.contains(route), "seed {seed}: {route:?}");
            assert!(trial.differs_enough(route, &routes[..rank]), "seed {seed}: {route:?}");
        }
        let k = routes.len().div_ceil(2);
        assert_eq!(trial.run(k, false), routes[..k], "seed {seed}");
        // The first route that costs anything is no work of the heuristic's.
        let alternatives = |routes: &[Spelled]| routes.iter().filter(|r| r.0 > 0).skip(1).count();
        found += alternatives(&routes);
        possible += alternatives(&trial.run(usize::MAX, true));
    }
    assert!(possible > 500 && 10 * found >= 8 * possible, "{found} of {possible}");
}

#[test]
fn a_tree_shared_by_either_side_gives_the_routes_of_a_lone_query() {
    for (seed, mut trial) in seeds(400).filter_map(|seed| Some((seed, Trial::new(seed, 90)?))) {
        let (rng, nodes) = (&mut Rng::with_seed(seed), trial.case.graph.topology.node_count as u32);
        trial.local_optimality = rng.bool().then_some(0.4);
        let query = trial.query(false);
        for side in [Side::Sources, Side::Targets] {
            let own = if side == Side::Sources { &trial.case.sources } else { &trial.case.targets };
            let mut tree = query.tree_sharing().unwrap().tree(side, own).unwrap();
            for _ in 0..3 {
                let case = &mut trial.case;
                let others = (0..rng.u8(1..3)).map(|_| Node(rng.u32(..nodes))).collect();
                *if side == Side::Sources { &mut case.targets } else { &mut case.sources } = others;
                let mut shared = tree.start(case.endpoints(), 5).unwrap();
                shared.advance_to(5, &mut Interrupt::never()).unwrap();
                assert_eq!(spelled(shared.found()), trial.run(5, false), "seed {seed}, {side:?}");
            }
        }
    }
}

#[test]
fn an_empty_set_of_sources_or_targets_has_no_routes() {
    for (seed, mut trial) in trials().take(20) {
        let set = if seed % 2 == 0 { &mut trial.case.sources } else { &mut trial.case.targets };
        set.clear();
        assert_eq!((trial.run(3, false), trial.run(3, true)), (vec![], vec![]));
    }
}
