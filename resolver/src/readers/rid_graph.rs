use std::collections::BTreeMap;
use std::path::Path;

use foldhash::HashSet;

use crate::json_object;
use crate::values::source::json::{Members, Text};
use crate::values::source::{Source, SourceError};

/// Which RIDs import which, as a `runtime.json` file states it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RidGraph {
    imports: BTreeMap<String, Vec<String>>,
}

json_object! {
    struct Document<'a> {
        "runtimes" => runtimes: Option<Members<'a, Node<'a>>>,
    }

    struct Node<'a> {
        "#import" => imports: Vec<Text<'a>>,
    }
}

impl RidGraph {
    /// Reads a `runtime.json` file.
    pub fn read(path: &Path) -> Result<RidGraph, SourceError> {
        let source = Source::read(path)?;
        let document: Document = source.json()?;
        source.refuse_miscased_keys()?;
        let nodes = document.runtimes.ok_or_else(|| source.error("it has no `runtimes` object"))?;
        let owned = |node: Node| node.imports.iter().map(|rid| rid.to_string()).collect();
        Ok(nodes.0.into_iter().map(|(rid, node)| (rid.to_string(), owned(node))).collect())
    }

    /// Adds the RIDs of `other`. Where both list imports for a RID, this graph's stay.
    pub fn merge(&mut self, other: RidGraph) {
        self.extend(other.imports);
    }

    /// Whether the graph defines `rid`.
    pub fn contains(&self, rid: &str) -> bool {
        self.imports.contains_key(rid)
    }

    /// The RIDs that the graph defines, in ordinal order.
    pub fn rids(&self) -> impl Iterator<Item = &str> {
        self.imports.keys().map(String::as_str)
    }

    /// The RIDs that `rid` imports directly, in document order.
    pub fn imports(&self, rid: &str) -> &[String] {
        self.imports.get(rid).map_or(&[], Vec::as_slice)
    }

    /// `rid`, then all that it imports, breadth-first and each once.
    pub fn expand(&self, rid: &str) -> Vec<String> {
        let mut chain = vec![rid];
        let mut seen = HashSet::from_iter([rid]);
        let mut next = 0;
        while let Some(&rid) = chain.get(next) {
            let imports = self.imports(rid).iter().map(String::as_str);
            chain.extend(imports.filter(|import| seen.insert(import)));
            next += 1;
        }
        chain.into_iter().map(Into::into).collect()
    }
}

/// Each item is a RID and its imports. The first list for a RID that is not empty counts.
impl Extend<(String, Vec<String>)> for RidGraph {
    fn extend<T: IntoIterator<Item = (String, Vec<String>)>>(&mut self, nodes: T) {
        for (rid, imports) in nodes {
            let known = self.imports.entry(rid).or_default();
            if known.is_empty() {
                *known = imports;
            }
        }
    }
}

impl FromIterator<(String, Vec<String>)> for RidGraph {
    fn from_iter<T: IntoIterator<Item = (String, Vec<String>)>>(nodes: T) -> RidGraph {
        let mut graph = RidGraph::default();
        graph.extend(nodes);
        graph
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(nodes: &[(&str, &str)]) -> RidGraph {
        let imports = |list: &str| list.split_whitespace().map(Into::into).collect();
        nodes.iter().map(|(rid, list)| (rid.to_string(), imports(list))).collect()
    }

    #[test]
    fn expansion_is_breadth_first_and_survives_cycles() {
        let graph = graph(&[("a", "c b"), ("b", "e a"), ("c", "d e"), ("d", "f")]);
        assert_eq!(graph.expand("a"), ["a", "c", "b", "d", "e", "f"]);
        assert_eq!(graph.expand("unknown"), ["unknown"]);
    }

    #[test]
    fn the_first_imports_win_a_merge() {
        let mut merged = graph(&[("a", "b"), ("b", "")]);
        merged.merge(graph(&[("a", "x"), ("b", "c"), ("c", "")]));
        assert_eq!(merged, graph(&[("a", "b"), ("b", "c"), ("c", "")]));
    }
}
