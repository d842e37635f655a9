//! Installing .NET itself: runtimes and SDKs, in Microsoft's layout.
//!
//! An [`Installer`] turns what is [`Wanted`] into a [`Plan`], by asking an [`Origin`] what it
//! offers and a [`Root`] what it has. Nothing is written until an [`Offer`] is installed.

mod download;
mod error;
mod installer;
mod mirror;
mod needs;
mod packs;
mod product;
mod request;
mod root;
mod search;
mod support;

pub use download::Offer;
pub use installer::{Installer, Origin, Plan};
pub use mirror::Mirror;
pub use needs::Needs;
pub use packs::Packs;
pub use product::{Component, Product};
pub use request::Wanted;
pub use root::{Installed, Root};
pub use support::Standing;

/// What `hostkit` needs beyond the public items.
pub(crate) mod internal {
    pub use super::installer::{coming, plan_update};
    pub use super::product::Kind;
    pub use super::root::prune::{Keeper, Replaced};
    pub use super::root::recover;
    pub use super::search::root_with;
}
