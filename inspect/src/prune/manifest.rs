//! Takes assets out of the text of a deps.json, and leaves its layout and comments alone.

use std::ops::Range;

use resolver::internal::source::tokens::{Kind, tokens};

/// The `text` of a deps.json without the RID-specific assets for which `is_dropped(library, asset)` holds.
///
/// Trailing commas go too, as Microsoft's host refuses them.
pub fn without_assets(text: &str, is_dropped: impl Fn(&str, &str) -> bool) -> String {
    let cuts = cuts(text, |keys| match keys {
        ["targets", _, library, "runtimeTargets", asset]
        | ["targets", _, library, "subtargets", _, asset] => is_dropped(library, asset),
        _ => false,
    });
    let mut kept = String::with_capacity(text.len());
    let mut from = 0;
    for cut in cuts {
        kept += &text[from..cut.start];
        from = cut.end;
        // A line that held nothing else goes whole.
        let before = kept.trim_end_matches([' ', '\t']);
        let after = text[from..].trim_start_matches([' ', '\t']);
        let next_line = after.strip_prefix("\r\n").or_else(|| after.strip_prefix('\n'));
        if let Some(next_line) = next_line.filter(|_| before.ends_with('\n')) {
            kept.truncate(before.len());
            from = text.len() - next_line.len();
        }
    }
    kept + &text[from..]
}

/// An object or array that is still open.
#[derive(Default)]
struct Level {
    /// The key of the member that is being read.
    key: String,
    /// Where that member starts, if it is to go.
    dropped_from: Option<usize>,
    /// Whether a member that stays is waiting for its comma.
    wants_comma: bool,
    /// The comma after the last member that stays. It stays only if another does.
    comma: Option<Range<usize>>,
}

/// In order, the members whose path of keys `is_dropped`, and the commas that are then too many.
fn cuts(text: &str, is_dropped: impl Fn(&[&str]) -> bool) -> Vec<Range<usize>> {
    let mut cuts = Vec::new();
    let mut levels = Vec::<Level>::new();
    let mut end = 0;
    let mut tokens = tokens(text).filter(|token| token.kind != Kind::Comment).peekable();
    while let Some(token) = tokens.next() {
        let span = token.start..token.start + token.text.len();
        let is_key = tokens.peek().is_some_and(|next| next.kind == Kind::Colon);
        if let Some(level) = levels.last_mut().filter(|_| is_key) {
            level.key = serde_json::from_str(token.text).unwrap_or_default();
        }
        let drops = is_key && is_dropped(&Vec::from_iter(levels.iter().map(|level| &*level.key)));
        match (token.kind, levels.last_mut()) {
            (Kind::Comma | Kind::Close, Some(level)) => {
                cuts.extend(level.dropped_from.take().map(|start| start..end));
                if token.kind == Kind::Close {
                    cuts.extend(levels.pop().and_then(|level| level.comma));
                } else if std::mem::take(&mut level.wants_comma) {
                    level.comma = Some(span.clone());
                } else {
                    cuts.push(span.clone());
                }
            }
            (_, Some(level)) if drops => level.dropped_from = Some(span.start),
            (_, Some(level)) if level.dropped_from.is_none() => {
                (level.wants_comma, level.comma) = (true, None);
            }
            _ => {}
        }
        if token.kind == Kind::Open {
            levels.push(Level::default());
        } else if levels.is_empty() {
            break;
        }
        end = span.end;
    }
    // A dropped member may have had a trailing comma inside it.
    cuts.sort_by_key(|cut| cut.start);
    cuts.dedup_by(|inner, outer| inner.start < outer.end);
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is left of one library's `runtimeTargets` when the assets named `x...` are dropped.
    fn prune(assets: &str) -> String {
        let (head, tail) = (r#"{"targets":{"t":{"A/1":{"runtimeTargets":"#, "}}}}");
        let pruned = without_assets(&[head, assets, tail].concat(), |library, asset| {
            library == "A/1" && asset.starts_with('x')
        });
        pruned.strip_prefix(head).unwrap().strip_suffix(tail).unwrap().into()
    }

    #[test]
    fn commas_are_left_only_between_members() {
        for (before, after) in [
            (r#"{"x":{},"a":{}}"#, r#"{"a":{}}"#),
            (r#"{"a":{},"x":{}}"#, r#"{"a":{}}"#),
            (r#"{"a":{},"x":{},"x2":1,"b":[1,2]}"#, r#"{"a":{},"b":[1,2]}"#),
            (r#"{"x":{"rid":"win",},}"#, "{}"),
            (r#"{"a":[[],{},],"\u0078":{},}"#, r#"{"a":[[],{}]}"#),
        ] {
            assert_eq!(prune(before), after);
        }
    }

    #[test]
    fn lines_go_whole_and_comments_stay() {
        let before = "{\r\n  \"x\": {\r\n  },\r\n  \"a\": {}, // a, \"x\": {\r\n  \"x2\": {} }";
        assert_eq!(prune(before), "{\r\n  \"a\": {} // a, \"x\": {\r\n   }");
    }

    #[test]
    fn only_rid_specific_assets_are_dropped() {
        let library = r#"{"runtime":{"x":{}},"subtargets":{"native":{"x":{}}}}"#;
        let text = format!(r#"{{"targets":{{"t":{{"A/1":{library}}}}},"x":1}} {{"y":1,}}"#);
        let expected = text.replace(r#""native":{"x":{}}"#, r#""native":{}"#);
        assert_eq!(without_assets(&text, |_, _| true), expected);
    }
}
