//! Why a file is no binary, and the bounds that keep a hostile one cheap to read.

use std::io;
use std::rc::Rc;

use super::model::Format;

/// Why a file could not be read as a binary.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(Rc<io::Error>),
    #[error("it is empty")]
    Empty,
    #[error("it is a Git LFS pointer, not the file that it points to")]
    LfsPointer,
    #[error("it is not an ELF, PE or Mach-O file")]
    UnknownFormat,
    #[error("it is a {0} file")]
    WrongFormat(Format),
    #[error("it is a program or an object file, not a shared library")]
    NotALibrary,
    #[error("it was linked with -z nodlopen")]
    NoDlopen,
    #[error("it needs symbol versions from {0}, and glibc aborts on a `$` in such a name")]
    VersionedByToken(String),
    #[error("it is a native {0} file, not an assembly")]
    NotAnAssembly(Format),
    #[error("it is cut short")]
    Truncated,
    #[error("its headers are damaged")]
    Damaged,
    #[error("its headers list more names than any real library's")]
    TooManyNames,
}

impl ReadError {
    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            ReadError::Io(cause) if cause.kind() == io::ErrorKind::PermissionDenied => {
                "let this user read the file"
            }
            ReadError::LfsPointer => "run `git lfs pull`, and build the app again",
            ReadError::NoDlopen => "link it without that option, or name it in LD_PRELOAD",
            ReadError::VersionedByToken(_) => "give that library a plain soname, and use a RUNPATH",
            _ => "restore the file from its package, or build it again",
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(cause: io::Error) -> ReadError {
        ReadError::Io(cause.into())
    }
}

impl From<object::Error> for ReadError {
    fn from(_: object::Error) -> ReadError {
        ReadError::Damaged
    }
}

/// Copies names out of a file, up to a total. Tables can overlap and share their strings, so a
/// small file could otherwise describe gigabytes of them.
pub struct Names {
    left: usize,
}

impl Names {
    /// Makes the limit one on the number of names too.
    const OVERHEAD: usize = 32;

    /// For the names of libraries and versions, each of which costs a search.
    pub fn few() -> Names {
        Names { left: 256 << 10 }
    }

    /// For the names of symbols and types.
    pub fn many() -> Names {
        Names { left: 128 << 20 }
    }

    /// Counts a copy of a name of `length` bytes.
    pub fn spend(&mut self, length: usize) -> Result<(), ReadError> {
        let left = self.left.checked_sub(length + Names::OVERHEAD);
        self.left = left.ok_or(ReadError::TooManyNames)?;
        Ok(())
    }

    pub fn copy(&mut self, name: &[u8]) -> Result<String, ReadError> {
        self.spend(name.len())?;
        Ok(String::from_utf8_lossy(name).into())
    }

    /// The name that starts at `offset` of `table`, and ends at a NUL.
    pub fn copy_at(&mut self, table: &[u8], offset: impl Into<u64>) -> Result<String, ReadError> {
        let offset = usize::try_from(offset.into()).ok();
        let name = offset.and_then(|offset| object::Bytes(table).read_string_at(offset).ok());
        self.copy(name.ok_or(ReadError::Damaged)?)
    }
}

/// Fails unless the file holds `size` bytes at `offset`.
pub fn require_range(data: &[u8], (offset, size): (u64, u64)) -> Result<(), ReadError> {
    let fits = size == 0 || offset.checked_add(size).is_some_and(|end| end <= data.len() as u64);
    if fits { Ok(()) } else { Err(ReadError::Truncated) }
}
