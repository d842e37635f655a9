//! The release of Microsoft's host that this one stands in for, which tools go by.

use resolver::Install;
use resolver::internal::source::Source;

pub struct Release {
    /// With no install, it is corehost's own.
    pub version: String,
    /// The commit that the runtime of that version was built from, or zeros.
    pub commit: String,
}

const COMMIT_LENGTH: usize = 40;

impl Release {
    /// That of the first of `installs` that tells.
    pub fn of(installs: &[Install]) -> Release {
        let found = installs.iter().find_map(|install| Some((install, install.host_version()?)));
        let commit = found.as_ref().and_then(|(install, version)| {
            let note =
                install.root().join(format!("shared/Microsoft.NETCore.App/{version}/.version"));
            let note = Source::read(&note).ok()?;
            Some(note.text().lines().next()?.chars().take(COMMIT_LENGTH).collect())
        });
        Release {
            version: found.map_or(env!("CARGO_PKG_VERSION").into(), |(_, it)| it.to_string()),
            commit: commit.unwrap_or_else(|| "0".repeat(COMMIT_LENGTH)),
        }
    }
}
