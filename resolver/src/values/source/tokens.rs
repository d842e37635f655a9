//! Splits JSON with comments into tokens, without judging it. `serde_json` does the judging.

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `{` or `[`.
    Open,
    /// `}` or `]`.
    Close,
    /// `,`.
    Comma,
    /// `:`.
    Colon,
    /// A string, with its quotes.
    String,
    /// A number, `true`, `false`, `null`, or a mistake.
    Word,
    /// A comment in either style.
    Comment,
}

/// A piece of JSON text.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// What it is.
    pub kind: Kind,
    /// Its offset in bytes.
    pub start: usize,
    /// Its text.
    pub text: &'a str,
}

/// The tokens of `json`, without the white space between them.
pub fn tokens(json: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = json;
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let (kind, length) = match rest.as_bytes() {
            [] => return None,
            [b'{' | b'[', ..] => (Kind::Open, 1),
            [b'}' | b']', ..] => (Kind::Close, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'"', ..] => (Kind::String, string_length(rest)),
            [b'/', b'/', ..] => (Kind::Comment, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            [b'/', b'*', ..] => match rest[2..].find("*/") {
                Some(end) => (Kind::Comment, end + 4),
                None => (Kind::Word, rest.len()),
            },
            [_, more @ ..] => {
                let ends = |byte: &u8| byte.is_ascii_whitespace() || b"{}[],:\"/".contains(byte);
                (Kind::Word, 1 + more.iter().position(ends).unwrap_or(more.len()))
            }
        };
        let token = Token { kind, start: json.len() - rest.len(), text: &rest[..length] };
        rest = &rest[length..];
        Some(token)
    })
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let closing = text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    closing.map_or(text.len(), |index| index + 1)
}
