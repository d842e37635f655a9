//! NuGet versions: SemVer with an optional fourth number and labels that ignore case.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::error::ParseError;

/// A package version. It displays in normalised form, and build metadata is dropped.
#[derive(Debug, Clone)]
pub struct Version {
    pub(crate) numbers: [u32; 4],
    /// The dot-separated prerelease labels; empty for a release.
    pub(crate) prerelease: String,
}

/// A number sorts below any text, which the order of the variants provides.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Number(i32),
    Text(String),
}

impl Version {
    /// Whether the version has a label, as `1.0.0-rc.1` does.
    pub fn is_prerelease(&self) -> bool {
        !self.prerelease.is_empty()
    }

    /// The form used in paths and URLs.
    pub(crate) fn lower(&self) -> String {
        self.to_string().to_ascii_lowercase()
    }

    fn labels(&self) -> impl Iterator<Item = Label> {
        self.prerelease.split('.').map(|label| {
            label.parse().map_or_else(|_| Label::Text(label.to_ascii_uppercase()), Label::Number)
        })
    }
}

impl FromStr for Version {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let invalid = |rule| ParseError::new(text, "version", rule);
        let (rest, metadata) = split_off(text.trim(), '+');
        let (release, prerelease) = split_off(rest, '-');

        let numbers = numbers(release)
            .ok_or_else(|| invalid("a version starts with one to four numbers, as in 1.2.3"))?;
        if ![prerelease, metadata].iter().flatten().flat_map(|part| part.split('.')).all(is_label) {
            return Err(invalid("labels are letters, digits and `-`, joined by single dots"));
        }
        let prerelease = prerelease.unwrap_or_default();
        let is_padded = |label: &str| label.len() > 1 && label.starts_with('0') && is_digits(label);
        if prerelease.split('.').any(is_padded) {
            return Err(invalid("a numeric label may not start with 0"));
        }
        Ok(Self { numbers, prerelease: prerelease.to_owned() })
    }
}

/// Reads one to four dot-separated numbers; those left out are zero.
pub(crate) fn numbers(text: &str) -> Option<[u32; 4]> {
    let mut numbers = [0; 4];
    for (index, part) in text.split('.').enumerate() {
        let number: i32 = is_digits(part).then(|| part.parse().ok())??;
        *numbers.get_mut(index)? = number.unsigned_abs();
    }
    Some(numbers)
}

pub(crate) fn split_off(text: &str, separator: char) -> (&str, Option<&str>) {
    text.split_once(separator).map_or((text, None), |(head, tail)| (head, Some(tail)))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_label(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch, revision] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        if revision != 0 {
            write!(f, ".{revision}")?;
        }
        if self.is_prerelease() {
            write!(f, "-{}", self.prerelease)?;
        }
        Ok(())
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.numbers, !self.is_prerelease())
            .cmp(&(other.numbers, !other.is_prerelease()))
            .then_with(|| self.labels().cmp(other.labels()))
    }
}

equality_from_ord!(Version);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn version(text: &str) -> Version {
        text.parse().unwrap()
    }

    #[test]
    fn normalises() {
        for (text, normal) in [
            ("1", "1.0.0"),
            (" 1.02.3.0 ", "1.2.3"),
            ("1.0.0.4-RC.1+g5", "1.0.0.4-RC.1"),
            ("2.0+build-7.01", "2.0.0"),
            ("2147483647.0-a-b", "2147483647.0.0-a-b"),
        ] {
            assert_eq!(version(text).to_string(), normal);
        }
    }

    #[test]
    fn refuses_what_nuget_refuses() {
        for text in
            ["", "v1", "1.", "1..2", "1.2.3.4.5", "2147483648", "1-", "1-a..b", "1-01", "1+", "1-é"]
        {
            assert!(text.parse::<Version>().is_err(), "{text}");
        }
    }

    #[test]
    fn sorts_as_nuget_does() {
        let ascending = [
            "1.0.0-2",
            "1.0.0-10",
            "1.0.0-3000000000",
            "1.0.0-alpha",
            "1.0.0-Beta",
            "1.0.0-rc",
            "1.0.0-rc.2",
            "1.0.0-rc.10",
            "1.0.0-rc10",
            "1.0.0-rc2",
            "1.0.0",
            "1.0.0.1",
            "1.2.0",
            "1.10.0",
        ];
        for pair in ascending.windows(2) {
            assert!(version(pair[0]) < version(pair[1]), "{pair:?}");
        }
        assert_eq!(version("1.0-RC+a"), version("1.0.0.0-rc+b"));
    }

    fn versions() -> impl Strategy<Value = Version> {
        let label = "(0|[1-9]|-1|3000000000|[aAbB][01]?)";
        let pattern = format!(r"[01](\.[01]){{0,3}}(-{label}(\.{label}){{0,2}})?(\+[ab])?");
        proptest::string::string_regex(&pattern).unwrap().prop_map(|text| version(&text))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_order_is_total(mut all in prop::collection::vec(versions(), 2..12)) {
            all.sort();
            for (index, low) in all.iter().enumerate() {
                for high in &all[index..] {
                    prop_assert!(low <= high);
                    prop_assert_eq!(low.cmp(high), high.cmp(low).reverse());
                    prop_assert_eq!(low == high, low.lower() == high.lower());
                }
            }
        }

        #[test]
        fn the_normal_form_is_the_same_version(original in versions()) {
            prop_assert_eq!(version(&original.lower()), original);
        }
    }
}
