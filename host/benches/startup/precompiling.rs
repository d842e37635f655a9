//! What precompiling costs. It takes seconds, so each way is timed once.

use std::path::{Path, PathBuf};

use testapps::fixtures::NET_10;
use testapps::{Run, samples};
use walkdir::WalkDir;

use crate::HOSTKIT;
use crate::apps::Layout;
use crate::feed::{COMPILER, Feed};
use crate::measure::{Contender, Figures};
use crate::table::Table;

pub fn table() -> Table {
    Table::new(
        "The cost of precompiling, beside running the compiler on one file at a time.",
        [
            "App",
            "Assemblies",
            "One at a time",
            "`hostkit`",
            "Ratio",
            "Processor time",
            "Peak memory",
            "Size before",
            "After",
        ],
    )
}

/// Precompiles the layout's app. Gives the copy's entry assembly, and a row of the [`table`].
pub fn measure(layout: &Layout, feed: &Feed) -> (PathBuf, [String; 8]) {
    let (sandbox, app) = (&layout.sandbox, Path::new(&layout.app));
    let precompile = |app: &Path, out| {
        let mut command = layout.command(HOSTKIT);
        command.arg("precompile").arg(app).args(["--out", out, "--source"]).arg(&feed.dir);
        command
    };
    // This puts the compiler into the cache.
    precompile(&samples::empty(NET_10).write(sandbox.path("empty")), "primed").run().succeeds();

    let ours = Contender::new(&precompile(app, "precompiled")).run();
    let (before, after) = (app.parent().expect("a folder"), sandbox.path("precompiled"));
    let is_compiled = |file: &PathBuf| size(&before.join(file)) != size(&after.join(file));
    let compiled = Vec::from_iter(files_in(before).filter(is_compiled));
    let runs = compiled.iter().map(|file| compile_alone(layout, &before.join(file)));
    let baseline = Figures { milliseconds: runs.map(|run| run.milliseconds).sum(), ..ours };

    let mebibytes = |folder: &Path| {
        let bytes: u64 = files_in(folder).map(|file| size(&folder.join(file))).sum();
        format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
    };
    let cells = [
        compiled.len().to_string(),
        baseline.time(),
        ours.time(),
        ours.ratio_to(baseline),
        format!("{:.1} s", ours.processor_milliseconds / 1000.0),
        ours.peak(),
        mebibytes(before),
        mebibytes(&after),
    ];
    (after.join(app.file_name().expect("a file")), cells)
}

/// Runs the compiler with its own defaults.
fn compile_alone(layout: &Layout, assembly: &Path) -> Figures {
    let cache = layout.sandbox.path("home/.cache/corehost/packages");
    let mut command =
        layout.command(cache.join(COMPILER.id).join(COMPILER.version).join("tools/crossgen2"));
    command.arg(assembly).args(["-O", "-o", "alone.dll"]);
    let frameworks = WalkDir::new(layout.root.join("shared")).min_depth(2).max_depth(2);
    let frameworks = frameworks.into_iter().flatten().map(|entry| entry.into_path());
    for folder in frameworks.chain(Path::new(&layout.app).parent().map(Into::into)) {
        command.arg("-r").arg(folder.join("*.dll"));
    }
    Contender::new(&command).run()
}

/// The files below `folder`, relative to it.
fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let files = WalkDir::new(folder).into_iter().flatten().filter(|it| it.file_type().is_file());
    files.filter_map(move |file| Some(file.path().strip_prefix(folder).ok()?.into()))
}

fn size(file: &Path) -> u64 {
    file.metadata().expect("the copy has every file").len()
}
