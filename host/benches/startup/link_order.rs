//! Finding the functions that a launch runs, for the linker script that keeps them together.

use std::collections::BTreeSet;
use std::path::Path;

use testapps::{Run, files};

use crate::HOST;
use crate::apps::App;

const HEADER: &str = "\
/* The functions that a launch runs. Side by side, they take fewer page faults.
   A name that no longer exists does no harm. To make this file again, with Valgrind installed:
   CARGO_PROFILE_RELEASE_STRIP=false cargo bench -- --link-order host/link-order.ld */
";

/// Longer names are cut, since their ends only spell out type arguments.
const LONGEST: usize = 140;

pub fn write(script: &Path) {
    let mut patterns = BTreeSet::new();
    for app in [App::Empty, App::NSwag, App::NSwagOnNet9, App::Packages(300), App::Sdk] {
        let layout = app.lay_out().on_stub_runtime();
        let mut valgrind = layout.command("valgrind");
        valgrind.args(["--tool=callgrind", "--demangle=no", "--compress-strings=no"]);
        valgrind.args(["--callgrind-out-file=calls", HOST]).arg(&layout.app).run().succeeds();
        let calls = files::read(layout.sandbox.path("calls"));
        patterns.extend(calls.lines().filter_map(|line| pattern(line.strip_prefix("fn=")?)));
    }
    assert!(!patterns.is_empty(), "host has no symbols: set CARGO_PROFILE_RELEASE_STRIP=false");
    let sections = String::from_iter(patterns.iter().map(|name| format!(".text*.{name}*\n")));
    let rule =
        format!("SECTIONS {{ .text.launch : {{ *(\n{sections}) }} }} INSERT BEFORE .text;\n");
    files::write(script, [HEADER, &rule].concat());
}

/// A Rust symbol without the hashes that change from build to build. `None` for any other symbol.
fn pattern(function: &str) -> Option<String> {
    // Valgrind numbers the levels of a recursion.
    let symbol = function.split('\'').next()?;
    let mut pattern = if symbol.starts_with("_R") {
        // Each crate is named as `Cs`, a hash and `_`.
        let mut parts = symbol.split("Cs");
        let mut pattern = parts.next()?.to_owned();
        for part in parts {
            pattern += "Cs*";
            pattern += part.split_once('_').map_or("", |(_, rest)| rest);
        }
        pattern
    } else {
        // The older scheme ends in `17h`, a hash and `E`.
        let (path, _) = symbol.rsplit_once("17h").filter(|(_, hash)| hash.len() == 17)?;
        format!("{path}17h")
    };
    pattern.truncate(LONGEST);
    Some(pattern)
}
