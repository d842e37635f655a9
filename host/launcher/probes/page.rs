//! Laying out a report. All text is escaped on its way in.

use std::fmt::Display;

use corehost::terminal::{Colours, Escaped, Tone};

const WIDTH: usize = 100;
pub const LABEL_WIDTH: usize = 11;

pub struct Page {
    pub text: String,
    pub colours: Colours,
}

impl Page {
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
