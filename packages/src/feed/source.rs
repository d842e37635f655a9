//! One source: a folder or a server, and how it has fared so far.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use platform::Environment;
use platform::internal::files;

use super::config::{Config, Declared, Login};
use super::error::{FeedError, HINTS, HINTS_IF_ENCRYPTED};
use super::folder;
use super::location::Location;
use super::login::{self, Attempts, Providers};
use super::v3::V3;
use crate::error::Result;
use crate::http::download::Download;
use crate::http::proxy::Proxies;
use crate::http::{Client, Policy, is_offline, redact};
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::version::Version;
use crate::signature::trust::Fingerprint;

pub(super) struct Feed {
    /// The folder or URL, fit to be shown.
    pub(super) name: String,
    /// The lower-cased key by which source mapping knows it, if mapping applies.
    pub(super) mapped_as: Option<String>,
    protocol: Protocol,
    attempts: Attempts,
    is_down: Cell<bool>,
    failed_for: RefCell<Option<PackageId>>,
}

enum Protocol {
    Folder(PathBuf),
    V2,
    V3(Box<V3>),
    /// A server that may not be asked.
    Offline,
}

impl Feed {
    pub(super) fn new(
        declared: &Declared,
        config: &Config,
        environment: &Environment,
    ) -> Result<Self> {
        let mut url = match declared.location(environment)? {
            Location::Folder(path) => return Ok(Self::folder(path)),
            Location::Web(url) => url,
        };
        let name = redact(&url);
        if is_offline(environment) {
            return Ok(Self::with(name, Protocol::Offline));
        }
        if !declared.is_v3 && !url.path().to_lowercase().ends_with(".json") {
            return Ok(Self::with(name, Protocol::V2));
        }
        let is_encrypted = matches!(config.login(&declared.key), Some(Login::Encrypted));
        let mut policy =
            Policy::new(environment, if is_encrypted { HINTS_IF_ENCRYPTED } else { HINTS });
        policy.proxies = Proxies::new(|key| config.setting(key), environment);
        policy.allows_http = declared.allows_http;
        if declared.skips_tls_validation {
            policy.roots = None;
        }
        login::configure(&policy.login, &mut url, &declared.key, config, environment);
        let client = Client::new(&url, policy);
        Ok(Self::with(name, Protocol::V3(Box::new(V3::new(url, client)))))
    }

    pub(super) fn folder(path: PathBuf) -> Self {
        Self::with(path.display().to_string(), Protocol::Folder(path))
    }

    fn with(name: String, protocol: Protocol) -> Self {
        Self {
            name,
            mapped_as: None,
            protocol,
            attempts: Attempts::default(),
            is_down: Cell::default(),
            failed_for: RefCell::default(),
        }
    }

    pub(super) fn is_offline(&self) -> bool {
        matches!(self.protocol, Protocol::Offline)
    }

    /// Whether it is a folder that only NuGet.Config names, and that a build has yet to make.
    pub(super) fn is_awaited(&self) -> bool {
        let is_absent =
            matches!(&self.protocol, Protocol::Folder(path) if !files::is_present(path));
        is_absent && self.mapped_as.is_some()
    }

    /// What became of it in a search that found nothing.
    pub(super) fn outcome(&self) -> String {
        if self.is_offline() {
            format!("did not ask {}, since hostkit is offline", self.name)
        } else if self.is_awaited() {
            format!("did not look in {}, which does not exist", self.name)
        } else {
            format!("looked in {}", self.name)
        }
    }

    /// A source that is down is not asked again, nor one that has failed for this `id`.
    pub(super) fn has_failed(&self, id: &PackageId) -> bool {
        self.is_down.get() || self.failed_for.borrow().as_ref() == Some(id)
    }

    /// Puts `question`, which is about `id`, and repeats it with each login that can be had.
    pub(super) fn ask<T>(
        &self,
        id: &PackageId,
        providers: &Providers,
        question: impl Fn() -> Result<T>,
    ) -> Result<T> {
        let error = loop {
            let error = match question() {
                Err(error) if error.blames_source() => error,
                answer => return answer,
            };
            match &self.protocol {
                Protocol::V3(feed) if feed.login().was_refused() => {
                    if !providers.renew(feed.login(), feed.url(), &self.attempts) {
                        break providers.explain(error, &self.attempts);
                    }
                }
                _ => break error,
            }
        };
        // Otherwise the failure may be one package's alone.
        let has_answered = matches!(&self.protocol, Protocol::V3(feed) if feed.has_answered());
        self.is_down.set(error.is_outage() || !has_answered);
        self.failed_for.replace(Some(id.clone()));
        Err(error)
    }

    /// Its certificates, if it says that it signs all its packages.
    pub(super) fn certificates(&self) -> Result<Option<&[Fingerprint]>> {
        match &self.protocol {
            Protocol::V3(feed) => feed.certificates(),
            _ => Ok(None),
        }
    }

    pub(super) fn listed_versions(&self, id: &PackageId) -> Result<Vec<Version>> {
        match &self.protocol {
            Protocol::Folder(root) => {
                Ok(folder::packages(root, id)?.into_iter().map(|(version, _)| version).collect())
            }
            Protocol::V2 => Err(FeedError::V2(self.name.clone()).into()),
            Protocol::V3(feed) => feed.listed_versions(id),
            Protocol::Offline => Ok(Vec::new()),
        }
    }

    /// Returns false if it does not have the package.
    pub(super) fn download(&self, package: &Identity, mut download: Download) -> Result<bool> {
        match &self.protocol {
            Protocol::Folder(root) => {
                let packages = folder::packages(root, &package.id)?;
                let found = packages.iter().find(|(version, _)| *version == package.version);
                found.map_or(Ok(false), |(_, path)| download.copy_from(path).map(|()| true))
            }
            Protocol::V2 => Err(FeedError::V2(self.name.clone()).into()),
            Protocol::V3(feed) => feed.download(package, &mut download),
            Protocol::Offline => Ok(false),
        }
    }
}
