//! The start-up figures as an SVG bar chart: a group of bars for each app, and a colour for each
//! way to start it.

use std::fmt;

/// These can be told apart with any common kind of colour blindness.
const COLOURS: [&str; 6] = ["#56b4e9", "#e69f00", "#0072b2", "#009e73", "#d55e00", "#cc79a7"];

const WIDTH: usize = 790;
const MARGIN: usize = 16;
const BARS_LEFT: usize = 140;
const BARS_TOP: usize = 64;
/// The length of a bar that takes as long as Microsoft's host.
const FULL_BAR: usize = 400;
const BAR_PITCH: usize = 14;
const GROUP_GAP: usize = 12;
const LEGEND_LEFT: usize = 615;
const LEGEND_PITCH: usize = 20;

#[derive(Default)]
pub struct Chart {
    ways: Vec<&'static str>,
    groups: Vec<Group>,
}

struct Group {
    app: String,
    /// An index into the ways, and a ratio.
    bars: Vec<(usize, f64)>,
}

impl Chart {
    pub fn add(&mut self, app: String, way: &'static str, ratio: f64) {
        if !self.ways.contains(&way) {
            self.ways.push(way);
        }
        let bar = (self.ways.iter().take_while(|other| **other != way).count(), ratio);
        match self.groups.iter_mut().find(|group| group.app == app) {
            Some(group) => group.bars.push(bar),
            None => self.groups.push(Group { app, bars: vec![bar] }),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }
}

impl Group {
    fn height(&self) -> usize {
        self.bars.len() * BAR_PITCH + GROUP_GAP
    }

    fn draw(&self, f: &mut fmt::Formatter, top: usize) -> fmt::Result {
        text(f, MARGIN, top + self.bars.len() * BAR_PITCH / 2 + 3, &self.app)?;
        for (index, &(way, ratio)) in self.bars.iter().enumerate() {
            let (y, length) = (top + index * BAR_PITCH, (ratio * FULL_BAR as f64) as usize);
            bar(f, BARS_LEFT, y, length, way)?;
            text(f, BARS_LEFT + length + 4, y + 10, &format!("{ratio:.2}"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Chart {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bars: usize = self.groups.iter().map(Group::height).sum();
        let height = BARS_TOP + bars.max(self.ways.len() * LEGEND_PITCH);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="12">"#
        )?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(
            f,
            r#"<text x="{MARGIN}" y="26" font-size="15" font-weight="bold">Time of a whole launch, as a ratio to Microsoft's host (shorter is faster)</text>"#
        )?;
        let (line, line_top) = (BARS_LEFT + FULL_BAR, BARS_TOP - 6);
        text(f, line - 42, line_top - 6, "Microsoft: 1.00")?;
        writeln!(
            f,
            r#"<path d="M{line} {line_top}v{bars}" stroke="silver" stroke-dasharray="4"/>"#
        )?;
        let mut top = BARS_TOP;
        for group in &self.groups {
            group.draw(f, top)?;
            top += group.height();
        }
        for (index, way) in self.ways.iter().enumerate() {
            let y = BARS_TOP + index * LEGEND_PITCH;
            bar(f, LEGEND_LEFT, y, 12, index)?;
            text(f, LEGEND_LEFT + 18, y + 10, way)?;
        }
        writeln!(f, "</svg>")
    }
}

fn bar(f: &mut fmt::Formatter, x: usize, y: usize, length: usize, way: usize) -> fmt::Result {
    let colour = COLOURS[way % COLOURS.len()];
    writeln!(f, r#"<rect x="{x}" y="{y}" width="{length}" height="12" fill="{colour}"/>"#)
}

fn text(f: &mut fmt::Formatter, x: usize, y: usize, text: &str) -> fmt::Result {
    writeln!(f, r#"<text x="{x}" y="{y}">{text}</text>"#)
}
