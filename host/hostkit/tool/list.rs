//! `hostkit tool list`, in the SDK's two formats.

use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::tool::CommandName;
use packages::{Identity, PackageId};
use serde::Serialize;
use serde_json::json;

use super::options::{ManifestFile, Scope};
use crate::context::{Context, pins};
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct List {
    /// List only this package, and exit with 1 if it is not installed
    id: Option<PackageId>,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    manifest: ManifestFile,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    package_id: String,
    version: String,
    commands: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    manifest: Option<String>,
}

impl List {
    pub fn run(self, context: &Context) -> Outcome {
        let store = self.scope.store(context)?;
        let mut rows: Vec<_> = match &store {
            Some(store) => {
                let tools = store.list(&context.progress)?.into_iter();
                tools.map(|tool| Row::new(&tool.identity, &[tool.command], None)).collect()
            }
            None => pins(&self.manifest.manifests(context)?)
                .map(|(manifest, pin)| {
                    Row::new(
                        &pin.identity,
                        &pin.commands,
                        Some(manifest.path().display().to_string()),
                    )
                })
                .collect(),
        };
        rows.retain(|row| self.id.as_ref().is_none_or(|id| id.lower() == row.package_id));
        rows.sort_by(|a, b| a.package_id.cmp(&b.package_id));
        if self.json {
            terminal::print_json(&json!({ "version": 1, "data": rows }))?;
        } else {
            terminal::print(&table(&rows, if store.is_some() { 3 } else { 4 }))?;
        }
        Ok(if self.id.is_some() && rows.is_empty() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}

impl Row {
    fn new(identity: &Identity, commands: &[CommandName], manifest: Option<String>) -> Row {
        Row {
            package_id: identity.id.lower().into(),
            version: identity.version.to_string(),
            commands: commands.iter().map(CommandName::to_string).collect(),
            manifest,
        }
    }

    fn cells(&self) -> [String; 4] {
        let manifest = self.manifest.as_deref().unwrap_or_default();
        [&self.package_id, &self.version, &self.commands.join(", "), manifest]
            .map(|cell| Escaped(cell).to_string())
    }
}

/// Scripts skip the two lines of heading that the SDK prints, so there are two here.
fn table(rows: &[Row], columns: usize) -> String {
    let heading = ["Package Id", "Version", "Commands", "Manifest"].map(String::from);
    let cells = Vec::from_iter([heading].into_iter().chain(rows.iter().map(Row::cells)));
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max();
    let widths = Vec::from_iter((0..columns).filter_map(width));
    let mut lines = Vec::from_iter(cells.iter().map(|row| {
        let pad = |(cell, width): (&String, &usize)| {
            cell.clone() + &" ".repeat(width - cell.chars().count())
        };
        Vec::from_iter(row.iter().zip(&widths).map(pad)).join("  ")
    }));
    lines.insert(1, "-".repeat(lines[0].len()));
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}
