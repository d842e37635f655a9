//! Reads a nupkg, a zip that is trusted in nothing: names, sizes and kinds are checked on opening.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use platform::internal::files::{self, MAX_ENTRIES};
use resolver::Diagnostic;
use resolver::internal::source::Source;
use zip::ZipArchive;

use super::directory::{self, Declared, Record};
use super::extract::{Content, Failure, Job, extract};
use super::nuspec::{Nuspec, is_nuspec};
use crate::disk::fingerprint::Fingerprint;
use crate::error::{AUTHORS_FAULT, Error, ErrorKind, Fault, Result};

/// The most bytes that a package may have, packed or unpacked.
pub(crate) const MAX_SIZE: u64 = 4 << 30;
const MAX_DIRECTORY_SIZE: u64 = 64 << 20;

pub(crate) struct Nupkg {
    /// What messages call the package: a download's own path would mean nothing to the user.
    name: String,
    path: PathBuf,
    archive: ZipArchive<BufReader<File>>,
    /// By path.
    entries: Vec<Entry>,
}

struct Entry {
    index: usize,
    /// Decoded, relative, with `/` between its parts.
    path: String,
    content: Content,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot use {package}: {flaw}")]
pub(crate) struct BadPackage {
    pub(crate) package: String,
    pub(crate) flaw: Flaw,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("it is damaged, or is not a package ({0})")]
    Damaged(#[from] io::Error),
    #[error("it has more than the limit of {MAX_ENTRIES} entries")]
    TooManyEntries,
    #[error("it is larger than the limit of {} GiB", MAX_SIZE >> 30)]
    TooLarge,
    #[error("its list of entries is larger than the limit of {} MiB", MAX_DIRECTORY_SIZE >> 20)]
    DirectoryTooLarge,
    #[error("its entry `{0}` is a link")]
    Link(String),
    #[error("its entry `{0}` would be written outside the package's folder")]
    UnsafeEntry(String),
    #[error("it has two entries for `{0}`")]
    RepeatedEntry(String),
    #[error("two of its entries have the same name")]
    RepeatedName,
    #[error("it has `{0}` both as a file and as a folder")]
    FileAndFolder(String),
    #[error("it has {0} nuspec files at its root instead of one")]
    NuspecCount(usize),
    #[error("its nuspec says that it is {0}")]
    OtherIdentity(String),
}

impl Fault for BadPackage {
    const KIND: ErrorKind = ErrorKind::Package;
}

impl Diagnostic for BadPackage {
    fn hint(&self) -> Option<String> {
        Some("get the package from its source again, or tell its author".into())
    }
}

impl Nupkg {
    pub(crate) fn open(path: &Path, name: String) -> Result<Self> {
        match read_directory(files::open(path)?.0) {
            Ok((archive, entries)) => Ok(Self { name, path: path.into(), archive, entries }),
            Err(flaw) => Err(BadPackage { package: name, flaw }.into()),
        }
    }

    /// The paths that extraction would create.
    pub(crate) fn files(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.path.as_str())
    }

    pub(crate) fn nuspec(&mut self) -> Result<Nuspec> {
        let found: Vec<_> = self.entries.iter().filter(|entry| is_nuspec(&entry.path)).collect();
        let [entry] = found[..] else {
            return Err(self.error(Flaw::NuspecCount(found.len())));
        };
        let name = format!("{} in {}", entry.path, self.name);
        let input = self.archive.by_index(entry.index).map_err(|e| damaged(&self.name, e))?;
        let nuspec = Source::from_reader(name, input).and_then(|source| Nuspec::parse(&source));
        Ok(nuspec.map_err(|error| error.with_hint(AUTHORS_FAULT))?)
    }

    /// What the file `path` must be once it is unpacked.
    pub(crate) fn fingerprint(&self, path: &str) -> Option<Fingerprint> {
        self.entry(path).map(|entry| entry.content.fingerprint())
    }

    /// The text of the file `path`, if there is one that can be read.
    pub(crate) fn text(&mut self, path: &str) -> Option<Source> {
        let index = self.entry(path)?.index;
        Source::from_reader(path.to_owned(), self.archive.by_index(index).ok()?).ok()
    }

    /// Writes the files that are `wanted` into `folder`, the nuspec under the name `nuspec`.
    pub(crate) fn extract(
        &self,
        folder: &Path,
        nuspec: &str,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let mut jobs = Vec::new();
        for Entry { path, content, .. } in self.entries.iter().filter(|it| wanted(&it.path)) {
            let name = if is_nuspec(path) { nuspec } else { path };
            jobs.push(Job { name, content, path: files::join(folder, name) });
        }
        log::debug!(
            "unpacking {} of the {} files of {}",
            jobs.len(),
            self.entries.len(),
            self.name
        );
        extract(&self.path, jobs).map_err(|failure| match failure {
            Failure::Damaged(cause) => damaged(&self.name, cause),
            Failure::File(error) => error.into(),
        })
    }

    fn entry(&self, path: &str) -> Option<&Entry> {
        let index = self.entries.binary_search_by(|entry| entry.path.as_str().cmp(path)).ok()?;
        Some(&self.entries[index])
    }

    pub(crate) fn error(&self, flaw: Flaw) -> Error {
        BadPackage { package: self.name.clone(), flaw }.into()
    }
}

fn damaged(package: &str, cause: impl Into<io::Error>) -> Error {
    BadPackage { package: package.to_owned(), flaw: Flaw::Damaged(cause.into()) }.into()
}

/// The zip, of which only the directory has been read.
pub(crate) fn archive(mut file: File) -> Result<ZipArchive<BufReader<File>>, Flaw> {
    if file.metadata()?.len() > MAX_SIZE {
        return Err(Flaw::TooLarge);
    }
    let declared = Declared::read(&mut file)?;
    if declared.entries > MAX_ENTRIES as u64 {
        return Err(Flaw::TooManyEntries);
    }
    if declared.bytes > MAX_DIRECTORY_SIZE {
        return Err(Flaw::DirectoryTooLarge);
    }
    let again = file.try_clone()?;
    let archive = ZipArchive::new(BufReader::new(file)).map_err(io::Error::from)?;
    if archive.len() > MAX_ENTRIES {
        return Err(Flaw::TooManyEntries);
    }
    // `zip` keeps only the last entry of a name, and other readers take the first.
    if declared.entries > archive.len() as u64 {
        let name = |record: &Record| Some(record.name().to_vec());
        if differing_twin(again, archive.central_directory_start(), name)?.is_some() {
            return Err(Flaw::RepeatedName);
        }
    }
    Ok(archive)
}

/// The name that two entries share though their contents differ. Some of Microsoft's packages hold
/// one file twice, which is harmless.
fn differing_twin<Name: Ord>(
    file: File,
    directory: u64,
    name_of: impl Fn(&Record) -> Option<Name>,
) -> Result<Option<Name>, Flaw> {
    let file = &mut BufReader::new(file);
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for record in directory::records(file, directory)? {
        if let Some(name) = name_of(&record) {
            by_name.entry(name).or_default().push(record);
        }
    }
    by_name.retain(|_, twins| twins.len() > 1);
    let work = by_name.values().flatten().map(|twin| twin.size().max(twin.packed_size()));
    if work.sum::<u64>() > MAX_SIZE {
        return Err(Flaw::TooLarge);
    }
    for (name, twins) in by_name {
        let hashes = twins.iter().map(|twin| twin.content_hash(file));
        if hashes.collect::<io::Result<BTreeSet<_>>>()?.len() > 1 {
            return Ok(Some(name));
        }
    }
    Ok(None)
}

fn read_directory(file: File) -> Result<(ZipArchive<BufReader<File>>, Vec<Entry>), Flaw> {
    let mut archive = archive(file.try_clone()?)?;
    let mut paths = BTreeMap::new();
    let (mut entries, mut seen, mut size) = (Vec::new(), BTreeSet::new(), 0_u64);
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(io::Error::from)?;
        if entry.is_symlink() {
            return Err(Flaw::Link(entry.name().to_owned()));
        }
        size = size.saturating_add(entry.size());
        if size > MAX_SIZE {
            return Err(Flaw::TooLarge);
        }
        // Many packers write UTF-8 names without setting the flag that says so.
        let name = str::from_utf8(entry.name_raw()).unwrap_or(entry.name());
        let decoded = percent_decode_str(name).decode_utf8().unwrap_or(name.into());
        if decoded.ends_with(['/', '\\']) {
            continue;
        }
        let path = relative_path(decoded.strip_prefix('/').unwrap_or(&decoded))
            .ok_or_else(|| Flaw::UnsafeEntry(name.to_owned()))?;
        paths.insert(entry.central_header_start(), path.clone());
        if seen.insert(path.clone()) && !is_packaging(&path) {
            entries.push(Entry { index, path, content: Content::of(&entry) });
        }
    }
    if paths.len() > seen.len() {
        let path_of = |record: &Record| paths.get(&record.start);
        if let Some(path) = differing_twin(file, archive.central_directory_start(), path_of)? {
            return Err(Flaw::RepeatedEntry(path.clone()));
        }
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    let is_folder = |path: &&String| {
        let inside = format!("{path}/");
        seen.range::<String, _>(&inside..).next().is_some_and(|next| next.starts_with(&inside))
    };
    match seen.iter().find(is_folder) {
        Some(path) => Err(Flaw::FileAndFolder(path.clone())),
        None => Ok((archive, entries)),
    }
}

/// Normalises a path written with either slash, or returns `None` if it could leave its folder.
pub(crate) fn relative_path(text: &str) -> Option<String> {
    // A `PackagePath` that ends in a slash can leave two in a row.
    let parts: Vec<_> = text.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let is_rooted = text.starts_with(['/', '\\'])
        || matches!(text.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    // Windows drops trailing dots and spaces, so `.. ` is as bad as `..`.
    let is_name = |part: &&str| {
        !part.trim_end_matches(['.', ' ']).is_empty()
            && !part.contains('\0')
            && Path::new(part).components().all(|part| matches!(part, Component::Normal(_)))
    };
    (!is_rooted && !parts.is_empty() && parts.iter().all(is_name)).then(|| parts.join("/"))
}

/// Whether NuGet leaves the entry out: the container's own parts, and its markers of completion.
pub(crate) fn is_packaging(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    ["_rels/", "package/", "[content_types].xml"].iter().any(|start| path.starts_with(start))
        || [".nupkg.sha512", ".nupkg.metadata"].iter().any(|end| path.ends_with(end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stay_in_their_folder() {
        assert_eq!(relative_path(r".\bin\my tool.dll").as_deref(), Some("bin/my tool.dll"));
        assert_eq!(relative_path("a/..b/c..").as_deref(), Some("a/..b/c.."));
        for text in
            ["", ".", "..", "a/../b", r"a\..\..\b", "/a", r"\\host\a", "C:a", "a/.. /b", "a\0"]
        {
            assert_eq!(relative_path(text), None, "{text}");
        }
    }
}
