//! A folder that is a copy of the release feed: its metadata holds the feed's own addresses.

use std::path::PathBuf;

use serde_json::{Value, json};
use sha2::{Digest, Sha512};
use testapps::files;

use crate::archive::Archive;

const FEED: &str = "https://builds.dotnet.microsoft.com/dotnet";

/// A product's key in a release, its folder on the feed, and how its files' names start.
#[derive(Clone, Copy)]
pub struct Product(&'static str, &'static str, &'static str);

pub const RUNTIME: Product = Product("runtime", "Runtime", "dotnet-runtime");
pub const ASPNET: Product =
    Product("aspnetcore-runtime", "aspnetcore/Runtime", "aspnetcore-runtime");
pub const DESKTOP: Product = Product("windowsdesktop", "WindowsDesktop", "windowsdesktop-runtime");
pub const SDK: Product = Product("sdk", "Sdk", "dotnet-sdk");

pub struct Mirror(pub PathBuf);

impl Mirror {
    pub fn new(folder: PathBuf) -> Self {
        let mirror = Self(folder);
        files::write_json(mirror.index(), &json!({ "releases-index": [] }));
        mirror
    }

    /// Publishes the stub as the newest release of its channel, with these SDKs, lowest first.
    pub fn release(&self, version: &str, sdks: &[&str]) -> &Self {
        self.put(version, RUNTIME, version, "linux-x64", &Archive::runtime(version));
        self.put(version, ASPNET, version, "linux-x64", &Archive::aspnetcore(version));
        for sdk in sdks {
            self.put(version, SDK, sdk, "linux-x64", &Archive::sdk(sdk, version));
        }
        self
    }

    /// Adds an archive to `release`, or replaces it, and returns the file.
    pub fn put(
        &self,
        release: &str,
        product: Product,
        version: &str,
        rid: &str,
        archive: &Archive,
    ) -> PathBuf {
        let bytes = if rid.starts_with("win") { archive.zip() } else { archive.tar_gz() };
        self.put_bytes(release, product, version, rid, &bytes)
    }

    pub fn put_bytes(
        &self,
        release: &str,
        product: Product,
        version: &str,
        rid: &str,
        bytes: &[u8],
    ) -> PathBuf {
        let Product(key, folder, stem) = product;
        let ending = if rid.starts_with("win") { "zip" } else { "tar.gz" };
        let path = format!("{folder}/{version}/{stem}-{version}-{rid}.{ending}");
        files::write(self.0.join(&path), bytes);
        let hash = format!("{:X}", Sha512::digest(bytes));
        let name = format!("{stem}-{rid}.{ending}");
        let file =
            json!({ "name": name, "rid": rid, "url": format!("{FEED}/{path}"), "hash": hash });

        self.edit_release(release, |release| {
            if release[key]["version"] != version {
                // A pack of the same RID is listed first.
                let pack =
                    json!({ "name": format!("dotnet-apphost-pack-{rid}.{ending}"), "rid": rid });
                let earlier = std::mem::replace(
                    &mut release[key],
                    json!({ "version": version, "files": [pack] }),
                );
                if !earlier.is_null() {
                    release["sdks"].as_array_mut().unwrap().push(earlier);
                }
            }
            let files = release[key]["files"].as_array_mut().unwrap();
            files.retain(|other| other["name"] != name);
            files.push(file);
        });
        if matches!(key, "runtime" | "sdk") {
            self.edit_channel(release, |channel| channel[format!("latest-{key}")] = json!(version));
        }
        self.0.join(path)
    }

    /// Changes a release, which is added as the newest if it is not there.
    pub fn edit_release(&self, version: &str, edit: impl FnOnce(&mut Value)) {
        let path = self.0.join(format!("release-metadata/{}/releases.json", channel_of(version)));
        if !path.exists() {
            files::write_json(&path, &json!({ "releases": [] }));
        }
        files::edit_json(path, |file| {
            let new = json!({ "release-version": version, "security": false, "cve-list": null, "sdks": [] });
            edit(entry(&mut file["releases"], "release-version", new));
        });
    }

    /// Changes the index's entry for the channel of `version`. Even majors are LTS.
    pub fn edit_channel(&self, version: &str, edit: impl FnOnce(&mut Value)) {
        let channel = channel_of(version);
        let major: u32 = channel.split('.').next().unwrap().parse().unwrap();
        let new = json!({
            "channel-version": channel,
            "release-type": if major.is_multiple_of(2) { "lts" } else { "sts" },
            "support-phase": "active",
            "eol-date": "2999-11-14",
            "releases.json": format!("{FEED}/release-metadata/{channel}/releases.json"),
        });
        files::edit_json(self.index(), |it| {
            edit(entry(&mut it["releases-index"], "channel-version", new))
        });
    }

    fn index(&self) -> PathBuf {
        self.0.join("release-metadata/releases-index.json")
    }
}

/// The item of `list` with the same `key` as `new`, which is put first if there is none.
fn entry<'a>(list: &'a mut Value, key: &str, new: Value) -> &'a mut Value {
    let list = list.as_array_mut().unwrap();
    let place = list.iter().position(|item| item[key] == new[key]);
    if place.is_none() {
        list.insert(0, new);
    }
    &mut list[place.unwrap_or(0)]
}

fn channel_of(version: &str) -> String {
    Vec::from_iter(version.split('.').take(2)).join(".")
}
