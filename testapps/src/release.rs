//! Pinned releases of .NET, taken from an install on this machine or else from conda-forge.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::files::{self, OrFail};
use crate::{ASPNETCORE, NETCORE, Run, cache, pinned};

/// The programs that can fetch from conda-forge, quickest first.
const CLIENTS: [&str; 3] = ["micromamba", "mamba", "conda"];

/// Where Microsoft's and the distributions' packages install .NET.
const USUAL_ROOTS: [&str; 3] = ["/usr/share/dotnet", "/usr/lib/dotnet", "/usr/lib64/dotnet"];

/// One part of an install, at one version.
pub(crate) struct Release {
    /// Its name on conda-forge.
    package: &'static str,
    version: String,
    /// conda's name for the platform.
    platform: &'static str,
    /// What it adds to an install.
    paths: Vec<String>,
}

impl Release {
    /// Microsoft.NETCore.App, with the `dotnet` and hostfxr of the same release.
    pub(crate) fn runtime(version: &str) -> Self {
        let paths = [format!("shared/{NETCORE}/{version}"), format!("host/fxr/{version}")];
        Self::new("dotnet-runtime", version, [&paths[..], &["dotnet".into()]].concat())
    }

    /// [`runtime`](Self::runtime), for x64 Windows.
    pub(crate) fn windows_runtime(version: &str) -> Self {
        let paths = ["shared", "host", "dotnet.exe"].map(String::from).into();
        Self { platform: "win-64", ..Self::new("dotnet-runtime", version, paths) }
    }

    pub(crate) fn aspnetcore(version: &str) -> Self {
        Self::new("dotnet-aspnetcore", version, vec![format!("shared/{ASPNETCORE}/{version}")])
    }

    /// The SDK, with its packs for the version `runtime`.
    pub(crate) fn sdk(version: &str, runtime: &str) -> Self {
        let paths = vec![
            format!("sdk/{version}"),
            "sdk-manifests".into(),
            "templates".into(),
            format!("packs/{NETCORE}.Ref/{runtime}"),
            format!("packs/{NETCORE}.Host.linux-x64/{runtime}"),
            format!("packs/{ASPNETCORE}.Ref/{runtime}"),
        ];
        Self::new("dotnet-sdk", version, paths)
    }

    fn new(package: &'static str, version: &str, paths: Vec<String>) -> Self {
        Self { package, version: version.into(), platform: "linux-64", paths }
    }

    /// An install that holds this release and nothing else.
    pub(crate) fn root(&self) -> PathBuf {
        cache::folder(&format!("{}-{}-{}", self.package, self.version, self.platform), |root| {
            let scratch = tempfile::tempdir_in(root).or_fail("create a folder in", root);
            let source = installs().find(|install| self.is_in(install));
            let source = source.unwrap_or_else(|| self.fetch(&scratch.path().join("prefix")));
            for path in &self.paths {
                match path.as_str() {
                    "dotnet" => files::copy_program(source.join(path), root.join(path)),
                    _ => files::mirror(source.join(path), root.join(path)),
                }
            }
        })
    }

    fn is_in(&self, install: &Path) -> bool {
        self.paths.iter().all(|path| install.join(path).exists())
    }

    /// Makes a conda environment at `prefix`, and returns the install in it.
    fn fetch(&self, prefix: &Path) -> PathBuf {
        let spec = format!("{}=={}", self.package, self.version);
        let Some(client) = conda_client() else {
            panic!("cannot fetch {spec}: install micromamba, mamba or conda, and put it on PATH")
        };
        let _progress = pinned::announce(&format!("{spec} from conda-forge (once)"));
        // The packages' dependencies are system libraries, and .NET finds the machine's own.
        let outcome = Command::new(client)
            .args(["create", "--yes", "--quiet", "--no-deps", "--platform", self.platform])
            .args(["--override-channels", "--channel", "conda-forge", &spec, "--prefix"])
            .arg(prefix)
            .run();
        assert!(outcome.code == 0, "cannot fetch {spec}: {client} failed\n{}", outcome.stderr);
        prefix.join(if self.platform == "win-64" { "dotnet" } else { "lib/dotnet" })
    }
}

/// The first conda client on `PATH`.
pub(crate) fn conda_client() -> Option<&'static str> {
    CLIENTS.into_iter().find(|client| on_path(client).is_some())
}

/// The folders that may hold a .NET of the user's.
fn installs() -> impl Iterator<Item = PathBuf> {
    let named = env::var_os("DOTNET_ROOT").filter(|root| !root.is_empty()).map(PathBuf::from);
    let found = on_path("dotnet").and_then(|dotnet| Some(dotnet.parent()?.to_owned()));
    let personal = env::home_dir().map(|home| home.join(".dotnet"));
    [named, found, personal].into_iter().flatten().chain(USUAL_ROOTS.map(PathBuf::from))
}

pub(crate) fn on_path(program: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .filter_map(|folder| folder.join(program).canonicalize().ok())
        .find(|path| path.is_file())
}
