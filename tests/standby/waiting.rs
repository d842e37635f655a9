//! Asking for standby, and the life of a process that waits.

use std::fs;
use std::path::Path;

use testapps::Run;
use testapps::fixtures::NET_10;
use testapps::samples::{empty, inspect};

use crate::rig::{HOST, Rig, Running, SERVED, has_ended, parent_of, proc_text, wait_until};

#[test]
fn it_is_off_unless_asked_for() {
    let rig = Rig::new(empty(NET_10));
    rig.host().env_remove("HOST_STANDBY").run().succeeds();
    let configured = empty(NET_10).property("Host.Standby", true).write(rig.sandbox.path("on"));
    rig.command(HOST).env("HOST_STANDBY", "0").arg("--standby").arg(configured).run().succeeds();
    assert!(!rig.sandbox.path("home/.cache").exists());
    rig.hostkit(&["standby", "list"]).succeeds().stdout_is("").stderr_is("No process is waiting\n");
    rig.hostkit(&["standby", "stop"]).succeeds().stdout_is("No process was waiting\n");
}

#[test]
fn the_option_and_the_config_ask_for_it() {
    let rig = Rig::new(empty(NET_10));
    let configured = empty(NET_10).property("Host.Standby", true).write(rig.sandbox.path("on"));
    for args in [&["--standby".as_ref(), &*rig.app][..], &[&*configured]] {
        rig.served(|| rig.command(HOST).env_remove("HOST_STANDBY").args(args).run().succeeds());
    }
}

#[test]
fn a_waiting_process_holds_nothing_of_its_caller() {
    let rig = Rig::new(inspect(NET_10));
    let mut command = rig.host();
    command.args(["args", "first-secret"]);
    let script = r#"exec "$@" 7>held"#;
    // This returns only once nobody holds the pipes.
    rig.through_shell(script, &command).env("TOKEN", "second-secret").run().succeeds();
    let waiter = rig.waiting()[0];
    for pid in [waiter, parent_of(waiter)] {
        assert_eq!(fs::read_link(format!("/proc/{pid}/cwd")).unwrap(), Path::new("/"));
        for descriptor in fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten() {
            assert!(!descriptor.path().read_link().is_ok_and(|target| target.ends_with("held")));
        }
        let shown = proc_text(pid, "cmdline") + &proc_text(pid, "environ");
        assert!(shown.contains("Inspect.dll") && !shown.contains("secret"), "{shown}");
    }
}

#[test]
fn list_shows_it_and_stop_leaves_nothing() {
    let rig = Rig::new(empty(NET_10));
    rig.host().run().succeeds();
    let waiter = rig.waiting()[0];
    let listed = &rig.listed()[0];
    assert_eq!(listed["app"], rig.app.to_str().unwrap());
    assert!(listed["memory_bytes"].as_u64().unwrap() > 1 << 20 && listed["idle_seconds"].is_u64());
    let list = rig.hostkit(&["standby", "list"]).succeeds();
    list.stdout_has(format!("{waiter}  ")).stdout_has(format!(" s  {}\n", rig.app.display()));

    rig.hostkit(&["standby", "stop"]).succeeds().stdout_is("Stopped 1 process\n");
    assert_eq!(rig.processes(), [0; 0]);
    for folder in [rig.folder(), rig.sandbox.path("tmp")] {
        assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
    }
}

#[test]
fn stop_ends_one_that_has_not_started_and_spares_a_running_app() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("args").run().succeeds();
    rig.hostkit(&["standby", "stop"]).stdout_is("Stopped 1 process\n");
    assert_eq!(rig.processes(), [0; 0]);

    rig.served(|| {
        let mut command = rig.host();
        command.args(["spawn", "/bin/sh", "-c", "echo running; cat; exit 3"]);
        let mut app = Running::start(command);
        assert_eq!(app.read_line(), "running");
        rig.hostkit(&["standby", "stop"]).succeeds();
        app.finish().exits(3);
        rig.host().arg("args").run().succeeds();
    });
}

#[test]
fn it_ends_when_idle_or_when_its_folder_is_removed() {
    let rig = Rig::new(empty(NET_10));
    rig.host().env("HOST_STANDBY_IDLE", "1").run().succeeds();
    assert!(rig.take_trace().contains("will prepare a process"));
    wait_until("it ends by itself", || rig.processes().is_empty());
    assert_eq!(rig.records(), 0);

    rig.host().run().succeeds();
    let waiter = rig.waiting()[0];
    fs::remove_dir_all(rig.folder()).unwrap();
    wait_until("it ends", || has_ended(waiter) && rig.processes().is_empty());
}

#[test]
fn no_more_than_eight_wait() {
    let rig = Rig::new(empty(NET_10));
    for index in 0..10 {
        rig.host().env("DOTNET_UNUSED", index.to_string()).run().succeeds();
    }
    wait_until("eight are left", || rig.waiting().len() == 8);
}

#[test]
fn of_launches_at_once_one_is_served_and_all_are_right() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("args").run().succeeds();
    let ((), trace) = rig.traced(|| {
        let start = |index: usize| {
            let mut command = rig.host();
            command.args(["args", &index.to_string()]);
            Running::start(command)
        };
        for (index, app) in Vec::from_iter((0..8).map(start)).into_iter().enumerate() {
            app.finish().succeeds().stdout_is(format!("[{index}]\n")).stderr_is("");
        }
    });
    assert!(trace.contains(SERVED), "{trace}");
    assert_eq!(rig.waiting().len(), 1);
}
