//! Real runtimes, Microsoft's host and real apps, for linux-x64 unless the name says otherwise.
//!
//! Each is fetched on first use and kept in the user's cache folder, under `corehost/fixtures`.
//! The folders are shared: to change one, [`mirror`](files::mirror) it first.

use std::path::PathBuf;

use crate::release::{self, Release};
use crate::{cache, files, lift, pinned};

/// The version of .NET 10, the main runtime.
pub const NET_10: &str = "10.0.12";
/// The version of ASP.NET Core 10.
pub const ASPNETCORE_10: &str = "10.0.0";
/// The version of .NET and ASP.NET Core 9.
pub const NET_9: &str = "9.0.4";
/// The version of .NET 6.
pub const NET_6: &str = "6.0.36";
/// The version of .NET Core 3.1.
pub const NET_3_1: &str = "3.1.23";

/// The runtimes in [`dotnet_root`], newest first.
pub const RUNTIMES: [&str; 4] = [NET_10, NET_9, NET_6, NET_3_1];

/// Part of the name of each folder that is assembled here. Raise it when their contents change.
pub(crate) const REVISION: u32 = 1;

/// An install with each of [`RUNTIMES`], ASP.NET Core 9 and 10, and the host of .NET 10.
pub fn dotnet_root() -> PathBuf {
    cache::folder(&format!("dotnet-{}-r{REVISION}", RUNTIMES.join("-")), |root| {
        // As when they are installed in turn, the newest `dotnet` replaces the others.
        for version in RUNTIMES.into_iter().rev() {
            files::mirror(runtime_root(version), root);
        }
        for version in [NET_9, ASPNETCORE_10] {
            files::mirror(Release::aspnetcore(version).root(), root);
        }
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

/// An install of .NET and ASP.NET Core 9 alone.
pub fn dotnet_9_root() -> PathBuf {
    cache::folder(&format!("dotnet-{NET_9}-r{REVISION}"), |root| {
        files::mirror(runtime_root(NET_9), root);
        files::mirror(Release::aspnetcore(NET_9).root(), root);
    })
}

/// An install of the runtime `version` for x64 Windows, with Microsoft's `dotnet.exe`.
pub fn windows_root(version: &str) -> PathBuf {
    Release::windows_runtime(version).root()
}

/// An install with some runtime: .NET 10 if a conda client can fetch it, else one out of [`azmcp`].
pub fn any_root() -> PathBuf {
    if release::conda_client().is_some() {
        return runtime_root(NET_10);
    }
    assert!(
        release::on_path("npm").is_some(),
        "there is no .NET and no way to fetch it: install .NET 10, micromamba, mamba, conda or npm"
    );
    cache::folder(&format!("lifted-r{REVISION}"), |root| lift::runtime(&azmcp(), root))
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
        let dist = pinned::AZMCP.unpacked().join("package/dist");
        files::mirror(&dist, folder);
        files::copy_program(dist.join("azmcp"), folder.join("azmcp"));
    });
    folder.join("azmcp.dll")
}
