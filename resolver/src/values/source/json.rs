//! Reads JSON by the rules of Microsoft's host, borrowing from the text and building no tree.

use std::borrow::Cow;
use std::cell::RefCell;

pub use serde::de::{Deserialize, Deserializer, MapAccess};
use serde_json::error::Category;

use super::repair::repair;
use super::tokens::{Kind, tokens};
pub(crate) use super::values::Shape;
pub use super::values::{Members, Object, Skip, Text, object};
use super::{Oddity, Problem, Source, SourceError};

thread_local! {
    /// Keys in the wrong case met by the parse in progress; serde has no place to carry them.
    static MISCASED: RefCell<Vec<Oddity>> = const { RefCell::new(Vec::new()) };
}

impl Source {
    /// Parses the text as JSON. Comments, trailing commas and text after the value are allowed.
    pub fn json<'a, T: Deserialize<'a>>(&'a self) -> Result<T, SourceError> {
        let value = parse(serde_json::Deserializer::from_str(&self.text)).or_else(|_| {
            let json = self.strict_json()?;
            let mut parser = serde_json::Deserializer::from_str(json);
            // The repair has checked the depth, against our limit instead of serde_json's.
            parser.disable_recursion_limit();
            parse(parser)
                .map_err(|error| self.not_utf8().unwrap_or_else(|| self.json_error(json, &error)))
        })?;
        self.oddities.borrow_mut().extend(MISCASED.take());
        Ok(value)
    }

    /// The text with comments and trailing commas blanked, and every token where it was.
    pub fn strict_json(&self) -> Result<&str, SourceError> {
        if let Some(json) = self.repaired.get() {
            return Ok(json);
        }
        let repaired = repair(&self.text).map_err(|at| self.problem_at(at, Problem::TooDeep))?;
        if repaired.had_trailing_comma {
            self.oddities.borrow_mut().push(Oddity::TrailingComma);
        }
        Ok(self.repaired.get_or_init(|| repaired.json))
    }

    fn json_error(&self, json: &str, error: &serde_json::Error) -> SourceError {
        let lines = json.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
        match error.classify() {
            Category::Eof if json.trim().is_empty() => self.error("it is empty"),
            Category::Eof => self.error_at(json.trim_end().len(), "it ends before its JSON does"),
            Category::Data => {
                // serde_json has read a wrong scalar to its end, but stops short of a bracket.
                let is_bracket = ["invalid type: sequence", "invalid type: map"]
                    .iter()
                    .any(|it| message.starts_with(it));
                let offset = offset + usize::from(is_bracket && error.column() > 0);
                let message = shorten(message).replace("a sequence", "an array");
                let message = message.replace("type: sequence", "type: array");
                let message = message.replace("type: map", "type: object");
                match last_key(json, offset) {
                    Some(key) => self.error_at(offset, format!("at {}: {message}", shorten(key))),
                    None => self.error_at(offset, message),
                }
            }
            Category::Syntax | Category::Io => {
                self.error_at(offset, format!("invalid JSON: {message}"))
            }
        }
    }
}

fn parse<'a, T: Deserialize<'a>>(
    mut parser: serde_json::Deserializer<serde_json::de::StrRead<'a>>,
) -> serde_json::Result<T> {
    MISCASED.take();
    T::deserialize(&mut parser)
}

/// The key of the member that `offset` lies in.
fn last_key(json: &str, offset: usize) -> Option<&str> {
    let (mut keys, mut previous) = (Vec::new(), None);
    for token in tokens(json).take_while(|token| token.start < offset) {
        match token.kind {
            Kind::Open => keys.push(None),
            Kind::Close => drop(keys.pop()),
            Kind::Colon => *keys.last_mut()? = previous,
            _ => previous = Some(token.text),
        }
    }
    keys.into_iter().flatten().next_back()
}

/// serde quotes a wrong value whole, however long it is.
fn shorten(text: &str) -> Cow<'_, str> {
    match (text.char_indices().nth(80), text.char_indices().nth_back(40)) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            [&text[..head], "...", &text[tail..]].concat().into()
        }
        _ => text.into(),
    }
}

/// Declares a struct that is read from a JSON object.
///
/// Every field is optional: an absent key or a `null` leaves its default. Of a repeated key the
/// first counts. Unknown keys are skipped, and one that is a known key in another letter case is
/// recorded as an [`Oddity`]. Unlike with a derived reader, an array is no object.
#[macro_export]
macro_rules! json_object {
    ($(
        $(#[$meta:meta])*
        $vis:vis struct $name:ident$(<$a:lifetime>)? {
            $($(#[$field_meta:meta])* $key:literal => $field:ident: $type:ty,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Default)]
        $vis struct $name$(<$a>)? {
            $($(#[$field_meta])* $vis $field: $type,)*
        }

        impl<'de $(: $a, $a)?> $crate::source::json::Object<'de> for $name$(<$a>)?
        $(where $a: 'de)?
        {
            fn read<A: $crate::source::json::MapAccess<'de>>(mut map: A) -> Result<Self, A::Error> {
                let mut object = Self::default();
                $(let mut $field = $crate::source::json::Unread(true);)*
                while let Some(key) = map.next_key::<$crate::source::json::Text>()? {
                    match &*key {
                        $($key if $field.0 => $field.read(&mut map, &mut object.$field)?,)*
                        other => $crate::source::json::skip(other, &[$($key),*], &mut map)?,
                    }
                }
                Ok(object)
            }
        }

        impl<'de $(: $a, $a)?> $crate::source::json::Deserialize<'de> for $name$(<$a>)?
        $(where $a: 'de)?
        {
            fn deserialize<D>(deserializer: D) -> Result<Self, D::Error>
            where
                D: $crate::source::json::Deserializer<'de>,
            {
                $crate::source::json::object(deserializer)
            }
        }
    )*};
}

/// Whether a field has yet to be read. [`json_object!`](crate::json_object) expands to this.
pub struct Unread(pub bool);

impl Unread {
    /// Reads the next value of `map` into `field`, unless it is `null`.
    pub fn read<'a, A: MapAccess<'a>, T: Deserialize<'a>>(
        &mut self,
        map: &mut A,
        field: &mut T,
    ) -> Result<(), A::Error> {
        self.0 = false;
        if let Some(value) = map.next_value()? {
            *field = value;
        }
        Ok(())
    }
}

/// Passes over the value of `key`, which is none of `known` or has been read already.
pub fn skip<'a, A: MapAccess<'a>>(
    key: &str,
    known: &[&'static str],
    map: &mut A,
) -> Result<(), A::Error> {
    const MOST_REPORTED: usize = 16;
    if let Some(&expected) = known.iter().find(|&&k| k.eq_ignore_ascii_case(key) && k != key) {
        let oddity = Oddity::MiscasedKey { found: key.into(), expected };
        MISCASED.with_borrow_mut(|seen| {
            if seen.len() < MOST_REPORTED && !seen.contains(&oddity) {
                seen.push(oddity);
            }
        });
    }
    map.next_value().map(|Skip| ())
}
