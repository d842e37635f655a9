//! `hostkit rid generate`: a RID graph and its expansions, in the bytes that Microsoft's build writes.

mod group;
mod props;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use corehost::report;
use corehost::terminal::{self, Escaped};
use resolver::source::Source;
use resolver::{Diagnostic, RidGraph, SourceError};
use serde_json::{Map, json};

use super::output;
use crate::failure::Outcome;

/// The largest runtime.compatibility.json. It grows as the square of a group's versions.
const MAX_EXPANSIONS: usize = 8 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// An MSBuild file with RuntimeGroup items, such as runtimeGroups.props
    props: PathBuf,
    /// The folder for the two files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Write nothing, and fail if the files in DIR are missing or differ
    #[arg(long)]
    check: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let source = Source::read(&self.props)?;
        let (graph, warning) = props::read(&source)?;
        if let Some(warning) = warning {
            report::warning(&warning);
        }
        let compatibility = compatibility_json(&graph, &source)?;
        let files = [
            (self.out.join("runtime.json"), runtime_json(&graph)),
            (self.out.join("runtime.compatibility.json"), compatibility),
        ];
        let verdict = if self.check {
            let stale = Vec::from_iter(files.iter().filter_map(|(path, new)| staleness(path, new)));
            if !stale.is_empty() {
                return Err(Stale { props: self.props, files: stale }.into());
            }
            "Up to date:"
        } else {
            files.iter().try_for_each(|(path, text)| output::write(path, text.as_bytes()))?;
            "Wrote"
        };
        let [graph_file, expansions] = files.each_ref().map(|(path, _)| Escaped(path.display()));
        let count = graph.rids().count();
        terminal::print(&format!("{verdict} {graph_file} and {expansions} ({count} RIDs)\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}

fn runtime_json(graph: &RidGraph) -> String {
    let node = |rid: &str| (rid.into(), json!({ "#import": graph.imports(rid) }));
    format!("{:#}", json!({ "runtimes": Map::from_iter(graph.rids().map(node)) }))
}

/// Written a RID at a time, so that the limit is met before the memory is spent.
fn compatibility_json(graph: &RidGraph, source: &Source) -> Result<String, SourceError> {
    let mut text = String::from("{");
    for (index, rid) in graph.rids().enumerate() {
        let chain = format!("{:#}", serde_json::Value::from(graph.expand(rid)));
        let comma = if index == 0 { "" } else { "," };
        text += &format!("{comma}\n  {}: {}", json!(rid), chain.replace('\n', "\n  "));
        if text.len() > MAX_EXPANSIONS {
            let limit = MAX_EXPANSIONS >> 20;
            let error = source.error(format!("its RIDs expand past the limit of {limit} MiB"));
            return Err(error.with_hint("split long lists of Versions into several groups"));
        }
    }
    Ok(text + "\n}")
}

/// How the file at `path` differs from `expected`, if it does.
fn staleness(path: &Path, expected: &str) -> Option<String> {
    let how = match Source::read(path) {
        Ok(found) if found.encoding().encode(found.text()) == expected.as_bytes() => return None,
        Ok(found) if found.text().lines().eq(expected.lines()) => {
            "differs only in its encoding or line ends".into()
        }
        Ok(found) => {
            let same = found.text().lines().zip(expected.lines()).take_while(|(a, b)| a == b);
            format!("differs from line {}", same.count() + 1)
        }
        Err(error) if error.is_not_found() => "is missing".into(),
        Err(error) => format!("cannot be read: {}", error.problem()),
    };
    Some(format!("{} {how}", path.display()))
}

#[derive(Debug, thiserror::Error)]
#[error("the files generated from {} are stale", props.display())]
struct Stale {
    props: PathBuf,
    files: Vec<String>,
}

impl Diagnostic for Stale {
    fn details(&self) -> Vec<String> {
        self.files.clone()
    }

    fn hint(&self) -> Option<String> {
        Some("run the same command without --check".into())
    }
}
