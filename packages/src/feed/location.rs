//! Where a source is.

use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use url::Url;

use super::error::FeedError;
use crate::error::Result;
use crate::http::is_web;

#[derive(PartialEq)]
pub(crate) enum Location {
    Folder(PathBuf),
    Web(Url),
}

impl Location {
    /// Reads a URL, or a path that is relative to `base`.
    pub(crate) fn parse(text: &str, base: &Path) -> Result<Self> {
        let url = text.trim();
        let is_url = url.contains("://") || url.to_ascii_lowercase().starts_with("file:");
        // An unset variable in a script must not come to mean the working directory.
        if !url.is_empty() && !is_url {
            return Ok(Self::Folder(path(text, base)));
        }
        let place = Url::parse(url).ok().and_then(|url| match url.scheme() {
            "file" => url.to_file_path().ok().map(Self::Folder),
            _ => is_web(&url).then_some(Self::Web(url)),
        });
        // What comes before an `@` may be a password.
        Ok(place.ok_or_else(|| FeedError::BadSource(url.rsplit('@').take(1).collect()))?)
    }
}

/// Files that are shared with Windows have `\` in their paths.
pub(super) fn path(text: &str, base: &Path) -> PathBuf {
    base.join(text.replace('\\', MAIN_SEPARATOR_STR)).components().collect()
}
