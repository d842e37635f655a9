//! `hostkit rid compat`: a project's declared compatibility, copied into its deps.json.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::rid;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Args {
    /// The built app: MyApp.dll, its executable or its deps.json
    app: PathBuf,
    /// The project file that declares RuntimeCompatibility
    #[arg(long, value_name = "PROJECT")]
    from: PathBuf,
}

impl Args {
    pub fn run(self) -> Outcome {
        let declared = rid::declare_compatibility(&self.app, &self.from)?;
        let path = Escaped(declared.manifest.display());
        let mut report = match declared.was_written {
            true => format!("Wrote runtimeCompatibility to {path}\n"),
            false => format!("Up to date: runtimeCompatibility in {path}\n"),
        };
        for chain in &declared.chains {
            report += &format!("  {}\n", Escaped(chain.join(" -> ")));
        }
        terminal::print(&report)?;
        Ok(ExitCode::SUCCESS)
    }
}
