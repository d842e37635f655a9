//! The ground floor: plain values, errors and warnings, and the decoding of text.

pub mod asset;
pub mod declared;
pub mod diagnostic;
pub mod errors;
pub mod folder;
pub mod policy;
pub mod reference;
pub mod request;
pub mod scan;
pub mod source;
pub mod version;
