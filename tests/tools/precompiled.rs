//! `--precompile`, with a script in the compiler's place.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use testapps::{Nupkg, Outcome, Run, files, samples, standin};

use crate::rig::Rig;

fn rig() -> Rig {
    let assembly = fs::read(samples::assembly("Empty")).unwrap();
    let package =
        |version| Nupkg::managed(version, &[10]).file("tools/net10.0/any/Say.dll", &assembly);
    let rig = Rig::new(&["1.0.0", "2.0.0", "3.0.0"].map(package)).with_runtime("10.0.1");
    standin::publish(rig.path("feed"), "10.0.1");
    rig
}

fn is_compiled(outcome: Outcome) -> bool {
    standin::added_to(outcome.launch().assembly).is_some()
}

fn shim_is_compiled(rig: &Rig) -> bool {
    is_compiled(rig.command("bin/say").run())
}

fn lose_the_compiler(rig: &Rig) {
    let name = rig.names("feed").into_iter().find(|name| name.contains("Crossgen2")).unwrap();
    fs::remove_file(rig.path("feed").join(name)).unwrap();
    let _ = fs::remove_dir_all(rig.path("home/.cache"));
}

#[test]
fn an_update_keeps_the_choice_until_it_is_revoked() {
    let rig = rig();
    rig.install("say@1.0").succeeds();
    assert!(!shim_is_compiled(&rig));
    rig.install("say@1.0 --precompile").succeeds().stdout_has("Precompiled 1 assembly for .NET 10");
    assert!(shim_is_compiled(&rig));
    rig.install("say@1.0 --precompile").succeeds().stdout_is("say 1.0.0 is already installed.\n");
    rig.tool("update say@2.0 --tool-path bin").succeeds().stdout_has("Precompiled");
    assert!(shim_is_compiled(&rig));

    for args in ["say@2.0 --precompile=false", "say"] {
        rig.install(args).succeeds();
        assert!(!shim_is_compiled(&rig));
    }
}

#[test]
fn only_a_first_install_without_a_choice_tells_of_the_option() {
    for (lines, is_told) in [
        (&["install say@1.0 --tool-path bin"][..], true),
        (&["install say@1.0"], true),
        (&["install say@1.0 --tool-path bin", "update say --tool-path bin"], false),
        (&["install say --precompile=false"], false),
        (&["install say --precompile"], false),
    ] {
        let rig = rig();
        let last =
            Vec::from_iter(lines.iter().map(|line| rig.tool(line).succeeds())).pop().unwrap();
        let advice = "\nIt has no compiled code. With --precompile, its assembly is compiled once";
        assert_eq!(last.stdout.contains(advice), is_told, "{last}");
    }
}

#[test]
fn a_killed_compiler_does_not_mark_the_tool_as_done() {
    let rig = rig();
    rig.install("say").succeeds();
    let script =
        standin::script("10.0.2").replacen('\n', "\n[ -z \"$DOOMED\" ] || kill -9 $$\n", 1);
    standin::publish_files(rig.path("feed"), "10.0.2", &[("tools/crossgen2", &script)]);
    let mut command = rig.hostkit("install say --tool-path bin --precompile");
    command.env("DOOMED", "1").run().exits(1).stderr_has("the compiler could not finish Say.dll");
    rig.install("say --precompile").succeeds();
    assert!(shim_is_compiled(&rig));
}

#[test]
fn a_missing_compiler_stops_only_a_command_that_asks_for_it() {
    let rig = rig();
    rig.install("say@1.0 --precompile").succeeds();
    lose_the_compiler(&rig);
    rig.install("say --precompile").exits(1).stderr_has("Crossgen2");
    assert!(shim_is_compiled(&rig));
    rig.install("say").succeeds().stderr_has("warning: Say 3.0.0 is not precompiled");
    assert!(!shim_is_compiled(&rig));

    standin::publish(rig.path("feed"), "10.0.1");
    rig.tool("update --all --tool-path bin").succeeds();
    assert!(shim_is_compiled(&rig));
}

#[test]
fn a_tool_with_no_assemblies_needs_no_compiler() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.install("say --precompile").succeeds().stderr_is("");
    rig.tool("exec --precompile say").stdout_is("Say 1.0.0\n");
}

#[test]
fn cached_tools_are_compiled_in_a_copy() {
    let rig = rig();
    let shared = || {
        let all = walkdir::WalkDir::new(rig.path("home/.nuget")).sort_by_file_name().into_iter();
        let all = all.map(|entry| entry.unwrap().into_path());
        Vec::<(Option<Vec<u8>>, PathBuf)>::from_iter(all.map(|path| (fs::read(&path).ok(), path)))
    };
    assert!(!is_compiled(rig.tool("exec say")));
    let before = shared();
    assert!(is_compiled(rig.tool("exec say --precompile").stderr_is("")));
    assert!(is_compiled(rig.hostkit("exec say").env("HOSTKIT_PRECOMPILE", "1").run()));
    assert!(!is_compiled(rig.tool("exec say")));
    assert_eq!(shared(), before);
    rig.hostkit("exec say").env("HOSTKIT_PRECOMPILE", "please").run().exits(2);

    for (args, compiled) in [
        ("install say@1.0 --precompile", true),
        ("update say@2.0", true),
        ("update say --precompile false", false),
    ] {
        rig.tool(args).succeeds();
        assert_eq!(is_compiled(rig.tool("run say")), compiled, "{args}");
    }
}

#[test]
fn a_kill_while_compiling_leaves_the_tool_working() {
    for args in ["install say@1.0 --tool-path bin", "update say --tool-path bin", "exec say"] {
        let rig = rig();
        rig.install("say@1.0").succeeds();
        let hold = rig.write("hold", "");
        let mut command = rig.hostkit(&format!("{args} --precompile"));
        let mut child = command.env("STANDIN_HOLD", &hold).stdout(Stdio::null()).spawn().unwrap();
        while files::read(&hold).is_empty() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(10));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(!shim_is_compiled(&rig) && !is_compiled(rig.tool("exec say")));

        fs::remove_file(hold).unwrap();
        rig.tool(&format!("{args} --precompile")).succeeds();
        assert_eq!(shim_is_compiled(&rig), args != "exec say");
    }
}
