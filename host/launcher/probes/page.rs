//! Laying out a report. All text is escaped on its way in.

use std::fmt::Display;

use resolver::{Deployment, Warning};

use crate::common::report::render;
use crate::common::terminal::{Colours, Escaped, Tone};

const WIDTH: usize = 100;
pub const LABEL_WIDTH: usize = 11;

pub struct Page {
    pub text: String,
    pub verbose: bool,
    colours: Colours,
}

impl Page {
    pub fn new(verbose: bool) -> Page {
        Page { text: String::new(), verbose, colours: Colours::stdout() }
    }

    /// Writes `full` if it takes at most `room` lines or all is wanted, and else `brief`.
    pub fn fitting(
        &mut self,
        room: usize,
        full: impl FnOnce(&mut Page),
        brief: impl FnOnce(&mut Page),
    ) {
        let start = self.text.len();
        full(self);
        if !self.verbose && self.text[start..].lines().count() > room {
            self.text.truncate(start);
            brief(self);
        }
    }

    /// Writes as many of `lines` as there is `room` for, and counts the rest.
    pub fn lines(&mut self, room: usize, lines: &[impl Display]) {
        let shown = if self.verbose || lines.len() <= room { lines.len() } else { room - 1 };
        lines[..shown].iter().for_each(|line| self.line(2, line));
        if shown < lines.len() {
            self.more(lines.len() - shown, "more");
        }
    }

    /// Stands for what is left out.
    pub fn more(&mut self, count: usize, what: impl Display) {
        self.toned(2, Tone::Faint, format_args!("and {count} {what} (--verbose lists them)"));
    }

    pub fn warning(&mut self, warning: &Warning) {
        let label = format!("warning[{}]", warning.name());
        self.text += &format!("\n{}", render(Tone::Warning, &label, warning, self.colours));
    }

    /// Values behind one label, a line each.
    pub fn fields(&mut self, label: &str, values: impl IntoIterator<Item = impl Display>) {
        for (index, value) in values.into_iter().enumerate() {
            self.field(if index == 0 { label } else { "" }, value);
        }
    }

    /// A value behind a label. Without a label, it goes on from the field above.
    pub fn field(&mut self, label: &str, value: impl Display) {
        let label = self.colours.paint(Tone::Heading, format_args!("{label:LABEL_WIDTH$}"));
        self.text += &format!("{label}{}\n", Escaped(value));
    }

    /// Why the field above is as it is.
    pub fn reason(&mut self, reason: impl Display) {
        self.toned(LABEL_WIDTH, Tone::Faint, reason);
    }

    pub fn heading(&mut self, heading: impl Display) {
        self.text.push('\n');
        self.toned(0, Tone::Heading, heading);
    }

    pub fn line(&mut self, indent: usize, line: impl Display) {
        self.text += &format!("{:indent$}{}\n", "", Escaped(line));
    }

    pub fn toned(&mut self, indent: usize, tone: Tone, line: impl Display) {
        self.text += &format!("{:indent$}{}\n", "", self.colours.paint(tone, line));
    }
}

/// `lead` and then `items` with commas, in lines that fit the page after `indent`.
pub fn wrap(
    indent: usize,
    lead: &str,
    items: impl IntoIterator<Item = impl AsRef<str>>,
) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), lead.to_owned());
    for (index, item) in items.into_iter().enumerate() {
        let item = item.as_ref();
        if index > 0 && indent + line.len() + item.len() + 3 > WIDTH {
            lines.push(std::mem::take(&mut line) + ",");
        } else if index > 0 {
            line += ", ";
        }
        line += item;
    }
    lines.push(line);
    lines
}

pub fn deployment_name(deployment: Deployment) -> &'static str {
    match deployment {
        Deployment::SelfContained => "self-contained",
        Deployment::Draft => "draft",
        _ => "framework-dependent",
    }
}
