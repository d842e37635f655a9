//! The apps that are measured.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};
use testapps::fixtures::{self, NET_9};
use testapps::{NETCORE, Sandbox, files, samples, stub};

#[derive(Clone, Copy)]
pub enum App {
    Empty,
    /// Generates a C# client.
    NSwag,
    /// Prints its version. It is self-contained and brings its own, real, runtime.
    Azmcp,
    /// The empty app, with this many packages.
    Packages(usize),
}

#[derive(Clone, Copy)]
pub enum Runtime {
    Real,
    /// The real install, manifests and hostpolicy included, with only libcoreclr replaced.
    Stub,
}

pub struct Layout {
    pub assembly: PathBuf,
    pub args: &'static [&'static str],
    /// The install, unless the app is self-contained.
    pub root: Option<PathBuf>,
    pub coreclr: PathBuf,
}

impl App {
    pub fn lay_out(self, runtime: Runtime, sandbox: &Sandbox) -> Layout {
        let (assembly, args): (_, &[_]) = match self {
            Self::Empty => (with_packages(0).write(sandbox.path("app")), &[]),
            Self::Packages(count) => (with_packages(count).write(sandbox.path("app")), &[]),
            Self::NSwag => {
                files::copy(samples::openapi(), sandbox.path("api.json"));
                (fixtures::nswag(9), &["openapi2csclient", "/input:api.json", "/output:Client.cs"])
            }
            Self::Azmcp => {
                let assembly = fixtures::azmcp();
                let coreclr = assembly.with_file_name(stub::CORECLR);
                return Layout { assembly, args: &["--version"], root: None, coreclr };
            }
        };
        let root = runtime.install(sandbox);
        Layout { assembly, args, coreclr: netcore(&root).join(stub::CORECLR), root: Some(root) }
    }
}

impl fmt::Display for App {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "empty"),
            Self::NSwag => write!(f, "nswag"),
            Self::Azmcp => write!(f, "azmcp"),
            Self::Packages(count) => write!(f, "{count}-packages"),
        }
    }
}

impl Runtime {
    fn install(self, sandbox: &Sandbox) -> PathBuf {
        match self {
            Self::Real => fixtures::dotnet_root(),
            Self::Stub => {
                let root = sandbox.path("dotnet");
                files::mirror(fixtures::dotnet_root(), &root);
                stub::install_silent(netcore(&root));
                root
            }
        }
    }
}

fn netcore(root: &Path) -> PathBuf {
    root.join("shared").join(NETCORE).join(NET_9)
}

/// The empty app with a manifest such as the SDK writes, hashes and dependencies included.
fn with_packages(count: usize) -> testapps::App {
    (0..count).fold(samples::empty(NET_9), |app, index| {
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
            format!("lib/net9.0/{name}.dll"): { "assemblyVersion": "4.2.0.0", "fileVersion": "4.2.124.6403" },
        },
    });
    if index.is_multiple_of(10) {
        for rid in ["unix", "win"] {
            assets["runtimeTargets"][format!("runtimes/{rid}/lib/net9.0/{name}.dll")] = json!({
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
            assets["resources"][format!("lib/net9.0/{culture}/{name}.resources.dll")] =
                json!({ "locale": culture });
        }
    }
    assets
}
