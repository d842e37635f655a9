//! Faults, signals and exit codes.

use testapps::fixtures::{NET_9, NET_10};
use testapps::samples::inspect;

use crate::rig::{Rig, Running};

const ABORTED: i32 = 128 + 6;
const TERMINATED: i32 = 128 + 15;

#[test]
fn a_null_dereference_is_caught_on_the_main_thread() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["catch-null"]).succeeds().stdout_is("caught\n");
    }
}

#[test]
fn a_null_dereference_is_caught_on_another_thread() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["catch-null-on-thread"]).succeeds().stdout_is("caught\n");
    }
}

#[test]
fn the_runtime_reports_a_stack_overflow() {
    for rig in Rig::each_runtime(inspect) {
        for command in ["overflow", "overflow-on-thread"] {
            rig.run_both(&[command]).exits(ABORTED).stderr_has("Stack overflow.");
        }
    }
}

#[test]
fn an_unhandled_exception_aborts() {
    for rig in Rig::each_runtime(inspect) {
        let report = "System.InvalidOperationException: nobody catches this";
        rig.run_both(&["throw"]).exits(ABORTED).stderr_has(report);
    }
}

#[test]
fn the_exit_code_is_the_apps() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["return", "42"]).exits(42).stderr_is("");
        rig.run_both(&["return", "-1"]).exits(255);
        rig.run_both(&["exit", "3"]).exits(3);
    }
}

#[test]
fn an_exit_handler_overrides_what_main_returned() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["latch", "9"]).exits(9);
    }
}

#[test]
fn a_foreground_thread_outlives_main() {
    for rig in Rig::each_runtime(inspect) {
        rig.run_both(&["outlive-main"]).exits(5).stdout_is("main returns\nthread ends\n");
    }
}

#[test]
fn sigterm_runs_the_exit_handlers_up_to_9() {
    for (version, last_words) in [(NET_9, "exit handler ran\n"), (NET_10, "")] {
        let outcome = Rig::new(inspect(version)).compare(|mut command| {
            command.arg("wait");
            let mut app = Running::start(command);
            assert_eq!(app.read_line(), "waiting");
            app.signal("TERM");
            app.finish()
        });
        outcome.exits(TERMINATED).stdout_is(last_words);
    }
}
