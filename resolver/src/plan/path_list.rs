//! Path lists as CoreCLR takes them: UTF-8 text, with no way to escape the separator.

use std::path::{MAIN_SEPARATOR, MAIN_SEPARATOR_STR, Path};

use platform::internal::LIST_SEPARATOR;

use crate::choices::assets::Location;
use crate::values::errors::error::{Error, Failure};
use crate::values::scan::contains_either;

/// Joins paths. One that would not come through whole is left out, and kept as the error.
#[derive(Default)]
pub(crate) struct PathLists {
    pub error: Option<Error>,
}

impl PathLists {
    /// The separator stands between the items.
    pub fn files(&mut self, files: &[Location]) -> String {
        let size = files.iter().flat_map(Location::parts).map(|part| part.len()).sum::<usize>();
        let mut list = self.join(&mut files.iter().map(Location::parts), size + files.len());
        list.pop();
        list
    }

    /// The separator follows each item.
    pub fn dirs(&mut self, dirs: &[String], with_slash: bool) -> String {
        let mut paths = dirs.iter().map(|dir| {
            let needs_slash = (with_slash || dir.is_empty()) && !dir.ends_with(MAIN_SEPARATOR);
            [dir.as_str(), if needs_slash { MAIN_SEPARATOR_STR } else { "" }, ""]
        });
        self.join(&mut paths, 0)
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

    fn join(&mut self, paths: &mut dyn Iterator<Item = [&str; 3]>, size: usize) -> String {
        let mut list = String::with_capacity(size);
        // Most paths share their folder with the one before, so that is checked only once.
        let mut last_fit = "";
        for path in paths {
            let unchecked = &path[usize::from(path[0] == last_fit)..];
            if unchecked.iter().any(|part| is_unfit(part)) {
                let path = path.concat();
                let character = if path.contains('\0') { '\0' } else { LIST_SEPARATOR };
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

fn is_unfit(text: &str) -> bool {
    contains_either(text, 0, LIST_SEPARATOR as u8)
}
