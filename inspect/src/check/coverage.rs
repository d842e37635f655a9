//! Packages whose RID-specific assets do not reach this machine.

use std::collections::HashSet;

use platform::{Machine, Os, distro_of, is_portable_rid, without_arch};
use resolver::{Asset, AssetKind, Diagnostic, Outcome, Owner, Package, WarningKind};

use super::finding::{Finding, Problem, Severity};
use super::subject::Subject;
use crate::folder::file_name;

#[derive(thiserror::Error, Debug)]
enum Gap {
    #[error("{name} is there for {offered}, but not for {rid}")]
    NoNativeAsset { name: String, offered: String, rid: String, severity: Severity },
    #[error("{name} is for {offered}, which {rid} does not fall back to")]
    PassedOver {
        name: String,
        offered: String,
        rid: String,
        declaration: Option<String>,
        severity: Severity,
    },
    #[error("{name} is chosen by the RID {rid}, which Microsoft's host passes over since .NET 8")]
    OnlyWeChoose { name: String, rid: String },
}

pub fn check(subject: &Subject) -> Vec<Finding> {
    let native = subject.chosen().filter(|(_, asset, _)| asset.kind == AssetKind::Native);
    let supplied = native.map(|(_, asset, _)| stem(&asset.path)).collect();
    let packages = subject.explanation.packages.iter();
    let mut findings = Vec::new();
    for package in packages.filter(|package| !matches!(package.owner, Owner::Framework(_))) {
        for kind in AssetKind::ALL {
            if let Some((asset, gap)) = gap(subject, package, kind, &supplied) {
                let file = subject.dir().join(&asset.local_path);
                findings.push(Finding::new(&gap, Some(&package.id), &file));
            }
        }
    }
    findings
}

/// `supplied` holds the stems of the native libraries that the app does get.
fn gap<'a>(
    subject: &Subject,
    package: &'a Package,
    kind: AssetKind,
    supplied: &HashSet<String>,
) -> Option<(&'a Asset, Gap)> {
    let Subject { machine, explanation, .. } = subject;
    let assets = || package.assets.iter().filter(move |asset| asset.kind == kind);
    let name = |asset: &Asset| file_name(&asset.path).into_owned();

    let winner = assets().find(|asset| asset.outcome != Outcome::PassedOver);
    if let Some((asset, rid)) = winner.and_then(|asset| Some((asset, asset.rid.clone()?)))
        && !is_portable_rid(&rid)
    {
        // The resolver knows whether Microsoft's host would, and whether the app has silenced this.
        let differs =
            explanation.plan.warnings().iter().any(|it| it.kind() == WarningKind::NonPortableRid);
        return differs.then(|| (asset, Gap::OnlyWeChoose { name: name(asset), rid }));
    }

    let losers =
        assets().filter(|it| it.outcome == Outcome::PassedOver && !it.path.ends_with("/_._"));
    let losers: Vec<_> = losers.filter_map(|asset| Some((asset, asset.rid.as_deref()?))).collect();
    // Packages are often split by OS, so another may hold this machine's build.
    let lacking = losers.iter().find(|(asset, _)| !supplied.contains(&stem(&asset.path)));
    let lacking = lacking.filter(|_| winner.is_none());

    let near =
        losers.iter().filter(|(_, rid)| machine.resembles(rid) && os_of(rid) == Some(machine.os()));
    // A portable asset is better than one for an unrelated distro.
    let near = near.filter(|(_, rid)| lacking.is_some() || is_related(machine, rid));
    let (near, mut rids): (Vec<&Asset>, Vec<_>) = near.copied().unzip();
    rids.sort();
    rids.dedup();
    if let Some(asset) = near.first() {
        let gap = Gap::PassedOver {
            name: name(asset),
            offered: rids.join(", "),
            rid: explanation.chain.rid(),
            declaration: explanation.chain.declaration_for(&rids),
            severity: if lacking.is_some() { Severity::Error } else { Severity::Warning },
        };
        return (!explanation.graph_is_unknown).then_some((asset, gap));
    }

    let &(asset, _) = lacking.filter(|_| kind == AssetKind::Native)?;
    let offered = package.rids_passed_over(kind);
    let severity = severity(machine, package, &offered)?;
    let (name, offered, rid) = (name(asset), offered.join(", "), machine.portable_rid());
    Some((asset, Gap::NoNativeAsset { name, offered, rid, severity }))
}

/// How bad it is that `package` has native assets only for the RIDs `offered`, if at all.
fn severity(machine: &Machine, package: &Package, offered: &[&str]) -> Option<Severity> {
    let systems: HashSet<_> = offered.iter().map(|rid| system(rid)).collect();
    let serves_this_system = systems.contains(system(&machine.portable_rid()));
    // `runtime.win-x64.Foo` is one of a set, and says by its name that it is not for all.
    let id = package.id.to_lowercase();
    if offered.iter().any(|rid| id.starts_with(&format!("runtime.{rid}."))) {
        return serves_this_system.then_some(Severity::Warning);
    }
    // A helper for one system, or a package with managed code for this one, may need nothing.
    let is_for_all = systems.len() > 1 && package.chosen_rid(AssetKind::Runtime).is_none();
    Some(if serves_this_system || is_for_all { Severity::Error } else { Severity::Warning })
}

/// The OS that `rid` is for, with every Linux counted as one.
fn system(rid: &str) -> &'static str {
    match os_of(rid) {
        Some(Os::LinuxMusl) | None => Os::Linux.name(),
        Some(os) => os.name(),
    }
}

fn os_of(rid: &str) -> Option<Os> {
    format!("{}-x64", without_arch(rid)).parse().ok().as_ref().map(Machine::os)
}

/// Whether `rid` is for the machine's own distro, or for one that its `ID_LIKE` names.
fn is_related(machine: &Machine, rid: &str) -> bool {
    let offered = distro_of(without_arch(rid));
    machine.release().is_some_and(|release| {
        distro_of(release.name()) == offered || release.like().iter().any(|id| id == offered)
    })
}

/// What a library is called on every OS: `z` for `libz.so.1` and for `Z.dll`.
fn stem(path: &str) -> String {
    let name = file_name(path).to_lowercase();
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    stem.strip_prefix("lib").unwrap_or(stem).into()
}

impl Problem for Gap {
    fn identity(&self) -> (&'static str, Severity) {
        match *self {
            Gap::NoNativeAsset { severity, .. } => ("no-native-asset", severity),
            Gap::PassedOver { severity, .. } => ("distro-asset-passed-over", severity),
            Gap::OnlyWeChoose { .. } => (WarningKind::NonPortableRid.name(), Severity::Warning),
        }
    }
}

impl Diagnostic for Gap {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Gap::NoNativeAsset { rid, .. } => {
                format!("unless the app does without it there, add a package that has it for {rid}")
            }
            Gap::PassedOver { declaration: Some(declaration), .. } => {
                format!("if it works there, add to deps.json: {declaration}")
            }
            Gap::PassedOver { .. } => {
                "prefer a package with portable RIDs, or name the machine's release in --rid".into()
            }
            Gap::OnlyWeChoose { .. } => {
                "to run under `dotnet` too, use a version of the package that has portable RIDs"
                    .into()
            }
        })
    }
}
