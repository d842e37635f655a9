//! `hostkit check`: why an app will not run, worked out from its plan and its files.

mod json;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use corehost::terminal;
use inspect::{Kind, Severity};
use platform::{Environment, Machine};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The app's .dll, executable or folder, a tool's command, or a native program
    app: PathBuf,
    /// Check for another machine, such as linux-musl-x64; may be repeated
    #[arg(long = "rid", value_name = "RID")]
    rids: Vec<Machine>,
    /// Check for the Linux distro that this os-release file describes
    #[arg(long, value_name = "FILE")]
    os_release: Option<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Leave out the findings of this name, such as unlisted-file; may be repeated
    #[arg(long, value_name = "NAME", value_parser = names(), hide_possible_values = true)]
    ignore: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(Kind::all().map(Kind::name))
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let app = packages::tool::path_or_command(&self.app, environment)?;
        let report = inspect::check(&app, &self.machines()?, environment);
        let mut report = report.map_err(Failure::misuse)?;
        report
            .findings
            .retain(|entry| !self.ignore.iter().any(|name| name == entry.finding.kind.name()));
        let ok = report.count(Severity::Error) == 0 && (!self.strict || report.findings.is_empty());
        if self.json {
            terminal::print_json(&json::render(&report, ok))?;
        } else {
            terminal::print(&text::render(&report))?;
        }
        Ok(if ok { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn machines(&self) -> Outcome<Vec<Machine>> {
        let mut rids: Vec<_> = self.rids.iter().cloned().map(Some).collect();
        if rids.is_empty() {
            rids.push(None);
        }
        let machine = |rid| corehost::target::machine(rid, self.os_release.as_deref());
        rids.into_iter().map(|rid| machine(rid).map_err(Failure::misuse)).collect()
    }
}
