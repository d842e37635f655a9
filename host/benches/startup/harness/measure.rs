//! Taking turns, so that a change in the machine's load falls on every contender alike.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use testapps::{Run, cc};

/// How long a row is measured: until both are reached.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    pub time: Duration,
}

/// What one run took, or the medians of many.
#[derive(Clone, Copy)]
pub struct Figures {
    pub milliseconds: f64,
    pub processor_milliseconds: f64,
    pub mebibytes: f64,
}

/// A command under the stopwatch.
pub struct Contender {
    command: Command,
    afterwards: Option<Box<dyn Fn() + Send>>,
}

impl Contender {
    pub fn new(command: &Command) -> Contender {
        Contender::on("all-cores", command)
    }

    pub fn on_one_core(command: &Command) -> Contender {
        Contender::on("one-core", command)
    }

    /// `command` must be one of a sandbox's, which inherits no variables.
    fn on(cores: &str, command: &Command) -> Contender {
        let sandbox = command.get_current_dir().expect("a command starts in its sandbox");
        let stopwatch = sandbox.join("stopwatch");
        cc::program(include_str!("stopwatch.c"), &[], &stopwatch);
        let mut timed = Command::new(stopwatch);
        timed.current_dir(sandbox).env_clear();
        timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        timed.arg(cores).arg(command.get_program()).args(command.get_args());
        Contender { command: timed, afterwards: None }
    }

    /// Takes `step` after each run, with the stopwatch stopped.
    pub fn followed_by(self, step: impl Fn() + Send + 'static) -> Contender {
        Contender { afterwards: Some(Box::new(step)), ..self }
    }

    /// Removes `folder` after each run.
    pub fn discarding(self, folder: PathBuf) -> Contender {
        self.followed_by(move || {
            if folder.exists() {
                fs::remove_dir_all(&folder).expect("the sandbox is writable");
            }
        })
    }

    /// Runs it so often beforehand, on top of the one run that every contender gets.
    pub fn warmed(mut self, runs: usize) -> Contender {
        for _ in 0..runs {
            self.run();
        }
        self
    }

    pub fn run(&mut self) -> Figures {
        let report = self.command.run().succeeds().stdout;
        if let Some(step) = &self.afterwards {
            step();
        }
        let mut numbers = report.split_whitespace().map(str::parse::<f64>);
        let mut next = || numbers.next().and_then(Result::ok).expect("three numbers");
        Figures {
            milliseconds: next() / 1e6,
            processor_milliseconds: next() / 1e6,
            mebibytes: next() / 1024.0,
        }
    }
}

/// Runs the contenders in turn. Returns the number of rounds, and each one's medians.
pub fn interleave(contenders: &mut [Contender], effort: Effort) -> (usize, Vec<Figures>) {
    // This fills the page cache.
    for contender in &mut *contenders {
        contender.run();
    }
    let mut samples = vec![Vec::new(); contenders.len()];
    let mut rounds = 0;
    let shuffler = RandomState::new();
    let start = Instant::now();
    while rounds < effort.rounds || start.elapsed() < effort.time {
        // A run pays for the tear-down of the one before it, so no contender may always follow
        // the same one.
        let mut order = Vec::from_iter(0..contenders.len());
        order.sort_by_cached_key(|index| shuffler.hash_one((rounds, *index)));
        for index in order {
            samples[index].push(contenders[index].run());
        }
        rounds += 1;
    }
    let medians = samples.iter().map(|runs| Figures {
        milliseconds: median(runs, |run| run.milliseconds),
        processor_milliseconds: median(runs, |run| run.processor_milliseconds),
        mebibytes: median(runs, |run| run.mebibytes),
    });
    (rounds, medians.collect())
}

fn median(runs: &[Figures], figure: fn(&Figures) -> f64) -> f64 {
    let mut values = Vec::from_iter(runs.iter().map(figure));
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Figures {
    pub fn time(self) -> String {
        match self.milliseconds {
            ..10.0 => format!("{:.2} ms", self.milliseconds),
            ..100.0 => format!("{:.1} ms", self.milliseconds),
            ..2000.0 => format!("{:.0} ms", self.milliseconds),
            _ => format!("{:.1} s", self.milliseconds / 1000.0),
        }
    }

    pub fn ratio_to(self, base: Figures) -> String {
        match self.milliseconds / base.milliseconds {
            ratio @ ..0.1 => format!("{ratio:.3}"),
            ratio => format!("{ratio:.2}"),
        }
    }

    pub fn peak(self) -> String {
        format!("{:.1} MiB", self.mebibytes)
    }
}
