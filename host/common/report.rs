//! The one place where errors and warnings become text.

use std::fmt::Display;
use std::path::Path;

use resolver::{Diagnostic, Excerpt};
use unicode_width::UnicodeWidthStr;

pub use super::message::Message;
use super::terminal::{self, Colours, Escaped, Tone};

/// In characters. A name that comes from a file can be as long as the file.
const LONGEST_LINE: usize = 2_000;
/// A hint's command is of no use unless it is whole, and it may hold several paths.
const LONGEST_HINT: usize = 20_000;

/// Says which lock the program is waiting for.
pub fn waiting(lock: &Path) {
    let lock = Escaped(lock.display());
    terminal::eprint(&format!("Waiting for another process to release the lock {lock}\n"));
}

/// Prints an error to standard error.
pub fn error(error: &dyn Diagnostic) {
    terminal::eprint_always(&render(Tone::Error, "error", error, Colours::stderr()));
}

/// Shows an error in a dialog, if this is a Windows program that has no console.
pub fn alert(error: &dyn Diagnostic) {
    platform::internal::gui::alert(|| render(Tone::Error, "error", error, Colours::stderr()));
}

/// An error as plain text, with no line break at its end.
pub(crate) fn plain(error: &dyn Diagnostic) -> String {
    render(Tone::Error, "error", error, Colours::NONE).trim_end().into()
}

/// Prints a warning to standard error.
pub fn warning(warning: &dyn Diagnostic) {
    terminal::eprint(&render(Tone::Warning, "warning", warning, Colours::stderr()));
}

/// The message behind `label`, then the place, the details and the hint.
pub fn render(tone: Tone, label: &str, diagnostic: &dyn Diagnostic, colours: Colours) -> String {
    let mut text =
        format!("{}: {}\n", colours.paint(tone, label), shortened(diagnostic, LONGEST_LINE));
    if let Some(excerpt) = diagnostic.excerpt() {
        text += &snippet(excerpt, colours);
    }
    for line in diagnostic.details() {
        text += &format!("  {}\n", shortened(line, LONGEST_LINE));
    }
    if let Some(hint) = diagnostic.hint() {
        let hint = shortened(hint, LONGEST_HINT);
        text += &format!("  {}: {hint}\n", colours.paint(Tone::Hint, "hint"));
    }
    text
}

/// `text` escaped, and without its middle if it has more than `most` characters.
fn shortened(text: impl Display, most: usize) -> String {
    let text = text.to_string();
    let head = text.char_indices().nth(most / 2).map(|(end, _)| end);
    let tail = text.char_indices().nth_back(most / 2).map(|(start, _)| start);
    match head.zip(tail).filter(|(head, tail)| head < tail) {
        Some((head, tail)) => {
            format!("{} [...] {}", Escaped(&text[..head]), Escaped(&text[tail..]))
        }
        None => Escaped(text).to_string(),
    }
}

/// One line and a caret. `annotate-snippets` would take as much code to call.
fn snippet(excerpt: &Excerpt, colours: Colours) -> String {
    let Excerpt { path, line, column, before, after, .. } = excerpt;
    let [before, after] = [before, after].map(|part| Escaped(part.replace('\t', " ")).to_string());
    let [margin, indent] = [line.to_string().len(), before.width()].map(|width| " ".repeat(width));
    let (path, caret) = (Escaped(path.display()), colours.paint(Tone::Error, "^"));
    let place = format!("  --> {path}:{line}:{column}");
    format!("{place}\n{margin} |\n{line} | {before}{after}\n{margin} | {indent}{caret}\n")
}

/// A place in a file, as JSON reports give it.
pub fn place(at: &Excerpt) -> serde_json::Value {
    serde_json::json!({ "file": at.path.to_string_lossy(), "line": at.line, "column": at.column })
}
