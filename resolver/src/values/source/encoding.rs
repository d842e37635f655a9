use std::ops::Deref;

use platform::internal::fs::MappedText;

use super::{Oddity, Problem};
use crate::values::diagnostic::line_after;

/// Text in UTF-8, with no byte-order mark.
#[derive(Debug)]
pub(super) enum Decoded {
    Owned(String),
    /// The file needed no decoding.
    Mapped(MappedText),
}

impl Deref for Decoded {
    type Target = str;
    fn deref(&self) -> &str {
        match self {
            Decoded::Owned(text) => text,
            Decoded::Mapped(text) => text.as_str(),
        }
    }
}

/// How a text was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_bom: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    pub(super) const PLAIN: Encoding = Encoding { form: Form::Utf8, has_bom: false };

    /// Whether text that is valid as UTF-8 is in that encoding, and has no mark.
    pub(super) fn is_plain(text: &str) -> bool {
        matches!(text.as_bytes(), [1..0x80, 1..=255, ..])
    }

    /// `text` as bytes in this encoding.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = [if self.has_bom { "\u{feff}" } else { "" }, text].concat();
        match self.form {
            Form::Utf8 => text.into_bytes(),
            Form::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Form::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding, Option<Oddity>), Problem> {
    // Every format that is read starts with ASCII, so a NUL gives away UTF-16 that has no mark.
    let form = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(Problem::Utf32),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Form::Utf16Le,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Form::Utf16Be,
        _ => Form::Utf8,
    };
    let (mut text, oddity) = match form {
        Form::Utf8 => from_utf8(bytes),
        Form::Utf16Le => (from_utf16(&bytes, u16::from_le_bytes)?, Some(Oddity::Utf16)),
        Form::Utf16Be => (from_utf16(&bytes, u16::from_be_bytes)?, Some(Oddity::Utf16)),
    };
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    Ok((text, Encoding { form, has_bom: marks > 0 }, oddity))
}

fn from_utf8(bytes: Vec<u8>) -> (String, Option<Oddity>) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = line_after(valid);
            (String::from_utf8_lossy(error.as_bytes()).into(), Some(Oddity::NotUtf8 { line }))
        }
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Problem> {
    let (pairs, []) = bytes.as_chunks() else { return Err(Problem::BrokenUtf16) };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.map_err(|_| Problem::BrokenUtf16)
}
