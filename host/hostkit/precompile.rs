//! `hostkit precompile`: an app that starts sooner, as it has little left to compile.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ArgGroup;
use corehost::terminal::{self, Colours, Escaped, Tone};
use indicatif::HumanBytes;
use inspect::Pruned;
use packages::ErrorKind;
use packages::internal::precompile::{Exclusion, Job, Options, Report};
use platform::internal::CommandLine;
use platform::{Environment, Machine};
use resolver::Request;
use serde_json::{Value, json};

use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::prune;
use crate::sources::Sources;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("destination").args(["in_place", "out", "dry_run"]).required(true).multiple(true))]
#[command(after_help = "Examples:
  hostkit precompile /app --in-place --prune
  hostkit precompile MyApp --out MyApp-arm64 --rid linux-arm64 --exclude 'Vendor.*.dll'")]
pub struct Args {
    /// The app's .dll or executable, a single-file app, or a folder with any number of apps
    app: PathBuf,
    /// Replace the app's own files
    #[arg(long, conflicts_with = "out")]
    in_place: bool,
    /// Copy the app's folder to this one, which must be empty or absent, and compile the copy
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The machine that the app will run on, such as linux-arm64 [default: this one]
    #[arg(long = "rid", value_name = "RID", overrides_with = "machine")]
    machine: Option<Machine>,
    /// Also drop the assets of other platforms, as `hostkit prune` does
    #[arg(long)]
    prune: bool,
    /// Do not compile the files or folders of this name, or at this path in the app's folder; may
    /// be repeated
    #[arg(long = "exclude", value_name = "GLOB")]
    exclusions: Vec<Exclusion>,
    /// List what would be compiled, and fetch and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sources: Sources,
}

/// What was compiled, and what was pruned if that was asked for.
type Done = (Report, Option<Pruned>);

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let app = resolver::find_app(&self.app).ok().filter(|_| !self.app.is_dir());
        // What is no app is left for the resolver to describe.
        let app = app.map(|app| inspect::internal::entry_point(&app).ok().flatten().unwrap_or(app));
        let mut request = Request::new(app.unwrap_or(self.app.clone()), environment.clone());
        request.machine = self.machine.clone().unwrap_or_else(Machine::current);

        let done = self.perform(&request, &Context::new(environment))?;
        if self.json {
            terminal::print_json(&self.as_json(&done))?;
        } else {
            terminal::print(&self.as_text(&done))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn perform(&self, request: &Request, context: &Context) -> Outcome<Done> {
        let (exclusions, command) = (self.exclusions.clone(), Some(this_command()));
        let job = Job::new(request, Options { exclusions, command, runs_here: false })?;
        let prune = |folder: &Path| self.prune(&job, folder, &request.machine);
        if self.dry_run {
            let report = job.dry_run(self.out.as_deref(), &context.progress).map_err(blame)?;
            return Ok((report, prune(job.folder())?));
        }
        let feeds = self.sources.feeds(context.working_dir()?, context)?;
        let Some(out) = &self.out else {
            return Ok((job.in_place(&feeds).map_err(blame)?, prune(job.folder())?));
        };
        let (report, copy) = job.copy(out, &feeds).map_err(blame)?;
        let pruned = prune(&copy.path())?;
        copy.publish()?;
        Ok((report, pruned))
    }

    fn prune(&self, job: &Job, folder: &Path, machine: &Machine) -> Outcome<Option<Pruned>> {
        if !self.prune || job.is_lone_bundle() {
            return Ok(self.prune.then(Pruned::default));
        }
        // Pruning goes by a machine's RID, and not by what is installed on it.
        let machine = machine.rid().parse().unwrap_or_else(|_| machine.clone());
        let pruned = inspect::internal::prune_folder(folder, &[machine], self.dry_run)?;
        prune::warn(&pruned);
        Ok(Some(pruned))
    }

    fn as_text(&self, done @ (report, pruned): &Done) -> String {
        let (summary, mut text) = (&report.summary, String::new());
        let mut outcome = summary.to_string();
        if self.dry_run {
            text.extend(summary.compiled.iter().map(|it| format!("  {}\n", Escaped(it.display()))));
            outcome = outcome.replacen("Precompiled", "Would precompile", 1);
        }
        if !report.excluded.is_empty() {
            outcome += &format!("; {} excluded", report.excluded.len());
        }
        text += &(Colours::stdout().paint(Tone::Good, outcome) + "\n");
        for (app, major) in report.apps.iter().filter(|it| it.1 != summary.runtime_major) {
            text += &format!(
                "{} runs on .NET {major}, so its code is for that\n",
                Escaped(app.display())
            );
        }

        if let Some(pruned) = pruned {
            if self.dry_run {
                text += &prune::removed_as_text(pruned);
            }
            let (verb, count) =
                (prune::verb(self.out.is_none(), self.dry_run), pruned.removed.len());
            let files = if count == 1 { "file" } else { "files" };
            let saved = HumanBytes(prune::saved(pruned));
            text += &format!("{verb} {count} {files} of other platforms, saving {saved}\n");
        }
        if self.dry_run {
            let (il, all) = (HumanBytes(report.bytes_of_il), HumanBytes(report.bytes_before));
            text + &format!("Size: {all}, with {il} to compile\n")
        } else {
            text + &growth(report.bytes_before, bytes_after(done))
        }
    }

    fn as_json(&self, done @ (report, pruned): &Done) -> Value {
        let files =
            |files: &[PathBuf]| Value::from_iter(files.iter().map(|it| it.to_string_lossy()));
        let app = |(file, major): &(PathBuf, u32)| json!({ "file": file.to_string_lossy(), "runtime_major": major });
        let summary = &report.summary;
        let compiler = summary.compiler.as_ref();
        json!({
            "rid": summary.rid,
            "runtime_major": summary.runtime_major,
            "compiler": compiler.map(|it| json!({ "id": it.id.to_string(), "version": it.version.to_string() })),
            "compiled": files(&summary.compiled),
            "already_compiled": files(&summary.already_compiled),
            "failed": files(&summary.failed),
            "excluded": files(&report.excluded),
            "apps": Value::from_iter(report.apps.iter().map(app)),
            "removed": pruned.as_ref().map(prune::removed_as_json),
            "dry_run": self.dry_run,
            "bytes_before": report.bytes_before,
            "bytes_after": (!self.dry_run).then(|| bytes_after(done)),
        })
    }
}

/// A folder that holds no app is the command line's fault.
fn blame(error: packages::Error) -> Failure {
    if error.kind() == ErrorKind::InvalidInput { Failure::misuse(error) } else { error.into() }
}

/// The command as it was typed, in a form that more options can follow.
fn this_command() -> CommandLine {
    let mut words = std::env::args_os().skip(1);
    let options = CommandLine::new("hostkit").words(words.by_ref().take_while(|word| word != "--"));
    words.fold(options, CommandLine::path)
}

fn bytes_after((report, pruned): &Done) -> u64 {
    report.bytes_after.saturating_sub(pruned.as_ref().map_or(0, prune::saved))
}

fn growth(before: u64, after: u64) -> String {
    if before == after {
        return format!("Size: {}, as before\n", HumanBytes(before));
    }
    let percent = (after as f64 / before.max(1) as f64 - 1.0) * 100.0;
    let decimals = usize::from(percent.abs() < 10.0);
    format!("Size: {} to {} ({percent:+.decimals$}%)\n", HumanBytes(before), HumanBytes(after))
}
