//! Other people's apps, packed, served, installed and run on the real runtime.

use std::fs;
use std::path::Path;

use testapps::server::Feed;
use testapps::{Run, files, fixtures, samples};

use crate::rig::{Rig, web_source};

/// Installs `id` from the folder `feed` into `from-folder`, and from a server into `from-server`.
fn install_from_both(rig: &Rig, id: &str, version: &str) -> Feed {
    let server = Feed::new(&[]);
    for file in rig.names("feed") {
        let id = file.strip_suffix(&format!(".{version}.nupkg")).unwrap();
        server.publish(id, version, fs::read(rig.path("feed").join(&file)).unwrap(), true);
    }
    rig.tool(&format!("install {id} --tool-path from-folder")).succeeds();
    rig.configure(&web_source(&server.index()), "");
    rig.tool(&format!("install {id} --tool-path from-server")).succeeds();
    server
}

fn link_folder_of(app: &Path, link: &Path) {
    files::symlink(app.parent().unwrap(), link);
}

#[test]
fn nswag_generates_a_client_through_its_shim() {
    let rig = Rig::new(&[]);
    files::symlink(fixtures::dotnet_9_root().join("shared"), rig.path("dotnet/shared"));
    link_folder_of(&fixtures::nswag(9), &rig.path("app"));
    files::copy(samples::openapi(), rig.path("api.json"));
    let app = "app --entry-point dotnet-nswag.dll --command nswag";
    rig.tool(&format!("pack {app} --id NSwag.ConsoleCore --version 14.7.1 -o feed")).succeeds();
    install_from_both(&rig, "NSwag.ConsoleCore", "14.7.1");

    let (from_folder, from_server) =
        (rig.command("from-folder/nswag"), rig.command("from-server/nswag"));
    for mut nswag in [from_folder, from_server, rig.hostkit("exec nswag.consolecore")] {
        nswag.args(["openapi2csclient", "/input:api.json", "/output:Client.cs"]).run().succeeds();
        assert!(files::read(rig.path("Client.cs")).contains("ListLighthousesAsync(string coast"));
        fs::remove_file(rig.path("Client.cs")).unwrap();
    }
}

#[test]
fn azmcp_needs_one_rid_package_and_no_runtime() {
    let rig = Rig::new(&[]);
    link_folder_of(&fixtures::azmcp(), &rig.path("linux"));
    rig.write("others/azmcp", "not for this machine");
    let rids = "--rid linux-x64=linux --rid linux-arm64=others --rid osx-arm64=others";
    rig.tool(&format!("pack --id Azure.Mcp --version 0.0.21 --command azmcp {rids} -o feed"))
        .succeeds();

    let server = install_from_both(&rig, "Azure.Mcp", "0.0.21");
    assert_eq!(server.downloads(), ["azure.mcp.0.0.21.nupkg", "azure.mcp.linux-x64.0.0.21.nupkg"]);
    for shim in ["from-folder/azmcp", "from-server/azmcp"] {
        assert!(rig.path(shim).read_link().unwrap().ends_with("tools/any/linux-x64/azmcp"));
        rig.command(shim).arg("--version").run().succeeds().stdout_has("0.0.21");
    }
}
