//! `hostkit rid expand`: one RID's fallbacks, as a list or a drawing.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal::{self, Colours, Escaped, Tone};
use resolver::RidGraph;
use serde_json::{Map, json};

use crate::failure::Outcome;

/// Deeper levels of a tree are indented no further, or a long chain would print as its square.
const MAX_INDENT: usize = 64;

#[derive(clap::Args)]
#[command(override_usage = "hostkit rid expand <RID> --graph <FILE>... [--tree | --dot | --json]")]
pub struct Args {
    /// The RID to start from, such as win10-x64
    rid: String,
    /// A runtime.json file. Of several, the first that lists imports for a RID decides them
    #[arg(long = "graph", value_name = "FILE", required = true, num_args = 1..)]
    graphs: Vec<PathBuf>,
    /// Draw the imports as a tree
    #[arg(long, group = "format")]
    tree: bool,
    /// Print the imports as a Graphviz graph
    #[arg(long, group = "format", alias = "graphviz")]
    dot: bool,
    /// Print JSON
    #[arg(long, group = "format")]
    json: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let mut graph = RidGraph::default();
        for path in &self.graphs {
            graph.merge(RidGraph::read(path)?);
        }
        let chain = graph.expand(&self.rid);
        if let Some(rid) = chain.iter().find(|rid| !graph.contains(rid)) {
            report::warning(&undefined(&graph, rid));
        }
        if self.json {
            let imports: Map<_, _> =
                chain.iter().map(|rid| (rid.clone(), json!(graph.imports(rid)))).collect();
            terminal::print_json(&json!({ "rid": self.rid, "chain": chain, "imports": imports }))?;
        } else if self.tree {
            terminal::print(&tree(&graph, &chain, Colours::stdout()))?;
        } else if self.dot {
            terminal::print(&dot(&graph, &chain))?;
        } else {
            terminal::print(&String::from_iter(chain.iter().map(|r| format!("{}\n", Escaped(r)))))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn undefined(graph: &RidGraph, rid: &str) -> Message {
    let hint = match graph.rids().find(|known| known.eq_ignore_ascii_case(rid)) {
        Some(known) => format!("letter case matters: the graph has `{known}`"),
        None => "add a --graph that defines it".into(),
    };
    Message::new(format!("the graph does not define `{rid}`, so it falls back to nothing"))
        .with_hint(hint)
}

/// Each RID with its rank in `chain`, unfolded under the import that gave it that rank.
fn tree(graph: &RidGraph, chain: &[String], colours: Colours) -> String {
    let ranks: HashMap<_, _> = chain.iter().zip(1_usize..).collect();
    // Which import first reached each RID: the importer, and the place in its list.
    let mut origins = HashMap::from([(&chain[0], None)]);
    for rid in chain {
        for (place, import) in graph.imports(rid).iter().enumerate() {
            origins.entry(import).or_insert(Some((rid, place)));
        }
    }

    let width = chain.len().to_string().len();
    let mut text = String::new();
    let mut indent = Vec::new();
    let mut pending = vec![(&chain[0], None::<(&String, usize)>, 0)];
    while let Some((rid, origin, depth)) = pending.pop() {
        let (branch, trunk) = match origin {
            None => ("", ""),
            Some((importer, place)) => match graph.imports(importer).get(place + 1) {
                Some(_) => ("├── ", "│   "),
                None => ("└── ", "    "),
            },
        };
        indent.truncate(depth);
        let lines = indent[..depth.min(MAX_INDENT)].concat() + branch;
        indent.push(trunk);
        let rank = ranks[rid];
        if origins[rid] == origin {
            text += &format!("{rank:width$}  {lines}{}\n", Escaped(rid));
            let imports = graph.imports(rid).iter().enumerate().rev();
            pending.extend(imports.map(|(place, import)| (import, Some((rid, place)), depth + 1)));
        } else {
            let repeat = colours.paint(Tone::Faint, format!("{rid} (see {rank})"));
            text += &format!("{:width$}  {lines}{repeat}\n", "");
        }
    }
    text
}

fn dot(graph: &RidGraph, chain: &[String]) -> String {
    let mut text = String::from("digraph rids {\n  node [shape=box, ordering=out];\n");
    for (rid, rank) in chain.iter().zip(1..) {
        let node = quoted(rid);
        text += &format!("  {node} [label={}];\n", quoted(&format!("{rank}. {rid}")));
        for import in graph.imports(rid) {
            text += &format!("  {node} -> {};\n", quoted(import));
        }
    }
    text + "}\n"
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn quoted(text: &str) -> String {
    let text = Escaped(text).to_string();
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;"))
}
