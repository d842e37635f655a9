//! The NuGet V3 protocol: a service index, registrations and package downloads.

use std::cell::OnceCell;

use resolver::internal::source::json::{Members, Text};
use resolver::internal::source::{Source, SourceError};
use resolver::json_object;
use serde_json::Value;
use url::Url;

use super::error::FeedError;
use crate::document::{json, parse};
use crate::error::Result;
use crate::http::download::Sink;
use crate::http::login::Login;
use crate::http::{Client, is_web, redact};
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::version::Version;
use crate::signature::trust::Fingerprint;

/// The most registration pages that one id may have. The gallery puts 64 versions on each.
pub(super) const MAX_PAGES: usize = 1000;

/// Best first. Those before 3.6.0 hide SemVer 2 versions.
const REGISTRATIONS: [&str; 6] = ["/Versioned", "/3.6.0", "/3.4.0", "/3.0.0-rc", "/3.0.0-beta", ""];

/// Best first. The gallery owns to signing everything only in the first.
const SIGNATURES: [&str; 3] = ["5.0.0", "4.9.0", "4.7.0"];

json_object! {
    struct ServiceIndex<'a> {
        "version" => version: Text<'a>,
        "resources" => resources: Vec<Resource<'a>>,
    }

    struct Resource<'a> {
        "@id" => url: Text<'a>,
        "@type" => types: Value,
    }

    struct Signatures<'a> {
        "allRepositorySigned" => are_all_signed: bool,
        "signingCertificates" => certificates: Vec<Certificate<'a>>,
    }

    struct Certificate<'a> {
        "fingerprints" => fingerprints: Members<'a, Text<'a>>,
    }

    struct VersionList<'a> {
        "versions" => versions: Option<Vec<Text<'a>>>,
    }

    struct Registration<'a> {
        "items" => pages: Option<Vec<Page<'a>>>,
    }

    struct Page<'a> {
        "@id" => url: Text<'a>,
        "items" => leaves: Option<Vec<Leaf<'a>>>,
    }

    struct Leaf<'a> {
        "packageContent" => content: Text<'a>,
        "catalogEntry" => entry: CatalogEntry<'a>,
    }

    struct CatalogEntry<'a> {
        "version" => version: Text<'a>,
        "listed" => listed: Option<bool>,
    }
}

pub(super) struct V3 {
    index: Url,
    client: Client,
    services: OnceCell<Services>,
    certificates: OnceCell<Option<Vec<Fingerprint>>>,
}

/// The URLs that a service index gives. It has at least one of the first two.
struct Services {
    packages: Option<Url>,
    registrations: Option<Url>,
    signatures: Option<Url>,
}

struct Release {
    version: Version,
    listed: bool,
    content: Option<Url>,
}

impl V3 {
    pub(super) fn new(index: Url, client: Client) -> Self {
        Self { index, client, services: OnceCell::new(), certificates: OnceCell::new() }
    }

    pub(super) fn listed_versions(&self, id: &PackageId) -> Result<Vec<Version>> {
        match (self.releases(id)?, &self.services()?.packages) {
            (Some(releases), _) => {
                Ok(releases.into_iter().filter(|it| it.listed).map(|it| it.version).collect())
            }
            // Only registrations tell which versions are unlisted, so this is a last resort.
            (None, Some(base)) => {
                Ok(self.client.document(&index_of(id, base), version_list)?.unwrap_or_default())
            }
            (None, None) => Ok(Vec::new()),
        }
    }

    pub(super) fn url(&self) -> &Url {
        &self.index
    }

    pub(super) fn login(&self) -> &Login {
        self.client.login()
    }

    pub(super) fn has_answered(&self) -> bool {
        self.services.get().is_some()
    }

    /// The feed's certificates, if it says that it signs all its packages.
    pub(super) fn certificates(&self) -> Result<Option<&[Fingerprint]>> {
        let Some(url) = &self.services()?.signatures else { return Ok(None) };
        if self.certificates.get().is_none() {
            let listed = self.required(url, certificates)?;
            self.certificates.get_or_init(|| listed);
        }
        Ok(self.certificates.get().and_then(Option::as_deref))
    }

    /// Returns false if the feed does not have the package.
    pub(super) fn download(&self, package: &Identity, sink: &mut impl Sink) -> Result<bool> {
        let Identity { id, version } = package;
        let url = match &self.services()?.packages {
            Some(base) => Some(below(base, &[id.lower(), &version.lower(), &package.file_name()])),
            None => {
                let release =
                    self.releases(id)?.into_iter().flatten().find(|r| r.version == *version);
                release.and_then(|release| release.content)
            }
        };
        url.map_or(Ok(false), |url| self.client.get(&url, sink))
    }

    fn services(&self) -> Result<&Services> {
        if let Some(services) = self.services.get() {
            return Ok(services);
        }
        let services = self.required(&self.index, Services::parse)?;
        Ok(self.services.get_or_init(|| services))
    }

    /// `None` if the feed has no registration of `id`.
    fn releases(&self, id: &PackageId) -> Result<Option<Vec<Release>>> {
        let Some(base) = &self.services()?.registrations else { return Ok(None) };
        let index = self.client.document(&index_of(id, base), registration)?;
        let Some((mut releases, pages)) = index else { return Ok(None) };
        for url in pages {
            releases.extend(self.required(&url, lone_page)?);
        }
        Ok(Some(releases))
    }

    fn required<T>(
        &self,
        url: &Url,
        read: impl FnOnce(&Source) -> Result<T, SourceError>,
    ) -> Result<T> {
        Ok(self.client.document(url, read)?.ok_or_else(|| FeedError::NoSuchUrl(redact(url)))?)
    }
}

impl Services {
    fn parse(reply: &Source) -> Result<Self, SourceError> {
        let index: ServiceIndex = json(reply)?;
        if index.version.split('.').next() != Some("3") {
            return Err(reply.error("it is not the service index of a NuGet V3 feed"));
        }
        let find = |wanted: &str| {
            index.resources.iter().find(|resource| match &resource.types {
                Value::Array(types) => types.iter().any(|name| name == wanted),
                name => name == wanted,
            })
        };
        let url = |found: Option<&Resource>| found.map(|it| web_url(reply, &it.url)).transpose();
        let registrations =
            REGISTRATIONS.iter().find_map(|suffix| find(&format!("RegistrationsBaseUrl{suffix}")));
        let signatures =
            url(SIGNATURES.iter().find_map(|it| find(&format!("RepositorySignatures/{it}"))))?;
        match (url(find("PackageBaseAddress/3.0.0"))?, url(registrations)?) {
            (None, None) => Err(reply.error("it offers neither packages nor registrations")),
            (packages, registrations) => Ok(Self { packages, registrations, signatures }),
        }
    }
}

fn version_list(reply: &Source) -> Result<Vec<Version>, SourceError> {
    let list: VersionList = json(reply)?;
    let versions = list.versions.ok_or_else(|| reply.error("it has no `versions`"))?;
    versions.iter().map(|text| parse(reply, text)).collect()
}

/// The releases that a registration index holds itself, and the pages that hold the rest.
fn registration(reply: &Source) -> Result<(Vec<Release>, Vec<Url>), SourceError> {
    let reply = &recased(reply)?;
    let index: Registration = json(reply)?;
    let pages = index.pages.ok_or_else(|| reply.error("it has no `items`"))?;
    if pages.len() > MAX_PAGES {
        return Err(reply.error(format!("it has more than the limit of {MAX_PAGES} pages")));
    }
    let (mut releases, mut elsewhere) = (Vec::new(), Vec::new());
    for item in pages {
        match item.leaves {
            Some(_) => releases.extend(page(reply, item)?),
            None => elsewhere.push(web_url(reply, &item.url)?),
        }
    }
    Ok((releases, elsewhere))
}

fn lone_page(reply: &Source) -> Result<Vec<Release>, SourceError> {
    let reply = &recased(reply)?;
    page(reply, json(reply)?)
}

/// NuGet reads the keys of a registration in any letter case, and some servers rely on it.
fn recased(reply: &Source) -> Result<Source, SourceError> {
    const KEYS: [&str; 6] = ["@id", "items", "packageContent", "catalogEntry", "version", "listed"];
    let mut text = String::with_capacity(reply.text().len() + 1);
    for part in reply.text().split('"') {
        text += KEYS.into_iter().find(|key| key.eq_ignore_ascii_case(part)).unwrap_or(part);
        text.push('"');
    }
    text.pop();
    Source::from_reader(reply.path(), text.as_bytes())
}

fn certificates(reply: &Source) -> Result<Option<Vec<Fingerprint>>, SourceError> {
    let Signatures { are_all_signed, certificates } = json(reply)?;
    let all = certificates.iter().flat_map(|certificate| &certificate.fingerprints.0);
    Ok(are_all_signed.then(|| all.filter_map(|(oid, hex)| Fingerprint::new(oid, hex)).collect()))
}

fn page(reply: &Source, page: Page) -> Result<Vec<Release>, SourceError> {
    let release = |leaf: &Leaf| {
        Ok(Release {
            version: parse(reply, &leaf.entry.version)?,
            listed: leaf.entry.listed.unwrap_or(true),
            content: Url::parse(&leaf.content).ok().filter(is_web),
        })
    };
    page.leaves.ok_or_else(|| reply.error("it has no `items`"))?.iter().map(release).collect()
}

fn web_url(reply: &Source, text: &str) -> Result<Url, SourceError> {
    let url = Url::parse(text).ok().filter(is_web);
    url.ok_or_else(|| reply.error_in(text, "an `@id` is not an http or https URL"))
}

fn index_of(id: &PackageId, base: &Url) -> Url {
    below(base, &[id.lower(), "index.json"])
}

fn below(base: &Url, parts: &[&str]) -> Url {
    let mut url = base.clone();
    if let Ok(mut path) = url.path_segments_mut() {
        path.pop_if_empty().extend(parts);
    }
    url
}
