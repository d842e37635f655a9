//! Which RID package, framework folder and shim a machine gets.

use std::fs;

use testapps::server::Feed;
use testapps::{ASPNETCORE, Nupkg, Run, cc, files, json};

use crate::HOSTKIT;
use crate::rig::Rig;

fn rid_specific(rids: &[&str]) -> Vec<Nupkg> {
    let package = |rid: &&str| Nupkg::script(&format!("Say.{rid}"), "1.0.0", "say");
    rids.iter().map(package).chain([Nupkg::pointer("1.0.0", rids)]).collect()
}

#[test]
fn only_the_best_rid_package_is_downloaded() {
    let server =
        Feed::new(&rid_specific(&["any", "linux-arm64", "linux-musl-x64", "linux-x64", "unix"]));
    for (option, rid) in [
        ("", "linux-x64"),
        ("--rid alpine.3.22-x64", "linux-musl-x64"),
        ("--rid linux-musl-arm64", "linux-arm64"),
        ("--rid osx-arm64", "unix"),
        ("--rid win-x64", "any"),
    ] {
        Rig::with_url(&server.index()).install(&format!("say {option}")).succeeds();
        assert_eq!(server.downloads(), ["say.1.0.0.nupkg", &format!("say.{rid}.1.0.0.nupkg")]);
    }
}

#[test]
fn no_match_names_this_rid_and_those_on_offer() {
    let rig = Rig::new(&rid_specific(&["win-x64", "osx-arm64"]));
    let message = "Say 1.0.0 has nothing for linux-x64; it has win-x64, osx-arm64";
    rig.install("say").exits(1).stderr_has(message);
    rig.has_nothing_installed();
}

#[test]
fn a_rid_package_may_have_a_version_of_its_own() {
    let package = |version| Nupkg::script("Say.linux-x64", version, "say");
    let rig = Rig::new(&[
        Nupkg::pointer("1.0.0", &["linux-x64@1.0.7"]),
        package("1.0.0"),
        package("1.0.7"),
    ]);
    rig.install("say").succeeds().stdout_has("Installed Say 1.0.0");
    rig.says("Say.linux-x64 1.0.7");
}

#[test]
fn a_windows_program_gets_a_cmd_file_that_quotes_its_path() {
    let command = r#"Name="say" EntryPoint="a&amp;b\100%.exe" Runner="executable""#;
    let package = Nupkg::tool("Say", "1.0.0").settings("any/win-x64", command);
    let rig = Rig::new(&[package.file("tools/any/win-x64/a&b/100%25.exe", "")]);
    rig.install("say --rid win-x64").succeeds();
    let line = r#""%~dp0.store\say\1.0.0\say\1.0.0\tools\any\win-x64\a&b\100%%.exe" %*"#;
    assert_eq!(files::read(rig.path("bin/say.cmd")), format!("@echo off\r\n{line}\r\n"));

    rig.install("say --rid win-arm64").exits(1).stderr_has("already installed for win-x64");
    rig.tool("uninstall say --tool-path bin").succeeds();
    rig.has_nothing_installed();
}

#[test]
fn a_packaged_shim_is_used_where_there_is_one() {
    let package = |version| {
        Nupkg::managed(version, &[9])
            .file("tools/net9.0/any/shims/linux/say", format!("#!/bin/sh\necho linux {version}"))
            .file("tools/net9.0/any/shims/unix/say", "#!/bin/sh\necho unix")
    };
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(package)).with_runtime("9.0.1");
    rig.install("say@1.0 --rid win-x64").exits(1).stderr_has("needs a launcher for win-x64");
    rig.install("say@1.0").succeeds();
    rig.says("linux 1.0.0");
    rig.install("say").succeeds();
    rig.says("linux 2.0.0");
    rig.tool("uninstall say --tool-path bin").succeeds();
    rig.has_nothing_installed();
}

#[test]
fn the_installed_runtimes_choose_the_framework_folder() {
    for (runtimes, option, folder) in [
        (&["8.0.4"][..], "", "net8.0"),
        (&["8.0.4", "10.0.1"], "", "net10.0"),
        (&["6.0.1", "9.0.1"], "", "net6.0"),
        (&["9.0.1"], "--allow-roll-forward", "net8.0"),
        (&["8.0.4", "10.0.1"], "--framework net8.0", "net8.0"),
    ] {
        let rig = Rig::new(&[Nupkg::managed("1.0.0", &[6, 8, 10])]);
        let rig = runtimes.iter().fold(rig, |rig, version| rig.with_runtime(version));
        rig.install(&format!("say {option}")).succeeds().stderr_is("");
        let assembly = rig.command("bin/say").run().launch().assembly;
        assert!(assembly.ends_with(format!("{folder}/any/Say.dll")), "{runtimes:?}: {assembly:?}");
    }
}

#[test]
fn an_update_that_needs_a_missing_runtime_is_refused() {
    let web =
        json!({ "runtimeOptions": { "framework": { "name": ASPNETCORE, "version": "9.0.0" } } });
    let web = Nupkg::managed("1.5.0", &[9])
        .file("tools/net9.0/any/Say.runtimeconfig.json", web.to_string());
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9]), web, Nupkg::managed("2.0.0", &[10])]);
    let rig = rig.with_runtime("9.0.1");
    rig.install("say@1.0").succeeds();
    insta::assert_snapshot!(rig.redact(rig.install("say")), @"
    exit code: 1
    --- stderr
    error: Say 2.0.0 needs a runtime that is not installed
      cannot find the framework Microsoft.NETCore.App 10.0.0
      [ROOT]/dotnet (from DOTNET_ROOT) has Microsoft.NETCore.App 9.0.1
      hint: ask for another version of the tool, or install that runtime: hostkit runtime install 10.0
    ");
    rig.install("say --framework net9.0")
        .exits(1)
        .stderr_has("needs net10.0, which net9.0 cannot run");
    rig.install("say@1.5")
        .exits(1)
        .stderr_has("Microsoft.AspNetCore.App 9.0.0")
        .stderr_has("hostkit runtime install aspnetcore@9.0\n");
    assert!(
        rig.command("bin/say")
            .run()
            .launch()
            .assembly
            .starts_with(rig.path("bin/.store/say/1.0.0"))
    );
}

#[test]
fn a_tool_for_an_older_runtime_starts_once_it_may_roll_forward() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[8])]).with_runtime("9.0.1");
    rig.install("say").succeeds().stderr_has("warning").stderr_has("--allow-roll-forward");
    rig.command("bin/say").run().exits(150);
    rig.install("say --allow-roll-forward").succeeds();
    assert_eq!(rig.command("bin/say").run().launch().runtime_version(), "9.0.1");
}

#[test]
fn a_tool_may_be_installed_before_any_runtime_is() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9])]);
    rig.install("say").succeeds().stderr_has("install that runtime before running the tool");
    let rig = rig.with_runtime("9.0.1");
    assert_eq!(rig.command("bin/say").run().launch().runtime_version(), "9.0.1");
}

#[test]
fn a_tool_for_another_machine_is_not_taken_for_this_ones() {
    let rig = Rig::new(&rid_specific(&["linux-arm64", "linux-x64"]));
    rig.install("say --rid linux-arm64").succeeds();
    rig.install("say").exits(1).stderr_has("already installed for linux-arm64");
    rig.install("say --rid debian.12-arm64").succeeds().stdout_has("is already installed.");
}

#[test]
fn a_tool_that_rolls_forward_still_starts_after_an_update() {
    let packages = ["1.0.0", "2.0.0", "3.0.0"].map(|version| Nupkg::managed(version, &[8]));
    let rig = Rig::new(&packages).with_runtime("9.0.1");
    rig.install("say@1.0").succeeds();
    rig.install("say@1.0 --allow-roll-forward").succeeds().stdout_has("may now roll forward");
    for update in ["say@2.0", "--all"] {
        rig.tool(&format!("update --tool-path bin {update}")).succeeds().stderr_is("");
        assert_eq!(rig.command("bin/say").run().launch().runtime_version(), "9.0.1");
    }
}

#[test]
fn a_hostkit_without_its_host_says_so() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9])]).with_runtime("9.0.1");
    // Another process copies it: a file that this one had open to write could be too busy to run.
    rig.command("/bin/cp").args([HOSTKIT, "hostkit"]).run().succeeds();
    for args in ["tool install -g say", "tool exec say"] {
        let outcome = rig.command("hostkit").args(args.split(' ')).run();
        outcome.exits(1).stderr_has("install host and hostkit side by side");
    }
}

#[test]
fn the_folder_that_was_chosen_without_a_runtime_is_not_final() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[6, 8, 10])]);
    rig.install("say").succeeds().stderr_has("hostkit runtime install --for say\n");
    let elsewhere = rig.tool("install say --tool-path other").succeeds();
    assert!(rig.redact(elsewhere).contains("install --for [ROOT]/other/say\n"));
    let runs = |rig: &Rig, shim, tfm| {
        let assembly = rig.command(shim).run().launch().assembly;
        assert!(assembly.ends_with(format!("{tfm}/any/Say.dll")), "{assembly:?}");
    };

    let rig = rig.with_runtime("8.0.4");
    rig.tool("update --all --tool-path bin").succeeds().stdout_is("Repaired Say 1.0.0.\n");
    runs(&rig, "bin/say", "net8.0");
    let rig = rig.with_runtime("10.0.1");
    runs(&rig, "other/say", "net10.0");
    rig.install("say").succeeds().stdout_has("is already installed");
}

/// A rig whose `Say.linux-x64` is a program that needs a library which is nowhere.
fn with_dead_package(rids: &[&str]) -> Rig {
    let rig = Rig::new(&rid_specific(rids));
    cc::shared_library("int gone;", &["-Wl,-soname,libgone.so"], rig.path("libgone.so"));
    let library = rig.path("libgone.so").display().to_string();
    cc::program("int main() {}", &["-Wl,--no-as-needed", &library], rig.path("dead"));
    fs::remove_file(rig.path("libgone.so")).unwrap();
    let program = fs::read(rig.path("dead")).unwrap();
    let package =
        Nupkg::script("Say.linux-x64", "1.0.0", "say").file("tools/any/any/run.sh", program);
    package.write(rig.path("feed"));
    rig
}

#[test]
fn a_rid_package_that_cannot_load_gives_way_to_the_next() {
    let rig = with_dead_package(&["linux-x64", "any"]);
    let said = "Say.linux-x64 1.0.0 cannot be loaded on this machine, so Say.any is taken instead";
    rig.install("say").succeeds().stderr_has(said).stderr_has("libgone.so");
    rig.says("Say.any 1.0.0");
    assert!(!rig.path("bin/.store/say/1.0.0/say.linux-x64").exists());
    rig.install("say").succeeds().stdout_has("is already installed").stderr_is("");

    rig.install("say --rid linux-x64").succeeds().stderr_is("");
    rig.command("bin/say").run().exits(127);
    rig.tool("update --all --tool-path bin").succeeds().stdout_has("Repaired");
    rig.says("Say.any 1.0.0");

    rig.tool("install say").succeeds().stderr_has(said);
    for args in ["run say", "exec say"] {
        rig.tool(args).stdout_is("Say.any 1.0.0\n").stderr_is("");
    }
}

#[test]
fn a_tool_with_no_package_that_loads_is_not_installed() {
    let rig = with_dead_package(&["linux-x64", "win-x64"]);
    rig.install("say").exits(1).stderr_has("has no other package").stderr_has("--rid");
    rig.has_nothing_installed();
}
