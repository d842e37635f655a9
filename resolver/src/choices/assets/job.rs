//! What goes into finding an app's assets, and what comes of it.

use super::layer::Layer;
use super::location::Location;
use super::places::Places;
use crate::choices::app::AppFiles;
use crate::values::asset::{Conflict, Package};

/// An app or plug-in, ready to have its assets found.
#[derive(Clone, Copy)]
pub(crate) struct Job<'m> {
    pub files: &'m AppFiles,
    /// The app's manifest if it has one, then additional ones, then the frameworks'.
    pub layers: &'m [Layer<'m>],
    /// The names in the app's folder, if its files count without being listed.
    pub unlisted: Option<&'m [String]>,
    pub places: &'m Places,
    /// The RID chain.
    pub rids: &'m [String],
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Launch,
    /// Keeps a record of every asset and conflict.
    Explain,
    /// A plug-in may lack an assembly that it lists.
    Plugin,
}

#[derive(Default)]
pub(crate) struct Assets<'m> {
    pub tpa: Vec<Location<'m>>,
    pub native_dirs: Vec<String>,
    pub resource_dirs: Vec<String>,
    pub coreclr: Option<String>,
    /// Empty unless the purpose is to explain.
    pub packages: Vec<Package>,
    pub conflicts: Vec<Conflict>,
}
