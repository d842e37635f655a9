//! Which of a package's files a store gets, and that they are whole.

use std::fs;

use testapps::{Nupkg, Run, files};

use crate::rig::Rig;

const TOOLS: &str = "bin/.store/say/1.0.0/say/1.0.0/tools";

#[test]
fn only_the_copies_for_other_frameworks_are_left_out() {
    let command = r#"Name="say" EntryPoint="Say.dll" Runner="dotnet""#;
    let package = Nupkg::managed("1.0.0", &[8, 9, 10])
        .settings("net9.0/win-x64", command)
        .settings("net472/any", command)
        .file("tools/net8.0/helpers/a.dll", "")
        .file("tools/net6.0/any/build-host.dll", "")
        .file("content/template.txt", "");
    let rig = Rig::new(&[package]).with_runtime("9.0.1");
    rig.install("say").succeeds();
    assert_eq!(rig.names(TOOLS), ["net472", "net6.0", "net8.0", "net9.0"]);
    assert_eq!(rig.names(&format!("{TOOLS}/net8.0")), ["helpers"]);
    assert_eq!(rig.names(&format!("{TOOLS}/net9.0")), ["any", "win-x64"]);
    assert!(rig.path(TOOLS).join("../content/template.txt").exists());
    rig.install("say").succeeds().stdout_has("is already installed");

    // The SDK shares the package cache, and may choose otherwise.
    rig.tool("install say").succeeds();
    assert_eq!(rig.names("home/.nuget/packages/say/1.0.0/tools").len(), 5);
}

#[test]
fn a_copy_that_was_left_out_is_unpacked_once_it_is_the_one_that_can_start() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9, 10])]).with_runtime("9.0.1");
    rig.install("say").succeeds();
    fs::remove_dir_all(rig.path("dotnet/shared")).unwrap();
    let rig = rig.with_runtime("10.0.1");
    rig.install("say").succeeds().stdout_has("Repaired").stderr_is("");
    assert_eq!(rig.names(TOOLS), ["net10.0"]);
    assert_eq!(rig.command("bin/say").run().launch().runtime_version(), "10.0.1");
}

#[test]
fn a_package_that_takes_several_threads_arrives_whole_or_not_at_all() {
    let text = |n: usize| String::from_iter((0..n * 40_000).map(|line| format!("{line}\n")));
    let with_file = |package: Nupkg, n| package.file(&format!("tools/any/any/{n}"), text(n));
    let package = (0..6).fold(Nupkg::say("1.0.0"), with_file);
    let rig = Rig::new(&[]);
    let mut damaged = package.bytes();
    let middle = damaged.len() / 2;
    damaged[middle] ^= 1;
    rig.write("feed/Say.1.0.0.nupkg", damaged);
    rig.install("say").exits(1).stderr_has("it is damaged");
    rig.has_nothing_installed();

    package.write(rig.path("feed"));
    rig.install("say").succeeds();
    for n in 0..6 {
        assert!(files::read(rig.path(format!("{TOOLS}/any/any/{n}"))) == text(n));
    }
}
