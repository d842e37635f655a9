//! The top floor: putting the choices together as a plan, and preparing its launch.

pub mod explanation;
pub mod frameworks;
pub mod model;
pub mod path_list;
pub mod plugin;
pub mod properties;
pub mod resolve;
pub mod standby;
pub mod switches;
