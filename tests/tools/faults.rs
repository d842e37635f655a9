//! Nothing is lost to a kill, a full disk or a second install.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use testapps::{Outcome, Run, cc};

use crate::nupkg::Nupkg;
use crate::rig::Rig;

const INJECTOR: &str = include_str!("injector.c");

/// Runs `args` with a fault at each point in turn, on a fresh rig each time, until none strikes.
fn at_every_point(before: &str, args: &str, check: impl Fn(&Rig, Outcome)) {
    let packages =
        [Nupkg::say("1.0.0"), Nupkg::say("2.0.0"), Nupkg::script("Other", "1.0.0", "other")];
    for fault in ["FAULT_KILLS", "FAULT_FILLS"] {
        let spared = (1..200).find(|point: &u32| {
            let rig = Rig::new(&packages);
            rig.tool(before).succeeds();
            cc::shared_library(INJECTOR, &["-ldl"], rig.path("injector.so"));
            let mut command = rig.hostkit(args);
            command.env("LD_PRELOAD", rig.path("injector.so")).env(fault, "1");
            let outcome = command.env("FAULT_AT", point.to_string()).run();
            match (outcome.code, fault) {
                (0, _) => return true,
                (_, "FAULT_KILLS") => check(&rig, outcome.exits(137)),
                _ => check(&rig, outcome.exits(1).stderr_has("make room on the disk")),
            }
            false
        });
        assert!(spared.unwrap() > 2, "{fault} hardly struck");
    }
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
    at_every_point(
        "install say@1.0 --tool-path bin",
        "update say --tool-path bin",
        |rig, outcome| {
            assert!(settled_version(rig).is_some(), "{outcome}");
        },
    );
}

#[test]
fn an_interrupted_install_is_whole_or_absent() {
    at_every_point("list", "install say --tool-path bin", |rig, _| {
        settled_version(rig);
        rig.install("say").succeeds();
        rig.says("Say 2.0.0");
    });
}

#[test]
fn an_interrupted_uninstall_is_whole_or_absent() {
    let (before, args) = ("install say --tool-path bin", "uninstall say --tool-path bin");
    at_every_point(before, args, |rig, _| drop(settled_version(rig)));
}

#[test]
fn an_interrupted_local_update_leaves_a_working_tool() {
    at_every_point("install say@1.0", "update say", |rig, _| {
        rig.tool("run say").succeeds().stdout_has("Say ");
        rig.tool("update say").succeeds();
        rig.tool("run say").stdout_is("Say 2.0.0\n");
        assert_eq!(
            rig.names(""),
            ["dotnet", "dotnet-tools.json", "feed", "home", "injector.so", "nuget.config", "tmp"]
        );
    });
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
