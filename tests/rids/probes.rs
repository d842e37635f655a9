//! An app on disk, and what `host --print-probes` says about it.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use testapps::{App, Framework, Run, Sandbox, json};

/// A portable app for .NET `version` whose package Codec has a native library under `rids`.
pub fn app_with(version: &str, rids: &str) -> App {
    let asset = |rid| {
        (format!("runtimes/{rid}/native/libcodec.so"), json!({ "rid": rid, "assetType": "native" }))
    };
    let assets = Value::from_iter(rids.split_whitespace().map(asset));
    App::portable("Shop", version).package("Codec/2.0.0", json!({ "runtimeTargets": assets }))
}

/// A sandbox with an app in `app/`, and in `dotnet/` whatever runtimes the test installs.
pub struct Site {
    pub sandbox: Sandbox,
    app: PathBuf,
}

impl Site {
    pub fn of(app: App) -> Site {
        let sandbox = Sandbox::new();
        Site { app: app.write(sandbox.path("app")), sandbox }
    }

    /// An app that has this deps.json, the empty `files` and no runtimeconfig.json.
    pub fn draft(manifest: impl ToString, files: &[&str]) -> Site {
        let sandbox = Sandbox::new();
        sandbox.write("app/Shop.deps.json", manifest.to_string());
        for file in files {
            sandbox.write(format!("app/{file}"), "");
        }
        Site { app: sandbox.write("app/Shop.dll", ""), sandbox }
    }

    pub fn with(self, framework: Framework) -> Site {
        framework.write(self.sandbox.path("dotnet"));
        self
    }

    /// `host`, the words of `options`, and the app.
    pub fn host(&self, options: &str) -> Command {
        let mut command = self.sandbox.command(env!("CARGO_BIN_EXE_host"));
        command.env("DOTNET_ROOT", self.sandbox.path("dotnet"));
        command.args(options.split_whitespace()).arg(&self.app);
        command
    }

    pub fn probes(&self, options: &str) -> Probes {
        self.probes_with(&[], options)
    }

    pub fn probes_with(&self, variables: &[(&str, &str)], options: &str) -> Probes {
        let mut command = self.host(&format!("--print-probes --json {options}"));
        let report = command.envs(variables.iter().copied()).run().succeeds().stdout;
        Probes(serde_json::from_str(&self.sandbox.redact(report)).unwrap())
    }
}

/// The JSON report, of `host --print-probes` or of `hostkit rid`.
pub struct Probes(pub Value);

impl Probes {
    pub fn chain(&self) -> String {
        Vec::from_iter(self.list("rid_chain")).join(" ")
    }

    pub fn policy(&self) -> String {
        format!("{}: {}", self.text("rid_policy"), self.text("rid_policy_reason"))
    }

    pub fn text(&self, field: &str) -> &str {
        self.0[field].as_str().unwrap_or_else(|| panic!("no {field} in {:#}", self.0))
    }

    /// The paths of a list such as `tpa`, relative to the sandbox and less the frameworks'.
    pub fn paths(&self, field: &str) -> Vec<&str> {
        let paths =
            self.list(field).map(|path| path.trim_start_matches("[ROOT]/").trim_end_matches('/'));
        let mut paths = Vec::from_iter(paths.filter(|path| !path.starts_with("dotnet/")));
        paths.sort_unstable();
        paths
    }

    /// The RID that won for the assets of this `kind` in `package`.
    pub fn chosen(&self, package: &str, kind: &str) -> Option<&str> {
        let mut packages = self.0["packages"].as_array().unwrap().iter();
        packages.find(|it| it["name"] == package).unwrap()["subtargets"][kind]["chosen"].as_str()
    }

    /// The RID that won in an app from [`app_with`].
    pub fn codec(&self) -> Option<&str> {
        self.chosen("Codec", "native")
    }

    /// One field of each warning.
    pub fn warnings(&self, field: &str) -> Vec<&str> {
        let warnings = self.0["warnings"].as_array().unwrap().iter();
        warnings.map(|warning| warning[field].as_str().unwrap()).collect()
    }

    fn list(&self, field: &str) -> impl Iterator<Item = &str> {
        self.0[field].as_array().unwrap().iter().map(|item| item.as_str().unwrap())
    }
}
