//! The report for people.

use std::collections::HashMap;
use std::path::Path;

use corehost::report::render;
use corehost::terminal::{Colours, Tone};
use resolver::{AssetKind, Deployment, Explanation, Outcome, Owner, Package, Plan};

use super::page::{LABEL_WIDTH, Page, wrap};

/// The properties that have a section of their own.
const LISTS: [&str; 3] =
    ["TRUSTED_PLATFORM_ASSEMBLIES", "NATIVE_DLL_SEARCH_DIRECTORIES", "PLATFORM_RESOURCE_ROOTS"];

pub fn report(explanation: &Explanation, verbose: bool, colours: Colours) -> String {
    let plan = &explanation.plan;
    let mut page = Page { text: String::new(), colours };
    summary(&mut page, explanation);
    if plan.properties().next().is_some() {
        subtargets(&mut page, explanation);
        assemblies(&mut page, explanation, verbose);
        conflicts(&mut page, explanation, verbose);
        dirs(&mut page, "Native library folders", plan.native_dirs());
        dirs(&mut page, "Resource folders", plan.resource_dirs());
        page.heading("Properties");
        for (name, value) in plan.properties().filter(|(name, _)| !LISTS.contains(name)) {
            page.line(2, format!("{name} = {value}").trim_end());
        }
    }
    for warning in plan.warnings() {
        let label = format!("warning[{}]", warning.name());
        page.text += &format!("\n{}", render(Tone::Warning, &label, warning, colours));
    }
    page.text
}

fn summary(page: &mut Page, explanation: &Explanation) {
    let Explanation { plan, chain, .. } = explanation;
    match plan.properties().next().map(|_| super::deployment_name(plan.deployment())) {
        Some(deployment) => {
            page.field("App", format_args!("{} ({deployment})", plan.assembly().display()))
        }
        None => page.field("App", plan.assembly().display()),
    }
    page.field("RID", chain.rid());
    for (index, line) in wrap(LABEL_WIDTH, "", chain.rids()).iter().enumerate() {
        page.field(if index == 0 { "RID chain" } else { "" }, line);
    }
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

fn subtargets(page: &mut Page, explanation: &Explanation) {
    let has_choice = |package: &&Package| package.assets.iter().any(|asset| asset.rid.is_some());
    let mut packages = explanation.packages.iter().filter(has_choice).peekable();
    if packages.peek().is_some() {
        page.heading("RID-specific assets");
    }
    for package in packages {
        page.line(2, &package.id);
        // In the draft format one RID wins for the whole package.
        let winner = AssetKind::ALL.into_iter().find_map(|kind| package.chosen_rid(kind));
        let lack = match winner.filter(|_| explanation.plan.deployment() == Deployment::Draft) {
            Some(rid) => format!("nothing for {rid}"),
            None => "no RID matches".into(),
        };
        AssetKind::ALL.into_iter().for_each(|kind| subtarget(page, package, kind, &lack));
    }
}

/// `lack` says why no RID won, in case none did.
fn subtarget(page: &mut Page, package: &Package, kind: AssetKind, lack: &str) {
    const INDENT: usize = 14;
    let (chosen, passed_over) = (package.chosen_rid(kind), package.rids_passed_over(kind));
    let assets =
        package.assets.iter().filter(|it| it.kind == kind && it.outcome != Outcome::PassedOver);
    let files: Vec<_> = assets
        .map(|asset| match asset.outcome {
            Outcome::Placeholder => "nothing, on purpose".into(),
            Outcome::NotFound => format!("{} (not found)", asset.local_path),
            _ => asset.local_path.clone(),
        })
        .collect();
    let (tone, lead) = match chosen {
        Some(rid) => (Tone::Good, format!("{rid}: ")),
        None if passed_over.is_empty() => return,
        None if files.is_empty() => (Tone::Warning, lack.into()),
        None => (Tone::Good, format!("{lack}, so: ")),
    };
    for (index, line) in wrap(INDENT, &lead, files).iter().enumerate() {
        let label = if index == 0 { kind.name() } else { "" };
        page.text += &format!("    {label:<0$}", INDENT - 4);
        page.toned(0, tone, line);
    }
    if !passed_over.is_empty() {
        wrap(INDENT, "passed over: ", passed_over)
            .iter()
            .for_each(|line| page.toned(INDENT, Tone::Faint, line));
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source<'a> {
    Folder(&'a Path),
    Supplier(&'a str),
}

fn assemblies(page: &mut Page, explanation: &Explanation, verbose: bool) {
    let plan = &explanation.plan;
    page.heading(format_args!("Assemblies (TPA): {}", plan.tpa().count()));
    if verbose {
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
    for (source, paths) in &groups {
        let Source::Folder(dir) = source else { continue };
        if paths.len() <= 6 {
            paths.iter().for_each(|path| page.line(2, path.display()));
        } else {
            page.line(2, dir.join("").display());
            let names =
                paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            wrap(4, "", names).iter().for_each(|line| page.line(4, line));
        }
    }
    for (source, paths) in &groups {
        let (Source::Supplier(supplier), count) = (source, paths.len()) else { continue };
        page.toned(
            2,
            Tone::Faint,
            format_args!("and {count} from {supplier} (--verbose lists them)"),
        );
    }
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

fn conflicts(page: &mut Page, explanation: &Explanation, verbose: bool) {
    let is_apps = |owner| !matches!(owner, Owner::Framework(_));
    for (lead, app_wins) in
        [("newer than the framework's: ", true), ("replaced by the framework's: ", false)]
    {
        let conflicts = explanation.conflicts.iter().filter(|it| {
            is_apps(it.winner.owner) == app_wins && is_apps(it.loser.owner) != app_wins
        });
        let names: Vec<_> = conflicts
            .map(|it| match (verbose, &it.winner.assembly_version, &*it.loser.assembly_version) {
                (false, ..) => it.name.clone(),
                (true, winner, "") => format!("{} ({winner} over no version)", it.name),
                (true, winner, loser) => format!("{} ({winner} over {loser})", it.name),
            })
            .collect();
        if !names.is_empty() {
            wrap(2, lead, names).iter().for_each(|line| page.toned(2, Tone::Faint, line));
        }
    }
}

fn dirs<'a>(page: &mut Page, heading: &str, dirs: impl Iterator<Item = &'a Path>) {
    let mut dirs = dirs.peekable();
    page.heading(format_args!("{heading}{}", if dirs.peek().is_none() { ": none" } else { "" }));
    dirs.for_each(|dir| page.line(2, dir.display()));
}
