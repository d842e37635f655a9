//! Keeping every core at work.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::app::Assembly;
use super::compiler::{Outcome, Session};
use crate::error::Result;
use crate::observer::Observer;

/// Each compiler may take 200 MB. Further cores go to the threads of the large assemblies.
const MAX_PROCESSES: usize = 16;

/// Compiles the assemblies side by side, the largest first so that none is left to run alone.
pub(super) fn compile<'a>(
    session: &Session,
    assemblies: &'a [Assembly],
    observer: &dyn Observer,
) -> Result<Vec<(&'a Assembly, Outcome)>> {
    let mut queue = Vec::from_iter(assemblies);
    queue.sort_by_key(|assembly| Reverse(assembly.size));
    let total: u64 = queue.iter().map(|assembly| assembly.size).sum();
    let cores = thread::available_parallelism().map_or(1, usize::from);

    let next = AtomicUsize::new(0);
    let (sender, finished) = mpsc::channel();
    let work = |sender: mpsc::Sender<_>| {
        while let Some(&assembly) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            let outcome = session.compile(assembly, threads(assembly.size, total, cores));
            if sender.send((assembly, outcome)).is_err() {
                break;
            }
        }
    };

    observer.compiling_started(total);
    let outcomes = thread::scope(|scope| {
        for _ in 0..cores.min(MAX_PROCESSES).min(queue.len()) {
            let (own, work) = (sender.clone(), &work);
            // Where no thread can be had, this one does the work.
            if thread::Builder::new().spawn_scoped(scope, move || work(own)).is_err() {
                work(sender.clone());
            }
        }
        drop(sender);
        let outcomes = finished.into_iter().map(|(assembly, outcome)| {
            observer.compiled(&assembly.path, assembly.size);
            Ok((assembly, outcome?))
        });
        outcomes.collect()
    });
    observer.compiling_ended();
    outcomes
}

/// An assembly's share of the cores. Processes use them better than one compiler's threads do.
fn threads(size: u64, total: u64, cores: usize) -> u64 {
    size.saturating_mul(cores as u64).div_ceil(total.max(1)).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_assembly_that_would_hold_up_the_rest_gets_several_threads() {
        let shares = [(40, 2), (60, 2), (100, 2), (40, 8), (1, 8), (0, 8)];
        assert_eq!(shares.map(|(size, cores)| threads(size, 100, cores)), [1, 2, 2, 4, 1, 1]);
    }
}
