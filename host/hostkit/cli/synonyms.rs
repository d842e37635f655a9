//! `--output`, `--tfm` and `--format json`, which `dotnet` and other tools have taught people.
//!
//! A command declares and shows only `--out`, `--framework` or `--json`. The other spellings are
//! replaced before clap reads the line, so conflicts and defaults hold for them too.

use std::ffi::{OsStr, OsString};

use clap::error::ErrorKind;
use clap::{Arg, Command};
use clap_lex::OsStrExt;

/// Each synonym, and the option that it stands for.
const SYNONYMS: [(&str, &str); 3] = [("output", "out"), ("tfm", "framework"), ("format", "json")];

/// `words`, a whole command line of `hostkit`, with each synonym replaced.
pub fn replace(
    words: impl IntoIterator<Item = OsString>,
    hostkit: &Command,
) -> Result<Vec<OsString>, clap::Error> {
    let mut words = words.into_iter();
    let (mut line, mut command) = (Vec::from_iter(words.next()), hostkit);
    while let Some(word) = words.next() {
        command = command.find_subcommand(&word).unwrap_or(command);
        // What follows may be meant for a tool, which must get it as it was typed.
        if word == "--" || command.get_arguments().any(Arg::is_trailing_var_arg_set) {
            line.push(word);
            break;
        }
        match find(command, &word) {
            None => line.push(word),
            Some(("json", joined)) => {
                let format = joined.or_else(|| words.next()).unwrap_or_default();
                // As with any option of `dotnet tool`, the last one counts.
                line.retain(|earlier| earlier != "--json");
                line.extend(is_json(&format)?.then(|| "--json".into()));
            }
            Some((option, joined)) => {
                let mut word = OsString::from(format!("--{option}"));
                word.extend(joined.into_iter().flat_map(|value| ["=".into(), value]));
                line.push(word);
            }
        }
    }
    line.extend(words);
    Ok(line)
}

/// The option of `command` that `word` is a synonym of, and the value that is joined to it.
fn find(command: &Command, word: &OsStr) -> Option<(&'static str, Option<OsString>)> {
    let has = |name| command.get_arguments().any(|option| option.get_long() == Some(name));
    let word = word.strip_prefix("--")?;
    SYNONYMS.into_iter().filter(|(synonym, option)| has(option) && !has(synonym)).find_map(
        |(synonym, option)| {
            let rest = word.strip_prefix(synonym)?;
            let joined = rest.strip_prefix("=").or_else(|| rest.strip_prefix(":"));
            (rest.is_empty() || joined.is_some()).then(|| (option, joined.map(OsString::from)))
        },
    )
}

fn is_json(format: &OsStr) -> Result<bool, clap::Error> {
    match format.to_string_lossy().to_ascii_lowercase().as_str() {
        "json" => Ok(true),
        "table" | "text" => Ok(false),
        _ => {
            let message = format!("--format takes json, table or text, not {format:?}\n");
            Err(clap::Error::raw(ErrorKind::InvalidValue, message))
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::all_commands;

    fn replaced(line: &str) -> String {
        let words = replace(line.split(' ').map(OsString::from), &crate::Cli::command()).unwrap();
        words.join(OsStr::new(" ")).into_string().unwrap()
    }

    #[test]
    fn every_command_shows_one_spelling_and_takes_both() {
        for (name, command) in all_commands() {
            for long in command.get_arguments().filter_map(Arg::get_long) {
                let (other, shown) = match long {
                    "out" => ("--output x", "--out x"),
                    "framework" => ("--tfm x", "--framework x"),
                    "json" => ("--format json", "--json"),
                    "output" | "tfm" | "format" => panic!("{name} declares the synonym --{long}"),
                    _ => continue,
                };
                assert_eq!(replaced(&format!("{name} {other}")), format!("{name} {shown}"));
            }
        }
    }

    #[test]
    fn values_may_be_joined_and_the_last_format_counts() {
        assert_eq!(replaced("hostkit prune a --output=-b=c"), "hostkit prune a --out=-b=c");
        assert_eq!(
            replaced("hostkit tool install a --tfm:b"),
            "hostkit tool install a --framework=b"
        );
        assert_eq!(replaced("hostkit tool list --format:JSON"), "hostkit tool list --json");
        assert_eq!(replaced("hostkit tool list --format json --format=Table"), "hostkit tool list");
    }

    #[test]
    fn other_words_are_left_alone() {
        for line in [
            "hostkit tool exec a --output b --format json --tfm c",
            "hostkit tool run a --output b --format xml --json",
            "hostkit check -- --format",
            "hostkit check a --output b",
            "hostkit prune a --outputs b",
        ] {
            assert_eq!(replaced(line), line);
        }
    }

    #[test]
    fn an_unknown_format_is_refused() {
        let words = ["hostkit", "rid", "--format", "xml"].map(OsString::from);
        let error = replace(words, &crate::Cli::command()).unwrap_err();
        assert_eq!(error.to_string(), "error: --format takes json, table or text, not \"xml\"\n");
        assert_eq!(error.exit_code(), 2);
    }
}
