//! The third floor: choosing the app, its SDK, install, frameworks, RIDs and assets.

pub mod additional;
pub mod app;
pub mod assets;
pub mod framework;
pub mod install;
pub mod layers;
pub mod rid;
pub mod sdk;
