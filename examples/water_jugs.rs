//! A puzzle with endless states: measure 17 litres into a barrel, with jugs of 3 and 5 litres.
//!
//! The barrel holds any amount, so no list of the states could be made. `yen` asks only for those
//! that the five quickest solutions need.

use std::time::Duration;

const SIZES: [u64; 2] = [3, 5];
const WANTED: u64 = 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Water {
    jugs: [u64; 2],
    barrel: u64,
}

/// Each move takes a second for each litre, and three more to pick the jug up.
fn moves(&water: &Water) -> Vec<(Water, Duration)> {
    let mut moves = Vec::new();
    for (jug, other) in [(0, 1), (1, 0)] {
        let litres = water.jugs[jug];
        let poured = litres.min(SIZES[other] - water.jugs[other]);
        let [mut filled, mut emptied, mut tipped, mut shared] = [water; 4];
        filled.jugs[jug] = SIZES[jug];
        emptied.jugs[jug] = 0;
        (tipped.jugs[jug], tipped.barrel) = (0, water.barrel + litres);
        (shared.jugs[jug], shared.jugs[other]) = (litres - poured, water.jugs[other] + poured);
        moves.extend([
            (filled, SIZES[jug] - litres),
            (emptied, litres),
            (tipped, litres),
            (shared, poured),
        ]);
    }
    moves.into_iter().map(|(next, litres)| (next, Duration::from_secs(3 + litres))).collect()
}

fn main() -> Result<(), kpaths::Error> {
    let start = Water { jugs: [0, 0], barrel: 0 };
    for (states, time) in kpaths::yen(&start, moves, |water| water.barrel == WANTED, 5)? {
        let mut levels: Vec<_> = states.iter().map(|water| water.barrel).collect();
        levels.dedup();
        println!("{time:?} in {} moves, with the barrel at {levels:?}", states.len() - 1);
    }
    Ok(())
}
