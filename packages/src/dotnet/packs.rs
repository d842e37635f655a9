//! Frameworks from the runtime packs on a NuGet feed.

use std::fmt;
use std::path::{Path, PathBuf};

use platform::Machine;
use platform::internal::{Stage, files};
use resolver::Version;
use serde_json::json;

use super::download::{Offer, Payload, Runtime};
use super::error::{Caution, DotnetError};
use super::product::{Component, Product, channel_of};
use super::request::{Term, Wanted};
use crate::error::{Error, Result};
use crate::feed::Feeds;
use crate::feed::unpack;
use crate::nuget::id::{Identity, PackageId};

/// NuGet feeds as an origin of frameworks. They have no SDK and no `dotnet`.
pub struct Packs<'a> {
    feeds: Feeds<'a>,
    launcher: PathBuf,
}

impl<'a> Packs<'a> {
    /// `launcher` is the `host` that becomes the `dotnet` of a root that has none.
    pub fn new(feeds: Feeds<'a>, launcher: PathBuf) -> Self {
        Self { feeds, launcher }
    }

    pub(super) fn offers(&self, wanted: &Wanted, machine: &Machine) -> Result<Vec<Offer>> {
        let product = wanted.product;
        if product == Product::Sdk {
            return Err(DotnetError::NoSdkPack.into());
        }
        let id = format!("{}.Runtime.{}", product.name(), machine.portable_rid());
        let id: PackageId = id.parse()?;
        let listed = self.feeds.listed_versions(&id)?;
        let offer = |listed: crate::Version| {
            let version: Version = listed.to_string().parse().ok()?;
            wanted.rule.term().is_none_or(|term| term == term_of(&version)).then_some(())?;
            let runtime = match product {
                Product::Runtime => Runtime::Unstated,
                _ => Runtime::Apart(version.clone()),
            };
            Some(Offer {
                component: Component { product, version },
                address: format!("{id} in {self}"),
                runtime,
                payload: Payload::Pack(Identity { id: id.clone(), version: listed }),
                earlier: None,
            })
        };
        Ok(listed.into_iter().filter_map(offer).collect())
    }

    /// Lays a pack out in `tree` as its release archive would be.
    pub(super) fn unpack(
        &self,
        pack: &Identity,
        component: &Component,
        machine: &Machine,
        stage: &Stage,
        tree: &Path,
    ) -> Result<()> {
        let unpacked = stage.path("pack");
        unpack::download(pack, &self.feeds, stage)?.nupkg.extract(
            &unpacked,
            "pack.nuspec",
            |_| true,
        )?;
        let assets = unpacked.join("runtimes").join(machine.portable_rid());
        let libraries = files::names(&assets.join("lib"))?;
        let folders = libraries.iter().map(|framework| assets.join("lib").join(framework));
        let hostfxr = machine.os().library_name("hostfxr");
        for folder in folders.chain([assets.join("native")]) {
            for name in files::names(&folder)? {
                let home = match name == hostfxr {
                    true => format!("host/fxr/{}", component.version),
                    false => component.folder(),
                };
                let home = files::join(tree, &home);
                files::create_folder(&home)?;
                let (from, to) = (folder.join(&name), home.join(&name));
                std::fs::rename(from, &to).map_err(Error::io("create", &to))?;
            }
        }
        let config = files::join(tree, &component.config());
        if !files::join(tree, &component.key_file()).exists() {
            return Err(DotnetError::NoManifest(component.clone()).into());
        }
        if component.product != Product::Runtime && !config.exists() {
            files::write(&config, runtime_config(&component.version))?;
        }
        Ok(())
    }

    /// Puts `host` in `tree` as the `dotnet` that `root` lacks.
    pub(super) fn add_launcher(&self, machine: &Machine, root: &Path, tree: &Path) -> Result<()> {
        let name = format!("dotnet{}", machine.os().exe_suffix());
        if files::is_present(&root.join(&name)) {
            return Ok(());
        }
        if machine.portable_rid() != Machine::current().portable_rid() || !self.launcher.exists() {
            self.feeds.observer().warn(&Caution::NoLauncher(root.display().to_string()));
            return Ok(());
        }
        // A link would not do: `host` looks for an install beside its real path.
        let dotnet = tree.join(name);
        std::fs::copy(&self.launcher, &dotnet).map(drop).map_err(Error::io("create", &dotnet))
    }
}

impl fmt::Display for Packs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.feeds.names()).join(" or "))
    }
}

/// A feed does not say, but since .NET 5 the even majors have had long-term support.
fn term_of(version: &Version) -> Term {
    match channel_of(version) {
        (3, 1) => Term::Long,
        (major, _) if major % 2 == 0 => Term::Long,
        _ => Term::Standard,
    }
}

/// What ties a framework to the runtime of its own release.
fn runtime_config(version: &Version) -> String {
    let framework = json!({ "name": Product::Runtime.name(), "version": version.to_string() });
    let options = json!({ "rollForward": "LatestPatch", "framework": framework });
    format!("{:#}", json!({ "runtimeOptions": options }))
}
