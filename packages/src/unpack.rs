//! Packages on their way from a feed into a folder, laid out as NuGet does.

use std::io;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;
use sha2::{Digest, Sha512};

use crate::error::{Error, Result};
use crate::feed::Feeds;
use crate::files;
use crate::id::Identity;
use crate::nupkg::{Flaw, Nupkg};
use crate::nuspec::Nuspec;
use crate::stage::Stage;

const METADATA: &str = ".nupkg.metadata";

/// Refuses the wrong kind of package before it is unpacked.
pub(crate) type Accept = fn(&Nuspec) -> Result<()>;

/// Unpacked packages, as `<id>/<version>/`.
#[derive(Debug)]
pub(crate) struct PackagesFolder {
    pub(crate) root: PathBuf,
}

impl PackagesFolder {
    /// The folder of a package that is here in full.
    pub(crate) fn find(&self, package: &Identity) -> Option<PathBuf> {
        Some(self.root.join(package.folder())).filter(|folder| is_complete(package, folder))
    }

    /// The folder of a package, downloaded if need be.
    pub(crate) fn fetch(
        &self,
        package: &Identity,
        feeds: &Feeds,
        accept: Accept,
    ) -> Result<PathBuf> {
        if let Some(folder) = self.find(package) {
            return Ok(folder);
        }
        let stage = Stage::lock(&self.root, feeds.observer())?;
        let folder = self.root.join(package.folder());
        // Whoever held the lock may have been fetching the same package.
        if !is_complete(package, &folder) {
            let staged = stage.path("package");
            fetch(package, &staged, feeds, &stage, accept)?;
            stage.discard(&folder)?;
            files::publish(&staged, &folder)?;
        }
        Ok(folder)
    }
}

/// A package in the work folder that is what was asked for.
pub(crate) struct Downloaded<'a> {
    pub(crate) nupkg: Nupkg,
    nuspec: Nuspec,
    path: PathBuf,
    source: &'a str,
}

/// Downloads a package into the work folder, in place of the last one.
pub(crate) fn download<'a>(
    identity: &Identity,
    feeds: &'a Feeds,
    stage: &Stage,
) -> Result<Downloaded<'a>> {
    let path = stage.path("download");
    let source = feeds.download(identity, &path)?;
    let mut nupkg = Nupkg::open(&path, format!("{identity} from {source}"))?;
    let nuspec = nupkg.nuspec()?;
    if nuspec.identity != *identity {
        return Err(nupkg.error(Flaw::OtherIdentity(nuspec.identity.to_string())));
    }
    Ok(Downloaded { nupkg, nuspec, path, source })
}

/// Downloads a package, and unpacks it as NuGet would into `folder`, in the work folder.
pub(crate) fn fetch(
    identity: &Identity,
    folder: &Path,
    feeds: &Feeds,
    stage: &Stage,
    accept: Accept,
) -> Result<()> {
    let Downloaded { mut nupkg, nuspec, path: download, source } =
        download(identity, feeds, stage)?;
    accept(&nuspec)?;
    let is_signed = nupkg.files().any(|file| file == ".signature.p7s");
    nupkg.extract(folder, &format!("{}.nuspec", identity.id.lower()))?;
    drop(nupkg);

    let mut hasher = Sha512::new();
    io::copy(&mut files::open(&download)?.0, &mut hasher).map_err(Error::io("read", &download))?;
    let hash = BASE64_STANDARD.encode(hasher.finalize());
    files::publish(&download, &folder.join(identity.file_name()))?;
    files::write(&hash_file(identity, folder), &hash)?;
    // A signed package's content hash leaves out the signature. NuGet adds the file when it is absent.
    if !is_signed {
        let metadata = json!({ "version": 2, "contentHash": hash, "source": source });
        files::write(&folder.join(METADATA), format!("{metadata:#}"))?;
    }
    Ok(())
}

/// Whether NuGet, or [`fetch`], has finished unpacking into `folder`.
fn is_complete(identity: &Identity, folder: &Path) -> bool {
    folder.join(METADATA).exists() || hash_file(identity, folder).exists()
}

fn hash_file(identity: &Identity, folder: &Path) -> PathBuf {
    folder.join(identity.file_name() + ".sha512")
}
