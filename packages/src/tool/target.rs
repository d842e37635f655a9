//! The machine and the runtimes that a tool is chosen for.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use platform::{Environment, Machine};
use resolver::{Diagnostic, ErrorKind, Install, Request, RollForward, quote};

use super::app::{RUNTIME_CONFIG, app_file};
use super::error::{Remedy, ToolError};
use super::package::Tool;
use crate::error::Result;
use crate::framework::Framework;
use crate::observer::Observer;

/// Tells why the program or assembly at a path cannot be loaded on a machine, if it cannot.
pub type Judge = fn(&Path, &Machine, &Environment) -> Option<String>;

/// Where a tool is meant to run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Target {
    /// Chooses the RID package. For another machine, the runtimes here are not checked.
    pub machine: Machine,
    /// Chooses the framework folder instead of the installed runtimes, which are then not checked.
    pub framework: Option<Framework>,
    /// Whether the tool may run on a later major version of .NET than it was built for.
    pub roll_forward: bool,
    /// Whether to compile its assemblies ahead of time. `None` keeps what was chosen before.
    pub precompile: Option<bool>,
    /// Rules out RID packages, for the next in the chain. Without one the best RID is taken.
    pub judge: Option<Judge>,
    pub(super) environment: Environment,
    /// The major and minor version of each installed runtime.
    runtimes: Vec<(u32, u32)>,
}

/// How well a `tools/<tfm>/` folder suits the runtimes. Greater is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// Still of use if it holds a pointer or a native program.
    TooNew(Reverse<(u32, u32)>),
    /// There is no runtime yet, and the one to come is likely to be recent.
    Awaited((u32, u32)),
    Any,
    ByRollingForward((u32, u32)),
    Installed((u32, u32)),
}

impl Target {
    /// This machine, with the runtimes that a launch in `environment` would find.
    pub fn current(environment: &Environment) -> Self {
        let installs = Install::find_all(environment);
        let runtimes = installs.iter().flat_map(Install::runtimes);
        let runtimes = runtimes.filter(|runtime| runtime.name == "Microsoft.NETCore.App");
        Self {
            machine: Machine::current(),
            framework: None,
            roll_forward: false,
            precompile: None,
            judge: None,
            environment: environment.clone(),
            runtimes: runtimes.map(|it| (it.version.major(), it.version.minor())).collect(),
        }
    }

    /// The install of .NET that `tool` would run on, or else the first that would be tried.
    pub fn install_for(&self, tool: &Tool) -> Option<PathBuf> {
        let plan = resolver::resolve(&self.request(tool)).ok();
        let own = plan.and_then(|plan| plan.install().cloned());
        Some(own.or_else(|| Install::find_all(&self.environment).into_iter().next())?.root().into())
    }

    /// The target of an update, which must not stop a tool from starting.
    pub(super) fn rolling_forward_if(&self, did_before: bool) -> Self {
        Self { roll_forward: self.roll_forward || did_before, ..self.clone() }
    }

    /// The RIDs whose files suit the machine, best first: its distro's pair, then the portable list.
    pub(super) fn rid_chain(&self) -> Vec<String> {
        let machine = &self.machine;
        let release = machine.release().map(|release| [machine.rid(), release.name().to_owned()]);
        release.into_iter().flatten().chain(machine.portable_chain()).collect()
    }

    /// `None` for a framework that no tool can target.
    pub(super) fn fit(&self, tfm: &str) -> Option<Fit> {
        if tfm.eq_ignore_ascii_case("any") {
            return Some(Fit::Any);
        }
        let needed = tfm.parse::<Framework>().ok()?.runtime()?;
        let asked = self.framework.as_ref().map(|framework| Vec::from_iter(framework.runtime()));
        let runtimes = asked.as_ref().unwrap_or(&self.runtimes);
        Some(match runtimes.iter().filter(|runtime| **runtime >= needed).min() {
            Some((major, _)) if *major == needed.0 => Fit::Installed(needed),
            Some(_) => Fit::ByRollingForward(needed),
            None if asked.is_none() && runtimes.is_empty() => Fit::Awaited(needed),
            None => Fit::TooNew(Reverse(needed)),
        })
    }

    /// Why the native code of a RID package cannot be loaded here.
    pub(super) fn obstacle(&self, tool: &Tool) -> Option<String> {
        self.judge?(&tool.entry_point(), &self.machine, &self.environment)
    }

    /// What a launch of `tool` would ask for.
    pub(super) fn request(&self, tool: &Tool) -> Request {
        let assembly = app_file(&tool.entry_point(), ".dll");
        let mut request = Request::new(assembly, self.environment.clone());
        request.machine = self.machine.clone();
        request.roll_forward = self.roll_forward.then_some(RollForward::Major);
        request
    }

    /// Resolves the tool as a launch would. A runtime that is too old, or a missing framework, is
    /// an error, so that an update does not replace a tool that starts with one that cannot.
    /// The user will know the tool as `name`.
    pub(super) fn check(&self, tool: &Tool, name: &str, observer: &dyn Observer) -> Result<()> {
        let entry_point = tool.entry_point();
        if !app_file(&entry_point, RUNTIME_CONFIG).is_file() {
            return Ok(());
        }
        let (package, tfm) = (tool.identity().clone(), tool.payload().tfm());
        match (&self.framework, self.fit(tfm)) {
            (Some(framework), Some(Fit::TooNew(_))) => {
                let (needed, framework) = (tfm.to_owned(), framework.clone());
                return Err(ToolError::OtherFramework { package, needed, framework }.into());
            }
            (None, _) if self.machine.is_current() => {}
            _ => return Ok(()),
        }
        let obstacle = |target: &Self| resolver::resolve(&target.request(tool)).err();
        let lacks_framework =
            |error: &resolver::Error| error.kind() == ErrorKind::FrameworkNotFound;
        let error = match obstacle(self) {
            Some(error) if lacks_framework(&error) => error,
            // Only a warning, since the folder can be moved.
            Some(error) if error.kind() == ErrorKind::UnfitPath => {
                observer.warn(&ToolError::UnfitPlace { package, cause: error.to_string() });
                return Ok(());
            }
            _ => return Ok(()),
        };
        let remedy = match obstacle(&self.rolling_forward_if(true)).filter(lacks_framework) {
            None => Remedy::RollForward,
            Some(_) if self.runtimes.is_empty() => Remedy::AnyDotnet,
            Some(_) => Remedy::AnotherRuntime,
        };
        // The first detail names the file that asks, which is still in the work folder.
        let cause = [error.to_string()].into_iter().chain(error.details().into_iter().skip(1));
        let wanted = match remedy {
            // The tool is refused, so there will be nothing for `--for` to find.
            Remedy::AnotherRuntime => runtime_name(&self.request(tool)),
            Remedy::RollForward | Remedy::AnyDotnet => Some(format!("--for {}", quote(name))),
        };
        let problem = ToolError::NoRuntime { package, cause: cause.collect(), remedy, wanted };
        if remedy == Remedy::AnotherRuntime {
            return Err(problem.into());
        }
        observer.warn(&problem);
        Ok(())
    }
}

/// What `hostkit runtime install` calls the frameworks of an app, such as `aspnetcore@10.0`.
fn runtime_name(request: &Request) -> Option<String> {
    let references = resolver::references(request).ok()?;
    let names = references.iter().map(|reference| {
        let prefix = match reference.name() {
            "Microsoft.NETCore.App" => "",
            "Microsoft.AspNetCore.App" => "aspnetcore@",
            _ => return None,
        };
        reference.version().map(|version| (prefix, version.major(), version.minor()))
    });
    let (prefix, major, minor) = names.collect::<Option<Vec<_>>>()?.into_iter().max()?;
    Some(format!("{prefix}{major}.{minor}"))
}
