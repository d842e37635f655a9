//! `hostkit.exe check` and `prune`, on an app with real DLLs.

use std::fs;

use testapps::{Run, Sandbox};

use super::{built, my_app, wine};

#[test]
fn a_pruned_app_runs_and_check_misses_its_dll_once_it_is_gone() {
    let sandbox = Sandbox::new();
    my_app(&sandbox, &["win-x64", "win-x86"]).write(sandbox.path("app"));
    let run = |name, args: &str| wine(&sandbox, built(name)).args(args.split(' ')).run();

    run("hostkit", r"prune app\MyApp.dll --rid win-x64 --out slim").succeeds();
    assert!(!sandbox.path("slim/runtimes/win-x86").exists());
    run("host", "slim/MyApp.dll").succeeds().stdout_has("Native library: win-x64\r\n");
    run("hostkit", "check slim").succeeds();

    fs::remove_file(sandbox.path("slim/runtimes/win-x64/native/whichrid.dll")).unwrap();
    run("hostkit", "check slim").exits(1).stdout_has("missing-file");
}
