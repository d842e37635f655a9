//! Real runtimes, real apps and Microsoft's own executables.

use testapps::fixtures::{self, ASPNETCORE_10, NET_10};
use testapps::sdk::Shape;
use testapps::{ASPNETCORE, NETCORE, Run, manual};

use crate::archive::Archive;
use crate::mirror::ASPNET;
use crate::rig::Rig;
use crate::{apps, packs};

#[test]
fn the_command_that_a_failed_launch_prints_mends_it() {
    let (rig, site) = (Rig::new(), Shape::Web.published());
    let archive = Archive::default().folder(&fixtures::dotnet_10_root(), "");
    rig.mirror.put(NET_10, ASPNET, ASPNETCORE_10, "linux-x64", &archive);
    rig.mirror.edit_release(NET_10, |it| it["runtime"] = testapps::json!({ "version": NET_10 }));
    rig.mirror.edit_channel(NET_10, |it| it["latest-runtime"] = NET_10.into());

    let failure = rig.launch(site.assembly());
    apps::follow(&rig, &failure).env("HOSTKIT_MIRROR", &rig.server.origin).run().succeeds();
    let output = Shape::Web.output();
    rig.launch(site.assembly()).succeeds().stdout_is(&output);
    rig.command("dotnet/dotnet").arg(site.assembly()).run().succeeds().stdout_is(&output);
    rig.command(site.executable()).run().succeeds().stdout_is(&output);
}

#[test]
fn the_readme_shows_a_real_failure_and_its_mend() {
    let rig = Rig::new();
    Shape::Web.published().mirror(rig.path("app"));
    let runtime = fixtures::dotnet_10_root().join("shared").join(NETCORE);
    testapps::files::mirror(runtime, rig.path("dotnet/shared").join(NETCORE));
    let archive = Archive::default().folder(&fixtures::dotnet_10_root(), "");
    rig.mirror.put(NET_10, ASPNET, ASPNETCORE_10, "linux-x64", &archive);
    rig.mirror.edit_release(NET_10, |it| it["runtime"] = testapps::json!({ "version": NET_10 }));
    rig.mirror.edit_channel(NET_10, |it| it["latest-runtime"] = NET_10.into());

    let [_check, session, _report] = manual::examples("README.md");
    let shell = || {
        let mut shell = rig.shell();
        shell.current_dir(rig.path("app"));
        shell
    };
    let root = rig.root().display();
    let (app, dotnet) = (format!("{root}/app/"), format!("{root}/dotnet"));
    session.replay(shell, &[("/app/", &app), ("/opt/dotnet", &dotnet)]);
}

#[test]
fn an_app_runs_on_runtime_packs() {
    let (rig, site) = (Rig::new(), Shape::Web.published());
    for (name, version) in [(NETCORE, NET_10), (ASPNETCORE, ASPNETCORE_10)] {
        let folder = fixtures::dotnet_10_root().join("shared").join(name).join(version);
        packs::publish(&rig, name, version, "linux-x64", &folder);
    }
    rig.hostkit("runtime install --source feed --for").arg(site.executable()).run().succeeds();
    let mut dotnet = rig.command("dotnet/dotnet");
    dotnet.env_remove("DOTNET_ROOT").arg(site.assembly()).run().stdout_is(Shape::Web.output());
}

#[test]
fn a_bundle_tells_what_it_lacks() {
    let rig = Rig::stocked();
    let bundle = Shape::SingleFile.published().executable();
    apps::follow(&rig, &rig.launch(bundle)).run().succeeds();
    rig.has("core 10.0.2");
}
