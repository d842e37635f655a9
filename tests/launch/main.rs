//! The launcher on synthetic layouts, with a stub runtime that prints what it is handed.

mod assets;
mod command_line;
mod config;
mod files;
mod frameworks;
mod identity;
mod installs;
mod limits;
mod manuals;
mod paths;
mod probes;
mod probing;
mod rig;
mod selection;
mod trace;
