//! Start-up time and peak memory of `host`, beside Microsoft's host and the floor.
//!
//!     cargo bench [-- [--seconds N] [FILTER...]]
//!
//! A row runs if its name contains any FILTER, for about N seconds (default 5).

mod apps;
mod contenders;
mod measure;
mod table;

use std::time::Duration;
use std::{env, fs, thread};

use apps::{App, Runtime};
use contenders::{Arena, Cores, HOST};
use measure::{Figures, interleave};
use table::Table;

fn main() {
    let options = Options::from_args();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    println!("Medians of interleaved runs on {cores} cores. Each ratio is to Microsoft's host.");
    hosts_share(&options);
    whole_launches(&options);
    if options.selects("size") {
        let bytes = fs::metadata(HOST).expect("Cargo built the host").len();
        println!("\nSize of `host`: {} kB", bytes.div_ceil(1000));
    }
}

fn hosts_share(options: &Options) {
    let mut table = Table::new(
        "The host's own share, on a stub runtime. Both hosts' times are those above the floor.",
        ["Floor", "Microsoft", "host", "Ratio", "Microsoft peak", "host peak", "Peak ratio"],
    );
    let packages = [300, 3_000, 30_000].map(App::Packages);
    for app in [App::Empty, App::NSwag].into_iter().chain(packages) {
        let name = format!("stub/{app}");
        if !options.selects(&name) {
            continue;
        }
        let arena = Arena::new(app, Runtime::Stub, Cores::All);
        let contenders = [arena.floor(), arena.microsoft(), arena.host()];
        let (runs, [floor, microsoft, host]) = interleave(contenders, options.budget);
        let above = |figures: Figures| figures.milliseconds - floor.milliseconds;
        let cells = [
            format!("{:.2} ms", floor.milliseconds),
            format!("{:+.2} ms", above(microsoft)),
            format!("{:+.2} ms", above(host)),
            format!("{:.2}", above(host) / above(microsoft)),
            format!("{:.1} MiB", microsoft.mebibytes),
            format!("{:.1} MiB", host.mebibytes),
            format!("{:.2}", host.mebibytes / microsoft.mebibytes),
        ];
        table.row(&name, runs, cells);
    }
}

fn whole_launches(options: &Options) {
    let mut table = Table::new(
        "Whole launches on .NET 9.0.1: by default, replaying a start-up profile, and recording the first.",
        [
            "Microsoft",
            "Floor",
            "host",
            "With profile",
            "First start",
            "Microsoft peak",
            "host peak",
            "Profile peak",
        ],
    );
    for (group, cores) in [("launch", Cores::All), ("one-core", Cores::One)] {
        for app in [App::Empty, App::NSwag, App::Azmcp] {
            let name = format!("{group}/{app}");
            if !options.selects(&name) {
                continue;
            }
            let arena = Arena::new(app, Runtime::Real, cores);
            let contenders = [
                arena.microsoft(),
                arena.floor(),
                arena.host(),
                arena.host_replaying_profile(),
                arena.host_recording_first_profile(),
            ];
            let (runs, [microsoft, floor, host, replay, first]) =
                interleave(contenders, options.budget);
            let ratio =
                |figures: Figures| format!("{:.2}", figures.milliseconds / microsoft.milliseconds);
            let peak = |figures: Figures| format!("{:.1} MiB", figures.mebibytes);
            let cells = [
                format!("{:.1} ms", microsoft.milliseconds),
                ratio(floor),
                ratio(host),
                ratio(replay),
                ratio(first),
                peak(microsoft),
                peak(host),
                peak(replay),
            ];
            table.row(&name, runs, cells);
        }
    }
}

struct Options {
    filters: Vec<String>,
    budget: Duration,
}

impl Options {
    fn from_args() -> Self {
        let mut options = Self { filters: Vec::new(), budget: Duration::from_secs(5) };
        let mut args = env::args().skip(1);
        while let Some(arg) = args.next() {
            match arg.as_str() {
                // Cargo passes this to every benchmark.
                "--bench" => {}
                "--seconds" => {
                    let seconds = args.next().and_then(|value| value.parse().ok());
                    options.budget =
                        Duration::from_secs(seconds.expect("--seconds takes a whole number"));
                }
                _ => options.filters.push(arg),
            }
        }
        options
    }

    fn selects(&self, row: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter))
    }
}
