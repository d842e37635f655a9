//! What an app's files ask of a machine that cannot be inspected.

use std::collections::{BTreeMap, BTreeSet};

use super::context::Site;
use crate::binary::SymbolVersion;
use crate::loader::Library;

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
    /// Whether the app's code uses cryptography, for which Linux must have OpenSSL.
    pub openssl: bool,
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
    /// Adds the needs of a library, less those for one that `is_carried` by the app.
    pub(super) fn add(
        &mut self,
        site: &Site,
        Library { path, binary }: &Library,
        is_carried: impl Fn(&str) -> bool,
    ) {
        // Every Windows that .NET supports has the API sets.
        let needed = binary.needed.iter().filter(|name| !name.starts_with("api-ms-win-"));
        let needed: BTreeSet<_> = needed.filter(|name| !is_carried(name)).collect();

        let symbols = binary.version_needs.iter().filter(|need| needed.contains(&need.library));
        let symbols = symbols.map(|need| need.version.clone());
        let macos = binary.minimum_macos.iter().filter(|(cpu, _)| cpu.is(site.machine.arch()));
        let macos =
            macos.map(|(_, (major, minor))| SymbolVersion::new(&format!("macOS_{major}.{minor}")));
        for order in symbols.chain(macos) {
            let family = order.family().to_owned();
            let is_highest = self.versions.get(&family).is_none_or(|floor| order > floor.order);
            if is_highest && matches!(&*family, "GLIBC" | "GLIBCXX" | "CXXABI" | "macOS") {
                let floor = Floor { version: order.number(), file: site.show(path), order };
                self.versions.insert(family, floor);
            }
        }
        self.libraries.extend(needed.into_iter().cloned());
    }
}
