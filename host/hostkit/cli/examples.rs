//! Each command's help ends with examples, and they are lines that the command takes.

use std::ffi::OsString;

use clap::CommandFactory;
use platform::Environment;

use super::{all_commands, parse};

#[test]
fn every_help_ends_with_an_example_that_parses() {
    let mut faults = Vec::new();
    for (name, mut command) in all_commands() {
        let help = command.render_long_help().to_string();
        let after = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples = after.split_once("Examples:\n").map_or("", |(_, examples)| examples);
        // The help is wrapped, so this also finds an example that is too long to be copied.
        if !examples.contains(&name) || !help.trim_end().ends_with(examples.trim_end()) {
            faults.push(format!("the help of `{name}` does not end with an example of it"));
        }
        for example in examples.lines() {
            if let Err(error) =
                parse(crate::Cli::command(), words(example), &Environment::current())
            {
                faults.push(format!("`{}` is refused: {error}", example.trim()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// What `hostkit` would be given by a shell that runs `line`.
fn words(line: &str) -> impl Iterator<Item = OsString> {
    let words = shlex::split(line).expect("quotes come in pairs").into_iter();
    let words = words.skip_while(|word| word != "hostkit");
    words.take_while(|word| !["|", ">", "&&"].contains(&word.as_str())).map(OsString::from)
}
