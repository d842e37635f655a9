//! What the Windows build finds out about its machine: the version, and where .NET is.

use testapps::{Run, Sandbox, files, json, samples};

use super::{NET_10, Windows, built, my_app, set_registry, windows_path, wine};
use crate::provided;

#[test]
fn the_rid_follows_the_version_of_windows() {
    let sandbox = Sandbox::new();
    let app = my_app(&sandbox, &["win7-x64", "win8-x64", "win81-x64", "win10-x64"]);
    let app = windows_path(app.write(sandbox.path("app")));
    for version in ["win7", "win8", "win81", "win10"] {
        // Wine can pose as another version to programs of one name.
        let name = format!("host-{version}.exe");
        let key = format!(r"HKCU\Software\Wine\AppDefaults\{name}");
        set_registry(&sandbox, &key, "Version", version);
        files::copy_program(built("host"), sandbox.path(&name));
        let outcome = wine(&sandbox, sandbox.path(name)).arg(&app).run();
        outcome.succeeds().stdout_has(format!("Native library: {version}-x64\r\n"));
    }
}

#[test]
fn hostkit_gives_the_portable_chain_of_windows() {
    let args = ["rid", "--json", "--rid-policy", "portable"];
    let report = wine(&Sandbox::new(), built("hostkit")).args(args).run().succeeds().json();
    assert_eq!(report["rid_chain"], json!(["win-x64", "win", "any"]));
}

/// One test, because both places belong to the whole prefix.
#[test]
fn the_registry_comes_before_program_files() {
    let sandbox = Sandbox::new();
    samples::empty(NET_10).write(sandbox.root());
    let install = || {
        let mut host = wine(&sandbox, built("host"));
        host.env_remove("DOTNET_ROOT").args(["--print-probes", "--json", "Empty.dll"]);
        host.run().succeeds().json()["install"].take()
    };

    let usual = provided("WINEPREFIX").join("drive_c/Program Files/dotnet");
    files::mirror(Windows.root(), usual);
    assert_eq!(install(), json!({ "root": r"C:\Program Files\dotnet", "reason": "a usual place" }));

    let root = windows_path(Windows.root());
    let key = r"HKLM\SOFTWARE\dotnet\Setup\InstalledVersions\x64";
    set_registry(&sandbox, key, "InstallLocation", &root);
    assert_eq!(install(), json!({ "root": root, "reason": "registered with the system" }));
}
