use std::path::Path;

use platform::internal::{FileError, Stage};
use resolver::Diagnostic;

use crate::disk::place::guarded_stage;
use crate::nuget::id::Identity;

/// Hears what a long operation is doing. Every method does nothing by default, as `()` does.
pub trait Observer {
    /// Something is amiss, but the operation goes on.
    fn warn(&self, _warning: &dyn Diagnostic) {}

    /// A credential plug-in tells the user how to sign in, and waits for that.
    fn prompt(&self, _text: &str) {}

    /// Another process has held the lock on `folder` for a second, and still does.
    fn waiting(&self, _folder: &Path) {}

    /// A download starts, or starts again after a failure.
    fn download_started(&self, _package: &Identity, _size: Option<u64>) {}

    /// The download has come this many bytes in all.
    fn download_progressed(&self, _bytes: u64) {}

    /// The download has finished or failed.
    fn download_ended(&self) {}

    /// Assemblies of this many bytes in all are about to be compiled.
    fn compiling_started(&self, _bytes: u64) {}

    /// The compiler is done with one of them, of this size.
    fn compiled(&self, _assembly: &Path, _bytes: u64) {}

    /// Compiling has finished or failed.
    fn compiling_ended(&self) {}
}

impl Observer for () {}

/// Takes the stage of a cache, and tells `observer` of a long wait.
pub(crate) fn lock_store(root: &Path, observer: &dyn Observer) -> Result<Stage, FileError> {
    Stage::in_store(root, &|| observer.waiting(root))
}

/// Likewise for a root or a tool store, which only its owner may change.
pub(crate) fn lock_install(root: &Path, observer: &dyn Observer) -> Result<Stage, FileError> {
    guarded_stage(root, &|| observer.waiting(root))
}
