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
