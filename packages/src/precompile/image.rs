//! Whether an assembly has native code already.

use std::path::Path;

use platform::fs::Mapped;
use platform::internal::metadata::cli_header;

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Image {
    Il,
    Compiled,
    /// A native library, or a file that is damaged.
    Other,
}

impl Image {
    pub(super) fn of(path: &Path) -> Result<Image> {
        let bytes = Mapped::open(path).map_err(Error::io("read", path))?;
        Ok(match cli_header(&bytes) {
            Some(header) if header.ready_to_run.is_none() => Image::Il,
            Some(_) => Image::Compiled,
            None => Image::Other,
        })
    }
}
