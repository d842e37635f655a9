//! Path lists as CoreCLR takes them: UTF-8 text, with no way to escape the separator.

use std::path::{MAIN_SEPARATOR, MAIN_SEPARATOR_STR, Path};

use platform::LIST_SEPARATOR;

use crate::assets::Location;
use crate::error::{Error, Failure};

/// Joins paths. One that would not come through whole is left out, and kept as the error.
#[derive(Default)]
pub(crate) struct PathLists {
    pub error: Option<Error>,
}

impl PathLists {
    /// The separator stands between the items.
    pub fn files(&mut self, files: &[Location]) -> String {
        let mut list = self.join(&mut files.iter().map(Location::parts));
        list.pop();
        list
    }

    /// The separator follows each item.
    pub fn dirs(&mut self, dirs: &[String], with_slash: bool) -> String {
        self.join(&mut dirs.iter().map(|dir| {
            let needs_slash = (with_slash || dir.is_empty()) && !dir.ends_with(MAIN_SEPARATOR);
            [dir.as_str(), if needs_slash { MAIN_SEPARATOR_STR } else { "" }, ""]
        }))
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

    fn join(&mut self, paths: &mut dyn Iterator<Item = [&str; 3]>) -> String {
        let mut list = String::new();
        // Most paths share their folder with the one before, so that is checked only once.
        let mut last_fit = "";
        for path in paths {
            let unchecked = &path[usize::from(path[0] == last_fit)..];
            let is_unfit = |byte: &u8| *byte == LIST_SEPARATOR as u8 || *byte == 0;
            if let Some(byte) = unchecked.iter().find_map(|part| part.bytes().find(is_unfit)) {
                let character = byte.into();
                let path = path.concat();
                self.error.get_or_insert_with(|| Failure::UnfitPath { path, character }.into());
            } else {
                last_fit = path[0];
                list.extend(path);
                list.push(LIST_SEPARATOR);
            }
        }
        list
    }
}
