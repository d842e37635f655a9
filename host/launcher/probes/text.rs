//! The report for people. Unless all is wanted, each section keeps to its share of a screen.

use std::path::Path;

use resolver::{BundleEntryKind, Explanation, Outcome};

use super::page::{LABEL_WIDTH, Page, deployment_name, wrap};
use super::{assemblies, subtargets};

/// The properties that have a section of their own.
const LISTS: [&str; 3] =
    ["TRUSTED_PLATFORM_ASSEMBLIES", "NATIVE_DLL_SEARCH_DIRECTORIES", "PLATFORM_RESOURCE_ROOTS"];

pub fn report(page: &mut Page, explanation: &Explanation) {
    let plan = &explanation.plan;
    summary(page, explanation);
    if plan.properties().next().is_some() {
        bundle(page, explanation);
        subtargets::report(page, explanation);
        assemblies::report(page, explanation);
        assemblies::conflicts(page, explanation);
        dirs(page, "Native library folders", plan.native_dirs());
        dirs(page, "Resource folders", plan.resource_dirs());
        page.heading("Properties");
        let properties = plan.properties().filter(|(name, _)| !LISTS.contains(name));
        let lines =
            properties.map(|(name, value)| format!("{name} = {value}").trim_end().to_owned());
        page.lines(10, &Vec::from_iter(lines));
    }
    let shown = if page.verbose { usize::MAX } else { 3 };
    plan.warnings().iter().take(shown).for_each(|warning| page.warning(warning));
    if plan.warnings().len() > shown {
        page.more(plan.warnings().len() - shown, "more warnings");
    }
}

pub fn summary(page: &mut Page, explanation: &Explanation) {
    let Explanation { plan, chain, .. } = explanation;
    match plan.properties().next().map(|_| deployment_name(plan.deployment())) {
        Some(deployment) => {
            page.field("App", format_args!("{} ({deployment})", plan.assembly().display()))
        }
        None => page.field("App", plan.assembly().display()),
    }
    if let Some(bundle) = plan.bundle() {
        page.field(
            "Bundle",
            format_args!("{} ({} files)", bundle.path().display(), bundle.entries().len()),
        );
        plan.executable()
            .iter()
            .for_each(|_| page.reason("it has the runtime inside, and is executed"));
    }
    page.field("RID", chain.rid());
    page.fields("RID chain", wrap(LABEL_WIDTH, "", chain.rids()));
    page.reason(format_args!("policy {}: {}", chain.policy(), chain.reason()));
    chain.note().iter().for_each(|note| page.reason(format_args!("note: {note}")));

    if let Some(install) = plan.install() {
        page.field("Install", format_args!("{} ({})", install.root().display(), install.origin()));
        for other in &explanation.installs_passed_over {
            page.reason(format_args!(
                "{} lacks a framework that the app needs",
                other.root().display()
            ));
        }
    }
    for framework in plan.frameworks() {
        page.field("Framework", format_args!("{} {}", framework.name(), framework.version()));
        page.reason(framework.reason());
    }
    if let Some(coreclr) = plan.coreclr().filter(|_| plan.frameworks().is_empty()) {
        page.field("Runtime", coreclr.display());
    }
    if let Some(dir) = plan.profile_dir() {
        page.field("Profile", format_args!("on, kept in {}", dir.display()));
    }
}

/// What is inside, what is extracted, and what must lie beside it.
fn bundle(page: &mut Page, explanation: &Explanation) {
    let plan = &explanation.plan;
    let Some(bundle) = plan.bundle() else { return };
    let names = |page: &mut Page, heading: String, names: Vec<String>| {
        if !names.is_empty() {
            page.heading(heading);
            page.lines(6, &names);
        }
    };
    let extracted: Vec<_> = plan.extracted().map(|entry| entry.path.clone()).collect();
    if extracted.len() < bundle.entries().len() {
        let in_place = bundle.entries().iter().filter(|entry| entry.kind.is_used_in_place());
        let count = in_place.clone().filter(|it| it.kind == BundleEntryKind::Assembly).count();
        page.heading(format_args!("Used from inside the bundle: {count} assemblies"));
        let lines = wrap(2, "", in_place.map(|entry| &entry.path));
        page.fitting(
            3,
            |page| page.lines(usize::MAX, &lines),
            |page| page.line(2, format_args!("{} ...", lines[0])),
        );
    }
    let dir = plan.extraction_dir().unwrap_or(Path::new("")).display();
    names(page, format!("Extracted to {dir}"), extracted);

    let beside = explanation.beside_bundle().map(|asset| match &asset.outcome {
        Outcome::Chosen(path) if path.exists() => asset.local_path.clone(),
        _ => format!("{} (missing)", asset.local_path),
    });
    names(page, "Must lie beside the bundle".into(), beside.collect());
}

fn dirs<'a>(page: &mut Page, heading: &str, dirs: impl Iterator<Item = &'a Path>) {
    let dirs: Vec<_> = dirs.map(Path::display).collect();
    page.heading(format_args!("{heading}{}", if dirs.is_empty() { ": none" } else { "" }));
    page.lines(5, &dirs);
}
