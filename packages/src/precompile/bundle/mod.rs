//! Writing a single-file bundle anew, with other contents for some of its entries.
//!
//! A bundle is an executable, then each entry's data, then a manifest. The same input always gives
//! the same bytes.

mod executable;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use platform::internal::files;
use platform::internal::fs::Mapped;
use resolver::{Bundle, BundleEntry, BundleEntryKind};
use sha2::{Digest, Sha256};

use self::executable::Executable;
pub(super) use self::executable::Signature;
use super::error::PrecompileError;
use crate::error::{Error, Result};

/// Writes `bundle` to `out`, with the file that `images` has for an entry in that entry's place.
/// Tells which signature this has voided.
pub(super) fn rewrite(
    bundle: &Bundle,
    images: &HashMap<&str, PathBuf>,
    alignment: u64,
    out: &Path,
) -> Result<Signature> {
    let old = Mapped::open(bundle.path()).map_err(Error::io("read", bundle.path()))?;
    let unknown = || PrecompileError::UnknownExecutable(bundle.path().into());
    let start = bundle.entries().iter().map(|entry| entry.offset).min().unwrap_or(0);
    let executable = old.get(..start as usize).and_then(Executable::parse).ok_or_else(unknown)?;
    let signature = executable.signature();

    let mut file = files::create(out)?;
    let write = || {
        file.write_all(executable.bytes())?;
        let (entries, id) = write_entries(bundle, &old, images, alignment, &mut file)?;
        let header = file.stream_position()?;
        file.write_all(&manifest(bundle, &id, &entries))?;
        if signature == Signature::None {
            // Whatever someone has appended may be looked for from the end of the file.
            let length = manifest(bundle, bundle.id(), bundle.entries()).len();
            let rest = old.get(executable.header() as usize..).unwrap_or_default();
            file.write_all(rest.get(length..).unwrap_or_default())?;
        }
        let size = file.stream_position()?;
        file.rewind()?;
        file.write_all(&executable.finish(header, size))
    };
    write().map_err(Error::io("write", bundle.path()))?;
    Ok(signature)
}

/// Gives the entries as they now lie, and the bundle's id. That names the extraction folder, so it
/// must change with the contents, or a host would run what it extracted from the old bundle.
fn write_entries(
    bundle: &Bundle,
    old: &[u8],
    images: &HashMap<&str, PathBuf>,
    alignment: u64,
    file: &mut File,
) -> io::Result<(Vec<BundleEntry>, String)> {
    let (mut entries, mut digests) = (bundle.entries().to_vec(), Sha256::new());
    for entry in &mut entries {
        let image = images.get(&*entry.path).map(|image| stored(image, entry)).transpose()?;
        let length = entry.compressed_size.unwrap_or(entry.size) as usize;
        let kept = || old.get(entry.offset as usize..)?.get(..length);
        let data = image.as_deref().or_else(kept).ok_or(io::ErrorKind::UnexpectedEof)?;

        let end = file.stream_position()?;
        let is_mapped = entry.kind == BundleEntryKind::Assembly && entry.compressed_size.is_none();
        let offset = if is_mapped { end.next_multiple_of(alignment) } else { end };
        file.write_all(&vec![0; (offset - end) as usize])?;
        file.write_all(data)?;
        digests.update(Sha256::digest(data));
        entry.offset = offset;
    }
    Ok((entries, URL_SAFE.encode(&digests.finalize()[..9])))
}

/// The file `image` as `entry` is stored, deflated or not. The entry takes its sizes.
fn stored(image: &Path, entry: &mut BundleEntry) -> io::Result<Vec<u8>> {
    let contents = fs::read(image)?;
    entry.size = contents.len() as u64;
    let Some(compressed_size) = &mut entry.compressed_size else { return Ok(contents) };
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&contents)?;
    let data = encoder.finish()?;
    *compressed_size = data.len() as u64;
    Ok(data)
}

/// The header and the list of `entries`, in the format that `bundle` has.
fn manifest(bundle: &Bundle, id: &str, entries: &[BundleEntry]) -> Vec<u8> {
    let mut out = [bundle.format(), 0, entries.len() as u32].map(u32::to_le_bytes).concat();
    push_text(&mut out, id);
    if bundle.format() >= 2 {
        for kind in [BundleEntryKind::Deps, BundleEntryKind::RuntimeConfig] {
            let entry = entries.iter().find(|entry| entry.kind == kind);
            let place = entry.map_or([0, 0], |entry| [entry.offset, entry.size]);
            out.extend(place.map(u64::to_le_bytes).concat());
        }
        out.extend(u64::from(bundle.extracts_all()).to_le_bytes());
    }
    for entry in entries {
        out.extend([entry.offset, entry.size].map(u64::to_le_bytes).concat());
        if bundle.format() >= 6 {
            out.extend(entry.compressed_size.unwrap_or(0).to_le_bytes());
        }
        // The kinds are declared in the order of their numbers.
        out.push(entry.kind as u8);
        push_text(&mut out, &entry.path);
    }
    out
}

/// Text goes behind its length, which takes one or two groups of seven bits.
fn push_text(out: &mut Vec<u8>, text: &str) {
    match text.len() {
        length @ ..0x80 => out.push(length as u8),
        length => out.extend([length as u8 | 0x80, (length >> 7) as u8]),
    }
    out.extend(text.as_bytes());
}
