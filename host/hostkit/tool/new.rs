//! `hostkit new tool-manifest`, spelled as the SDK's template is.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::tool::Manifest;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  hostkit new tool-manifest")]
pub enum Template {
    /// Write an empty dotnet-tools.json
    #[command(after_help = "Examples:
  hostkit new tool-manifest
  hostkit new tool-manifest --out .config")]
    ToolManifest {
        /// The folder to write it in
        #[arg(short, long, value_name = "FOLDER", default_value = ".")]
        out: PathBuf,
        /// Replace the one that is there
        #[arg(long)]
        force: bool,
    },
}

impl Template {
    pub fn run(self) -> Outcome {
        let Self::ToolManifest { out, force } = self;
        let manifest = Manifest::create(&out, force)?;
        terminal::print(&format!("Wrote {}.\n", Escaped(manifest.path().display())))?;
        Ok(ExitCode::SUCCESS)
    }
}
