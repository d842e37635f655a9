use std::fmt;
use std::str::FromStr;

/// A way to make a machine's RID chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RidPolicy {
    /// The distro's own RIDs, then those that the app declares compatible, then the portable ones.
    #[default]
    Distro,
    /// Only the portable RIDs, as in .NET 8 and later.
    Portable,
    /// The `runtimes` section of a manifest.
    Graph,
}

impl RidPolicy {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        ["distro", "portable", "graph"][self as usize]
    }
}

/// Text that names no [`RidPolicy`].
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a RID policy: distro, portable or graph")]
pub struct InvalidRidPolicy(String);

impl FromStr for RidPolicy {
    type Err = InvalidRidPolicy;

    fn from_str(text: &str) -> Result<RidPolicy, InvalidRidPolicy> {
        let mut policies = [RidPolicy::Distro, RidPolicy::Portable, RidPolicy::Graph].into_iter();
        let policy = policies.find(|policy| policy.name().eq_ignore_ascii_case(text));
        policy.ok_or_else(|| InvalidRidPolicy(text.into()))
    }
}

impl fmt::Display for RidPolicy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
