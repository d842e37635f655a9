//! What an install may do and did, in a store or a manifest.

use super::error::ToolError;
use super::settings::CommandName;
use crate::error::Result;
use crate::nuget::id::Identity;
use crate::nuget::version::Version;
use crate::precompile::Summary;

/// What an install did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Change {
    /// The version that is now installed.
    pub identity: Identity,
    /// The name that it is run by.
    pub command: CommandName,
    /// The working version that was there before, which may be the same one.
    pub previous: Option<Version>,
    /// Whether that same version had to be mended or laid out anew.
    pub repaired: bool,
    /// What was compiled ahead of time, if anything.
    pub precompiled: Option<Summary>,
    /// How many assemblies precompiling would compile. It is 0 unless the tool is new, its entry
    /// assembly has no native code, and the target leaves the choice open.
    pub uncompiled: usize,
}

/// Whether a lower version may replace the installed one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Downgrade {
    /// It is an error.
    Refuse,
    /// It is a change like any other.
    Allow,
}

impl Downgrade {
    pub(super) fn check(self, previous: Option<&Version>, wanted: &Identity) -> Result<()> {
        match previous {
            Some(version) if *version > wanted.version && self == Self::Refuse => {
                let installed = Identity { id: wanted.id.clone(), version: version.clone() };
                Err(ToolError::Downgrade { installed, wanted: wanted.version.clone() }.into())
            }
            _ => Ok(()),
        }
    }
}
