//! An install in `dotnet`, an app in `app`, and the host.

use std::ffi::OsStr;
use std::ops::Deref;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};
use testapps::{App, Framework, Outcome, Run, Sandbox};

pub const HOST: &str = env!("CARGO_BIN_EXE_host");
pub const DLL: &str = "app/App.dll";
pub const CONFIG: &str = "app/App.runtimeconfig.json";
pub const MANIFEST: &str = "app/App.deps.json";

pub fn app() -> App {
    App::portable("App", "9.0.0")
}

/// A `runtimeTargets` section from paths of the form `runtimes/RID/{lib,native}/...`.
pub fn rid_assets(paths: &[&str]) -> Value {
    let asset = |path: &&str| {
        let kind = if path.contains("/native/") { "native" } else { "runtime" };
        (path.to_string(), json!({ "rid": path.split('/').nth(1), "assetType": kind }))
    };
    paths.iter().map(asset).collect()
}

pub struct Rig(Sandbox);

impl Deref for Rig {
    type Target = Sandbox;
    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

impl Rig {
    /// With runtime 9.0.1.
    pub fn new(app: App) -> Rig {
        Rig::with_runtimes(app, &["9.0.1"])
    }

    pub fn with_runtimes(app: App, versions: &[&str]) -> Rig {
        let rig = Rig(Sandbox::new());
        app.write(rig.path("app"));
        versions.iter().for_each(|version| drop(rig.install(Framework::netcore(version))));
        rig
    }

    pub fn install(&self, framework: Framework) -> PathBuf {
        framework.write(self.path("dotnet"))
    }

    pub fn remove(&self, path: &str) {
        std::fs::remove_file(self.path(path)).unwrap();
    }

    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.command(program);
        command.env("DOTNET_ROOT", self.path("dotnet"));
        command
    }

    pub fn host(&self, args: &[&str]) -> Command {
        let mut command = self.program(HOST);
        command.args(args);
        command
    }

    pub fn run(&self) -> Outcome {
        self.host(&[DLL]).run()
    }

    pub fn probes(&self) -> Value {
        self.host(&["--print-probes", "--json", DLL]).run().json()
    }

    /// The paths that are not in the install, relative to the sandbox.
    pub fn own(&self, paths: Vec<PathBuf>) -> Vec<String> {
        let paths = paths.iter().map(|path| path.strip_prefix(self.root()).unwrap());
        paths
            .filter(|path| !path.starts_with("dotnet/shared"))
            .map(|path| path.display().to_string())
            .collect()
    }
}
