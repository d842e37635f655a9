//! In place of Microsoft's whole host, with the real SDK: its commands, its bundles and the C API.

mod bundles;
mod embedding;
mod rig;
mod sdk;
