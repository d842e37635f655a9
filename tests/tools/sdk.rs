//! One toolbox with the real SDK.

use std::process::Command;

use testapps::sdk::{self, Shape};
use testapps::{Nupkg, Outcome, Run, files, samples};

use crate::rig::Rig;

fn dotnet(rig: &Rig, args: &str) -> Outcome {
    sdk::command(rig).args(args.split(' ')).run()
}

fn hostkit(rig: &Rig, args: &str) -> Command {
    let mut command = rig.hostkit(args);
    command.env("DOTNET_ROOT", sdk::root());
    command
}

/// The first column of a section of the SDK's help, such as `-v, --verbosity <LEVEL>`.
fn section<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    let lines = help.lines().skip_while(|line| *line != heading).skip(1);
    let lines =
        lines.take_while(|line| !line.is_empty()).filter_map(|line| line.strip_prefix("  "));
    lines.filter_map(|line| line.split("  ").next()).filter(|it| !it.is_empty()).collect()
}

#[test]
fn every_option_in_the_sdks_help_works() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let overview = dotnet(&rig, "tool --help").succeeds().stdout;
    let commands = section(&overview, "Commands:").into_iter().flat_map(|it| it.split([' ', ',']));
    let mut tried = 0;
    for command in commands.filter(|word| word.starts_with(char::is_alphabetic)) {
        if command == "search" {
            rig.tool("search say").exits(2).stderr_has("`tool search` is not supported");
            continue;
        }
        let help = dotnet(&rig, &format!("tool {command} --help")).succeeds().stdout;
        for usage in section(&help, "Options:") {
            let names = usage.split(" <").next().unwrap();
            for name in names.split(", ") {
                try_option(command, name);
                tried += 1;
            }
        }
    }
    assert!(tried > 100, "{tried}");
}

fn try_option(command: &str, option: &str) {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let (value, scope) = match option {
        "-g" | "--global" => ("", "-g"),
        "--tool-path" => ("bin", "--tool-path bin"),
        "--framework" => ("net10.0 -g", "-g"),
        "--version" => ("1.0.0", ""),
        "--configfile" => ("nuget.config", ""),
        "--tool-manifest" => ("dotnet-tools.json", ""),
        "--source" | "--add-source" => ("feed", ""),
        "-v" | "--verbosity" => ("diag", ""),
        "-a" | "--arch" => ("x64", ""),
        "--format" => ("json", ""),
        _ => ("", ""),
    };
    rig.tool(&format!("install say {scope}")).succeeds();
    let id = if command == "restore" || option == "--all" { "" } else { "say" };
    if ["-?", "-h", "--help"].contains(&option) {
        rig.tool(&format!("{command} {option}")).succeeds().stdout_has("Usage:");
        return;
    }
    let outcome = rig.tool(&format!("{command} {id} {option} {value}")).succeeds();
    if ["run", "exec", "execute"].contains(&command) {
        outcome.stdout_is("Say 1.0.0\n");
    }
}

#[test]
fn each_runs_what_the_other_installed() {
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
    hostkit(&rig, "install say@1.0").run().succeeds();
    dotnet(&rig, "say a").stdout_is("Say 1.0.0 a\n");
    dotnet(&rig, "tool update say").succeeds();
    rig.tool("run say").stdout_is("Say 2.0.0\n");
    hostkit(&rig, "restore").run().succeeds();
    dotnet(&rig, "tool run say").stdout_is("Say 2.0.0\n");

    hostkit(&rig, "install say@1.0 --tool-path bin").run().succeeds();
    dotnet(&rig, "tool update say --tool-path bin").succeeds();
    rig.install("say").succeeds().stdout_is("say 2.0.0 is already installed.\n");
}

#[test]
fn a_tool_finds_dotnet_as_under_the_sdk() {
    let script = "#!/bin/sh\necho $DOTNET_HOST_PATH";
    let rig = Rig::new(&[Nupkg::say("1.0.0").file("tools/any/any/run.sh", script)]);
    let muxer = sdk::root().join("dotnet").canonicalize().unwrap();
    hostkit(&rig, "exec say").run().stdout_is(format!("{}\n", muxer.display()));

    let app = Shape::Portable.published().executable();
    files::symlink(app.parent().unwrap(), rig.path("app"));
    rig.tool("pack app --id Parcel --version 1.0.0 -o feed").succeeds();
    hostkit(&rig, "install parcel").run().succeeds();
    // Parcel starts its own process path with the arguments that follow.
    dotnet(&rig, "parcel relaunch --version").stdout_has(sdk::VERSION);
    hostkit(&rig, "run parcel relaunch --version").run().stdout_has(sdk::VERSION);
}

#[test]
fn each_lists_updates_and_removes_a_tool_with_several_frameworks() {
    let assembly = std::fs::read(samples::assembly("Empty")).unwrap();
    let package =
        |version| Nupkg::managed(version, &[8, 9, 10]).file("tools/net10.0/any/Say.dll", &assembly);
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(package));
    let ours = |args: &str| hostkit(&rig, &format!("{args} --tool-path bin")).run().succeeds();
    let theirs = |args: &str| dotnet(&rig, &format!("tool {args} --tool-path bin")).succeeds();
    ours("install say@1.0");
    theirs("list").stdout_has("1.0.0").stderr_is("");
    theirs("uninstall say");
    ours("install say@1.0");
    theirs("update say");
    ours("install say").stdout_has("is already installed");
    ours("uninstall say").stderr_is("");
    assert_eq!(rig.names("bin"), [".store"]);
}
