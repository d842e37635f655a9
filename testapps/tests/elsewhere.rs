//! Reports as ignored, by name and with the reason, each test that is not built on this machine.
//!
//! A suite that needs x64 Linux says so once, with [`GATE`] at the top of its `main.rs`. That leaves
//! the suite empty on other platforms, so its tests are listed from here.

use std::env;
use std::path::{Path, PathBuf};

use testapps::files;
use walkdir::WalkDir;

const GATE: &str =
    r#"#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]"#;
const GATE_IS_OPEN: bool =
    cfg!(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"));

fn main() {
    let args = Vec::from_iter(env::args());
    // A runner that asks for a list would go on to run what is in it.
    if args.iter().any(|arg| arg == "--list") {
        return;
    }
    let gated = gated_tests();
    assert!(gated.iter().any(|name| name.starts_with("tests/runtime/")), "the search is broken");

    let cross = tests_in(&workspace().join("tests/cross"));
    let mut groups = vec![(cross, "needs Wine or qemu-user, which .ci/cross provides")];
    if !GATE_IS_OPEN {
        groups.push((gated, "needs x64 Linux with glibc"));
    }
    let (filters, mut count) = (filters(&args), 0);
    for (names, reason) in groups {
        for name in names {
            if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
                println!("test {name} ... ignored, {reason}");
                count += 1;
            }
        }
    }
    println!("\ntest result: ok. 0 passed; 0 failed; {count} ignored\n");
}

/// The arguments that are neither options nor their values.
fn filters(args: &[String]) -> Vec<&str> {
    let takes_value =
        |arg: &str| ["--color", "--format", "--skip", "--test-threads"].contains(&arg);
    let pairs = args.windows(2).filter(|pair| !takes_value(&pair[0]) && !pair[1].starts_with('-'));
    pairs.map(|pair| pair[1].as_str()).collect()
}

fn gated_tests() -> Vec<String> {
    let mut tests = Vec::new();
    for file in sources(workspace()) {
        if let Some(gate) = files::read(&file).lines().find(|line| line.starts_with("#![cfg(")) {
            assert_eq!(gate, GATE, "the tests in {} would vanish without a word", file.display());
            let covers_folder = file.ends_with("main.rs") || file.ends_with("mod.rs");
            let scope = if covers_folder { file.with_file_name("") } else { file };
            tests.extend(tests_in(&scope));
        }
    }
    tests
}

/// The tests in a file or folder, each as `file: function`.
fn tests_in(path: &Path) -> Vec<String> {
    let mut tests = Vec::new();
    for file in sources(path) {
        let shown = file.strip_prefix(workspace()).expect("it is in the workspace");
        for test in files::read(&file).split("#[test]").skip(1) {
            let (_, function) = test.split_once("fn ").expect("a test is a function");
            let (name, _) = function.split_once('(').expect("a function has parameters");
            let name = if name.starts_with('$') { "the tests that a macro writes" } else { name };
            tests.push(format!("{}: {name}", shown.display()));
        }
    }
    tests
}

fn sources(path: &Path) -> impl Iterator<Item = PathBuf> {
    let walk = WalkDir::new(path).sort_by_file_name().into_iter();
    walk.filter_entry(|entry| entry.file_name() != "target" && entry.file_name() != ".git")
        .map(|entry| entry.expect("the workspace can be listed").into_path())
        .filter(|file| file.extension().is_some_and(|extension| extension == "rs"))
}

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("testapps is in the workspace")
}
