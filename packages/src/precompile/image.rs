//! Whether an assembly has native code already.

use std::path::Path;

use object::LittleEndian;
use object::pe::{self, ImageCor20Header, ImageNtHeaders32, ImageNtHeaders64};
use object::read::pe::{ImageNtHeaders, PeFile};
use platform::fs::Mapped;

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
        let header = cli_header::<ImageNtHeaders32>(&bytes);
        Ok(match header.or_else(|| cli_header::<ImageNtHeaders64>(&bytes)) {
            Some(header) if header.managed_native_header.size.get(LittleEndian) == 0 => Image::Il,
            Some(_) => Image::Compiled,
            None => Image::Other,
        })
    }
}

fn cli_header<Headers: ImageNtHeaders>(bytes: &[u8]) -> Option<&ImageCor20Header> {
    let file = PeFile::<Headers>::parse(bytes).ok()?;
    let directory = file.data_directory(pe::IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR)?;
    let data = directory.data(bytes, &file.section_table()).ok()?;
    Some(object::pod::from_bytes(data).ok()?.0)
}
