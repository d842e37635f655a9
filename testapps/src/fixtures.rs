//! Real runtimes, Microsoft's host and real apps, for linux-x64 unless the name says otherwise.
//!
//! Each is fetched on first use and kept in the user's cache folder, under `corehost/fixtures`.
//! The folders are shared: to change one, [`mirror`](files::mirror) it first.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::layout::{last_segments, members};
use crate::release::Release;
use crate::{ASPNETCORE, NETCORE, cache, files, pinned};

/// The version of .NET 10, the main runtime.
pub const NET_10: &str = "10.0.12";
/// The version of ASP.NET Core 10.
pub const ASPNETCORE_10: &str = "10.0.0";
/// The version of .NET 6.
pub const NET_6: &str = "6.0.36";
/// The version of .NET 9 in [`dotnet_root`].
pub const NET_9: &str = "9.0.1";
/// The version of .NET Core 3.1 in [`dotnet_root`].
pub const NET_3_1: &str = "3.1.23";

/// Part of the name of each folder that is assembled here. Raise it when their contents change.
pub(crate) const REVISION: u32 = 1;

/// An install with .NET 3.1.23 and 9.0.1, ASP.NET Core 9.0.1, and Microsoft's host.
pub fn dotnet_root() -> PathBuf {
    cache::folder(&format!("dotnet-r{REVISION}"), |root| {
        let old = pinned::NETCORE_3_1.unpacked().join("dotnetcore2/bin");
        files::mirror(old.join("shared"), root.join("shared"));
        files::mirror(dotnet_9_root(), root);
        // `dotnet` only loads the newest hostfxr, so this pair behaves as .NET 9's host.
        files::copy_program(old.join("dotnet"), root.join("dotnet"));
        let hostfxr = root.join("host/fxr").join(NET_9).join("libhostfxr.so");
        files::mirror(azmcp_dist().join("libhostfxr.so"), hostfxr);
    })
}

/// Microsoft's `dotnet`, which always runs apps on [`dotnet_root`].
pub fn dotnet() -> PathBuf {
    dotnet_root().join("dotnet")
}

/// An install of the runtime `version` alone, with the `dotnet` and hostfxr of that release.
pub fn runtime_root(version: &str) -> PathBuf {
    Release::runtime(version).root()
}

/// An install of .NET and ASP.NET Core 10 alone. [`sdk::root`](crate::sdk::root) adds the SDK.
pub fn dotnet_10_root() -> PathBuf {
    cache::folder(&format!("dotnet10-r{REVISION}"), |root| {
        files::mirror(runtime_root(NET_10), root);
        files::mirror(Release::aspnetcore(ASPNETCORE_10).root(), root);
    })
}

/// An install of .NET 10.0.0 for x64 Windows, with Microsoft's `dotnet.exe`.
pub fn windows_10_root() -> PathBuf {
    Release::windows_runtime("10.0.0").root()
}

/// Only .NET and ASP.NET Core 9.0.1, which takes one download rather than two.
pub fn dotnet_9_root() -> PathBuf {
    cache::folder(&format!("dotnet9-r{REVISION}"), |root| {
        let app = azmcp_dist();
        extract_framework(&app, NETCORE, &["System.Formats.Asn1"], root);
        let upgraded = ["Microsoft.Extensions.", "System.Diagnostics.EventLog"];
        extract_framework(&app, ASPNETCORE, &upgraded, root);
    })
}

/// An install of .NET Core 3.1.23 for x64 Windows, with Microsoft's `dotnet.exe`.
pub fn windows_root() -> PathBuf {
    pinned::NETCORE_3_1_WINDOWS.unpacked().join("dotnetcore2/bin")
}

/// `dotnet-nswag.dll`, a portable ASP.NET Core app, as built for .NET `major`: 8, 9 or 10.
pub fn nswag(major: u32) -> PathBuf {
    pinned::NSWAG.unpacked().join(format!("package/bin/binaries/Net{major}0/dotnet-nswag.dll"))
}

/// `AutoRest.CSharp.dll`, a portable .NET 9 app with RID-specific assets.
pub fn autorest() -> PathBuf {
    pinned::AUTOREST.unpacked().join("package/AutoRest.CSharp.dll")
}

/// `azmcp.dll`, a self-contained .NET 9 app. Beside it is Microsoft's apphost, `azmcp`.
pub fn azmcp() -> PathBuf {
    let folder = cache::folder(&format!("azmcp-r{REVISION}"), |folder| {
        let dist = azmcp_dist();
        files::mirror(&dist, folder);
        files::copy_program(dist.join("azmcp"), folder.join("azmcp"));
    });
    folder.join("azmcp.dll")
}

fn azmcp_dist() -> PathBuf {
    pinned::AZMCP.unpacked().join("package/dist")
}

/// Turns one of azmcp's runtime packs back into a shared framework under `root`.
///
/// Publishing dropped from the pack the assemblies that the app also gets from packages.
/// `upgraded` holds the prefixes of those packages, whose files stand in for the missing ones.
fn extract_framework(app: &Path, name: &str, upgraded: &[&str], root: &Path) {
    let app_deps = files::read_json(app.join("azmcp.deps.json"));
    let target_name = app_deps["runtimeTarget"]["name"].as_str().expect("a runtime target");
    let target = &app_deps["targets"][target_name];
    let library = format!("{name}.Runtime.linux-x64/{NET_9}");
    let pack = &target[format!("runtimepack.{library}")];

    let stand_ins = members(target)
        .filter(|(package, _)| upgraded.iter().any(|prefix| package.starts_with(prefix)))
        .flat_map(|(_, assets)| members(&assets["runtime"]))
        .filter(|(_, versions)| versions["assemblyVersion"] == "9.0.0.0");
    let runtime = by_file_name(members(&pack["runtime"]).chain(stand_ins));
    let native =
        by_file_name(members(&pack["native"]).filter(|(file, _)| *file != "libhostfxr.so"));

    let folder = root.join("shared").join(name).join(NET_9);
    for file in runtime.keys().chain(native.keys()) {
        files::mirror(app.join(file), folder.join(file));
    }

    let mut deps = json!({
        "runtimeTarget": app_deps["runtimeTarget"],
        "targets": { target_name: { &library: { "runtime": runtime, "native": native } } },
        "libraries": {
            &library: {
                "type": "package",
                "serviceable": true,
                "sha512": "",
                "path": library.to_lowercase(),
            },
        },
    });
    let mut options = json!({ "tfm": "net9.0" });
    if name == NETCORE {
        deps["runtimes"] = app_deps["runtimes"].clone();
    } else {
        options["framework"] = json!({ "name": NETCORE, "version": NET_9 });
        options["rollForward"] = json!("LatestPatch");
    }
    files::write_json(folder.join(format!("{name}.deps.json")), &deps);
    let config = json!({ "runtimeOptions": options });
    files::write_json(folder.join(format!("{name}.runtimeconfig.json")), &config);
}

fn by_file_name<'a>(assets: impl Iterator<Item = (&'a String, &'a Value)>) -> Map<String, Value> {
    assets.map(|(path, details)| (last_segments(path, 1).to_owned(), details.clone())).collect()
}
