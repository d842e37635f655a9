//! What the listings tell.

use std::path::PathBuf;

use platform::{Arch, Environment, locations};
use resolver::source::Source;
use resolver::{Install, Runtime, SdkSearch};

use crate::launcher::args::Listing;

pub struct Facts {
    /// Its installs are those that a launch would try, in that order.
    pub search: SdkSearch,
    environment: Environment,
}

impl Facts {
    pub fn of(listing: &Listing) -> Facts {
        let environment = listing.line.request.environment.clone();
        let search = match listing.arch {
            None => SdkSearch::of(&listing.line.request),
            Some(arch) => {
                let install = locations::install_for(arch, &environment).map(Install::at);
                SdkSearch::new(Vec::from_iter(install), None)
            }
        };
        Facts { search, environment }
    }

    pub fn runtimes(&self) -> Vec<Runtime> {
        self.search.installs().iter().flat_map(Install::runtimes).collect()
    }

    /// The version of Microsoft's host that this one stands in for, which tools go by.
    pub fn host_version(&self) -> String {
        let version = self.search.installs().iter().find_map(Install::host_version);
        version.map_or(env!("CARGO_PKG_VERSION").into(), |version| version.to_string())
    }

    /// The commit that the runtime of that version was built from, or zeros.
    pub fn commit(&self) -> String {
        let version = self.host_version();
        let runtimes = self.runtimes();
        let of_host = runtimes
            .iter()
            .filter(|it| it.name == "Microsoft.NETCore.App" && it.version.to_string() == version);
        let mut notes =
            of_host.filter_map(|runtime| Source::read(&runtime.dir.join(".version")).ok());
        notes.find_map(|note| Some(note.text().get(..10)?.into())).unwrap_or("0".repeat(10))
    }

    pub fn other_architectures(&self) -> impl Iterator<Item = (Arch, PathBuf)> {
        let others = Arch::all().filter(|arch| *arch != Arch::CURRENT);
        others.filter_map(|arch| Some((arch, locations::install_for(arch, &self.environment)?)))
    }

    /// The variables whose names start with `prefix`, by name.
    pub fn variables(&self, prefix: &str) -> Vec<(String, String)> {
        let all = self
            .environment
            .vars()
            .map(|(name, value)| (name.to_string_lossy(), value.to_string_lossy()));
        let all = all.filter(|(name, _)| name.starts_with(prefix));
        let mut variables: Vec<_> = all.map(|(name, value)| (name.into(), value.into())).collect();
        variables.sort();
        variables
    }
}
