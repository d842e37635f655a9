//! Commands that fill a folder or write a file lose nothing to a kill, a full disk or a second run.
//!
//! Tool stores, caches and roots have the same tests in `tools/faults.rs` and `installs/faults.rs`.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use std::cell::RefCell;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use testapps::bundle::{entry, image};
use testapps::interrupt::at_every_point;
use testapps::{App, Framework, Outcome, Run, Sandbox, files, json, samples, standin};
use walkdir::WalkDir;

const PRUNE: &str = "prune app --rid linux-x64 --out";
const PRECOMPILE: &str = "precompile app --source feed --out";
const EXTRACT: &str = "bundle extract Single --out";

/// An app, a bundle, a compiler, and a file of the user's.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let native = |rid| json!({ "rid": rid, "assetType": "native" });
    let assets = json!({ "runtimeTargets": {
        "runtimes/linux-x64/native/libfoo.so": native("linux-x64"),
        "runtimes/win-x64/native/foo.dll": native("win-x64"),
    }});
    samples::empty("10.0.0").package("Foo/1.0.0", assets).write(sandbox.path("app"));
    Framework::netcore("10.0.1").write(sandbox.path("dotnet"));
    standin::publish(sandbox.path("feed"), "10.0.1");
    sandbox.write("home/.nuget/NuGet/NuGet.Config", "<configuration/>");
    let config = files::read(sandbox.path("app/Empty.runtimeconfig.json"));
    let entries = [
        entry(1, "Empty.dll", "app"),
        entry(4, "Empty.runtimeconfig.json", config),
        entry(2, "libfoo.so", "native"),
        entry(0, "data/a.txt", "data"),
    ];
    sandbox.write("Single", image(6, 0, &entries));
    sandbox.write("work/notes.txt", "mine");
    sandbox
}

fn hostkit(sandbox: &Sandbox, line: &str) -> Command {
    let mut command = sandbox.command(env!("CARGO_BIN_EXE_hostkit"));
    command.env("DOTNET_ROOT", sandbox.path("dotnet")).args(line.split(' '));
    command
}

fn contents(sandbox: &Sandbox, folder: &str) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let folder = sandbox.path(folder);
    let entries = WalkDir::new(&folder).sort_by_file_name().into_iter().flatten();
    let describe =
        |path: PathBuf| (path.strip_prefix(&folder).unwrap().into(), fs::read(path).ok());
    entries.map(|entry| describe(entry.into_path())).collect()
}

/// A sandbox in which `line` has filled the folder `whole`.
fn with_whole(line: &str) -> Sandbox {
    let sandbox = sandbox();
    hostkit(&sandbox, &format!("{line} whole")).run().succeeds();
    sandbox
}

#[test]
fn a_new_folder_is_absent_or_whole() {
    for line in [PRUNE, PRECOMPILE, EXTRACT] {
        let sandbox = with_whole(line);
        let command = || hostkit(&sandbox, &format!("{line} work/absent/../new/out"));
        at_every_point(&sandbox, command, || {
            let out = contents(&sandbox, "work/new/out");
            assert!(out.is_empty() || out == contents(&sandbox, "whole"));
        });
    }
}

#[test]
fn an_empty_folder_is_kept_and_filled_by_the_next_run() {
    use std::os::unix::fs::MetadataExt;
    for line in [PRUNE, PRECOMPILE, EXTRACT] {
        let sandbox = with_whole(line);
        files::create_dir(sandbox.path("work/out"));
        let inode = || sandbox.path("work/out").metadata().unwrap().ino();
        let first = inode();
        let command = || hostkit(&sandbox, &format!("{line} work/out"));
        at_every_point(&sandbox, command, || assert_eq!(inode(), first));
    }
}

#[test]
fn runs_at_once_leave_the_folder_whole() {
    for line in [PRUNE, PRECOMPILE, EXTRACT] {
        let sandbox = with_whole(line);
        for round in 0..10 {
            let out = format!("out{round}");
            if round % 2 == 0 {
                files::create_dir(sandbox.path(&out));
            }
            let runs = [(); 3].map(|()| {
                let mut command = hostkit(&sandbox, &format!("{line} {out}"));
                (command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(), command)
            });
            let runs = runs.map(|(run, it)| Outcome::new(&it, run.wait_with_output().unwrap()));
            assert!(runs.iter().any(|run| run.code == 0), "{runs:?}");
            for refused in runs.into_iter().filter(|run| run.code != 0) {
                refused.stderr_has("empty");
            }
            assert_eq!(contents(&sandbox, &out), contents(&sandbox, "whole"));
        }
    }
}

/// Each of the files under `folder` must be as it was, or as `line` leaves it.
fn each_file_is_old_or_new(sandbox: &Sandbox, line: &str, folder: &str) {
    hostkit(sandbox, &format!("{PRECOMPILE} fetches-the-compiler")).run().succeeds();
    let old = contents(sandbox, folder);
    let seen = RefCell::new(Vec::new());
    let note = || seen.borrow_mut().push(contents(sandbox, folder));
    at_every_point(sandbox, || hostkit(sandbox, line), note);

    let new = contents(sandbox, folder);
    assert_ne!(old, new);
    for stopped in seen.take() {
        for file @ (path, _) in &new {
            let was = old.iter().find(|(other, _)| other == path).unwrap();
            assert!(stopped.contains(file) || stopped.contains(was), "{path:?}");
        }
    }
}

#[test]
fn a_folder_is_precompiled_and_pruned_file_by_file() {
    let sandbox = sandbox();
    samples::plugin(&[]).write(sandbox.path("app/plugin"));
    each_file_is_old_or_new(&sandbox, "precompile app --in-place --prune --source feed", "app");
}

#[test]
fn a_precompiled_bundle_is_the_old_one_or_the_new() {
    let sandbox = sandbox();
    let config = files::read(sandbox.path("app/Empty.runtimeconfig.json"));
    let assembly = fs::read(samples::assembly("Empty")).unwrap();
    let entries = [entry(1, "Empty.dll", assembly), entry(4, "Empty.runtimeconfig.json", config)];
    sandbox.write("work/Single", image(6, 0, &entries));
    each_file_is_old_or_new(&sandbox, "precompile work/Single --in-place --source feed", "work");
}

#[test]
fn the_compiler_arrives_whole() {
    let sandbox = sandbox();
    at_every_point(&sandbox, || hostkit(&sandbox, &format!("{PRECOMPILE} out")), || {});
}

#[test]
fn a_launch_finishes_the_extraction_of_a_bundle() {
    let sandbox = sandbox();
    let launch = || {
        let mut command = sandbox.command(env!("CARGO_BIN_EXE_host"));
        command.env("DOTNET_ROOT", sandbox.path("dotnet")).arg("./Single");
        command
    };
    at_every_point(&sandbox, launch, || {});
}

#[test]
fn a_package_is_the_old_one_or_the_new() {
    let sandbox = sandbox();
    App::portable("Tool", "10.0.0").write(sandbox.path("tool"));
    let package = sandbox.write("work/Say.1.0.0.nupkg", "old");
    let line = "tool pack tool --id Say --version 1.0.0 --output";
    hostkit(&sandbox, &format!("{line} whole")).run().succeeds();
    let whole = fs::read(sandbox.path("whole/Say.1.0.0.nupkg")).unwrap();
    at_every_point(
        &sandbox,
        || hostkit(&sandbox, &format!("{line} work")),
        || {
            assert!([&b"old"[..], &whole].contains(&&*fs::read(&package).unwrap()));
        },
    );
}

#[test]
fn rid_graphs_and_manifests_are_always_json() {
    let sandbox = sandbox();
    let groups = r#"<Project><ItemGroup><RuntimeGroup Include="a"><Parent>any</Parent></RuntimeGroup><RuntimeGroup Include="any" />
        </ItemGroup></Project>"#;
    let project = r#"<Project><ItemGroup><RuntimeCompatibility Include="ol.8" Fallbacks="rhel.8" /></ItemGroup></Project>"#;
    sandbox.write("groups.props", groups);
    sandbox.write("app.csproj", project);
    sandbox.write("work/runtime.json", "{}");
    sandbox.write("work/dotnet-tools.json", "{}");
    for (line, file) in [
        ("rid generate groups.props --out work", "work/runtime.json"),
        ("rid compat app/Empty.dll --from app.csproj", "app/Empty.deps.json"),
        ("new tool-manifest --force --output work", "work/dotnet-tools.json"),
    ] {
        let is_json = || assert!(files::read_json(sandbox.path(file)).is_object());
        at_every_point(&sandbox, || hostkit(&sandbox, line), is_json);
    }
}

#[test]
fn the_manual_of_another_host_is_kept() {
    let sandbox = Sandbox::new();
    let page = sandbox.write("share/man/man1/host.1", "DNS lookup utility");
    hostkit(&sandbox, "manuals --out share").run().exits(1).stderr_has("another program");
    assert_eq!(files::read(&page), "DNS lookup utility");

    fs::remove_file(page).unwrap();
    for _ in 0..2 {
        hostkit(&sandbox, "manuals --out share").run().succeeds();
    }
}

#[test]
fn a_tilde_that_no_shell_expanded_is_the_home_folder() {
    let sandbox = sandbox();
    for (line, name) in [(PRUNE, "a"), (PRECOMPILE, "b"), (EXTRACT, "c")] {
        hostkit(&sandbox, &format!("{line}=~/{name}")).run().succeeds();
        assert!(sandbox.path("home").join(name).is_dir());
    }
    assert!(!sandbox.path("~").exists());
}
