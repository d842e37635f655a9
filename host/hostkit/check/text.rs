//! A report for people.

use std::collections::HashMap;
use std::iter::repeat;

use corehost::report;
use corehost::terminal::{Colours, Escaped, Tone};
use inspect::{Contents, Entry, Finding, Report, Severity, Summary};

pub fn render(report: &Report) -> String {
    let colours = Colours::stdout();
    let requirements = report.machines.iter().filter_map(|machine| requirements(machine, colours));
    let mut sections = findings(report, Severity::Warning);
    sections.extend(bundle(report, colours).into_iter().chain(table(report, colours)));
    sections.extend(requirements.chain([verdict(report, colours)]));
    sections.join("\n")
}

/// The findings that are at least as bad as `least`, the worst first.
pub fn findings(report: &Report, least: Severity) -> Vec<String> {
    let mut entries =
        Vec::from_iter(report.findings.iter().filter(|it| it.finding.severity <= least));
    entries.sort_by_key(|entry| entry.finding.severity);
    let texts = entries.into_iter().map(|entry| {
        let label = format!("{}[{}]", entry.finding.severity, entry.finding.kind.name());
        report::render(
            tone(entry.finding.severity),
            &label,
            &shown(report, entry),
            Colours::stdout(),
        )
    });
    texts.collect()
}

fn tone(severity: Severity) -> Tone {
    match severity {
        Severity::Error => Tone::Error,
        Severity::Warning => Tone::Warning,
    }
}

/// The finding of `entry`, with its place and its effects among its details.
fn shown(report: &Report, Entry { finding, rids, .. }: &Entry) -> Finding {
    let place = [
        finding.package.as_ref().map(|package| format!("package: {package}")),
        (!finding.via.is_empty()).then(|| format!("through: {}", finding.via.join(" > "))),
        finding.excerpt.is_none().then(|| format!("file: {}", file(report, finding))),
        (report.machines.len() > 1).then(|| format!("on: {}", rids.join(", "))),
    ];
    let mut shown = finding.clone();
    shown.details.splice(..0, place.into_iter().flatten());
    shown.details.extend(effects(report, finding));
    shown
}

fn file(report: &Report, finding: &Finding) -> String {
    finding.file.strip_prefix(&report.dir).unwrap_or(&finding.file).display().to_string()
}

/// The first few of what else has the finding's cause. For a like fault, the file's name is enough.
fn effects(report: &Report, finding: &Finding) -> Vec<String> {
    const SHOWN: usize = 3;
    let shown = finding.effects.iter().take(SHOWN);
    let left = finding.effects.len().saturating_sub(SHOWN);
    let rest = (left > 0).then(|| format!("and {left} more, which --json lists"));
    let is_alike = |effect: &Finding| effect.kind == finding.kind && effect.file != finding.file;
    if finding.effects.is_empty() || !shown.clone().all(is_alike) {
        return shown.map(|effect| format!("also: {effect}")).chain(rest).collect();
    }
    let files = Vec::from_iter(shown.map(|effect| file(report, effect)).chain(rest));
    vec![format!("affects: {}", files.join(", "))]
}

fn bundle(report: &Report, colours: Colours) -> Option<String> {
    let Contents { files, extracted, beside, .. } = report.bundle.as_ref()?;
    let list = |names: &[String]| match names.len() {
        0 => "nothing".into(),
        count if count == *files => "all of them".into(),
        _ => Escaped(names.join(", ")).to_string(),
    };
    let heading = colours.paint(Tone::Heading, format!("The bundle holds {files} files"));
    Some(format!(
        "{heading}\n  extracted: {}\n  must lie beside it: {}\n",
        list(extracted),
        list(beside)
    ))
}

/// Packages against machines: the RIDs that win, and the worst finding.
fn table(report: &Report, colours: Colours) -> Option<String> {
    let [first, _, ..] = &report.machines[..] else { return None };
    let mut worst = HashMap::new();
    for Entry { finding, rids, .. } in &report.findings {
        for (it, rid) in finding.effects.iter().chain([finding]).flat_map(|it| repeat(it).zip(rids))
        {
            let severity = worst.entry((it.package.as_ref(), rid)).or_insert(it.severity);
            *severity = it.severity.min(*severity);
        }
    }
    let names = first.packages.iter().map(|pick| (pick.id.clone(), None));
    let mut columns = vec![column("Package", names, colours)];
    for machine in &report.machines {
        let cells = machine.packages.iter().map(|pick| {
            let mut rids: Vec<_> = pick.native.iter().chain(&pick.runtime).cloned().collect();
            rids.dedup();
            let rids = if rids.is_empty() { "-".into() } else { rids.join(", ") };
            match worst.get(&(Some(&pick.id), &machine.rid)) {
                Some(&severity) => (format!("{rids} ({severity})"), Some(tone(severity))),
                None => (rids, None),
            }
        });
        columns.push(column(&machine.rid, cells, colours));
    }
    let row = |index: usize| {
        let cells = columns.iter().filter_map(|column| column.get(index).map(String::as_str));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    (!first.packages.is_empty()).then(|| (0..=first.packages.len()).map(row).collect())
}

/// The heading and the cells, each padded to the widest.
fn column(
    heading: &str,
    cells: impl Iterator<Item = (String, Option<Tone>)>,
    colours: Colours,
) -> Vec<String> {
    let cells = [(heading.into(), Some(Tone::Heading))].into_iter().chain(cells);
    let cells: Vec<_> = cells.map(|(text, tone)| (Escaped(text).to_string(), tone)).collect();
    let width = cells.iter().map(|(text, _)| text.chars().count()).max().unwrap_or(0);
    let padded = cells.into_iter().map(|(text, tone)| {
        let padding = " ".repeat(width + 2 - text.chars().count());
        tone.map_or(text.clone(), |tone| colours.paint(tone, text)) + &padding
    });
    padded.collect()
}

fn requirements(machine: &Summary, colours: Colours) -> Option<String> {
    let requires = machine.requires.as_ref()?;
    let frameworks = requires.frameworks.iter().map(|(name, version)| format!("{name} {version}"));
    let versions = requires.versions.iter();
    let versions = versions
        .map(|(family, floor)| format!("{family} {} or later, for {}", floor.version, floor.file));
    let mut lines: Vec<_> = frameworks.chain(versions).collect();
    if !requires.libraries.is_empty() {
        lines.push(Vec::from_iter(requires.libraries.iter().map(String::as_str)).join(", "));
    }
    lines.extend(requires.icu.then(|| "ICU, as globalization is on".into()));
    lines.extend(requires.openssl.then(|| "OpenSSL, for cryptography and TLS".into()));
    let heading = colours.paint(Tone::Heading, format!("{} must have", machine.rid));
    let lines: String = lines.iter().map(|line| format!("  {}\n", Escaped(line))).collect();
    (!lines.is_empty()).then(|| format!("{heading}\n{lines}"))
}

fn verdict(report: &Report, colours: Colours) -> String {
    let counts = [Severity::Error, Severity::Warning].into_iter().filter_map(|severity| {
        let count = report.count(severity);
        let text = format!("{count} {severity}{}", if count == 1 { "" } else { "s" });
        (count > 0).then(|| colours.paint(tone(severity), text))
    });
    let mut counts: Vec<_> = counts.collect();
    if counts.is_empty() {
        counts.push(colours.paint(Tone::Good, "no problems found"));
    }
    let rids: Vec<_> = report.machines.iter().map(|machine| &*machine.rid).collect();
    let app = report.app.file_name().unwrap_or_default();
    format!("{} on {}: {}\n", Escaped(app.display()), rids.join(", "), counts.join(", "))
}
