//! Whole launches on the real runtime, with and without a start-up profile and compiled code.

use std::ffi::OsStr;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{hint, thread};

use crate::apps::{App, Layout};
use crate::feed::Feed;
use crate::measure::{Contender, interleave};
use crate::options::Options;
use crate::table::Table;
use crate::{HOST, cores, precompiling};

const WAYS: [&str; 7] = [
    "Microsoft",
    "`host`",
    "First profile",
    "Profile",
    "Precompiled, Microsoft",
    "Precompiled, `host`",
    "Both",
];

pub fn measure(options: &Options, feed: Option<&Feed>) {
    let mut times = Table::new(
        "Whole launches, as ratios to Microsoft's host on the app as published.",
        ["App", "Runs"].into_iter().chain(WAYS),
    );
    let mut peaks = Table::new("Their peak memory.", ["App"].into_iter().chain(WAYS));
    let mut costs = precompiling::table();
    let tools = feed.into_iter().flat_map(|feed| [App::MinVer(feed), App::Fantomas(feed)]);
    let apps = [App::Empty, App::NSwag].into_iter().chain(tools);
    for app in apps.filter(|app| options.selects("launch", app)) {
        let layout = app.lay_out();
        let mut contenders = vec![
            Contender::new(&layout.launch(layout.dotnet(), &layout.app)),
            Contender::new(&layout.launch(HOST, &layout.app)),
            Contender::new(&profiled(&layout, &layout.app, "cold"))
                .discarding(layout.sandbox.path("cold")),
            Contender::new(&profiled(&layout, &layout.app, "warm")),
        ];
        if let Some(feed) = feed.filter(|_| !matches!(app, App::Empty)) {
            let (copy, cost) = precompiling::measure(&layout, feed);
            costs.row(app, cost);
            contenders.extend([
                Contender::new(&layout.launch(layout.dotnet(), &copy)),
                Contender::new(&layout.launch(HOST, &copy)),
                Contender::new(&profiled(&layout, &copy, "warm")),
            ]);
        }
        let (runs, figures) = interleave(&mut contenders, options.effort);
        let ratios = figures[1..].iter().map(|it| it.ratio_to(figures[0]));
        times.row(app, [runs.to_string(), figures[0].time()].into_iter().chain(ratios));
        peaks.row(app, figures.iter().map(|it| it.peak()));
    }
    [times, peaks, costs].into_iter().for_each(Table::print);
}

/// The profile must cost nothing here.
pub fn measure_without_a_spare_core(options: &Options) {
    let mut table = Table::new(
        "With no core to spare. The ratio is to `host` with the profile off.",
        ["App", "Runs", "Profile off", "Profile on"],
    );
    for (condition, is_busy) in [("one core", false), ("every core busy", true)] {
        let apps = [App::Empty, App::NSwag].map(|app| (app, format!("{app}, {condition}")));
        for (app, name) in apps.iter().filter(|(_, name)| options.selects("no-spare-core", name)) {
            let layout = app.lay_out();
            let commands =
                [&layout.launch(HOST, &layout.app), &profiled(&layout, &layout.app, "warm")];
            let mut contenders =
                commands.map(if is_busy { Contender::new } else { Contender::on_one_core });
            let spinners = if is_busy { cores() } else { 0 };
            let (runs, figures) =
                while_spinning(spinners, || interleave(&mut contenders, options.effort));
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
