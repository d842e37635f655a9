//! Path lists as CoreCLR takes them: UTF-8 text, with no way to escape the separator.

use std::path::{MAIN_SEPARATOR, Path};

use platform::LIST_SEPARATOR;

use crate::error::{Error, Failure};

/// Joins paths. One that would not come through whole is left out, and kept as the error.
#[derive(Default)]
pub(crate) struct PathLists {
    pub error: Option<Error>,
}

impl PathLists {
    /// The separator stands between the items.
    pub fn files(&mut self, paths: &[String]) -> String {
        let mut list = self.dirs(paths, false);
        list.pop();
        list
    }

    /// The separator follows each item.
    pub fn dirs(&mut self, paths: &[impl AsRef<str>], with_slash: bool) -> String {
        let mut list =
            String::with_capacity(paths.iter().map(|path| path.as_ref().len() + 2).sum());
        for path in paths.iter().map(AsRef::as_ref) {
            // Without an early exit, the compiler checks many bytes at once.
            let is_unfit = |byte: u8| (byte == LIST_SEPARATOR as u8) | (byte == 0);
            if path.bytes().fold(false, |found, byte| found | is_unfit(byte)) {
                let character = if path.contains('\0') { '\0' } else { LIST_SEPARATOR };
                self.error.get_or_insert_with(|| {
                    Failure::UnfitPath { path: path.into(), character }.into()
                });
                continue;
            }
            list.push_str(path);
            if (with_slash || path.is_empty()) && !path.ends_with(MAIN_SEPARATOR) {
                list.push(MAIN_SEPARATOR);
            }
            list.push(LIST_SEPARATOR);
        }
        list
    }

    /// `path` as text, with U+FFFD for what is not.
    pub fn text(&mut self, path: &Path) -> String {
        self.require_text(path);
        path.to_string_lossy().into()
    }

    /// For a path that others in the lists were made from.
    pub fn require_text(&mut self, path: &Path) {
        if path.to_str().is_none() {
            self.error.get_or_insert_with(|| Failure::NotUnicode { path: path.into() }.into());
        }
    }
}
