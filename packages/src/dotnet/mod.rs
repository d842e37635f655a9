//! Installing .NET itself: runtimes and SDKs, in Microsoft's layout.
//!
//! An [`Installer`] turns what is [`Wanted`] into a [`Plan`], by asking an [`Origin`] what it
//! offers and a [`Root`] what it has. Nothing is written until an [`Offer`] is installed.

mod archive;
mod error;
mod installer;
mod layout;
mod metadata;
mod mirror;
mod needs;
mod offer;
mod packs;
mod product;
mod receipt;
mod root;
mod standing;
mod uninstall;
mod wanted;

pub use installer::{Installer, Origin, Plan};
pub use mirror::Mirror;
pub use needs::Needs;
pub use offer::Offer;
pub use packs::Packs;
pub use product::{Component, Product};
pub use root::{Installed, Root};
pub use standing::Standing;
pub use wanted::Wanted;
