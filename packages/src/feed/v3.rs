//! The NuGet V3 protocol: a service index, registrations and package downloads.

use std::cell::OnceCell;

use resolver::json_object;
use resolver::source::json::Text;
use resolver::source::{Source, SourceError};
use serde_json::Value;
use url::Url;

use super::error::FeedError;
use crate::document::{json, parse};
use crate::error::Result;
use crate::http::download::Sink;
use crate::http::{Client, is_web, redact};
use crate::id::{Identity, PackageId};
use crate::version::Version;

/// The most registration pages that one id may have. The gallery puts 64 versions on each.
pub(super) const MAX_PAGES: usize = 1000;

/// Best first. Those before 3.6.0 hide SemVer 2 versions.
const REGISTRATIONS: [&str; 6] = ["/Versioned", "/3.6.0", "/3.4.0", "/3.0.0-rc", "/3.0.0-beta", ""];

json_object! {
    struct ServiceIndex<'a> {
        "version" => version: Text<'a>,
        "resources" => resources: Vec<Resource<'a>>,
    }

    struct Resource<'a> {
        "@id" => url: Text<'a>,
        "@type" => types: Value,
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
}

/// The base URLs that a service index gives. It has at least one.
struct Services {
    packages: Option<Url>,
    registrations: Option<Url>,
}

struct Release {
    version: Version,
    listed: bool,
    content: Option<Url>,
}

impl V3 {
    pub(super) fn new(index: Url, client: Client) -> Self {
        Self { index, client, services: OnceCell::new() }
    }

    pub(super) fn listed_versions(&self, id: &PackageId) -> Result<Vec<Version>> {
        match self.services()? {
            // Only registrations tell which versions are unlisted, so this is a last resort.
            Services { registrations: None, packages: Some(base) } => {
                Ok(self.client.document(&index_of(id, base), version_list)?.unwrap_or_default())
            }
            _ => {
                let listed = self.releases(id)?.into_iter().filter(|release| release.listed);
                Ok(listed.map(|release| release.version).collect())
            }
        }
    }

    /// Returns false if the feed does not have the package.
    pub(super) fn download(&self, package: &Identity, sink: &mut impl Sink) -> Result<bool> {
        let Identity { id, version } = package;
        let url = match &self.services()?.packages {
            Some(base) => Some(below(base, &[id.lower(), &version.lower(), &package.file_name()])),
            None => {
                let release = self.releases(id)?.into_iter().find(|r| r.version == *version);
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

    fn releases(&self, id: &PackageId) -> Result<Vec<Release>> {
        let Some(base) = &self.services()?.registrations else { return Ok(Vec::new()) };
        let index = self.client.document(&index_of(id, base), registration)?;
        let (mut releases, pages) = index.unwrap_or_default();
        for url in pages {
            releases.extend(self.required(&url, |reply| page(reply, json(reply)?))?);
        }
        Ok(releases)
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
        match (url(find("PackageBaseAddress/3.0.0"))?, url(registrations)?) {
            (None, None) => Err(reply.error("it offers neither packages nor registrations")),
            (packages, registrations) => Ok(Self { packages, registrations }),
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

/// Reads `reply` as each kind of document.
#[cfg(feature = "fuzzing")]
pub(crate) fn read_as_any(reply: &Source) {
    let _ = (Services::parse(reply), version_list(reply), registration(reply));
    let _ = json(reply).and_then(|item| page(reply, item));
}
