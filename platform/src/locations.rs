//! Where each system keeps .NET. Shared by corehost's crates; not a stable API.

pub use crate::sys::{default_install, registered_install, servicing_dir, usual_installs};
