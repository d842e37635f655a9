//! Builds for other platforms, run from x64 Linux. `.ci/cross` makes them and starts these tests.

mod arm64;
mod installs;
mod launches;
mod shipping;
mod tools;
mod wine;

use std::env;
use std::path::PathBuf;
use std::process::Command;

use testapps::{Run, Sandbox};

/// A folder that `.ci/cross` names in `variable`.
fn provided(variable: &str) -> PathBuf {
    env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set: run .ci/cross")).into()
}

/// Compiles `source` with a cross `compiler` into the sandbox's shared library `name`.
fn library(sandbox: &Sandbox, compiler: &str, source: &str, name: &str) -> PathBuf {
    let (source, library) = (sandbox.write("library.c", source), sandbox.path(name));
    let mut command = Command::new(compiler);
    command.args(["-shared", "-fPIC", "-o"]).arg(&library).arg(source).run().succeeds();
    library
}
