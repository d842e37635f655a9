//! Choosing a version, a root and an address, and laying the files out.

use std::fs;

use serde_json::json;
use tar::EntryType;
use testapps::server::{Request, Server};
use testapps::{App, Framework, NETCORE, Run, files};

use crate::HOST;
use crate::archive::Archive;
use crate::mirror::{DESKTOP, RUNTIME, SDK};
use crate::rig::Rig;

#[test]
fn each_way_to_name_a_version_installs_it() {
    let rig = Rig::stocked();
    let cases = [
        ("runtime install 10.0", "core 10.0.2"),
        ("runtime install 10.0.1", "core 10.0.1"),
        ("runtime install LTS", "core 10.0.2"),
        ("runtime install sts latest", "core 9.0.4, core 10.0.2"),
        ("runtime install 11", "core 11.0.0-rc.1.5"),
        ("runtime install aspnetcore@9.0", "asp 9.0.4, core 9.0.4"),
        ("runtime install Microsoft.AspNetCore.App", "asp 10.0.2, core 10.0.2"),
        ("sdk install 10.0", "asp 10.0.2, core 10.0.2, sdk 10.0.300"),
        ("sdk install 10.0.1xx", "asp 10.0.2, core 10.0.2, sdk 10.0.102"),
        ("sdk install 10.0.2xx", "asp 10.0.1, core 10.0.1, sdk 10.0.200"),
    ];
    for (root, (args, expected)) in cases.into_iter().enumerate() {
        rig.run(&format!("{args} --install-dir {root}")).succeeds();
        assert_eq!(rig.installed_in(&root.to_string()), expected, "{args}");
    }
    rig.has("");
}

#[test]
fn the_default_root_is_one_that_host_searches() {
    let rig = Rig::new();
    rig.mirror.release("77.0.1", &[]);
    let app = App::portable("MyApp", "77.0.0").write(rig.path("app"));
    rig.hostkit("runtime install 77.0")
        .env_remove("DOTNET_ROOT")
        .run()
        .succeeds()
        .stderr_has("export DOTNET_ROOT=");
    assert_eq!(rig.installed_in("home/.dotnet"), "core 77.0.1");
    rig.command(HOST).env_remove("DOTNET_ROOT").arg(&app).run().launch();

    rig.hostkit("runtime install 77.0")
        .env("DOTNET_ROOT_X64", "x64")
        .run()
        .succeeds()
        .stderr_is("");
    assert_eq!(rig.installed_in("x64"), "core 77.0.1");
    rig.has("");
}

#[test]
fn only_what_is_needed_is_requested() {
    let rig = Rig::stocked();
    let install =
        |args: &str| rig.run(&format!("runtime install {args} --mirror {}", rig.server.origin));
    install("10.0 aspnetcore@10.0").succeeds().stderr_is("");
    let expected = [
        "/release-metadata/releases-index.json",
        "/release-metadata/10.0/releases.json",
        "/aspnetcore/Runtime/10.0.2/aspnetcore-runtime-10.0.2-linux-x64.tar.gz",
    ];
    assert_eq!(rig.server.paths(), expected);
    install("10.0").succeeds().stdout_has("Already there: Microsoft.NETCore.App 10.0.2");
    assert_eq!(rig.server.paths(), expected[..2]);
    install("10.0.2").succeeds().stdout_has("Already there");
    assert_eq!(rig.server.paths(), [""; 0]);
}

#[test]
fn a_mirror_is_all_that_is_asked() {
    let rig = Rig::stocked();
    let elsewhere = Server::folder(rig.path("mirror"));
    let url = format!("{}/Runtime/10.0.2/dotnet-runtime-10.0.2-linux-x64.tar.gz", elsewhere.origin);
    rig.mirror.edit_release("10.0.2", |it| it["runtime"]["files"][1]["url"] = json!(url));
    rig.mirror.edit_channel("10.0.2", |it| it["releases.json"] = json!(elsewhere.origin));
    rig.run(&format!("runtime install 10.0 --mirror {}/", rig.server.origin)).succeeds();
    assert_eq!(elsewhere.paths(), [""; 0]);
}

#[test]
fn a_login_and_a_token_are_sent_but_not_shown() {
    let rig = Rig::stocked();
    let url = rig.server.origin.replace("//", "//me:secret@") + "/?sig=secret";
    let outcome = rig.run(&format!("runtime install 10.0 --dry-run --mirror {url}")).succeeds();
    assert!(!outcome.to_string().contains("secret"), "{outcome}");
    let requests = rig.server.requests();
    let has_both = |Request { head, .. }: &Request| {
        head.contains("?sig=secret") && head.contains("Basic bWU6c2VjcmV0")
    };
    assert!(requests.len() == 2 && requests.iter().all(has_both), "{requests:?}");
}

#[test]
fn a_dry_run_names_the_address_and_writes_nothing() {
    let rig = Rig::stocked();
    let outcome = rig.run("sdk install 10.0 --dry-run --install-dir new").succeeds();
    let expected = "Would install SDK 10.0.300 in [ROOT]/new\n  \
                    from [ROOT]/mirror/Sdk/10.0.300/dotnet-sdk-10.0.300-linux-x64.tar.gz\n";
    assert_eq!(rig.redact(outcome.stdout), expected);
    assert!(!rig.path("new").exists());
}

#[test]
fn dotnet_is_replaced_only_by_a_newer_one_and_only_if_it_is_ours() {
    let rig = Rig::stocked();
    for (version, expected) in [("10.0.1", "10.0.1\n"), ("9.0", "10.0.1\n"), ("10.0", "10.0.2\n")] {
        rig.run(&format!("runtime install {version}")).succeeds();
        rig.command("dotnet/dotnet").run().stdout_is(expected);
    }
    rig.write("other/dotnet", "the user's");
    rig.run("runtime install 10.0 --install-dir other").succeeds();
    assert_eq!(files::read(rig.path("other/dotnet")), "the user's");
}

#[test]
fn a_whole_version_is_kept_and_an_emptied_one_is_replaced() {
    let rig = Rig::stocked();
    let whole = Framework::netcore("10.0.2").write(rig.path("dotnet"));
    files::write(whole.join("mine"), "");
    rig.write("dotnet/shared/Microsoft.AspNetCore.App/10.0.2/left-over", "");
    rig.run("runtime install aspnetcore@10.0").succeeds();
    rig.has("asp 10.0.2, core 10.0.2");
    assert!(whole.join("mine").exists());
}

#[test]
fn sdks_of_one_band_each_bring_their_manifests() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.101 10.0.102").succeeds();
    for version in ["10.0.101", "10.0.102"] {
        assert!(rig.path(format!("dotnet/sdk-manifests/10.0.100/wasm/{version}")).is_dir());
    }
}

#[test]
fn the_links_in_an_sdk_are_kept() {
    let rig = Rig::new();
    let up = format!("../../shared/{NETCORE}/11.0.0/{NETCORE}.deps.json");
    let archive = Archive::sdk("11.0.100", "11.0.0")
        .file("sdk/11.0.100/A.dll", "A")
        .special("sdk/11.0.100/tools/soft.dll", EntryType::Symlink, "../A.dll")
        .special("sdk/11.0.100/up.json", EntryType::Symlink, &up)
        .special("packs/Pack/11.0.0/hard.dll", EntryType::Link, "./sdk/11.0.100/A.dll")
        .special("bin/dotnet", EntryType::Symlink, "../dotnet");
    rig.mirror.put("11.0.0", SDK, "11.0.100", "linux-x64", &archive);
    rig.run("sdk install 11.0").succeeds();
    let sdk = rig.path("dotnet/sdk/11.0.100");
    assert_eq!(fs::read_link(sdk.join("tools/soft.dll")).unwrap().to_str(), Some("../A.dll"));
    assert_eq!(files::read(rig.path("dotnet/packs/Pack/11.0.0/hard.dll")), "A");
    assert!(sdk.join("up.json").is_file());
    rig.command("dotnet/bin/dotnet").run().stdout_is("11.0.0\n");
}

#[test]
fn a_root_is_prepared_for_another_platform_and_kept_to_it() {
    let rig = Rig::stocked();
    let deps = |version| format!("shared/{NETCORE}/{version}/{NETCORE}.deps.json");
    let target = r#"{"runtimeTarget":{"name":".NETCoreApp,Version=v10.0/win-arm64"}}"#;
    let runtime = |version| Archive::default().file(&deps(version), target).file("dotnet.exe", "");
    let desktop =
        Archive::default().framework(&Framework::new("Microsoft.WindowsDesktop.App", "10.0.2"));
    rig.mirror.put("10.0.2", RUNTIME, "10.0.2", "win-arm64", &runtime("10.0.2"));
    rig.mirror.put("10.0.2", DESKTOP, "10.0.2", "win-arm64", &desktop);

    rig.run("runtime install windowsdesktop@10.0").exits(1).stderr_has("only for Windows");
    rig.run("runtime install 10.0 --rid win-arm64").exits(2).stderr_has("--install-dir");
    rig.run("runtime install windowsdesktop@10.0 --rid win-arm64 --install-dir win").succeeds();
    assert_eq!(rig.installed_in("win"), "core 10.0.2, desktop 10.0.2");
    rig.run("runtime install 9.0 --install-dir win")
        .exits(1)
        .stderr_has("holds .NET for win-arm64");

    rig.mirror.put("10.0.3", RUNTIME, "10.0.3", "win-arm64", &runtime("10.0.3"));
    rig.run("runtime update --install-dir win").succeeds();
    assert_eq!(rig.installed_in("win"), "core 10.0.2, core 10.0.3, desktop 10.0.2");
}

#[test]
fn an_update_adds_the_latest_patch_of_each_channel() {
    let rig = Rig::stocked();
    rig.run("runtime update").succeeds().stdout_has("No runtime is installed");
    rig.run("runtime install aspnetcore@10.0.1 9.0 11.0").succeeds();
    Framework::netcore("5.0.1").write(rig.path("dotnet"));
    rig.mirror.release("11.0.0", &[]);
    rig.run("runtime update --dry-run").stdout_has("Would install Microsoft.AspNetCore.App 10.0.2");
    rig.run("runtime update")
        .succeeds()
        .stdout_has("Up to date: Microsoft.NETCore.App 9.0.4")
        .stderr_has("5.0.1 is not updated");
    rig.has(
        "asp 10.0.1, asp 10.0.2, core 5.0.1, core 9.0.4, core 10.0.1, core 10.0.2, \
         core 11.0.0-rc.1.5, core 11.0.0",
    );
}

#[test]
fn an_early_sdk_is_found_in_the_channel_of_its_runtime() {
    let rig = Rig::new();
    rig.mirror.release("2.0.9", &["2.1.201", "2.1.202"]).release("2.1.30", &["2.1.818"]);
    rig.mirror.edit_release("2.0.10", |it| *it = json!({ "runtime": null, "sdks": null }));
    rig.run("sdk install 2.1.201").succeeds();
    rig.has("asp 2.0.9, core 2.0.9, sdk 2.1.201");
}
