//! An install with the SDK, and how to run it without touching the user's files or a feed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::fixtures::release::Release;
use crate::fixtures::{self, NET_10};
use crate::synthetic::layout::{last_segments, members};
use crate::{NETCORE, Run, Sandbox, cache, files};

/// The version of the SDK.
pub const VERSION: &str = "10.0.401";

const NO_SOURCES: &str =
    "<configuration><packageSources><clear /></packageSources></configuration>";

const QUIET_AND_OFFLINE: [(&str, &str); 11] = [
    ("DOTNET_CLI_TELEMETRY_OPTOUT", "1"),
    ("DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE", "true"),
    ("DOTNET_SKIP_WORKLOAD_INTEGRITY_CHECK", "true"),
    ("DOTNET_GENERATE_ASPNET_CERTIFICATE", "false"),
    ("DOTNET_NOLOGO", "1"),
    ("NUGET_CERT_REVOCATION_MODE", "offline"),
    ("DOTNET_SYSTEM_GLOBALIZATION_PREDEFINED_CULTURES_ONLY", "0"),
    // MSBuild reads variables as properties.
    ("NuGetAudit", "false"),
    // No process may outlive the command.
    ("UseSharedCompilation", "false"),
    ("MSBUILDDISABLENODEREUSE", "1"),
    ("DOTNET_CLI_USE_MSBUILD_SERVER", "0"),
];

/// An install of .NET 10 alone: the SDK, both frameworks and Microsoft's `dotnet`.
///
/// It is shared. To change it, [`mirror`](files::mirror) it first.
pub fn root() -> PathBuf {
    cache::folder(&format!("sdk-{VERSION}-r{}", fixtures::REVISION), |root| {
        files::mirror(fixtures::dotnet_10_root(), root);
        files::mirror(Release::sdk(VERSION, NET_10).root(), root);
        add_runtime_pack(root);
    })
}

/// Microsoft's `dotnet` in [`root`], with the sandbox's home, no telemetry and no build server.
///
/// Unless the home has a NuGet.Config already, it gets one that names no package source.
pub fn command(sandbox: &Sandbox) -> Command {
    let config = sandbox.path("home/.nuget/NuGet/NuGet.Config");
    if !config.exists() {
        files::write(config, NO_SOURCES);
    }
    let root = root();
    let mut command = sandbox.command(root.join("dotnet"));
    command.env("DOTNET_ROOT", root).envs(QUIET_AND_OFFLINE);
    command
}

/// Compiles a little C# for .NET 10, with the compiler's `options`, whose paths start in the sandbox.
pub fn compile(sandbox: &Sandbox, source: &str, options: &[&str]) {
    let usings =
        "using System; using System.IO; using System.Reflection; using System.Runtime.Loader;";
    sandbox.write("source.cs", format!("{usings}\n{source}"));
    let packs = root().join(format!("packs/{NETCORE}.Ref/{NET_10}/ref/net10.0"));
    let references = ["Runtime", "Runtime.Loader", "Collections", "Console", "Threading.Thread"];
    command(sandbox)
        .arg(root().join("sdk").join(VERSION).join("Roslyn/bincore/csc.dll"))
        .args(references.map(|name| format!("-reference:{}/System.{name}.dll", packs.display())))
        .args(options)
        .args(["-optimize", "source.cs"])
        .run()
        .succeeds();
}

/// Lays the runtime out as its pack, which a self-contained publish would otherwise download.
fn add_runtime_pack(root: &Path) {
    let framework = root.join("shared").join(NETCORE).join(NET_10);
    let pack = root.join(format!("packs/{NETCORE}.Runtime.linux-x64/{NET_10}"));
    let mut list = format!("<FileList FrameworkName=\"{NETCORE}\">\n");
    let mut add = |from: &Path, name: &str, folder: &str, attributes: &str| {
        let path = format!("runtimes/linux-x64/{folder}/{name}");
        files::mirror(from.join(name), pack.join(&path));
        writeln!(list, "  <File Path=\"{path}\" {attributes} />").expect("a string grows");
    };

    // The single-file host has the native parts linked in.
    let native = r#"Type="Native" FileVersion="0.0.0.0" DropFromSingleFile="true""#;
    add(&root.join("host/fxr").join(NET_10), "libhostfxr.so", "native", native);
    let deps = files::read_json(framework.join(format!("{NETCORE}.deps.json")));
    for (_, assets) in members(&deps["targets"]).flat_map(|(_, target)| members(target)) {
        for (path, _) in members(&assets["native"]) {
            add(&framework, last_segments(path, 1), "native", native);
        }
        for (path, versions) in members(&assets["runtime"]) {
            let (assembly, file) = (&versions["assemblyVersion"], &versions["fileVersion"]);
            let managed = format!("Type=\"Managed\" AssemblyVersion={assembly} FileVersion={file}");
            add(&framework, last_segments(path, 1), "lib/net10.0", &managed);
        }
    }
    files::write(pack.join("data/RuntimeList.xml"), list + "</FileList>\n");
}
