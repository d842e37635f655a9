//! An app as it would be launched on one machine.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use platform::internal::CORECLR_NAMES;
use platform::{Environment, Machine, Os};
use resolver::{Asset, Bundle, ErrorKind, Explanation, Outcome, Package, Request};

use super::{DepsJson, Listing};
use crate::binary::Binaries;
use crate::file_system::FileSystem;
use crate::folder::{self, file_name};
use crate::image::Container;

/// A folder on one machine.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub machine: &'a Machine,
    pub environment: &'a Environment,
    pub dir: &'a Path,
    pub listing: &'a Listing,
    pub binaries: &'a Binaries,
    /// The image that the machine is, if it is one.
    pub container: Option<&'a Container>,
}

impl Site<'_> {
    pub fn files(&self) -> &dyn FileSystem {
        &*self.binaries.files
    }

    /// Whether what is installed on the machine is known: it is this one, or an image.
    pub fn is_inspected(&self) -> bool {
        self.machine.is_current() || self.container.is_some()
    }

    /// The machine, for a message.
    pub fn machine_name(&self) -> &'static str {
        if self.container.is_some() { "the image" } else { "this machine" }
    }

    /// A path for a message: relative to the app, if it is inside it.
    pub fn show(&self, path: &Path) -> String {
        path.strip_prefix(self.dir).unwrap_or(path).display().to_string()
    }

    /// The file that the machine gets when it opens `path`.
    pub fn open(&self, path: &Path) -> Option<PathBuf> {
        let ignores_case = matches!(self.machine.os(), Os::Windows | Os::MacOs);
        match self.listing.spelling(path) {
            Some(found) if found != path => ignores_case.then(|| found.into()),
            _ => (self.listing.is_bundled(path) || self.files().is_file(path)).then(|| path.into()),
        }
    }

    /// The value of a variable. Those of this shell say nothing of another machine.
    pub fn variable(&self, name: &str) -> Option<String> {
        self.environment.text(name).filter(|_| self.is_inspected())
    }
}

pub struct App<'a> {
    pub site: Site<'a>,
    pub request: &'a Request,
    pub explanation: &'a Explanation,
    pub deps_json: &'a DepsJson,
    /// The executable that the app was named by.
    pub executable: Option<&'a Path>,
}

impl<'a> Deref for App<'a> {
    type Target = Site<'a>;

    fn deref(&self) -> &Site<'a> {
        &self.site
    }
}

impl<'a> App<'a> {
    /// The assets that were chosen, each with the path at which the runtime will expect it.
    pub fn chosen(&self) -> impl Iterator<Item = (&'a Package, &'a Asset, PathBuf)> + use<'a> {
        let (plan, dir) = (&self.explanation.plan, self.dir);
        folder::assets(self.explanation).filter_map(move |(package, asset)| {
            let path = match &asset.outcome {
                Outcome::Chosen(path) => path.clone(),
                Outcome::NotFound => package.manifest.with_file_name(&asset.local_path),
                Outcome::Bundled => plan.bundle()?.path().join(&asset.local_path),
                _ => return None,
            };
            // What is not in a bundle does not reach the folder that all of it is extracted to.
            let beside = path.strip_prefix(plan.dir()).ok().filter(|_| plan.dir() != dir);
            Some((package, asset, beside.map(|rest| dir.join(rest)).unwrap_or(path)))
        })
    }

    /// Whether the resolver stopped with an error of `kind`.
    pub fn failed_with(&self, kind: ErrorKind) -> bool {
        errors(self.explanation).any(|error| error.kind() == kind)
    }

    /// The bundle that holds the app. Its entries have paths as if it were a folder.
    pub fn bundle(&self) -> Option<&'a Bundle> {
        self.explanation.plan.bundle()
    }

    /// Whether `file` is at the top of the app's folder or bundle, where the runtime always looks.
    pub fn is_beside(&self, file: &Path) -> bool {
        file.parent() == Some(self.dir) || file.parent() == self.bundle().map(Bundle::path)
    }

    /// The entry assembly.
    pub fn entry(&self) -> PathBuf {
        self.own(self.explanation.plan.assembly())
    }

    /// The app's deps.json, or else what stands for the app as a whole.
    pub fn manifest(&self) -> PathBuf {
        self.explanation.plan.manifest().map_or_else(|| self.entry(), |path| self.own(path))
    }

    fn own(&self, file: &Path) -> PathBuf {
        let name = file_name(file);
        let bundle = self.bundle().filter(|bundle| bundle.entry(&name).is_some());
        bundle.map_or(file.into(), |bundle| bundle.path().join(&*name))
    }

    /// The app's runtimeconfig.json.
    pub fn config(&self) -> PathBuf {
        self.entry().with_extension("runtimeconfig.json")
    }
}

/// The error that a launch would stop with, and the others that do not merely follow from it.
pub fn errors(explanation: &Explanation) -> impl Iterator<Item = &resolver::Error> {
    let stands_alone = |error: &&resolver::Error| {
        use ErrorKind::*;
        matches!(error.kind(), InvalidManifest | InvalidConfig | FrameworkNotFound)
            || matches!(error.kind(), BadArgument | ExtensionClash | ReservedProperty)
            || matches!(error.kind(), IncompatibleFrameworks | InvalidBundle | ExtractionFailed)
    };
    explanation.error.iter().chain(explanation.later_errors.iter().filter(stands_alone))
}

pub fn is_coreclr(path: &(impl AsRef<Path> + ?Sized)) -> bool {
    CORECLR_NAMES.contains(&&*file_name(path))
}

/// Whether `package` is .NET itself, rather than something that runs on it.
pub fn is_runtime(package: &Package) -> bool {
    package.id.starts_with("runtimepack.") || package.assets.iter().any(|it| is_coreclr(&it.path))
}

/// Whether the runtime loads this file of its own only for debugging, tracing or on request.
pub fn is_optional(file_name: &str) -> bool {
    const PREFIXES: [&str; 10] = [
        "coreclrtraceptprovider",
        "createdump",
        "clrgc",
        "dbgshim",
        "mscordaccore",
        "mscordbi",
        "sosplugin",
        "Microsoft.DiaSymReader.Native",
        // Before .NET 5, these link to curl and Kerberos.
        "System.Net.Http.Native",
        "System.Net.Security.Native",
    ];
    let name = file_name.strip_prefix("lib").unwrap_or(file_name);
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a popular package is known to load this library only when the app asks for a feature.
pub fn is_on_demand(path: &Path) -> bool {
    const PREFIXES: [&str; 2] = [
        // Microsoft's sign-in broker, for a login on a desktop.
        "msalruntime",
        // ONNX Runtime's back ends for GPUs.
        "onnxruntime_providers_",
    ];
    PREFIXES.iter().any(|prefix| folder::stem(path).starts_with(prefix))
}
