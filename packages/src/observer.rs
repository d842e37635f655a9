use std::path::Path;

use resolver::Diagnostic;

use crate::id::Identity;

/// Hears what a long operation is doing. Every method does nothing by default, as `()` does.
pub trait Observer {
    /// Something is amiss, but the operation goes on.
    fn warn(&self, _warning: &dyn Diagnostic) {}

    /// Another process holds the lock on `folder`.
    fn waiting(&self, _folder: &Path) {}

    /// A download starts, or starts again after a failure.
    fn download_started(&self, _package: &Identity, _size: Option<u64>) {}

    /// The download has come this many bytes in all.
    fn download_progressed(&self, _bytes: u64) {}

    /// The download has finished or failed.
    fn download_ended(&self) {}
}

impl Observer for () {}
