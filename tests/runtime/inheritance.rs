//! What the app, and the processes that it starts, inherit through the host.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;

use testapps::Run;
use testapps::fixtures::NET_10;
use testapps::samples::inspect;

use crate::rig::{Rig, descriptors_of_child};

/// Prints which signals the child ignores and blocks, then which its parent ignores and catches.
const SIGNALS: &str =
    "grep -E '^Sig(Ign|Blk)' /proc/self/status; grep -E '^Sig(Ign|Cgt)' /proc/$PPID/status";

#[test]
fn arguments_reach_the_app_untouched() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["args", "", "two words", "--help", "--print-probes", "\"é\""])
            .stdout_is("[]\n[two words]\n[--help]\n[--print-probes]\n[\"\\u00e9\"]\n");
    }
}

#[test]
fn an_argument_need_not_be_utf8() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&[OsStr::new("args"), OsStr::from_bytes(b"a\xffz")])
            .succeeds()
            .stdout_is("[a\\ufffdz]\n");
    }
}

#[test]
fn the_first_command_line_argument_is_the_assembly() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["argv0"]).stdout_is(format!("{}\n", rig.app.display()));
    }
}

#[test]
fn the_environment_is_unchanged() {
    for rig in Rig::each_runtime(inspect) {
        for args in [&["env"][..], &["spawn", "/bin/sh", "-c", "env | sort"]] {
            rig.compare(|mut command| command.args(args).env("MARKER", "a=b").run())
                .stdout_has("MARKER=a=b\n");
        }
    }
}

#[test]
fn signal_dispositions_are_the_runtimes_own() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["spawn", "/bin/sh", "-c", SIGNALS]).succeeds().stdout_has("SigCgt:");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let rig = Rig::new(inspect(NET_10));
    let outcome = rig.compare(|mut command| {
        command.args(["spawn", "/bin/sh", "-c", "kill -s HUP $PPID $$; echo survived"]);
        rig.through_shell(r#"trap '' HUP; exec "$@""#, &command).run()
    });
    outcome.succeeds().stdout_is("survived\n");
}

#[test]
fn a_child_gets_the_callers_descriptors_and_no_others() {
    for rig in Rig::each_runtime(inspect) {
        let outcome = rig.compare(|command| {
            let mut shell = rig.through_shell(r#"exec "$@" 9</etc/passwd"#, &command);
            descriptors_of_child(&mut shell)
        });
        outcome.succeeds().stdout_has("/etc/passwd");
    }
}

#[test]
fn standard_input_reaches_the_app() {
    let rig = Rig::new(inspect(NET_10));
    let input = rig.sandbox.write("input", "piped\n");
    rig.compare(|mut command| command.arg("cat").stdin(File::open(&input).unwrap()).run())
        .stdout_is("piped\n");
}

/// An ordinary Rust `main` opens /dev/null in the place of a closed standard stream.
#[test]
fn closed_standard_input_is_not_replaced() {
    let rig = Rig::new(inspect(NET_10));
    let outcome = rig.compare(|mut command| {
        let script = "test /proc/$PPID/fd/0 -ef /dev/null && echo replaced || echo untouched";
        command.args(["spawn", "/bin/sh", "-c", script]);
        rig.through_shell(r#"exec "$@" <&-"#, &command).run()
    });
    outcome.succeeds().stdout_is("untouched\n");
}
