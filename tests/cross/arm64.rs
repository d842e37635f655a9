//! The arm64 Linux launcher under qemu-user. No real runtime is at hand, so the stub stands in.

use std::process::Command;

use testapps::fixtures::NET_9;
use testapps::{Framework, Run, Sandbox, json, samples, stub};

use crate::{library, provided};

/// `host`, in a sandbox that has an arm64 stub runtime and the sample in `app/`.
fn host(sandbox: &Sandbox) -> Command {
    let source = include_str!("../../testapps/native/stub_coreclr.c");
    let coreclr = library(sandbox, "aarch64-linux-gnu-gcc", source, "stub.so");
    Framework::netcore(NET_9).file(stub::CORECLR, coreclr).write(sandbox.path("dotnet"));
    samples::my_app(NET_9).write(sandbox.path("app"));

    let mut command = sandbox.command("qemu-aarch64");
    command.args(["-L", "/usr/aarch64-linux-gnu"]).arg(provided("ARM64_BUILD").join("host"));
    command.env("DOTNET_ROOT_ARM64", sandbox.path("dotnet")).env("DOTNET_ROOT_X64", "/");
    command
}

#[test]
fn print_probes_chooses_the_arm64_install_and_asset() {
    let sandbox = Sandbox::new();
    let args = ["--print-probes", "--json", "--rid-policy", "portable", "app/MyApp.dll"];
    let report = host(&sandbox).args(args).run().succeeds().json();
    assert_eq!(report["rid_chain"], json!(["linux-arm64", "linux", "unix-arm64", "unix", "any"]));
    assert_eq!(report["install"]["reason"], "from DOTNET_ROOT_ARM64");
    assert_eq!(report["native_dirs"][0], json!(sandbox.path("app/runtimes/linux-arm64/native/")));
}

#[test]
fn a_launch_reaches_the_runtime() {
    let sandbox = Sandbox::new();
    let outcome = host(&sandbox).args(["app/MyApp.dll", "żółw"]).env("STUB_EXIT_CODE", "7").run();
    let launch = outcome.exits(7).launch();
    assert_eq!(launch.args, ["żółw"]);
    assert_eq!(launch.property("RUNTIME_IDENTIFIER"), Some("linux-arm64"));
}
