//! Where packages come from: NuGet.Config, folders and V3 feeds.

mod config;
mod error;
mod folder;
pub(crate) mod location;
mod login;
mod source;
pub(crate) mod unpack;
mod v3;

use std::path::{Path, PathBuf};

use platform::Environment;

pub use self::config::Config;
use self::config::{Declared, Value};
use self::error::FeedError;
use self::login::Providers;
use self::source::Feed;
use crate::disk::digest::Digest;
use crate::error::{Error, Result, list};
use crate::http::download::Download;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::range::VersionRange;
use crate::nuget::version::Version;
use crate::observer::Observer;
use crate::signature;
use crate::signature::trust::Trust;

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
    /// Whether a credential plug-in may ask the user to sign in, through [`Observer::prompt`].
    pub interactive: bool,
    /// The program that runs a credential plug-in which is a dll, in place of `dotnet`.
    pub launcher: Option<PathBuf>,
}

/// The sources of one command, in order. None is contacted until a package is asked for.
///
/// If the environment has `HOSTKIT_OFFLINE=1`, the package cache is searched in place of servers.
pub struct Feeds<'a> {
    config: Config,
    feeds: Vec<Feed>,
    /// Stands in for the servers when they may not be asked.
    cache: Option<Feed>,
    providers: Providers<'a>,
    ignore_failed: bool,
    trust: Trust,
    observer: &'a dyn Observer,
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
        let open = |declared: &Declared| Feed::new(declared, &config, environment);
        if overrides.sources.is_empty() {
            for declared in config.sources().filter(|source| config.is_enabled(source)) {
                let mut feed = open(declared)?;
                feed.mapped_as = Some(declared.key.to_lowercase());
                feeds.push(feed);
            }
        }
        for text in overrides.sources.iter().chain(&overrides.added_sources) {
            let base = environment.working_dir().unwrap_or(Path::new("")).to_owned();
            let typed =
                Declared { value: Value { text: text.clone(), base }, ..Default::default() };
            let place = typed.location(environment)?;
            let twin = config.sources().find(|source| {
                source.key.eq_ignore_ascii_case(text)
                    || source.location(environment).is_ok_and(|l| l == place)
            });
            let key = twin.map(|twin| twin.key.to_lowercase());
            match feeds.iter_mut().find(|feed| key.is_some() && feed.mapped_as == key) {
                Some(configured) => configured.mapped_as = None,
                None => feeds.push(open(twin.unwrap_or(&typed))?),
            }
        }
        log::debug!("the package sources are: {}", list(feeds.iter().map(|feed| &feed.name)));
        let trust = Trust::new(config.required_signers(), environment, observer);
        let cache = config.packages_folder(environment).ok().filter(|folder| folder.is_dir());
        let providers = Providers {
            environment: environment.clone(),
            launcher: overrides.launcher.clone(),
            is_interactive: overrides.interactive,
            observer,
        };
        let (cache, ignore_failed) = (cache.map(Feed::folder), overrides.ignore_failed);
        Ok(Self { config, feeds, cache, providers, ignore_failed, trust, observer })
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
        log::debug!("chose {id} {version} for the range {range}");
        Ok(Identity { id: id.clone(), version })
    }

    /// The best listed version, or `installed` if that is a prerelease which is ahead of it.
    /// Offline, a release may be ahead too.
    pub fn choose_update(&self, installed: &Identity, range: &VersionRange) -> Result<Identity> {
        let listed = self.listed_versions(&installed.id)?;
        let is_offline = self.feeds.iter().any(Feed::is_offline);
        let is_ahead = (installed.version.is_prerelease() || is_offline) && !listed.is_empty();
        match range.best(&listed).max(is_ahead.then_some(&installed.version)) {
            Some(version) => {
                log::debug!("chose {version} to follow {installed}, for the range {range}");
                Ok(Identity { id: installed.id.clone(), version: version.clone() })
            }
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
    pub(crate) fn download(
        &self,
        package: &Identity,
        path: &Path,
        digest: &Digest,
    ) -> Result<&str> {
        for feed in self.eligible(&package.id)? {
            let download = || Download::new(package, path, digest, self.observer);
            let fetch = || match feed.download(package, download())? {
                true if self.trust.is_off() => Ok(Some(None)),
                true => feed.certificates().map(Some),
                false => Ok(None),
            };
            if let Some(certificates) = self.ask(feed, &package.id, fetch)? {
                let name = format!("{package} from {}", feed.name);
                log::debug!("fetched {name}");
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
            let mut own = self.ask(feed, id, || feed.listed_versions(id))?;
            own.sort();
            log::debug!("{}; versions of {id}: {}", feed.outcome(), list(own.iter().rev()));
            versions.extend(own);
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
        let mut feeds = Vec::from_iter(self.feeds.iter().filter(may_serve));
        if self.feeds.is_empty() {
            return Err(FeedError::NoSources.into());
        } else if feeds.is_empty() {
            return Err(FeedError::Unmapped(id.clone()).into());
        } else if feeds.len() < self.feeds.len() {
            let names = list(feeds.iter().map(|feed| &feed.name));
            log::debug!("packageSourceMapping takes {id} only from: {names}");
        }
        if feeds.iter().any(|feed| feed.is_offline()) {
            feeds.extend(&self.cache);
        }
        Ok(feeds)
    }

    fn ask<T: Default>(
        &self,
        feed: &Feed,
        id: &PackageId,
        question: impl Fn() -> Result<T>,
    ) -> Result<T> {
        if feed.is_awaited() {
            log::debug!("passing over {}, which does not exist", feed.name);
            return Ok(T::default());
        }
        match feed.has_failed(id) {
            true if self.ignore_failed => return Ok(T::default()),
            true => return Err(FeedError::Down(feed.name.clone()).into()),
            false => {}
        }
        match feed.ask(id, &self.providers, question) {
            Err(error) if error.blames_source() && self.ignore_failed => {
                self.observer.warn(&error::Skipped(error));
                Ok(T::default())
            }
            answer => answer,
        }
    }

    fn not_found(&self, id: &PackageId, range: String, listed: Vec<Version>) -> Error {
        let eligible = self.eligible(id).unwrap_or_default();
        let asked = eligible.into_iter().filter(|feed| !feed.has_failed(id));
        let is_offline = asked.clone().any(Feed::is_offline);
        let sources = asked.map(Feed::outcome).collect();
        FeedError::NotFound { id: id.clone(), range, listed, sources, is_offline }.into()
    }
}
