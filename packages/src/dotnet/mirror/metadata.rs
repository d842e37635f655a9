//! Microsoft's release metadata: the index of channels, and each channel's releases.
//!
//! Old channels leave out almost any field or set it to `null`, so nearly all are optional.

use std::cell::OnceCell;

use resolver::Version;
use serde::Deserialize;

use crate::dotnet::product::Product;

#[derive(Deserialize)]
pub(crate) struct Index {
    #[serde(rename = "releases-index")]
    pub(crate) channels: Vec<Channel>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Channel {
    channel_version: String,
    latest_runtime: Option<String>,
    latest_sdk: Option<String>,
    pub(crate) release_type: Option<String>,
    pub(crate) support_phase: Option<String>,
    pub(crate) eol_date: Option<String>,
    #[serde(rename = "releases.json")]
    pub(crate) url: String,
    /// The file at `url`, once it has been read.
    #[serde(skip)]
    pub(crate) file: OnceCell<ChannelFile>,
}

#[derive(Deserialize)]
pub(crate) struct ChannelFile {
    /// Newest first.
    pub(crate) releases: Vec<Release>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Release {
    /// Whether it fixes a vulnerability.
    pub(crate) security: Option<bool>,
    cve_list: Option<Vec<Cve>>,
    runtime: Option<Build>,
    aspnetcore_runtime: Option<Build>,
    windowsdesktop: Option<Build>,
    sdk: Option<Build>,
    sdks: Option<Vec<Build>>,
}

#[derive(Deserialize)]
struct Cve {
    #[serde(rename = "cve-id")]
    id: Option<String>,
}

/// One product in one release.
#[derive(Deserialize)]
pub(crate) struct Build {
    version: Option<String>,
    files: Option<Vec<File>>,
}

#[derive(Deserialize)]
pub(crate) struct File {
    name: Option<String>,
    pub(crate) url: Option<String>,
    hash: Option<String>,
}

impl Channel {
    pub(crate) fn number(&self) -> Option<(u32, u32)> {
        let (major, minor) = self.channel_version.split_once('.')?;
        Some((major.parse().ok()?, minor.parse().ok()?))
    }

    pub(crate) fn latest(&self, product: Product) -> Option<Version> {
        let text = if product == Product::Sdk { &self.latest_sdk } else { &self.latest_runtime };
        text.as_ref()?.parse().ok()
    }
}

impl Release {
    pub(crate) fn builds(&self, product: Product) -> impl Iterator<Item = (Version, &Build)> {
        let (main, others) = match product {
            Product::Runtime => (&self.runtime, None),
            Product::AspNetCore => (&self.aspnetcore_runtime, None),
            Product::WindowsDesktop => (&self.windowsdesktop, None),
            Product::Sdk => (&self.sdk, self.sdks.as_ref()),
        };
        let builds = main.iter().chain(others.into_iter().flatten());
        builds.filter_map(|build| Some((build.version.as_ref()?.parse().ok()?, build)))
    }

    pub(crate) fn cves(&self) -> impl Iterator<Item = &String> {
        self.cve_list.iter().flatten().filter_map(|cve| cve.id.as_ref())
    }
}

impl Build {
    /// A file is known by its name: its `rid` is shared with packs, and can be empty or wrong.
    pub(crate) fn file(&self, name: &str) -> Option<&File> {
        self.files.iter().flatten().find(|file| file.name.as_deref() == Some(name))
    }
}

impl File {
    pub(crate) fn sha512(&self) -> Option<String> {
        let hash = self.hash.as_ref()?.trim().to_ascii_lowercase();
        (hash.len() == 128 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(hash)
    }
}
