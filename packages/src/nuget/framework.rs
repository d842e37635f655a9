//! Target framework monikers (TFMs), and which of them a target can use.

use std::fmt;
use std::str::FromStr;

use super::version::{numbers, split_off};
use crate::error::ParseError;

/// A target framework, such as `net8.0`, `net8.0-windows`, `netstandard2.0` or `net472`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Framework {
    family: Family,
    version: [u32; 4],
    platform: Option<Platform>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Family {
    /// `netcoreapp`, and `net` from 5.0 on.
    Core,
    /// `net` below 5.0.
    Desktop,
    Standard,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Platform {
    name: String,
    version: [u32; 4],
}

/// How well a folder suits a target. Greater is nearer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Nearness {
    same_family: bool,
    version: [u32; 4],
    platform_version: Option<[u32; 4]>,
}

impl Framework {
    /// The framework of a .NET runtime: `net8.0` for 8.0.11.
    pub(crate) fn of_runtime(major: u32, minor: u32) -> Self {
        Self { family: Family::Core, version: [major, minor, 0, 0], platform: None }
    }

    /// What an assembly directly in `lib/` is taken to target.
    pub(crate) fn versionless_desktop() -> Self {
        Self { family: Family::Desktop, version: [0; 4], platform: None }
    }

    /// The major and minor version of the runtime, if a tool can target this framework.
    pub(crate) fn runtime(&self) -> Option<(u32, u32)> {
        let [major, minor, ..] = self.version;
        (self.family == Family::Core && self.platform.is_none()).then_some((major, minor))
    }

    /// Whether projects for this target retry with .NET Framework when nothing else fits.
    pub(crate) fn falls_back_to_desktop(&self) -> bool {
        self.family != Family::Desktop && self.version[0] >= 2
    }

    /// How near `folder` is to this target, or `None` if the target cannot use it.
    pub(crate) fn nearness(&self, folder: &Self) -> Option<Nearness> {
        let same_family = self.family == folder.family;
        let highest = match folder.family {
            _ if same_family => self.version,
            Family::Standard => self.highest_standard()?,
            Family::Core | Family::Desktop => return None,
        };
        let platform_fits = folder.platform.as_ref().is_none_or(|needed| {
            let has = |own: &Platform| own.name == needed.name && own.highest() >= needed.version;
            self.platform.as_ref().is_some_and(has)
        });
        (folder.version <= highest && platform_fits).then(|| Nearness {
            same_family,
            version: folder.version,
            platform_version: folder.platform.as_ref().map(|platform| platform.version),
        })
    }

    fn highest_standard(&self) -> Option<[u32; 4]> {
        let at_least = |[major, minor, patch]: [u32; 3]| self.version >= [major, minor, patch, 0];
        let (major, minor) = match self.family {
            Family::Core if at_least([3, 0, 0]) => (2, 1),
            Family::Core if at_least([2, 0, 0]) => (2, 0),
            Family::Core if at_least([1, 1, 0]) => (1, 7),
            Family::Core => (1, 6),
            Family::Desktop if at_least([4, 6, 1]) => (2, 0),
            Family::Desktop if at_least([4, 6, 0]) => (1, 3),
            Family::Desktop if at_least([4, 5, 1]) => (1, 2),
            Family::Desktop if at_least([4, 5, 0]) => (1, 1),
            Family::Desktop | Family::Standard => return None,
        };
        Some([major, minor, 0, 0])
    }

    fn parse(text: &str) -> Option<Self> {
        let (moniker, platform) = split_off(text, '-');
        let (name, digits) = split_at_digit(moniker);
        let version = if digits.contains('.') {
            numbers(digits)?
        } else {
            // Without dots each digit is a component: `net472` is 4.7.2, and `net10` is 1.0.
            numbers(&digits.chars().map(String::from).collect::<Vec<_>>().join("."))?
        };
        let family = match name {
            "net" if version[0] < 5 => Family::Desktop,
            "net" | "netcoreapp" | ".netcoreapp" => Family::Core,
            "netstandard" | ".netstandard" => Family::Standard,
            ".netframework" => Family::Desktop,
            _ => return None,
        };
        let platform = match platform.map(split_at_digit) {
            None => None,
            Some((name, digits)) if family == Family::Core && version[0] >= 5 => {
                let is_name = !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase());
                let version = if digits.is_empty() { [0; 4] } else { numbers(digits)? };
                Some(is_name.then(|| Platform { name: name.to_owned(), version })?)
            }
            // The client profile is a subset that NuGet no longer tells from the whole.
            Some(("client" | "full", "")) if family == Family::Desktop => None,
            Some(_) => return None,
        };
        Some(Self { family, version, platform })
    }
}

impl Platform {
    /// The version that a project gets. Without one it is the SDK's default: 7.0 for Windows, and
    /// the newest for the others.
    fn highest(&self) -> [u32; 4] {
        match (self.version, self.name.as_str()) {
            ([0, 0, 0, 0], "windows") => [7, 0, 0, 0],
            ([0, 0, 0, 0], _) => [u32::MAX; 4],
            (version, _) => version,
        }
    }
}

fn split_at_digit(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()))
}

impl FromStr for Framework {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let rule = "expected one like net8.0, netcoreapp3.1, netstandard2.0 or net472";
        Self::parse(&text.to_ascii_lowercase())
            .ok_or_else(|| ParseError::new(text, "target framework", rule))
    }
}

impl fmt::Display for Framework {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let join = |version: [u32; 4], separator| {
            let length = version.iter().rposition(|n| *n != 0).map_or(0, |last| last + 1).max(2);
            version[..length].iter().map(u32::to_string).collect::<Vec<_>>().join(separator)
        };
        // `net410` would be read as 4.1, and `net50` as .NET 5.
        let is_short = self.version[0] < 5 && self.version.iter().all(|number| *number < 10);
        let (name, separator) = match self.family {
            Family::Core if self.version[0] >= 5 => ("net", "."),
            Family::Core => ("netcoreapp", "."),
            Family::Desktop if is_short => ("net", ""),
            Family::Desktop => (".NETFramework", "."),
            Family::Standard => ("netstandard", "."),
        };
        write!(f, "{name}{}", join(self.version, separator))?;
        match &self.platform {
            Some(Platform { name, version: [0, 0, 0, 0] }) => write!(f, "-{name}"),
            Some(Platform { name, version }) => write!(f, "-{name}{}", join(*version, ".")),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn framework(text: &str) -> Framework {
        text.parse().unwrap()
    }

    #[test]
    fn reads_and_writes_monikers() {
        for (text, short) in [
            ("NET8.0", "net8.0"),
            ("netcoreapp5.0", "net5.0"),
            ("netcoreapp31", "netcoreapp3.1"),
            (".NETFramework4.7.2", "net472"),
            ("net4.10", ".NETFramework4.10"),
            (".netframework5.0", ".NETFramework5.0"),
            ("net8.0-Windows10.0.19041", "net8.0-windows10.0.19041"),
        ] {
            assert_eq!(framework(text).to_string(), short);
        }
        assert_eq!(framework("net10.0").runtime(), Some((10, 0)));
        assert_eq!(framework("net10").runtime(), None);
        for text in ["", "any", "net", "8.0", "net8.0-", "net472-windows", "uap10.0", "net8.x"] {
            assert!(text.parse::<Framework>().is_err(), "{text}");
        }
    }

    #[test]
    fn finds_the_nearest_folder() {
        for (target, folders, nearest) in [
            ("net8.0", "net6.0 net8.0 net9.0", Some("net8.0")),
            ("net8.0", "netstandard2.1 netcoreapp2.0", Some("netcoreapp2.0")),
            ("net8.0", "net8.0-windows net472", None),
            ("net8.0-windows", "net6.0-windows net7.0", Some("net7.0")),
            ("net8.0-windows", "net8.0-windows net8.0 net8.0-ios", Some("net8.0-windows")),
            ("net8.0-windows7.0", "net8.0-windows10.0 net6.0", Some("net6.0")),
            ("netcoreapp2.2", "netstandard2.1 netstandard2.0", Some("netstandard2.0")),
            ("net46", "netstandard1.3 netstandard1.4", Some("netstandard1.3")),
            ("net461", "netstandard2.0 net20", Some("net20")),
            ("net8.0-windows", "net8.0-windows7.0 net8.0-windows10.0", Some("net8.0-windows7.0")),
            ("net8.0-android", "net8.0-android34.0 net8.0", Some("net8.0-android34.0")),
            ("net472", "net40-client net20", Some("net40-client")),
            ("net40", "netstandard1.0", None),
            ("netstandard1.0", "netcoreapp1.0", None),
        ] {
            let ranked = folders
                .split(' ')
                .filter_map(|f| Some((framework(target).nearness(&framework(f))?, f)));
            assert_eq!(ranked.max().map(|(_, folder)| folder), nearest, "{target}");
        }
    }
}
