//! Plumbing for corehost's other crates. It is outside the promise of compatibility: any release
//! may change or remove what is here.

pub mod entry;
pub mod fs;
pub mod gui;
pub mod image;
pub mod locations;
pub(crate) mod shell;

pub use self::fs::error::FileError;
pub use self::fs::files;
pub use self::fs::lock::on_long_wait;
pub use self::fs::output::OutputFolder;
pub use self::fs::replace::{Replacement, replace};
pub use self::fs::stage::Stage;
pub use self::shell::{CommandLine, Shell, expand_home, is_control};
pub use crate::apphost::search::DotnetSearch;
pub use crate::environment::Chroot;
pub use crate::launch::{imports, plugins, status_of};
pub use crate::machine::os::CORECLR_NAMES;
pub use crate::preflight::bad_settings;

/// What separates the items of a path list on this machine.
pub const LIST_SEPARATOR: char = crate::sys::LIST_SEPARATOR;

/// The layout of an assembly's metadata.
pub mod metadata {
    pub use crate::metadata::{CliHeader, cli_header, stream, tables};
}

/// Handing a launch to a process whose runtime has already started.
pub mod standby {
    pub use crate::standby::*;
}
