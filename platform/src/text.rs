//! The strings of the hosting APIs, whose `char_t` is a byte on Unix and a UTF-16 unit on Windows.

use std::ffi::{OsStr, OsString};

use crate::sys;

/// One `char_t`.
pub type HostChar = sys::HostChar;

/// A string of `char_t` that ends in NUL.
#[derive(Clone, Debug)]
pub struct HostString(Vec<HostChar>);

impl HostString {
    /// `text`, with U+FFFD for what is not Unicode.
    pub fn new(text: impl AsRef<OsStr>) -> HostString {
        HostString(sys::to_host_string(&text.as_ref().to_string_lossy()))
    }

    /// The text at `pointer`, unless that is null.
    ///
    /// # Safety
    ///
    /// `pointer` must be null, or point to a string that ends in NUL.
    pub unsafe fn read(pointer: *const HostChar) -> Option<OsString> {
        // SAFETY: the caller vouches for a pointer that is not null.
        (!pointer.is_null()).then(|| unsafe { sys::from_host_string(pointer) })
    }

    /// Its characters, the NUL included.
    pub fn units(&self) -> &[HostChar] {
        &self.0
    }

    /// A pointer that stays valid until the string is dropped, even if the string is moved.
    pub fn as_ptr(&self) -> *const HostChar {
        self.0.as_ptr()
    }
}
