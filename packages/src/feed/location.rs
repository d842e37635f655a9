//! Where a source is.

use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use platform::Environment;
use platform::internal::expand_home;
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
    pub(crate) fn parse(text: &str, base: &Path, environment: &Environment) -> Result<Self> {
        let url = text.trim();
        let is_url = url.contains("://") || url.to_ascii_lowercase().starts_with("file:");
        // An unset variable in a script must not come to mean the working directory.
        if !url.is_empty() && !is_url {
            return Ok(Self::Folder(path(text, base, environment)));
        }
        let place = Url::parse(url).ok().and_then(|url| match url.scheme() {
            "file" => url.to_file_path().ok().map(Self::Folder),
            _ => is_web(&url).then_some(Self::Web(url)),
        });
        // What comes before an `@` may be a password, and what comes after a `?` a token.
        let shown = || url.rsplit('@').flat_map(|rest| rest.split('?')).take(1).collect();
        Ok(place.ok_or_else(|| FeedError::BadSource(shown()))?)
    }
}

/// Files that are shared with Windows have `\` in their paths.
pub(super) fn path(text: &str, base: &Path, environment: &Environment) -> PathBuf {
    let path = text.replace('\\', MAIN_SEPARATOR_STR);
    base.join(expand_home(path.as_ref(), environment)).components().collect()
}
