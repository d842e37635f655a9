//! Plumbing that was once public, and so keeps working.

/// Declares functions that call those of the same name in a module of `internal`.
macro_rules! forward {
    ($module:ident: $(fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[allow(missing_docs)]
        pub fn $name($($arg: $type),*) $(-> $result)? {
            crate::internal::$module::$name($($arg),*)
        }
    )*};
}

/// Entering a program without Rust's start-up code.
#[deprecated = "it served only corehost's own programs"]
pub mod entry {
    use std::ffi::CStr;
    use std::path::PathBuf;
    use std::process::Command;

    pub use crate::internal::entry::arguments;

    forward! { entry:
        fn current_module() -> Option<PathBuf>;
        fn hand_over(command: &mut Command) -> std::io::Error;
        fn invoked_path() -> Option<PathBuf>;
        fn loaded_module(name: &CStr, function: &CStr) -> Option<PathBuf>;
        fn parent_executable() -> Option<PathBuf>;
    }
}

/// File operations that differ between systems.
#[deprecated = "use `std::fs` and `memmap2`"]
pub mod fs {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::{Path, PathBuf};

    pub use crate::internal::fs::{Mapped, MappedText};

    forward! { fs:
        fn canonicalize(path: &Path) -> io::Result<PathBuf>;
        fn check_writable(dir: &Path) -> io::Result<()>;
        fn closed_folder(path: &Path) -> Option<&Path>;
        fn create_private_dir(path: &Path) -> io::Result<()>;
        fn is_noexec(path: &Path) -> bool;
        fn mode(metadata: &Metadata) -> Option<u32>;
        fn open_regular(path: &Path) -> io::Result<(File, u64)>;
        fn set_mode(path: &Path, mode: u32) -> io::Result<()>;
        fn symlink(target: &Path, link: &Path) -> io::Result<()>;
    }
}

/// Apps without a console.
#[deprecated = "it served only corehost's own programs"]
pub mod gui {
    forward! { gui:
        fn alert(text: impl FnOnce() -> String);
        fn mark_like(image: &mut [u8], assembly: &std::path::Path) -> std::io::Result<()>;
    }
}

/// What the first bytes of a native program or library tell.
#[deprecated = "use `check` in `corehost-inspect`"]
pub mod image {
    use std::path::Path;

    forward! { image:
        fn is_cut_short(image: &[u8]) -> bool;
        fn is_foreign(path: &Path) -> bool;
        fn is_native(path: &Path) -> bool;
    }
}

/// Where each system keeps .NET.
#[deprecated = "use `Install::find_all` in `corehost-resolver`"]
pub mod locations {
    use std::path::PathBuf;

    use crate::{Arch, Environment};

    forward! { locations:
        fn default_install(environment: &Environment) -> Option<PathBuf>;
        fn extraction_base(environment: &Environment) -> Option<PathBuf>;
        fn install_for(arch: Arch, environment: &Environment) -> Option<PathBuf>;
        fn registered_install() -> Option<PathBuf>;
        fn servicing_dir(environment: &Environment) -> Option<PathBuf>;
        fn usual_installs(environment: &Environment) -> Vec<PathBuf>;
    }
}

/// The status of the hosting API that stands for an exit code.
#[deprecated = "it served only corehost's own programs"]
pub fn status_of(exit_code: u8) -> i32 {
    crate::internal::status_of(exit_code)
}

/// The name of the runtime's library on each system.
#[deprecated = "it served only corehost's other crates"]
pub const CORECLR_NAMES: [&str; 3] = crate::internal::CORECLR_NAMES;

/// What separates the items of a path list on this machine.
#[deprecated = "use `std::env::join_paths`"]
pub const LIST_SEPARATOR: char = crate::internal::LIST_SEPARATOR;
