//! `hostkit.exe tool`: from a published folder to a shim that runs. Every source is a folder.

use testapps::{Outcome, Run, Sandbox, files, samples};

use super::{NET_10, built, my_app, windows_path, wine};

fn tool(sandbox: &Sandbox, args: &str) -> Outcome {
    let mut hostkit = wine(sandbox, built("hostkit"));
    hostkit.env("NUGET_PACKAGES", windows_path(sandbox.path("cache")));
    hostkit.arg("tool").args(args.split(' ')).run()
}

#[test]
fn a_portable_tool_gets_an_exe_and_is_updated_and_removed() {
    let sandbox = Sandbox::new();
    samples::inspect(NET_10).write(sandbox.path("publish"));
    let shim = sandbox.path("żółw/inspect.exe");
    for (command, version) in [("install", "1.0.0"), ("update", "2.0.0")] {
        let pack = format!("pack publish --id Inspect --version {version} -o feed");
        tool(&sandbox, &pack).succeeds();
        tool(&sandbox, &format!("{command} Inspect --source feed --tool-path żółw")).succeeds();
        let outcome = wine(&sandbox, &shim).args(["properties", "APP_CONTEXT_DEPS_FILES"]).run();
        outcome.succeeds().stdout_has(format!(r"\.store\inspect\{version}\inspect\{version}\"));
    }
    tool(&sandbox, "uninstall Inspect --tool-path żółw").succeeds();
    assert!(!shim.exists() && !sandbox.path("żółw/.store/inspect").exists());
}

#[test]
fn a_tool_with_its_own_executable_gets_a_cmd_file() {
    let sandbox = Sandbox::new();
    let app = my_app(&sandbox, &["win-x64"]).write(sandbox.path("publish"));
    files::copy_program(built("host"), app.with_extension("exe"));
    tool(&sandbox, "pack --id MyApp --version 1.0.0 --rid win-x64=publish -o feed").succeeds();
    tool(&sandbox, "install MyApp --source feed --tool-path tools").succeeds();

    let outcome = wine(&sandbox, "cmd").args(["/c", r"tools\myapp.cmd", "a b"]).run();
    outcome.succeeds().stdout_has("Native library: win-x64\r\nArguments: a b\r\n");
}

#[test]
fn exec_passes_on_arguments_and_the_exit_code() {
    let sandbox = Sandbox::new();
    samples::inspect(NET_10).write(sandbox.path("publish"));
    tool(&sandbox, "pack publish --id Inspect --version 1.0.0 -o feed").succeeds();
    tool(&sandbox, "exec Inspect --source feed -- return 7").exits(7);
}
