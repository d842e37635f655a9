//! Any bytes as a native binary, and then as a library for the loader to follow.

#![no_main]

use std::path::Path;

use platform::Environment;
use platform::native::{Binary, Loader};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(binary) = Binary::parse(data) else { return };
    assert!(!binary.cpus.is_empty());
    let _ = binary.libc();
    // A described machine has no system folders, so the search stays under the library's folder.
    for rid in ["linux-x64", "linux-musl-x64"] {
        let loader = Loader::new(&rid.parse().unwrap(), &Environment::default()).unwrap();
        let load = loader.load(Path::new("absent/library.so"), &binary);
        assert_eq!(load.binaries().count(), 1);
    }
});
