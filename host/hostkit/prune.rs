//! `hostkit prune`: a copy of a portable app without the assets of other platforms.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal::{self, Colours, Escaped, Tone};
use indicatif::HumanBytes;
use inspect::{Destination, Pruned};
use platform::Machine;
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The app's .dll, its executable or its folder
    app: PathBuf,
    /// A machine that the copy must run on, such as linux-x64; may be repeated
    #[arg(long = "rid", value_name = "RID", required = true)]
    machines: Vec<Machine>,
    /// The folder to copy to, which must be empty or absent
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// List what would be left out, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let destination = match self.out.as_deref() {
            Some(out) if !self.dry_run => Destination::Folder(out),
            out => Destination::DryRun(out),
        };
        let pruned = inspect::prune(&self.app, &self.machines, destination).map_err(|error| {
            if error.is_bad_argument() { Failure::misuse(error) } else { error.into() }
        })?;
        for rid in &pruned.uncertain_rids {
            report::warning(&Message::new(format!(
                "on {rid} the runtime's RID graph chooses, so the assets of every distro and \
                 release that it may name are kept"
            )));
        }
        if self.json {
            terminal::print_json(&self.as_json(&pruned))?;
        } else {
            terminal::print(&self.as_text(&pruned))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn as_json(&self, pruned: &Pruned) -> Value {
        let removed = pruned.removed.iter();
        let removed =
            removed.map(|(file, bytes)| json!({ "file": file.to_string_lossy(), "bytes": bytes }));
        json!({
            "rids": Vec::from_iter(self.machines.iter().map(Machine::rid)),
            "dry_run": self.dry_run,
            "removed": Vec::from_iter(removed),
            "bytes_before": pruned.bytes_before,
            "bytes_after": pruned.bytes_after,
            "bytes_saved": saved(pruned),
        })
    }

    fn as_text(&self, pruned: &Pruned) -> String {
        let size = |bytes| HumanBytes(bytes).to_string();
        let line = |(file, bytes): &(PathBuf, u64)| {
            format!("{:>11}  {}\n", size(*bytes), Escaped(file.display()))
        };
        let files: String = pruned.removed.iter().map(line).collect();
        let summary = format!(
            "{} {} file{}, saving {} bytes: {} to {}",
            if self.dry_run { "Would leave out" } else { "Left out" },
            pruned.removed.len(),
            if pruned.removed.len() == 1 { "" } else { "s" },
            saved(pruned),
            size(pruned.bytes_before),
            size(pruned.bytes_after),
        );
        // Any unknown name is taken for a Linux distro, and this is where a typo shows.
        let name = |machine: &Machine| match machine.release() {
            Some(_) => format!("{} ({})", machine.rid(), machine.portable_rid()),
            None => machine.rid(),
        };
        let rids = Vec::from_iter(self.machines.iter().map(name)).join(", ");
        let summary = Colours::stdout().paint(Tone::Good, summary);
        format!("Keeping the assets for {rids}\n{files}{summary}\n")
    }
}

fn saved(pruned: &Pruned) -> u64 {
    pruned.bytes_before.saturating_sub(pruned.bytes_after)
}
