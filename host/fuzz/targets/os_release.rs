//! Any os-release file gives no release, or RIDs that are plain words.

#![no_main]

use platform::{Arch, Machine, Release};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(release) = Release::from_os_release(&String::from_utf8_lossy(bytes)) else { return };
    let machine = Machine::running(release, Arch::X64);
    for rid in [machine.rid(), machine.portable_rid()] {
        assert!(rid.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)), "{rid}");
    }
});
