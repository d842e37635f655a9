//! The archives for arm64 and musl on a stub runtime, which takes no real install.

use std::process::Command;

use testapps::fixtures::NET_10;
use testapps::{Framework, Run, Sandbox, json, samples, stub};

use crate::target::Target;

/// `host`, in a sandbox that has the target's stub runtime and the sample in `app/`.
fn host(target: Target, sandbox: &Sandbox) -> Command {
    let source = include_str!("../../testapps/native/stub_coreclr.c");
    let coreclr = target.compile(sandbox, source, &["-shared", "-fPIC"], "stub.so");
    Framework::netcore(NET_10).file(stub::CORECLR, coreclr).write(sandbox.path("dotnet"));
    samples::my_app(NET_10).write(sandbox.path("app"));

    let mut command = target.bare_command(sandbox, target.program("host"));
    command.env("DOTNET_ROOT", sandbox.path("dotnet"));
    command
}

#[test]
fn arm64_prefers_its_own_variable() {
    let sandbox = Sandbox::new();
    let mut host = host(Target::Arm64, &sandbox);
    host.env("DOTNET_ROOT_ARM64", sandbox.path("dotnet")).env("DOTNET_ROOT_X64", "/");
    let args = ["--print-probes", "--json", "--rid-policy", "portable", "app/MyApp.dll"];
    let report = host.args(args).run().succeeds().json();
    assert_eq!(report["rid_chain"], json!(["linux-arm64", "linux", "unix-arm64", "unix", "any"]));
    assert_eq!(report["install"]["reason"], "from DOTNET_ROOT_ARM64");
}

#[test]
fn a_launch_reaches_the_runtime_with_the_targets_assets() {
    for target in [Target::Arm64, Target::Musl] {
        let sandbox = Sandbox::new();
        let mut host = host(target, &sandbox);
        host.args(["app/MyApp.dll", "żółw"]).env("STUB_EXIT_CODE", "7");
        let launch = host.run().exits(7).launch();
        assert_eq!(launch.args, ["żółw"]);
        assert_eq!(launch.property("RUNTIME_IDENTIFIER"), Some(target.rid()));
        let native = sandbox.path(format!("app/runtimes/{}/native", target.rid()));
        assert_eq!(launch.native_dirs()[0], native);
    }
}
