//! What holds for the command lines of all commands.

#[cfg(test)]
mod examples;
pub mod global;
pub mod help;
mod paths;
#[cfg(test)]
mod reference;
mod synonyms;

use std::ffi::OsString;

use clap::{ArgMatches, Command};
use platform::Environment;

use crate::tool::spelling;

/// Reads a whole command line, however it is spelled, as `definition` describes it.
pub fn parse(
    definition: Command,
    words: impl IntoIterator<Item = OsString>,
    environment: &Environment,
) -> Result<ArgMatches, clap::Error> {
    let definition = paths::expanding_home(definition, environment);
    let words = global::arrange(words, &definition);
    let words = synonyms::replace(words, &definition)?;
    let words = spelling::respell(words, &definition);
    definition.try_get_matches_from(words)
}

/// Each command that the help lists, from `hostkit` down, with the words that call it.
#[cfg(test)]
fn all_commands() -> Vec<(String, Command)> {
    fn add(name: String, command: &Command, all: &mut Vec<(String, Command)>) {
        all.push((name.clone(), command.clone()));
        for inner in command.get_subcommands().filter(|inner| !inner.is_hide_set()) {
            add(format!("{name} {}", inner.get_name()), inner, all);
        }
    }
    let mut hostkit = <crate::Cli as clap::CommandFactory>::command().disable_help_subcommand(true);
    hostkit.build();
    let mut all = Vec::new();
    add("hostkit".into(), &hostkit, &mut all);
    all
}
