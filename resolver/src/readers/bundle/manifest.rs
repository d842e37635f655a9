//! The header of a bundle, and its list of entries.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

const MAX_ENTRIES: u32 = 100_000;
const MAX_TOTAL_SIZE: u64 = 16 << 30;

/// One file in a bundle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BundleEntry {
    /// Its path relative to the app's folder, with `/` between the parts.
    pub path: String,
    /// What the SDK took it for.
    pub kind: BundleEntryKind,
    /// Where its data starts in the bundle.
    pub offset: u64,
    /// Its size in bytes.
    pub size: u64,
    /// The size of its data, if that is deflated.
    pub compressed_size: Option<u64>,
}

/// What a file in a bundle is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BundleEntryKind {
    /// Content of any other kind.
    Other,
    /// A managed assembly.
    Assembly,
    /// A native library.
    Native,
    /// The app's deps.json.
    Deps,
    /// The app's runtimeconfig.json.
    RuntimeConfig,
    /// Debugging symbols.
    Symbols,
}

/// By their numbers in the file.
const KINDS: [(BundleEntryKind, &str); 6] = [
    (BundleEntryKind::Other, "other"),
    (BundleEntryKind::Assembly, "assembly"),
    (BundleEntryKind::Native, "native"),
    (BundleEntryKind::Deps, "deps"),
    (BundleEntryKind::RuntimeConfig, "runtimeconfig"),
    (BundleEntryKind::Symbols, "symbols"),
];

impl BundleEntryKind {
    /// Its stable name, as in listings.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// Whether a host can use such a file where it lies, without extracting it.
    pub fn is_used_in_place(self) -> bool {
        matches!(self, Self::Assembly | Self::Deps | Self::RuntimeConfig)
    }
}

impl BundleEntry {
    /// Where its data lies in the bundle.
    pub(crate) fn stored(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.compressed_size.unwrap_or(self.size))
    }
}

#[derive(Debug)]
pub(super) struct Manifest {
    pub major: u32,
    pub id: String,
    pub extracts_all: bool,
    pub entries: Vec<BundleEntry>,
    pub by_path: HashMap<String, usize>,
}

/// What is wrong with a bundle, in words.
type Fault = String;

impl Manifest {
    /// `None` if `image` is no bundle.
    pub fn find(image: &[u8]) -> Result<Option<Manifest>, Fault> {
        let marker = memchr::memmem::find(image, &platform::apphost::bundle_signature());
        let Some((marker, offset)) = marker.and_then(|at| Some((at, image[..at].last_chunk()?)))
        else {
            return match platform::internal::image::is_cut_short(image) {
                true => Err("it is cut short, within its executable part".into()),
                false => Ok(None),
            };
        };
        let base = slice_start(image, marker as u64);
        let header = match u64::from_le_bytes(*offset) {
            // A program that reads bundles has the signature too, after any bytes.
            offset if offset.saturating_add(base) <= marker as u64 => return Ok(None),
            offset => usize::try_from(offset.saturating_add(base)).ok(),
        };
        let header = header.and_then(|at| image.get(at..)).filter(|rest| !rest.is_empty());
        let header =
            header.ok_or("it is cut short or was stripped: its header lies past its end")?;
        let manifest = Manifest::read(&mut Cursor(header), base)?;
        manifest.check(image.len() as u64)?;
        Ok(Some(manifest))
    }

    fn read(header: &mut Cursor, base: u64) -> Result<Manifest, Fault> {
        let [major, minor, count] = [header.u32()?, header.u32()?, header.u32()?];
        if !matches!((major, minor), (1 | 2 | 6, 0)) {
            return Err(format!("its header is damaged, or of the unknown format {major}.{minor}"));
        } else if !(1..=MAX_ENTRIES).contains(&count) {
            return Err(format!("it has {count} entries, where the limit is 1 to {MAX_ENTRIES}"));
        }
        let id = header.path()?;
        // Before the flags come the places of the two JSON files, which the entries repeat.
        let extracts_all = major == 1 || header.take::<40>()?[32] & 1 == 1;
        let entries = (0..count).map(|_| header.entry(major, base));
        let entries: Vec<_> = entries.collect::<Result<_, _>>()?;
        let by_path = entries.iter().map(|entry| entry.path.clone()).zip(0..).collect();
        Ok(Manifest { major, id, extracts_all, entries, by_path })
    }

    fn check(&self, length: u64) -> Result<(), Fault> {
        let mut seen = HashSet::default();
        let (mut stored, mut total) = (0_u64, 0_u64);
        for entry @ BundleEntry { path, .. } in &self.entries {
            let range = entry.stored();
            if range.start == 0 || range.end > length {
                return Err(format!("{path} lies outside the file, which is damaged or cut short"));
            } else if !seen.insert(path) {
                return Err(format!("it holds {path} twice"));
            }
            stored = stored.saturating_add(range.end - range.start);
            total = total.saturating_add(entry.size);
        }
        if stored > length {
            return Err("its entries overlap".into());
        } else if total > MAX_TOTAL_SIZE {
            return Err(format!(
                "its entries exceed the size limit of {} GiB",
                MAX_TOTAL_SIZE >> 30
            ));
        }
        Ok(())
    }
}

/// Offsets count from the start of the file, or in a universal Mach-O of the marker's slice.
fn slice_start(image: &[u8], marker: u64) -> u64 {
    let Some([0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, count, slices @ ..]) = image.get(..8 + 20 * 16)
    else {
        return 0;
    };
    let starts = slices.chunks_exact(20).take((*count).into());
    let starts = starts.map(|slice| u32::from_be_bytes([slice[8], slice[9], slice[10], slice[11]]));
    starts.map(u64::from).filter(|&start| start <= marker).max().unwrap_or(0)
}

/// The bytes that have yet to be read.
struct Cursor<'a>(&'a [u8]);

const CUT_SHORT: &str = "it is cut short, within its list of entries";

impl Cursor<'_> {
    fn take<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], Fault> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(CUT_SHORT)?;
        self.0 = rest;
        Ok(*bytes)
    }

    fn u32(&mut self) -> Result<u32, Fault> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64, Fault> {
        self.take().map(u64::from_le_bytes)
    }

    fn entry(&mut self, major: u32, base: u64) -> Result<BundleEntry, Fault> {
        let (offset, size) = (self.u64()?.saturating_add(base), self.u64()?);
        let compressed_size = Some(if major >= 6 { self.u64()? } else { 0 }).filter(|&it| it != 0);
        let ([number], path) = (self.take()?, self.path()?);
        match KINDS.get(usize::from(number)) {
            Some(&(kind, _)) => Ok(BundleEntry { path, kind, offset, size, compressed_size }),
            None => Err(format!("{path} is of the unknown type {number}")),
        }
    }

    /// Text behind its length, which takes one or two groups of seven bits.
    fn path(&mut self) -> Result<String, Fault> {
        let length = match self.take()? {
            [low @ ..0x80] => usize::from(low),
            [low] => usize::from(low & 0x7f) | usize::from(self.take::<1>()?[0]) << 7,
        };
        let path = self.0.split_off(..length).ok_or(CUT_SHORT)?;
        let path = str::from_utf8(path).map_err(|_| "it has a path that is not UTF-8")?;
        match stays_inside(path) {
            true => Ok(path.into()),
            false => Err(format!("the path `{path}` leads outside its folder")),
        }
    }
}

/// On any system, since a bundle may be extracted on another than its own.
fn stays_inside(path: &str) -> bool {
    // Windows drops the dots and spaces at the end of a name.
    let is_name = |part: &str| {
        !part.trim_end_matches(['.', ' ']).is_empty()
            && !part.contains('\0')
            && part.as_bytes().get(1) != Some(&b':')
    };
    path.split(['/', '\\']).all(is_name)
}
