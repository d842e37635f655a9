//! `hostkit prune`: a portable app without the assets of other platforms.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ArgGroup;
use corehost::report::{self, Message};
use corehost::terminal::{self, Colours, Escaped, Tone};
use indicatif::HumanBytes;
use inspect::internal::prune_in_place;
use inspect::{Destination, Pruned, prune};
use platform::Machine;
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("destination").args(["in_place", "out", "dry_run"]).required(true).multiple(true))]
#[command(after_help = "Examples:
  hostkit prune MyApp --rid linux-x64 --in-place
  hostkit prune MyApp --rid linux-x64 --rid osx-arm64 --out slim")]
pub struct Args {
    /// The app's .dll, its executable or its folder, or a plug-in's .dll
    app: PathBuf,
    /// A machine that the app must run on, such as linux-x64; may be repeated
    #[arg(long = "rid", value_name = "RID", required = true)]
    machines: Vec<Machine>,
    /// The folder to copy to, which must be empty or absent
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Delete the assets from the app's own folder
    #[arg(long, conflicts_with = "out")]
    in_place: bool,
    /// List what would be left out, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let pruned = match self.out.as_deref() {
            _ if self.in_place => prune_in_place(&self.app, &self.machines, self.dry_run),
            Some(out) if !self.dry_run => {
                prune(&self.app, &self.machines, Destination::Folder(out))
            }
            out => prune(&self.app, &self.machines, Destination::DryRun(out)),
        };
        let pruned = pruned.map_err(|error| {
            if error.is_bad_argument() { Failure::misuse(error) } else { error.into() }
        })?;
        warn(&pruned);
        if self.json {
            terminal::print_json(&self.as_json(&pruned))?;
        } else {
            terminal::print(&self.as_text(&pruned))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn as_json(&self, pruned: &Pruned) -> Value {
        json!({
            "rids": Vec::from_iter(self.machines.iter().map(Machine::rid)),
            "dry_run": self.dry_run,
            "removed": removed_as_json(pruned),
            "bytes_before": pruned.bytes_before,
            "bytes_after": pruned.bytes_after,
            "bytes_saved": saved(pruned),
        })
    }

    fn as_text(&self, pruned: &Pruned) -> String {
        let files = removed_as_text(pruned);
        let summary = format!(
            "{} {} file{}, saving {} bytes: {} to {}",
            verb(self.in_place, self.dry_run),
            pruned.removed.len(),
            if pruned.removed.len() == 1 { "" } else { "s" },
            saved(pruned),
            HumanBytes(pruned.bytes_before),
            HumanBytes(pruned.bytes_after),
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

pub fn saved(pruned: &Pruned) -> u64 {
    pruned.bytes_before.saturating_sub(pruned.bytes_after)
}

pub fn verb(is_in_place: bool, is_dry_run: bool) -> &'static str {
    match (is_in_place, is_dry_run) {
        (true, true) => "Would remove",
        (true, false) => "Removed",
        (false, true) => "Would leave out",
        (false, false) => "Left out",
    }
}

pub fn removed_as_text(pruned: &Pruned) -> String {
    let line = |(file, bytes): &(PathBuf, u64)| {
        format!("{:>11}  {}\n", HumanBytes(*bytes).to_string(), Escaped(file.display()))
    };
    pruned.removed.iter().map(line).collect()
}

pub fn removed_as_json(pruned: &Pruned) -> Value {
    let removed = pruned.removed.iter();
    removed.map(|(file, bytes)| json!({ "file": file.to_string_lossy(), "bytes": bytes })).collect()
}

/// Tells of the assets that are kept though they may not be needed.
pub fn warn(pruned: &Pruned) {
    for rid in &pruned.uncertain_rids {
        report::warning(&Message::new(format!(
            "on {rid} the runtime's RID graph chooses, so the assets of every distro and release \
             that it may name are kept"
        )));
    }
    for (folder, reason) in &pruned.skipped {
        report::warning(&Message::new(format!("{} is not pruned: {reason}", folder.display())));
    }
}
