//! Nothing is lost to a kill, a full disk or a second install.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use testapps::{Nupkg, Run, interrupt, samples, standin};

use crate::rig::Rig;

/// Runs `args` after `before`, with a fault at each point in turn.
fn at_every_point(before: &str, args: &str, check: impl Fn(&Rig)) {
    let packages =
        [Nupkg::say("1.0.0"), Nupkg::say("2.0.0"), Nupkg::script("Other", "1.0.0", "other")];
    let rig = Rig::new(&packages);
    rig.tool(before).succeeds();
    rig.write("bin/notes.txt", "mine");
    interrupt::at_every_point(&rig, || rig.hostkit(args), || check(&rig));
}

/// Asserts that the list, the shim and, after a change to another tool, the store all agree on one
/// version of `say` or on none. Returns that version.
fn settled_version(rig: &Rig) -> Option<String> {
    let listed = rig.tool("list --tool-path bin --format json").succeeds().stderr_is("").json();
    let version = listed["data"][0]["version"].as_str().map(String::from);
    match &version {
        Some(version) => rig.says(&format!("Say {version}")),
        None => assert!(!rig.names("bin").contains(&"say".into())),
    }
    rig.install("other").succeeds();
    assert_eq!(rig.names("bin/.store/say"), version.as_slice());
    assert_eq!(rig.names("bin/.store/.stage"), ["hostkit.lock"]);
    version
}

#[test]
fn an_interrupted_update_leaves_a_working_tool() {
    at_every_point("install say@1.0 --tool-path bin", "update say --tool-path bin", |rig| {
        assert!(settled_version(rig).is_some());
    });
}

#[test]
fn an_interrupted_install_is_whole_or_absent() {
    at_every_point("list", "install say --tool-path bin", |rig| {
        settled_version(rig);
        rig.install("say").succeeds();
        rig.says("Say 2.0.0");
    });
}

#[test]
fn an_interrupted_uninstall_is_whole_or_absent() {
    let (before, args) = ("install say --tool-path bin", "uninstall say --tool-path bin");
    at_every_point(before, args, |rig| drop(settled_version(rig)));
}

#[test]
fn an_interrupted_local_update_leaves_a_working_tool() {
    at_every_point("install say@1.0", "update say", |rig| {
        rig.tool("run say").succeeds().stdout_has("Say ");
        rig.tool("update say").succeeds();
        rig.tool("run say").stdout_is("Say 2.0.0\n");
        assert_eq!(
            rig.names(""),
            ["bin", "dotnet", "dotnet-tools.json", "feed", "home", "nuget.config", "tmp"]
        );
    });
}

#[test]
fn an_interrupted_local_uninstall_or_one_shot_run_is_finished_by_the_next() {
    at_every_point("install say", "uninstall say", |rig| drop(rig.tool("list").succeeds()));
    at_every_point("list", "exec say", |_| {});
}

#[test]
fn an_interrupted_precompile_leaves_a_working_tool() {
    let assembly = std::fs::read(samples::assembly("Empty")).unwrap();
    // With a script for its executable, the tool needs no copy of `host` for a shim.
    let package = Nupkg::managed("1.0.0", &[10])
        .settings("net10.0/any", r#"Name="say" EntryPoint="Say" Runner="executable""#)
        .file("tools/net10.0/any/Say", "#!/bin/sh\ntest -s \"$(readlink -f \"$0\").dll\"\n")
        .file("tools/net10.0/any/Say.dll", assembly);
    let rig = Rig::new(&[package]).with_runtime("10.0.1");
    standin::publish(rig.path("feed"), "10.0.1");
    rig.tool("install say").succeeds();
    let starts = || drop(rig.tool("run say").succeeds());
    interrupt::at_every_point(&rig, || rig.hostkit("update say --precompile"), starts);

    rig.install("say").succeeds();
    let starts = || drop(rig.command("bin/say").run().succeeds());
    let precompile = || rig.hostkit("update say --tool-path bin --precompile");
    interrupt::at_every_point(&rig, precompile, starts);
}

#[test]
fn an_install_waits_for_the_lock() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let lock = File::open(rig.write("bin/.store/.stage/hostkit.lock", "")).unwrap();
    lock.lock().unwrap();
    let mut command = rig.hostkit("install say --tool-path bin");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(
        rig.redact(line),
        "Waiting for another process to release the lock [ROOT]/bin/.store/.stage/hostkit.lock"
    );
    rig.has_nothing_installed();

    lock.unlock().unwrap();
    assert!(child.wait().unwrap().success());
    rig.says("Say 1.0.0");
}

#[test]
fn installs_at_once_all_take_effect() {
    let names = ["a", "b", "c"];
    let rig = Rig::new(&names.map(|name| Nupkg::script(name, "1.0.0", name)));
    for scope in ["--tool-path bin", "--local"] {
        std::thread::scope(|threads| {
            for name in [names, names].concat() {
                let rig = &rig;
                threads.spawn(move || rig.tool(&format!("install {name} {scope}")).succeeds());
            }
        });
        let listed = rig.tool(&format!("list {scope} --format json")).json();
        assert_eq!([0, 1, 2].map(|row| listed["data"][row]["packageId"].clone()), names);
    }
}

#[test]
fn an_interrupted_uninstall_loses_no_file_of_the_users() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.install("say").succeeds();
    rig.write("bin/.store/say/1.0.0/notes", "mine");
    let uninstall = || rig.hostkit("uninstall say --tool-path bin");
    interrupt::at_every_point(&rig, uninstall, || drop(uninstall().run().succeeds()));
    assert!(rig.path("bin/.kept/say/1.0.0/notes").exists());
}
