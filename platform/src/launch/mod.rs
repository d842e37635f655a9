//! The CoreCLR boundary.

mod bundle;
mod contract;
mod coreclr;
mod error;
pub mod imports;
pub mod plugins;
mod profile;
mod runtime;

use std::ffi::{CStr, CString, OsStr, c_void};
use std::path::{Path, PathBuf};
use std::ptr::NonNull;

pub use bundle::BundleMap;
use contract::Host;
use coreclr::CoreClr;
pub use error::LaunchError;
use imports::Imports;
pub use plugins::{PluginError, PluginPaths};
pub use runtime::{Delegate, Method, MethodError, Runtime};

use crate::sys;

/// Everything that CoreCLR needs to run an app. `corehost-resolver` makes one from a plan.
pub struct Launch {
    coreclr: PathBuf,
    assembly: PathBuf,
    runtime_major: u32,
    properties: Vec<(String, String)>,
    imports: Imports,
    bundle: Option<BundleMap>,
    profile_dir: Option<PathBuf>,
    argv0: Option<String>,
    host_path: Option<PathBuf>,
    keeps_signal_stack: bool,
    /// Whether this process is on standby, and so has time to spare before `Main`.
    pub(crate) is_waiting: bool,
}

impl Launch {
    /// A launch of `assembly` on the library `coreclr`, whose major version is `runtime_major`.
    pub fn new(
        coreclr: PathBuf,
        runtime_major: u32,
        assembly: PathBuf,
        properties: Vec<(String, String)>,
    ) -> Launch {
        Launch {
            coreclr,
            assembly,
            runtime_major,
            properties,
            imports: Imports::default(),
            bundle: None,
            profile_dir: None,
            argv0: None,
            host_path: None,
            keeps_signal_stack: false,
            is_waiting: false,
        }
    }

    /// The property that [`Launch::run`] adds on such a runtime, which a config must not set.
    pub fn added_property(runtime_major: u32) -> Option<&'static str> {
        contract::callbacks(runtime_major, false).next().map(|(name, _)| name)
    }

    /// The properties that the runtime would get, those with the host's addresses included.
    pub fn properties(&self) -> Vec<(String, String)> {
        contract::completed(self.properties.clone(), self.runtime_major, self.bundle.is_some())
    }

    /// Replaces the properties.
    pub fn with_properties(mut self, properties: Vec<(String, String)>) -> Launch {
        self.properties = properties;
        self
    }

    /// Answers `AssemblyDependencyResolver` with `resolve`, on .NET 6 and later.
    pub fn with_plugins(
        mut self,
        resolve: impl Fn(&Path) -> Result<PluginPaths, PluginError> + Send + Sync + 'static,
    ) -> Launch {
        self.imports.plugins = Some(Box::new(resolve));
        self
    }

    /// Binds `DllImport("hostfxr")` to the library that `find` names, on .NET 6 and later.
    pub fn with_hostfxr(
        mut self,
        find: impl Fn() -> Option<PathBuf> + Send + Sync + 'static,
    ) -> Launch {
        self.imports.hostfxr = Some(Box::new(find));
        self
    }

    /// Binds `DllImport("hostfxr")` to this program's own functions before any library's.
    ///
    /// # Safety
    ///
    /// `exports` must answer a name only with a function that has the signature of hostfxr's.
    pub unsafe fn with_hostfxr_exports(
        mut self,
        exports: fn(&CStr) -> Option<NonNull<c_void>>,
    ) -> Launch {
        self.imports.hostfxr_exports = Some(exports);
        self
    }

    /// Makes `Environment.ProcessPath` say `path`, on .NET 6 and later and not on Windows.
    pub fn with_process_path(mut self, path: &Path) -> Launch {
        self.imports.process_path = Some(path_string(path));
        self
    }

    /// Takes assemblies from within a single-file bundle.
    pub fn with_bundle(mut self, bundle: BundleMap) -> Launch {
        self.bundle = Some(bundle);
        self
    }

    /// Replays the start-up profile that the last launch left in `dir`, and leaves a new one.
    pub fn with_profile_dir(mut self, dir: PathBuf) -> Launch {
        self.profile_dir = Some(dir);
        self
    }

    /// Sets the name by which the app's own executable was started, which .NET 11 asks for.
    pub fn with_argv0(mut self, name: String) -> Launch {
        self.argv0 = Some(name);
        self
    }

    /// Tells the runtime that it runs in the program `path`, rather than in this one.
    pub fn with_host_path(mut self, path: PathBuf) -> Launch {
        self.host_path = Some(path);
        self
    }

    /// Leaves this thread's signal stack in place. Only the one that Rust's start-up code makes is
    /// too small for CoreCLR, and that is dropped otherwise.
    pub fn with_signal_stack_kept(mut self) -> Launch {
        self.keeps_signal_stack = true;
        self
    }

    /// Runs the app's `Main` on this thread, and returns its exit code.
    ///
    /// A process can do this once. The runtime takes over its signals, and may end it without
    /// returning: on `Environment.Exit`, or on an unhandled exception.
    pub fn run(self, args: &[impl AsRef<OsStr>]) -> Result<i32, LaunchError> {
        // SAFETY: the runtime is dropped at once, so nothing calls into it afterwards.
        unsafe { self.start()?.run(args) }
    }

    /// Starts the runtime and runs nothing yet. A process can do this once.
    pub fn start(self) -> Result<Runtime, LaunchError> {
        let executable = match &self.bundle {
            // The runtime maps the bundled assemblies from the file that it is given here.
            Some(bundle) => bundle.path.clone(),
            None => self.host_path.clone().or_else(|| sys::current_exe().ok()).unwrap_or_default(),
        };
        let on_request = self.on_request();
        let properties =
            contract::completed(self.properties, self.runtime_major, self.bundle.is_some());
        let host = Host::install(properties, on_request)?;
        self.imports.install();
        self.bundle.into_iter().for_each(BundleMap::install);

        if !self.keeps_signal_stack {
            runtime::prepare_thread();
        }
        LaunchError::forestall(&self.coreclr)?;
        let explained = |error: LaunchError| error.explained(self.runtime_major, host.properties());
        let coreclr = CoreClr::load(&self.coreclr).map_err(explained)?;
        sys::share_system_libraries();
        let runtime = coreclr.initialize(&executable, host.properties()).map_err(explained)?;
        if let Some(dir) = &self.profile_dir {
            let app = profile::App {
                assembly: &self.assembly,
                coreclr: &self.coreclr,
                runtime_major: self.runtime_major,
                properties: host.properties(),
                is_waiting: self.is_waiting,
            };
            profile::start(&runtime, dir, &app);
        }
        Ok(Runtime::new(runtime, self.runtime_major, self.assembly, host))
    }

    /// The properties that are not passed at the start, but given when the runtime asks.
    fn on_request(&self) -> Vec<(String, String)> {
        let text = |text: &OsStr| text.to_string_lossy().into_owned();
        let extracted = self.bundle.as_ref().and_then(|bundle| bundle.extraction_dir.as_ref());
        let properties = [
            ("ENTRY_ASSEMBLY_NAME", Some(text(self.assembly.file_stem().unwrap_or_default()))),
            ("ARGV0", self.argv0.clone()),
            ("BUNDLE_EXTRACTION_PATH", extracted.map(|dir| text(dir.as_ref()))),
        ];
        properties.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
    }
}

/// What a process exits with for one of Microsoft's host exit codes. Unix keeps only the low
/// byte, which is `exit_code` again; Windows keeps it all.
pub fn status_of(exit_code: u8) -> i32 {
    (0x8000_8000 | u32::from(exit_code)).cast_signed()
}

/// The text up to its first NUL, which is all that C would see.
fn c_string(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_else(|error| {
        let end = error.nul_position();
        c_string(&error.into_vec()[..end])
    })
}

fn path_string(path: &Path) -> CString {
    c_string(sys::argument_bytes(path.as_os_str()))
}
