//! The host's own share of a launch, on a runtime that does nothing.

use std::fs;
use std::process::Command;

use testapps::{Run, cc};

use crate::HOST;
use crate::apps::{App, Layout};
use crate::harness::{Bench, Contender, Figures, Table, interleave};

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "The host's own share, on a stub runtime. The hosts' times are those above the floor.",
        [
            "App",
            "Runs",
            "Floor",
            "Microsoft",
            "`host`",
            "Ratio",
            "Microsoft's peak memory",
            "`host`'s",
        ],
    );
    let packages = [300, 3_000, 30_000].map(App::Packages);
    let apps = [App::Empty, App::EmptyOnNet9, App::NSwag, App::NSwagOnNet9];
    let apps = apps.into_iter().chain(packages).chain([App::Sdk]);
    for app in apps.filter(|app| bench.selects("stub", app)) {
        let layout = app.lay_out().on_stub_runtime();
        let launches = [layout.dotnet(), HOST.into()].map(|host| layout.launch(host, &layout.app));
        let mut contenders = [&floor(&layout), &launches[0], &launches[1]].map(Contender::new);
        let (runs, figures) = interleave(&mut contenders, bench.effort);
        let [floor, microsoft, host] = [0, 1, 2].map(|index| figures[index]);
        let above = |figures: Figures| figures.milliseconds - floor.milliseconds;
        let cells = [
            runs.to_string(),
            floor.time(),
            format!("{:+.2} ms", above(microsoft)),
            format!("{:+.2} ms", above(host)),
            format!("**{:.2}**", above(host) / above(microsoft)),
            microsoft.peak(),
            host.peak(),
        ];
        table.row(app, cells);
    }
    table.print();
    if bench.selects("size", "host") {
        let bytes = fs::metadata(HOST).expect("Cargo built the host").len();
        println!("\nSize of `host`: {} kB", bytes.div_ceil(1000));
    }
}

/// A C program that is handed the properties which `host` works out.
fn floor(layout: &Layout) -> Command {
    let mut probes = layout.command(HOST);
    let plan = probes.args(["--print-probes", "--json"]).arg(&layout.app).run().succeeds().json();
    let text = |value: &serde_json::Value| value.as_str().expect("a string").to_owned();
    let properties = plan["properties"].as_object().expect("a plan has properties");
    let encoded = properties.iter().map(|(key, value)| format!("{key}\0{}\0", text(value)));
    let properties = layout.sandbox.write("properties", String::from_iter(encoded));

    let program = layout.sandbox.path("floor");
    cc::program(include_str!("floor.c"), &["-ldl"], &program);
    let mut command = layout.command(program);
    command.arg(text(&plan["coreclr"])).arg(properties).arg(text(&plan["app"])).args(layout.args);
    command
}
