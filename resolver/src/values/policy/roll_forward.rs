use std::fmt;
use std::str::FromStr;

/// How far above the version that it asks for an app may run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RollForward {
    /// Only that version.
    Disable,
    /// The highest patch of that minor version.
    LatestPatch,
    /// The lowest minor version that will do.
    #[default]
    Minor,
    /// The highest minor version.
    LatestMinor,
    /// The lowest major version that will do.
    Major,
    /// The highest version.
    LatestMajor,
}

/// The part of a version that may rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Range {
    Exact,
    Patch,
    Minor,
    Major,
}

/// Each policy's name and range, and whether it takes the highest version in that range.
const POLICIES: [(RollForward, &str, Range, bool); 6] = [
    (RollForward::Disable, "Disable", Range::Exact, false),
    (RollForward::LatestPatch, "LatestPatch", Range::Patch, false),
    (RollForward::Minor, "Minor", Range::Minor, false),
    (RollForward::LatestMinor, "LatestMinor", Range::Minor, true),
    (RollForward::Major, "Major", Range::Major, false),
    (RollForward::LatestMajor, "LatestMajor", Range::Major, true),
];

impl RollForward {
    /// Its name in runtimeconfig.json.
    pub fn name(self) -> &'static str {
        POLICIES[self as usize].1
    }

    /// Reads the number of the older `rollForwardOnNoCandidateFx` setting, as Microsoft's host
    /// does: text that is no number counts as 0, and an unknown number as `Disable`.
    pub fn from_legacy(number: &str) -> RollForward {
        match number.trim().parse::<i64>().unwrap_or(0) {
            0 => RollForward::LatestPatch,
            1 => RollForward::Minor,
            2 => RollForward::Major,
            _ => RollForward::Disable,
        }
    }

    pub(crate) fn parts(self) -> (Range, bool) {
        let (_, _, range, highest) = POLICIES[self as usize];
        (range, highest)
    }

    pub(crate) fn from_parts(range: Range, highest: bool) -> RollForward {
        let parts = (range, highest && range > Range::Patch);
        let mut policies = POLICIES.iter().map(|policy| policy.0);
        policies.find(|policy| policy.parts() == parts).unwrap_or_default()
    }
}

/// Text that names no [`RollForward`] policy.
#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is not a roll-forward policy: Disable, LatestPatch, Minor, LatestMinor, Major or \
     LatestMajor"
)]
pub struct InvalidRollForward(String);

impl FromStr for RollForward {
    type Err = InvalidRollForward;

    fn from_str(text: &str) -> Result<RollForward, InvalidRollForward> {
        let policy = POLICIES.iter().find(|(_, name, ..)| name.eq_ignore_ascii_case(text));
        policy.map(|policy| policy.0).ok_or_else(|| InvalidRollForward(text.into()))
    }
}

impl fmt::Display for RollForward {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
