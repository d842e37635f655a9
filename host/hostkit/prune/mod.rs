//! `hostkit prune`: a copy of a portable app without the assets of other platforms.

mod error;
mod manifest;
mod selection;
mod tree;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal::{self, Colours, Escaped, Tone};
use indicatif::HumanBytes;
use platform::{Environment, Machine};
use resolver::source::Source;
use resolver::{Deployment, Request};
use serde_json::json;

use self::error::Error;
use self::selection::Selection;
use self::tree::{Entry, Tree};
use crate::failure::{Failure, Outcome};
use crate::folder;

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
        let (request, dir) = self.source()?;
        let out = self
            .out
            .as_deref()
            .map(|out| vacant(out, &dir).map_err(Failure::misuse))
            .transpose()?;
        let selection = Selection::of(&request, &dir, &self.machines)?;

        let mut tree = Tree::read(&dir)?;
        let before = tree.size();
        let dropped = selection.dropped.values().flat_map(|assets| assets.values());
        let unwanted = dropped.filter(|file| !selection.used.contains(*file));
        let removed = tree.remove(unwanted.map(PathBuf::as_path).collect());
        for (manifest, assets) in &selection.dropped {
            let source = Source::read(&dir.join(manifest))?;
            let is_dropped = |id: &str, path: &str| assets.contains_key(&(id.into(), path.into()));
            tree.rewrite(manifest, manifest::without_assets(source.text(), is_dropped));
        }

        if let Some(out) = out.filter(|_| !self.dry_run) {
            filling(&out, |is_new| {
                tree.write(&out)?;
                let mut copy = request.clone();
                copy.app = out.join(request.app.file_name().unwrap_or_default());
                selection.verify(&Selection::of(&copy, &out, &self.machines)?)?;
                Ok(tree.seal(&out, is_new)?)
            })?;
        }
        for rid in &selection.uncertain {
            report::warning(&Message::new(format!(
                "on {rid} the runtime's RID graph chooses, so the assets of every distro and \
                 release that it may name are kept"
            )));
        }
        self.print(&removed, before, tree.size())?;
        Ok(ExitCode::SUCCESS)
    }

    /// A request for the app, and its folder. This shell's variables have no say in it.
    fn source(&self) -> Outcome<(Request, PathBuf)> {
        let app = folder::entry_assembly(&self.app)?;
        let app = platform::fs::canonicalize(&app).map_err(Error::io("read", &app))?;
        let mut request = Request::new(app, Environment::default());
        request.machine = self.machines.first().cloned().unwrap_or(request.machine);
        let explanation = resolver::explain(&request);
        match (explanation.error, explanation.plan.deployment()) {
            (Some(error), _) => Err(error.into()),
            (_, Deployment::SelfContained) => Err(Error::SelfContained(request.app).into()),
            _ => Ok((request, explanation.plan.dir().into())),
        }
    }

    fn print(&self, removed: &[Entry], before: u64, after: u64) -> Result<(), Message> {
        let saved = before.saturating_sub(after);
        if self.json {
            let file =
                |it: &Entry| json!({ "file": it.path.to_string_lossy(), "bytes": it.size() });
            return terminal::print_json(&json!({
                "rids": Vec::from_iter(self.machines.iter().map(Machine::rid)),
                "dry_run": self.dry_run,
                "removed": Vec::from_iter(removed.iter().map(file)),
                "bytes_before": before,
                "bytes_after": after,
                "bytes_saved": saved,
            }));
        }
        let size = |bytes| HumanBytes(bytes).to_string();
        let line =
            |it: &Entry| format!("{:>11}  {}\n", size(it.size()), Escaped(it.path.display()));
        let files: String = removed.iter().map(line).collect();
        let summary = format!(
            "{} {} file{}, saving {saved} bytes: {} to {}",
            if self.dry_run { "Would leave out" } else { "Left out" },
            removed.len(),
            if removed.len() == 1 { "" } else { "s" },
            size(before),
            size(after),
        );
        // Any unknown name is taken for a Linux distro, and this is where a typo shows.
        let name = |machine: &Machine| match machine.release() {
            Some(_) => format!("{} ({})", machine.rid(), machine.portable_rid()),
            None => machine.rid(),
        };
        let rids = Vec::from_iter(self.machines.iter().map(name)).join(", ");
        let summary = Colours::stdout().paint(Tone::Good, summary);
        terminal::print(&format!("Keeping the assets for {rids}\n{files}{summary}\n"))
    }
}

/// `out` as an absolute path, if it is empty or absent, and outside the app's `dir`.
fn vacant(out: &Path, dir: &Path) -> Result<PathBuf, Error> {
    let absolute = std::path::absolute(out).map_err(Error::io("find", out))?;
    // Links can be resolved only in the part that exists.
    let mut real = PathBuf::new();
    for part in absolute.components() {
        match part {
            std::path::Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        if real.is_absolute() {
            real = platform::fs::canonicalize(&real).unwrap_or(real);
        }
    }
    let is_empty = real.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if real.symlink_metadata().is_ok() && !is_empty {
        Err(Error::Occupied(out.into()))
    } else if real.starts_with(dir) {
        Err(Error::Inside(out.into()))
    } else {
        Ok(real)
    }
}

/// Runs `fill` with the folder `out` in place, and leaves it as it was if that fails. `fill` is
/// told whether the folder is new.
///
/// The copy is not staged and renamed, because `out` may be a mount point.
fn filling(out: &Path, fill: impl FnOnce(bool) -> Outcome<()>) -> Outcome<()> {
    let is_new = !out.exists();
    fs::create_dir_all(out).map_err(Error::io("create", out))?;
    fill(is_new).inspect_err(|_| {
        for path in out.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
        if is_new {
            let _ = fs::remove_dir(out);
        }
    })
}
