//! Choosing, fetching and starting the compiler.

use std::fs;

use testapps::fixtures::{NET_6, NET_9, NET_10};
use testapps::standin::{self, added_to};
use testapps::{NETCORE, Run, files, json, samples};

use crate::rig::{Rig, framework};

fn version_used(rig: &Rig, out: &str) -> String {
    added_to(rig.path(out).join("Empty.dll")).unwrap().lines().next().unwrap().into()
}

#[test]
fn it_is_the_latest_of_the_major_that_the_app_will_run_on() {
    let rig = Rig::new(samples::empty(NET_9));
    for version in ["9.0.2", "9.0.11", "9.0.12-preview.1", "11.0.0"] {
        standin::publish(rig.path("feed"), version);
    }
    rig.precompile().run().succeeds().stdout_has("for .NET 9");
    rig.precompile_to("app", "rolled").env("DOTNET_ROLL_FORWARD", "LatestMajor").run().succeeds();
    assert_eq!([version_used(&rig, "out"), version_used(&rig, "rolled")], ["9.0.11", "10.0.1"]);
}

#[test]
fn a_preview_runtime_gets_the_compiler_of_that_preview() {
    let rig = Rig::new(samples::empty("12.0.0-preview.1"));
    files::mirror(
        framework(NET_10),
        rig.path("dotnet/shared").join(NETCORE).join("12.0.0-preview.2"),
    );
    for version in ["12.0.0-preview.2", "12.0.0-preview.3"] {
        standin::publish(rig.path("feed"), version);
    }
    rig.precompile().env("DOTNET_ROOT", rig.path("dotnet")).run().succeeds();
    assert_eq!(version_used(&rig, "out"), "12.0.0-preview.2");
}

#[test]
fn it_is_cached_apart_from_nugets_packages() {
    let rig = Rig::empty();
    rig.precompile().run().succeeds();
    fs::remove_dir_all(rig.path("feed")).unwrap();
    rig.precompile_to("app", "again").run().succeeds();
    assert_eq!(version_used(&rig, "again"), "10.0.1");
    assert_eq!(rig.names("home"), [".cache"]);
}

#[test]
fn a_feed_without_it_is_named_and_nothing_is_left() {
    let rig = Rig::new(samples::empty(NET_6));
    let outcome = rig.precompile().run().exits(1).stderr_has("cannot get the compiler for .NET 6");
    outcome.stderr_has("Microsoft.NETCore.App.Crossgen2.linux-x64").stderr_has("10.0.1");
    assert_eq!(rig.names(""), ["app", "feed", "home", "tmp"]);
}

#[test]
fn an_app_that_is_compiled_already_needs_none() {
    let rig =
        Rig::new(samples::empty(NET_6).file("Empty.dll", framework(NET_6).join("System.Linq.dll")));
    rig.precompile().run().succeeds().stdout_has("0 assemblies for .NET 6 on linux-x64; 1 already");
}

#[test]
fn one_that_is_an_assembly_is_run_by_the_apps_install() {
    let rig = Rig::empty();
    standin::publish_files(
        rig.path("feed"),
        "10.0.2",
        &[("tools/crossgen2.dll", &standin::script("dll"))],
    );
    files::mirror(framework(NET_10), rig.path("dotnet/shared").join(NETCORE).join(NET_10));
    files::symlink("/bin/sh", rig.path("dotnet/dotnet"));
    rig.precompile().env("DOTNET_ROOT", rig.path("dotnet")).run().succeeds();
    assert_eq!(version_used(&rig, "out"), "dll");
}

#[test]
fn a_package_that_cannot_compile_is_no_crash() {
    let with = |entry| {
        let rig = Rig::empty();
        standin::publish_files(rig.path("feed"), "10.0.2", &[entry]);
        (rig.precompile().run(), rig.path("out/Empty.dll").exists())
    };
    for (entry, code, message) in [
        (("tools/other", ""), 1, "has no crossgen2"),
        (("tools/crossgen2", "#!/nowhere\n"), 1, "cannot start the compiler"),
        (("tools/crossgen2", "#!/bin/sh\n: >\"$3\"\n"), 0, "the compiler wrote no assembly"),
        (("tools/crossgen2", "#!/bin/sh\nulimit -c 0; kill -ABRT $$\n"), 0, "ended with signal: 6"),
    ] {
        let (outcome, is_copied) = with(entry);
        outcome.exits(code).stderr_has(message);
        assert_eq!(is_copied, code == 0);
    }
}

#[test]
fn one_that_was_killed_or_starved_is_a_failure() {
    for script in [
        "kill -KILL $$",
        "echo Beendet >&2; exit 143",
        "exit 1",
        r"printf 'Fehler: Kein Platz\nSystem.IO.IOException: Kein Platz\n' >&2; exit 1",
        r"printf 'Out of memory.\nSystem.OutOfMemoryException\n' >&2; exit 1",
    ] {
        let rig = Rig::empty();
        rig.compiler(script);
        let before = rig.contents("app");
        for mut command in [rig.precompile(), rig.in_place("app")] {
            command.run().exits(1).stderr_has("the compiler could not finish Empty.dll");
        }
        assert!(!rig.path("out").exists() && rig.contents("app") == before, "{script}");
    }
}

#[test]
fn a_refusal_counts_only_if_it_is_repeated_with_room_on_the_disk() {
    let rig = Rig::empty();
    rig.compiler(
        r#"[ -e "$HOME/again" ] && exec cp "$1" "$3"; : >"$HOME/again"; echo 容量不足 >&2; exit 1"#,
    );
    let report = rig.precompile().arg("--json").run().succeeds().stderr_is("").json();
    assert_eq!(report["compiled"], json!(["Empty.dll"]));

    // A limit on the size of a file stands in for a disk with little room.
    let rig = Rig::empty();
    rig.compiler("echo 容量不足 >&2; exit 1");
    let line = "trap '' XFSZ; ulimit -f 500; hostkit precompile app --in-place --source feed";
    let outcome = rig.shell().args(["-c", line]).run().exits(1);
    outcome.stderr_has("cannot compile Empty.dll").stderr_has("make room on the disk");
}
