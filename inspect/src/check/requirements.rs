//! What an app's files ask of a machine that cannot be inspected.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::runtime;
use super::subject::Subject;
use crate::native::{Binary, SymbolVersion};

/// What a machine must have for the app to run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requirements {
    /// The name and lowest version of each framework that the app asks for.
    pub frameworks: Vec<(String, String)>,
    /// The lowest version of `GLIBC`, `GLIBCXX`, `CXXABI` and `macOS` that serves every library.
    pub versions: BTreeMap<String, Floor>,
    /// The libraries that the app needs and does not carry.
    pub libraries: BTreeSet<String>,
    /// Whether the system's ICU is needed.
    pub icu: bool,
}

/// The lowest version of a system or of one of its libraries that will do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Floor {
    /// The version, such as `2.28`.
    pub version: String,
    /// The first library that needs it, relative to the app.
    pub file: String,
    order: SymbolVersion,
}

impl Requirements {
    /// The needs of the runtime, before any library is added.
    pub(super) fn new(subject: &Subject) -> Requirements {
        let frameworks = subject.explanation.plan.requested_frameworks();
        let frameworks = frameworks.map(|(name, version)| (name.into(), version.into()));
        let icu = runtime::needs_system_icu(subject);
        Requirements { frameworks: frameworks.collect(), icu, ..Requirements::default() }
    }

    /// Adds the needs of `binary`, less those for a library that `is_carried` by the app.
    pub(super) fn add(
        &mut self,
        subject: &Subject,
        path: &Path,
        binary: &Binary,
        is_carried: impl Fn(&str) -> bool,
    ) {
        // Every Windows that .NET supports has the API sets.
        let needed = binary.needed.iter().filter(|name| !name.starts_with("api-ms-win-"));
        let needed: BTreeSet<_> = needed.filter(|name| !is_carried(name)).collect();

        let symbols = binary.version_needs.iter().filter(|need| needed.contains(&need.library));
        let symbols = symbols.map(|need| need.version.clone());
        let macos = binary.minimum_macos.iter().filter(|(cpu, _)| cpu.is(subject.machine.arch()));
        let macos =
            macos.map(|(_, (major, minor))| SymbolVersion::new(&format!("macOS_{major}.{minor}")));
        for order in symbols.chain(macos) {
            let family = order.family().to_owned();
            let is_highest = self.versions.get(&family).is_none_or(|floor| order > floor.order);
            if is_highest && matches!(&*family, "GLIBC" | "GLIBCXX" | "CXXABI" | "macOS") {
                let floor = Floor { version: order.number(), file: subject.show(path), order };
                self.versions.insert(family, floor);
            }
        }
        self.libraries.extend(needed.into_iter().cloned());
    }
}
