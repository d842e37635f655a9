//! Rewrites a command line that is spelled for `dotnet tool` into one that clap reads alike.
//!
//! The SDK's parser also takes `--name:value`, `--flag false` and `-?`, and finds the options of
//! `run` and `exec` among the tool's arguments.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};

use clap::{Arg, Command};
use corehost::report::{self, Message};

/// `words` is the whole command line of `hostkit`. Only what follows `tool COMMAND` changes.
pub fn respell(words: impl IntoIterator<Item = OsString>, hostkit: &Command) -> Vec<OsString> {
    let mut rest = VecDeque::from_iter(words);
    let tool =
        hostkit.find_subcommand("tool").filter(|_| rest.get(1).is_some_and(|it| it == "tool"));
    let Some(tool) = tool else { return rest.into() };
    let Some(command) = rest.get(2).and_then(|name| tool.find_subcommand(name)) else {
        return rest
            .into_iter()
            .map(|word| if is_help(&word) { "-h".into() } else { word })
            .collect();
    };
    let (mut own, mut others) = (Vec::from_iter(rest.drain(..3)), Vec::new());
    let forwards = matches!(command.get_name(), "run" | "exec");
    let has_separator = rest.iter().any(|word| word == "--");
    while let Some(word) = rest.pop_front() {
        // Without `--`, the tool's first argument is the end of our options.
        let is_tools = forwards && others.len() > 1;
        let mut found = find_option(command, &word);
        if forwards && !others.is_empty() {
            // After the tool's name, what makes no sense as our option is the tool's.
            found =
                found.filter(|(option, value)| is_usable(option, value.as_deref(), rest.front()));
        }
        match found {
            _ if word == "--" => break,
            Some((option, value)) if !is_tools || has_separator => {
                own.extend(spell(option, value, &mut rest));
            }
            Some((option, _)) => {
                warn_if_source(option, &word);
                others.push(word);
            }
            None if forwards && !(others.is_empty() && is_dashed(&word)) => {
                match command.get_name() {
                    "exec" if !is_tools && (word == "--help" || word == "-h") => own.push(word),
                    _ => others.push(word),
                }
            }
            None => own.push(if is_help(&word) { "-h".into() } else { word }),
        }
    }
    others.extend(rest);
    own.extend((!others.is_empty()).then(|| "--".into()));
    [own, others].concat()
}

fn is_help(word: &OsStr) -> bool {
    word == "-?" || word == "/?"
}

fn is_dashed(word: &OsStr) -> bool {
    word.as_encoded_bytes().starts_with(b"-")
}

/// The option that `word` names, and the value that is joined to it.
fn find_option<'a>(command: &'a Command, word: &OsStr) -> Option<(&'a Arg, Option<String>)> {
    let word = word.to_str()?;
    let (name, value) = word.split_once([':', '=']).map_or((word, None), |(a, b)| (a, Some(b)));
    let is_named = |option: &&Arg| match name.strip_prefix("--") {
        Some(long) => option.get_long() == Some(long),
        None => option.get_short().is_some_and(|short| name == format!("-{short}")),
    };
    Some((command.get_arguments().find(is_named)?, value.map(String::from)))
}

/// Whether `option` has a value that it knows, joined to it or in the `next` word, if it needs one.
fn is_usable(option: &Arg, joined: Option<&str>, next: Option<&OsString>) -> bool {
    if !option.get_action().takes_values() {
        return joined.is_none_or(|value| truth(value.as_ref()).is_some());
    }
    let next = next.filter(|next| !is_dashed(next)).map(|next| next.to_string_lossy());
    let value = match joined {
        None if option.is_require_equals_set() => return true,
        None => next,
        Some(value) => Some(value.into()),
    };
    let known = option.get_possible_values();
    value.is_some_and(|value| known.is_empty() || known.iter().any(|it| it.matches(&value, true)))
}

fn truth(word: &OsStr) -> Option<bool> {
    word.to_str()?.to_ascii_lowercase().parse().ok()
}

/// The option as one word, with its value from `rest` if it has none yet. A false flag has no word.
fn spell(option: &Arg, value: Option<String>, rest: &mut VecDeque<OsString>) -> Option<OsString> {
    let is_flag = !option.get_action().takes_values();
    let is_switch = is_flag || option.is_require_equals_set();
    let takes = |next: &OsString| if is_switch { truth(next).is_some() } else { !is_dashed(next) };
    let next = || rest.front().is_some_and(takes).then(|| rest.pop_front()).flatten();
    let mut word = OsString::from(format!("--{}", option.get_long()?));
    match value.map(OsString::from).or_else(next) {
        Some(value) if is_flag && truth(&value).is_some() => return truth(&value)?.then_some(word),
        Some(value) => word.extend(["=".into(), value]),
        None => {}
    }
    Some(word)
}

/// The SDK would take this for itself, and without it another package of that id may be run.
fn warn_if_source(option: &Arg, word: &OsStr) {
    if matches!(option.get_long(), Some("source" | "add-source" | "configfile")) {
        let text = format!(
            "`{}` goes to the tool, since it follows an argument of the tool's",
            word.display()
        );
        let hint = "put hostkit's options first, and -- before the tool's arguments";
        report::warning(&Message::new(text).with_hint(hint));
    }
}
