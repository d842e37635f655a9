//! The trusted platform assemblies, for people.

use std::collections::HashMap;
use std::path::Path;

use resolver::{Explanation, Outcome, Owner, Package, Plan};

use super::page::{Page, wrap};
use crate::common::terminal::Tone;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source<'a> {
    Folder(&'a Path),
    Supplier(&'a str),
}

pub fn report(page: &mut Page, explanation: &Explanation) {
    let plan = &explanation.plan;
    page.heading(format_args!("Assemblies (TPA): {}", plan.tpa().count()));
    if page.verbose {
        return plan.tpa().for_each(|path| page.line(2, path.display()));
    }
    let suppliers = suppliers(explanation);
    // The assemblies of each folder or supplier, in the order of the first.
    let (mut groups, mut places) = (Vec::<(_, Vec<_>)>::new(), HashMap::new());
    for path in plan.tpa() {
        let source = suppliers
            .get(path)
            .map_or(Source::Folder(path.parent().unwrap_or(path)), |it| Source::Supplier(it));
        let place = *places.entry(source).or_insert(groups.len());
        match groups.get_mut(place) {
            Some((_, paths)) => paths.push(path),
            None => groups.push((source, vec![path])),
        }
    }
    let folders = groups.iter().filter_map(|(source, paths)| match source {
        Source::Folder(dir) => Some((*dir, paths)),
        Source::Supplier(_) => None,
    });
    let counts =
        folders.clone().map(|(dir, paths)| format!("{} in {}", paths.len(), dir.display()));
    let full = |page: &mut Page| folders.for_each(|(dir, paths)| folder(page, dir, paths));
    page.fitting(10, full, |page| page.lines(3, &Vec::from_iter(counts)));
    for (source, paths) in &groups {
        if let Source::Supplier(supplier) = source {
            page.more(paths.len(), format_args!("from {supplier}"));
        }
    }
}

fn folder(page: &mut Page, dir: &Path, paths: &[&Path]) {
    if paths.len() <= 6 {
        return paths.iter().for_each(|path| page.line(2, path.display()));
    }
    page.line(2, dir.join("").display());
    let names = paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    wrap(4, "", names).iter().for_each(|line| page.line(4, line));
}

/// The assemblies that are counted, each with its framework or a self-contained app's runtime.
fn suppliers(explanation: &Explanation) -> HashMap<&Path, &str> {
    let plan = &explanation.plan;
    let mut suppliers = HashMap::new();
    for package in &explanation.packages {
        let Some(supplier) = supplier(plan, package) else { continue };
        for asset in &package.assets {
            if let Outcome::Chosen(path) = &asset.outcome {
                suppliers.insert(path.as_path(), supplier);
            }
        }
    }
    suppliers
}

fn supplier<'a>(plan: &'a Plan, package: &'a Package) -> Option<&'a str> {
    match package.owner {
        Owner::Framework(index) => Some(plan.frameworks().get(index)?.name()),
        _ => package.id.strip_prefix("runtimepack.")?.split(".Runtime.").next(),
    }
}

pub fn conflicts(page: &mut Page, explanation: &Explanation) {
    let is_apps = |owner| !matches!(owner, Owner::Framework(_));
    for (lead, app_wins) in
        [("newer than the framework's: ", true), ("replaced by the framework's: ", false)]
    {
        let conflicts = explanation.conflicts.iter().filter(|it| {
            is_apps(it.winner.owner) == app_wins && is_apps(it.loser.owner) != app_wins
        });
        let names: Vec<_> = conflicts
            .map(|it| {
                match (page.verbose, &it.winner.assembly_version, &*it.loser.assembly_version) {
                    (false, ..) => it.name.clone(),
                    (true, winner, "") => format!("{} ({winner} over no version)", it.name),
                    (true, winner, loser) => format!("{} ({winner} over {loser})", it.name),
                }
            })
            .collect();
        if !names.is_empty() {
            let lines = wrap(2, lead, &names);
            let full = |page: &mut Page| lines.iter().for_each(|it| page.toned(2, Tone::Faint, it));
            page.fitting(2, full, |page| {
                page.toned(2, Tone::Faint, format_args!("{lead}{} assemblies", names.len()))
            });
        }
    }
}
