//! Finding the coreclr library of an app.

use std::path::{Path, PathBuf};

use super::App;
use crate::choices::framework::Framework;
use crate::values::declared::NETCORE;
use crate::values::errors::error::Failure;
use crate::values::errors::findings::Findings;
use crate::values::errors::kind::ErrorKind;
use crate::values::request::Request;

impl App {
    /// The library that the assets list, with links resolved. Another machine gets none, and nor
    /// does a bundle that has it inside.
    pub fn coreclr(
        &self,
        request: &Request,
        listed: Option<&str>,
        findings: &mut Findings,
    ) -> Option<PathBuf> {
        if !request.sees_machine() || self.files.bundled.as_ref().is_some_and(|it| it.is_own_host) {
            return None;
        }
        let listed = listed.filter(|_| self.root_framework_has_runtime());
        let extracted =
            |path: &&Path| self.files.bundled.as_ref().is_some_and(|it| path.starts_with(&it.dir));
        let listed = listed.map(Path::new);
        let found =
            listed.filter(extracted).map(Into::into).or_else(|| self.links.resolve(listed?));
        let is_unread = findings.has(ErrorKind::InvalidManifest);
        match found.is_none().then(|| self.lack_of_runtime()) {
            // Had all been read, it might have been listed, or the app have turned out to be a draft.
            Some(Failure::NoCoreClr { .. } | Failure::ConfigMissing { .. }) if is_unread => {}
            failure => findings.add(failure.map(Into::into)),
        }
        found
    }

    /// Microsoft's host looks for its own libraries in the last framework, and nowhere else.
    fn root_framework_has_runtime(&self) -> bool {
        let has = |dir: &Path| dir.join(self.library_name("coreclr")).exists();
        self.frameworks.last().is_none_or(|root| root.name() == NETCORE || has(root.dir()))
    }

    /// Why no coreclr library was found among the assets.
    fn lack_of_runtime(&self) -> Failure {
        let config = self.config.path.clone();
        if let Some(root) = self.frameworks.last().filter(|_| !self.root_framework_has_runtime()) {
            return Failure::RootWithoutRuntime { name: root.name().into(), config };
        }
        let dir = self.frameworks.last().map_or(&*self.files.dir, Framework::dir);
        let has_hostpolicy = dir.join(self.library_name("hostpolicy")).exists();
        match self.frameworks.is_empty() && !has_hostpolicy && !self.carries("coreclr") {
            true if self.config.exists => Failure::NoRuntime { config },
            true => Failure::ConfigMissing { config },
            false => {
                let library = self.library_name("coreclr");
                Failure::NoCoreClr { library, dir: dir.into(), has_hostpolicy }
            }
        }
    }
}
