//! The empty app with a large manifest.

use serde_json::{Map, Value, json};
use testapps::fixtures::NET_10;
use testapps::samples;

/// The empty app with a manifest such as the SDK writes, hashes and dependencies included.
pub fn with_packages(count: usize) -> testapps::App {
    (0..count).fold(samples::empty(NET_10), |app, index| {
        let name = package_name(index);
        let details = json!({
            "sha512": format!("sha512-{index:A>86}=="),
            "hashPath": format!("{}.4.2.1.nupkg.sha512", name.to_lowercase()),
        });
        app.library(&format!("{name}/4.2.1"), package_assets(index), details)
    })
}

fn package_name(index: usize) -> String {
    format!("Contoso.Platform.Component{index}")
}

/// Every package has an assembly. One in ten has RID-specific assets, one in twenty satellites.
fn package_assets(index: usize) -> Value {
    let name = package_name(index);
    let dependencies: Map<_, _> = (index.saturating_sub(3)..index)
        .map(|other| (package_name(other), json!("4.2.1")))
        .collect();
    let mut assets = json!({
        "dependencies": dependencies,
        "runtime": {
            format!("lib/net10.0/{name}.dll"): { "assemblyVersion": "4.2.0.0", "fileVersion": "4.2.124.6403" },
        },
    });
    if index.is_multiple_of(10) {
        for rid in ["unix", "win"] {
            assets["runtimeTargets"][format!("runtimes/{rid}/lib/net10.0/{name}.dll")] = json!({
                "rid": rid,
                "assetType": "runtime",
                "assemblyVersion": "4.2.0.0",
                "fileVersion": "4.2.124.6403",
            });
        }
        for rid in ["linux-arm64", "linux-x64", "osx-arm64", "win-x64"] {
            assets["runtimeTargets"][format!("runtimes/{rid}/native/libcomponent{index}.so")] =
                json!({ "rid": rid, "assetType": "native", "fileVersion": "0.0.0.0" });
        }
    }
    if index % 20 == 1 {
        for culture in ["de", "es", "fr", "ja", "pt-BR", "zh-Hans"] {
            assets["resources"][format!("lib/net10.0/{culture}/{name}.resources.dll")] =
                json!({ "locale": culture });
        }
    }
    assets
}
