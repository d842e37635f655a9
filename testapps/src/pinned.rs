//! Public packages that hold real apps.
//!
//! They are fetched by `npm`, so that the user's registry settings apply. Nothing in a
//! package runs while it is fetched.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use flate2::read::GzDecoder;
use indicatif::{ProgressBar, ProgressStyle};

use crate::cache;
use crate::files::OrFail;

/// The Azure MCP server: self-contained, with CoreCLR, ASP.NET Core and Microsoft's host, all 9.0.1.
pub(crate) const AZMCP: Package = Package {
    name: "azmcp",
    spec: "@azure/mcp-linux-x64@0.0.21",
    megabytes: 55,
    sha256: "792bb45f948ccea3b937cb9cbf2f54bca08c347f639af7b2101ee8d36cb1573c",
};

pub(crate) const NSWAG: Package = Package {
    name: "nswag",
    spec: "nswag@14.7.1",
    megabytes: 9,
    sha256: "b8b7c117a5e7bff1655cf6f5d561c0d163248239eb644120b5cdfc52d76b2e4e",
};

pub(crate) const AUTOREST: Package = Package {
    name: "autorest",
    spec: "@autorest/csharp@3.0.0-beta.20251203.1",
    megabytes: 9,
    sha256: "d080d8f02bde85d4fda72758dc8072b5187e246319ba65c5c6eea518ff4621fc",
};

pub(crate) struct Package {
    name: &'static str,
    spec: &'static str,
    megabytes: u32,
    sha256: &'static str,
}

impl Package {
    /// The package's contents, fetched on first use.
    pub(crate) fn unpacked(&self) -> PathBuf {
        cache::folder(&format!("{}-{}", self.name, &self.sha256[..12]), |folder| {
            let _progress = announce(&format!("{} ({} MB, once)", self.spec, self.megabytes));
            let scratch = tempfile::tempdir_in(folder).or_fail("create a folder in", folder);
            let archive = self.download(scratch.path());
            self.verify(&archive);
            let file = File::open(&archive).or_fail("open", &archive);
            tar::Archive::new(GzDecoder::new(file)).unpack(folder).or_fail("unpack", &archive);
        })
    }

    fn download(&self, folder: &Path) -> PathBuf {
        let (spec, mut command) = (self.spec, Command::new("npm"));
        command.args(["pack", "--ignore-scripts", "--loglevel=error", spec]).current_dir(folder);
        let output = command.output().unwrap_or_else(|error| {
            panic!("cannot fetch {spec}: install npm, and put it on PATH ({error})")
        });
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "cannot fetch {spec}: {command:?} failed\n{errors}");
        match fs::read_dir(folder).or_fail("list", folder).next() {
            Some(entry) => entry.or_fail("list", folder).path(),
            None => panic!("cannot fetch {spec}: {command:?} left no archive\n{errors}"),
        }
    }

    fn verify(&self, archive: &Path) {
        let found = cache::sha256(fs::read(archive).or_fail("read", archive));
        let Self { spec, sha256, .. } = self;
        assert!(found == *sha256, "{spec} has SHA-256 {found}, but {sha256} is pinned");
    }
}

/// Says that `what` is being fetched, and shows a spinner until the result is dropped.
pub(crate) fn announce(what: &str) -> ProgressBar {
    // The test harness would swallow `eprintln!`, and the wait would look like a hang.
    let _ = writeln!(io::stderr(), "Fetching {what}");
    let style = ProgressStyle::with_template("{spinner} {elapsed}").expect("a valid template");
    let spinner = ProgressBar::new_spinner().with_style(style);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "is pinned")]
    fn another_archive_is_refused() {
        let archive = tempfile::NamedTempFile::new().unwrap();
        NSWAG.verify(archive.path());
    }
}
