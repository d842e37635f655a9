//! The C API, and the examples of docs/embedding.md as that page has them.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use testapps::{NETCORE, Run, Sandbox, cc, files, fixtures, json, manual, sdk};

use crate::rig::{built, command, host_pack};

const PYTHONNET: [&str; 2] = ["pythonnet==3.2.1", "clr-loader==0.3.1"];

struct Page {
    component: String,
    c: String,
    rust: String,
    python: String,
    put_in: String,
    take_out: String,
}

fn page() -> Page {
    let examples = manual::examples("docs/embedding.md").map(|example| example.text);
    let [component, c, rust, python] = examples;
    let [_, _, _, _, put_in, take_out] = manual::examples("docs/host.md").map(|it| it.text);
    Page { component, c, rust, python, put_in, take_out }
}

/// Builds the page's component into `out`.
fn build(sandbox: &Sandbox, line: &str) {
    sandbox.write("Shout.cs", page().component);
    sandbox.write("Shout.csproj", r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>
        <TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings>
        <DisableTransitiveFrameworkReferenceDownloads>true</DisableTransitiveFrameworkReferenceDownloads>
        </PropertyGroup></Project>"#);
    let options = ["-o", "out", "-p:EnableDynamicLoading=true"];
    sdk::command(sandbox).args(line.split(' ')).args(options).run().succeeds();
}

fn with_component() -> Sandbox {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    let built = BUILT.get_or_init(|| {
        let (sandbox, kept) =
            (Sandbox::new(), Path::new(env!("CARGO_TARGET_TMPDIR")).join("shout"));
        build(&sandbox, "build");
        files::mirror(sandbox.path("out"), &kept);
        kept
    });
    let sandbox = Sandbox::new();
    files::mirror(built, sandbox.path("out"));
    sandbox
}

fn compile(sandbox: &Sandbox, source: &str) -> PathBuf {
    let mut cc = cc::command();
    cc.arg(sandbox.write("client.c", source)).arg("-o").arg(sandbox.path("client"));
    cc.arg("-I").arg(host_pack()).arg("-L").arg(built());
    cc.arg(format!("-Wl,-rpath,{}", built().display()))
        .args(["-lhostfxr", "-pthread"])
        .run()
        .succeeds();
    sandbox.path("client")
}

#[test]
fn a_c_client_gets_the_documented_statuses() {
    let sandbox = with_component();
    let future =
        json!({ "runtimeOptions": { "framework": { "name": NETCORE, "version": "99.0.0" } } });
    sandbox.write_json("future.json", &future);
    let client = compile(&sandbox, include_str!("client.c"));
    let outcome = command(&sandbox, client, "").arg(sdk::root()).run().succeeds();
    outcome.stdout_is(format!("{}\n", built().join("libhostfxr.so").display()));
}

#[test]
fn the_c_example() {
    let sandbox = with_component();
    let client = compile(&sandbox, &page().c);
    command(&sandbox, client, "").run().succeeds().stdout_is("HELLO FROM C\n");
}

#[test]
fn a_self_contained_component_needs_no_install() {
    let sandbox = Sandbox::new();
    build(&sandbox, "publish --self-contained --runtime linux-x64");
    let mut client = sandbox.command(compile(&sandbox, &page().c));
    client.env("DOTNET_ROOT", sandbox.path("tmp")).run().succeeds().stdout_is("HELLO FROM C\n");
}

#[test]
fn the_rust_example() {
    assert!(include_str!("../../resolver/examples/call.rs").ends_with(&page().rust));
    let sandbox = with_component();
    let run = || command(&sandbox, built().join("examples/call"), "").run();
    run().succeeds().stdout_is("HELLO FROM RUST\n");
    std::fs::remove_file(sandbox.path("out/Shout.dll")).unwrap();
    run().exits(1).stderr_has("Shout.dll");
}

#[test]
fn the_python_example_in_an_install_with_our_library() {
    let packages = fixtures::python_packages(&PYTHONNET);
    let sandbox = with_component();
    files::mirror(fixtures::dotnet_10_root(), sandbox.path("dotnet"));
    files::mirror(built().join("libhostfxr.so"), sandbox.path("libhostfxr.so"));
    let run = |program: &str, script: &str| {
        let mut command = sandbox.command(program);
        command.env("PATH", std::env::var_os("PATH").unwrap()).env("PYTHONPATH", &packages);
        command.env("DOTNET_ROOT", sandbox.path("dotnet")).env("HOST_LOG", "info");
        command.args(["-c", script]).run().succeeds()
    };
    let python = || {
        run(fixtures::python().to_str().unwrap(), &page().python).stdout_is("HELLO FROM PYTHON\n")
    };

    // Only our library traces under that variable.
    run("sh", &page().put_in);
    python().stderr_has("Property TRUSTED_PLATFORM_ASSEMBLIES");
    run("sh", &page().take_out);
    python().stderr_is("");
}
