//! What an origin can supply.

use resolver::Version;

use super::product::Component;
use crate::error::Result;
use crate::feed::location::Location;
use crate::nuget::id::Identity;

/// A component that can be downloaded.
pub struct Offer {
    pub(super) component: Component,
    pub(super) address: String,
    pub(super) runtime: Runtime,
    pub(super) payload: Payload,
    /// The patch before it, if the origin has one.
    pub(super) earlier: Option<Version>,
}

/// Where the Microsoft.NETCore.App beneath a component comes from.
pub(super) enum Runtime {
    /// It is the component itself, or the origin does not say.
    Unstated,
    Inside(Version),
    Apart(Version),
}

pub(super) enum Payload {
    Archive(Archive),
    Pack(Identity),
}

pub(super) struct Archive {
    pub(super) location: Location,
    pub(super) is_zip: bool,
    /// In lower-case hex. Some early releases have none.
    pub(super) sha512: Option<String>,
}

impl Offer {
    /// What it installs.
    pub fn component(&self) -> &Component {
        &self.component
    }

    /// Where it comes from, without any password.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// What a progress bar calls it.
    pub(super) fn label(&self) -> Result<Identity> {
        let Component { product, version } = &self.component;
        Ok(Identity { id: product.name().parse()?, version: version.to_string().parse()? })
    }
}
