//! The user's shell: the commands that hints suggest, and the one place where they are quoted.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use crate::environment::Environment;

/// A command for the user to paste. It is displayed for their shell, and should end its line with
/// no punctuation around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CommandLine {
    /// Boxed, since errors carry commands.
    variable: Option<Box<(String, OsString)>>,
    words: Vec<OsString>,
}

impl CommandLine {
    /// Runs `program`.
    pub fn new(program: impl AsRef<OsStr>) -> CommandLine {
        CommandLine { variable: None, words: vec![program.as_ref().into()] }
    }

    /// Runs one of hostkit's commands, such as `sdk install`.
    pub fn hostkit(command: &str) -> CommandLine {
        CommandLine::new("hostkit").words(command.split(' '))
    }

    /// Lets every user read all that is in `folder`.
    pub fn let_all_read(folder: &Path) -> CommandLine {
        CommandLine::new("chmod").words(["-R", "a+rX"]).path(folder)
    }

    /// Adds a word as it is.
    pub fn word(mut self, word: impl AsRef<OsStr>) -> CommandLine {
        self.words.push(word.as_ref().into());
        self
    }

    /// Adds words as they are.
    pub fn words(self, words: impl IntoIterator<Item: AsRef<OsStr>>) -> CommandLine {
        words.into_iter().fold(self, CommandLine::word)
    }

    /// Adds a path, which is absolute or relative to the working directory. It is never taken for
    /// an option or for the home folder.
    pub fn path(self, path: impl AsRef<Path>) -> CommandLine {
        match path.as_ref().as_os_str().as_encoded_bytes().first() {
            Some(b'-' | b'~') => self.word(Path::new(".").join(path)),
            _ => self.word(path.as_ref()),
        }
    }

    /// Adds an option with its value, if there is one.
    pub fn option(self, name: &str, value: Option<impl AsRef<OsStr>>) -> CommandLine {
        match value {
            Some(value) => self.word(name).word(value),
            None => self,
        }
    }

    /// Sets a variable for the command.
    pub fn with_variable(self, name: &str, value: impl AsRef<OsStr>) -> CommandLine {
        CommandLine { variable: Some(Box::new((name.into(), value.as_ref().into()))), ..self }
    }

    fn text(&self, shell: Shell) -> String {
        let mut words = Vec::from_iter(self.words.iter().map(|word| shell.quote(word)));
        // To PowerShell, a quoted word on its own is only text.
        if shell == Shell::PowerShell && words[0].starts_with('\'') {
            words.insert(0, "&".into());
        }
        let command = words.join(" ");
        match (self.variable.as_deref(), shell) {
            (None, _) => command,
            (Some((name, value)), Shell::Posix) => {
                format!("{name}={} {command}", shell.quote(value))
            }
            (Some((name, value)), Shell::Cmd) => format!("{} && {command}", shell.set(name, value)),
            (Some((name, value)), Shell::PowerShell) => {
                format!("{}; {command}", shell.set(name, value))
            }
        }
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text(Shell::current()))
    }
}

/// A family of shells that quote alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names)]
pub enum Shell {
    /// sh, bash and zsh. What is written for them also suits fish.
    Posix,
    /// cmd.exe.
    Cmd,
    /// PowerShell.
    PowerShell,
}

impl Shell {
    /// The user's shell, as far as its variables tell.
    pub fn current() -> Shell {
        let is_set = |name| std::env::var_os(name).is_some();
        if !cfg!(windows) || is_set("MSYSTEM") {
            Shell::Posix
        } else if is_set("PROMPT") {
            Shell::Cmd
        } else {
            Shell::PowerShell
        }
    }

    /// The command that sets a variable for the rest of the session.
    pub fn set(self, name: &str, value: impl AsRef<OsStr>) -> String {
        let value = value.as_ref();
        match self {
            Shell::Posix => format!("export {name}={}", self.quote(value)),
            Shell::Cmd => format!("set \"{name}={}\"", value.display()),
            Shell::PowerShell => {
                format!("$env:{name} = {}", for_powershell(&value.to_string_lossy()))
            }
        }
    }

    /// The command that puts `folder` at the end of `PATH`.
    pub fn append_to_path(self, folder: &Path) -> String {
        match self {
            Shell::Posix => format!("export PATH=\"$PATH\":{}", self.quote(folder.as_ref())),
            Shell::Cmd => format!("set \"PATH=%PATH%;{}\"", folder.display()),
            Shell::PowerShell => {
                format!("$env:Path += {}", for_powershell(&format!(";{}", folder.display())))
            }
        }
    }

    /// The command that puts `folder` at the start of `PATH`.
    pub fn prepend_to_path(self, folder: &Path) -> String {
        match self {
            Shell::Posix => format!("export PATH={}:\"$PATH\"", self.quote(folder.as_ref())),
            Shell::Cmd => format!("set \"PATH={};%PATH%\"", folder.display()),
            Shell::PowerShell => {
                let folder = for_powershell(&format!("{};", folder.display()));
                format!("$env:Path = {folder} + $env:Path")
            }
        }
    }

    /// `word`, written so that this shell passes it on unchanged.
    pub fn quote(self, word: &OsStr) -> Cow<'_, str> {
        let is_plain = |c: char| {
            c.is_alphanumeric() || "._-+:@/".contains(c) || (c == '\\' && self != Shell::Posix)
        };
        let text = word.to_string_lossy();
        if !text.is_empty() && !text.starts_with('@') && text.chars().all(is_plain) {
            return text;
        }
        Cow::Owned(match self {
            Shell::Posix => for_posix(word),
            Shell::Cmd => for_cmd(&text),
            Shell::PowerShell => for_powershell(&text),
        })
    }
}

/// `path` with a leading `~` expanded, as a shell would have. None does so in `--out=~/x`, in a
/// Dockerfile's `ENV` or in a CI task's arguments.
pub fn expand_home(path: &Path, environment: &Environment) -> PathBuf {
    match (path.strip_prefix("~"), environment.home()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// Whether a terminal would act on `c`, and not show it. Some marks reorder or break a line.
pub fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn for_posix(word: &OsStr) -> String {
    if let Some(text) = word.to_str().filter(|text| !text.contains(is_control)) {
        let mut quoted = String::from("'");
        for c in text.chars() {
            match c {
                // A backslash stands outside the quotes too, since fish reads it inside them.
                '\'' | '\\' => quoted.extend(['\'', '\\', c, '\'']),
                _ => quoted.push(c),
            }
        }
        return quoted + "'";
    }
    // What cannot be shown cannot be pasted, so printf spells it.
    let bytes = word.as_encoded_bytes();
    let breaks = bytes.iter().rev().take_while(|byte| **byte == b'\n').count();
    let mut format = String::new();
    for &byte in &bytes[..bytes.len() - breaks] {
        if byte.is_ascii_alphanumeric() || b"._/ ".contains(&byte) {
            format.push(char::from(byte));
        } else {
            let _ = write!(format, "\\{byte:03o}");
        }
    }
    // `$(...)` would drop the line breaks at the end.
    format!("\"$(printf '{format}')\"{}", r"$'\n'".repeat(breaks))
}

fn for_cmd(text: &str) -> String {
    // A backslash before a closing quote would escape it, and `%` is read even inside quotes.
    let quoted = |part: &str| {
        let backslashes = &part[part.trim_end_matches('\\').len()..];
        format!("\"{}{backslashes}\"", part.replace('"', "\"\""))
    };
    Vec::from_iter(text.split('%').map(quoted)).join("^%")
}

fn for_powershell(text: &str) -> String {
    let mut quoted = String::from("'");
    for c in text.chars() {
        // Typographic quotes count as quotes there.
        if matches!(c, '\'' | '\u{2018}'..='\u{201b}') {
            quoted.push(c);
        }
        quoted.push(c);
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shell_gets_its_own_quoting() {
        let command = CommandLine::new(r"C:\my host.exe").path("it's $(a) 5%");
        let command = command.with_variable("ROOT", r"C:\a");
        assert_eq!(
            command.text(Shell::Cmd),
            r#"set "ROOT=C:\a" && "C:\my host.exe" "it's $(a) 5"^%"""#
        );
        assert_eq!(
            command.text(Shell::PowerShell),
            r"$env:ROOT = 'C:\a'; & 'C:\my host.exe' 'it''s $(a) 5%'"
        );
    }

    #[cfg(unix)]
    #[test]
    fn sh_passes_on_any_word_unchanged() {
        use std::os::unix::ffi::OsStrExt;
        let every_byte = Vec::from_iter(1..=u8::MAX);
        let printable = Vec::from_iter(b' '..=b'~');
        let words: [&[u8]; 9] = [
            b"",
            b"~",
            b"a b",
            b"$(false)`false`",
            br"'\''\\'",
            b"-\n%s",
            b"*",
            &every_byte,
            &printable,
        ];
        for word in words {
            let line = CommandLine::new("printf").word("%s").word(OsStr::from_bytes(word));
            let line = line.text(Shell::Posix);
            assert!(!line.contains(is_control), "{line}");
            let output = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
            assert_eq!(output.stdout, word, "{line}");
        }
    }
}
