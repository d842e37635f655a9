//! Only what hostkit installed is removed, and only when nothing needs it.

use testapps::{Framework, files};

use crate::rig::Rig;

#[test]
fn removing_everything_leaves_what_was_there_before() {
    let rig = Rig::stocked();
    rig.write("dotnet/tools/mine", "");
    rig.write("dotnet/LICENSE.txt", "the user's");
    let before = rig.contents("dotnet");
    rig.run("sdk install 10.0.101 10.0.300").succeeds();
    rig.run("sdk uninstall 10.0").succeeds().stdout_has("Removed SDK 10.0.101");
    rig.has("asp 10.0.1, asp 10.0.2, core 10.0.1, core 10.0.2");
    assert!(!rig.path("dotnet/packs").exists() && rig.path("dotnet/host/fxr/10.0.2").exists());
    rig.run("runtime uninstall 10.0 aspnetcore@10.0").succeeds();
    assert_eq!(rig.contents("dotnet"), before);
}

#[test]
fn a_folder_that_two_sdks_share_stays_for_the_other() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.102").succeeds();
    let alone = rig.contents("dotnet");
    rig.run("sdk install 10.0.300").succeeds();
    rig.run("sdk uninstall 10.0.3xx").succeeds();
    assert_eq!(rig.contents("dotnet"), alone);

    rig.run("sdk install 10.0.300").succeeds();
    rig.run("sdk uninstall 10.0.102").succeeds();
    assert!(rig.path("dotnet/templates/10.0.2/common.nupkg").exists());
}

#[test]
fn a_runtime_stays_while_something_needs_it() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.101").succeeds();
    rig.run("runtime install 9.0").succeeds();
    for args in ["10.0", "aspnetcore@10.0", "9.0 10.0 aspnetcore@10.0"] {
        rig.run(&format!("runtime uninstall {args}"))
            .exits(1)
            .stderr_has("hostkit sdk uninstall 10.0.101");
    }
    rig.run("sdk uninstall 10.0.101").succeeds();
    rig.run("runtime uninstall 10.0.1")
        .exits(1)
        .stderr_has("uninstall aspnetcore@10.0.1 --install-dir");
    rig.run("runtime install 10.0.2").succeeds();
    rig.run("runtime uninstall 10.0.1").succeeds();
    rig.has("asp 10.0.1, core 9.0.4, core 10.0.2");
}

#[test]
fn what_another_installer_added_stays_and_keeps_what_it_needs() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.102").succeeds();
    for name in ["dotnet.dll", "dotnet.runtimeconfig.json"] {
        let sdk = rig.path("dotnet/sdk");
        files::copy(sdk.join("10.0.102").join(name), sdk.join("10.0.300").join(name));
    }
    Framework::netcore("10.0.1").write(rig.path("dotnet"));

    rig.run("runtime uninstall 10.0.1").exits(1).stderr_has("was not installed by hostkit");
    rig.run("sdk uninstall 10.0").succeeds();
    rig.has("asp 10.0.2, core 10.0.1, core 10.0.2, sdk 10.0.300");
    assert!(rig.path("dotnet/templates/10.0.2").exists());
    rig.run("runtime uninstall aspnetcore@10.0").exits(1).stderr_has("SDK 10.0.300 needs it");

    std::fs::remove_dir_all(rig.path("dotnet/sdk")).unwrap();
    rig.run("runtime uninstall aspnetcore@10.0 10.0").succeeds();
    rig.has("core 10.0.1");
    assert!(rig.path("dotnet/dotnet").exists() && rig.path("dotnet/host/fxr/10.0.2").exists());
}

#[test]
fn what_is_not_installed_is_named_and_no_root_is_made() {
    let rig = Rig::stocked();
    rig.run("runtime install 10.0").succeeds();
    rig.run("runtime uninstall 9.0").exits(1).stderr_has("installed: 10.0.2");
    rig.run("runtime uninstall latest").exits(1);
    rig.run("sdk uninstall 10.0 --install-dir typo").exits(1).stderr_has("is not installed");
    assert!(!rig.path("typo").exists());
}
