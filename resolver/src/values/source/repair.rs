//! Turns JSON as people write it into strict JSON with every token where it was.

use super::MAX_DEPTH;
use super::tokens::{Kind, Token, tokens};

pub struct Repaired {
    pub json: String,
    pub had_trailing_comma: bool,
}

/// Blanks comments and trailing commas. Fails with the offset at which the nesting gets too deep.
pub fn repair(text: &str) -> Result<Repaired, usize> {
    let mut repaired = Repaired { json: text.into(), had_trailing_comma: false };
    let mut depth = 0;
    let mut after_value = false;
    let mut comma = None;
    for token in tokens(text) {
        match token.kind {
            Kind::Comment => {
                blank(&mut repaired.json, token);
                continue;
            }
            Kind::Open if depth == MAX_DEPTH => return Err(token.start),
            Kind::Open => depth += 1,
            Kind::Close => {
                if let Some(comma) = comma {
                    blank(&mut repaired.json, comma);
                    repaired.had_trailing_comma = true;
                }
                depth = depth.saturating_sub(1);
            }
            _ => {}
        }
        if depth == 0 {
            break;
        }
        comma = (token.kind == Kind::Comma && after_value).then_some(token);
        after_value = matches!(token.kind, Kind::Close | Kind::String | Kind::Word);
    }
    Ok(repaired)
}

fn blank(json: &mut String, token: Token) {
    let spaces: String = token.text.bytes().map(|b| if b == b'\n' { '\n' } else { ' ' }).collect();
    json.replace_range(token.start..token.start + spaces.len(), &spaces);
}
