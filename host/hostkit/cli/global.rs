//! `--verbose`, `--quiet` and `--offline`, which every command takes.

use std::ffi::OsString;
use std::io::Write;

use clap::{Arg, ArgMatches, Command};
use corehost::terminal::{self, Colours, Tone};
use log::LevelFilter;
use platform::Environment;

const WORDS: [&str; 5] = ["--verbose", "-v", "--quiet", "-q", "--offline"];

#[derive(clap::Args)]
#[command(next_help_heading = "Global options", next_display_order = 1000)]
pub struct Options {
    // clap is not told of `-v`, since the SDK's tool commands have it for `--verbosity`.
    /// Show each file read, request made and choice taken, on standard error [short: -v]
    #[arg(long, global = true, overrides_with_all = ["verbose", "quiet"])]
    verbose: bool,
    /// Print only errors, and JSON if that is asked for
    #[arg(short, long, global = true, overrides_with = "quiet")]
    quiet: bool,
    /// Use only folders and the package cache, and no server [variable: HOSTKIT_OFFLINE]
    #[arg(long, global = true, overrides_with = "offline")]
    offline: bool,
}

impl Options {
    /// Sets how much this process prints, and returns the environment for its command.
    pub fn apply(&self, matches: &ArgMatches, environment: Environment) -> Environment {
        // Our own options come before the SDK's.
        let verbosity = verbosity(matches).filter(|_| !self.verbose && !self.quiet);
        if self.verbose
            || matches!(verbosity.as_deref(), Some("d" | "detailed" | "diag" | "diagnostic"))
        {
            start_log();
        } else if self.quiet || matches!(verbosity.as_deref(), Some("q" | "quiet")) {
            terminal::be_quiet();
        }
        if self.offline { environment.with_var("HOSTKIT_OFFLINE", "1") } else { environment }
    }
}

/// The level that the SDK's `--verbosity` is given, in lower case.
fn verbosity(mut matches: &ArgMatches) -> Option<String> {
    while let Some((_, inner)) = matches.subcommand() {
        matches = inner;
    }
    matches.try_get_one::<String>("verbosity").ok()?.map(|level| level.to_lowercase())
}

fn start_log() {
    let label = Colours::stderr().paint(Tone::Faint, "debug:");
    env_logger::Builder::new()
        // Only our own crates know which parts of a request are secret.
        .filter_module("corehost", LevelFilter::Debug)
        .filter_module("hostkit", LevelFilter::Debug)
        .format(move |out, record| writeln!(out, "{label} {}", terminal::Escaped(record.args())))
        .init();
}

/// Moves these options behind the command's name, and spells out `-v`. What may be meant for a
/// tool stays as it is.
pub fn arrange(words: impl IntoIterator<Item = OsString>, hostkit: &Command) -> Vec<OsString> {
    let mut words = Vec::from_iter(words);
    let (mut command, mut names_end, mut next) = (hostkit, 1, 1);
    while let Some(word) = words.get(next) {
        if let Some(inner) = command.find_subcommand(word) {
            words[names_end..=next].rotate_right(1);
            (command, names_end) = (inner, names_end + 1);
        } else if !WORDS.iter().any(|option| word == option) {
            break;
        }
        next += 1;
    }
    let forwards = command.get_arguments().any(Arg::is_trailing_var_arg_set);
    let end = if forwards { next } else { words.iter().take_while(|it| *it != "--").count() };
    let verbosity = command.get_arguments().find(|option| option.get_short() == Some('v'));
    for index in names_end..end {
        let (before, after) = (&words[names_end..index], words.get(index + 1));
        if words[index] == "-v" && !verbosity.is_some_and(|it| is_level(after, it, before)) {
            words[index] = "--verbose".into();
        }
    }
    words
}

/// Whether the `word` after `-v` is meant for `verbosity`. An unknown one is the package's id, if
/// only options came `before`.
fn is_level(word: Option<&OsString>, verbosity: &Arg, before: &[OsString]) -> bool {
    let is_option = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    let Some(word) = word.filter(|word| !is_option(word)) else { return false };
    let levels = verbosity.get_possible_values();
    let is_known = levels.iter().any(|level| level.matches(&word.to_string_lossy(), true));
    is_known || !before.iter().all(is_option)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_options_may_stand_anywhere_before_a_tools_name() {
        for (typed, arranged) in [
            ("-q tool --offline list", "tool list -q --offline"),
            ("rid -v expand any", "rid expand --verbose any"),
            ("check a -v -- -v", "check a --verbose -- -v"),
            ("tool install -v a -v Q", "tool install --verbose a -v Q"),
            ("tool install -g -v a -v loud -v", "tool install -g --verbose a -v loud --verbose"),
            ("-v tool exec a -v --quiet", "tool exec --verbose a -v --quiet"),
            ("tool exec -v diag a", "tool exec -v diag a"),
            ("tool run tool -v", "tool run tool -v"),
        ] {
            let words = ["hostkit"].into_iter().chain(typed.split(' ')).map(OsString::from);
            let words = arrange(words, &crate::Cli::command());
            assert_eq!(words[1..].join(std::ffi::OsStr::new(" ")), arranged);
        }
    }
}
