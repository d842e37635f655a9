//! Keeping a root current, in the places where `host` looks.

use std::fs::File;
use std::process::Command;

use testapps::{Framework, Run, files, json};

use crate::rig::Rig;

#[test]
fn each_feature_band_gets_its_latest_patch() {
    let rig = Rig::stocked();
    rig.run("sdk update").succeeds().stdout_has("No SDK is installed");
    rig.run("sdk install 9.0 10.0.101 10.0.200").succeeds();
    let outcome = rig.run("sdk update").succeeds();
    outcome.stdout_has("Up to date: SDK 10.0.200").stdout_has("Installed SDK 10.0.102");
    assert!(
        rig.installed_in("dotnet")
            .ends_with("sdk 9.0.105, sdk 10.0.101, sdk 10.0.102, sdk 10.0.200")
    );
}

#[test]
fn pruning_an_sdk_takes_its_frameworks_and_packs_too() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.102 --install-dir fresh").succeeds();
    rig.run("sdk install 10.0.101").succeeds();
    let before = rig.contents("dotnet");
    let planned = rig.run("sdk update --prune --dry-run").succeeds().stdout;
    assert_eq!(rig.contents("dotnet"), before);

    let done = rig.run("sdk update --prune").succeeds().stdout;
    assert_eq!(rig.contents("dotnet"), rig.contents("fresh"));
    let named = |text: &str, start: &str| {
        Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix(start).map(String::from)))
    };
    assert_eq!(named(&planned, "Would remove "), named(&done, "Removed "));
}

#[test]
fn pruning_keeps_what_an_sdk_or_global_json_needs() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.101").succeeds();
    let outcome = rig.run("runtime update --prune").succeeds();
    outcome.stdout_has("Kept Microsoft.NETCore.App 10.0.1: SDK 10.0.101 needs it");
    let pin = |roll: &str| json!({ "sdk": { "version": "10.0.101", "rollForward": roll } });
    rig.write_json("global.json", &pin("disable"));
    rig.run("sdk update --prune").succeeds().stdout_has("global.json chooses it");
    rig.has("asp 10.0.1, asp 10.0.2, core 10.0.1, core 10.0.2, sdk 10.0.101, sdk 10.0.102");
    rig.write_json("global.json", &pin("latestPatch"));
    rig.run("sdk update --prune").succeeds();
    rig.has("asp 10.0.2, core 10.0.2, sdk 10.0.102");
}

#[test]
fn pruning_keeps_what_runs_and_what_another_installer_added() {
    let rig = Rig::stocked();
    rig.run("runtime install 10.0.1").succeeds();
    Framework::netcore("10.0.0").write(rig.path("dotnet"));
    let used = File::open(rig.path("dotnet/shared/Microsoft.NETCore.App/10.0.1/libcoreclr.so"));
    rig.run("runtime update --prune")
        .succeeds()
        .stdout_has(format!("Kept Microsoft.NETCore.App 10.0.1: process {} (", std::process::id()));
    drop(used.unwrap());
    rig.run("runtime update --prune").succeeds();
    rig.has("core 10.0.0, core 10.0.2");
}

#[test]
fn the_paths_of_global_json_hold_for_every_sdk_command() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.102").succeeds();
    rig.write_json("global.json", &json!({ "sdk": { "paths": [".dotnet", "$host$"] } }));
    rig.run("sdk install 10.0.101").succeeds();
    rig.run("sdk list").stdout_has(".dotnet/sdk/10.0.101").stdout_has("/dotnet/sdk/10.0.102");
    rig.run("sdk update --prune").succeeds();
    assert_eq!(rig.installed_in(".dotnet"), "asp 10.0.2, core 10.0.2, sdk 10.0.102");
    rig.run("sdk uninstall 10.0.102").succeeds().stdout_has("/.dotnet\n");
    rig.run("sdk uninstall 10.0.102").succeeds().stdout_has("/dotnet\n");
}

#[test]
fn the_advice_after_an_install_makes_dotnet_find_it() {
    let rig = Rig::stocked();
    rig.run("runtime install 9.0 --install-dir system").succeeds();
    let path = format!("{}:/usr/bin:/bin", rig.path("system").display());
    let in_shell = |mut command: Command| command.env("PATH", &path).run().succeeds();
    let mut install = rig.hostkit("sdk install 10.0.102 --install-dir");
    install.arg("it's here");
    let advice = in_shell(install).stderr_has("system/dotnet does not look there").stderr;

    let steps = advice.lines().filter_map(|line| Some(line.split_once(", run: ")?.1));
    let script = Vec::from_iter(steps.chain(["dotnet", "echo \"$DOTNET_ROOT\""])).join("\n");
    let mut shell = rig.command("/bin/sh");
    shell.args(["-ec", &script]);
    in_shell(shell).stdout_is(format!("10.0.2\n{}\n", rig.path("it's here").display()));

    files::symlink(rig.path("dotnet/dotnet"), rig.path("bin/dotnet"));
    rig.hostkit("sdk install 10.0").env("PATH", rig.path("bin")).run().succeeds().stderr_is("");
}

#[test]
fn an_sdk_that_will_do_is_named_with_the_way_to_a_newer_one() {
    let rig = Rig::stocked();
    rig.run("sdk install 9.0").succeeds();
    rig.run("sdk install").succeeds().stdout_has("SDK 9.0.105 will do").stdout_has("add `lts`");
}
