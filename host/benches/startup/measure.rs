//! Taking turns, so that a change in the machine's load falls on every contender alike.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use crate::contenders::Contender;

/// These fill the page cache, and let a start-up profile be recorded.
const WARM_UP_ROUNDS: usize = 2;
const MIN_ROUNDS: usize = 9;

/// The wall time and peak memory of one run, or the medians of many.
#[derive(Clone, Copy)]
pub struct Figures {
    pub milliseconds: f64,
    pub mebibytes: f64,
}

/// Runs the contenders in turn until `budget` is spent. Returns the rounds run, and the medians.
pub fn interleave<const N: usize>(
    mut contenders: [Contender; N],
    budget: Duration,
) -> (usize, [Figures; N]) {
    for turn in 0..WARM_UP_ROUNDS * N {
        contenders[turn % N].run();
    }
    let mut samples = [const { Vec::new() }; N];
    let mut rounds = 0;
    let shuffler = RandomState::new();
    let start = Instant::now();
    while rounds < MIN_ROUNDS || start.elapsed() < budget {
        // A run pays for the tear-down of the one before it, so no contender may always follow
        // the same one.
        let mut order: [usize; N] = std::array::from_fn(|index| index);
        order.sort_by_cached_key(|index| shuffler.hash_one((rounds, *index)));
        for index in order {
            samples[index].push(contenders[index].run());
        }
        rounds += 1;
    }
    let medians = samples.map(|runs| Figures {
        milliseconds: median(runs.iter().map(|run| run.milliseconds).collect()),
        mebibytes: median(runs.iter().map(|run| run.mebibytes).collect()),
    });
    (rounds, medians)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
