//! Sets one top-level member in the text of a deps.json, and leaves every other byte as it was.

use std::ops::Range;

use resolver::internal::source::tokens::{Kind, Token, tokens};
use serde_json::{Value, json};

/// `text`, which must be a JSON object, with `key` set to `value` in the file's own layout.
pub fn with_member(text: &str, key: &str, value: &Value) -> String {
    let top = top_level(text);
    let code = Vec::from_iter(top.iter().filter(|piece| piece.kind != Kind::Comment));
    let layout = Layout::of(text, code[1].span.start);
    let value = layout.format(value);

    let is_key = |piece: &Piece| {
        serde_json::from_str::<String>(&text[piece.span.clone()]).is_ok_and(|found| found == key)
    };
    let mut members = code.windows(3).filter(|member| member[1].kind == Kind::Colon);
    if let Some(member) = members.find(|member| is_key(member[0])) {
        let old = &member[2].span;
        return [&text[..old.start], &value, &text[old.end..]].concat();
    }

    // It goes last, so that a reader that gives up at an unknown key has seen all the others.
    // A comment after what was the last member stays beside that member.
    let last = code[code.len() - 2];
    let comma = if matches!(last.kind, Kind::Open | Kind::Comma) { "" } else { "," };
    let (comma_at, member_at) = (last.span.end, top[top.len() - 2].span.end);
    let member = format!("{}{}{}{value}", layout.line_start, json!(key), layout.colon);
    [&text[..comma_at], comma, &text[comma_at..member_at], &member, &text[member_at..]].concat()
}

/// Where anything but a comment follows the JSON object that `text` starts with.
pub fn text_after_object(text: &str) -> Option<usize> {
    let end = top_level(text).last()?.span.end;
    let stray = tokens(&text[end..]).find(|token| token.kind != Kind::Comment)?;
    Some(end + stray.start)
}

/// A token of the outermost object. A nested array or object is one piece, of the kind `Close`.
struct Piece {
    kind: Kind,
    span: Range<usize>,
}

/// The outermost object, from brace to brace.
fn top_level(text: &str) -> Vec<Piece> {
    let mut pieces = Vec::<Piece>::new();
    let mut depth = 0;
    for Token { kind, start, text } in tokens(text) {
        let span = start..start + text.len();
        match pieces.last_mut() {
            Some(nested) if depth > 1 => {
                *nested = Piece { kind, span: nested.span.start..span.end }
            }
            _ => pieces.push(Piece { kind, span }),
        }
        match kind {
            Kind::Open => depth += 1,
            Kind::Close if depth == 1 => break,
            Kind::Close => depth -= 1,
            _ => {}
        }
    }
    pieces
}

/// How a file lays out its top-level members.
struct Layout<'a> {
    /// A line break and one level of indentation, or nothing in a file that is all one line.
    line_start: String,
    indent: &'a str,
    colon: &'static str,
}

impl Layout<'_> {
    /// `first_key` is the offset of the first member.
    fn of(text: &str, first_key: usize) -> Layout<'_> {
        let Some(newline) = ["\r\n", "\n", "\r"].into_iter().find(|end| text.trim().contains(end))
        else {
            return Layout { line_start: String::new(), indent: "", colon: ":" };
        };
        let line = text[..first_key].rsplit(['\n', '\r']).next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_ascii_start().len()];
        Layout { line_start: [newline, indent].concat(), indent, colon: ": " }
    }

    fn format(&self, value: &Value) -> String {
        if self.line_start.is_empty() {
            return value.to_string();
        }
        let pretty = format!("{value:#}");
        let lines = pretty.lines().map(|line| {
            let content = line.trim_ascii_start();
            self.indent.repeat((line.len() - content.len()) / 2) + content
        });
        Vec::from_iter(lines).join(&self.line_start)
    }
}
