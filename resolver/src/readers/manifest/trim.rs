//! Leaving out a framework's RID graph. It is more than half of the runtime's manifest, and
//! parsing it would be a quarter of all that the host does for a small app.

use crate::values::scan::split_at_last;
use crate::values::source::Source;

/// `source` without its `runtimes` section, if that comes last and is laid out as in the files that
/// .NET ships. Any other file stays whole.
pub(crate) fn without_graph(source: Source) -> Source {
    match before_graph(source.text()).map(|rest| [rest, "}"].concat()) {
        Some(text) => source.with_text(text),
        None => source,
    }
}

fn before_graph(text: &str) -> Option<&str> {
    // The graph holds no object, so it starts at the last brace. No string holds a line break, so
    // the indentation shows that it is a member of the outermost object.
    let (rest, graph) = split_at_last(text, b'{')?;
    let is_whole = graph.starts_with('\n') && graph.trim_end().ends_with("]\n  }\n}");
    rest.strip_suffix(",\n  \"runtimes\": ").filter(|_| is_whole && text.starts_with("{\n  \""))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn only_a_whole_graph_at_the_end_is_left_out() {
        let pretty = |value: Value| format!("{value:#}");
        let graph = json!({ "linux-x64": ["linux", "any"] });
        let shipped = pretty(json!({ "targets": { "runtimes": graph }, "runtimes": graph }));
        let rest: Value =
            serde_json::from_str(&[before_graph(&shipped).unwrap(), "}"].concat()).unwrap();
        assert_eq!(rest, json!({ "targets": { "runtimes": graph } }));

        for other in [
            pretty(json!({ "targets": {}, "runtimes": graph, "libraries": graph })),
            pretty(json!({ "targets": { "runtimes": graph } })),
            pretty(json!({ "runtimes": graph })),
            json!({ "targets": {}, "runtimes": graph }).to_string(),
            shipped[..shipped.len() - 1].into(),
        ] {
            assert_eq!(before_graph(&other), None, "{other}");
        }
    }
}
