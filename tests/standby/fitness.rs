//! Launches that no waiting process may serve, and why.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;

use testapps::fixtures::{self, NET_6, NET_10};
use testapps::samples::{self, inspect};
use testapps::{NETCORE, Run, cc, files};

use crate::rig::{HOST, NONE_WAITING, Rig, SERVED, copy_folder, kill, parent_of, wait_until};

/// A rig for which one process is waiting.
fn primed(app: testapps::App) -> Rig {
    let rig = Rig::new(app);
    rig.host().arg("args").run().succeeds();
    assert_eq!(rig.waiting().len(), 1);
    rig
}

/// Asserts that `Inspect` runs, in an ordinary launch whose trace gives `reason`.
#[track_caller]
fn is_ordinary(rig: &Rig, command: &mut std::process::Command, reason: &str) {
    rig.take_trace();
    command.args(["args", "a"]).run().succeeds().stdout_is("[a]\n").stderr_is("");
    let trace = rig.take_trace();
    assert!(trace.contains(reason) && !trace.contains(SERVED), "expected {reason:?} in:\n{trace}");
}

#[test]
fn a_changed_app_runs_anew_and_the_old_process_ends() {
    let rig = primed(inspect(NET_10));
    let old = rig.waiting()[0];
    files::copy(samples::assembly("Empty"), rig.sandbox.path("new.dll"));
    fs::rename(rig.sandbox.path("new.dll"), &rig.app).unwrap();
    let (outcome, trace) = rig.traced(|| rig.host().args(["args", "a"]).run());
    assert!(trace.contains(NONE_WAITING) && !outcome.stdout.contains("[a]"), "{trace}{outcome}");
    wait_until("the old process ends", || !rig.owns(old));
}

#[test]
fn a_library_that_is_rewritten_with_its_old_size_and_time_is_noticed() {
    let phrases = testapps::json!({ "runtime": { "lib/net8.0/Phrases.dll": {} } });
    let app = inspect(NET_10).package("Phrases/1.0.0", phrases);
    let rig = primed(app.file("Phrases.dll", samples::assembly("Phrases")));
    let library = rig.sandbox.path("app/Phrases.dll");
    let modified = library.metadata().unwrap().modified().unwrap();
    fs::write(&library, fs::read(&library).unwrap()).unwrap();
    File::open(&library).unwrap().set_modified(modified).unwrap();
    is_ordinary(&rig, &mut rig.host(), "Phrases.dll changed");
    assert!(rig.traced(|| rig.host().arg("args").run()).1.contains(SERVED));
}

#[test]
fn a_changed_config_takes_effect() {
    let rig = primed(inspect(NET_10).property("Colour", "red"));
    let config = rig.app.with_extension("runtimeconfig.json");
    files::write(&config, files::read(&config).replace("red", "blue"));
    rig.host().args(["properties", "Colour"]).run().stdout_is("Colour=blue\n");
    rig.run_both(&["properties", "Colour"]).stdout_is("Colour=blue\n");
}

#[test]
fn a_changed_runtime_or_host_is_noticed() {
    let rig = Rig::new(inspect(NET_10));
    let (root, host) = (rig.sandbox.path("dotnet"), rig.sandbox.path("host"));
    let framework = root.join("shared").join(NETCORE).join(NET_10);
    copy_folder(&fixtures::runtime_root(NET_10), &root);
    files::copy_program(HOST, &host);
    let command = || {
        let mut command = rig.command(&host);
        command.env("DOTNET_ROOT", &root).arg(&rig.app);
        command
    };
    for (file, reason) in [
        (framework.join("System.Linq.dll"), "System.Linq.dll changed"),
        (framework.join("libclrjit.so"), "libclrjit.so (deleted) changed"),
        (host.clone(), NONE_WAITING),
    ] {
        rig.served(|| command().arg("args").run().succeeds());
        rig.waiting();
        files::copy_program(&file, rig.sandbox.path("copy"));
        fs::rename(rig.sandbox.path("copy"), &file).unwrap();
        is_ordinary(&rig, &mut command(), reason);
    }
}

#[test]
fn a_variable_that_the_runtime_has_read_must_be_equal() {
    let rig = primed(inspect(NET_10));
    let outcome = rig.compare(|mut it| it.env("DOTNET_gcConcurrent", "0").arg("gc").run());
    outcome.stdout_has("blocking");
    for (name, value) in [("TZ", "UTC"), ("LANG", "C.UTF-8"), ("LD_LIBRARY_PATH", "/usr/lib:")] {
        is_ordinary(&rig, rig.host().env(name, value), NONE_WAITING);
    }
}

#[test]
fn what_acts_at_the_start_makes_a_launch_ordinary() {
    let rig = Rig::new(inspect(NET_10));
    for (name, value, reason) in [
        ("CORECLR_ENABLE_PROFILING", "1", "acts when the runtime starts"),
        ("DOTNET_EnableEventPipe", "1", "acts when the runtime starts"),
        ("LD_PRELOAD", "libm.so.6", "acts when the process starts"),
        ("TMPDIR", "tmp", "depends on the working directory"),
        ("HOST_STANDBY_IDLE", "soon", "is no whole number"),
    ] {
        is_ordinary(&rig, rig.host().env(name, value), &format!("{name} {reason}"));
    }
    let ignoring = r#"exec env --ignore-signal=CHLD "$@""#;
    is_ordinary(&rig, &mut rig.through_shell(ignoring, &rig.host()), "SIGCHLD is ignored");
    assert_eq!(rig.records(), 0);
}

#[test]
fn an_old_runtime_launches_as_ever() {
    let rig = Rig::new(inspect(NET_6));
    is_ordinary(
        &rig,
        rig.host().env("DOTNET_ROOT", fixtures::dotnet_root()),
        "it needs .NET 8 or later",
    );
}

#[test]
fn a_caller_in_a_sandbox_gains_no_process_outside_it() {
    let rig = primed(inspect(NET_10));
    let confine = rig.sandbox.path("confine");
    cc::program(include_str!("confine.c"), &[], &confine);
    for (way, reason) in [("privileges", NONE_WAITING), ("seccomp", "a seccomp filter of its own")]
    {
        is_ordinary(&rig, rig.command(&confine).args([way, HOST]).arg(&rig.app), reason);
    }
}

#[test]
fn a_folder_that_others_can_enter_is_not_used() {
    let rig = primed(inspect(NET_10));
    fs::set_permissions(rig.folder(), fs::Permissions::from_mode(0o750)).unwrap();
    is_ordinary(&rig, &mut rig.host(), "others can enter the folder");
    rig.hostkit(&["standby", "list"]).exits(1).stderr_has("others can enter the folder");
    fs::set_permissions(rig.folder(), fs::Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn a_dead_or_silent_process_costs_only_time() {
    let rig = primed(inspect(NET_10));
    for (signal, is_keeper) in [("KILL", false), ("KILL", true), ("STOP", false), ("STOP", true)] {
        let waiter = rig.waiting()[0];
        kill(signal, if is_keeper { parent_of(waiter) } else { waiter });
        is_ordinary(&rig, &mut rig.host(), "standby did not serve this launch");
        wait_until("the old one is gone", || !rig.processes().contains(&waiter));
        rig.host().arg("args").run().succeeds();
    }
}
