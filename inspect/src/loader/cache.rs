//! glibc's `/etc/ld.so.cache`: the index of libraries that `ldconfig` writes.

use std::ffi::CStr;
use std::path::PathBuf;

const MAGIC: &[u8] = b"glibc-ld.so.cache1.1";
const HEADER_SIZE: usize = 48;
const ENTRY_SIZE: usize = 24;

/// Before glibc 2.32, a table in an older format came first.
const OLD_MAGIC: &[u8] = b"ld.so-1.7.0\0";
const OLD_HEADER_SIZE: usize = 16;
const OLD_ENTRY_SIZE: usize = 12;

const MOST_ENTRIES: usize = 100_000;
/// A name is listed once for each CPU and CPU level.
const MOST_MATCHES: usize = 32;
const PATH_MAX: usize = 4096;

/// The files that the bytes of an `ld.so.cache` list under `name`, for any CPU. A damaged cache
/// lists none, which is how the loader treats it.
pub fn lookup(cache: &[u8], name: &str) -> Vec<PathBuf> {
    let Some((table, entries)) = table(cache) else { return Vec::new() };
    let text = |entry: &[u8], field| table.get(number(entry, field)?..);
    let paths = entries.chunks_exact(ENTRY_SIZE).filter_map(|entry| {
        text(entry, 4)?.strip_prefix(name.as_bytes())?.strip_prefix(b"\0")?;
        text(entry, 8)
    });
    let path = |text: &[u8]| {
        let path = CStr::from_bytes_until_nul(&text[..text.len().min(PATH_MAX)]).ok()?;
        Some(PathBuf::from(path.to_str().ok()?))
    };
    paths.take(MOST_MATCHES).filter_map(path).collect()
}

/// The table in today's format, which offsets are relative to, and its entries.
fn table(cache: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut table = cache;
    if cache.starts_with(OLD_MAGIC) {
        let count = number(cache, OLD_MAGIC.len())?.min(MOST_ENTRIES);
        table = cache.get((OLD_HEADER_SIZE + count * OLD_ENTRY_SIZE).next_multiple_of(8)..)?;
    }
    let count = number(table.strip_prefix(MAGIC)?, 0)?.min(MOST_ENTRIES);
    Some((table, table.get(HEADER_SIZE..)?.get(..count * ENTRY_SIZE)?))
}

fn number(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_ne_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIBRARIES: [(&str, &str); 3] = [
        ("libz.so.1", "/lib64/libz.so.1"),
        ("libz.so.1", "/lib32/libz.so.1"),
        ("libz.so", "/lib64/libz.so"),
    ];

    fn cache() -> Vec<u8> {
        let mut cache = [MAGIC, &(LIBRARIES.len() as u32).to_ne_bytes()].concat();
        cache.resize(HEADER_SIZE + LIBRARIES.len() * ENTRY_SIZE, 0);
        for (index, (name, path)) in LIBRARIES.into_iter().enumerate() {
            for (field, text) in [(4, name), (8, path)] {
                let offset = (cache.len() as u32).to_ne_bytes();
                cache[HEADER_SIZE + index * ENTRY_SIZE + field..][..4].copy_from_slice(&offset);
                cache.extend(text.bytes().chain([0]));
            }
        }
        cache
    }

    #[test]
    fn a_name_is_matched_whole() {
        assert_eq!(
            lookup(&cache(), "libz.so.1"),
            [LIBRARIES[0].1, LIBRARIES[1].1].map(PathBuf::from)
        );
        assert_eq!(lookup(&cache(), "libz.so"), [PathBuf::from(LIBRARIES[2].1)]);
        assert!(lookup(&cache(), "libz").is_empty());
    }

    #[test]
    fn the_old_table_is_passed_over() {
        let padded_entry = [0; 16];
        let both = [OLD_MAGIC, &1u32.to_ne_bytes(), &padded_entry, &cache()].concat();
        assert_eq!(lookup(&both, "libz.so"), [PathBuf::from(LIBRARIES[2].1)]);
    }

    #[test]
    fn a_cache_that_is_cut_short_invents_nothing() {
        let cache = cache();
        for length in 0..cache.len() {
            assert!(lookup(&cache[..length], "libz.so").is_empty(), "{length}");
        }
    }
}
