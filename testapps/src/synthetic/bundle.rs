//! Single-file bundles written entry by entry.

use std::io::Write;

use flate2::write::DeflateEncoder;

/// One file of a bundle.
#[derive(Clone)]
pub struct Entry {
    /// 0 for any file, 1 for an assembly, 2 for a native library, 3 and 4 for the JSON files.
    pub kind: u8,
    /// Where it is extracted to.
    pub path: String,
    /// What it holds.
    pub data: Vec<u8>,
    /// The size that it claims to inflate to, if it is deflated.
    pub deflated: Option<usize>,
}

/// An entry that is stored as it is.
pub fn entry(kind: u8, path: &str, data: impl Into<Vec<u8>>) -> Entry {
    Entry { kind, path: path.into(), data: data.into(), deflated: None }
}

/// A bundle of the format `major`, with the id `id` and no executable at its start.
pub fn image(major: u32, flags: u64, entries: &[Entry]) -> Vec<u8> {
    let mut image = [&[0; 8][..], &platform::apphost::bundle_signature()].concat();
    let mut list = Vec::new();
    for Entry { kind, path, data, deflated } in entries {
        let mut encoder = DeflateEncoder::new(Vec::new(), Default::default());
        encoder.write_all(data).unwrap();
        let stored = if deflated.is_some() { encoder.finish().unwrap() } else { data.clone() };
        let numbers =
            [image.len(), deflated.unwrap_or(data.len()), deflated.map_or(0, |_| stored.len())];
        list.extend(
            numbers[..if major < 6 { 2 } else { 3 }]
                .iter()
                .flat_map(|&it| (it as u64).to_le_bytes()),
        );
        list.extend([&[*kind, path.len() as u8], path.as_bytes()].concat());
        image.extend(stored);
    }
    let offset = image.len() as u64;
    image[..8].copy_from_slice(&offset.to_le_bytes());
    image.extend([major, 0, entries.len() as u32].map(u32::to_le_bytes).concat());
    image.extend(b"\x02id");
    image.extend([0, 0, 0, 0, flags].map(u64::to_le_bytes).concat().iter().filter(|_| major > 1));
    [image, list].concat()
}
