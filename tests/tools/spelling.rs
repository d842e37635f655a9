//! Command lines as scripts for `dotnet tool` have them.

use testapps::{Nupkg, Run, files, json};

use crate::HOSTKIT;
use crate::rig::Rig;

fn versions() -> Rig {
    Rig::new(&["1.0.0", "2.0.0", "3.0.0-rc"].map(Nupkg::say))
}

#[test]
fn options_are_spelled_in_the_sdks_ways() {
    for (args, version) in [
        ("say --version:1.0.0 -v:Q --no-cache --no-http-cache", "1.0.0"),
        ("--prerelease true say --interactive:false", "3.0.0-rc"),
        ("--prerelease False --global:false -a X64 -- say", "2.0.0"),
    ] {
        let rig = versions();
        rig.install(args).succeeds();
        rig.says(&format!("Say {version}"));
    }
    let rig = versions();
    rig.tool("install -?").succeeds().stdout_has("--tool-manifest");
    rig.install("say -v loud").exits(2).stderr_has("--verbosity");
    rig.install("say --arch z80").exits(2).stderr_has("--arch z80 is not known");
    rig.tool("search say --take 1").exits(2).stderr_has("`tool search` is not supported");
}

#[test]
fn a_tool_gets_its_own_arguments_and_none_of_ours() {
    let rig = versions();
    rig.tool("install say").succeeds();
    for (args, said) in [
        ("exec say -v q --disable-parallel --version 1.0 -- a", "1.0.0 a"),
        ("exec --version:1.0 say a -v", "1.0.0 a -v"),
        ("execute say a --version 1.0 -x -- b -- c", "1.0.0 a -x b -- c"),
        ("exec say -x --help", "2.0.0 -x --help"),
        ("exec say -- --source --", "2.0.0 --source --"),
        ("exec say -v", "2.0.0 -v"),
        ("exec say -v file.txt", "2.0.0 -v file.txt"),
        ("exec say --verbosity=loud --no-cache=x", "2.0.0 --verbosity=loud --no-cache=x"),
        ("exec say --version", "2.0.0 --version"),
        ("run say --allow-roll-forward a", "2.0.0 a"),
        ("run say a -- b", "2.0.0 a b"),
        ("run -- say -?", "2.0.0 -?"),
    ] {
        rig.tool(args).stdout_is(format!("Say {said}\n")).stderr_is("");
    }
    rig.tool("exec say a --source b").stderr_has("`--source` goes to the tool");
    rig.tool("exec --bogus say").exits(2).stderr_has("--bogus");
    rig.tool("exec --version").exits(2).stderr_has("--version");
}

#[test]
fn a_manifest_is_made_named_or_required() {
    let rig = versions();
    rig.tool("restore").succeeds().stderr_has("warning: there is no dotnet-tools.json");
    rig.tool("install say --create-manifest-if-needed false").exits(1).stderr_has("there is no");
    rig.tool("install say --tool-manifest ci/dotnet-tools.json")
        .exits(1)
        .stderr_has("ci/dotnet-tools.json");

    let new = |args: &[&str]| {
        rig.command(HOSTKIT).args(["new", "tool-manifest", "-o", "ci"]).args(args).run()
    };
    new(&[]).succeeds();
    for args in ["install say@1.0", "update --all", "restore", "exec say"] {
        rig.tool(&format!("{args} --tool-manifest ci/dotnet-tools.json"))
            .succeeds()
            .stdout_has("Say");
    }
    rig.tool("uninstall say -g --tool-manifest ci/dotnet-tools.json").exits(2);
    new(&[]).exits(1).stderr_has("--force");
    new(&["--force"]).succeeds();
    let empty = json!({ "version": 1, "isRoot": true, "tools": {} });
    assert_eq!(files::read_json(rig.path("ci/dotnet-tools.json")), empty);
    assert!(!rig.path("dotnet-tools.json").exists());
}
