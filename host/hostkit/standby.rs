//! `hostkit standby`: the processes that wait for a launch.

use std::io;
use std::process::ExitCode;

use corehost::report::Message;
use corehost::terminal::{self, Escaped};
use indicatif::HumanBytes;
use platform::Environment;
use platform::internal::standby::{self, Waiting};
use serde_json::{Value, json};

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the processes that are waiting for a launch, the newest first
    #[command(after_help = "Examples:\n  hostkit standby list\n  hostkit standby list --json")]
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// End the waiting processes; apps that are running are left alone
    #[command(after_help = "Examples:\n  hostkit standby stop")]
    Stop,
}

impl Command {
    pub fn run(self, environment: &Environment) -> Outcome {
        let unusable = |cause: io::Error| {
            let folder = standby::folder(environment).unwrap_or_default();
            Message::new(format!("cannot use {}: {cause}", folder.display()))
                .with_hint("remove the folder, which also ends any process that waits there")
        };
        match self {
            Command::List { json } => {
                let waiting = standby::list(environment).map_err(unusable)?;
                if json {
                    let processes = Value::from_iter(waiting.iter().map(as_json));
                    terminal::print_json(&json!({ "processes": processes }))?;
                } else if waiting.is_empty() {
                    terminal::eprint("No process is waiting\n");
                } else {
                    terminal::print(&as_text(&waiting))?;
                }
            }
            Command::Stop => {
                terminal::print(&match standby::stop(environment).map_err(unusable)? {
                    0 => "No process was waiting\n".into(),
                    1 => "Stopped 1 process\n".into(),
                    count => format!("Stopped {count} processes\n"),
                })?
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn as_json(waiting: &Waiting) -> Value {
    json!({
        "app": waiting.app.to_string_lossy(),
        "pid": waiting.pid,
        "memory_bytes": waiting.memory,
        "idle_seconds": waiting.idle.as_secs(),
    })
}

fn as_text(waiting: &[Waiting]) -> String {
    let mut text = format!("{:>7}  {:>10}  {:>6}  App\n", "PID", "Memory", "Idle");
    for Waiting { app, pid, memory, idle } in waiting {
        let (memory, idle) = (HumanBytes(*memory).to_string(), idle.as_secs());
        text += &format!("{pid:>7}  {memory:>10}  {idle:>4} s  {}\n", Escaped(app.display()));
    }
    text
}
