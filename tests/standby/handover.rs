//! What a served app takes on from its caller, which is not the one that left it waiting.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use testapps::fixtures::{self, NET_10};
use testapps::samples::{self, inspect};
use testapps::{Run, files};

use crate::rig::{Rig, Running, has_ended, kill, parent_of, proc_text, status, wait_until};

/// The app's child prints the app's id and its own, and then waits for the end of its input.
const FAMILY: [&str; 4] = ["spawn", "/bin/sh", "-c", "echo $PPID $$; exec cat"];

struct Family {
    caller: Child,
    app: u32,
    child: u32,
}

impl Family {
    fn start(mut command: Command) -> Family {
        command.args(FAMILY).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut caller = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(caller.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let (app, child) = line.trim().split_once(' ').unwrap();
        Family { caller, app: app.parse().unwrap(), child: child.parse().unwrap() }
    }

    /// The signal that ends the caller. Unlike `Child::wait`, this leaves the input open.
    fn fatal_signal(&mut self) -> Option<i32> {
        wait_until("the caller and app end", || has_ended(self.caller.id()) && has_ended(self.app));
        let input = self.caller.stdin.take();
        let status = self.caller.wait().unwrap();
        self.caller.stdin = input;
        status.signal()
    }
}

#[test]
fn the_process_that_waited_runs_main_once() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("args").run().succeeds();
    for _ in 0..2 {
        let [waiter] = rig.waiting()[..] else { panic!("one process should wait") };
        let outcome = rig.host().args(["spawn", "/bin/sh", "-c", "echo $PPID"]).run();
        outcome.succeeds().stdout_is(format!("{waiter}\n")).stderr_is("");
        assert!(has_ended(waiter));
    }
}

#[test]
fn the_folder_variables_and_umask_are_the_new_callers() {
    for rig in Rig::each_runtime(inspect) {
        files::create_dir(rig.sandbox.path("other"));
        rig.host().arg("args").env("FIRST", "1").env("BOTH", "old").run().succeeds();
        let launch = |args: &[&str]| {
            let outcome = rig.compare(|mut command| {
                let mut shell =
                    rig.through_shell(r#"cd other; umask 027; exec "$@""#, command.args(args));
                shell.env("BOTH", "new").env("EMPTY", "").run()
            });
            assert!(!outcome.stdout.contains("FIRST"));
            outcome.succeeds().stdout_has("BOTH=new\n")
        };
        launch(&["env"]).stdout_has("EMPTY=\n");
        launch(&["spawn", "/bin/sh", "-c", "umask; pwd -P; env | sort"])
            .stdout_has(format!("0027\n{}\n", rig.sandbox.path("other").display()));
    }
}

#[test]
fn descriptors_keep_their_numbers_even_where_the_runtime_would_put_its_own() {
    for rig in Rig::each_runtime(inspect) {
        let outcome = rig.compare(|mut command| {
            command.args(["spawn", "/bin/sh", "-c", "echo three >&3; echo five >&5; cat <&4"]);
            let script = r#"echo four >in; "$@" 3>a 4<in 5>b; cat a b"#;
            rig.through_shell(script, &command).run()
        });
        outcome.succeeds().stdout_is("four\nthree\nfive\n");
    }
}

#[test]
fn a_long_command_line_arrives_whole() {
    let words = Vec::from_iter((0..20_000).map(|index| format!("argument-number-{index}")));
    let rig = Rig::new(inspect(NET_10));
    rig.compare(|mut command| command.arg("args").args(&words).run()).stdout_has("-19999]\n");
}

#[test]
fn limits_priority_and_affinity_are_the_callers() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("args").run().succeeds();
    let report = "cat /proc/self/limits; nice; grep Cpus_allowed_list /proc/self/status";
    for script in [r#"ulimit -c 7; ulimit -s 4096; exec "$@""#, r#"exec nice -n 1 "$@""#] {
        let outcome = rig.compare(|mut command| {
            rig.through_shell(script, command.args(["spawn", "/bin/sh", "-c", report])).run()
        });
        outcome.succeeds();
    }
    assert_eq!(rig.waiting().len(), 3);
}

#[test]
fn the_caller_dies_by_the_apps_signal() {
    let rig = Rig::new(inspect(NET_10));
    for (name, number) in [("KILL", 9), ("USR2", 12), ("TERM", 15)] {
        let script = format!("kill -{name} $PPID; while kill -0 $PPID; do sleep 0.1; done 2>&-");
        let end = |mut command: Command| {
            command.args(["spawn", "/bin/sh", "-c", &script]).status().unwrap().signal()
        };
        let mut dotnet = rig.command(fixtures::dotnet());
        dotnet.arg(&rig.app);
        assert_eq!([end(dotnet), rig.served(|| end(rig.host()))], [Some(number); 2]);
    }
}

#[test]
fn a_signal_reaches_those_that_it_was_sent_to() {
    let rig = Rig::new(inspect(NET_10));
    let in_own_group = |mut command: Command| {
        command.process_group(0);
        command
    };
    let in_own_session = |command: Command| rig.through_shell(r#"exec setsid "$@""#, &command);
    for place in [&in_own_group as &dyn Fn(Command) -> Command, &in_own_session] {
        for (signal, number, group) in
            [("TERM", 15, ""), ("TERM", 15, "-"), ("KILL", 9, ""), ("KILL", 9, "-")]
        {
            let check = |host: Command| {
                let mut family = Family::start(place(host));
                kill(signal, format!("{group}{}", family.caller.id()));
                assert_eq!(family.fatal_signal(), Some(number));
                if group.is_empty() {
                    assert!(!has_ended(family.child));
                } else {
                    wait_until("the app's child ends", || has_ended(family.child));
                }
                family.app
            };
            let mut dotnet = rig.command(fixtures::dotnet());
            dotnet.arg(&rig.app);
            check(dotnet);
            // Killing the group kills the keeper in it, and leaves its record.
            rig.hostkit(&["standby", "stop"]).succeeds();
            place(rig.host()).arg("args").run().succeeds();
            assert_eq!(rig.waiting(), [check(rig.host())]);
        }
    }
}

#[test]
fn a_signal_to_the_group_arrives_once() {
    let rig = Rig::new(samples::prompt(NET_10));
    let outcome = rig.compare(|host| {
        // Tests that run in the background start with this signal ignored.
        let mut command = rig.through_shell(r#"exec env --default-signal=INT "$@""#, &host);
        command.arg("interrupts").process_group(0);
        let mut app = Running::start(command);
        assert_eq!(app.read_line(), "listening");
        for (count, sign) in [(1, "-"), (2, ""), (3, "-"), (4, "")] {
            kill("INT", format!("{sign}{}", app.id()));
            assert_eq!(app.read_line(), format!("interrupt {count}"));
        }
        app.finish()
    });
    outcome.exits(4).stdout_is("");
}

#[test]
fn the_caller_stops_and_goes_on_with_the_app() {
    let rig = Rig::new(inspect(NET_10));
    rig.served(|| {
        let mut command = rig.host();
        command.process_group(0);
        let mut family = Family::start(command);
        let both = [family.caller.id(), family.app];
        for (signal, is_stopped) in [("TSTP", true), ("CONT", false)] {
            kill(signal, family.caller.id());
            let follows = |pid: &u32| status(*pid, "State").starts_with('T') == is_stopped;
            wait_until("both follow the signal", || both.iter().all(follows));
        }
        assert!(family.caller.wait().unwrap().success());
    });
}

#[test]
fn the_app_and_the_caller_end_with_the_keeper() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("args").run().succeeds();
    let waiter = rig.waiting()[0];
    let mut family = Family::start(rig.host());
    assert_eq!(family.app, waiter);
    kill("KILL", parent_of(waiter));
    assert_eq!(family.fatal_signal(), Some(9));
}

#[test]
fn only_the_app_holds_the_callers_pipes() {
    let rig = Rig::new(inspect(NET_10));
    rig.served(|| {
        let mut family = Family::start(rig.host());
        let output = std::fs::read_link(format!("/proc/{}/fd/1", family.app)).unwrap();
        let holds = |pid: u32| {
            let descriptors = std::fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten();
            descriptors.flatten().any(|it| it.path().read_link().is_ok_and(|it| it == output))
        };
        wait_until("the others let go", || {
            rig.processes().into_iter().all(|pid| pid == family.app || !holds(pid))
        });
        assert!(proc_text(family.caller.id(), "cmdline").contains("spawn"));
        drop(family.caller.stdin.take());
        family.caller.stdout.take().unwrap().read_to_end(&mut Vec::new()).unwrap();
        assert!(family.caller.wait().unwrap().success());
    });
}

#[test]
fn plug_ins_and_native_libraries_load() {
    let rig = Rig::new(samples::plugin_host(NET_10));
    let plugin = samples::plugin(&["linux-x64"]).write(rig.sandbox.path("plugin"));
    rig.run_both(&[plugin]).succeeds().stdout_has("linux-x64");
}
