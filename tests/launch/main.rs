//! The launcher on synthetic layouts, with a stub runtime that prints what it is handed.

mod assets;
mod bundles;
mod command_line;
mod config;
mod files;
mod frameworks;
mod hints;
mod identity;
mod installs;
mod limits;
mod manuals;
mod paths;
mod probes;
mod probing;
mod recent;
mod rig;
mod sdk;
mod selection;
mod trace;
