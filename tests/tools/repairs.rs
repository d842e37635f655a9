//! What has gone wrong with an installed tool is put right, and what is right is left alone.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use testapps::server::{Feed, Reply};
use testapps::{Nupkg, Run, cc, files, json};

use crate::HOSTKIT;
use crate::rig::{Rig, web_source};

const DATA: &str = "tools/any/any/data.txt";

fn clear_run_bit(rig: &Rig, path: &str) {
    fs::set_permissions(rig.path(path), Permissions::from_mode(0o644)).unwrap();
}

#[test]
fn a_shim_gets_its_run_bit_back() {
    for package in [Nupkg::say("1.0.0"), Nupkg::managed("1.0.0", &[10])] {
        let rig = Rig::new(&[package]).with_runtime("10.0.1");
        rig.install("say").succeeds();
        clear_run_bit(&rig, "bin/say");
        rig.install("say").succeeds().stdout_is("Repaired say 1.0.0.\n");
        rig.command("bin/say").run().succeeds();
    }
}

#[test]
fn a_shim_is_renewed_with_the_host_that_it_is_made_of() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[10])]).with_runtime("10.0.1");
    files::copy_program(HOSTKIT, rig.path("hostkit"));
    let host = fs::read(env!("CARGO_BIN_EXE_host")).unwrap();
    rig.write("host", [&host[..], b"an earlier build"].concat());
    rig.command("hostkit").args(["tool", "install", "say", "--tool-path", "bin"]).run().succeeds();

    rig.tool("update --all --tool-path bin").succeeds().stdout_has("Repaired");
    assert_eq!(rig.path("bin/say").metadata().unwrap().len(), host.len() as u64);
    rig.tool("update --all --tool-path bin").succeeds().stdout_has("is already installed");
}

#[test]
fn a_packaged_shim_for_another_version_is_not_used() {
    let stale = "\x7fELF\0.store/say/1.0.0-rc/say/1.0.0-rc/tools/net10.0/any/Say.dll\0";
    let package = Nupkg::managed("1.0.0", &[10]).file("tools/net10.0/any/shims/linux/say", stale);
    let rig = Rig::new(&[package]).with_runtime("10.0.1");
    rig.install("say").succeeds();
    assert!(rig.command("bin/say").run().launch().assembly.is_file());
}

#[test]
fn an_installed_tool_that_lost_a_file_is_unpacked_again() {
    let rig = Rig::new(&[Nupkg::say("1.0.0").file(DATA, "data")]);
    rig.install("say").succeeds();
    let data = rig.path("bin/.store/say/1.0.0/say/1.0.0").join(DATA);
    fs::remove_file(&data).unwrap();
    rig.install("say").succeeds().stdout_has("Repaired");
    assert_eq!(files::read(data), "data");
}

#[test]
fn a_cached_package_gets_back_what_it_lost() {
    let rig = Rig::new(&[Nupkg::say("1.0.0").file(DATA, "data")]);
    rig.tool("install say").succeeds();
    let cached = |file| format!("home/.nuget/packages/say/1.0.0/{file}");
    for file in [DATA, "say.nuspec", "tools/any/any/run.sh"] {
        fs::remove_file(rig.path(cached(file))).unwrap();
        rig.tool("run say").stdout_is("Say 1.0.0\n");
        assert!(rig.path(cached(file)).is_file());
    }
    clear_run_bit(&rig, &cached("tools/any/any/run.sh"));
    rig.tool("run say").stdout_is("Say 1.0.0\n");
}

#[test]
fn run_finds_what_was_restored_to_another_cache() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let cache = r#"<config><add key="globalPackagesFolder" value="elsewhere"/></config>"#;
    rig.write("ci.config", format!("<configuration>{cache}</configuration>"));
    rig.tool("install say --configfile ci.config --source feed").succeeds();
    assert!(!rig.path("home/.nuget/packages").exists());
    rig.tool("run SAY").stdout_is("Say 1.0.0\n");
}

/// Root may write anywhere, so the test looks for traces of writing rather than forbid it.
#[test]
fn a_command_with_nothing_to_do_writes_nothing() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[10])]).with_runtime("10.0.1");
    let commands = [
        "install -g say --allow-roll-forward",
        "install say",
        "update -g --all",
        "update --all",
        "restore",
    ];
    commands.iter().for_each(|args| drop(rig.tool(args).succeeds()));
    for stage in ["home/.dotnet/tools/.store/.stage", "home/.nuget/packages/.stage"] {
        fs::remove_dir_all(rig.path(stage)).unwrap();
    }
    let state = || {
        let all = walkdir::WalkDir::new(rig.root()).sort_by_file_name().into_iter().flatten();
        Vec::from_iter(all.map(|it| (it.metadata().unwrap().modified().unwrap(), it.into_path())))
    };
    let before = state();
    commands.iter().for_each(|args| drop(rig.tool(args).succeeds().stderr_is("")));
    rig.tool("uninstall -g other").exits(1).stderr_has("is not installed");
    assert_eq!(state(), before);
}

#[test]
fn installs_from_several_accounts_all_reach_one_manifest() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let rig = &Rig::new(&names.map(|name| Nupkg::script(name, "1.0.0", name)));
    std::thread::scope(|threads| {
        for name in names {
            let mut install = rig.hostkit(&format!("install {name}"));
            threads.spawn(move || install.env("NUGET_PACKAGES", rig.path(name)).run().succeeds());
        }
    });
    let tools = &files::read_json(rig.path("dotnet-tools.json"))["tools"];
    assert_eq!(tools.as_object().unwrap().len(), names.len());
}

#[test]
fn a_dead_source_is_tried_once_for_all_tools() {
    let names = ["a", "b", "c"];
    let (rig, server) = (Rig::new(&names.map(|it| Nupkg::script(it, "1.0.0", it))), Feed::new(&[]));
    server.on("/index.json", [Reply::status(400)]);
    rig.configure(&format!(r#"{}<add key="feed" value="feed"/>"#, web_source(&server.index())), "");
    let tools = names.map(|name| (name.into(), json!({ "version": "1.0.0", "commands": [name] })));
    let tools = serde_json::Map::from_iter(tools);
    rig.write_json("dotnet-tools.json", &json!({ "isRoot": true, "tools": tools }));
    for (args, code) in
        [("restore", 1), ("restore --ignore-failed-sources", 0), ("update --all", 1)]
    {
        rig.tool(args).exits(code).stderr_has("400 Bad Request");
        assert_eq!(server.requests().len(), 1, "{args}");
    }
}

#[test]
fn files_are_synced_before_the_rename_that_publishes_them() {
    const SPY: &str = r#"
        #include <fcntl.h>
        #include <stdio.h>
        #include <unistd.h>
        int fsync(int file) {
            char link[32], path[4096] = {0};
            sprintf(link, "/proc/self/fd/%d", file);
            return readlink(link, path, 4095) < 0 || dprintf(1, "sync %s\n", path) < 0;
        }
        int rename(const char *from, const char *to) {
            dprintf(1, "rename %s\n", to);
            return renameat(AT_FDCWD, from, AT_FDCWD, to);
        }"#;
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    cc::shared_library(SPY, &[], rig.path("spy.so"));
    let mut install = rig.hostkit("install say --tool-path bin");
    let calls = rig.redact(install.env("LD_PRELOAD", rig.path("spy.so")).run().succeeds().stdout);
    let (before, after) = calls.split_once("rename [ROOT]/bin/.store/say/1.0.0\n").unwrap();
    for file in ["project.assets.json", "say/1.0.0/tools/any/any/run.sh", "say/1.0.0/tools"] {
        assert!(
            before.contains(&format!("sync [ROOT]/bin/.store/.stage/hostkit/tool/{file}\n")),
            "{calls}"
        );
    }
    assert!(after.starts_with("sync [ROOT]/bin/.store/say\nrename [ROOT]/bin/say\n"), "{calls}");
}
