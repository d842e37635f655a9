//! Fetching the fixtures on a machine that has little, into an empty cache.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use std::process::Command;
use std::{env, thread};

use testapps::fixtures::{self, NET_3_1};
use testapps::{Outcome, Run, Sandbox, files};

/// Set for the copy of a test that does the fetching.
const INSIDE: &str = "ON_BARE_MACHINE";

/// Runs the current test again, with nothing on `PATH` but the sandbox's `bin`.
fn rerun_in(sandbox: &Sandbox) -> Outcome {
    let mut test = Command::new(env::current_exe().unwrap());
    test.args(["--exact", thread::current().name().unwrap(), "--include-ignored"]).env(INSIDE, "1");
    test.env("PATH", sandbox.path("bin")).env("XDG_CACHE_HOME", sandbox.path("cache")).run()
}

#[test]
fn a_missing_tool_is_named_once() {
    if env::var_os(INSIDE).is_some() {
        let fetches = [thread::spawn(fixtures::autorest), thread::spawn(fixtures::azmcp)];
        return fetches.into_iter().for_each(|fetch| drop(fetch.join()));
    }
    rerun_in(&Sandbox::new()).exits(1).stderr_is(
        "\nerror: this needs Python 3.10 or later with pip, as `python3` on PATH\n  \
         hint: on Debian and Ubuntu, install python3-pip\n",
    );
}

#[test]
#[ignore = "downloads on every run"]
fn python_with_pip_is_enough_to_fetch_from_conda_forge_and_npm() {
    if env::var_os(INSIDE).is_some() {
        let runtimes = Sandbox::new()
            .command(fixtures::runtime_root(NET_3_1).join("dotnet"))
            .arg("--list-runtimes")
            .run();
        runtimes.succeeds().stdout_has(NET_3_1);
        return assert!(fixtures::autorest().is_file());
    }
    let sandbox = Sandbox::new();
    let python = format!("#!/bin/sh\nexec '{}' \"$@\"\n", fixtures::python().display());
    files::copy_program(sandbox.write("python3", python), sandbox.path("bin/python3"));
    files::symlink("/usr/bin/install", sandbox.path("bin/install"));
    rerun_in(&sandbox).succeeds().stderr_has("py-rattler").stderr_has("Fetching nodejs");
}
