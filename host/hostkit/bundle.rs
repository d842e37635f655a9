//! `hostkit bundle`: looking into single-file apps.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use indicatif::HumanBytes;
use platform::Environment;
use resolver::{Bundle, BundleEntry, Request};
use serde_json::{Value, json};

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  hostkit bundle list MyApp
  hostkit bundle extract MyApp --out files")]
pub enum Command {
    /// List the files in a single-file app
    #[command(after_help = "Examples:
  hostkit bundle list MyApp")]
    List {
        /// The app, for any platform
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write out the files in a single-file app
    #[command(after_help = "Examples:
  hostkit bundle extract MyApp --out files")]
    Extract {
        /// The app, for any platform
        file: PathBuf,
        /// The folder to write to, which must be empty or absent
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

impl Command {
    pub fn run(self, environment: &Environment) -> Outcome {
        match self {
            Command::List { file, json: true } => {
                terminal::print_json(&as_json(&Bundle::open_verified(&file)?))?
            }
            Command::List { file, json: false } => {
                terminal::print(&as_text(&Bundle::open_verified(&file)?))?
            }
            Command::Extract { file, out } => {
                let bundle = Bundle::open_verified(&file)?;
                bundle.extract(&out)?;
                terminal::print(&format!(
                    "Extracted {} to {}\n",
                    total(&bundle),
                    Escaped(out.display())
                ))?;
                warn_of_others(&file, environment);
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn as_json(bundle: &Bundle) -> Value {
    let entry = |entry: &BundleEntry| {
        json!({
            "path": entry.path,
            "kind": entry.kind.name(),
            "offset": entry.offset,
            "size": entry.size,
            "compressed_size": entry.compressed_size,
        })
    };
    json!({
        "file": bundle.path().to_string_lossy(),
        "format": bundle.format(),
        "id": bundle.id(),
        "assembly": bundle.assembly_name(),
        "extracts_all": bundle.extracts_all(),
        "entries": Value::from_iter(bundle.entries().iter().map(entry)),
    })
}

fn as_text(bundle: &Bundle) -> String {
    let line = |entry: &BundleEntry| {
        let (size, kind) = (HumanBytes(entry.size).to_string(), entry.kind.name());
        let packed =
            entry.compressed_size.map(|size| format!("  ({} compressed)", HumanBytes(size)));
        format!("{size:>11}  {kind:13}  {}{}\n", Escaped(&entry.path), packed.unwrap_or_default())
    };
    let lines: String = bundle.entries().iter().map(line).collect();
    format!("{lines}{}; format {}, id {}\n", total(bundle), bundle.format(), Escaped(bundle.id()))
}

fn total(bundle: &Bundle) -> String {
    let (count, bytes) = (bundle.entries().len(), bundle.entries().iter().map(|it| it.size).sum());
    format!("{count} file{} ({})", if count == 1 { "" } else { "s" }, HumanBytes(bytes))
}

/// By default the SDK leaves native libraries out of a bundle.
fn warn_of_others(file: &Path, environment: &Environment) {
    let explanation = resolver::explain(&Request::new(file, environment.clone()));
    let others = Vec::from_iter(explanation.beside_bundle().map(|asset| &*asset.local_path));
    if !others.is_empty() {
        let message = Message::new(format!("the app also needs {}", others.join(", ")));
        report::warning(&message.with_hint("copy that from beside the bundle"));
    }
}
