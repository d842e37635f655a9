//! The one way in for JSON, XML and other text: bounded, decoded, and able to point at a fault.
//!
//! Every file that corehost reads comes through a [`Source`], so all of them share one set of
//! encodings, limits and messages. A program that reads other files of an app can do the same.

mod encoding;
mod error;
pub mod json;
mod repair;
pub mod tokens;
mod values;
mod xml;

use std::cell::{OnceCell, RefCell};
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding::Decoded;
pub use encoding::Encoding;
pub use error::{Problem, SourceError};

use platform::internal::fs::MappedText;

use crate::values::diagnostic::Excerpt;

/// The largest file that is read, in bytes.
pub const MAX_SIZE: u64 = 64 << 20;
/// The deepest nesting of JSON values or XML elements.
pub const MAX_DEPTH: usize = 128;

/// Smaller files are read, since that is quicker than mapping them.
const MAPPED_FROM: u64 = 16 << 10;

/// Something unusual about a file that did not stop it from being read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Oddity {
    /// The file is in UTF-16.
    Utf16,
    /// A comma stands before a closing bracket.
    TrailingComma,
    /// Bytes that are not UTF-8 were replaced with U+FFFD; the first is on this line.
    NotUtf8 {
        /// The line, from 1.
        line: usize,
    },
    /// A key was ignored although only its letter case differs from a known one.
    MiscasedKey {
        /// The key in the file.
        found: String,
        /// The known key.
        expected: &'static str,
    },
}

/// The text of a file or of a server's reply.
#[derive(Debug)]
pub struct Source {
    path: PathBuf,
    text: Decoded,
    encoding: Encoding,
    /// `text` with what strict JSON forbids blanked out. Made only when a first parse fails.
    repaired: OnceCell<String>,
    oddities: RefCell<Vec<Oddity>>,
}

impl Source {
    /// Reads a file in UTF-8 or UTF-16.
    pub fn read(path: &Path) -> Result<Source, SourceError> {
        let source = Source::read_lossy(path)?;
        log::debug!("reading {}", path.display());
        source.refuse_lossy()
    }

    /// Like [`Source::read`], but bytes that are not UTF-8 are only an [`Oddity`], since
    /// Microsoft's host runs an app whose files have them.
    pub fn read_lossy(path: &Path) -> Result<Source, SourceError> {
        let (file, size) = platform::internal::fs::open_regular(path)
            .map_err(|cause| SourceError::new(path, Problem::Io(cause)))?;
        let mapped =
            (MAPPED_FROM..=MAX_SIZE).contains(&size).then(|| MappedText::new(&file, size as usize));
        match mapped.flatten().filter(|text| Encoding::is_plain(text.as_str())) {
            Some(text) => {
                Ok(Source::new(path.into(), Decoded::Mapped(text), Encoding::PLAIN, None))
            }
            None => Source::decode(path.into(), read_bounded(path, file, size)?),
        }
    }

    /// Like [`Source::read_lossy`], for a file that need not exist.
    pub(crate) fn read_if_present(path: &Path) -> Result<Option<Source>, SourceError> {
        match Source::read_lossy(path) {
            Err(error) if error.is_not_found() => Ok(None),
            result => {
                log::debug!("reading {}", path.display());
                result.map(Some)
            }
        }
    }

    /// Reads a stream, such as a reply or an entry of an archive. `name` stands in messages.
    pub fn from_reader(name: impl Into<PathBuf>, reader: impl Read) -> Result<Source, SourceError> {
        Source::from_part(name.into(), reader)?.refuse_lossy()
    }

    /// Like [`Source::read_lossy`], for a file that lies within another.
    pub(crate) fn from_part(name: PathBuf, reader: impl Read) -> Result<Source, SourceError> {
        let bytes = read_bounded(&name, reader, 0)?;
        Source::decode(name, bytes)
    }

    fn decode(path: PathBuf, bytes: Vec<u8>) -> Result<Source, SourceError> {
        match encoding::decode(bytes) {
            Ok((text, encoding, oddity)) => {
                Ok(Source::new(path, Decoded::Owned(text), encoding, oddity))
            }
            Err(problem) => Err(SourceError::new(path, problem)),
        }
    }

    fn new(path: PathBuf, text: Decoded, encoding: Encoding, oddity: Option<Oddity>) -> Source {
        let oddities = RefCell::new(Vec::from_iter(oddity));
        Source { path, text, encoding, repaired: OnceCell::new(), oddities }
    }

    /// The same file, taken to hold `text`.
    pub(crate) fn with_text(self, text: String) -> Source {
        Source { text: Decoded::Owned(text), repaired: OnceCell::new(), ..self }
    }

    fn refuse_lossy(self) -> Result<Source, SourceError> {
        self.not_utf8().map_or(Ok(self), Err)
    }

    /// This is also the likely cause of broken syntax: some code pages have `\` as a second byte.
    fn not_utf8(&self) -> Option<SourceError> {
        matches!(self.oddities.borrow().first(), Some(Oddity::NotUtf8 { .. })).then(|| {
            let offset = self.text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            self.problem_at(offset, Problem::NotUtf8)
        })
    }

    /// The file, or the name that stands for it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text, less any byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How the file was encoded, for writing it back the same way.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// What decoding and parsing have put up with so far.
    pub fn oddities(&self) -> Vec<Oddity> {
        self.oddities.borrow().clone()
    }

    /// Fails if parsing met a known key in the wrong letter case. For files that only corehost
    /// reads, where nothing obliges it to carry on without the key.
    pub fn refuse_miscased_keys(&self) -> Result<(), SourceError> {
        for oddity in self.oddities.borrow().iter() {
            if let Oddity::MiscasedKey { found, expected } = oddity {
                let offset = self.text.find(&format!("\"{found}\"")).unwrap_or(0);
                let error = self.error_at(offset, format!("`{found}` is in the wrong letter case"));
                return Err(error.with_hint(format!("write `{expected}`")));
            }
        }
        Ok(())
    }

    /// An error about the file as a whole.
    pub fn error(&self, message: impl Into<String>) -> SourceError {
        SourceError::new(&self.path, Problem::Invalid(message.into()))
    }

    /// An error about the text at byte `offset`, such as the start of an XML node's range.
    pub fn error_at(&self, offset: usize, message: impl Into<String>) -> SourceError {
        self.problem_at(offset, Problem::Invalid(message.into()))
    }

    /// An error about `value`, pointing at it if it was borrowed from this text.
    pub fn error_in(&self, value: &str, message: impl Into<String>) -> SourceError {
        match self.offset_of(value) {
            Some(offset) => self.error_at(offset, message),
            None => self.error(message),
        }
    }

    /// Where in the text `value` starts, if it was borrowed from it.
    pub fn offset_of(&self, value: &str) -> Option<usize> {
        [Some(self.text()), self.repaired.get().map(String::as_str)].into_iter().flatten().find_map(
            |text| {
                let offset = value.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
                (offset < text.len()).then_some(offset)
            },
        )
    }

    fn problem_at(&self, offset: usize, problem: Problem) -> SourceError {
        SourceError::new(&self.path, problem).at(Excerpt::new(&self.path, &self.text, offset))
    }
}

fn read_bounded(path: &Path, reader: impl Read, size: u64) -> Result<Vec<u8>, SourceError> {
    let fail = |problem| SourceError::new(path, problem);
    if size > MAX_SIZE {
        return Err(fail(Problem::TooLarge));
    }
    // Stopping at a size that is known saves the read that would find the end.
    let mut bytes = Vec::with_capacity(size as usize);
    match reader.take(if size == 0 { MAX_SIZE + 1 } else { size }).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > MAX_SIZE => Err(fail(Problem::TooLarge)),
        Ok(_) => Ok(bytes),
        Err(cause) => Err(fail(Problem::Io(cause))),
    }
}
