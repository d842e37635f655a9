//! What the listings tell.

use std::path::PathBuf;

use platform::internal::locations;
use platform::{Arch, Environment};
use resolver::internal::hidden_installs;
use resolver::{Install, InstallOrigin, Runtime, SdkSearch};

use super::Release;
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
        runtimes_in(self.search.installs())
    }

    pub fn release(&self) -> Release {
        Release::of(self.search.installs())
    }

    /// The installs that a variable keeps out of the listings, and that variable's name.
    pub fn hidden(&self) -> (String, Vec<Install>) {
        let is_searched =
            self.search.installs().iter().all(|it| *it.origin() != InstallOrigin::Given);
        is_searched.then(|| hidden_installs(&self.environment)).flatten().unwrap_or_default()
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

/// By name and then ascending, as in one install.
pub fn runtimes_in(installs: &[Install]) -> Vec<Runtime> {
    let mut runtimes = Vec::from_iter(installs.iter().flat_map(Install::runtimes));
    runtimes.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
    runtimes
}
