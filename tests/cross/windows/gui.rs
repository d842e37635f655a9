//! Apps with windows. Windows opens a console for any program that is not marked as one of them.

use std::path::Path;

use testapps::{Run, Sandbox, files, samples};

use super::{NET_10, Windows, built, wine};
use crate::apps::publish_around_host;
use crate::archives::pe_headers;

#[track_caller]
fn assert_needs_no_console(program: &Path) {
    pe_headers(program).stdout_has("(Windows GUI)");
}

#[test]
fn hostw_runs_an_app_by_argument_or_by_name() {
    let sandbox = Sandbox::new();
    let copy = samples::inspect(NET_10).write(sandbox.root()).with_extension("exe");
    files::copy_program(built("hostw"), &copy);
    assert_needs_no_console(&copy);
    wine(&sandbox, built("hostw")).args(["Inspect.dll", "return", "7"]).run().exits(7);
    wine(&sandbox, copy).args(["return", "7"]).run().exits(7);
}

#[test]
fn a_winexe_has_no_console_when_published_or_as_a_tool() {
    let sandbox = Sandbox::new();
    publish_around_host(Windows, &sandbox, &["OutputType=WinExe"]);
    for args in [
        "tool pack app --id Parcel --version 1.0.0 --command parcel --output feed",
        "tool install Parcel --source feed --tool-path tools",
    ] {
        wine(&sandbox, built("hostkit")).args(args.split(' ')).run().succeeds();
    }
    for program in ["app/Parcel.exe", "tools/parcel.exe"].map(|path| sandbox.path(path)) {
        assert_needs_no_console(&program);
        wine(&sandbox, program).args(["exit", "7"]).run().exits(7);
    }
}
