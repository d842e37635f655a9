//! NuGet's values and its package format. Nothing here asks a feed.

/// Derives the comparisons from a hand-written `Ord`, so that they cannot disagree with it.
macro_rules! equality_from_ord {
    ($type:ty) => {
        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type {}
    };
}

pub mod assets;
pub(crate) mod directory;
mod extract;
pub(crate) mod framework;
pub(crate) mod id;
pub(crate) mod nupkg;
pub(crate) mod nuspec;
pub(crate) mod range;
pub(crate) mod version;
