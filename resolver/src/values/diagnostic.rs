use std::path::{Path, PathBuf};

use platform::internal::FileError;

/// An error or warning that can say more than its one-line `Display` message.
///
/// Any of the text may come from a file, so escape it before showing it on a terminal.
pub trait Diagnostic: std::fmt::Display {
    /// The facts behind the message, a line each.
    fn details(&self) -> Vec<String> {
        Vec::new()
    }

    /// What to do next.
    fn hint(&self) -> Option<String> {
        None
    }

    /// The place in a file that is at fault.
    fn excerpt(&self) -> Option<&Excerpt> {
        None
    }
}

impl Diagnostic for FileError {
    fn hint(&self) -> Option<String> {
        Some(FileError::hint(self).into())
    }
}

/// A place in a file, with the text around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Excerpt {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1.
    pub line: usize,
    /// The character on that line, from 1.
    pub column: usize,
    /// The line up to the place, shortened if it is long.
    pub before: String,
    /// The line from the place on, shortened if it is long.
    pub after: String,
}

impl Excerpt {
    /// How many characters are kept on each side. A minified file is one long line.
    const CONTEXT: usize = 48;

    pub(crate) fn new(path: &Path, text: &str, offset: usize) -> Excerpt {
        let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (head, tail) = text.split_at(offset.unwrap_or(0));
        let before = head.rsplit(['\n', '\r']).next().unwrap_or(head);
        let after = tail.split(['\n', '\r']).next().unwrap_or(tail);
        Excerpt {
            path: path.into(),
            line: line_after(head.as_bytes()),
            column: before.chars().count() + 1,
            before: match before.char_indices().nth_back(Self::CONTEXT) {
                Some((cut, _)) => ["...", &before[cut..]].concat(),
                None => before.into(),
            },
            after: match after.char_indices().nth(Self::CONTEXT) {
                Some((cut, _)) => [&after[..cut], "..."].concat(),
                None => after.into(),
            },
        }
    }
}

/// The number of the line that goes on after `head`. Lines end in LF, CRLF or CR.
pub(crate) fn line_after(head: &[u8]) -> usize {
    let is_break = |&at: &usize| b"\r\n".contains(&head[at]) && !head[at..].starts_with(b"\r\n");
    (0..head.len()).filter(is_break).count() + 1
}
