//! What the rules read: the app as one machine would launch it, its files and its code.

mod app;
pub mod bundle;
mod code;
mod deps_json;
mod listing;

pub use app::{App, Site, errors, is_coreclr, is_on_demand, is_optional, is_runtime};
pub use code::{Assembly, Code, simple_name};
pub use deps_json::{DepsJson, name_of};
pub use listing::{Listing, folded};
