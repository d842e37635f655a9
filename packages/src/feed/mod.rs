//! Where packages come from: NuGet.Config, folders and V3 feeds.

mod config;
mod error;
mod folder;
pub(crate) mod location;
mod login;
pub(crate) mod unpack;
mod v3;

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use platform::Environment;

pub use self::config::Config;
use self::config::{Declared, Login, Value};
use self::error::{FeedError, HINTS, HINTS_IF_ENCRYPTED};
use self::location::Location;
use self::v3::V3;
use crate::error::{Error, Result};
use crate::http::download::Download;
use crate::http::proxy::Proxies;
use crate::http::{Client, Policy, redact};
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::range::VersionRange;
use crate::nuget::version::Version;
use crate::observer::Observer;
use crate::signature;
use crate::signature::trust::{Fingerprint, Trust};

/// What a command line changes about the configured sources.
///
/// A source is a folder, a URL, or the key of a configured source. One that is also configured
/// keeps its credentials and settings. Source mapping does not apply to these.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// Sources to use instead of the configured ones.
    pub sources: Vec<String>,
    /// Sources to use as well.
    pub added_sources: Vec<String>,
    /// Whether a source that fails is a warning rather than an error.
    pub ignore_failed: bool,
}

/// The sources of one command, in order. None is contacted until a package is asked for.
pub struct Feeds<'a> {
    config: Config,
    feeds: Vec<Feed>,
    ignore_failed: bool,
    trust: Trust,
    observer: &'a dyn Observer,
}

struct Feed {
    /// The folder or URL, fit to be shown.
    name: String,
    /// The lower-cased key by which source mapping knows it, if mapping applies.
    mapped_as: Option<String>,
    protocol: Protocol,
    is_down: Cell<bool>,
    failed_for: RefCell<Option<PackageId>>,
}

enum Protocol {
    Folder(PathBuf),
    V2,
    V3(Box<V3>),
}

impl<'a> Feeds<'a> {
    /// The sources that `config` and `overrides` come to.
    pub fn new(
        config: Config,
        overrides: &Overrides,
        environment: &Environment,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let mut feeds = Vec::new();
        let open = |declared: &Declared| Feed::new(declared, &config, environment, observer);
        if overrides.sources.is_empty() {
            for declared in config.sources().filter(|source| config.is_enabled(source)) {
                let mapped_as = Some(declared.key.to_lowercase());
                feeds.push(Feed { mapped_as, ..open(declared)? });
            }
        }
        for text in overrides.sources.iter().chain(&overrides.added_sources) {
            let base = environment.working_dir().unwrap_or(Path::new("")).to_owned();
            let typed =
                Declared { value: Value { text: text.clone(), base }, ..Default::default() };
            let place = typed.location()?;
            let twin = config.sources().find(|source| {
                source.key.eq_ignore_ascii_case(text) || source.location().is_ok_and(|l| l == place)
            });
            let key = twin.map(|twin| twin.key.to_lowercase());
            match feeds.iter_mut().find(|feed| key.is_some() && feed.mapped_as == key) {
                Some(configured) => configured.mapped_as = None,
                None => feeds.push(open(twin.unwrap_or(&typed))?),
            }
        }
        let trust = Trust::new(config.required_signers(), environment, observer);
        Ok(Self { config, feeds, ignore_failed: overrides.ignore_failed, trust, observer })
    }

    /// The best listed version among all sources. An exact version is taken on trust, unasked.
    pub fn choose(&self, id: &PackageId, range: &VersionRange) -> Result<Identity> {
        let version = match range.exact() {
            Some(version) => version.clone(),
            None => {
                let listed = self.listed_versions(id)?;
                let best = range.best(&listed).cloned();
                best.ok_or_else(|| self.not_found(id, range.to_string(), listed))?
            }
        };
        Ok(Identity { id: id.clone(), version })
    }

    /// The best listed version, or `installed` if that is a prerelease which is ahead of it.
    pub fn choose_update(&self, installed: &Identity, range: &VersionRange) -> Result<Identity> {
        let listed = self.listed_versions(&installed.id)?;
        let is_ahead = installed.version.is_prerelease() && !listed.is_empty();
        match range.best(&listed).max(is_ahead.then_some(&installed.version)) {
            Some(version) => Ok(Identity { id: installed.id.clone(), version: version.clone() }),
            None => Err(self.not_found(&installed.id, range.to_string(), listed)),
        }
    }

    /// The folder or URL of each source, fit to be shown.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.feeds.iter().map(|feed| feed.name.as_str())
    }

    pub(crate) fn observer(&self) -> &'a dyn Observer {
        self.observer
    }

    pub(crate) fn trust(&self) -> &Trust {
        &self.trust
    }

    /// Writes the nupkg to `path` from the first source that has it, checks its signatures, and
    /// returns that source.
    pub(crate) fn download(&self, package: &Identity, path: &Path) -> Result<&str> {
        for feed in self.eligible(&package.id)? {
            let fetch =
                || match feed.download(package, Download::new(package, path, self.observer))? {
                    true if self.trust.is_off() => Ok(Some(None)),
                    true => feed.certificates().map(Some),
                    false => Ok(None),
                };
            if let Some(certificates) = self.ask(feed, &package.id, fetch)? {
                let name = format!("{package} from {}", feed.name);
                signature::verify(path, &name, &self.trust, certificates)?;
                return Ok(&feed.name);
            }
        }
        let listed = self.listed_versions(&package.id).unwrap_or_default();
        Err(self.not_found(&package.id, package.version.to_string(), listed))
    }

    pub(crate) fn listed_versions(&self, id: &PackageId) -> Result<Vec<Version>> {
        let mut versions = Vec::new();
        for feed in self.eligible(id)? {
            versions.extend(self.ask(feed, id, || feed.listed_versions(id))?);
        }
        versions.sort();
        versions.dedup();
        Ok(versions)
    }

    fn eligible(&self, id: &PackageId) -> Result<Vec<&Feed>> {
        let mapped = self.config.mapped_sources(id);
        let may_serve = |feed: &&Feed| match (&feed.mapped_as, &mapped) {
            (Some(key), Some(mapped)) => mapped.contains(&key.as_str()),
            _ => true,
        };
        match Vec::from_iter(self.feeds.iter().filter(may_serve)) {
            _ if self.feeds.is_empty() => Err(FeedError::NoSources.into()),
            feeds if feeds.is_empty() => Err(FeedError::Unmapped(id.clone()).into()),
            feeds => Ok(feeds),
        }
    }

    /// A source that is down is not asked again, nor one that has failed for this `id`.
    fn ask<T: Default>(
        &self,
        feed: &Feed,
        id: &PackageId,
        question: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        match feed.has_failed(id) {
            true if self.ignore_failed => return Ok(T::default()),
            true => return Err(FeedError::Down(feed.name.clone()).into()),
            false => {}
        }
        let error = match question() {
            Err(error) if error.blames_source() => error,
            answer => return answer,
        };
        feed.is_down.set(error.is_outage() || !feed.has_answered());
        feed.failed_for.replace(Some(id.clone()));
        if !self.ignore_failed {
            return Err(error);
        }
        self.observer.warn(&error::Skipped(error));
        Ok(T::default())
    }

    fn not_found(&self, id: &PackageId, range: String, listed: Vec<Version>) -> Error {
        let asked = self.eligible(id).into_iter().flatten().filter(|feed| !feed.has_failed(id));
        let sources = asked.map(|feed| feed.name.clone()).collect();
        FeedError::NotFound { id: id.clone(), range, listed, sources }.into()
    }
}

impl Feed {
    fn new(
        declared: &Declared,
        config: &Config,
        environment: &Environment,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (name, protocol) = match declared.location()? {
            Location::Folder(path) => (path.display().to_string(), Protocol::Folder(path)),
            Location::Web(url)
                if !declared.is_v3 && !url.path().to_lowercase().ends_with(".json") =>
            {
                (redact(&url), Protocol::V2)
            }
            Location::Web(mut url) => {
                let is_encrypted = matches!(config.login(&declared.key), Some(Login::Encrypted));
                let policy = Policy {
                    proxies: Proxies::new(|key| config.setting(key), environment),
                    credentials: login::find(
                        &mut url,
                        &declared.key,
                        config,
                        environment,
                        observer,
                    ),
                    allows_http: declared.allows_http,
                    skips_tls_validation: declared.skips_tls_validation,
                    hints: if is_encrypted { HINTS_IF_ENCRYPTED } else { HINTS },
                };
                let client = Client::new(&url, policy);
                (redact(&url), Protocol::V3(Box::new(V3::new(url, client))))
            }
        };
        Ok(Self {
            name,
            mapped_as: None,
            protocol,
            is_down: Cell::default(),
            failed_for: RefCell::default(),
        })
    }

    fn has_failed(&self, id: &PackageId) -> bool {
        self.is_down.get() || self.failed_for.borrow().as_ref() == Some(id)
    }

    /// Whether a failure may be one package's alone.
    fn has_answered(&self) -> bool {
        matches!(&self.protocol, Protocol::V3(feed) if feed.has_answered())
    }

    /// Its certificates, if it says that it signs all its packages.
    fn certificates(&self) -> Result<Option<&[Fingerprint]>> {
        match &self.protocol {
            Protocol::V3(feed) => feed.certificates(),
            Protocol::Folder(_) | Protocol::V2 => Ok(None),
        }
    }

    fn listed_versions(&self, id: &PackageId) -> Result<Vec<Version>> {
        match &self.protocol {
            Protocol::Folder(root) => {
                Ok(folder::packages(root, id)?.into_iter().map(|(version, _)| version).collect())
            }
            Protocol::V2 => Err(FeedError::V2(self.name.clone()).into()),
            Protocol::V3(feed) => feed.listed_versions(id),
        }
    }

    fn download(&self, package: &Identity, mut download: Download) -> Result<bool> {
        match &self.protocol {
            Protocol::Folder(root) => {
                let packages = folder::packages(root, &package.id)?;
                let found = packages.iter().find(|(version, _)| *version == package.version);
                found.map_or(Ok(false), |(_, path)| download.copy_from(path).map(|()| true))
            }
            Protocol::V2 => Err(FeedError::V2(self.name.clone()).into()),
            Protocol::V3(feed) => feed.download(package, &mut download),
        }
    }
}
