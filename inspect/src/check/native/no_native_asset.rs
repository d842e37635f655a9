//! `no-native-asset` and `distro-asset-passed-over`: RID-specific assets that miss this machine.

use platform::{Machine, distro_of, is_portable_rid, without_arch};
use resolver::{Asset, AssetKind, Outcome, Owner, Package, WarningKind};

use super::substitutes::{Substitutes, os_of};
use crate::binary::Format;
use crate::check::context::{App, Code};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{file_name, stem};
use crate::loader::Loader;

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

pub fn check(app: &App, code: &Code, loader: Option<&Loader>) -> Vec<Finding> {
    let substitutes = Substitutes::of(app, code, loader);
    let packages = app.explanation.packages.iter();
    let mut findings = Vec::new();
    for package in packages.filter(|package| !matches!(package.owner, Owner::Framework(_))) {
        for kind in AssetKind::ALL {
            if let Some((asset, gap)) = gap(app, package, kind, &substitutes) {
                let file = app.dir.join(&asset.local_path);
                findings.push(Finding::new(&gap, Some(&package.id), &file));
            }
        }
    }
    findings
}

fn gap<'a>(
    app: &App,
    package: &'a Package,
    kind: AssetKind,
    substitutes: &Substitutes,
) -> Option<(&'a Asset, Gap)> {
    let (machine, explanation) = (app.machine, app.explanation);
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
    let lacking = losers.iter().filter(|(asset, _)| !substitutes.has(&asset.path));
    let lacking = lacking.min_by_key(|(asset, _)| Format::named_by(&asset.path).is_none());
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
            severity: Severity::error_if(lacking.is_some()),
        };
        return (!explanation.graph_is_unknown).then_some((asset, gap));
    }

    let &(asset, _) = lacking.filter(|_| kind == AssetKind::Native)?;
    let (offered, severity) = substitutes.shortage(package, asset)?;
    let (name, offered, rid) = (name(asset), offered.join(", "), machine.portable_rid());
    Some((asset, Gap::NoNativeAsset { name, offered, rid, severity }))
}

/// Whether `rid` is for the machine's own distro, or for one that its `ID_LIKE` names.
fn is_related(machine: &Machine, rid: &str) -> bool {
    let offered = distro_of(without_arch(rid));
    machine.release().is_some_and(|release| {
        distro_of(release.name()) == offered || release.like().iter().any(|id| id == offered)
    })
}

impl Problem for Gap {
    fn identity(&self) -> (Kind, Severity) {
        match *self {
            Gap::NoNativeAsset { severity, .. } => (Kind::NoNativeAsset, severity),
            Gap::PassedOver { severity, .. } => (Kind::DistroAssetPassedOver, severity),
            Gap::OnlyWeChoose { .. } => {
                (Kind::LaunchWarning(WarningKind::NonPortableRid), Severity::Warning)
            }
        }
    }

    fn cause(&self) -> Option<String> {
        let Gap::NoNativeAsset { name, offered, .. } = self else { return None };
        Some(format!("{} for {offered}", stem(name)))
    }

    fn hint(&self) -> String {
        match self {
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
        }
    }
}
