//! Packages on their way from a feed into a folder, laid out as NuGet does.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use platform::internal::{Stage, files};
use serde_json::json;

use super::Feeds;
use crate::disk::digest::Digest;
use crate::disk::place::restrict;
use crate::error::Result;
use crate::nuget::id::Identity;
use crate::nuget::nupkg::{Flaw, Nupkg};
use crate::nuget::nuspec::{Nuspec, is_nuspec};
use crate::observer::lock_store;
use crate::signature::{self, trust::Trust};

const METADATA: &str = ".nupkg.metadata";

/// Refuses the wrong kind of package before it is unpacked.
pub(crate) type Accept = fn(&Nuspec) -> Result<()>;

/// Given the files of a package, names the folders that are not to be unpacked.
pub(crate) type Omit<'a> = &'a dyn Fn(&[&str]) -> Vec<String>;

/// NuGet's cache is shared with the SDK, which may choose any folder of a package.
const NOTHING: Omit = &|_| Vec::new();

/// Unpacked packages, as `<id>/<version>/`.
#[derive(Debug)]
pub(crate) struct PackagesFolder {
    pub(crate) root: PathBuf,
}

impl PackagesFolder {
    /// The folder of a package that is here. Files that it has lost are put back, if they can be.
    pub(crate) fn find(&self, package: &Identity) -> Option<PathBuf> {
        let folder = self.root.join(package.folder());
        Stage::sweep_store(&self.root);
        let mend = || mend(package, &folder, &lock_store(&self.root, &())?);
        let is_usable = is_complete(package, &folder)
            && (lost_files(package, &folder, NOTHING).is_empty() || mend().is_ok());
        is_usable.then_some(folder)
    }

    /// The folder of a package, downloaded if need be.
    pub(crate) fn fetch(
        &self,
        package: &Identity,
        feeds: &Feeds,
        accept: Accept,
    ) -> Result<PathBuf> {
        if let Some(folder) = self.find(package) {
            return require_signer(package, &folder, feeds).map(|()| folder);
        }
        let stage = lock_store(&self.root, feeds.observer())?;
        let folder = self.root.join(package.folder());
        // Whoever held the lock may have been fetching the same package.
        if !is_complete(package, &folder) || !lost_files(package, &folder, NOTHING).is_empty() {
            let staged = stage.path("package");
            fetch(package, &staged, feeds, &stage, accept, NOTHING)?;
            restrict(&staged)?;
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
    digest: Digest,
    source: &'a str,
}

/// Downloads a package into the work folder, in place of the last one.
pub(crate) fn download<'a>(
    identity: &Identity,
    feeds: &'a Feeds,
    stage: &Stage,
) -> Result<Downloaded<'a>> {
    let (path, digest) = (stage.path("download"), Digest::default());
    let source = feeds.download(identity, &path, &digest)?;
    let mut nupkg = Nupkg::open(&path, format!("{identity} from {source}"))?;
    let nuspec = nupkg.nuspec()?;
    if nuspec.identity != *identity {
        return Err(nupkg.error(Flaw::OtherIdentity(nuspec.identity.to_string())));
    }
    Ok(Downloaded { nupkg, nuspec, path, digest, source })
}

/// Downloads a package, and unpacks it as NuGet would into `folder`, in the work folder.
pub(crate) fn fetch(
    identity: &Identity,
    folder: &Path,
    feeds: &Feeds,
    stage: &Stage,
    accept: Accept,
    omit: Omit,
) -> Result<()> {
    let Downloaded { nupkg, nuspec, path: download, digest, source } =
        download(identity, feeds, stage)?;
    accept(&nuspec)?;
    let is_signed = nupkg.files().any(|file| file == ".signature.p7s");
    nupkg.extract(folder, &nuspec_name(identity), is_wanted(&nupkg, omit))?;
    drop(nupkg);

    let hash = BASE64_STANDARD.encode(digest.finish(&download)?);
    files::rename(&download, &folder.join(identity.file_name()))?;
    files::write(&hash_file(identity, folder), &hash)?;
    // A signed package's content hash leaves out the signature. NuGet adds the file when it is absent.
    if !is_signed {
        let metadata = json!({ "version": 2, "contentHash": hash, "source": source });
        files::write(&folder.join(METADATA), format!("{metadata:#}"))?;
    }
    Ok(())
}

/// What is unpacked already may have been let in under laxer rules than `feeds` has.
pub(crate) fn require_signer(identity: &Identity, folder: &Path, feeds: &Feeds) -> Result<()> {
    let Trust::Only(..) = feeds.trust() else { return Ok(()) };
    let path = folder.join(identity.file_name());
    signature::verify(&path, &path.display().to_string(), feeds.trust(), None)
}

/// The nuspec and the files under `tools/` that the package in `folder` has only in its nupkg.
/// NuGet may be told to leave out others.
pub(crate) fn lost_files(identity: &Identity, folder: &Path, omit: Omit) -> Vec<String> {
    let Ok(nupkg) = Nupkg::open(&folder.join(identity.file_name()), String::new()) else {
        return Vec::new();
    };
    let has_nuspec = files::names(folder).is_ok_and(|all| all.iter().any(|name| is_nuspec(name)));
    let is_lost = |file: &&str| {
        file.to_ascii_lowercase().starts_with("tools/") && !files::join(folder, file).exists()
    };
    let is_wanted = is_wanted(&nupkg, omit);
    let lost = nupkg.files().filter(|file| is_wanted(file)).filter(is_lost).map(String::from);
    lost.chain((!has_nuspec).then(|| nuspec_name(identity))).collect()
}

/// Puts back the lost files and touches no other, since a program may be running from them.
fn mend(identity: &Identity, folder: &Path, stage: &Stage) -> Result<()> {
    let (path, staged) = (folder.join(identity.file_name()), stage.path("package"));
    signature::verify(&path, "", &Trust::Sound, None)?;
    let lost = lost_files(identity, folder, NOTHING);
    let is_needed = |file: &str| is_nuspec(file) || !files::join(folder, file).exists();
    Nupkg::open(&path, String::new())?.extract(&staged, &nuspec_name(identity), is_needed)?;
    restrict(&staged)?;
    let put_back =
        |file: &String| files::publish(&files::join(&staged, file), &files::join(folder, file));
    Ok(lost.iter().try_for_each(put_back)?)
}

fn is_wanted(nupkg: &Nupkg, omit: Omit) -> impl Fn(&str) -> bool + use<> {
    let omitted = BTreeSet::from_iter(omit(&Vec::from_iter(nupkg.files())));
    move |file| !file.match_indices('/').any(|(end, _)| omitted.contains(&file[..end]))
}

fn nuspec_name(identity: &Identity) -> String {
    format!("{}.nuspec", identity.id.lower())
}

/// Whether NuGet, or [`fetch`], has finished unpacking into `folder`.
fn is_complete(identity: &Identity, folder: &Path) -> bool {
    folder.join(METADATA).exists() || hash_file(identity, folder).exists()
}

fn hash_file(identity: &Identity, folder: &Path) -> PathBuf {
    folder.join(identity.file_name() + ".sha512")
}
