//! A sandbox with an install, an app in `app/`, and a compiler.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Map, Value};
use testapps::{App, Framework, Outcome, Run, Sandbox, cc, files, json, samples};

/// Where [`Rig::with_library`] lists its library, and its folder.
pub const LIBRARY: &str = "app/runtimes/linux-x64/native/libfoo.so";
pub const NATIVE: &str = "app/runtimes/linux-x64/native";

pub struct Rig(Sandbox);

impl Deref for Rig {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

/// An app with each package's assets, named by their paths under `runtimes/`.
pub fn app(packages: &[(&str, &[&str])]) -> App {
    with_packages(App::portable("App", "9.0.0"), packages)
}

pub fn with_packages(app: App, packages: &[(&str, &[&str])]) -> App {
    let asset = |path: &&str| {
        let (rid, rest) = path.split_once('/').unwrap();
        let kind = if rest.starts_with("native/") { "native" } else { "runtime" };
        (format!("runtimes/{path}"), json!({ "rid": rid, "assetType": kind }))
    };
    packages.iter().fold(app, |app, (id, assets)| {
        app.package(id, json!({ "runtimeTargets": Map::from_iter(assets.iter().map(asset)) }))
    })
}

impl Rig {
    pub fn new(app: &App) -> Rig {
        let sandbox = Sandbox::new();
        Framework::netcore("9.0.1").write(sandbox.path("dotnet"));
        app.write(sandbox.path("app"));
        Rig(sandbox)
    }

    /// An app that lists [`LIBRARY`], which is still empty.
    pub fn with_library() -> Rig {
        Rig::new(&app(&[("Foo/1.0.0", &["linux-x64/native/libfoo.so"])]))
    }

    /// `hostkit` with `arguments`, which are split at spaces.
    pub fn hostkit(&self, arguments: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_hostkit"));
        command.env("DOTNET_ROOT", self.path("dotnet")).args(arguments.split_whitespace());
        command
    }

    pub fn check(&self, options: &str) -> Outcome {
        self.hostkit(&format!("check app {options}")).run()
    }

    /// Asserts that a check finds nothing at all.
    #[track_caller]
    pub fn is_sound(&self, options: &str) -> Outcome {
        self.check(&format!("--strict {options}")).succeeds().stdout_has("no problems found")
    }

    /// Asserts that a check has one finding, which starts with `heading`, and exits accordingly.
    #[track_caller]
    pub fn finds(&self, options: &str, heading: &str) -> Outcome {
        let is_error = heading.starts_with("error");
        let outcome = self.check(options).exits(is_error.into()).stdout_has(heading);
        outcome.stdout_has(if is_error { ": 1 error\n" } else { ": 1 warning\n" })
    }

    /// Compiles a shared library. Paths are relative to the sandbox.
    pub fn compile(&self, output: &str, source: &str, flags: &str) {
        let (source, output) = (self.write("source.c", source), self.path(output));
        files::write(&output, "");
        let mut cc = cc::command();
        cc.current_dir(self.root()).args(["-shared", "-fPIC", "-Wl,--no-as-needed"]);
        cc.arg(source).arg("-o").arg(output).args(flags.split_whitespace()).run().succeeds();
    }

    /// Compiles a library whose soname is its file name, linked with `flags`.
    pub fn library(&self, output: &str, flags: &str) {
        let name = output.rsplit('/').next().unwrap();
        let source = "int one(void) { return 1; } void which_rid(void) {}";
        self.compile(output, source, &format!("-Wl,-soname,{name} {flags}"));
    }

    /// Compiles a library that needs `version` from the library `soname`, and no other library.
    pub fn needing(&self, output: &str, soname: &str, version: &str) {
        let provider = format!("link/{soname}");
        self.versioned(&provider, version);
        let source = "int one(void); int two(void) { return one() + 1; }";
        self.compile(output, source, &format!("-nostdlib {provider} -Wl,-rpath,$ORIGIN"));
    }

    /// Compiles a library whose one symbol has `version`.
    pub fn versioned(&self, output: &str, version: &str) {
        self.write("versions", format!("{version} {{ global: one; }};"));
        self.library(output, "-nostdlib -Wl,--version-script=versions");
    }

    /// A command that asks the system's loader for a library, and prints its complaint.
    pub fn dlopen(&self, library: &str) -> Command {
        const SOURCE: &str = "#include <dlfcn.h>\n#include <stdio.h>\n\
            int main(int n, char **a) { return !dlopen(a[1], RTLD_LAZY) && puts(dlerror()); }";
        let program = self.path("dlopen");
        cc::program(SOURCE, &["-ldl"], &program);
        let mut command = self.command(program);
        command.arg(self.path(library));
        command
    }

    /// Puts at `path` an assembly with a P/Invoke of `whichrid`.
    pub fn import_from(&self, path: &str) {
        files::copy(samples::assembly("MyApp"), self.path(path));
    }

    pub fn remove(&self, path: &str) {
        std::fs::remove_file(self.path(path)).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        files::copy(self.path(from), self.path(to));
        self.remove(from);
    }

    pub fn edit_manifest(&self, edit: impl FnOnce(&mut Value)) {
        files::edit_json(self.path("app/App.deps.json"), edit);
    }
}

/// The files and links under `dir`, relative to it and in order.
pub fn files_in(dir: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(&dir).sort_by_file_name().into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| !entry.file_type().is_dir());
    files.map(|file| file.path().strip_prefix(&dir).unwrap().into()).collect()
}
