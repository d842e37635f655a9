//! The ground floor: plain values, errors and warnings, and the decoding of text.

pub mod asset;
pub mod declared;
pub mod diagnostic;
pub mod error;
pub mod findings;
pub mod folder;
pub mod kind;
pub mod reference;
pub mod request;
pub mod rid_policy;
pub mod roll_forward;
pub mod sdk_policy;
pub mod shell;
pub mod source;
pub mod unmet;
pub mod version;
pub mod warning;
