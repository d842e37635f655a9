//! `hostkit check`: why an app will not run, worked out from its plan and its files.

mod json;
mod text;

use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal;
use inspect::{Image, Kind, Report, Severity};
use platform::{Environment, Machine};

use crate::failure::{Failure, Outcome};

const EXAMPLES: &str = "Examples:
  hostkit check MyApp.dll
  hostkit check MyApp.dll --rid linux-musl-x64 --rid win-x64
  hostkit check --image myapp.tar";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The app's .dll, executable or folder, a tool's command, or a native program. With --image,
    /// an app to check as if it were copied in, or a path in the image [default: the app that the
    /// image starts]
    #[arg(required_unless_present = "image")]
    app: Option<PathBuf>,
    /// Check against a container image: what `docker save` writes, an OCI folder, a root file
    /// system, or - for standard input
    #[arg(long, value_name = "PATH", conflicts_with = "os_release")]
    image: Option<PathBuf>,
    /// Check for another machine, such as linux-musl-x64, or for that platform of the image; may
    /// be repeated
    #[arg(long = "rid", value_name = "RID")]
    rids: Vec<Machine>,
    /// Check for the Linux distro that this os-release file describes
    #[arg(long, value_name = "FILE")]
    os_release: Option<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Leave out the findings of this name, such as unlisted-file, or only those about one
    /// package; may be repeated
    #[arg(long, value_name = "NAME[:PACKAGE]")]
    ignore: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let mut report = match &self.image {
            Some(image) => self.check_image(image)?,
            None => self.check(environment)?,
        };
        self.ignore.iter().for_each(|rule| ignore(&mut report, rule));
        let ok = report.count(Severity::Error) == 0 && (!self.strict || report.findings.is_empty());
        if self.json {
            terminal::print_json(&json::render(&report, ok))?;
        } else if terminal::is_quiet() {
            let least = if self.strict { Severity::Warning } else { Severity::Error };
            terminal::print_always(&text::findings(&report, least).join("\n"))?;
        } else {
            terminal::print(&text::render(&report))?;
        }
        Ok(if ok { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn check(&self, environment: &Environment) -> Outcome<Report> {
        let app = self.app.clone().unwrap_or_default();
        let app = packages::internal::path_or_command(&app, environment)?;
        inspect::check(&app, &self.machines()?, environment).map_err(Failure::misuse)
    }

    fn check_image(&self, path: &Path) -> Outcome<Report> {
        let image = if path.as_os_str() != "-" {
            Image::open(path)
        } else if stdin().is_terminal() {
            let message = Message::new("--image - reads standard input, which is a terminal");
            return Err(Failure::misuse(message.with_hint("pipe `docker save` into it")));
        } else {
            Image::read(stdin().lock())
        };
        let check = |image| inspect::check_image(&image, self.app.as_deref(), &self.rids);
        image.and_then(check).map_err(Failure::misuse)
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

/// An unknown name is only warned of, since a script may be shared with a later release.
fn ignore(report: &mut Report, rule: &str) {
    let (name, package) = match rule.split_once(':') {
        Some((name, package)) => (name, Some(package)),
        None => (rule, None),
    };
    let kinds = Vec::from_iter(Kind::all().filter(|kind| kind.name() == name));
    if kinds.is_empty() {
        let message =
            Message::new(format!("--ignore {rule} has no effect: no finding has that name"));
        report::warning(&message.with_hint("a finding's name stands in brackets in the report"));
    }
    kinds.into_iter().for_each(|kind| report.ignore(kind, package));
}
