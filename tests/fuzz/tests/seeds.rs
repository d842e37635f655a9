//! The targets, on their seeds.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use std::fs;
use std::path::Path;

use corehost_fuzz::TARGETS;

/// A target that accepts no seed would fuzz only the first check of its reader.
#[test]
fn each_target_survives_its_seeds_and_accepts_one() {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("seeds");
    assert_eq!(fs::read_dir(&seeds).unwrap().count(), TARGETS.len());
    let accepts_none = TARGETS.iter().filter(|(name, target)| {
        let files = fs::read_dir(seeds.join(name)).unwrap().map(|it| it.unwrap().path());
        files.filter(|file| target(&fs::read(file).unwrap())).count() == 0
    });
    assert_eq!(Vec::from_iter(accepts_none.map(|(name, _)| *name)), [""; 0]);
}
