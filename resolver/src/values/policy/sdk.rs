//! The rules by which global.json picks an SDK.

use std::fmt;

use crate::values::version::Version;

/// How far above the version that global.json names an SDK may be: its `rollForward`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SdkRollForward {
    /// Only that version.
    Disable,
    /// That version, or else the highest in its feature band.
    Patch,
    /// The highest in the lowest band of that minor version that will do.
    Feature,
    /// The highest in the lowest band of that major version that will do.
    Minor,
    /// The highest in the lowest band that will do.
    Major,
    /// The highest in that band.
    LatestPatch,
    /// The highest of that minor version.
    LatestFeature,
    /// The highest of that major version.
    LatestMinor,
    /// The highest.
    LatestMajor,
}

use SdkRollForward::*;

/// Each policy with its name, and how many of major, minor and band it holds fixed.
const POLICIES: [(SdkRollForward, &str, usize); 9] = [
    (Disable, "disable", 3),
    (Patch, "patch", 3),
    (Feature, "feature", 2),
    (Minor, "minor", 1),
    (Major, "major", 0),
    (LatestPatch, "latestPatch", 3),
    (LatestFeature, "latestFeature", 2),
    (LatestMinor, "latestMinor", 1),
    (LatestMajor, "latestMajor", 0),
];

impl SdkRollForward {
    /// Its name in global.json.
    pub fn name(self) -> &'static str {
        POLICIES[self as usize].1
    }

    pub(crate) fn all() -> impl Iterator<Item = SdkRollForward> {
        POLICIES.into_iter().map(|(policy, ..)| policy)
    }
}

impl fmt::Display for SdkRollForward {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Which SDKs will do, and which of those is best. By default, the highest of all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SdkPolicy {
    /// The lowest version that will do.
    pub version: Option<Version>,
    /// How far above it an SDK may be.
    pub roll_forward: SdkRollForward,
    /// Whether previews will do.
    pub allow_prerelease: bool,
}

impl Default for SdkPolicy {
    fn default() -> SdkPolicy {
        SdkPolicy { version: None, roll_forward: LatestMajor, allow_prerelease: true }
    }
}

impl SdkPolicy {
    /// Why `found` will not do, if it will not.
    pub fn objection(&self, found: &Version) -> Option<String> {
        if found.is_prerelease() && !self.allow_prerelease {
            return Some("it is a pre-release, and those are not allowed".into());
        }
        let (asked, policy) = (self.version.as_ref()?, self.roll_forward);
        let fixed = POLICIES[policy as usize].2;
        if found < asked {
            Some(format!("it is below {asked}"))
        } else if policy == Disable && found.to_string() != asked.to_string() {
            Some(format!("`{policy}` allows only {asked}"))
        } else if band(found)[..fixed] != band(asked)[..fixed] {
            let [major, minor, band] = band(asked);
            let scope = match fixed {
                1 => format!("{major}.x"),
                2 => format!("{major}.{minor}.x"),
                _ => format!("{major}.{minor}.{band}xx"),
            };
            Some(format!("`{policy}` stays within {scope}"))
        } else {
            None
        }
    }

    /// The version that would be taken if `versions` were installed.
    pub fn choose<'a>(
        &self,
        versions: impl IntoIterator<Item = &'a Version>,
    ) -> Option<&'a Version> {
        let fit = versions.into_iter().filter(|version| self.objection(version).is_none());
        match self.roll_forward {
            Patch => fit.max_by_key(|&it| (Some(it) == self.version.as_ref(), it)),
            Feature | Minor | Major => fit.max_by_key(|&it| (std::cmp::Reverse(band(it)), it)),
            _ => fit.max(),
        }
    }

    /// Why [`SdkPolicy::choose`] takes `chosen` over another version that would do.
    pub(crate) fn preference(&self, chosen: &Version, other: &Version) -> String {
        match self.roll_forward {
            _ if chosen > other => format!("{chosen} is higher"),
            Patch => format!("`patch` takes exactly {chosen} where that is installed"),
            policy => format!("`{policy}` takes the lowest feature band that will do"),
        }
    }
}

/// The major and minor version, and the feature band: 4 for 10.0.401.
fn band(version: &Version) -> [u32; 3] {
    [version.major(), version.minor(), version.patch() / 100]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_policy_picks_its_version() {
        let installed = "5.0.100 5.0.102 5.0.201 5.0.203 5.0.300-rc 5.1.100 6.0.100 7.0.100-a";
        let installed: Vec<Version> = installed.split(' ').map(|v| v.parse().unwrap()).collect();
        for (asked, allow_prerelease, expected) in [
            (
                "5.0.100",
                true,
                "5.0.100 5.0.100 5.0.102 5.0.102 5.0.102 5.0.102 5.0.300-rc 5.1.100 7.0.100-a",
            ),
            ("5.0.101", false, "- 5.0.102 5.0.102 5.0.102 5.0.102 5.0.102 5.0.203 5.1.100 6.0.100"),
            ("5.0.204", false, "- - - 5.1.100 5.1.100 - - 5.1.100 6.0.100"),
            ("4.0.100", true, "- - - - 5.0.102 - - - 7.0.100-a"),
        ] {
            let chosen = SdkRollForward::all().map(|roll_forward| {
                let policy =
                    SdkPolicy { version: asked.parse().ok(), roll_forward, allow_prerelease };
                policy.choose(&installed).map_or("-".into(), Version::to_string)
            });
            assert_eq!(Vec::from_iter(chosen).join(" "), expected, "{asked}");
        }
    }
}
