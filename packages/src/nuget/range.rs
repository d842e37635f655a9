//! Version ranges, and the choice of the best version for one.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::str::FromStr;

use super::version::{Version, numbers, split_off};
use crate::error::ParseError;

/// The versions that a command asks for: `1.2.3`, `[1.0,2.0)`, `1.*` or `*-*`.
///
/// A bare version means exactly that version, as it does to `dotnet tool`.
#[derive(Debug, Clone)]
pub struct VersionRange {
    text: String,
    bounds: (Bound<Version>, Bound<Version>),
    float: Option<Float>,
}

/// The pattern of a lower bound that has a `*`.
#[derive(Debug, Clone)]
struct Float {
    /// The leading numbers that a match must have.
    fixed: Vec<u32>,
    /// The lower-cased start of a match's labels; `None` matches releases only.
    label_prefix: Option<String>,
}

impl VersionRange {
    /// The newest release, or the newest version of any kind.
    pub fn latest(prerelease: bool) -> Self {
        Self {
            text: if prerelease { "*-*" } else { "*" }.to_owned(),
            bounds: (Bound::Unbounded, Bound::Unbounded),
            float: Some(Float { fixed: Vec::new(), label_prefix: prerelease.then(String::new) }),
        }
    }

    /// The version, if the range holds only one.
    pub fn exact(&self) -> Option<&Version> {
        match &self.bounds {
            (Bound::Included(low), Bound::Included(high)) if low == high => Some(low),
            _ => None,
        }
    }

    /// The highest version that matches the range's `*`, else the lowest one in the range.
    pub fn best<'a>(&self, versions: &'a [Version]) -> Option<&'a Version> {
        let prerelease = self.allows_prerelease();
        let allowed = || {
            versions
                .iter()
                .filter(|v| self.bounds.contains(*v) && (prerelease || !v.is_prerelease()))
        };
        let floated =
            self.float.as_ref().and_then(|float| allowed().filter(|v| float.matches(v)).max());
        floated.or_else(|| allowed().min())
    }

    fn allows_prerelease(&self) -> bool {
        let is_prerelease = |bound: &Bound<Version>| match bound {
            Bound::Included(version) | Bound::Excluded(version) => version.is_prerelease(),
            Bound::Unbounded => false,
        };
        self.float.as_ref().is_some_and(|float| float.label_prefix.is_some())
            || is_prerelease(&self.bounds.0)
            || is_prerelease(&self.bounds.1)
    }

    fn parse_interval(text: &str) -> Option<Self> {
        let inside = text.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?;
        let (low, high) = inside.split_once(',').unwrap_or((inside, inside));
        let (low, float) = match low.trim() {
            "" => (None, None),
            low if low.contains('*') => Float::parse(low).map(|(v, f)| (Some(v), Some(f)))?,
            low => (Some(low.parse().ok()?), None),
        };
        let high: Option<Version> = match high.trim() {
            "" => None,
            high => Some(high.parse().ok()?),
        };
        let (low_included, high_included) = (text.starts_with('['), text.ends_with(']'));
        let is_valid = match (&low, &high) {
            (None, None) => false,
            (Some(low), Some(high)) => low < high || (low == high && low_included && high_included),
            _ => true,
        };
        let bound = |version: Option<Version>, included| {
            version
                .map_or(Bound::Unbounded, if included { Bound::Included } else { Bound::Excluded })
        };
        let bounds = (bound(low, low_included), bound(high, high_included));
        is_valid.then(|| Self { text: text.to_owned(), bounds, float })
    }
}

impl Float {
    /// The pattern, and the lowest version that it can match.
    fn parse(text: &str) -> Option<(Version, Self)> {
        let (release, labels) = split_off(text, '-');
        let (numbers, fixed) = match release.strip_suffix(".*") {
            _ if release == "*" => ([0; 4], 0),
            Some(head) => (numbers(head)?, Some(head.split('.').count()).filter(|n| *n < 4)?),
            None => (numbers(release)?, 4),
        };
        let mut lowest = Version { numbers, prerelease: String::new() };
        let mut label_prefix = None;
        if let Some(labels) = labels {
            let prefix = labels.strip_suffix('*')?;
            let filler = if prefix.is_empty() || prefix.ends_with('.') { "0" } else { "" };
            lowest = format!("{lowest}-{prefix}{filler}").parse().ok()?;
            label_prefix = Some(prefix.to_ascii_lowercase());
        }
        Some((lowest, Self { fixed: numbers[..fixed].to_vec(), label_prefix }))
    }

    fn matches(&self, version: &Version) -> bool {
        let has_prefix = |prefix| version.prerelease.to_ascii_lowercase().starts_with(prefix);
        version.numbers.starts_with(&self.fixed)
            && (!version.is_prerelease() || self.label_prefix.as_deref().is_some_and(has_prefix))
    }
}

impl From<Version> for VersionRange {
    fn from(version: Version) -> Self {
        let text = version.to_string();
        Self {
            text,
            bounds: (Bound::Included(version.clone()), Bound::Included(version)),
            float: None,
        }
    }
}

impl FromStr for VersionRange {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let text = text.trim();
        let invalid = |rule| ParseError::new(text, "version range", rule);
        if text.starts_with(['[', '(']) {
            Self::parse_interval(text)
                .ok_or_else(|| invalid("an interval looks like [1.0], [1.0,2.0) or (1.0,)"))
        } else if text.contains('*') {
            let (lowest, float) = Float::parse(text).ok_or_else(|| {
                invalid("`*` ends the numbers or the label, as in 1.* or 1.0-rc*")
            })?;
            let bounds = (Bound::Included(lowest), Bound::Unbounded);
            Ok(Self { text: text.to_owned(), bounds, float: Some(float) })
        } else {
            text.parse::<Version>().map(Self::from)
        }
    }
}

impl fmt::Display for VersionRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn picks_the_best_version() {
        let all = ["1.0.0", "1.1.0", "1.2.0-beta", "1.2.0-RC.1", "1.2.0-rc.2", "3.0.0", "4.0.0-a"];
        let all: Vec<Version> = all.iter().map(|text| text.parse().unwrap()).collect();
        for (range, best) in [
            ("*", Some("3.0.0")),
            ("*-*", Some("4.0.0-a")),
            ("1.1", Some("1.1.0")),
            ("1.0.5", None),
            ("[1.1]", Some("1.1.0")),
            ("[1.0, 2.0)", Some("1.0.0")),
            ("(1.0,)", Some("1.1.0")),
            ("(,2.0]", Some("1.0.0")),
            ("(1.1,3.0)", None),
            ("(1.1,3.0-a)", Some("1.2.0-beta")),
            ("1.*", Some("1.1.0")),
            ("1.0.0.*", Some("1.0.0")),
            ("2.*", Some("3.0.0")),
            ("1.*-*", Some("1.2.0-rc.2")),
            ("1.2.0-b*", Some("1.2.0-beta")),
            ("1.2.0-RC.*", Some("1.2.0-rc.2")),
            ("3.0.0-*", Some("3.0.0")),
            ("[1.*,1.1)", Some("1.0.0")),
            ("4.*", None),
        ] {
            let found = range.parse::<VersionRange>().unwrap().best(&all).map(Version::to_string);
            assert_eq!(found.as_deref(), best, "{range}");
        }
        assert_eq!(VersionRange::latest(false).best(&all), Some(&all[5]));
        assert_eq!(VersionRange::latest(true).best(&all), Some(&all[6]));
    }

    #[test]
    fn refuses_empty_and_malformed_ranges() {
        for text in [
            "",
            "[",
            "[]",
            "(1.0)",
            "[1.0)",
            "(,)",
            "[2,1]",
            "[1,1)",
            "[1,2,3]",
            "[1,2.*]",
            "[1.*]",
            "*.1",
            "1.*.*",
            "1.2.3.4.*",
            "1.*-rc",
            "1-*a",
            "1*",
        ] {
            assert!(text.parse::<VersionRange>().is_err(), "{text}");
        }
    }
}
