//! The structs that callbacks are lent.

use std::cell::RefCell;
use std::ffi::{OsStr, c_void};
use std::ptr::null;

use platform::HostString;

use super::edge::Text;

/// The API's structs all start with their size, and have only pointer-sized fields.
#[repr(C)]
pub struct Record<T> {
    size: usize,
    fields: T,
}

#[repr(C)]
pub struct List<const FIELDS: usize> {
    count: usize,
    items: *const Record<[Text; FIELDS]>,
}

#[repr(C)]
pub struct EnvironmentInfo {
    pub version: Text,
    pub commit: Text,
    /// Version and path.
    pub sdks: List<2>,
    /// Name, version and path.
    pub frameworks: List<3>,
}

/// The resolved and the unresolved: name, requested version, resolved version and path.
pub type Frameworks = [List<4>; 2];
pub type Callback<T> = Option<unsafe extern "C" fn(&Record<T>, *mut c_void)>;

impl<T> Record<T> {
    pub fn new(fields: T) -> Record<T> {
        Record { size: size_of::<Self>(), fields }
    }
}

impl<const FIELDS: usize> List<FIELDS> {
    pub fn of(items: &[Record<[Text; FIELDS]>]) -> Self {
        List { count: items.len(), items: if items.is_empty() { null() } else { items.as_ptr() } }
    }
}

/// Keeps strings alive while a callback reads them.
#[derive(Default)]
pub struct Lent(RefCell<Vec<HostString>>);

impl Lent {
    pub fn text(&self, text: impl AsRef<OsStr>) -> Text {
        let text = HostString::new(text);
        let pointer = text.as_ptr();
        self.0.borrow_mut().push(text);
        pointer
    }
}
