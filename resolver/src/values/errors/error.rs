use std::io;
use std::path::{Path, PathBuf};

use platform::LaunchError;

use super::kind::ErrorKind;
use super::unmet::{Incompatible, NoSdk, NotFound};
use crate::values::diagnostic::{Diagnostic, Excerpt};
use crate::values::policy::rid::InvalidRidPolicy;
use crate::values::policy::roll_forward::InvalidRollForward;
use crate::values::reference::Reference;
use crate::values::source::SourceError;

/// Why an app cannot be launched. [`Diagnostic`] gives the details and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{failure}")]
pub struct Error {
    failure: Box<Failure>,
    /// A way out that was found on this machine, in place of the usual hint.
    remedy: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("cannot find the app {}: {}", path.display(), reason(cause))]
    NoApp { path: PathBuf, cause: io::Error, is_apphost: bool },
    #[error("there is {} in {}", if apps.is_empty() { "no app" } else { "more than one app" }, dir.display())]
    NoSingleApp { dir: PathBuf, apps: Vec<PathBuf> },
    #[error("cannot find the plug-in {}: {}", path.display(), reason(cause))]
    NoPlugin { path: PathBuf, cause: io::Error },
    #[error("cannot find the --depsfile {}: {}", path.display(), reason(cause))]
    NoManifest { path: PathBuf, cause: io::Error },
    #[error("cannot find the --runtimeconfig {}: {}", path.display(), reason(cause))]
    NoConfig { path: PathBuf, cause: io::Error },
    #[error("HOST_RID_POLICY is wrong: {0}")]
    RidPolicyVariable(InvalidRidPolicy),
    #[error("DOTNET_ROLL_FORWARD is wrong: {0}")]
    RollForwardVariable(InvalidRollForward),
    #[error(transparent)]
    Config(SourceError),
    #[error(transparent)]
    FrameworkNotFound(NotFound),
    #[error(transparent)]
    Incompatible(Incompatible),
    #[error("{} leads to more than the limit of {limit} frameworks", config.display())]
    TooManyFrameworks { config: PathBuf, limit: usize },
    #[error("the framework references in {} do not settle on one set of versions", config.display())]
    Unsettled { config: PathBuf },
    #[error("{} is missing, so nothing says which framework the app needs", config.display())]
    ConfigMissing { config: PathBuf },
    #[error("{} names no framework, and the app carries no runtime", config.display())]
    NoRuntime { config: PathBuf },
    #[error("the frameworks of {} end in {name}, which holds no runtime", config.display())]
    RootWithoutRuntime { name: String, config: PathBuf },
    #[error(transparent)]
    Manifest(SourceError),
    #[error("cannot find {asset} of {package}")]
    AssetMissing {
        package: String,
        asset: String,
        manifest: PathBuf,
        tried: Vec<String>,
        absent: Vec<PathBuf>,
    },
    #[error("two assemblies have one name but different extensions")]
    ExtensionClash { first: String, second: String, manifest: PathBuf },
    #[error("cannot find {library} among the native assets of {}", dir.display())]
    NoCoreClr { library: String, dir: PathBuf, has_hostpolicy: bool },
    #[error("the property {name} in {} is one that the host sets", config.display())]
    ReservedProperty { name: String, config: PathBuf },
    #[error("CoreCLR cannot take the path {path}, because it contains {character:?}")]
    UnfitPath { path: String, character: char },
    #[error("CoreCLR cannot take the path {}, because it is not valid UTF-8", path.display())]
    NotUnicode { path: PathBuf },
    #[error("a plan for another machine cannot be launched")]
    OtherMachine,
    #[error("{} carries its runtime inside itself, so it can only be executed", bundle.display())]
    OwnRuntime { bundle: PathBuf },
    #[error("{} names no framework, and no runtime lies beside it", config.display())]
    NoFramework { config: PathBuf },
    #[error("{name} {requested} is not loaded in this process, which has {loaded}")]
    NotLoaded { name: String, requested: String, loaded: String, config: PathBuf },
    #[error(transparent)]
    SdkNotFound(NoSdk),
    #[error("cannot read the bundle {}: {fault}", bundle.display())]
    Bundle { bundle: PathBuf, fault: String },
    #[error("cannot extract {}: there is no home folder to extract it to", bundle.display())]
    NoExtractionBase { bundle: PathBuf },
    #[error("cannot extract {} to {}: {cause}", bundle.display(), dir.display())]
    Extraction { bundle: PathBuf, dir: PathBuf, cause: io::Error },
}

impl Error {
    /// The code that Microsoft's host exits with in the same case.
    pub fn exit_code(&self) -> u8 {
        self.failure.identity().1
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.failure.identity().0
    }

    /// A stable name for that kind, such as `framework-not-found`.
    pub fn name(&self) -> &'static str {
        self.kind().name()
    }

    /// The config or manifest that is at fault, if one is.
    pub fn file(&self) -> Option<&Path> {
        use Failure::*;
        match &*self.failure {
            Config(error) | Manifest(error) => Some(error.path()),
            FrameworkNotFound(missing) => Some(missing.config()),
            TooManyFrameworks { config, .. }
            | Unsettled { config }
            | ConfigMissing { config }
            | NoRuntime { config }
            | NoFramework { config }
            | NotLoaded { config, .. }
            | RootWithoutRuntime { config, .. }
            | ReservedProperty { config, .. } => Some(config),
            SdkNotFound(missing) => missing.global_json.as_deref(),
            Bundle { bundle, .. } => Some(bundle),
            AssetMissing { manifest, .. } | ExtensionClash { manifest, .. } => Some(manifest),
            _ => None,
        }
    }

    /// The reference that no install satisfies, if that is the error.
    pub fn missing_framework(&self) -> Option<&Reference> {
        match &*self.failure {
            Failure::FrameworkNotFound(missing) => Some(&missing.reference),
            _ => None,
        }
    }

    pub(crate) fn with_remedy(self, remedy: Option<String>) -> Error {
        Error { remedy: remedy.or(self.remedy), ..self }
    }

    /// How far Microsoft's host gets before it meets this error. Of several, the first counts.
    pub(crate) fn stage(&self) -> usize {
        const BY_STAGE: [u8; 12] = [154, 159, 129, 147, 150, 156, 131, 139, 140, 135, 161, 137];
        BY_STAGE.iter().take_while(|&&code| code != self.exit_code()).count()
    }
}

impl Failure {
    fn identity(&self) -> (ErrorKind, u8) {
        use Failure::*;
        match self {
            NoApp { is_apphost: true, .. } => (ErrorKind::AppNotFound, 154),
            NoApp { .. } | NoSingleApp { .. } => (ErrorKind::AppNotFound, 129),
            NoPlugin { .. } => (ErrorKind::AppNotFound, 146),
            NoManifest { .. } | RidPolicyVariable(_) | OtherMachine | OwnRuntime { .. } => {
                (ErrorKind::BadArgument, 129)
            }
            NoConfig { .. } | RollForwardVariable(_) => (ErrorKind::BadArgument, 147),
            Config(_) | TooManyFrameworks { .. } | NoFramework { .. } => {
                (ErrorKind::InvalidConfig, 147)
            }
            FrameworkNotFound(missing) if missing.has_no_install() => {
                (ErrorKind::FrameworkNotFound, 131)
            }
            FrameworkNotFound(_) => (ErrorKind::FrameworkNotFound, 150),
            Incompatible(_) | Unsettled { .. } => (ErrorKind::IncompatibleFrameworks, 156),
            ConfigMissing { .. } => (ErrorKind::ConfigNotFound, 131),
            NoRuntime { .. }
            | RootWithoutRuntime { .. }
            | NoCoreClr { has_hostpolicy: false, .. } => (ErrorKind::RuntimeNotFound, 131),
            NoCoreClr { .. } => (ErrorKind::RuntimeNotFound, 135),
            Manifest(_) => (ErrorKind::InvalidManifest, 139),
            AssetMissing { .. } => (ErrorKind::AssetNotFound, 140),
            ExtensionClash { .. } => (ErrorKind::ExtensionClash, 140),
            ReservedProperty { .. } => (ErrorKind::ReservedProperty, 161),
            UnfitPath { .. } | NotUnicode { .. } => (ErrorKind::UnfitPath, 137),
            NotLoaded { .. } => (ErrorKind::IncompatibleFrameworks, 165),
            SdkNotFound(missing) => (ErrorKind::SdkNotFound, missing.exit_code),
            Bundle { .. } => (ErrorKind::InvalidBundle, 159),
            NoExtractionBase { .. } | Extraction { .. } => (ErrorKind::ExtractionFailed, 159),
        }
    }

    fn inner(&self) -> Option<&dyn Diagnostic> {
        match self {
            Failure::Config(error) | Failure::Manifest(error) => Some(error),
            Failure::FrameworkNotFound(error) => Some(error),
            Failure::Incompatible(error) => Some(error),
            Failure::SdkNotFound(error) => Some(error),
            _ => None,
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error { failure: Box::new(failure), remedy: None }
    }
}

impl Diagnostic for Error {
    fn details(&self) -> Vec<String> {
        match &*self.failure {
            Failure::NoSingleApp { apps, .. } => {
                apps.iter().map(|app| app.display().to_string()).collect()
            }
            Failure::AssetMissing { manifest, tried, absent, .. } => {
                let tried = tried.iter().map(|path| format!("not at {path}"));
                let absent = absent
                    .iter()
                    .map(|it| format!("the probing path {} does not exist", it.display()));
                [format!("listed in {}", manifest.display())]
                    .into_iter()
                    .chain(tried)
                    .chain(absent)
                    .collect()
            }
            Failure::ExtensionClash { first, second, manifest } => {
                vec![first.clone(), format!("{second}, listed in {}", manifest.display())]
            }
            other => other.inner().map(Diagnostic::details).unwrap_or_default(),
        }
    }

    fn hint(&self) -> Option<String> {
        use Failure::*;
        let hint = match &*self.failure {
            _ if self.remedy.is_some() => return self.remedy.clone(),
            NoApp { is_apphost: true, .. } => "keep the executable together with the app's files",
            NoApp { .. } | NoManifest { .. } | NoConfig { .. } => "check the path",
            NoSingleApp { .. } => "name the app's .dll",
            RidPolicyVariable(_) | RollForwardVariable(_) => "correct the variable, or unset it",
            TooManyFrameworks { .. } | Unsettled { .. } => {
                "check the runtimeconfig.json of each framework that it names"
            }
            ConfigMissing { .. } => {
                "copy it from the build output; a library has none, and cannot be run"
            }
            NoRuntime { .. } => {
                "add a `framework` to its `runtimeOptions`, or publish the app self-contained"
            }
            AssetMissing { .. } => {
                "restore the file, or name its cache with --additionalprobingpath"
            }
            RootWithoutRuntime { .. } => "name Microsoft.NETCore.App last in its `frameworks`",
            ExtensionClash { .. } => "keep only one of them in the app",
            NoCoreClr { .. } => "the runtime is incomplete; install or publish it again",
            ReservedProperty { .. } => "remove it from `configProperties`",
            UnfitPath { .. } | NotUnicode { .. } => "rename that file or folder",
            NoFramework { .. } => "build the component with <EnableDynamicLoading>true",
            NotLoaded { .. } => {
                "a process has one runtime; widen the component's `rollForward`, or start a \
                 runtime that suits every component"
            }
            Bundle { .. } => "copy or publish it again; `strip` and other edits destroy a bundle",
            NoExtractionBase { .. } | Extraction { .. } => {
                "set DOTNET_BUNDLE_EXTRACT_BASE_DIR to a folder that can be written to"
            }
            other => return other.inner()?.hint(),
        };
        Some(hint.into())
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.failure.inner()?.excerpt()
    }
}

impl Diagnostic for LaunchError {
    fn hint(&self) -> Option<String> {
        LaunchError::hint(self)
    }
}

fn reason(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => cause.to_string(),
    }
}
