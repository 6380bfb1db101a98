//! The cost code against exact arithmetic that shares nothing with it.

use fastrand::Rng;

use super::{
    AnyGraph, Cost, Edge, EdgeList, Measure, Metric, Node, Number, TwoWay, U256, U2176, Update,
    Weights, largest_allowed, with_cost_type,
};
use crate::error::Error;
use crate::interrupt::Interrupt;

const TINIEST: f64 = 5e-324;

fn measure(weights: &Weights, count: usize) -> Result<Measure, Error> {
    weights.measure(count, &mut Interrupt::never())
}

/// The sum as a path over these edges reports it, in the type that its graph would choose.
fn total(weights: &Weights, count: usize) -> Number {
    let measure = measure(weights, count).unwrap();
    with_cost_type!(measure.cost_bits(count), C => {
        let costs = (0..count as u32).filter_map(|edge| measure.scale.cost(weights.get(Edge(edge))));
        measure.scale.report(costs.fold(<C as Cost>::ZERO, Cost::wrapping_add))
    })
}

/// As bits, which tell 0.0 from -0.0.
fn double_sum(values: &[f64]) -> u64 {
    total(&Weights::Double(values.to_vec()), values.len()).to_f64().to_bits()
}

fn single_sum(values: &[f32]) -> Number {
    total(&Weights::Single(values.to_vec()), values.len())
}

#[test]
fn any_weight_is_rounded_down_to_the_unit_and_cut_beyond_every_path() {
    let quarters = measure(&Weights::Double(vec![0.25]), 1).unwrap().scale;
    let below = |weight: f64| quarters.cost_below::<u64>(Number::Float(weight)).cast_signed();
    let limit = 1 << 60;
    for (weight, expected) in [
        (0.0, 0),
        (0.25, 1),
        (-3.0, -12),
        (0.7, 2),
        (-0.7, -3),
        (TINIEST, 0),
        (-TINIEST, -1),
        (1.5 * 2_f64.powi(57), 3 << 58),
        (1.5 * 2_f64.powi(58), limit),
        (-f64::MAX, -limit),
    ] {
        assert_eq!(below(weight), expected, "{weight}");
    }
}

#[test]
fn weights_fit_only_their_own_number_of_edges() {
    let two = Weights::Signed(vec![1, 2]);
    assert_eq!([1, 2, 3].map(|count| two.check_count(count).is_ok()), [false, true, false]);
    assert!(Weights::Unit.check_count(7).is_ok());
}

#[test]
fn two_floats_add_as_the_hardware_adds_them() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20_000 {
        // Half of the pairs are near enough in size for their digits to meet.
        let (bits, spread) =
            (rng.u64(..), if rng.bool() { u64::MAX } else { 1 << 63 | ((1 << 58) - 1) });
        let other = bits ^ rng.u64(..) & spread;
        let (a, b) = (f64::from_bits(bits), f64::from_bits(other));
        if a.is_finite() && b.is_finite() {
            assert_eq!(double_sum(&[a, b]), (a + b).to_bits(), "{a:e} + {b:e}");
        }
        let (a, b) = (f32::from_bits((bits >> 32) as u32), f32::from_bits((other >> 32) as u32));
        if a.is_finite() && b.is_finite() {
            assert_eq!(single_sum(&[a, b]), Number::Float((a + b).into()), "{a:e} + {b:e}");
        }
    }
}

#[test]
#[allow(clippy::cast_precision_loss)]
fn many_floats_are_summed_exactly_and_rounded_once() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..20_000 {
        let terms: Vec<i128> =
            (0..rng.u8(1..9)).map(|_| rng.i128(-7..8) << rng.u8(..120)).collect();
        let exact: i128 = terms.iter().sum();
        let doubles: Vec<_> = terms.iter().map(|&term| term as f64).collect();
        assert_eq!(double_sum(&doubles), (exact as f64).to_bits(), "{terms:?}");
        let singles: Vec<_> = terms.iter().map(|&term| term as f32).collect();
        assert_eq!(single_sum(&singles), Number::Float((exact as f32).into()), "{terms:?}");
    }
}

#[test]
fn a_tie_goes_to_even_unless_the_tiniest_float_breaks_it() {
    let (half, odd) = (f64::EPSILON / 2.0, 1_f64.next_up());
    for (values, sum) in [
        ([1.0, half, 0.0], 1.0),
        ([1.0, half, TINIEST], odd),
        ([odd, half, 0.0], odd.next_up()),
        ([odd, half, -TINIEST], odd),
    ] {
        assert_eq!(double_sum(&values), sum.to_bits());
        assert_eq!(double_sum(&values.map(|value| -value)), (-sum).to_bits());
    }
}

#[test]
fn subnormal_sums_lose_nothing_and_zero_is_positive() {
    assert_eq!(double_sum(&[TINIEST; 3]), 3);
    assert_eq!(double_sum(&[f64::MIN_POSITIVE, -TINIEST]), (1 << 52) - 1);
    assert_eq!(double_sum(&[f64::MAX, TINIEST, -f64::MAX]), 1);
    assert_eq!(single_sum(&[f32::from_bits(1); 3]), Number::Float(f32::from_bits(3).into()));
    for zero in [&[-0.0][..], &[], &[-1e300, 1e300], &[f64::INFINITY]] {
        assert_eq!(double_sum(zero), 0);
    }
}

#[test]
fn a_sum_is_infinite_only_where_it_rounds_past_the_largest_float() {
    let half = 2_f64.powi(970);
    assert_eq!(double_sum(&[f64::MAX, half]), f64::INFINITY.to_bits());
    assert_eq!(double_sum(&[f64::MAX, half, -TINIEST]), f64::MAX.to_bits());
    assert_eq!(double_sum(&[f64::MIN; 1000]), f64::NEG_INFINITY.to_bits());
    assert_eq!(single_sum(&[f32::MAX; 2]), Number::Float(f64::INFINITY));
    // A search for a limit reports costs that no path has.
    let scale = measure(&Weights::Double(vec![f64::MAX]), 1).unwrap().scale;
    assert_eq!(scale.report(U2176::INFINITE >> 1_u32), Number::Float(f64::INFINITY));
}

#[test]
fn integer_sums_are_exact_past_64_bits() {
    let (most, least) = (i128::from(u64::MAX), i128::from(i64::MIN));
    assert_eq!(total(&Weights::Unsigned(vec![u64::MAX; 99]), 99), Number::Integer(99 * most));
    assert_eq!(total(&Weights::Signed(vec![i64::MIN; 99]), 99), Number::Integer(99 * least));
    let mixed = Weights::Mixed(vec![Some(most), None, Some(least)]);
    assert_eq!(total(&mixed, 3), Number::Integer(most + least));
    assert_eq!(total(&Weights::Unit, 5), Number::Integer(5));
    let scale = measure(&Weights::Unit, 1).unwrap().scale;
    assert_eq!(scale.report(U256::ONE << 127_u32), Number::Integer(i128::MAX));
}

#[test]
fn weights_take_only_the_bits_between_their_lowest_and_highest() {
    for (values, bits, has_negative) in [
        (vec![0.0, -0.0, f64::INFINITY], 1, false),
        (vec![2_f64.powi(900), 2_f64.powi(901)], 2, false),
        (vec![-0.75, 6.0], 5, true),
        (vec![TINIEST, f64::MAX], 2098, false),
    ] {
        let measure = measure(&Weights::Double(values.clone()), values.len()).unwrap();
        assert_eq!((measure.weight_bits, measure.has_negative), (bits, has_negative));
        assert_eq!((measure.cost_bits(255), measure.cost_bits(256)), (bits + 14, bits + 15));
        assert!(measure.cost_bits(u32::MAX as usize) <= <U2176 as Cost>::BITS);
    }
    let widths =
        [64, 65, 128, 129, 256, 257].map(|bits| with_cost_type!(bits, C => <C as Cost>::BITS));
    assert_eq!(widths, [64, 128, 128, 256, 256, 2176]);
}

#[test]
fn nan_and_minus_infinity_are_refused_with_their_edge() {
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let error = measure(&Weights::Double(vec![1.0, f64::INFINITY, bad]), 3).unwrap_err();
        assert!(matches!(error, Error::InvalidWeight { edge: 2, .. }), "{error}");
    }
}

#[test]
fn integers_compare_exactly_with_their_limits() {
    let [below, above] = [1 << 60, (1 << 60) + 1].map(Number::Integer);
    assert!(below.is_at_most(below) && below.is_at_most(above) && !above.is_at_most(below));
    let [below, above] = [1.0, 1_f64.next_up()].map(Number::Float);
    assert!(below.is_at_most(below) && below.is_at_most(above) && !above.is_at_most(below));
}

#[test]
fn the_largest_allowed_cost_is_found_to_the_last_bit() {
    for limit in [0, 1, 6, 1 << 40, (1 << 62) - 2] {
        assert_eq!(largest_allowed(|cost: u64| cost <= limit), Some(limit));
    }
    assert_eq!(largest_allowed(|_: u64| true), Some((1 << 62) - 1));
    assert_eq!(largest_allowed(|_: u64| false), None);
}

type ArcList = [(u32, u32, i64)];

fn build(node_count: u32, arcs: &ArcList, interrupt: &mut Interrupt) -> Result<AnyGraph, Error> {
    let edges = EdgeList {
        node_count: node_count as usize,
        ends: arcs.iter().map(|&(tail, head, _)| (Node(tail), Node(head))).collect(),
        weights: Weights::Signed(arcs.iter().map(|arc| arc.2).collect()),
        two_way: TwoWay::All(false),
        terminals: Vec::new(),
    };
    AnyGraph::new(edges, interrupt)
}

/// By whole rounds of Bellman and Ford. `None` if they never settle.
fn plain_potentials(node_count: u32, arcs: &ArcList) -> Option<Vec<i64>> {
    let mut potentials = vec![0; node_count as usize];
    for _ in 0..=node_count {
        let before = potentials.clone();
        for &(tail, head, weight) in arcs {
            potentials[head as usize] =
                potentials[head as usize].max(potentials[tail as usize] - weight);
        }
        if potentials == before {
            return Some(potentials);
        }
    }
    None
}

fn assert_is_negative_cycle(nodes: &[usize], arcs: &ArcList) {
    assert!((1..nodes.len()).all(|index| !nodes[..index].contains(&nodes[index])), "{nodes:?}");
    let lightest = |(&from, &to): (&usize, &usize)| {
        let joining = arcs.iter().filter(|arc| (arc.0 as usize, arc.1 as usize) == (from, to));
        joining.map(|arc| arc.2).min().expect("the cycle follows arcs")
    };
    assert!(nodes.iter().zip(nodes.iter().cycle().skip(1)).map(lightest).sum::<i64>() < 0);
}

#[test]
fn potentials_shift_every_arc_or_a_negative_cycle_is_named() {
    let (mut cycles, mut shifts) = (0, 0);
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let (node_count, least) = (rng.u32(1..40), rng.i64(-2..=0));
        let potentials: Vec<_> = (0..node_count).map(|_| rng.i64(0..50)).collect();
        let arcs: Vec<_> = (0..rng.u32(..4 * node_count))
            .map(|_| {
                let (tail, head) = (rng.u32(..node_count), rng.u32(..node_count));
                (
                    tail,
                    head,
                    rng.i64(least..9) + potentials[head as usize] - potentials[tail as usize],
                )
            })
            .collect();
        let graph = build(node_count, &arcs, &mut Interrupt::never()).unwrap();
        match (graph.metric::<u64>(), plain_potentials(node_count, &arcs)) {
            (Err(Error::NegativeCycle { nodes }), None) => {
                assert_is_negative_cycle(&nodes, &arcs);
                cycles += 1;
            }
            (Ok(metric), Some(potentials)) => {
                for node in metric.forward.nodes() {
                    assert_eq!(
                        metric.johnson_potential(node).cast_signed(),
                        potentials[node.index()]
                    );
                    let entering = metric.backward().neighbours(node);
                    for arc in metric.forward.neighbours(node).chain(entering) {
                        let (tail, head, weight) = arcs[arc.edge.index()];
                        let shifted =
                            weight + potentials[head as usize] - potentials[tail as usize];
                        assert_eq!(Ok(arc.weight), u64::try_from(shifted), "seed {seed}");
                    }
                }
                shifts += 1;
            }
            _ => panic!("seed {seed}: only one method found a negative cycle"),
        }
    }
    assert!(cycles > 500 && shifts > 500, "{cycles} and {shifts}");
}

#[test]
fn a_long_slope_of_two_way_roads_takes_linear_work() {
    const LENGTH: u32 = 50_000;
    for (onward, back) in [(2, -1), (-1, 2)] {
        let roads = (0..LENGTH).flat_map(|node| [(node, node + 1, onward), (node + 1, node, back)]);
        // The hook is asked once for some thousands of arcs scanned.
        let mut polls = 0;
        let mut has_taken_too_long = || {
            polls += 1;
            polls > LENGTH / 50
        };
        let interrupt = &mut Interrupt::never().or_when(&mut has_taken_too_long);
        let graph = build(LENGTH + 1, &roads.collect::<Vec<_>>(), interrupt).unwrap();
        let metric = graph.metric::<u64>().unwrap();
        assert_eq!(
            metric.johnson_potential(Node(0)) + metric.johnson_potential(Node(LENGTH)),
            u64::from(LENGTH)
        );
    }
}

/// All that a search can see of a graph.
fn arcs_of(graph: &AnyGraph) -> Result<String, Error> {
    fn listed<C: Cost>(metric: &Metric<C>) -> String {
        let arcs = metric.forward.nodes().flat_map(|node| {
            let both = metric.forward.neighbours(node).chain(metric.backward().neighbours(node));
            both.map(move |arc| (node, arc))
        });
        let arcs: Vec<_> =
            arcs.inspect(|(_, arc)| assert!(metric.lightest <= arc.weight)).collect();
        format!("{} {:?} {:?} {arcs:?}", C::BITS, metric.scale, metric.light_bit())
    }
    super::with_metric!(graph, metric => Ok(listed(&metric)))
}

#[test]
fn an_updated_graph_has_the_arcs_of_a_fresh_one_and_shares_its_topology() {
    const CHOICES: [f64; 9] = [1.0, 2.0, 7.0, 0.0, f64::INFINITY, 0.1, -0.5, 1e-30, 1e200];
    let mut widths = std::collections::BTreeSet::new();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (nodes, count, kinds) = (rng.u32(1..30), rng.usize(1..150), rng.usize(3..=9));
        let mut weights: Vec<_> = (0..count).map(|_| CHOICES[rng.usize(..5)]).collect();
        let two_way = match rng.u8(..3) {
            0 => TwoWay::ByEdge((0..count).map(|_| rng.bool()).collect()),
            kind => TwoWay::All(kind == 1),
        };
        let ends: Vec<_> =
            (0..count).map(|_| (Node(rng.u32(..nodes)), Node(rng.u32(..nodes)))).collect();
        let fresh = |weights: &[f64]| {
            let (ends, two_way, weights) = (ends.clone(), two_way.clone(), weights.to_vec());
            let (node_count, weights) = (nodes as usize, Weights::Double(weights));
            let list = EdgeList { node_count, ends, weights, two_way, terminals: Vec::new() };
            AnyGraph::new(list, &mut Interrupt::never()).unwrap()
        };
        let mut graph = fresh(&weights);
        for _ in 0..8 {
            let mut update = Update::default();
            for _ in 0..[1, 2, count][rng.usize(..3)] {
                let (edge, weight) = (rng.usize(..count), CHOICES[rng.usize(..kinds)]);
                weights[edge] = weight;
                update.weights.push((edge, Number::Float(weight)));
            }
            let before = arcs_of(&graph);
            let updated = graph.updated(&update, &mut Interrupt::never()).unwrap();
            assert!(std::sync::Arc::ptr_eq(&graph.topology, &updated.topology));
            assert_eq!(arcs_of(&graph), before);
            if weights.iter().any(|weight| weight.is_finite()) {
                assert_eq!(arcs_of(&updated), arcs_of(&fresh(&weights)), "seed {seed}");
            }
            widths.insert(with_cost_type!(updated.cost_bits(), C => <C as Cost>::BITS));
            graph = updated;
        }
    }
    assert_eq!(widths.len(), 4);
}

#[test]
fn many_changes_are_patched_into_the_memory_of_the_last_graph_that_was_dropped() {
    let rng = &mut Rng::with_seed(1);
    let mut arcs: Vec<_> =
        (0..10_000).map(|_| (rng.u32(..500), rng.u32(..500), rng.i64(0..99))).collect();
    let never = &mut Interrupt::never();
    let mut graph = build(500, &arcs, never).unwrap();
    let mut places = std::collections::BTreeSet::new();
    let mut taken = Vec::new();
    for _ in 0..6 {
        let mut update = Update::default();
        for _ in 0..300 {
            let (edge, weight) = (rng.usize(..arcs.len()), rng.i64(0..99));
            arcs[edge].2 = weight;
            update.weights.push((edge, Number::Integer(weight.into())));
        }
        graph = graph.updated(&update, never).unwrap();
        let metric = graph.metric::<u64>().unwrap();
        places.extend([&metric.forward, metric.backward()].map(|arcs| arcs.links.as_ptr()));
        // This would take the dropped graph's memory, had it been freed.
        taken.push(metric.forward.links.clone());
        assert_eq!(arcs_of(&graph), arcs_of(&build(500, &arcs, never).unwrap()));
    }
    assert_eq!(places.len(), 4);
}

#[test]
fn changed_integers_keep_their_values_in_whichever_form_holds_them() {
    let values = [0, -1, i64::MAX.into(), i64::MIN.into(), u64::MAX.into()].map(Number::Integer);
    let rng = &mut Rng::with_seed(0);
    for _ in 0..300 {
        let (mut weights, mut expected) = (Weights::Unit, [Number::Integer(1); 3]);
        for _ in 0..5 {
            let (edge, value) = (rng.u32(..3), values.get(rng.usize(..6)));
            expected[edge as usize] = value.copied().unwrap_or(Number::CLOSED);
            let (change, never) =
                ([(Edge(edge), expected[edge as usize])], &mut Interrupt::never());
            weights = weights.changed((3, 3), &change, super::Precision::Integer, never).unwrap();
            assert_eq!([0, 1, 2].map(|edge| weights.get(Edge(edge))), expected);
        }
    }
}
