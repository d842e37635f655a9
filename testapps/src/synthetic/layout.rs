//! Synthetic apps and frameworks: real manifests, assemblies that do nothing and the stub runtime.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::{cc, files, stub};

/// The name of the root framework.
pub const NETCORE: &str = "Microsoft.NETCore.App";
/// The name of the ASP.NET Core framework.
pub const ASPNETCORE: &str = "Microsoft.AspNetCore.App";

/// An app, or a plug-in, as `dotnet publish` would leave it.
#[derive(Debug, Clone)]
pub struct App(Component);

impl App {
    /// An app whose runtimeconfig.json names no framework yet.
    pub fn new(name: &str) -> Self {
        let assets = json!({ "runtime": { format!("{name}.dll"): {} } });
        let details = json!({ "type": "project", "serviceable": false, "sha512": "" });
        Self(Component::new(name)).library(&format!("{name}/1.0.0"), assets, details)
    }

    /// An app that asks for `version` of Microsoft.NETCore.App.
    pub fn portable(name: &str, version: &str) -> Self {
        Self::new(name)
            .option("tfm", tfm(version))
            .option("framework", json!({ "name": NETCORE, "version": version }))
    }

    /// An app that carries the stub runtime as its `version` of Microsoft.NETCore.App.
    pub fn self_contained(name: &str, version: &str) -> Self {
        let pack = format!("runtimepack.{NETCORE}.Runtime.linux-x64/{version}");
        Self::new(name)
            .option("tfm", tfm(version))
            .option("includedFrameworks", json!([{ "name": NETCORE, "version": version }]))
            .library(&pack, runtime_assets(version), json!({ "type": "runtimepack" }))
    }

    /// Writes the app into `folder`, and returns the path of its entry assembly.
    pub fn write(&self, folder: impl AsRef<Path>) -> PathBuf {
        self.0.write(folder.as_ref());
        folder.as_ref().join(format!("{}.dll", self.0.name))
    }
}

/// One version of a shared framework.
#[derive(Debug, Clone)]
pub struct Framework(Component, String);

impl Framework {
    /// A framework with one assembly, `<name>.dll`, and no references yet.
    pub fn new(name: &str, version: &str) -> Self {
        let assets = json!({ "runtime": { format!("{name}.dll"): versions(version) } });
        Self(Component::new(name), version.into()).package(&format!("{name}/{version}"), assets)
    }

    /// Microsoft.NETCore.App: the stub runtime, CoreLib, System.Runtime and a small RID graph.
    pub fn netcore(version: &str) -> Self {
        let graph = json!({
            "linux-x64": ["linux", "unix-x64", "unix", "any", "base"],
            "linux-arm64": ["linux", "unix-arm64", "unix", "any", "base"],
        });
        Self(Component::new(NETCORE), version.into())
            .package(&format!("{NETCORE}.Runtime.linux-x64/{version}"), runtime_assets(version))
            .section("runtimes", graph)
    }

    /// Writes the framework into the install at `root`, and returns its own folder.
    pub fn write(&self, root: impl AsRef<Path>) -> PathBuf {
        let Self(component, version) = self;
        let folder = root.as_ref().join("shared").join(&component.name).join(version);
        component.write(&folder);
        folder
    }
}

/// Apps and frameworks are described by the same two files, so they share their builder methods.
macro_rules! builder_methods {
    ($builder:ty) => {
        impl $builder {
            /// Adds the serviceable package `id` (`Name/Version`), with its entry of `targets`.
            pub fn package(self, id: &str, assets: Value) -> Self {
                self.library(id, assets, json!({}))
            }

            /// Like [`package`](Self::package), with `details` overriding its entry of `libraries`.
            pub fn library(mut self, id: &str, assets: Value, details: Value) -> Self {
                self.0.add_library(id, assets, &details);
                self
            }

            /// Puts a copy of `source` at `path` in the folder, in place of an empty asset.
            pub fn file(mut self, path: &str, source: impl Into<PathBuf>) -> Self {
                self.0.copies.push((path.into(), source.into()));
                self
            }

            /// Sets a top-level section of deps.json, such as `runtimes`.
            pub fn section(mut self, name: &str, value: Value) -> Self {
                self.0.deps[name] = value;
                self
            }

            /// Adds an item to `frameworks` in runtimeconfig.json.
            pub fn reference(mut self, name: &str, version: &str) -> Self {
                let list = &mut self.0.options["frameworks"];
                let mut references = list.as_array().cloned().unwrap_or_default();
                references.push(json!({ "name": name, "version": version }));
                *list = references.into();
                self
            }

            /// Sets a key of `runtimeOptions`, such as `rollForward`.
            pub fn option(mut self, key: &str, value: impl Into<Value>) -> Self {
                self.0.options[key] = value.into();
                self
            }

            /// Sets a key of `configProperties`.
            pub fn property(mut self, key: &str, value: impl Into<Value>) -> Self {
                self.0.options["configProperties"][key] = value.into();
                self
            }
        }
    };
}

builder_methods!(App);
builder_methods!(Framework);

const JIT: &str = "libclrjit.so";
const TARGET: &str = ".NETCoreApp,Version=v9.0";

#[derive(Debug, Clone)]
struct Component {
    name: String,
    deps: Value,
    /// `runtimeOptions`. While it is null, there is no runtimeconfig.json.
    options: Value,
    /// Files with real contents: where each goes, and where it comes from.
    copies: Vec<(String, PathBuf)>,
}

impl Component {
    fn new(name: &str) -> Self {
        let deps = json!({
            "runtimeTarget": { "name": TARGET, "signature": "" },
            "compilationOptions": {},
            "targets": { TARGET: {} },
            "libraries": {},
        });
        Self { name: name.into(), deps, options: Value::Null, copies: Vec::new() }
    }

    fn add_library(&mut self, id: &str, assets: Value, details: &Value) {
        let mut library = json!({
            "type": "package",
            "serviceable": true,
            "sha512": "",
            "path": id.to_lowercase(),
        });
        for (key, value) in members(details) {
            library[key] = value.clone();
        }
        self.deps["targets"][TARGET][id] = assets;
        self.deps["libraries"][id] = library;
    }

    fn write(&self, folder: &Path) {
        files::write_json(folder.join(format!("{}.deps.json", self.name)), &self.deps);
        if !self.options.is_null() {
            let config = json!({ "runtimeOptions": self.options });
            files::write_json(folder.join(format!("{}.runtimeconfig.json", self.name)), &config);
        }
        for (_, assets) in members(&self.deps["targets"][TARGET]) {
            for file in published_files(assets) {
                match file {
                    stub::CORECLR => stub::install(folder),
                    JIT => cc::shared_library("int jit;", &[], folder.join(file)),
                    _ if file.ends_with(".dll") && !file.contains("/native/") => files::write(
                        folder.join(file),
                        include_bytes!("../../samples/bin/Empty.dll"),
                    ),
                    _ => files::write(folder.join(file), ""),
                }
            }
        }
        for (path, source) in &self.copies {
            files::copy(source, folder.join(path));
        }
    }
}

/// Where publishing puts each of a library's assets, relative to the app's folder.
fn published_files(assets: &Value) -> impl Iterator<Item = &str> {
    let groups = [("runtime", 1), ("native", 1), ("resources", 2), ("runtimeTargets", usize::MAX)];
    groups.into_iter().flat_map(move |(group, segments)| {
        members(&assets[group]).filter(|(path, _)| !path.ends_with("/_._")).map(
            move |(path, details)| {
                details["localPath"].as_str().unwrap_or_else(|| last_segments(path, segments))
            },
        )
    })
}

fn runtime_assets(version: &str) -> Value {
    json!({
        "runtime": {
            "System.Private.CoreLib.dll": versions(version),
            "System.Runtime.dll": versions(version),
        },
        "native": { stub::CORECLR: {}, JIT: {} },
    })
}

/// What the assemblies of a framework's `version` state about themselves.
fn versions(version: &str) -> Value {
    let stated = format!("{}.0.0", major_minor(version));
    json!({ "assemblyVersion": stated, "fileVersion": stated })
}

fn tfm(version: &str) -> String {
    let prefix =
        if matches!(version.split('.').next(), Some("2" | "3")) { "netcoreapp" } else { "net" };
    format!("{prefix}{}", major_minor(version))
}

fn major_minor(version: &str) -> &str {
    version.match_indices('.').nth(1).map_or(version, |(dot, _)| &version[..dot])
}

/// The last `count` segments of an asset's path, or all that it has.
pub(crate) fn last_segments(path: &str, count: usize) -> &str {
    path.rmatch_indices('/').nth(count - 1).map_or(path, |(slash, _)| &path[slash + 1..])
}

/// The members of a JSON object; none if it is absent.
pub(crate) fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
