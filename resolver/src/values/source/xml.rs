use roxmltree::{Document, Error};

use super::{MAX_DEPTH, Problem, Source, SourceError};

impl Source {
    /// Parses the text as XML. A DTD is refused, so entities cannot expand.
    pub fn xml(&self) -> Result<Document<'_>, SourceError> {
        // The parser recurses, so the depth has to be known before it runs.
        if let Some(offset) = too_deep_at(&self.text) {
            return Err(self.problem_at(offset, Problem::TooDeep));
        }
        if self.text.trim().is_empty() {
            return Err(self.error("it is empty"));
        }
        Document::parse(&self.text).map_err(|error| {
            let place = error.pos();
            let offset = match error {
                Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
                    self.text.trim_end().len()
                }
                _ => offset_of(&self.text, place.row as usize, place.col as usize),
            };
            let message = error.to_string().replace(&format!(" at {place}"), "");
            self.error_at(offset, format!("invalid XML: {message}"))
        })
    }
}

fn offset_of(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

/// The offset of the first element that lies deeper than the limit.
fn too_deep_at(xml: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut rest = xml;
    loop {
        rest = &rest[rest.find('<')?..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((open, close)) = opaque.iter().find(|(open, _)| rest.starts_with(open)) {
            rest = rest[open.len()..].split_once(close)?.1;
            continue;
        }
        let closes = rest.starts_with("</");
        if !closes && depth == MAX_DEPTH {
            return Some(xml.len() - rest.len());
        }
        let (tag, after) = rest.split_at(tag_length(rest)?);
        if closes {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with("/>") {
            depth += 1;
        }
        rest = after;
    }
}

/// The length of the tag that `text` starts with. An attribute's value may hold a `>`.
fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        byte == b'>' && quote.is_none()
    });
    end.map(|index| index + 1)
}
