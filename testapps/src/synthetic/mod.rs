//! Apps, installs and packages that are made up, so that a test needs no download.

pub mod bundle;
pub mod image;
pub(crate) mod layout;
pub(crate) mod nupkg;
pub mod standin;
pub mod stub;
