//! Where each system keeps .NET.

pub use crate::sys::{default_install, registered_install, servicing_dir, usual_installs};
