//! `hostkit precompile`: a copy of an app that starts sooner, as it has little left to compile.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal::{self, Colours, Tone};
use packages::precompile::{Summary, precompile};
use platform::{Environment, Machine};
use resolver::Request;
use serde_json::{Value, json};

use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::sources::Sources;

#[derive(clap::Args)]
pub struct Args {
    /// The app's .dll, its executable or its folder
    app: PathBuf,
    /// The folder to copy to, which must be empty or absent
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The machine that the copy will run on, such as linux-arm64 [default: this one]
    #[arg(long = "rid", value_name = "RID")]
    machine: Option<Machine>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sources: Sources,
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let app = resolver::find_app(&self.app).map_err(Failure::misuse)?;
        // What is no app is left for the resolver to describe.
        let app = inspect::internal::entry_point(&app).ok().flatten().unwrap_or(app);
        let mut request = Request::new(app, environment.clone());
        request.machine = self.machine.unwrap_or_else(Machine::current);

        let context = Context::new(environment);
        let feeds = self.sources.feeds(context.working_dir()?, &context)?;
        let summary = precompile(&request, &self.out, &feeds)?;
        if self.json {
            terminal::print_json(&as_json(&summary))?;
        } else {
            terminal::print(&(Colours::stdout().paint(Tone::Good, &summary) + "\n"))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn as_json(summary: &Summary) -> Value {
    let files =
        |files: &[PathBuf]| json!(Vec::from_iter(files.iter().map(|it| it.to_string_lossy())));
    let compiler = summary.compiler.as_ref();
    json!({
        "rid": summary.rid,
        "runtime_major": summary.runtime_major,
        "compiler": compiler.map(|it| json!({ "id": it.id.to_string(), "version": it.version.to_string() })),
        "compiled": files(&summary.compiled),
        "already_compiled": files(&summary.already_compiled),
        "failed": files(&summary.failed),
    })
}
