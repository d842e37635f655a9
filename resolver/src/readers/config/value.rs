//! The text that the runtime gets for a value of `configProperties`, as Microsoft's host writes it.

use std::fmt::Write;

use serde_json::value::RawValue;

use crate::values::source::tokens::{Kind, tokens};
use crate::values::source::{Source, SourceError};

/// A string is passed as it is, and any other value as compact JSON.
pub(super) fn property(source: &Source, json: &RawValue) -> Result<String, SourceError> {
    let json = json.get();
    let unescape = |string: &str| {
        let invalid = |_| source.error_in(string, "this string has half of a surrogate pair");
        serde_json::from_str::<String>(string).map_err(invalid)
    };
    if json.starts_with('"') {
        return Ok(until_nul(&unescape(json)?).into());
    } else if json.starts_with(['[', '{']) {
        // A raw value is read without regard to its depth.
        source.strict_json()?;
    }
    let mut compact = String::new();
    for token in tokens(json) {
        match token.kind {
            Kind::String => write_string(&mut compact, &unescape(token.text)?),
            Kind::Word => compact += &number(token.text).unwrap_or_else(|| token.text.into()),
            _ => compact += token.text,
        }
    }
    Ok(compact)
}

pub(super) fn until_nul(text: &str) -> &str {
    text.split('\0').next().unwrap_or(text)
}

fn write_string(json: &mut String, text: &str) {
    json.push('"');
    for c in text.chars() {
        let _ = match "\"\\\u{8}\u{c}\n\r\t".find(c) {
            Some(index) => write!(json, "\\{}", &"\"\\bfnrt"[index..=index]),
            None if c < ' ' => write!(json, "\\u{:04X}", u32::from(c)),
            None => json.write_char(c),
        };
    }
    json.push('"');
}

/// Integers of 64 bits stay exact. Other numbers are written as doubles.
fn number(text: &str) -> Option<String> {
    if let Ok(integer) = text.parse::<i64>() {
        return Some(integer.to_string());
    } else if text.parse::<u64>().is_ok() {
        return None;
    }
    // serde_json's routines are linked already, and the standard library's are large.
    let double = serde_json::from_str::<f64>(text).ok()?;
    let shortest = serde_json::to_string(&double).ok()?.replace('+', "");
    // It turns to an exponent sooner than Microsoft's host does, in both directions.
    let Some((mantissa, exponent)) = shortest.split_once('e') else { return Some(shortest) };
    let sign = if double < 0.0 { "-" } else { "" };
    let digits = mantissa.replace(['-', '.'], "");
    Some(match exponent.parse::<isize>().ok()? {
        exponent @ -6..0 => format!("{sign}0.{}{digits}", "0".repeat(exponent.unsigned_abs() - 1)),
        exponent @ 0..=20 => format!("{sign}{digits:0<0$}.0", exponent.unsigned_abs() + 1),
        _ => shortest,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_written_as_microsofts_host_writes_them() {
        for (json, expected) in [
            (r#""a\"\u00e9\u0000cut""#, "a\"é"),
            ("true", "true"),
            ("null", "null"),
            ("-0", "0"),
            ("-0.0", "-0.0"),
            ("1.50", "1.5"),
            ("1e3", "1000.0"),
            ("18446744073709551615", "18446744073709551615"),
            ("-1.25e20", "-125000000000000000000.0"),
            ("1e21", "1e21"),
            ("1.5e-6", "0.0000015"),
            ("1e-7", "1e-7"),
            (
                r#"[ 1.0, "\u001f\n\/" , { "k": 1, "k": [] } ]"#,
                r#"[1.0,"\u001F\n/",{"k":1,"k":[]}]"#,
            ),
        ] {
            let source = Source::from_reader("test", json.as_bytes()).unwrap();
            assert_eq!(property(&source, source.json().unwrap()).unwrap(), expected, "{json}");
        }
    }
}
