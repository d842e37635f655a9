//! Telling the runtime where assemblies lie within a single-file bundle.

use std::collections::HashMap;
use std::ffi::{CStr, c_char};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The files that the runtime maps straight from a bundle.
#[derive(Debug)]
pub struct BundleMap {
    pub(super) path: PathBuf,
    pub(super) extraction_dir: Option<PathBuf>,
    files: HashMap<String, Range<u64>>,
}

static BUNDLE: OnceLock<BundleMap> = OnceLock::new();

impl BundleMap {
    /// `files` has the bytes of each within the file `path`, by its relative path with `/`.
    /// `extraction_dir` holds the files that had to be extracted, if there are any.
    pub fn new(
        path: PathBuf,
        files: impl IntoIterator<Item = (String, Range<u64>)>,
        extraction_dir: Option<PathBuf>,
    ) -> BundleMap {
        BundleMap { path, extraction_dir, files: files.into_iter().collect() }
    }

    pub(super) fn install(self) {
        BUNDLE.get_or_init(|| self);
    }
}

/// The bundle's own path and the bytes in it of the file `name`, if the running app has both.
pub fn find(name: &str) -> Option<(&'static Path, Range<u64>)> {
    let bundle = BUNDLE.get()?;
    Some((&bundle.path, bundle.files.get(name)?.clone()))
}

pub type Probe = unsafe extern "system" fn(*const c_char, *mut i64, *mut i64, *mut i64) -> bool;

/// The runtime asks this for every assembly, before it looks in the TPA.
pub unsafe extern "system" fn probe(
    path: *const c_char,
    offset: *mut i64,
    size: *mut i64,
    compressed_size: *mut i64,
) -> bool {
    // SAFETY: the runtime passes a string that ends in NUL.
    let path = unsafe { CStr::from_ptr(path) }.to_string_lossy().replace('\\', "/");
    let Some((_, bytes)) = find(&path) else { return false };
    // SAFETY: the runtime passes three places to write to.
    unsafe {
        offset.write(bytes.start.cast_signed());
        size.write(bytes.end.saturating_sub(bytes.start).cast_signed());
        compressed_size.write(0);
    }
    true
}
