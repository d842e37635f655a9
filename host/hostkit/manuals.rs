//! `hostkit manuals`: man pages and shell completions for both programs.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Arg, ArgAction, Command, ValueHint};
use clap_complete::{Generator, Shell};
use clap_mangen::Man;
use corehost::report::Message;
use corehost::terminal;
use platform::internal::{FileError, replace};

use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  hostkit manuals --out ~/.local/share")]
pub struct Args {
    /// The folder to write under, such as ~/.local/share
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub fn run(self, hostkit: Command) -> Outcome {
        let mut pages = Vec::new();
        for command in [launcher(), hostkit] {
            add_completions(&command, &mut pages);
            let mut command = command.disable_help_subcommand(true);
            command.build();
            add_man_pages(&command, &mut pages)?;
        }
        for (name, _) in &pages {
            require_replaceable(&self.out.join(name))?;
        }
        for (name, text) in pages {
            replace(&self.out.join(name), text)?;
        }
        let out = terminal::Escaped(self.out.display());
        terminal::print(&format!("Wrote man pages and completions under {out}\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// A file's path under `share`, and its text.
type Page = (PathBuf, Vec<u8>);

fn add_completions(command: &Command, pages: &mut Vec<Page>) {
    for (shell, folder) in [
        (Shell::Bash, "bash-completion/completions"),
        (Shell::Zsh, "zsh/site-functions"),
        (Shell::Fish, "fish/vendor_completions.d"),
    ] {
        let (name, mut text) = (command.get_name(), Vec::new());
        clap_complete::generate(shell, &mut command.clone(), name, &mut text);
        pages.push((Path::new(folder).join(shell.file_name(name)), text));
    }
}

fn add_man_pages(command: &Command, pages: &mut Vec<Page>) -> Result<(), FileError> {
    let (page, mut text) = (Man::new(command.clone()), Vec::new());
    let path = Path::new("man/man1").join(page.get_filename());
    page.render(&mut text).map_err(FileError::of("write", &path))?;
    pages.push((path, text));
    let mut shown = command.get_subcommands().filter(|inner| !inner.is_hide_set());
    shown.try_for_each(|inner| add_man_pages(inner, pages))
}

/// DNS tools have a `host` too, whose pages have the same names and neither of these words.
fn require_replaceable(path: &Path) -> Result<(), Message> {
    let Ok(bytes) = platform::internal::fs::Mapped::open(path) else { return Ok(()) };
    let text = String::from_utf8_lossy(&bytes);
    if text.contains("hostkit") || text.contains("probes") {
        return Ok(());
    }
    let message = Message::new(format!("{} belongs to another program", path.display()));
    Err(message.with_hint("name another folder"))
}

/// `host` does not link clap, so its description is read from its help text.
fn launcher() -> Command {
    const HELP: &str = include_str!("../launcher/help.txt");
    let (about, rest) = HELP.split_once('\n').unwrap_or_default();
    let options = rest.lines().filter_map(|line| {
        let (usage, help) = line.strip_prefix("  --")?.split_once("  ")?;
        let (name, value) = usage.split_once(' ').map_or((usage, None), |(a, b)| (a, Some(b)));
        let option = Arg::new(name).long(name).help(help.trim_start());
        Some(match value {
            Some(value) => option.value_name(value),
            None => option.action(ArgAction::SetTrue),
        })
    });
    let app = Arg::new("APP").help("The app's .dll, and then its arguments").num_args(1..);
    let variables = rest.find("Variables:").map(|start| &rest[start..]);
    Command::new("host")
        .version(env!("CARGO_PKG_VERSION"))
        .disable_help_flag(true)
        .disable_version_flag(true)
        .about(about)
        .args(options)
        .arg(app.value_hint(ValueHint::FilePath))
        .after_help(variables.unwrap_or_default())
}
