//! Tools in dotnet-tools.json, and tools that are run once.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use serde_json::Value;
use testapps::server::Feed;
use testapps::{Nupkg, Run, files, json};

use crate::rig::Rig;

fn manifest(is_root: bool, tools: Value) -> Value {
    json!({ "version": 1, "isRoot": is_root, "tools": tools })
}

fn pin(version: &str, command: &str) -> Value {
    json!({ "version": version, "commands": [command], "rollForward": false })
}

#[test]
fn a_local_tool_is_pinned_at_the_top_of_the_repository() {
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
    rig.write("repo/.git", "");
    files::create_dir(rig.path("repo/src"));
    let tool = |args| rig.hostkit(args).current_dir(rig.path("repo/src")).run();
    let file = rig.path("repo/dotnet-tools.json");

    tool("install Say@1.0").succeeds().stdout_has("`hostkit tool run say`");
    assert_eq!(
        files::read(&file),
        format!("{:#}", manifest(true, json!({ "say": pin("1.0.0", "say") })))
    );
    tool("run say --help --allow-roll-forward")
        .stdout_is("Say 1.0.0 --help --allow-roll-forward\n");
    tool("update --all").succeeds();
    tool("run say -- a -- b").stdout_is("Say 2.0.0 a -- b\n");
    tool("update say@1.0").exits(1).stderr_has("--allow-downgrade");
    let row =
        json!({ "packageId": "say", "version": "2.0.0", "commands": ["say"], "manifest": file });
    assert_eq!(tool("list --local --format json").json(), json!({ "version": 1, "data": [row] }));

    tool("uninstall say").succeeds();
    assert_eq!(files::read_json(&file), manifest(true, json!({})));
    tool("run say").exits(1).stderr_has("no local tool has the command `say`");
}

#[test]
fn the_nearest_pin_wins_and_the_root_ends_the_search() {
    let rig =
        Rig::new(&[Nupkg::say("1.0.0"), Nupkg::say("2.0.0"), Nupkg::script("Up", "1.0.0", "up")]);
    rig.write("dotnet-tools.json", "never read");
    let outer = json!({ "say": pin("2.0.0", "say"), "up": pin("1.0.0", "up") });
    rig.write_json("a/.config/dotnet-tools.json", &manifest(true, outer));
    rig.write_json(
        "a/b/dotnet-tools.json",
        &manifest(false, json!({ "say": pin("1.0.0", "say") })),
    );
    let tool = |args| rig.hostkit(args).current_dir(rig.path("a/b")).run();

    tool("run say").exits(1).stderr_has("hostkit tool restore");
    tool("restore").succeeds();
    tool("run up").stdout_is("Up 1.0.0\n");
    tool("run say").stdout_is("Say 1.0.0\n");
    tool("exec say").stdout_is("Say 1.0.0\n");
    tool("exec say@*").stdout_is("Say 2.0.0\n");
}

#[test]
fn a_manifest_is_read_as_people_write_it_and_keeps_what_they_added() {
    let rig = Rig::new(&[Nupkg::say("2.0.0")]);
    let text = "\u{feff}{ // ours\r\n\"isRoot\": true, \"note\": 1, \"tools\": {\r\n\
        \"S\\u0061y\": { \"version\": \"1.0\", \"commands\": [\"say\",], \"rollForward\": true, \"why\": 2 },}}";
    let file = rig
        .write("dotnet-tools.json", Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
    rig.tool("update say").succeeds().stdout_is("Updated Say from 1.0.0 to 2.0.0.\n");
    let say = json!({ "version": "2.0.0", "commands": ["say"], "rollForward": true, "why": 2 });
    assert_eq!(
        files::read_json(file),
        json!({ "isRoot": true, "note": 1, "tools": { "Say": say } })
    );
}

#[test]
fn a_faulty_manifest_is_refused_and_left_alone() {
    let with = |tools| manifest(true, tools);
    for (document, message) in [
        (json!({ "tools": {} }), "it has no `isRoot`"),
        (json!({ "isroot": true }), "`isroot` is in the wrong letter case"),
        (json!({ "isRoot": "true" }), "expected a boolean"),
        (json!({ "isRoot": true, "version": 2 }), "only 1 is known"),
        (with(json!({ "a": pin("1.*", "a") })), "`1.*` is not a valid version"),
        (with(json!({ "../a": pin("1", "a") })), "not a valid package id"),
        (with(json!({ "a": { "version": "1" } })), "a has no `commands`"),
        (with(json!({ "a": pin("1", "a"), "A": pin("2", "b") })), "A is listed twice"),
        (with(json!({ "a": pin("1", "say") })), "the command `say` belongs to a"),
    ] {
        let rig = Rig::new(&[Nupkg::say("1.0.0")]);
        let file = rig.write_json("dotnet-tools.json", &document);
        rig.tool("install say").exits(1).stderr_has(message).stderr_has("dotnet-tools.json");
        assert_eq!(files::read_json(file), document);
    }
}

#[test]
fn restore_checks_the_command_and_goes_on_to_the_next_tool() {
    let rig = Rig::new(&[Nupkg::script("A", "1.0.0", "a"), Nupkg::say("1.0.0")]);
    let tools = json!({ "a": pin("1.0.0", "b"), "say": pin("1.0.0", "say") });
    rig.write_json("dotnet-tools.json", &manifest(true, tools));
    let outcome = rig.tool("restore").exits(1).stdout_has("Restored Say 1.0.0");
    outcome.stderr_has("A 1.0.0 has the command `a`, but the manifest says b");
}

#[test]
fn a_managed_tool_rolls_forward_when_the_pin_or_the_command_says_so() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[8])]).with_runtime("9.0.1");
    rig.tool("install say").succeeds().stderr_has("--allow-roll-forward");
    rig.tool("run say").exits(150);
    let odd = OsStr::from_bytes(b"caf\xe9");
    assert_eq!(rig.hostkit("run --allow-roll-forward say").arg(odd).run().launch().args, [odd]);
    rig.tool("install say --allow-roll-forward").succeeds().stderr_is("");
    assert_eq!(rig.tool("run say").launch().runtime_version(), "9.0.1");
}

#[test]
fn exec_needs_no_network_for_an_exact_version_in_the_cache() {
    let failing = Nupkg::script("Say.any", "1.0.0", "say")
        .file("tools/any/any/run.sh", "#!/bin/sh\necho $*; exit 7");
    let server = Feed::new(&[Nupkg::pointer("1.0.0", &["any"]), failing]);
    let rig = Rig::with_url(&server.index());
    rig.tool("exec say --yes -- --version").exits(7).stdout_is("--version\n").stderr_is("");
    assert_eq!(server.downloads().len(), 2);
    assert_eq!(rig.names("home/.nuget/packages"), [".stage", "say", "say.any"]);

    rig.tool("exec say@1.0 build --source x").exits(7).stdout_is("build --source x\n");
    assert!(server.requests().is_empty());
    assert!(!rig.path("dotnet-tools.json").exists() && !rig.path("home/.dotnet").exists());
}

#[test]
fn the_cache_can_be_moved_and_a_half_unpacked_package_is_replaced() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let setting = r#"<config><add key="globalPackagesFolder" value="cache"/></config>"#;
    rig.configure(r#"<add key="feed" value="feed"/>"#, setting);
    rig.write("cache/say/1.0.0/partial", "");
    rig.tool("exec say").stdout_is("Say 1.0.0\n");
    let names =
        [".nupkg.metadata", "say.1.0.0.nupkg", "say.1.0.0.nupkg.sha512", "say.nuspec", "tools"];
    assert_eq!(rig.names("cache/say/1.0.0"), names);

    fs::remove_dir_all(rig.path("feed")).unwrap();
    let exec =
        |cache: &OsStr| rig.hostkit("exec say --source cache").env("NUGET_PACKAGES", cache).run();
    exec(rig.path("second").as_ref()).stdout_is("Say 1.0.0\n");
    assert_eq!(rig.names("second/say"), ["1.0.0"]);
    exec("second".as_ref()).exits(1).stderr_has("NUGET_PACKAGES is not an absolute path");
}

#[test]
fn an_update_makes_no_manifest() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.tool("update say").exits(1).stderr_has("need -g or --tool-path");
    assert!(!rig.path("dotnet-tools.json").exists());
}

#[test]
fn a_manifest_that_is_up_to_date_is_not_rewritten() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let text = r#"{ "isRoot": true, // ours
        "tools": { "say": { "version": "1.0", "commands": ["say"] } } }"#;
    let file = rig.write("dotnet-tools.json", text);
    rig.tool("update --all").succeeds().stdout_is("Say 1.0.0 is already installed.\n");
    assert_eq!(files::read(file), text);
}
