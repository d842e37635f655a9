//! What only Windows has, under Wine, in the prefix that `.ci/cross` started.

mod gui;
mod installs;
mod launches;
mod paths;
mod shipping;
mod tools;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::{App, Run, Sandbox, samples};

use crate::target::Target::Windows;
use crate::target::WINDOWS_NET_10 as NET_10;

fn built(name: &str) -> PathBuf {
    Windows.program(name)
}

fn windows_path(path: impl AsRef<Path>) -> String {
    Windows.path(path)
}

fn wine(sandbox: &Sandbox, program: impl AsRef<OsStr>) -> Command {
    Windows.command(sandbox, program)
}

/// Sets a string in the registry's 32-bit view, which `HKCU` shares with the 64-bit one.
fn set_registry(sandbox: &Sandbox, key: &str, name: &str, value: &str) {
    let args = ["add", key, "/v", name, "/d", value, "/f", "/reg:32"];
    wine(sandbox, "reg").args(args).run().succeeds();
}

/// The sample app, with a real DLL for each of `rids`.
fn my_app(sandbox: &Sandbox, rids: &[&str]) -> App {
    Windows.with_natives(sandbox, samples::my_app_for(NET_10, rids), rids)
}
