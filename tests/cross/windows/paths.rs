//! The paths that an app is given: long ones, and those on a drive that stands for a folder.

use testapps::{Run, Sandbox, files, samples};

use super::{NET_10, Windows, built, my_app, windows_path, wine};
use crate::provided;
use crate::target::lines;

const BASE: [&str; 2] = ["properties", "APP_CONTEXT_BASE_DIRECTORY"];

#[test]
fn a_long_path_keeps_its_prefix() {
    let sandbox = Sandbox::new();
    let folder = sandbox.path(["a".repeat(150), "b".repeat(150)].join("/"));
    let run = |app, args: &[&str]| {
        lines(wine(&sandbox, built("host")).arg(windows_path(app)).args(args).run()).succeeds()
    };
    run(my_app(&sandbox, &["win-x64"]).write(&folder), &[]).stdout_has("library: win-x64\n");
    let expected = format!(r"=\\?\{}\", windows_path(&folder));
    run(samples::inspect(NET_10).write(&folder), &BASE).stdout_has(expected);
}

/// A link in `dosdevices` is Wine's nearest thing to `subst` or a mapped drive.
#[test]
fn an_app_stays_on_the_drive_that_was_named() {
    let sandbox = Sandbox::new();
    samples::inspect(NET_10).write(sandbox.path("share/app"));
    files::symlink(sandbox.path("share"), provided("WINEPREFIX").join("dosdevices/s:"));
    for mut host in [wine(&sandbox, built("host")), Windows.dotnet(&sandbox)] {
        let outcome = lines(host.arg(r"S:\app\Inspect.dll").args(BASE).run());
        outcome.succeeds().stdout_is("APP_CONTEXT_BASE_DIRECTORY=S:\\app\\\n");
    }
}
