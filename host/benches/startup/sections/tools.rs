//! `hostkit tool` beside the SDK's `dotnet tool`, on signed packages in a folder.

use std::process::Command;

use testapps::{Run, Sandbox, sdk};

use crate::HOSTKIT;
use crate::apps::{FANTOMAS, MINVER, Package};
use crate::harness::{Bench, Contender, Table, interleave};

pub fn measure(bench: &Bench) {
    let Some(feed) = &bench.feed else { return };
    let mut table = Table::new(
        "Tool commands, with signatures verified.",
        ["Command", "Runs", "SDK", "`hostkit`", "Ratio", "The SDK's peak memory", "`hostkit`'s"],
    );
    let source = feed.dir.to_str().expect("a path in Unicode");
    let install = |tool: Package, folder| {
        vec![
            "install",
            tool.id,
            "--version",
            tool.version,
            "--tool-path",
            folder,
            "--source",
            source,
        ]
    };
    let minver = format!("{}@{}", MINVER.id, MINVER.version);
    let rows = [
        ("Install MinVer", None, install(MINVER, "fresh")),
        ("Install Fantomas", None, install(FANTOMAS, "fresh")),
        ("List", Some(install(MINVER, "tools")), vec!["list", "--tool-path", "tools"]),
        (
            "Warm exec of MinVer",
            None,
            vec!["exec", &minver, "--yes", "--source", source, "--", "--version"],
        ),
    ];
    for (name, set_up, words) in rows.iter().filter(|(name, ..)| bench.selects("tool", name)) {
        // Each has its own home, so that neither finds what the other has fetched.
        let sandboxes = [Sandbox::new(), Sandbox::new()];
        let mut contenders =
            [(&sandboxes[0], false), (&sandboxes[1], true)].map(|(sandbox, is_ours)| {
                if let Some(words) = set_up {
                    tool(sandbox, is_ours).args(words).run().succeeds();
                }
                Contender::new(tool(sandbox, is_ours).args(words)).discarding(sandbox.path("fresh"))
            });
        let (runs, figures) = interleave(&mut contenders, bench.effort);
        let (sdk, ours) = (figures[0], figures[1]);
        let ratio = format!("**{}**", ours.ratio_to(sdk));
        table
            .row(name, [runs.to_string(), sdk.time(), ours.time(), ratio, sdk.peak(), ours.peak()]);
    }
    table.print();
}

/// `dotnet tool` or `hostkit tool`, in a home whose NuGet.Config names no source.
pub fn tool(sandbox: &Sandbox, is_ours: bool) -> Command {
    let mut command = sdk::command(sandbox);
    if is_ours {
        command = sandbox.command(HOSTKIT);
        command.env("DOTNET_ROOT", sdk::root());
    }
    command.arg("tool");
    command
}
