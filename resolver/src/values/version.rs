//! The two kinds of version that a host compares.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// The version of a framework: strict SemVer 2, such as `9.0.1` or `10.0.0-rc.1`.
///
/// Build metadata, after a `+`, is kept for display but plays no part in comparisons.
#[derive(Clone, Debug)]
pub struct Version {
    numbers: [u32; 3],
    /// What follows the numbers, from its `-` or `+` on.
    suffix: Box<str>,
}

impl Version {
    /// The first number.
    pub fn major(&self) -> u32 {
        self.numbers[0]
    }

    /// The second number.
    pub fn minor(&self) -> u32 {
        self.numbers[1]
    }

    /// The third number.
    pub fn patch(&self) -> u32 {
        self.numbers[2]
    }

    /// Whether this is a preview or release candidate.
    pub fn is_prerelease(&self) -> bool {
        self.suffix.starts_with('-')
    }

    pub(crate) fn same_minor(&self, other: &Version) -> bool {
        self.numbers[..2] == other.numbers[..2]
    }

    /// A key for each pre-release label: numbers by value and before words, words as text.
    fn labels(&self) -> impl Iterator<Item = (bool, usize, &str)> {
        let labels = self.suffix.split('+').next().and_then(|suffix| suffix.strip_prefix('-'));
        labels.into_iter().flat_map(|labels| labels.split('.')).map(|label| {
            if is_digits(label) { (false, label.len(), label) } else { (true, 0, label) }
        })
    }
}

/// Text that is not a [`Version`].
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a version, which has three numbers, such as 9.0.0")]
pub struct InvalidVersion(String);

impl FromStr for Version {
    type Err = InvalidVersion;

    fn from_str(text: &str) -> Result<Version, InvalidVersion> {
        parse(text).ok_or_else(|| InvalidVersion(text.into()))
    }
}

fn parse(text: &str) -> Option<Version> {
    let (numbers, suffix) = text.split_at(text.find(['-', '+']).unwrap_or(text.len()));
    let is_padded = |part: &str| is_digits(part) && part.len() > 1 && part.starts_with('0');
    let is_label = |part: &str| {
        !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };

    let mut parts = numbers.split('.');
    let mut number = || parts.next().filter(|part| !is_padded(part))?.parse().ok();
    let numbers = [number()?, number()?, number()?];

    let (pre, build) = suffix.split_once('+').map_or((suffix, None), |(a, b)| (a, Some(b)));
    let pre_is_sound = |pre: &str| pre.split('.').all(|part| is_label(part) && !is_padded(part));
    let is_sound = parts.next().is_none()
        && pre.strip_prefix('-').is_none_or(pre_is_sound)
        && build.is_none_or(|build| build.split('.').all(is_label));
    is_sound.then(|| Version { numbers, suffix: suffix.into() })
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        f.pad(&format!("{major}.{minor}.{patch}{}", self.suffix))
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Version) -> Ordering {
        let key = |version: &Version| (version.numbers, !version.is_prerelease());
        key(self).cmp(&key(other)).then_with(|| self.labels().cmp(other.labels()))
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Version) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Version) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Version {}

/// An `assemblyVersion` or `fileVersion` as a key for comparing: two to four numbers.
///
/// An absent number is below zero, and text that is no version is below every version.
pub(crate) fn assembly_version(text: &str) -> [Option<u32>; 4] {
    let mut numbers = [None; 4];
    let mut parts = text.split('.');
    for (number, part) in numbers.iter_mut().zip(&mut parts) {
        match part.parse() {
            Ok(value) if is_digits(part) => *number = Some(value),
            _ => return [None; 4],
        }
    }
    if numbers[1].is_some() && parts.next().is_none() { numbers } else { [None; 4] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_ascend() {
        let texts = "1.0.0-2 1.0.0-10 1.0.0-a 1.0.0-a.2 1.0.0-a.10 1.0.0-a.b 1.0.0-b+9 1.0.0 \
                     1.0.2+x-y 1.0.10 1.1.0 10.0.0";
        let versions: Vec<Version> = texts.split(' ').map(|text| text.parse().unwrap()).collect();
        assert!(versions.is_sorted_by(|a, b| a < b));
        assert!(versions.iter().map(Version::to_string).eq(texts.split(' ')));
    }

    #[test]
    fn only_strict_versions_parse() {
        let texts = "9.0 9.0.0.0 09.0.0 9.0.x v9.0.0 9.0.0- 9.0.0-a..b 9.0.0-01 9.0.0+ 9.0.0-ü \
                     9..0 +9.0.0 9.0.99999999999";
        for text in texts.split(' ').chain(["", " 9.0.0"]) {
            assert!(text.parse::<Version>().is_err(), "{text}");
        }
    }

    #[test]
    fn assembly_versions_ascend() {
        let keys = ["", "0.0", "1.0", "1.0.0", "1.0.0.0", "1.2", "1.10"].map(assembly_version);
        assert!(keys.is_sorted_by(|a, b| a < b));
        for text in ["99", "1.x", "1.0.0.0.0", "1.+2", "1.0."] {
            assert_eq!(assembly_version(text), assembly_version(""), "{text}");
        }
    }
}
