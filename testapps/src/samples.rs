//! Small real apps, built from the C# in `samples/`. Most run on .NET Core 3.1 and later.
//!
//! Each function takes the version of .NET to ask for, and returns an [`App`] that can be
//! configured further before it is written.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::{ASPNETCORE, App, cc};

/// The C source of the native library that [`my_app`] and [`plugin`] call.
pub const WHICHRID_C: &str = include_str!("../native/whichrid.c");

const NATIVE_RIDS: [&str; 6] =
    ["linux-x64", "linux-arm64", "linux-musl-x64", "linux", "osx", "win-x64"];

/// The folder with the samples' sources.
pub fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")
}

/// The checked-in assembly `name`, such as `Hook` or `fr/Localized.resources`.
pub fn assembly(name: &str) -> PathBuf {
    sources().join("bin").join(format!("{name}.dll"))
}

/// An OpenAPI description for NSwag to generate a client from.
pub fn openapi() -> PathBuf {
    sources().join("openapi.json")
}

/// Prints the runtime's version, the RID of the native library that it got, and its arguments.
pub fn my_app(version: &str) -> App {
    my_app_for(version, &NATIVE_RIDS)
}

/// [`my_app`], with its native library under `rids` only.
pub fn my_app_for(version: &str, rids: &[&str]) -> App {
    with_native_library(portable("MyApp", version), rids)
}

/// Does nothing.
pub fn empty(version: &str) -> App {
    portable("Empty", version)
}

/// Reports on its process, or ends it, as a sub-command says. They are listed in `Inspect.cs`.
pub fn inspect(version: &str) -> App {
    portable("Inspect", version)
}

/// Talks to its terminal, as a sub-command says. They are listed in `Prompt.cs`.
pub fn prompt(version: &str) -> App {
    portable("Prompt", version)
}

/// Prints a greeting from the satellite assembly of each culture named: `fr` or `de`.
pub fn localized(version: &str) -> App {
    let app = portable("Localized", version)
        .property("System.Globalization.PredefinedCulturesOnly", false);
    ["fr", "de"].into_iter().fold(app, |app, culture| {
        let satellite = format!("{culture}/Localized.resources");
        let resources =
            json!({ format!("lib/netcoreapp3.1/{satellite}.dll"): { "locale": culture } });
        app.package(&format!("Localized.{culture}/1.0.0"), json!({ "resources": resources }))
            .file(&format!("{satellite}.dll"), assembly(&satellite))
    })
}

/// Prints its URL, then serves on loopback until its input ends. Needs ASP.NET Core 9 or later.
pub fn web(version: &str) -> App {
    portable("Web", version).reference(ASPNETCORE, version)
}

/// Loads each [`plugin`] named, all at once, and prints a line for each.
pub fn plugin_host(version: &str) -> App {
    portable("PluginHost", version)
}

/// A plug-in with its own managed dependency, and a native library under `rids`.
pub fn plugin(rids: &[&str]) -> App {
    let plugin = App::new("Plugin")
        .file("Plugin.dll", assembly("Plugin"))
        .package("Phrases/1.0.0", json!({ "runtime": { "lib/netcoreapp3.1/Phrases.dll": {} } }))
        .file("Phrases.dll", assembly("Phrases"));
    with_native_library(plugin, rids)
}

fn portable(name: &str, version: &str) -> App {
    App::portable(name, version)
        // No sample needs ICU, and 3.1 cannot use a recent one.
        .property("System.Globalization.Invariant", true)
        .file(&format!("{name}.dll"), assembly(name))
}

/// Whatever its RID, each build is for this machine: only the name that it reports differs.
fn with_native_library(mut app: App, rids: &[&str]) -> App {
    let mut assets = json!({});
    for rid in rids {
        let file = match rid {
            _ if rid.starts_with("win") => "whichrid.dll",
            _ if rid.starts_with("osx") => "libwhichrid.dylib",
            _ => "libwhichrid.so",
        };
        let path = format!("runtimes/{rid}/native/{file}");
        app = app.file(&path, native_library(rid));
        assets[path] = json!({ "rid": rid, "assetType": "native" });
    }
    app.package("WhichRid/1.0.0", json!({ "runtimeTargets": assets }))
}

/// A build of [`WHICHRID_C`] for this machine that reports `rid`.
pub(crate) fn native_library(rid: &str) -> PathBuf {
    cc::cached_library(WHICHRID_C, &[&format!("-DRID=\"{rid}\"")])
}
