//! The examples in docs/check.md.

use std::process::Command;

use platform::Machine;
use testapps::manual::{self, Example, examples};
use testapps::{ASPNETCORE, App, Framework, json};

use crate::binaries::{self, PE_X64};
use crate::image::Dock;
use crate::rig::{LIBRARY, Rig, with_packages};

const PAGE: &str = "docs/check.md";
const FOO: &str = "linux-x64/native/libfoo.so";

fn my_app(packages: &[(&str, &[&str])]) -> Rig {
    let rig = Rig::new(&with_packages(App::portable("MyApp", "10.0.0"), packages));
    Framework::netcore("10.0.0").write(rig.path("dotnet"));
    rig
}

fn shell(rig: &Rig) -> Command {
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", manual::path_with(env!("CARGO_BIN_EXE_hostkit")));
    shell.env("DOTNET_ROOT", rig.path("dotnet")).current_dir(rig.path("app"));
    shell
}

#[track_caller]
fn replay(rig: &Rig, session: &Example) {
    session.replay(|| shell(rig), &[]);
}

#[test]
fn a_dependency_in_another_folder() {
    let [session, _, _, _] = examples(PAGE);
    let rig = my_app(&[("Foo/1.0.0", &[FOO]), ("Bar/2.0.0", &["linux/native/libbar.so.1"])]);
    rig.library("app/runtimes/linux/native/libbar.so.1", "");
    rig.library(LIBRARY, "app/runtimes/linux/native/libbar.so.1");
    replay(&rig, &session);
    let [in_readme, _, _] = examples("README.md");
    replay(&rig, &in_readme);
}

#[test]
fn several_machines() {
    let [_, session, _, _] = examples(PAGE);
    let rig = my_app(&[
        ("Foo/1.0.0", &[FOO, "win-x64/native/foo.dll"]),
        ("Bar.Managed/2.0.0", &["unix/lib/net10.0/Bar.dll"]),
    ]);
    rig.needing(LIBRARY, "libc.so.6", "GLIBC_2.28");
    rig.write("app/runtimes/win-x64/native/foo.dll", binaries::pe(PE_X64, &[]));
    replay(&rig, &session);
}

#[test]
fn an_image_that_lacks_much() {
    let [_, _, session, _] = examples(PAGE);
    let dock = Dock::of(Rig::new(&App::new("MyApp").reference(ASPNETCORE, "9.0.0")), "MyApp.dll");
    let image = dock.image.clone().set("Env", json!([])).set("User", json!(""));
    dock.write("app/myapp.tar", image.docker_archive());
    // The image is Debian 12 whatever this machine is.
    session.replay(|| shell(&dock), &[(Machine::current().release().unwrap().name(), "debian.12")]);
}

#[test]
fn a_gate() {
    let ([_, _, _, session], rig) = (examples(PAGE), my_app(&[]));
    replay(&rig, &session);
}
