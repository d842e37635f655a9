//! Global and --tool-path installs.

use std::fs;

use testapps::{Nupkg, Run, files, json};

use crate::rig::Rig;

fn versions() -> Rig {
    Rig::new(&["1.0.0", "1.5.0", "2.0.0", "3.0.0-rc.1"].map(Nupkg::say))
}

#[test]
fn a_global_tool_is_installed_listed_updated_and_removed() {
    let rig = versions();
    let steps = [
        "install -g say@1.0",
        "install -g say@1.0",
        "update -g SAY",
        "list -g",
        "uninstall -g say",
    ];
    let transcript = steps.map(|step| format!("$ {step}\n{}", rig.tool(step))).concat();
    insta::assert_snapshot!(rig.redact(transcript), @r#"
    $ install -g say@1.0
    exit code: 0
    --- stdout
    Installed Say 1.0.0 in [ROOT]/home/.dotnet/tools. Run it as `say`.
    --- stderr
    warning: [ROOT]/home/.dotnet/tools is not on PATH
      hint: export PATH="$PATH":[ROOT]/home/.dotnet/tools
    $ install -g say@1.0
    exit code: 0
    --- stdout
    say 1.0.0 is already installed.
    $ update -g SAY
    exit code: 0
    --- stdout
    Updated Say from 1.0.0 to 2.0.0.
    $ list -g
    exit code: 0
    --- stdout
    Package Id  Version  Commands
    -----------------------------
    say         2.0.0    say
    $ uninstall -g say
    exit code: 0
    --- stdout
    Uninstalled say 2.0.0.
    "#);
    assert_eq!(rig.names("home/.dotnet/tools"), [".store"]);
    assert_eq!(rig.names("home/.dotnet/tools/.store"), [".stage"]);
}

#[test]
fn the_version_is_exact_a_range_or_the_latest() {
    for (args, version) in [
        ("say", "2.0.0"),
        ("say --prerelease", "3.0.0-rc.1"),
        ("say@1.*", "1.5.0"),
        ("say --version (1.0,3.0)", "1.5.0"),
        ("say --version 1", "1.0.0"),
    ] {
        let rig = versions();
        rig.install(args).succeeds().stderr_is("");
        rig.says(&format!("Say {version}"));
    }
    versions().install("say@1.0 --version 2.0").exits(2).stderr_has("give the version once");
}

#[test]
fn a_downgrade_has_to_be_allowed() {
    let rig = versions();
    rig.install("say").succeeds();
    rig.install("say@1.0").exits(1).stderr_has("--allow-downgrade");
    rig.says("Say 2.0.0");
    rig.install("say@1.0 --allow-downgrade").succeeds();
    rig.says("Say 1.0.0");
    assert_eq!(rig.names("bin/.store/say"), ["1.0.0"]);
}

#[test]
fn updating_all_goes_on_past_a_failure() {
    let rig = versions();
    let gone = Nupkg::script("Gone", "1.0.0", "gone").write(rig.path("feed"));
    rig.install("gone").succeeds();
    rig.install("say@1.0").succeeds();
    fs::remove_file(gone).unwrap();
    rig.tool("update --all --tool-path bin").exits(1).stderr_has("cannot find the package gone");
    rig.says("Say 2.0.0");
}

#[test]
fn updating_all_leaves_a_prerelease_that_is_ahead() {
    let rig = versions();
    let update = || rig.tool("update --all --tool-path bin");
    update().succeeds().stdout_is("There are no tools to update.\n");
    rig.install("say --prerelease").succeeds();
    update().succeeds().stdout_is("say 3.0.0-rc.1 is already installed.\n");
    rig.tool("update say --tool-path bin").exits(1).stderr_has("pass --prerelease");
    Nupkg::say("3.0.0").write(rig.path("feed"));
    update().succeeds();
    rig.says("Say 3.0.0");
}

#[test]
fn an_update_that_renames_the_command_removes_the_old_shim() {
    let rig = Rig::new(&[Nupkg::script("Say", "1.0.0", "old"), Nupkg::say("2.0.0")]);
    rig.install("say@1.0").succeeds();
    rig.install("say").succeeds();
    assert_eq!(rig.names("bin"), [".store", "say"]);
}

#[test]
fn a_tool_folder_can_be_moved() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9]), Nupkg::script("Echo", "1.0.0", "echo")]);
    let rig = rig.with_runtime("9.0.1");
    rig.install("say").succeeds();
    rig.install("echo").succeeds();
    fs::rename(rig.path("bin"), rig.path("другая папка")).unwrap();

    rig.command("другая папка/echo").arg("a").run().stdout_is("Echo 1.0.0 a\n");
    let launch = rig.command("другая папка/say").arg("--help").run().launch();
    let assembly = "другая папка/.store/say/1.0.0/say/1.0.0/tools/net9.0/any/Say.dll";
    assert_eq!((launch.assembly, launch.args), (rig.path(assembly), vec!["--help".into()]));
}

#[test]
fn the_store_has_the_layout_of_the_sdk() {
    let rid_package = Nupkg::script("Say.linux-x64", "1.0.0", "say");
    let rig = Rig::new(&[Nupkg::pointer("1.0.0", &["linux-x64"]), rid_package]);
    rig.install("say").succeeds();

    let folder = "bin/.store/say/1.0.0";
    let names = ["project.assets.json", "project.assets.ridpackage.json", "say", "say.linux-x64"];
    assert_eq!(rig.names(folder), names);
    let names =
        [".nupkg.metadata", "say.1.0.0.nupkg", "say.1.0.0.nupkg.sha512", "say.nuspec", "tools"];
    assert_eq!(rig.names(&format!("{folder}/say/1.0.0")), names);
    let tools = json!({ "tools/any/any/DotnetToolSettings.xml": {}, "tools/any/any/run.sh": {} });
    assert_eq!(
        files::read_json(rig.path(folder).join("project.assets.ridpackage.json"))["targets"],
        json!({ "any/linux-x64": { "say.linux-x64/1.0.0": { "type": "package", "tools": tools } } })
    );
    assert_eq!(
        rig.tool("list --tool-path bin --format json").succeeds().json(),
        json!({ "version": 1, "data": [{ "packageId": "say", "version": "1.0.0", "commands": ["say"] }] })
    );
    rig.tool("list --tool-path bin other").exits(1);
}

#[test]
fn a_tool_that_the_sdk_installed_is_listed_and_updated() {
    let rig = versions();
    let (version, folder) = ("bin/.store/say/0.9.0", "say/0.9.0/tools/net8.0/any");
    let tools =
        json!({ "tools/net8.0/any/DotnetToolSettings.xml": {}, "tools/net8.0/any/Say.dll": {} });
    let targets =
        json!({ "net10.0/linux-x64": { "say/0.9.0": { "type": "package", "tools": tools } } });
    rig.write_json(
        format!("{version}/project.assets.json"),
        &json!({ "version": 3, "targets": targets }),
    );
    rig.write(format!("{version}/{folder}/Say.dll"), "");
    let settings = r#"<DotNetCliTool Version="1"><Commands>
        <Command Name="say" EntryPoint="Say.dll" Runner="dotnet" /></Commands></DotNetCliTool>"#;
    rig.write(format!("{version}/{folder}/DotnetToolSettings.xml"), format!("\u{feff}{settings}"));
    rig.write("bin/say", format!("\x7fELF\0.store/say/0.9.0/{folder}/Say.dll\0"));

    rig.tool("list --tool-path bin").succeeds().stdout_has("say         0.9.0    say");
    rig.install("say").succeeds().stdout_is("Updated Say from 0.9.0 to 2.0.0.\n");
    rig.says("Say 2.0.0");
}

#[test]
fn a_store_that_sdk_6_wrote_is_read() {
    let rig = Rig::new(&[Nupkg::say("1.0.0-RC")]);
    rig.install("say --prerelease").succeeds();
    let tools = json!({ "tools/any/any/DotnetToolSettings.xml": {}, "tools/any/any/run.sh": {} });
    let libraries =
        json!({ "Microsoft.NETCore.Platforms/2.1.0": {}, "Say/1.0.0-RC": { "tools": tools } });
    let targets = json!({ "net6.0": libraries, "net6.0/debian.11-x64": libraries });
    rig.write_json("bin/.store/say/1.0.0-rc/project.assets.json", &json!({ "targets": targets }));
    rig.tool("list --tool-path bin say").succeeds().stderr_is("");
    rig.install("say --prerelease").succeeds().stdout_has("is already installed");
}

#[test]
fn a_file_that_is_not_the_tools_shim_is_never_touched() {
    let rig = Rig::new(&[
        Nupkg::say("1.0.0"),
        Nupkg::say("2.0.0"),
        Nupkg::script("Rival", "1.0.0", "say"),
    ]);
    rig.install("say@1.0").succeeds();
    rig.install("rival").exits(1).stderr_has("bin/say exists, and is not the shim of rival");
    rig.says("Say 1.0.0");

    let wrapper = "#!/bin/sh\nexec .store/say/1.0.0/say/1.0.0/tools/any/any/run.sh";
    fs::remove_file(rig.path("bin/say")).unwrap();
    rig.write("bin/say", wrapper);
    rig.install("say").exits(1).stderr_has("is not the shim of say");
    rig.tool("uninstall say --tool-path bin").succeeds();
    assert_eq!(files::read(rig.path("bin/say")), wrapper);
}

#[test]
fn a_damaged_tool_is_reported_and_can_be_installed_again_or_removed() {
    let rig = versions();
    let damage = || fs::remove_file(rig.path("bin/.store/say/2.0.0/project.assets.json")).unwrap();
    rig.install("say").succeeds();
    fs::remove_file(rig.path("bin/say")).unwrap();
    rig.install("say").succeeds();
    rig.says("Say 2.0.0");

    damage();
    rig.tool("list --tool-path bin").succeeds().stderr_has("warning: say 2.0.0 is damaged");
    rig.install("say").succeeds();
    rig.tool("list --tool-path bin say").succeeds().stderr_is("");

    damage();
    let backup = rig.write("bin/backup.tar", ".store/say/2.0.0/project.assets.json\0");
    rig.tool("uninstall say --tool-path bin").succeeds();
    fs::remove_file(backup).expect("only shims are removed");
    rig.has_nothing_installed();
    rig.tool("uninstall say --tool-path bin").exits(1).stderr_has("say is not installed in");
}

#[test]
fn a_folder_that_the_runtime_cannot_take_is_a_warning() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9])]).with_runtime("9.0.1");
    let outcome = rig.tool("install say --tool-path a:b").succeeds();
    outcome.stderr_has("Say 1.0.0 cannot start from this folder").stderr_has("contains ':'");
    fs::rename(rig.path("a:b"), rig.path("bin")).unwrap();
    assert_eq!(rig.command("bin/say").run().launch().runtime_version(), "9.0.1");
}
