//! Whole launches on the real runtime, with and without a start-up profile and compiled code.

use std::ffi::OsStr;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{hint, thread};

use crate::apps::{App, Layout};
use crate::harness::{Bench, Contender, Table, interleave};
use crate::{HOST, cores};

const WAYS: [&str; 6] =
    ["Microsoft", "`host`", "First profile", "Profile", "Precompiled", "Precompiled, profile"];
/// The first of the ways that the chart shows.
const PLOTTED: usize = 3;

pub fn measure(bench: &Bench) {
    let mut times = Table::new(
        "Whole launches, as ratios to Microsoft's host on the app as published.",
        ["App", "Runs"].into_iter().chain(WAYS),
    );
    let mut peaks = Table::new("Their peak memory.", ["App"].into_iter().chain(WAYS));
    let apps = [App::Empty].into_iter().chain(bench.real_apps());
    for app in apps.filter(|app| bench.selects("launch", app)) {
        let is_real = !matches!(app, App::Empty);
        let layout = app.lay_out();
        // A profile is recorded by two launches.
        let replaying = |app: &OsStr| Contender::new(&profiled(&layout, app, "warm")).warmed(1);
        let mut contenders = vec![
            Contender::new(&layout.launch(layout.dotnet(), &layout.app)),
            Contender::new(&layout.launch(HOST, &layout.app)),
            Contender::new(&profiled(&layout, &layout.app, "cold"))
                .discarding(layout.sandbox.path("cold")),
            replaying(&layout.app),
        ];
        if is_real && let Some(copy) = bench.precompiled(app) {
            contenders.push(Contender::new(&layout.launch(HOST, &copy)));
            contenders.push(replaying(copy.as_ref()));
        }
        let (runs, figures) = interleave(&mut contenders, bench.effort);
        let ratios = figures[1..].iter().map(|it| it.ratio_to(figures[0]));
        times.row(app, [runs.to_string(), figures[0].time()].into_iter().chain(ratios));
        peaks.row(app, figures.iter().map(|it| it.peak()));
        if is_real {
            for (way, figure) in WAYS.into_iter().zip(&figures).skip(PLOTTED) {
                bench.plot(app, way, figure.milliseconds / figures[0].milliseconds);
            }
        }
    }
    times.print();
    peaks.print();
}

/// The profile must cost nothing here.
pub fn measure_without_a_spare_core(bench: &Bench) {
    let mut table = Table::new(
        "With no core to spare. The ratio is to `host` with the profile off.",
        ["App", "Runs", "Profile off", "Profile on"],
    );
    for (condition, is_busy) in [("one core", false), ("every core busy", true)] {
        let apps = [App::Empty, App::NSwag].map(|app| (app, format!("{app}, {condition}")));
        for (app, name) in apps.iter().filter(|(_, name)| bench.selects("no-spare-core", name)) {
            let layout = app.lay_out();
            let commands =
                [&layout.launch(HOST, &layout.app), &profiled(&layout, &layout.app, "warm")];
            let mut contenders =
                commands.map(if is_busy { Contender::new } else { Contender::on_one_core });
            let spinners = if is_busy { cores() } else { 0 };
            let effort = bench.effort;
            let (runs, figures) = while_spinning(spinners, || interleave(&mut contenders, effort));
            table.row(name, [runs.to_string(), figures[0].time(), figures[1].ratio_to(figures[0])]);
        }
    }
    table.print();
}

fn profiled(layout: &Layout, app: impl AsRef<OsStr>, cache: &str) -> Command {
    let mut command = layout.launch(HOST, app);
    command.env("HOST_STARTUP_PROFILE", "1").env("XDG_CACHE_HOME", layout.sandbox.path(cache));
    command
}

fn while_spinning<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    hint::spin_loop();
                }
            });
        }
        // On a thread of its own, so that a panic too ends the spinning.
        let outcome = scope.spawn(work).join();
        is_done.store(true, Ordering::Relaxed);
        outcome.expect("the measurement succeeds")
    })
}
