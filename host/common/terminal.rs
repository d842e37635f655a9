//! Text on its way to a terminal: escaped, coloured if that is wanted, and quiet on a closed pipe.

use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::message::Message;

use platform::internal::is_control;

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// Shows text from a file or a path with its control characters escaped.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut escaped = String::new();
        for c in self.0.to_string().chars() {
            if is_control(c) {
                write!(escaped, "{}", c.escape_default())?;
            } else {
                escaped.push(c);
            }
        }
        f.pad(&escaped)
    }
}

/// What a piece of text means to the reader.
#[derive(Clone, Copy)]
pub enum Tone {
    Heading,
    Good,
    Warning,
    Error,
    Hint,
    Faint,
}

/// Whether a stream gets colour.
#[derive(Clone, Copy)]
pub struct Colours(bool);

impl Colours {
    pub(crate) const NONE: Colours = Colours(false);

    pub fn stdout() -> Colours {
        Colours::of(&io::stdout())
    }

    pub fn stderr() -> Colours {
        Colours::of(&io::stderr())
    }

    fn of(stream: &impl IsTerminal) -> Colours {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_none_or(|term| term == "dumb");
        Colours(!declined && !dumb && stream.is_terminal())
    }

    /// `text`, escaped, in the colour of `tone`.
    pub fn paint(self, tone: Tone, text: impl Display) -> String {
        let code = match tone {
            Tone::Heading => "1",
            Tone::Good => "32",
            Tone::Warning => "1;33",
            Tone::Error => "1;31",
            Tone::Hint => "1;36",
            Tone::Faint => "2",
        };
        let text = Escaped(text);
        if self.0 { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_string() }
    }
}

/// From now on [`print`] and [`eprint`] write nothing.
pub fn be_quiet() {
    IS_QUIET.store(true, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

/// Writes to standard output, unless the program is to be quiet.
pub fn print(text: &str) -> Result<(), Message> {
    if is_quiet() { Ok(()) } else { print_always(text) }
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print_always(text: &str) -> Result<(), Message> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error) => Err(Message::new(format!("cannot write to standard output: {error}"))),
        Ok(()) => Ok(()),
    }
}

/// Writes `value` to standard output as indented JSON.
pub fn print_json(value: &impl serde::Serialize) -> Result<(), Message> {
    let mut json = String::new();
    for c in serde_json::to_string_pretty(value).map_err(Message::new)?.chars() {
        // serde_json escapes only the controls that JSON requires it to.
        if c != '\n' && is_control(c) {
            json += &format!("\\u{:04x}", u32::from(c));
        } else {
            json.push(c);
        }
    }
    print_always(&(json + "\n"))
}

/// Writes to standard error, unless the program is to be quiet.
pub fn eprint(text: &str) {
    if !is_quiet() {
        eprint_always(text);
    }
}

/// Writes to standard error. Unlike `eprint!`, it does not panic when that fails.
pub fn eprint_always(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
