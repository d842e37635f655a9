//! A RID graph and its expansions, in the bytes that Microsoft's build writes.

use std::path::{Path, PathBuf};

use platform::internal::replace;
use resolver::internal::source::Source;
use resolver::{Diagnostic, RidGraph, SourceError};
use serde_json::{Map, json};

use super::props;
use crate::error::{ErrorKind, Fault, Result};
use crate::observer::Observer;

/// The largest runtime.compatibility.json. It grows as the square of a group's versions.
const MAX_EXPANSIONS: usize = 8 << 20;

/// What [`generate`] does with its files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Create or replace them.
    Write,
    /// Write nothing, and fail if they are missing or differ.
    Check,
}

/// What [`generate`] wrote, or found up to date.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The graph that the files hold.
    pub graph: RidGraph,
    /// The paths of runtime.json and runtime.compatibility.json.
    pub files: [PathBuf; 2],
}

/// Generates the graph of the `RuntimeGroup` items in the MSBuild file `props`, into `folder`.
pub fn generate(
    props: &Path,
    folder: &Path,
    mode: Mode,
    observer: &dyn Observer,
) -> Result<Generated> {
    let source = Source::read(props)?;
    let (graph, warning) = props::read(&source)?;
    if let Some(warning) = warning {
        observer.warn(&warning);
    }
    let files = [
        (folder.join("runtime.json"), runtime_json(&graph)),
        (folder.join("runtime.compatibility.json"), compatibility_json(&graph, &source)?),
    ];
    match mode {
        Mode::Write => files.iter().try_for_each(|(path, text)| replace(path, text))?,
        Mode::Check => {
            let stale = Vec::from_iter(files.iter().filter_map(|(path, new)| staleness(path, new)));
            if !stale.is_empty() {
                return Err(Stale { props: props.into(), files: stale }.into());
            }
        }
    }
    Ok(Generated { graph, files: files.map(|(path, _)| path) })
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

impl Fault for Stale {
    const KIND: ErrorKind = ErrorKind::Stale;
}

impl Diagnostic for Stale {
    fn details(&self) -> Vec<String> {
        self.files.clone()
    }

    fn hint(&self) -> Option<String> {
        Some("run the same command without --check".into())
    }
}
