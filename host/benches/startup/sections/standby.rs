//! Whole launches that a waiting process serves, and what standby costs when none can.

use std::ffi::OsStr;
use std::fs;
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;
use testapps::{Outcome, Run, files, machine};

use crate::apps::{App, Layout};
use crate::harness::{Bench, Contender, Table, interleave};
use crate::{HOST, HOSTKIT};

const WAYS: [&str; 2] = ["Standby", "Precompiled, standby"];

/// Each runs the command that it is given eight times, in folders of their own.
const BURSTS: [(&str, &str); 2] = [
    ("back to back", r#"for n in 1 2 3 4 5 6 7 8; do cd $n && "$@" && cd .. || exit; done"#),
    (
        "eight at once",
        r#"for n in 1 2 3 4 5 6 7 8; do (cd $n && exec "$@") & all="$all $!"; done
           for job in $all; do wait $job || exit; done"#,
    ),
];

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Launches on standby, as ratios to Microsoft's host on the app as published.",
        ["App", "Runs", "Microsoft", WAYS[0], "Memory held", WAYS[1], "Memory held"],
    );
    let mut ratios = [Vec::new(), Vec::new()];
    for app in bench.real_apps().into_iter().filter(|app| bench.selects("standby", app)) {
        let layout = Arc::new(app.lay_out());
        let copies = [Some(layout.app.clone()), bench.precompiled(app).map(Into::into)];
        let standbys = ["published", "precompiled"].map(|cache| Standby::new(&layout, cache));
        let mut contenders = vec![Contender::new(&layout.launch(layout.dotnet(), &layout.app))];
        contenders.extend(copies.iter().flatten().zip(&standbys).map(|(copy, it)| it.served(copy)));
        let (runs, figures) = interleave(&mut contenders, bench.effort);

        let mut cells = vec![runs.to_string(), figures[0].time()];
        for (index, (figure, standby)) in figures[1..].iter().zip(standbys).enumerate() {
            let ratio = figure.milliseconds / figures[0].milliseconds;
            bench.plot(app, WAYS[index], ratio);
            ratios[index].push(ratio);
            let bytes = standby.listed()["memory_bytes"].as_u64().expect("a process is waiting");
            cells.extend([figure.ratio_to(figures[0]), format!("{} MiB", bytes >> 20)]);
            standby.stop();
        }
        table.row(app, cells);
    }
    if !ratios[0].is_empty() {
        let [published, precompiled] = ratios.map(|ratios| geometric_mean(&ratios));
        table.row("Geometric mean", ["-".into(), "-".into(), published, "-".into(), precompiled]);
    }
    table.print();
}

/// Each burst starts with no process waiting, so standby has every cost and the least to gain.
pub fn measure_bursts(bench: &Bench) {
    let mut table = Table::new(
        "Eight launches with no pause. The ratios are to `host` with neither profile nor standby.",
        ["App", "Runs", "Neither", "Profile", "Standby"],
    );
    let tools = bench.feed.iter().flat_map(|feed| [App::MinVer(feed), App::Fantomas(feed)]);
    for app in [App::Empty, App::NSwag].into_iter().chain(tools) {
        for (burst, script) in BURSTS {
            let name = format!("{app}, {burst}");
            if !bench.selects("bursts", &name) {
                continue;
            }
            let layout = Arc::new(app.lay_out());
            copy_inputs(&layout);
            let shell = || {
                let mut shell = layout.command("/bin/sh");
                shell.args(["-c", script, "sh", HOST]).arg(&layout.app).args(layout.args);
                shell
            };
            let standby = Standby::new(&layout, "cache");
            let mut contenders = [
                Contender::new(&shell()),
                Contender::new(shell().env("HOST_STARTUP_PROFILE", "1")),
                Contender::new(standby.ask(&mut shell())).followed_by(move || standby.stop()),
            ];
            let (runs, figures) = interleave(&mut contenders, bench.effort);
            let ratios = figures[1..].iter().map(|it| it.ratio_to(figures[0]));
            table.row(name, [runs.to_string(), figures[0].time()].into_iter().chain(ratios));
        }
    }
    table.print();
}

/// Standby with a cache folder of its own, in a layout's sandbox.
#[derive(Clone)]
struct Standby {
    layout: Arc<Layout>,
    cache: &'static str,
}

impl Standby {
    fn new(layout: &Arc<Layout>, cache: &'static str) -> Standby {
        Standby { layout: layout.clone(), cache }
    }

    fn ask<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let cache = self.layout.sandbox.path("caches").join(self.cache);
        command.env("HOST_STANDBY", "1").env("XDG_CACHE_HOME", cache)
    }

    /// A launch of `app` that fails unless it is served. No contender runs while the next process
    /// is getting ready.
    fn served(&self, app: &OsStr) -> Contender {
        let trace = self.layout.sandbox.path("trace");
        let mut command = self.layout.launch(HOST, app);
        self.ask(&mut command).env("HOST_LOG", "corehost_platform::standby=info");
        // The first launch is an ordinary one.
        let contender = Contender::new(command.env("COREHOST_TRACEFILE", &trace)).warmed(1);
        files::write(&trace, "");
        self.wait_until_ready();
        let standby = self.clone();
        contender.followed_by(move || {
            assert_eq!(files::read(&trace), "standby serves this launch\n");
            files::write(&trace, "");
            standby.wait_until_ready();
        })
    }

    fn wait_until_ready(&self) {
        machine::wait_until("a process is on standby", || !self.listed().is_null());
        machine::wait_until_idle(self.listed()["pid"].as_u64().expect("a process id") as u32);
    }

    fn listed(&self) -> Value {
        self.hostkit(&["list", "--json"]).json()["processes"][0].clone()
    }

    fn stop(&self) {
        self.hostkit(&["stop"]);
    }

    fn hostkit(&self, args: &[&str]) -> Outcome {
        self.ask(&mut self.layout.command(HOSTKIT)).arg("standby").args(args).run().succeeds()
    }
}

/// Launches that run at once must not write the same file.
fn copy_inputs(layout: &Layout) {
    let entries = fs::read_dir(layout.sandbox.root()).expect("the sandbox exists").flatten();
    let inputs = Vec::from_iter(entries.filter(|entry| entry.path().is_file()));
    for folder in (1..=8).map(|number| layout.sandbox.path(number.to_string())) {
        files::create_dir(&folder);
        inputs.iter().for_each(|input| files::copy(input.path(), folder.join(input.file_name())));
    }
}

fn geometric_mean(ratios: &[f64]) -> String {
    if ratios.is_empty() {
        return "-".into();
    }
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    format!("{:.2}", (logarithms / ratios.len() as f64).exp())
}
