//! How a batch deals out its work. The Python tests check its paths against brute force.

use std::sync::Mutex;

use super::*;
use crate::api::{BatchOptions, Graph};
use crate::graph::{AnyGraph, EdgeList, TwoWay, Weights};
use crate::interrupt::Stop;
use crate::loopless::{self, Options};
use crate::query::{Endpoints, SharedTree, Side, TreeSharing};
use crate::results::stream::{PathStream, Stream};

const SIDE: u32 = 300;
/// A node without edges.
const CUT_OFF: Node = Node(150 * SIDE);

fn at(row: u32, column: u32) -> Node {
    Node(row * SIDE + column)
}

fn grid() -> AnyGraph {
    let lines = (0..SIDE).flat_map(|line| (1..SIDE).map(move |along| (line, along)));
    let ends = lines.flat_map(|(a, b)| [(at(a, b - 1), at(a, b)), (at(b - 1, a), at(b, a))]);
    let ends: Vec<_> = ends.filter(|&(a, b)| a != CUT_OFF && b != CUT_OFF).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let edges = EdgeList {
        node_count: at(SIDE, 0).index(),
        weights: Weights::Signed(ends.iter().map(|_| random.i64(1..100)).collect()),
        ends,
        two_way: TwoWay::All(true),
        terminals: Vec::new(),
    };
    AnyGraph::new(edges, &mut Interrupt::never()).unwrap()
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    alone: usize,
    on_tree: usize,
    largest_tree: usize,
    source_trees: usize,
}

/// The real engine, and a count of how it was used.
struct Watched<'a, S>(S, &'a Mutex<Tally>);

impl Query for Watched<'_, Box<dyn Query>> {
    fn start(&self, endpoints: Endpoints, k: usize) -> Result<Stream, Error> {
        self.1.lock().unwrap().alone += 1;
        self.0.start(endpoints, k)
    }

    fn tree_sharing(&self) -> Option<&dyn TreeSharing> {
        Some(self)
    }
}

impl TreeSharing for Watched<'_, Box<dyn Query>> {
    fn whole_tree(&self) -> usize {
        self.0.tree_sharing().unwrap().whole_tree()
    }

    fn tree(&self, side: Side, nodes: &[Node]) -> Result<Box<dyn SharedTree + '_>, Stop> {
        self.1.lock().unwrap().source_trees += usize::from(side == Side::Sources);
        Ok(Box::new(Watched(self.0.tree_sharing().unwrap().tree(side, nodes)?, self.1)))
    }
}

impl SharedTree for Watched<'_, Box<dyn SharedTree + '_>> {
    fn start(&mut self, endpoints: Endpoints, k: usize) -> Result<Box<dyn PathStream + '_>, Stop> {
        let size = self.0.start(endpoints, k)?.counters().tree_work;
        let mut tally = self.1.lock().unwrap();
        tally.on_tree += 1;
        tally.largest_tree = tally.largest_tree.max(size);
        self.0.start(endpoints, k)
    }
}

fn tally(pairs: &[(Node, Node)]) -> Result<Tally, Error> {
    let (graph, tally) = (grid(), Mutex::default());
    let query = Watched(loopless::query(&graph, Options::default())?, &tally);
    let ends: Vec<_> = pairs.iter().map(|(source, target)| [source.0, target.0]).collect();
    let settings = Settings { k: 3, threads: NonZeroUsize::new(1), ..Settings::default() };
    let pairs = Pairs { ends: &ends, zones: None };
    let table = run(graph.topology.node_count, &query, pairs, settings, &mut |_| false)?;
    assert!((0..ends.len()).all(|pair| table.listing(pair).is_complete));
    Ok(*tally.lock().unwrap())
}

fn turned(pairs: &[(Node, Node)]) -> Vec<(Node, Node)> {
    pairs.iter().map(|&(source, target)| (target, source)).collect()
}

fn around(centre: (u32, u32), reach: u32, count: usize) -> Vec<(Node, Node)> {
    let mut random = fastrand::Rng::with_seed(centre.0.into());
    let mut near = |middle: u32| random.u32(middle - reach..middle + reach);
    (0..count).map(|_| (at(near(centre.0), near(centre.1)), at(centre.0, centre.1))).collect()
}

#[test]
fn many_sources_share_a_tree() -> Result<(), Error> {
    let tally = tally(&around((150, 150), 150, 100))?;
    assert!(tally.alone <= 3 && tally.on_tree >= 97, "{tally:?}");
    Ok(())
}

#[test]
fn many_targets_share_their_sources_tree_beside_sources_that_share_their_targets()
-> Result<(), Error> {
    let targets = around((150, 150), 150, 100);
    let sources = [at(3, 3), at(290, 9), at(140, 160)];
    let mut pairs: Vec<_> =
        targets.iter().flat_map(|&(target, _)| sources.map(|source| (source, target))).collect();
    pairs.extend(around((100, 100), 100, 100));
    let tally = tally(&pairs)?;
    assert!(tally.alone <= 8 && tally.source_trees == 3, "{tally:?}");
    Ok(())
}

#[test]
fn a_few_sources_are_answered_alone() -> Result<(), Error> {
    // A smaller batch would first be tried on the calling thread, which starts some pairs twice.
    let pairs: Vec<_> = (100..130).flat_map(|row| around((row, 150), 40, 3)).collect();
    let tally = tally(&pairs)?;
    assert_eq!((tally.alone, tally.on_tree), (90, 0));
    Ok(())
}

#[test]
fn near_pairs_share_a_small_tree_that_a_cut_off_node_does_not_blow_up() -> Result<(), Error> {
    let mut pairs = around((150, 150), 20, 60);
    // Sources are taken in order, so this one comes amid the others.
    pairs.push((CUT_OFF, at(150, 150)));
    let whole = 5 * (SIDE * SIDE) as usize;
    for tally in [tally(&pairs)?, tally(&turned(&pairs))?] {
        assert!(tally.alone <= 10 && tally.largest_tree < whole / 5, "{tally:?}");
    }
    Ok(())
}

#[test]
fn a_repeated_pair_is_searched_once() -> Result<(), Error> {
    let tally = tally(&[(at(0, 0), at(9, 9)), (at(1, 1), at(5, 5))].repeat(50))?;
    assert_eq!(tally.alone + tally.on_tree, 2);
    Ok(())
}

#[test]
fn an_idle_thread_joins_the_target_with_most_left() -> Result<(), Error> {
    let pairs = [(1, 0), (2, 0), (3, 0), (1, 9), (2, 9), (3, 9), (4, 9), (5, 9)];
    let pairs = pairs.map(<[u32; 2]>::from);
    let agenda = Agenda::new(&pairs, 10, &mut Interrupt::never())?;
    let first_taken = || agenda.take(agenda.join()?).map(|copies| copies[0].position);
    let taken: Vec<_> = std::iter::from_fn(first_taken).collect();
    assert_eq!((&taken[..4], taken.len()), (&[0, 3, 4, 1][..], 8));
    Ok(())
}

#[test]
fn the_public_interface_stops_when_told_and_keeps_what_it_can() -> Result<(), Error> {
    let edges = (0..30).flat_map(|a| (0..a).map(move |b| (a, b, 1u32)));
    let (graph, options) = (Graph::undirected(31, edges)?, crate::api::Options::new());
    let pairs = [(0, 1), (30, 30)];
    let cancelling = BatchOptions::new().progress(|_| false);
    let cancelled = graph.batch_with(pairs, usize::MAX, &options, cancelling);
    assert_eq!(cancelled.unwrap_err(), Error::Interrupted);

    let brief = BatchOptions::new().pair_timeout(Duration::from_millis(5));
    let table = graph.batch_with(pairs, usize::MAX, &options, brief)?;
    assert_eq!(table.timed_out().collect::<Vec<_>>(), [0]);
    assert_eq!(table.paths(0)?, graph.shortest_paths(0, 1, table.paths(0)?.len())?);
    assert!(matches!(table.paths(2), Err(Error::InvalidInput(_))));
    assert!(matches!(graph.batch([(0, 31)], 1), Err(Error::NodeNotFound { node: 31, .. })));
    Ok(())
}

#[test]
#[should_panic(expected = "the caller's own fault")]
fn a_panic_in_the_progress_report_ends_an_endless_batch() {
    let edges = (0..30).flat_map(|a| (0..a).map(move |b| (a, b, 1u32)));
    let graph = Graph::undirected(30, edges).unwrap();
    let failing = BatchOptions::new().progress(|_| panic!("the caller's own fault"));
    graph.batch_with([(0, 1)], usize::MAX, &crate::api::Options::new(), failing).ok();
}

#[test]
fn a_cost_too_large_for_its_type_spoils_only_its_own_pair() -> Result<(), Error> {
    let table = Graph::directed(3, [(0, 1, 200u8), (1, 2, 200)])?.batch([(0, 2), (0, 1)], 1)?;
    assert_eq!(table.paths(0), Err(Error::CostOverflow));
    assert_eq!(table.paths(1)?[0].cost, 200);
    Ok(())
}
