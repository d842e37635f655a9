//! The machine and the runtimes that a tool is chosen for.

use std::cmp::Reverse;
use std::path::Path;

use platform::{Environment, Machine};
use resolver::Install;

use crate::nuget::framework::Framework;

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
    /// Whether its launches use standby, in a store. `None` keeps what was chosen before.
    pub standby: Option<bool>,
    /// Rules out RID packages, for the next in the chain. Without one the best RID is taken.
    pub judge: Option<Judge>,
    pub(super) environment: Environment,
    /// The major and minor version of each installed runtime.
    pub(super) runtimes: Vec<(u32, u32)>,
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
            standby: None,
            judge: None,
            environment: environment.clone(),
            runtimes: runtimes.map(|it| (it.version.major(), it.version.minor())).collect(),
        }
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

    /// Why the program or assembly at `path` cannot be loaded here.
    pub(super) fn obstacle(&self, path: &Path) -> Option<String> {
        self.judge?(path, &self.machine, &self.environment)
    }
}
