//! A package that stands in for the ReadyToRun compiler's.
//!
//! Its script copies its input, and adds to the end a mark, its version and its options. It
//! refuses an assembly named `Stubborn`, and goes no further while the file `$STANDIN_HOLD` exists.
//! Its output still looks like IL, so it leaves a file that has the mark as it is.

use std::io::{Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::files;

/// A NuGet.Config whose only source is the folder `feed` beside it.
pub const FEED_ONLY: &str = r#"<configuration><packageSources><clear /><add key="feed" value="feed" />
</packageSources></configuration>"#;

const MARK: &str = "compiled by the stand-in";

/// Puts the package into the folder feed `feed`.
pub fn publish(feed: impl AsRef<Path>, version: &str) {
    publish_files(feed, version, &[("tools/crossgen2", &script(version))]);
}

/// The compiler itself.
pub fn script(version: &str) -> String {
    format!(
        r#"#!/bin/sh
if [ -e "$STANDIN_HOLD" ]; then echo >>"$STANDIN_HOLD"; fi
while [ -e "$STANDIN_HOLD" ]; do sleep 0.05; done
case $1 in */Stubborn.dll) printf 'Error: it is stubborn\n   at Main()\n' >&2; exit 1 ;; esac
if grep -q "{MARK}" "$1"; then exec cat "$1" >"$3"; fi
{{ cat "$1"; echo "{MARK} {version}"; cat "${{4#@}}"; }} >"$3"
"#
    )
}

/// Puts a package of the compiler's name, with `entries` for its files, into `feed`.
pub fn publish_files(feed: impl AsRef<Path>, version: &str, entries: &[(&str, &str)]) {
    let rid = platform::Machine::current().portable_rid();
    let id = format!("Microsoft.NETCore.App.Crossgen2.{rid}");
    let nuspec = format!(
        "<package><metadata><id>{id}</id><version>{version}</version></metadata></package>"
    );
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in [(&*format!("{id}.nuspec"), &*nuspec)].iter().chain(entries) {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(contents.as_bytes()).unwrap();
    }
    let path = feed.as_ref().join(format!("{id}.{version}.nupkg"));
    files::write(path, zip.finish().unwrap().into_inner());
}

/// What the stand-in added to the file at `path`, if it has compiled it.
pub fn added_to(path: impl AsRef<Path>) -> Option<String> {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    Some(text.split_once(MARK)?.1.trim_start().into())
}
