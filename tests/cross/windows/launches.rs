//! Apps on .NET 10 for Windows, under `host.exe` and under Microsoft's `dotnet.exe`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use testapps::{App, Run, Sandbox, files, json, samples};

use super::{NET_10, Windows, built, my_app, windows_path, wine};
use crate::target::lines;

/// A folder whose name no single code page can spell.
const FOLDER: &str = "my apps/żółw 龟";
const GREETING: &str = "Hello from .NET 10.0.0\nNative library: win-x64\n";
const RIDS: [&str; 3] = ["win", "win-x64", "win-x86"];

fn hosts() -> [PathBuf; 2] {
    [built("host"), Windows.root().join("dotnet.exe")]
}

fn laid_out(app: App) -> (Sandbox, PathBuf) {
    let sandbox = Sandbox::new();
    let app = app.write(sandbox.path(FOLDER));
    (sandbox, app)
}

#[test]
fn the_sample_gets_the_dll_for_its_rid() {
    let sandbox = Sandbox::new();
    let app = my_app(&sandbox, &RIDS).write(sandbox.path(FOLDER));
    Windows.run_both(&sandbox, &app, &[]).succeeds().stdout_is(GREETING);
}

#[test]
fn a_copy_named_after_the_app_runs_it() {
    let sandbox = Sandbox::new();
    let program = my_app(&sandbox, &RIDS).write(sandbox.path(FOLDER)).with_extension("exe");
    files::copy_program(built("host"), &program);
    let outcome = lines(wine(&sandbox, program).arg("--help").run());
    outcome.succeeds().stdout_is(format!("{GREETING}Arguments: --help\n"));
}

#[test]
fn arguments_arrive_whole() {
    let (sandbox, app) = laid_out(samples::inspect(NET_10));
    let args = ["args", "", "a b", r#"say "hi""#, r"C:\my dir\", "*", "%PATH%", "ż龟𝄞"];
    let shown = [
        "[]",
        "[a b]",
        r#"[say "hi"]"#,
        r"[C:\my dir\]",
        "[*]",
        "[%PATH%]",
        r"[\u017c\u9f9f\ud834\udd1e]",
    ];
    Windows.run_both(&sandbox, &app, &args).succeeds().stdout_is(shown.join("\n") + "\n");
}

#[test]
fn the_properties_are_microsofts() {
    let sandbox = Sandbox::new();
    let native =
        json!({ "runtimes/win/native/codec.dll": { "rid": "win", "assetType": "native" } });
    let french = json!({ "lib/netcoreapp3.1/fr/Codec.resources.dll": { "locale": "fr" } });
    let app = samples::inspect(NET_10)
        .package("Codec/1.0.0", json!({ "runtimeTargets": native, "resources": french }))
        .property("Shop.Name", "Corner")
        .write(sandbox.path("my app"));
    let run = |host, names: &[&str]| {
        let mut command = wine(&sandbox, host);
        command.args([r"my app\Inspect.dll", "properties"]).args(names).run().succeeds().stdout
    };

    let names = [
        "APP_CONTEXT_BASE_DIRECTORY",
        "APP_CONTEXT_DEPS_FILES",
        "FX_DEPS_FILE",
        "NATIVE_DLL_SEARCH_DIRECTORIES",
        "PLATFORM_RESOURCE_ROOTS",
        "PROBING_DIRECTORIES",
        "Shop.Name",
    ];
    let [ours, theirs] = hosts().map(|host| run(host, &names));
    assert_eq!(ours, theirs);

    // Microsoft's host lists the assemblies in the order of a hash table.
    let [ours, theirs] = hosts().map(|host| {
        let line = run(host, &["TRUSTED_PLATFORM_ASSEMBLIES"]);
        let paths = line.trim_end().split(['=', ';']).filter(|path| !path.is_empty());
        BTreeSet::from_iter(paths.map(String::from))
    });
    assert_eq!(ours, theirs);
    assert!(ours.contains(&windows_path(app)), "{ours:?}");
}

#[test]
fn exit_codes_keep_all_32_bits() {
    let sandbox = Sandbox::new();
    samples::inspect(NET_10).write(sandbox.root());
    samples::empty("99.0.0").write(sandbox.root());
    for (args, code) in [
        ("Inspect.dll return 70000", 70_000),
        ("Inspect.dll exit -2", -2),
        ("Inspect.dll latch 300", 300),
        ("Empty.dll", 0x8000_8096_u32.cast_signed()),
    ] {
        for host in hosts().map(windows_path) {
            // Wine itself exits with only the low byte.
            sandbox.write("run.cmd", format!("@\"{host}\" {args}\r\n@echo %ERRORLEVEL%\r\n"));
            let outcome = wine(&sandbox, "cmd").args(["/c", "run.cmd"]).run();
            outcome.stdout_is(format!("{code}\r\n"));
        }
    }
}
