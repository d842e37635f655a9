//! `hostkit manuals`: man pages and shell completions for both programs.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::{Arg, ArgAction, Command, ValueHint};
use clap_complete::Shell;
use corehost::report::Message;
use corehost::terminal;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write under, such as ~/.local/share
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub fn run(self, hostkit: Command) -> Outcome {
        let out = self.out.display();
        [launcher(), hostkit].into_iter().try_for_each(|it| write(it, &self.out)).map_err(
            |cause| {
                Message::new(format!("cannot write under {out}: {cause}"))
                    .with_hint("name a folder that you can write to")
            },
        )?;
        terminal::print(&format!(
            "Wrote man pages and completions under {}\n",
            terminal::Escaped(out)
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}

fn write(mut command: Command, share: &Path) -> io::Result<()> {
    let dir = |name: &str| fs::create_dir_all(share.join(name)).map(|()| share.join(name));
    let name = command.get_name().to_owned();
    for (shell, folder) in [
        (Shell::Bash, "bash-completion/completions"),
        (Shell::Zsh, "zsh/site-functions"),
        (Shell::Fish, "fish/vendor_completions.d"),
    ] {
        clap_complete::generate_to(shell, &mut command.clone(), &name, dir(folder)?)?;
    }
    command = command.disable_help_subcommand(true);
    clap_mangen::generate_to(command, dir("man/man1")?)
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
