use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use platform::internal::Chroot;
use platform::internal::CommandLine;
use platform::{Environment, Machine};

use crate::values::policy::rid::RidPolicy;
use crate::values::policy::roll_forward::RollForward;

/// An app to resolve, and all that may bear on it. Most fields are one of the host's options.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The entry assembly, or a single-file bundle.
    pub app: PathBuf,
    /// The variables and the working directory.
    pub environment: Environment,
    /// The machine to resolve for. For any but the current one, only the app's own assets are
    /// resolved, and no runtime is needed.
    pub machine: Machine,
    /// `--depsfile`.
    pub deps_file: Option<PathBuf>,
    /// `--runtimeconfig`.
    pub runtime_config: Option<PathBuf>,
    /// `--additionalprobingpath`.
    pub probing_paths: Vec<PathBuf>,
    /// `--additional-deps`, a path list.
    pub additional_deps: Option<OsString>,
    /// `--fx-version`.
    pub fx_version: Option<String>,
    /// `--roll-forward`.
    pub roll_forward: Option<RollForward>,
    /// `--rid-policy`.
    pub rid_policy: Option<RidPolicy>,
    /// `--no-warn`: the names of warnings to leave out.
    pub no_warn: Vec<String>,
    /// `--startup-profile`.
    pub startup_profile: bool,
    /// `--standby`. Only the `host` program acts on it.
    pub standby: bool,
    /// The name by which the host was started, for commands that errors suggest.
    pub program: OsString,
    /// Whether the host stands as the app's own executable, rather than as `dotnet`.
    pub is_apphost: bool,
    /// The app's arguments, for commands that errors suggest.
    pub arguments: Vec<OsString>,
    /// The only install to take frameworks from. Without one, installs are searched for.
    pub root: Option<PathBuf>,
    /// What `Environment.ProcessPath` should say, if not the running program.
    pub process_path: Option<PathBuf>,
    /// The program that the runtime is told it runs in, if not the running one: `host_path`.
    pub host_path: Option<PathBuf>,
    /// The hostfxr library to tell an SDK of, in the property `HOSTFXR_PATH`.
    pub hostfxr: Option<PathBuf>,
    /// Whether there is no app, only [`Request::runtime_config`].
    pub(crate) is_component: bool,
}

impl Request {
    /// A request to run `app` on this machine, with no options.
    pub fn new(app: impl Into<PathBuf>, environment: Environment) -> Request {
        Request {
            app: app.into(),
            environment,
            machine: Machine::current(),
            deps_file: None,
            runtime_config: None,
            probing_paths: Vec::new(),
            additional_deps: None,
            fx_version: None,
            roll_forward: None,
            rid_policy: None,
            no_warn: Vec::new(),
            startup_profile: false,
            standby: false,
            program: "host".into(),
            is_apphost: false,
            arguments: Vec::new(),
            root: None,
            process_path: None,
            host_path: None,
            hostfxr: None,
            is_component: false,
        }
    }

    /// A request for the runtime that a component's runtimeconfig.json asks for, and no app.
    /// A self-contained component gets the runtime that lies beside that file.
    pub fn for_config(config: impl Into<PathBuf>, environment: Environment) -> Request {
        let runtime_config = Some(config.into());
        Request { runtime_config, is_component: true, ..Request::new("", environment) }
    }

    /// Whether the machine's own files are at hand: it is this one, or lies under a folder of it.
    pub(crate) fn sees_machine(&self) -> bool {
        self.machine.is_current() || self.environment.has_root()
    }

    /// A variable, which says nothing of a machine that was only described.
    pub(crate) fn variable(&self, name: &str) -> Option<&OsStr> {
        self.environment.var(name).filter(|_| self.sees_machine())
    }

    /// The command that makes this request.
    pub(crate) fn command_line(&self) -> CommandLine {
        let is_exec = self.deps_file.is_some() || self.runtime_config.is_some();
        let mut command = CommandLine::new(&self.program)
            .words((is_exec && !self.is_apphost).then_some("exec"))
            .option("--depsfile", self.deps_file.as_ref())
            .option("--runtimeconfig", self.runtime_config.as_ref())
            .option("--additional-deps", self.additional_deps.as_ref())
            .option("--fx-version", self.fx_version.as_ref())
            .option("--roll-forward", self.roll_forward.map(RollForward::name))
            .option("--rid-policy", self.rid_policy.map(RidPolicy::name));
        for path in &self.probing_paths {
            command = command.word("--additionalprobingpath").path(path);
        }
        if !self.is_apphost {
            command = command.path(&self.app);
        }
        command.words(&self.arguments)
    }
}
