//! Package ids, and the id and version that together name one package.

use std::cmp::Ordering;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::version::Version;
use crate::error::ParseError;

const MAX_LENGTH: usize = 100;

/// A NuGet package id. It keeps its spelling, compares without case, and is safe as a file name.
#[derive(Debug, Clone)]
pub struct PackageId {
    spelling: String,
    lower: String,
}

impl PackageId {
    /// The form used in paths, URLs and manifests.
    pub fn lower(&self) -> &str {
        &self.lower
    }
}

impl FromStr for PackageId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let is_word =
            |run: &str| !run.is_empty() && run.chars().all(|c| c.is_alphanumeric() || c == '_');
        let invalid = |rule| Err(ParseError::new(text, "package id", rule));
        if text.chars().count() > MAX_LENGTH {
            return invalid("an id has at most 100 characters");
        }
        if !text.split(['.', '-']).all(is_word) {
            return invalid("an id is letters, digits and `_`, joined by single `.` or `-`");
        }
        // `İ` lower-cases to a letter and a combining mark, which would be no valid id.
        let lower = text.chars().filter_map(|c| c.to_lowercase().next()).collect();
        Ok(Self { spelling: text.to_owned(), lower })
    }
}

impl fmt::Display for PackageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelling)
    }
}

impl Ord for PackageId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.lower.cmp(&other.lower)
    }
}

equality_from_ord!(PackageId);

/// One version of one package.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    /// The package's id.
    pub id: PackageId,
    /// The package's version.
    pub version: Version,
}

impl Identity {
    /// `<id>/<version>`, the package's place in a V3 feed and its key in an assets file.
    pub(crate) fn key(&self) -> String {
        format!("{}/{}", self.id.lower(), self.version.lower())
    }

    /// The package's place in a packages folder or a tool store.
    pub(crate) fn folder(&self) -> PathBuf {
        [self.id.lower(), &self.version.lower()].iter().collect()
    }

    /// The name of the nupkg in that place.
    pub(crate) fn file_name(&self) -> String {
        format!("{}.{}.nupkg", self.id.lower(), self.version.lower())
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.id, self.version)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_ignore_case_and_keep_their_spelling() {
        let id: PackageId = "Say.linux-x64".parse().unwrap();
        assert_eq!(id, "SAY.Linux-X64".parse().unwrap());
        assert_eq!((id.to_string().as_str(), id.lower()), ("Say.linux-x64", "say.linux-x64"));
    }

    #[test]
    fn the_lower_case_form_is_the_same_id() {
        for text in ["İz", "Утилита.Σ", "工具_1"] {
            let id: PackageId = text.parse().unwrap();
            assert_eq!(id.lower().parse::<PackageId>().unwrap(), id);
        }
    }

    #[test]
    fn nothing_that_could_leave_a_folder_is_an_id() {
        for text in ["", "..", "../a", "a/b", "a\\b", "C:a", ".a", "a.", "a..b", "a b", "a%2Fb"] {
            assert!(text.parse::<PackageId>().is_err(), "{text}");
        }
        assert!("a".repeat(100).parse::<PackageId>().is_ok());
        assert!("a".repeat(101).parse::<PackageId>().is_err());
    }
}
