//! `--in-place`, and the options that say how much to do.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use testapps::fixtures::NET_10;
use testapps::machine::unprivileged;
use testapps::{Run, files, json, samples};

use crate::rig::{Rig, framework, with_assembly};

fn with_libraries(names: &[&str]) -> Rig {
    let add = |app, name: &&str| with_assembly(app, name, samples::assembly("Phrases"));
    Rig::new(names.iter().fold(samples::empty(NET_10), add))
}

#[test]
fn the_app_runs_as_before_and_the_last_line_tells_its_growth() {
    let rig = Rig::new(samples::my_app(NET_10));
    let run = || rig.command(env!("CARGO_BIN_EXE_host")).arg("app/MyApp.dll").run().succeeds();
    let size = || rig.contents("app").iter().flat_map(|it| &it.1).map(Vec::len).sum::<usize>();
    let (before, names, old_size) = (run(), rig.names("app"), size());

    let report = rig.in_place("app").arg("--json").run().succeeds().stderr_is("").json();
    assert!(rig.is_compiled("app/MyApp.dll"));
    assert_eq!([&report["bytes_before"], &report["bytes_after"]], [old_size, size()]);
    assert_eq!(rig.names("app"), names);
    run().stdout_is(before.stdout);

    let outcome = Rig::empty().in_place("app").run().succeeds();
    let last = outcome.stdout.lines().last().unwrap();
    assert!(last.starts_with("Size: ") && last.contains(" KiB (+"), "{last}");
}

#[test]
fn a_second_run_needs_no_compiler_and_no_right_to_write() {
    let rig = Rig::empty();
    rig.compiler(&format!("cp '{}' \"$3\"", framework(NET_10).join("System.Linq.dll").display()));
    rig.in_place("app").run().succeeds().stdout_has("Precompiled 1 assembly");
    for folder in ["feed", "home/.cache"] {
        fs::remove_dir_all(rig.path(folder)).unwrap();
    }
    let before = rig.contents("app");
    let line = format!(
        "chmod a-w app; {} hostkit precompile app --in-place; chmod u+w app",
        unprivileged()
    );
    let outcome = rig.shell().args(["-ec", &line]).run().succeeds().stderr_is("");
    outcome.stdout_has("0 assemblies for .NET 10 on linux-x64; 1 already").stdout_has("as before");
    assert!(rig.contents("app") == before);
}

#[test]
fn a_folder_that_cannot_be_written_is_an_error_before_any_work() {
    let rig = Rig::empty();
    let line = format!("chmod a-w app; {} hostkit precompile app --in-place", unprivileged());
    rig.shell().args(["-c", &line]).run().exits(1).stderr_has("app: Permission denied");
    rig.command("chmod").args(["u+w", "app"]).run().succeeds();
}

#[test]
fn no_file_outside_the_folder_changes_and_each_keeps_its_mode() {
    let rig = with_libraries(&["Hard", "Inside", "Outside"]);
    let mode = |file| rig.path(file).metadata().unwrap().permissions().mode() & 0o777;
    fs::set_permissions(rig.path("app/Empty.dll"), fs::Permissions::from_mode(0o444)).unwrap();
    files::create_dir(rig.path("app/real"));
    fs::hard_link(rig.path("app/Hard.dll"), rig.path("Hard.dll")).unwrap();
    for (link, target) in [("Inside.dll", "real/Inside.dll"), ("Outside.dll", "../Outside.dll")] {
        fs::rename(rig.path("app").join(link), rig.path("app").join(target)).unwrap();
        files::symlink(target, rig.path("app").join(link));
    }

    let line = format!("{} hostkit precompile app --in-place --source feed", unprivileged());
    let outcome = rig.shell().args(["-c", &line]).run().succeeds().stdout_has("3 assemblies");
    outcome.stderr_has("Outside.dll is left as it is: it is a link to a file outside");
    assert!(rig.is_compiled("app/Empty.dll") && mode("app/Empty.dll") == 0o444);
    assert!(rig.is_compiled("app/Hard.dll") && !rig.is_compiled("Hard.dll"));
    assert!(rig.is_compiled("app/real/Inside.dll") && rig.path("app/Inside.dll").is_symlink());
    assert!(!rig.is_compiled("Outside.dll") && rig.path("app/Outside.dll").is_symlink());

    rig.precompile().run().succeeds().stderr_is("");
    assert!(rig.is_compiled("out/Outside.dll") && !rig.is_compiled("Outside.dll"));
}

#[test]
fn what_a_kill_left_is_no_part_of_the_app() {
    let rig = Rig::empty();
    let names = rig.names("app");
    samples::empty(NET_10).write(rig.path("app/.hostkit-stage/hostkit/app"));
    rig.sandbox.write("app/.Empty.dll.hostkit-stage/hostkit/new", "half");
    rig.precompile().run().succeeds().stdout_has("1 assembly");
    assert_eq!(rig.names("out"), names);
    rig.in_place("app").run().succeeds().stdout_has("1 assembly");
    assert_eq!(rig.names("app"), names);
}

#[test]
fn excluded_assemblies_stay_and_a_glob_that_matches_none_is_named() {
    let rig = with_libraries(&["Vendor.A", "Vendor.B", "Own"]);
    samples::plugin(&[]).write(rig.path("app/plugins/one"));
    let mut command = rig.in_place("app");
    command.args([
        "--exclude",
        "vendor.*",
        "--exclude",
        "plugins/*",
        "--exclude",
        "Typo",
        "--json",
    ]);
    let outcome = command.run().succeeds().stderr_has("--exclude Typo matches nothing");
    assert_eq!(outcome.stderr.matches("warning").count(), 1);
    assert_eq!(outcome.json()["compiled"], json!(["Empty.dll", "Own.dll"]));
    assert_eq!(outcome.json()["excluded"].as_array().unwrap().len(), 4);
    assert!(!rig.is_compiled("app/Vendor.A.dll") && !rig.is_compiled("app/plugins/one/Plugin.dll"));
    rig.in_place("app").args(["--exclude", "[a"]).run().exits(2);
}

#[test]
fn a_dry_run_lists_the_same_and_writes_nothing() {
    let rig = Rig::new(samples::my_app(NET_10));
    let before = rig.contents("");
    let dry = rig.in_place("app").args(["--prune", "--dry-run", "--json"]).run().succeeds().json();
    let outcome = rig.precompile().arg("--dry-run").run().succeeds();
    outcome.stdout_has("  MyApp.dll\nWould precompile 1 assembly for .NET 10 on linux-x64\n");
    rig.precompile_to("app", "feed").arg("--dry-run").run().exits(1).stderr_has("not an empty");
    assert!(rig.contents("") == before);

    let done = rig.in_place("app").args(["--prune", "--json"]).run().succeeds().json();
    for field in ["compiled", "removed", "bytes_before"] {
        assert_eq!(dry[field], done[field]);
    }
}

#[test]
fn pruning_goes_with_a_copy_or_in_place() {
    let rig = Rig::new(samples::my_app_for(NET_10, &["linux-x64", "win-x64"]));
    rig.precompile()
        .arg("--prune")
        .run()
        .succeeds()
        .stdout_has("Left out 1 file of other platforms");
    assert_eq!(rig.names("app/runtimes"), ["linux-x64", "win-x64"]);
    rig.in_place("app").arg("--prune").run().succeeds().stdout_has("Removed 1 file");
    for folder in ["out", "app"] {
        assert_eq!(rig.names(&format!("{folder}/runtimes")), ["linux-x64"]);
        let app = format!("{folder}/MyApp.dll");
        assert!(rig.is_compiled(&app));
        rig.command(env!("CARGO_BIN_EXE_host")).arg(app).run().succeeds().stdout_has("linux-x64");
    }
}
