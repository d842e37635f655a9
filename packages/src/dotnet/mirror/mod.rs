//! The release feed, or a copy of it on a server or in a folder.

pub(super) mod archive;
pub(super) mod metadata;

use std::cell::OnceCell;
use std::fmt;
use std::path::Path;

use platform::internal::files;
use platform::{Environment, Machine, Os};
use resolver::internal::source::Source;
use serde::de::DeserializeOwned;
use url::{Host, Url};

use self::metadata::{Build, Channel, ChannelFile, Index, Release};
use super::download::{Archive, Offer, Payload, Runtime};
use super::error::{CHECK_MIRROR, Caution, DotnetError, WayOn};
use super::product::{Component, Product};
use super::request::Wanted;
use crate::disk::digest::Digest;
use crate::error::{Error, Result};
use crate::feed::location::Location;
use crate::http::download::Download;
use crate::http::error::Hints;
use crate::http::login::Credentials;
use crate::http::{Client, Policy, is_web, redact};
use crate::nuget::nupkg::relative_path;
use crate::observer::Observer;

const FEED: &str = "https://builds.dotnet.microsoft.com/dotnet";
const INDEX: &str = "release-metadata/releases-index.json";

const HINTS: Hints = Hints {
    plain_http: "use a mirror that stays on https",
    no_credentials: "put the login in the mirror's URL, as https://USER:PASSWORD@HOST/",
    other: CHECK_MIRROR,
};

/// Release metadata and the archives that it lists. Each file is read once, when first needed.
pub struct Mirror<'a> {
    base: Location,
    /// Only the feed itself may send a download to another host.
    is_the_feed: bool,
    client: Client,
    index: OnceCell<Index>,
    observer: &'a dyn Observer,
}

impl<'a> Mirror<'a> {
    /// The URL or folder `chosen`, else that in `HOSTKIT_MIRROR`, else Microsoft's feed.
    pub fn new(
        chosen: Option<&str>,
        environment: &Environment,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let variable = environment.text("HOSTKIT_MIRROR");
        let text = chosen.or(variable.as_deref()).unwrap_or(FEED);
        // What comes before an `@` may be a password.
        let invalid = || DotnetError::BadMirror(text.rsplit('@').take(1).collect());
        let folder = environment.working_dir().unwrap_or(Path::new(""));
        let mut base = Location::parse(text, folder, environment).map_err(|_| invalid())?;

        let mut policy = Policy::new(environment, HINTS);
        let home = match &mut base {
            Location::Folder(_) => FEED.parse().map_err(|_| invalid())?,
            Location::Web(url) => {
                if let Some(credentials) = Credentials::take_from(url) {
                    policy.login.insist(credentials, url);
                }
                policy.allows_http = url.scheme() == "http";
                if policy.allows_http && !is_loopback(url) {
                    observer.warn(&Caution::PlainHttp(redact(url)));
                }
                url.clone()
            }
        };
        let (client, is_the_feed) = (Client::new(&home, policy), text == FEED);
        Ok(Self { base, is_the_feed, client, index: OnceCell::new(), observer })
    }

    /// The archives for `machine` in the channels that could have what is wanted.
    pub(super) fn offers(&self, wanted: &Wanted, machine: &Machine) -> Result<Vec<Offer>> {
        let mut offers = Vec::new();
        for channel in self.channels_for(wanted)? {
            for release in self.releases(channel)? {
                offers.extend(release.builds(wanted.product).filter_map(|(version, build)| {
                    let component = Component { product: wanted.product, version };
                    self.offer(component, build, release, machine)
                }));
            }
            if wanted.choose(offers.iter().map(Offer::component)).is_some() {
                break;
            }
        }
        Ok(offers)
    }

    /// The channel whose latest version would do, and then the one that the version names. The
    /// index is enough to tell, which saves reading up to 1.6 MB for each of the others.
    pub(super) fn channels_for(&self, wanted: &Wanted) -> Result<Vec<&Channel>> {
        let index = cached(&self.index, || {
            let location = self.join(INDEX);
            self.document(&location)?.ok_or_else(|| not_mirrored(&location))
        })?;
        let term = wanted.rule.term().map(|term| term.name());
        let latest: Vec<_> = (index.channels.iter())
            .filter(|channel| term.is_none() || channel.release_type.as_deref() == term)
            .filter_map(|channel| Some((channel.latest(wanted.product)?, channel)))
            .collect();
        let best = wanted.rule.choose(latest.iter().map(|(version, _)| version).collect());
        let best = latest.iter().find(|(version, _)| Some(version) == best).map(|&(_, it)| it);

        let named = wanted.rule.channel();
        let own = index.channels.iter().filter(|it| named.is_some() && it.number() == named);
        // Before 3.0 an SDK's number was not its channel's: 2.1.202 is in 2.0.
        let early = named.filter(|(major, _)| *major < 3 && wanted.product == Product::Sdk);
        let former = early.map(|(major, _)| (major, 0));
        let former = index.channels.iter().filter(|it| former.is_some() && it.number() == former);
        Ok(best.into_iter().chain(own).chain(former).collect())
    }

    /// A mirror may copy the whole index, and only some of its channels.
    pub(super) fn releases<'c>(&self, channel: &'c Channel) -> Result<&'c [Release]> {
        let file = cached(&channel.file, || {
            let (major, minor) = channel.number().unwrap_or_default();
            let usual = format!("release-metadata/{major}.{minor}/releases.json");
            let location = self.locate(&channel.url, &usual);
            Ok(self.document(&location)?.unwrap_or_else(|| {
                self.observer.warn(&Caution::NoChannel(show(&location)));
                ChannelFile { releases: Vec::new() }
            }))
        })?;
        Ok(&file.releases)
    }

    /// Downloads the archive of `offer` to `path`, and checks its hash.
    pub(super) fn fetch(&self, offer: &Offer, archive: &Archive, path: &Path) -> Result<()> {
        let address = offer.address.clone();
        let Some(expected) = archive.sha512.clone() else {
            return Err(DotnetError::NoHash(address).into());
        };
        let (label, digest) = (offer.label()?, Digest::default());
        let mut download = Download::new(&label, path, &digest, self.observer);
        match &archive.location {
            Location::Folder(file) if files::is_present(file) => download.copy_from(file)?,
            Location::Web(url) if self.client.get(url, &mut download)? => {}
            location => return Err(not_mirrored(location)),
        }
        let hash = digest.finish(path)?;
        match String::from_iter(hash.as_ref().iter().map(|byte| format!("{byte:02x}"))) {
            found if found == expected => Ok(()),
            found => {
                let way_on =
                    WayOn { product: offer.component.product, earlier: offer.earlier.clone() };
                Err(DotnetError::WrongHash { address, expected, found, way_on }.into())
            }
        }
    }

    fn offer(
        &self,
        component: Component,
        build: &Build,
        release: &Release,
        machine: &Machine,
    ) -> Option<Offer> {
        let (folder, stem) = component.product.archives();
        let (version, is_zip) = (&component.version, machine.os() == Os::Windows);
        let ending =
            format!("{}.{}", machine.portable_rid(), if is_zip { "zip" } else { "tar.gz" });
        let file = build.file(&format!("{stem}-{ending}"))?;
        let usual = format!("{folder}/{version}/{stem}-{version}-{ending}");
        let location = self.locate(file.url.as_ref()?, &usual);
        let runtime = match (component.product, release.builds(Product::Runtime).next()) {
            (Product::Runtime, _) | (_, None) => Runtime::Unstated,
            (Product::WindowsDesktop, Some((version, _))) => Runtime::Apart(version),
            (_, Some((version, _))) => Runtime::Inside(version),
        };
        let address = show(&location);
        let payload = Payload::Archive(Archive { location, is_zip, sha512: file.sha512() });
        Some(Offer { component, address, runtime, payload, earlier: None })
    }

    /// Where a `url` of the metadata is on this mirror. One that is under neither the feed nor the
    /// mirror is looked for at its `usual` path, so that a mirror is all that is ever asked.
    fn locate(&self, url: &str, usual: &str) -> Location {
        let below = |base: &str| {
            relative_path(url.strip_prefix(base.trim_end_matches('/'))?.strip_prefix('/')?)
        };
        let elsewhere = url.parse().ok().filter(|url| self.is_the_feed && is_web(url));
        match (below(FEED).or_else(|| below(&show(&self.base))), elsewhere) {
            (Some(path), _) => self.join(&path),
            (None, Some(url)) => Location::Web(url),
            (None, None) => self.join(usual),
        }
    }

    fn join(&self, path: &str) -> Location {
        match &self.base {
            Location::Folder(folder) => Location::Folder(files::join(folder, path)),
            // The query stays, since storage hosts keep their tokens there.
            Location::Web(base) => {
                let mut url = base.clone();
                url.set_path(&format!("{}/{path}", base.path().trim_end_matches('/')));
                Location::Web(url)
            }
        }
    }

    fn document<T: DeserializeOwned>(&self, location: &Location) -> Result<Option<T>> {
        match location {
            Location::Folder(path) => match Source::read(path).and_then(|source| source.json()) {
                Err(error) if error.is_not_found() => Ok(None),
                read => Ok(Some(read.map_err(|it| it.with_hint("copy it from the feed again"))?)),
            },
            Location::Web(url) => self.client.document(url, |source| source.json()),
        }
    }
}

impl fmt::Display for Mirror<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&show(&self.base))
    }
}

fn not_mirrored(location: &Location) -> Error {
    DotnetError::NotMirrored(show(location)).into()
}

fn show(location: &Location) -> String {
    match location {
        Location::Folder(path) => path.display().to_string(),
        Location::Web(url) => redact(url),
    }
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

fn cached<T>(cell: &OnceCell<T>, read: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => read().map(|value| cell.get_or_init(|| value)),
    }
}
