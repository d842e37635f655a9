use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::fixtures::{self, NET_10};
use testapps::{App, NETCORE, Sandbox, json, manual, samples, standin};
use walkdir::WalkDir;

/// An app in `app`, and a feed in `feed` with the stand-in for .NET 10.
pub struct Rig {
    pub sandbox: Sandbox,
}

impl Rig {
    pub fn new(app: App) -> Rig {
        let sandbox = Sandbox::new();
        app.write(sandbox.path("app"));
        standin::publish(sandbox.path("feed"), "10.0.1");
        Rig { sandbox }
    }

    pub fn empty() -> Rig {
        Rig::new(samples::empty(NET_10))
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.sandbox.path(relative)
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = self.sandbox.command(program.as_ref());
        command.env("DOTNET_ROOT", fixtures::dotnet_root());
        command
    }

    /// `hostkit precompile APP --out OUT`.
    pub fn precompile_to(&self, app: impl AsRef<Path>, out: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_hostkit"));
        command.arg("precompile").arg(app.as_ref()).args(["--out", out, "--source", "feed"]);
        command
    }

    pub fn precompile(&self) -> Command {
        self.precompile_to("app", "out")
    }

    /// `hostkit precompile APP --in-place`.
    pub fn in_place(&self, app: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_hostkit"));
        command.args(["precompile", "--in-place", "--source", "feed", app]);
        command
    }

    /// An `sh` that finds the programs.
    pub fn shell(&self) -> Command {
        let mut shell = self.command("/bin/sh");
        shell.env("PATH", manual::path_with(env!("CARGO_BIN_EXE_hostkit")));
        shell
    }

    pub fn is_compiled(&self, file: &str) -> bool {
        standin::added_to(self.path(file)).is_some()
    }

    /// Publishes a later compiler, which is this `sh` script.
    pub fn compiler(&self, script: &str) {
        let script = format!("#!/bin/sh\n{script}\n");
        standin::publish_files(self.path("feed"), "10.0.2", &[("tools/crossgen2", &script)]);
    }

    /// Everything in a folder, with the contents of each file.
    pub fn contents(&self, folder: &str) -> Vec<(PathBuf, Option<Vec<u8>>)> {
        let entries = WalkDir::new(self.path(folder)).sort_by_file_name().into_iter().flatten();
        entries.map(|entry| (entry.path().into(), fs::read(entry.path()).ok())).collect()
    }

    /// The sorted names in a folder.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|it| it.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }
}

/// Adds a package whose one assembly is a copy of `source`.
pub fn with_assembly(app: App, name: &str, source: impl Into<PathBuf>) -> App {
    let assets = json!({ "runtime": { format!("lib/net10.0/{name}.dll"): {} } });
    app.package(&format!("{name}/1.0.0"), assets).file(&format!("{name}.dll"), source)
}

pub fn framework(version: &str) -> PathBuf {
    fixtures::dotnet_root().join("shared").join(NETCORE).join(version)
}
