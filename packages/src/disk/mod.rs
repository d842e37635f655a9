//! What roots, tool stores and caches have in common: putting files in place, telling ours from
//! the user's, and seeing which are in use.

pub(crate) mod digest;
pub(crate) mod fingerprint;
pub(crate) mod place;
pub(crate) mod usage;
