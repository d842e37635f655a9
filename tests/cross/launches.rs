//! Apps on the Windows build of .NET Core 3.1, under `host.exe` and under Microsoft's `dotnet.exe`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use testapps::fixtures::{self, NET_3_1};
use testapps::{App, Framework, Outcome, Run, Sandbox, files, json, samples};

use crate::library;
use crate::wine::{GCC, built, my_app, windows_path, wine};

/// A folder whose name no single code page can spell.
const FOLDER: &str = "my apps/żółw 龟";
const GREETING: &str = "Hello from .NET 3.1.23\r\nNative library: win7-x64\r\n";
const RIDS: [&str; 3] = ["win", "win7-x64", "win-x86"];

fn hosts() -> [PathBuf; 2] {
    [built("host"), fixtures::windows_root(NET_3_1).join("dotnet.exe")]
}

/// Asserts that both hosts give the same output and exit code, and returns the outcome under ours.
#[track_caller]
fn run_both(sandbox: &Sandbox, app: &Path, args: &[&str]) -> Outcome {
    let [ours, theirs] =
        hosts().map(|host| wine(sandbox, host).arg(windows_path(app)).args(args).run());
    ours.exits(theirs.code).stdout_is(theirs.stdout)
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
    run_both(&sandbox, &app, &[]).succeeds().stdout_is(GREETING);
}

#[test]
fn a_copy_named_after_the_app_runs_it() {
    let sandbox = Sandbox::new();
    let program = my_app(&sandbox, &RIDS).write(sandbox.path(FOLDER)).with_extension("exe");
    files::copy_program(built("host"), &program);
    let outcome = wine(&sandbox, program).arg("--help").run();
    outcome.succeeds().stdout_is(format!("{GREETING}Arguments: --help\r\n"));
}

#[test]
fn arguments_arrive_whole() {
    let (sandbox, app) = laid_out(samples::inspect(NET_3_1));
    let args = ["args", "", "a b", r#"say "hi""#, r"C:\my dir\", "*", "%PATH%", "ż龟𝄞"];
    let lines = [
        "[]",
        "[a b]",
        r#"[say "hi"]"#,
        r"[C:\my dir\]",
        "[*]",
        "[%PATH%]",
        r"[\u017c\u9f9f\ud834\udd1e]",
    ];
    run_both(&sandbox, &app, &args).succeeds().stdout_is(lines.join("\r\n") + "\r\n");
}

#[test]
fn the_properties_are_microsofts() {
    let sandbox = Sandbox::new();
    let native =
        json!({ "runtimes/win/native/codec.dll": { "rid": "win", "assetType": "native" } });
    let french = json!({ "lib/netcoreapp3.1/fr/Codec.resources.dll": { "locale": "fr" } });
    let app = samples::inspect(NET_3_1)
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
        "FX_PRODUCT_VERSION",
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
    samples::inspect(NET_3_1).write(sandbox.root());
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

#[test]
fn faults_reach_the_runtimes_handlers() {
    let (sandbox, app) = laid_out(samples::inspect(NET_3_1));
    run_both(&sandbox, &app, &["catch-null"]).succeeds().stdout_is("caught\r\n");
}

/// Only .NET 6 and later call back, and none is at hand for Windows, so a stand-in makes the call.
#[test]
fn a_plugins_paths_are_exchanged_in_utf16() {
    let (sandbox, app) = laid_out(App::portable("Shop", "7.0.0"));
    let coreclr = library(&sandbox, GCC, include_str!("plugin_runtime.c"), "stand-in.dll");
    let runtime = json!({ "native": { "coreclr.dll": {} } });
    let framework = Framework::new(testapps::NETCORE, "7.0.0").package("Runtime/7.0.0", runtime);
    framework.file("coreclr.dll", coreclr).write(sandbox.path("dotnet"));
    let plugin = windows_path(App::new("Plugin").write(sandbox.path(FOLDER).join("𝄞")));

    let mut host = wine(&sandbox, built("host"));
    host.env("DOTNET_ROOT", windows_path(sandbox.path("dotnet")));
    host.arg(windows_path(app)).arg(&plugin).run().succeeds().stdout_has(&plugin);
}
