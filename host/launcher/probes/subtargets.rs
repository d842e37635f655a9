//! Which RID won in each package, for people.

use resolver::{AssetKind, Deployment, Explanation, Outcome, Package};

use super::page::{Page, wrap};
use crate::common::terminal::Tone;

pub fn report(page: &mut Page, explanation: &Explanation) {
    let has_choice = |package: &&Package| package.assets.iter().any(|asset| asset.rid.is_some());
    let packages: Vec<_> = explanation.packages.iter().filter(has_choice).collect();
    if !packages.is_empty() {
        page.heading("RID-specific assets");
    }
    let is_draft = explanation.plan.deployment() == Deployment::Draft;
    let full = |page: &mut Page| packages.iter().for_each(|it| package(page, it, is_draft));
    page.fitting(20, full, |page| by_rid(page, &packages));
}

/// A line for each RID that won anywhere, and first for the packages in which none did.
fn by_rid(page: &mut Page, packages: &[&Package]) {
    let winner = |package: &Package| {
        let kinds = [AssetKind::Native, AssetKind::Runtime, AssetKind::Resources];
        kinds.into_iter().find_map(|kind| package.chosen_rid(kind)).map(String::from)
    };
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for package in packages {
        groups.entry(winner(package)).or_default().extend(package.id.split('/').next());
    }
    for (rid, names) in groups {
        let lead = format!("{} ({}): ", rid.as_deref().unwrap_or("no RID matches"), names.len());
        let lines = wrap(4, &lead, names);
        let rest = if lines.len() > 1 { " ..." } else { "" };
        page.line(2, format_args!("{}{rest}", lines[0]));
    }
    page.toned(2, Tone::Faint, "(--verbose lists each package's files, and the RIDs passed over)");
}

fn package(page: &mut Page, package: &Package, is_draft: bool) {
    page.line(2, &package.id);
    // In the draft format one RID wins for the whole package.
    let winner = AssetKind::ALL.into_iter().find_map(|kind| package.chosen_rid(kind));
    let lack = match winner.filter(|_| is_draft) {
        Some(rid) => format!("nothing for {rid}"),
        None => "no RID matches".into(),
    };
    AssetKind::ALL.into_iter().for_each(|kind| subtarget(page, package, kind, &lack));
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
