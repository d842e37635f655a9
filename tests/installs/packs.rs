//! Runtime packs from a NuGet feed.

use std::path::Path;

use testapps::{ASPNETCORE, App, Framework, NETCORE, Run, Sandbox, files};

use crate::archive::Archive;
use crate::rig::Rig;

/// Puts the framework in `folder` into the rig's `feed` as its runtime pack.
pub fn publish(rig: &Rig, name: &str, version: &str, rid: &str, folder: &Path) {
    let id = format!("{name}.Runtime.{rid}");
    let nuspec = format!(
        "<package><metadata><id>{id}</id><version>{version}</version></metadata></package>"
    );
    let mut pack = Archive::default().file(&format!("{id}.nuspec"), &nuspec);
    pack = pack.folder(folder, &format!("runtimes/{rid}/lib/net10.0/"));
    if name == NETCORE {
        pack = pack.file(&format!("runtimes/{rid}/native/libhostfxr.so"), "");
        pack = pack.file(&format!("runtimes/{rid}/native/README"), "");
    }
    rig.write(format!("feed/{id}.{version}.nupkg"), pack.zip());
}

fn rig(rid: &str) -> Rig {
    let (rig, scratch) = (Rig::new(), Sandbox::new());
    for version in ["9.0.4", "10.0.1", "10.0.2", "11.0.0"] {
        publish(&rig, NETCORE, version, rid, &Framework::netcore(version).write(scratch.root()));
    }
    let aspnetcore = Framework::new(ASPNETCORE, "10.0.1").write(scratch.root());
    let _ = std::fs::remove_file(aspnetcore.join(format!("{ASPNETCORE}.runtimeconfig.json")));
    publish(&rig, ASPNETCORE, "10.0.1", rid, &aspnetcore);
    rig
}

#[test]
fn packs_make_a_root_whose_dotnet_is_host() {
    let rig = rig("linux-x64");
    let planned = rig.run("runtime install aspnetcore@10.0 --source feed --dry-run").succeeds();
    planned
        .stdout_has(format!("from {NETCORE}.Runtime.linux-x64 in {}", rig.path("feed").display()));
    rig.run("runtime install aspnetcore@10.0 --source feed").succeeds().stderr_is("");
    rig.has("asp 10.0.1, core 10.0.2");
    assert!(rig.path("dotnet/host/fxr/10.0.2/libhostfxr.so").exists());
    assert!(rig.path(format!("dotnet/shared/{NETCORE}/10.0.2/README")).exists());

    // The app reaches the runtime only through the config that was written for ASP.NET Core.
    let app = App::new("Site").reference(ASPNETCORE, "10.0.0").write(rig.path("app"));
    rig.command("dotnet/dotnet").env_remove("DOTNET_ROOT").arg(app).run().launch();
}

#[test]
fn terms_of_support_and_updates_work_without_metadata() {
    let rig = rig("linux-x64");
    rig.write("dotnet/dotnet", "Microsoft's");
    rig.run("runtime install 10.0.1 sts --source feed").succeeds();
    rig.run("runtime install lts --source feed --dry-run").stdout_has("10.0.2");
    rig.run("runtime update --source feed").succeeds();
    rig.has("core 10.0.1, core 10.0.2, core 11.0.0");
    assert_eq!(files::read(rig.path("dotnet/dotnet")), "Microsoft's");
    rig.run("runtime install 8.0 --source feed").exits(1).stderr_has("versions: 11.0.0, 10.0.2");
}

#[test]
fn a_root_for_another_platform_is_told_to_lack_a_dotnet() {
    let rig = rig("linux-musl-arm64");
    let outcome =
        rig.run("runtime install 9.0 --source feed --rid alpine.3.22-arm64 --install-dir image");
    outcome.succeeds().stderr_has("gets no `dotnet`");
    assert_eq!(rig.installed_in("image"), "core 9.0.4");
    assert!(!rig.path("image/dotnet").exists());
}

#[test]
fn a_pack_without_a_manifest_is_not_blamed_on_the_feed() {
    let rig = Rig::new();
    rig.write("old/System.dll", "");
    publish(&rig, NETCORE, "5.0.17", "linux-x64", &rig.path("old"));
    let outcome = rig.run("runtime install 5.0 --source feed").exits(1);
    outcome.stderr_has("has no Microsoft.NETCore.App.deps.json").stderr_has("packs before 6.0");
}
