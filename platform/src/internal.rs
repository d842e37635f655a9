//! Plumbing for corehost's other crates. It is outside the promise of compatibility: any release
//! may change or remove what is here.

pub use crate::apphost::search::DotnetSearch;
pub use crate::environment::Chroot;
pub use crate::fs::error::FileError;
pub use crate::fs::lock::on_long_wait;
pub use crate::fs::output::OutputFolder;
pub use crate::fs::replace::{Replacement, replace};
pub use crate::fs::stage::Stage;
pub use crate::launch::{imports, plugins};
pub use crate::preflight::bad_settings;
pub use crate::shell::{CommandLine, Shell, expand_home, is_control};

/// File operations whose errors name the path.
pub mod files {
    pub use crate::fs::files::*;
}

/// The layout of an assembly's metadata.
pub mod metadata {
    pub use crate::metadata::{CliHeader, cli_header, stream, tables};
}

/// Handing a launch to a process whose runtime has already started.
pub mod standby {
    pub use crate::standby::*;
}
