//! `hostkit rid generate`: a RID graph and its expansions.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::rid::{self, Mode};

use crate::failure::Outcome;
use crate::progress::Progress;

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
        let (mode, verdict) =
            if self.check { (Mode::Check, "Up to date:") } else { (Mode::Write, "Wrote") };
        let generated = rid::generate(&self.props, &self.out, mode, &Progress::default())?;
        let [graph, expansions] = generated.files.each_ref().map(|path| Escaped(path.display()));
        let count = generated.graph.rids().count();
        terminal::print(&format!("{verdict} {graph} and {expansions} ({count} RIDs)\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}
