//! What the XML and JSON readers share. Where NuGet would skip a known name in the wrong case, it
//! is refused, because skipping it would change the meaning without a word.

use std::borrow::Cow;
use std::str::FromStr;

use resolver::internal::source::json::Deserialize;
use resolver::internal::source::{Source, SourceError};
use roxmltree::{Document, Node};

use crate::error::ParseError;

type Result<T> = std::result::Result<T, SourceError>;

/// An XML element that can point at itself. Namespaces are ignored, since a nuspec's varies.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn root(source: &'a Source, document: &'a Document<'a>, name: &str) -> Result<Self> {
        let root = Self::any_root(source, document);
        if !root.is(name)? {
            return Err(root.error(format!("the root is <{}> instead of <{name}>", root.name())));
        }
        Ok(root)
    }

    /// The root, whatever its name.
    pub(crate) fn any_root(source: &'a Source, document: &'a Document<'a>) -> Self {
        Self { source, node: document.root_element() }
    }

    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn is(self, name: &str) -> Result<bool> {
        self.same_name(self.name(), name)
    }

    pub(crate) fn elements(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The children that have this name in any letter case.
    pub(crate) fn items(self, name: &str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.name().eq_ignore_ascii_case(name))
    }

    /// The elements that a path of names leads to.
    pub(crate) fn all(self, path: &[&str]) -> Result<Vec<Self>> {
        let Some((name, rest)) = path.split_first() else { return Ok(vec![self]) };
        let mut found = Vec::new();
        for child in self.elements() {
            if child.is(name)? {
                found.extend(child.all(rest)?);
            }
        }
        Ok(found)
    }

    /// The element that a path of names leads to, of which there must be exactly one.
    pub(crate) fn only(self, path: &[&str]) -> Result<Self> {
        let name = path.last().unwrap_or(&"");
        match self.all(path)?[..] {
            [element] => Ok(element),
            [] => Err(self.error(format!("<{}> has no <{name}>", self.name()))),
            [_, second, ..] => Err(second.error(format!("there may be only one <{name}>"))),
        }
    }

    pub(crate) fn attribute(self, name: &str) -> Result<Option<&'a str>> {
        for attribute in self.node.attributes() {
            if self.same_name(attribute.name(), name)? {
                return Ok(Some(attribute.value()));
            }
        }
        Ok(None)
    }

    /// The attribute that has this name in any letter case.
    pub(crate) fn option(self, name: &str) -> Option<&'a str> {
        let found = self.node.attributes().find(|it| it.name().eq_ignore_ascii_case(name));
        found.map(|attribute| attribute.value().trim())
    }

    /// An [`option`](Self::option) that is false unless it is given.
    pub(crate) fn flag(self, name: &str) -> Result<bool> {
        let text = self.option(name).unwrap_or("false").to_ascii_lowercase();
        text.parse().map_err(|_| self.error(format!("`{name}` must be true or false")))
    }

    pub(crate) fn required(self, name: &str) -> Result<&'a str> {
        let missing = || self.error(format!("<{}> has no `{name}` attribute", self.name()));
        self.attribute(name)?.ok_or_else(missing)
    }

    /// The text inside, whole even if a comment splits it.
    pub(crate) fn text(self) -> String {
        let parts = self.node.children().filter(Node::is_text).filter_map(|node| node.text());
        parts.collect::<String>().trim().to_owned()
    }

    /// Parses a value of this element, and points here if it is invalid.
    pub(crate) fn parse<T: FromStr<Err = ParseError>>(self, text: &str) -> Result<T> {
        text.parse().map_err(|error: ParseError| self.error(error.to_string()))
    }

    pub(crate) fn error(self, message: impl Into<String>) -> SourceError {
        self.source.error_at(self.node.range().start, message)
    }

    fn same_name(self, found: &str, expected: &str) -> Result<bool> {
        if found != expected && found.eq_ignore_ascii_case(expected) {
            let error = self.error(format!("`{found}` is in the wrong letter case"));
            return Err(error.with_hint(format!("write `{expected}`")));
        }
        Ok(found == expected)
    }
}

/// Escapes text for an element or a quoted attribute. What XML cannot hold becomes U+FFFD.
pub(crate) fn escape(text: impl ToString) -> String {
    let escape = |c| -> Cow<str> {
        match c {
            '&' => "&amp;".into(),
            '<' => "&lt;".into(),
            '>' => "&gt;".into(),
            '"' => "&quot;".into(),
            '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)).into(),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}".into(),
            _ => c.to_string().into(),
        }
    };
    text.to_string().chars().map(escape).collect()
}

/// Reads a type that `json_object!` declared.
pub(crate) fn json<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    let value = source.json()?;
    source.refuse_miscased_keys()?;
    Ok(value)
}

/// Parses a JSON string, and points at it if it is invalid.
pub(crate) fn parse<T: FromStr<Err = ParseError>>(source: &Source, text: &str) -> Result<T> {
    text.parse().map_err(|error: ParseError| source.error_in(text, error.to_string()))
}
