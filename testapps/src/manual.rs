//! The examples in the manual, which are its fenced blocks.

use std::path::Path;
use std::process::Command;

use crate::{Run, files};

/// One fenced block of a page.
#[derive(Debug, Clone)]
pub struct Example {
    /// What stands between the fences.
    pub text: String,
    page: String,
}

/// The examples of `page`, such as `docs/check.md`, in order.
///
/// The caller takes them apart by a pattern, so one that is added fails until a test has it.
#[track_caller]
pub fn examples<const COUNT: usize>(page: &str) -> [Example; COUNT] {
    let text = files::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(page));
    let blocks = text.split("\n```").skip(1).step_by(2).filter_map(|it| it.split_once('\n'));
    let examples = blocks.map(|(_, text)| Example { text: format!("{text}\n"), page: page.into() });
    match Vec::from_iter(examples).try_into() {
        Ok(examples) => examples,
        Err(all) => panic!("{page} has {} examples, and its test knows {COUNT}", all.len()),
    }
}

/// A PATH that has the folder of `program`, and then the system's own.
pub fn path_with(program: impl AsRef<Path>) -> String {
    format!("{}:/usr/bin:/bin", program.as_ref().with_file_name("").display())
}

impl Example {
    /// Runs the `$` lines of a session in turn, and asserts that each prints what follows it.
    /// One that shows no error must succeed, and print to standard output alone.
    ///
    /// `shell` gives an `sh` that finds the programs. In `names`, each pair is a text of the page
    /// and what stands for it here. `debian.12` stands for this machine's release, and a line
    /// of `...` for any lines.
    #[track_caller]
    pub fn replay(&self, shell: impl Fn() -> Command, names: &[(&str, &str)]) {
        let machine = platform::Machine::current();
        let text = self.text.replace("debian.12", machine.release().expect("a release").name());
        let text = names.iter().fold(text, |text, (from, to)| text.replace(from, to));
        let session = text.strip_prefix("$ ").expect("a session starts with a prompt");
        for step in session.split("\n$ ") {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut outcome = shell().args(["-c", line]).run();
            if shown.contains("error") {
                assert_ne!(outcome.code, 0, "{} shows an error for {line}", self.page);
            } else {
                outcome = outcome.succeeds().stderr_is("");
            }
            let printed = outcome.stderr + &outcome.stdout;
            let (shown, lines) = (shown.trim_end().lines(), printed.trim_end().lines());
            let agrees = matches(&Vec::from_iter(shown), &Vec::from_iter(lines));
            assert!(agrees, "{} should show:\n$ {line}\n{printed}", self.page);
        }
    }
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|start| matches(rest, &printed[start..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn only_dots_let_lines_pass() {
        assert!(matches(&["...", "b", "..."], &["a", "b"]));
        assert!(!matches(&["...", "b"], &["a", "b", "c"]));
        assert!(!matches(&["b", "..."], &["a", "b"]));
    }
}
