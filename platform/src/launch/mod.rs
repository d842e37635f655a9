//! The CoreCLR boundary.

mod contract;
mod coreclr;
mod error;
mod multicore_jit;
mod plugins;
mod profile;

use std::ffi::{CString, OsStr};
use std::path::{Path, PathBuf};

use contract::Host;
use coreclr::CoreClr;
pub use error::LaunchError;
pub use plugins::{PluginError, PluginPaths};

use crate::sys;

/// Everything that CoreCLR needs to run an app. `corehost-resolver` makes one from a plan.
pub struct Launch {
    coreclr: PathBuf,
    assembly: PathBuf,
    runtime_major: u32,
    properties: Vec<(String, String)>,
    plugins: Option<plugins::Resolver>,
    profile_dir: Option<PathBuf>,
    argv0: Option<String>,
}

impl Launch {
    /// A launch of `assembly` on the library `coreclr`, whose major version is `runtime_major`.
    pub fn new(
        coreclr: PathBuf,
        runtime_major: u32,
        assembly: PathBuf,
        properties: Vec<(String, String)>,
    ) -> Launch {
        let (plugins, profile_dir, argv0) = (None, None, None);
        Launch { coreclr, assembly, runtime_major, properties, plugins, profile_dir, argv0 }
    }

    /// The property that [`Launch::run`] adds on such a runtime, which a config must not set.
    pub fn added_property(runtime_major: u32) -> Option<&'static str> {
        contract::callbacks(runtime_major).map(|(name, _)| name)
    }

    /// Answers `AssemblyDependencyResolver` with `resolve`, on .NET 6 and later.
    pub fn with_plugins(
        mut self,
        resolve: impl Fn(&Path) -> Result<PluginPaths, PluginError> + Send + Sync + 'static,
    ) -> Launch {
        self.plugins = Some(Box::new(resolve));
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

    /// Runs the app's `Main` on this thread, and returns its exit code.
    ///
    /// A process can do this once. The runtime takes over its signals, and may end it without
    /// returning: on `Environment.Exit`, or on an unhandled exception.
    pub fn run(self, args: &[impl AsRef<OsStr>]) -> Result<i32, LaunchError> {
        let entry_name = self.assembly.file_stem().unwrap_or_default().to_string_lossy();
        let argv0 = self.argv0.map(|name| ("ARGV0".into(), name));
        let on_request = [("ENTRY_ASSEMBLY_NAME".into(), entry_name.into())].into_iter();
        let on_request = on_request.chain(argv0).collect();
        let host = Host::install(self.runtime_major, self.properties, on_request, self.plugins)?;

        sys::prepare_thread();
        let runtime = CoreClr::load(&self.coreclr)?.initialize(host.properties())?;
        if let Some(dir) = &self.profile_dir {
            profile::start(&runtime, dir, [&self.assembly, &self.coreclr]);
        }
        runtime.execute(&self.assembly, args)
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
