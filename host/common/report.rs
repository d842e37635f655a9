//! The one place where errors and warnings become text.

use resolver::{Diagnostic, Excerpt};
use unicode_width::UnicodeWidthStr;

pub use super::message::Message;
use super::terminal::{self, Colours, Escaped, Tone};

/// Prints an error to standard error.
pub fn error(error: &dyn Diagnostic) {
    terminal::eprint(&render(Tone::Error, "error", error, Colours::stderr()));
}

/// Shows an error in a dialog, if this is a Windows program that has no console.
pub fn alert(error: &dyn Diagnostic) {
    platform::gui::alert(|| render(Tone::Error, "error", error, Colours::stderr()));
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
    let mut text = format!("{}: {}\n", colours.paint(tone, label), Escaped(diagnostic));
    if let Some(excerpt) = diagnostic.excerpt() {
        text += &snippet(excerpt, colours);
    }
    for line in diagnostic.details() {
        text += &format!("  {}\n", Escaped(line));
    }
    if let Some(hint) = diagnostic.hint() {
        text += &format!("  {}: {}\n", colours.paint(Tone::Hint, "hint"), Escaped(hint));
    }
    text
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
