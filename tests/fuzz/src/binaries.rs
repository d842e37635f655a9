//! Native code, assemblies and what the loader reads.

/// `ld.so.cache`. Every path that it gives is in the input.
pub fn loader_cache(input: &[u8]) -> bool {
    let paths = ["libc.so.6", "a", ""].map(|name| inspect::cached_libraries(input, name)).concat();
    for path in paths.iter().map(|path| path.as_os_str().as_encoded_bytes()) {
        assert!(path.is_empty() || input.windows(path.len()).any(|window| window == path));
    }
    !paths.is_empty()
}
