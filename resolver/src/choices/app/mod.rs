//! An app: its files, its settings and the runtime that it gets.

mod bundled;
mod files;
mod find;
mod links;
mod remedy;
mod runtime;

pub(crate) use bundled::Bundled;
pub(crate) use files::AppFiles;
pub use find::{assembly_for, find_app};
use links::Links;
use platform::Os;
use platform::internal::Chroot;

use crate::choices::framework::{self, Framework};
use crate::choices::install::Install;
use crate::readers::config::{Config, read_draft};
use crate::readers::manifest::Manifest;
use crate::values::declared::{Declared, NETCORE};
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::findings::Findings;
use crate::values::errors::warning::Concern;
use crate::values::folder::names_in;
use crate::values::request::Request;
use crate::values::version::Version;

/// A runtime that does not tell its version is taken to be as new as this.
const ASSUMED_MAJOR: u32 = 10;

/// How an app gets its runtime.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deployment {
    /// It names the frameworks that it needs, and an install supplies them.
    #[default]
    FrameworkDependent,
    /// It names no framework, and carries the runtime.
    SelfContained,
    /// It is in the draft format, and takes a runtime beside it or else the newest installed.
    Draft,
}

#[derive(Debug, Default)]
pub(crate) struct App {
    pub files: AppFiles,
    pub has_manifest: bool,
    /// The OS whose runtime is looked for, if it is not the one that this process runs on.
    other_os: Option<Os>,
    pub config: Config,
    pub deployment: Deployment,
    pub install: Option<Install>,
    pub installs_passed_over: Vec<Install>,
    pub frameworks: Vec<Framework>,
    /// The version of the runtime that was chosen or is carried, or else that is asked for.
    pub runtime_version: Option<Version>,
    pub links: Links,
}

impl App {
    /// Reads the app's settings, and chooses its frameworks if it is for this machine.
    pub fn load(
        request: &Request,
        files: AppFiles,
        manifest: Option<&Manifest>,
        findings: &mut Findings,
    ) -> App {
        let mut config = findings.check(files.read_config());
        let deployment =
            config.as_mut().and_then(|it| findings.check(deployment(&files, manifest, it)));
        let config = config.unwrap_or_else(|| Config::empty(files.config.clone()));
        let has_manifest = manifest.is_some() || files.manifest.exists();
        let deployment = deployment.unwrap_or_default();
        let other_os = request.environment.has_root().then(|| request.machine.os());
        let mut app = App { files, has_manifest, other_os, config, deployment, ..App::default() };
        if request.sees_machine() {
            findings.check(app.choose_frameworks(request));
        }
        app.runtime_version = app.find_runtime_version(manifest);
        let is_own_host = deployment == Deployment::SelfContained && !request.is_apphost;
        let runtime_major = app.runtime_major();
        app.files.settle_bundle(is_own_host, runtime_major);
        // These have had their links resolved already.
        let install = app.install.iter().map(|install| install.root().into());
        app.links = Links::new(install.chain([app.files.dir.clone()]).collect());

        // From .NET 11, a dev file's properties win over the main file's.
        let has_dev_properties = app.configs().any(|config| !config.dev_properties.is_empty());
        let dev_wins = has_dev_properties && app.host_major() >= 11;
        let frameworks = app.frameworks.iter_mut().map(|framework| &mut framework.config);
        for config in [&mut app.config].into_iter().chain(frameworks) {
            findings.warnings.append(&mut config.warnings);
            if dev_wins {
                config.properties.append(&mut config.dev_properties);
            }
        }
        for framework in app.frameworks.iter().filter(|it| it.reference.version().is_none()) {
            let (name, version) = (framework.name().into(), framework.requested().into());
            let config = framework.requested_by().into();
            findings.warnings.push(Concern::InvalidVersion { config, name, version }.into());
        }
        app
    }

    /// The app's config and then its frameworks', which is the order of precedence.
    pub fn configs(&self) -> impl Iterator<Item = &Config> {
        [&self.config].into_iter().chain(self.frameworks.iter().map(|framework| &framework.config))
    }

    pub fn property(&self, name: &str) -> Option<&str> {
        self.configs().find_map(|config| config.properties.get(name)).map(String::as_str)
    }

    /// Whether a switch among the properties is on.
    pub fn is_set(&self, name: &str) -> bool {
        self.property(name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// Like [`App::is_set`], for the one switch whose name may be in any letter case.
    pub fn is_set_in_any_case(&self, name: &str) -> bool {
        let keys = self.configs().flat_map(|config| config.properties.keys());
        let mut spellings = keys.filter(|key| key.eq_ignore_ascii_case(name));
        let other = spellings.next().filter(|_| self.property(name).is_none());
        self.is_set(other.map_or(name, String::as_str))
    }

    /// The major version of the host that Microsoft would run the app with.
    fn host_major(&self) -> u32 {
        let version = self.install.as_ref().and_then(Install::host_version);
        version.map_or(self.runtime_major(), |version| version.major())
    }

    pub fn runtime_major(&self) -> u32 {
        self.runtime_version.as_ref().map_or(ASSUMED_MAJOR, Version::major)
    }

    /// Why Microsoft's host would make the chain from the runtime's RID graph, if it would.
    pub fn wants_graph(&self) -> Option<&'static str> {
        if self.runtime_major() < 8 {
            return Some("runtimes before .NET 8 use their RID graph");
        }
        self.is_set("System.Runtime.Loader.UseRidGraph").then_some("the app sets UseRidGraph")
    }

    /// The names in the app's folder, if its files count without being listed.
    pub fn unlisted_files(&self) -> Option<Vec<String>> {
        let is_unlisted = self.files.has_app() && (!self.has_manifest || self.has_runtime_beside());
        is_unlisted.then(|| names_in(&self.files.dir))
    }

    /// Whether the app is in the draft format, and has a runtime in its folder.
    fn has_runtime_beside(&self) -> bool {
        self.deployment == Deployment::Draft && self.carries("coreclr")
    }

    fn carries(&self, library: &str) -> bool {
        self.files.dir.join(self.library_name(library)).exists()
    }

    /// The file name of the runtime's library `stem`.
    pub fn library_name(&self, stem: &str) -> String {
        self.other_os.unwrap_or(Os::CURRENT).library_name(stem)
    }

    fn choose_frameworks(&mut self, request: &Request) -> Result<(), Error> {
        if self.deployment == Deployment::Draft && !self.has_runtime_beside() {
            self.config.frameworks = Some(vec![Declared::newest_runtime()]);
        }
        if self.config.frameworks.as_ref().is_some_and(|declared| !declared.is_empty()) {
            let passed_over = &mut self.installs_passed_over;
            let (install, frameworks) = framework::resolve(request, &self.config, passed_over)?;
            (self.install, self.frameworks) = (Some(install), frameworks);
        }
        Ok(())
    }

    fn find_runtime_version(&self, manifest: Option<&Manifest>) -> Option<Version> {
        let chosen = self.frameworks.iter().find(|framework| framework.name() == NETCORE);
        if let Some(framework) = chosen.or(self.frameworks.last()) {
            return Some(framework.version().clone());
        }
        match self.deployment {
            Deployment::FrameworkDependent => {
                let declared = self.config.frameworks.as_deref()?;
                let runtime = declared.iter().find(|it| it.name == NETCORE).or(declared.first())?;
                runtime.version.parse().ok()
            }
            _ => self.config.included_runtime().or_else(|| {
                let (_, version) = manifest?.runtime_pack()?.id.split_once('/')?;
                version.parse().ok()
            }),
        }
    }
}

/// Also adds a draft app's settings to `config`.
fn deployment(
    files: &AppFiles,
    manifest: Option<&Manifest>,
    config: &mut Config,
) -> Result<Deployment, Error> {
    let is_draft = manifest.is_some_and(|manifest| manifest.is_draft);
    // Other apps may have a file of this name for their own ends.
    let may_have_settings = is_draft || (manifest.is_none() && !config.exists);
    let has_settings =
        may_have_settings && read_draft(&files.assembly, config).map_err(Failure::Config)?;
    Ok(match config.frameworks {
        Some(_) => Deployment::FrameworkDependent,
        None if is_draft || has_settings => Deployment::Draft,
        None => Deployment::SelfContained,
    })
}
