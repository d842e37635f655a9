//! The SDK's index of restored tools, without which `dotnet COMMAND` asks for a restore.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use platform::Environment;
use platform::internal::{Replacement, files};
use resolver::Install;
use resolver::internal::source::Source;
use serde_json::{Value, json};

use crate::error::Result;
use crate::home::home;
use crate::nuget::framework::Framework;
use crate::nuget::id::Identity;
use crate::tool::package::Tool;
use crate::tool::target::Target;

/// The SDK that gets a row even if it is not installed yet.
const CURRENT_SDK: (u32, u32) = (10, 0);
/// The SDK fails if two rows agree in these.
const KEY: [&str; 4] = ["Version", "TargetFramework", "RuntimeIdentifier", "Name"];
const PATH: &str = "PathToExecutable";

/// A file for each id, with a row for each version of the tool and of the SDK.
#[derive(Debug)]
pub(super) struct ResolverCache(PathBuf);

impl ResolverCache {
    pub(super) fn locate(environment: &Environment) -> Option<Self> {
        Some(Self(files::join(home(environment).ok()?, ".dotnet/toolResolverCache/1")))
    }

    /// The package caches that `package` was restored to.
    pub(super) fn caches(&self, package: &Identity) -> Vec<PathBuf> {
        let cache_of = |row: &Value| {
            let mut folders = Path::new(row[PATH].as_str()?).ancestors();
            folders
                .find(|it| it.is_absolute() && it.join(package.folder()).is_dir())
                .map(Into::into)
        };
        rows(&self.file(package)).iter().filter_map(cache_of).collect()
    }

    /// Writes nothing if the rows are there.
    pub(super) fn add(&self, tool: &Tool, target: &Target) -> Result<()> {
        let installs = Install::find_all(&target.environment);
        let sdks = installs.iter().flat_map(Install::sdks).map(|(it, _)| (it.major(), it.minor()));
        let row = |(major, minor)| {
            json!({
                "Version": tool.identity().version.to_string(),
                "TargetFramework": Framework::of_runtime(major, minor).to_string(),
                "RuntimeIdentifier": "any",
                "Name": tool.command.as_str(),
                "Runner": tool.runner.to_string(),
                PATH: tool.entry_point().to_string_lossy(),
            })
        };
        let own =
            Vec::from_iter(BTreeSet::from_iter(sdks.chain([CURRENT_SDK])).into_iter().map(row));
        let file = self.file(tool.identity());
        let present = rows(&file);
        if own.iter().all(|row| present.contains(row)) {
            Replacement::sweep(&file);
            return Ok(());
        }
        let replacement = Replacement::begin(&file)?;
        let key = |row: &Value| KEY.map(|key| row[key].as_str().map(str::to_lowercase));
        let mut rows = rows(&file);
        rows.retain(|row| own.iter().all(|own| key(own) != key(row)));
        Ok(replacement.finish(Value::from([rows, own].concat()).to_string())?)
    }

    fn file(&self, package: &Identity) -> PathBuf {
        self.0.join(package.id.lower())
    }
}

/// As in the SDK, a file that cannot be read has none.
fn rows(file: &Path) -> Vec<Value> {
    Source::read(file).and_then(|source| source.json()).unwrap_or_default()
}
