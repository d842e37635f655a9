//! `hostkit assets`.

use serde_json::Value;
use testapps::{Nupkg, Outcome, Run, Sandbox, json};

use crate::HOSTKIT;

fn package(files: &[&str]) -> Nupkg {
    files.iter().fold(Nupkg::new("Codec", "2.1.0", ""), |package, name| package.file(name, ""))
}

fn assets(package: &Nupkg, args: &str) -> Outcome {
    let sandbox = Sandbox::new();
    let path = package.write(sandbox.root());
    sandbox.command(HOSTKIT).arg("assets").arg(path).args(args.split(' ')).run()
}

fn select(files: &[&str], tfm: &str, rid: &str) -> Value {
    let args = format!("--tfm {tfm} --rid {rid} --json");
    assets(&package(files), &args).succeeds().json()["assets"].take()
}

#[test]
fn the_report_gives_every_folder_a_reason() {
    let package = package(&[
        "ref/net8.0/Codec.dll",
        "lib/net8.0/Codec.dll",
        "lib/net8.0/Codec.xml",
        "lib/net8.0/de/Codec.resources.dll",
        "lib/net472/Codec.dll",
        "runtimes/unix/lib/net8.0/Codec.dll",
        "runtimes/linux-x64/lib/net6.0/Codec.dll",
        "runtimes/linux/native/libcodec.so",
        "runtimes/linux-x64/native/data/libcodec.so",
        "runtimes/win-x64/native/codec.dll",
    ]);
    insta::assert_snapshot!(assets(&package, "--tfm net9.0 --rid linux-x64").succeeds().stdout, @"
    Codec 2.1.0 for net9.0
    RID chain: linux-x64, linux, unix-x64, unix, any

    compile: ref/net8.0
      ref/net8.0/Codec.dll
      not lib/net8.0: ref/ comes before lib/
      not lib/net472: the target cannot use its framework
      not runtimes/linux-x64/lib/net6.0: compile assets never have a RID
      not runtimes/unix/lib/net8.0: compile assets never have a RID

    runtime: runtimes/unix/lib/net8.0
      runtimes/unix/lib/net8.0/Codec.dll
      not runtimes/linux-x64/lib/net6.0: its framework is farther from the target
      not lib/net8.0: a folder with a RID beats one without
      not lib/net472: the target cannot use its framework

    native: runtimes/linux-x64/native
      runtimes/linux-x64/native/data/libcodec.so
      not runtimes/linux/native: its RID comes later in the chain
      not runtimes/win-x64/native: its RID is not in the chain

    resource: lib/net8.0
      lib/net8.0/de/Codec.resources.dll
    ");
}

#[test]
fn a_folder_with_a_rid_beats_one_without() {
    let files = ["lib/netcoreapp1.0/Codec.dll", "runtimes/win/lib/netcoreapp1.0/Codec.dll"];
    let chosen = select(&files, "netcoreapp1.0", "win7-x64");
    assert_eq!(chosen["runtime"]["files"], json!([files[1]]));

    // The design document resolves these for netstandard1.0, which can use neither.
    let chosen = select(&files, "netstandard1.0", "win7-x64");
    assert_eq!(chosen["runtime"]["folder"], Value::Null);
    assert_eq!(chosen["runtime"]["passed_over"][0]["reason"], "incompatible-framework");
}

#[test]
fn a_rid_outweighs_a_nearer_framework_but_never_for_compile() {
    let files = ["lib/netstandard1.5/Codec.dll", "runtimes/win/lib/netstandard1.0/Codec.dll"];
    let chosen = select(&files, "netstandard1.5", "win7-x64");
    assert_eq!(chosen["runtime"]["files"], json!([files[1]]));
    assert_eq!(chosen["runtime"]["passed_over"][0]["reason"], "rid-preferred");
    assert_eq!(chosen["compile"]["files"], json!([files[0]]));
    assert_eq!(chosen["compile"]["passed_over"][0]["reason"], "rid-not-for-compile");
}

#[test]
fn the_best_rid_is_the_first_in_the_chain() {
    let files = ["win7-x64", "win7", "win-x64", "win", "any"]
        .map(|rid| format!("runtimes/{rid}/native/c.dll"));
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    for start in 0..files.len() {
        let chosen = select(&files[start..], "net9.0", "win7-x64");
        assert_eq!(chosen["native"]["files"], json!([files[start]]));
    }
    assert_eq!(select(&files, "net9.0", "win-x64")["native"]["files"], json!([files[2]]));
}

#[test]
fn an_empty_marker_wins_and_delivers_nothing() {
    let chosen =
        select(&["lib/net8.0/Codec.dll", "runtimes/win/lib/net8.0/_._"], "net8.0", "win-x64");
    assert_eq!(chosen["runtime"]["folder"], "runtimes/win/lib/net8.0");
    assert_eq!(chosen["runtime"]["files"], json!([]));
}

#[test]
fn only_rids_are_case_sensitive() {
    let chosen =
        select(&["LIB/Net8.0/Codec.DLL", "runtimes/Win/lib/net8.0/Codec.dll"], "net8.0", "win-x64");
    assert_eq!(chosen["runtime"]["files"], json!(["LIB/Net8.0/Codec.DLL"]));
}

#[test]
fn a_desktop_package_is_a_last_resort() {
    let package = package(&["lib/net45/Codec.dll", "lib/net48/Codec.dll"]);
    let report = assets(&package, "--tfm net9.0 --json").succeeds().json();
    assert_eq!(report["fallback_tfm"], "net461");
    assert_eq!(report["assets"]["runtime"]["folder"], "lib/net45");
}

#[test]
fn the_nuspec_can_limit_the_assemblies() {
    let package =
        Nupkg::new("Codec", "1.0", r#"<references><reference file="a.dll" /></references>"#)
            .file("lib/net8.0/A.dll", "")
            .file("lib/net8.0/B.dll", "");
    let report = assets(&package, "--tfm net9.0 --json").succeeds().json();
    assert_eq!(report["assets"]["compile"]["files"], json!(["lib/net8.0/A.dll"]));
}

#[test]
fn a_folder_needs_no_nuspec() {
    let sandbox = Sandbox::new();
    sandbox.write("codec/lib/net8.0/Codec.dll", "");
    let outcome = sandbox.command(HOSTKIT).args(["assets", "codec", "--tfm", "net8.0"]).run();
    outcome.succeeds().stdout_has("codec for net8.0").stdout_has("  lib/net8.0/Codec.dll");
}

#[test]
fn a_bad_target_is_misuse() {
    assets(&package(&[]), "--tfm 9.0").exits(2).stderr_has("not a valid target framework");
    assets(&package(&[]), "--tfm net9.0 --rid linux")
        .exits(2)
        .stderr_has("not the RID of a machine");
}

#[test]
fn a_folder_above_the_package_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("codec/2.1.0/lib/net8.0/Codec.dll", "");
    let outcome = sandbox.command(HOSTKIT).args(["assets", "codec", "--tfm", "net8.0"]).run();
    outcome.exits(1).stderr_has("codec is not a package").stderr_has("the folder of one version");
}

#[test]
fn a_package_whose_assemblies_are_all_too_new_is_incompatible() {
    let too_new = package(&["lib/net9.0/Codec.dll", "runtimes/linux-x64/native/libcodec.so"]);
    let outcome = assets(&too_new, "--tfm net8.0").succeeds();
    outcome.stdout_has("No assembly suits net8.0, so NuGet refuses the package.");

    let native = package(&["runtimes/win-x64/native/codec.dll"]);
    for (package, tfm, compatible) in
        [(&too_new, "net8.0", false), (&too_new, "net9.0", true), (&native, "net8.0", true)]
    {
        let report = assets(package, &format!("--tfm {tfm} --json")).succeeds().json();
        assert_eq!(report["compatible"], compatible, "{tfm}");
    }
}

#[test]
fn json_keys_are_spelled_as_in_the_other_reports() {
    let report = assets(&package(&[]), "--tfm net8.0 --rid win7-x64 --json").succeeds().json();
    let keys = Vec::from_iter(report.as_object().unwrap().keys());
    assert_eq!(keys, ["id", "version", "tfm", "fallback_tfm", "compatible", "rid_chain", "assets"]);
    assert_eq!(report["rid_chain"], json!(["win7-x64", "win7", "win-x64", "win", "any"]));
}
