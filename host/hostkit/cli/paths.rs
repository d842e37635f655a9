//! What all paths on the command line have in common.

use std::any::TypeId;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, Command};
use platform::Environment;
use platform::internal::expand_home;

/// `command` with a leading `~` expanded in each path that it or a subcommand takes.
pub fn expanding_home(command: Command, environment: &Environment) -> Command {
    let expanding = |arg: Arg| {
        if arg.get_value_parser().type_id() != TypeId::of::<PathBuf>() {
            return arg;
        }
        let environment = environment.clone();
        arg.value_parser(
            PathBufValueParser::new().map(move |path| expand_home(&path, &environment)),
        )
    };
    command.mut_args(expanding).mut_subcommands(|inner| expanding_home(inner, environment))
}
