//! Native code, assemblies and what the loader reads.

use inspect::internal::check_binary;

use crate::scratch::show;

/// An ELF, PE or Mach-O file or an assembly's metadata, and then the loader's model. A described
/// machine has no system folders, so the search stays under the library's own.
pub fn binary(input: &[u8]) -> bool {
    let verdicts = ["linux-x64", "linux-musl-x64", "win-x64", "osx-arm64"].map(|rid| {
        let names = ["absent/library.so", "absent/library.dll", "absent/library.dylib"];
        let findings = names.map(|name| check_binary(name.as_ref(), input, &rid.parse().unwrap()));
        findings.iter().flatten().for_each(show);
        findings.iter().any(Vec::is_empty)
    });
    verdicts.contains(&true)
}

/// `ld.so.cache`. Every path that it gives is in the input.
pub fn loader_cache(input: &[u8]) -> bool {
    let paths = ["libc.so.6", "a", ""]
        .map(|name| inspect::internal::cached_libraries(input, name))
        .concat();
    for path in paths.iter().map(|path| path.as_os_str().as_encoded_bytes()) {
        assert!(path.is_empty() || input.windows(path.len()).any(|window| window == path));
    }
    !paths.is_empty()
}
