//! Adding turn rules to a graph, dropping them, and leaving out parallel edges under them.

use kpaths::{BatchOptions, Error, Graph, Options, Turns, Update, Weight};

/// From 0 to 2: by the edges 0 and 1, by 0, 2 and 3, or by 4 alone.
fn fork() -> Graph<i32> {
    Graph::directed(4, [(0, 1, 1), (1, 2, 1), (1, 3, 1), (3, 2, 1), (0, 2, 20)]).unwrap()
}

fn costs<W: Weight>(graph: &Graph<W>) -> Vec<W> {
    graph.shortest_paths(0, 2, 9).unwrap().iter().map(|path| path.cost).collect()
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("it is refused");
    assert!(matches!(&error, Error::InvalidInput(text) if text.contains(words)), "{error}");
}

#[test]
fn rules_add_up_and_a_new_cost_replaces_the_old() -> Result<(), Error> {
    for plain in [fork(), fork().prepared()?] {
        let banned = plain.with_turns(Turns::new().ban(0, 1))?;
        let charged = banned.with_turns(Turns::new().cost(0, 2, 4))?;
        let allowed = charged.with_turns(Turns::new().cost(0, 1, 8))?;
        let dropped = allowed.without_turns()?;
        assert_eq!(costs(&banned.with_turns(Turns::new().u_turn(60))?), [3, 20]);
        assert_eq!(costs(&charged), [7, 20]);
        assert_eq!(costs(&allowed), [7, 10, 20]);
        assert_eq!((dropped.has_turns(), costs(&dropped)), (false, vec![2, 3, 20]));
        assert_eq!([allowed.is_prepared(), dropped.is_prepared()], [plain.is_prepared(); 2]);
    }
    Ok(())
}

#[test]
fn sequences_local_edges_patterns_and_waypoints_mix() -> Result<(), Error> {
    let graph = fork().with_turns(Turns::new().ban_sequence([0, 2, 3]))?;
    assert_eq!(costs(&graph), [2, 20]);
    assert_eq!(costs(&fork().with_turns(Turns::new().local([2]))?), [2, 20]);
    assert_refused(fork().with_turns(Turns::new().ban_sequence([0, 3])), "edge 3 does not start");
    let count = |options| graph.shortest_paths_with(&[0], &[2], 9, &options).map(|all| all.len());
    assert_eq!(count(Options::new().min_hops(2).via([1]))?, 1);
    assert_eq!(count(Options::new().pattern("abbbb".chars(), "a? b"))?, 2);
    assert_refused(count(Options::new().pattern("abbbb".chars(), "a (b")), "at character 3");
    assert_refused(count(Options::new().pattern("ab".chars(), "a")), "`pattern`");
    Ok(())
}

#[test]
fn an_error_numbers_the_rules_of_its_own_call() -> Result<(), Error> {
    let graph = fork().with_turns(Turns::new().ban(2, 3).ban(0, 1))?;
    assert_refused(graph.with_turns(Turns::new().cost(0, 1, 1).ban(0, 1)), "rules 0 and 1 give");
    assert_refused(graph.with_turns(Turns::new().cost(0, 1, -1)), "`rules`[0] is -1");
    let floats = Graph::directed(3, [(0, 1, 1.0), (1, 2, 1.0)])?.with_turns(Turns::new())?;
    assert_refused(floats.with_turns(Turns::new().cost(0, 1, f64::NAN)), "`rules`[0] is NaN");
    Ok(())
}

#[test]
fn the_costs_of_u_turns_and_of_lines_stay_until_they_are_given_again() -> Result<(), Error> {
    let spur = Graph::undirected(4, [(0, 1, 1), (1, 2, 1), (1, 3, 1)])?;
    let turning = spur.with_turns(Turns::new().u_turn(5))?;
    assert_eq!(costs(&turning.with_turns(Turns::new().ban(0, 1))?), [9]);

    assert_refused(fork().with_turns(Turns::new().line_change(5)), "Give `lines` too");
    assert_refused(fork().with_turns(Turns::new().lines([0; 6], 5)), "`lines` has length 6");
    let metro = fork().with_turns(Turns::new().lines("abaaa".chars(), 5))?;
    assert_eq!(costs(&metro.with_turns(Turns::new().cost(0, 2, 1))?), [4, 7, 20]);
    let longer = metro.updated(Update::new().add_edge(1, 2, 2))?;
    assert_eq!(costs(&longer.with_turns(Turns::new().line_change(9))?), [3, 11, 12, 20]);
    Ok(())
}

#[test]
fn parallel_edges_are_left_out_only_where_that_loses_no_route() -> Result<(), Error> {
    // The edges 1 and 2 are parallel, and 1 is the cheaper by 2.
    let plain = Graph::directed(4, [(0, 1, 1), (1, 3, 1), (1, 3, 3), (3, 2, 1)])?;
    let (options, rules) = (Options::new().parallel_edges(false), Turns::new);
    for turns in [rules().ban(0, 1), rules().cost(1, 3, 3), rules().lines([0, 1, 0, 0], 2)] {
        let graph = plain.with_turns(turns)?;
        assert_refused(graph.shortest_paths_with(&[0], &[2], 9, &options), "turn rules");
        assert_refused(graph.batch_with([(0, 2)], 9, &options, BatchOptions::new()), "turn rules");
        let avoiding = options.clone().avoid_edges([1]);
        assert_eq!(graph.shortest_paths_with(&[0], &[2], 9, &avoiding)?[0].edges, [0, 2, 3]);
    }
    for turns in [rules(), rules().ban(0, 2), rules().cost(1, 3, 2), rules().lines([0, 1, 1, 0], 9)]
    {
        let paths = plain.with_turns(turns)?.shortest_paths_with(&[0], &[2], 9, &options)?;
        assert_eq!((paths.len(), &paths[0].edges[..]), (1, &[0, 1, 3][..]));
    }
    Ok(())
}
