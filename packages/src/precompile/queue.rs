//! Keeping every core at work.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::compiler::{Outcome, Task};
use crate::error::Result;
use crate::observer::Observer;

/// Each compiler may take 200 MB. Further cores go to the threads of the large assemblies.
const MAX_PROCESSES: usize = 16;

/// Compiles the assemblies, and gives the outcomes in their order.
pub(super) fn compile(tasks: &[Task], observer: &dyn Observer) -> Result<Vec<Outcome>> {
    observer.compiling_started(tasks.iter().map(|task| task.size).sum());
    let outcomes = side_by_side(tasks, observer).and_then(|outcomes| {
        let settled = tasks.iter().zip(outcomes).map(|(task, outcome)| match outcome {
            Ok(()) => Ok(outcome),
            Err(_) => task.run_alone(),
        });
        settled.collect()
    });
    observer.compiling_ended();
    outcomes
}

/// The largest go first, so that none is left to run alone.
fn side_by_side(tasks: &[Task], observer: &dyn Observer) -> Result<Vec<Outcome>> {
    let mut queue = Vec::from_iter(tasks.iter().enumerate());
    queue.sort_by_key(|(_, task)| Reverse(task.size));
    let total: u64 = tasks.iter().map(|task| task.size).sum();
    let cores = thread::available_parallelism().map_or(1, usize::from);

    let next = AtomicUsize::new(0);
    let (sender, finished) = mpsc::channel();
    let work = |sender: mpsc::Sender<_>| {
        while let Some(&(index, task)) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            let outcome = task.run(threads(task.size, total, cores));
            if sender.send((index, outcome)).is_err() {
                break;
            }
        }
    };

    thread::scope(|scope| {
        for _ in 0..cores.min(MAX_PROCESSES).min(queue.len()) {
            let (own, work) = (sender.clone(), &work);
            // Where no thread can be had, this one does the work.
            if thread::Builder::new().spawn_scoped(scope, move || work(own)).is_err() {
                work(sender.clone());
            }
        }
        drop(sender);
        let mut outcomes = vec![Ok(()); tasks.len()];
        for (index, outcome) in finished {
            observer.compiled(&tasks[index].name, tasks[index].size);
            outcomes[index] = outcome?;
        }
        Ok(outcomes)
    })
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
