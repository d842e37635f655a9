//! The outcome of a check on every machine.

use std::collections::HashMap;
use std::path::PathBuf;

use resolver::{AssetKind, Explanation, Owner};

use super::context::bundle::Contents;
use super::context::{Site, name_of};
use super::finding::{Finding, Severity, by_cause};
use super::image;
use super::kind::Kind;
use super::requirements::Requirements;

/// What [`check`](crate::check) found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The entry assembly, or the executable of an app that has none on disk.
    pub app: PathBuf,
    /// The app's folder.
    pub dir: PathBuf,
    /// What is where, if the app is a single-file bundle.
    pub bundle: Option<Contents>,
    /// Each finding once, however many machines it holds for.
    pub findings: Vec<Entry>,
    /// Each machine once.
    pub machines: Vec<Summary>,
}

/// A finding, and the machines that it holds for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The finding.
    pub finding: Finding,
    /// The RIDs of the machines.
    pub rids: Vec<String>,
}

/// What the app gets on one machine, and asks of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The machine's most specific RID.
    pub rid: String,
    /// The RIDs that assets are chosen by, in order.
    pub rid_chain: Vec<String>,
    /// The app's packages that have RID-specific assets.
    pub packages: Vec<Pick>,
    /// Absent for this machine and for an image, which the needs were compared with.
    pub requires: Option<Requirements>,
}

/// The RIDs that won in a package.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pick {
    /// The package, as `Name/Version`.
    pub id: String,
    /// The RID of its assemblies.
    pub runtime: Option<String>,
    /// The RID of its native libraries.
    pub native: Option<String>,
}

impl Report {
    /// Adds the outcome on one machine. An app without assemblies has no `explanation`.
    pub(super) fn add(
        &mut self,
        site: &Site,
        explanation: Option<&Explanation>,
        findings: Vec<Finding>,
        requirements: Requirements,
    ) {
        let (machine, rid) = (site.machine, site.machine.rid());
        if self.machines.iter().any(|summary| summary.rid == rid) {
            return;
        }
        let known = self.findings.iter().map(|entry| entry.finding.clone());
        let mut positions: HashMap<_, _> = known.zip(0..).collect();
        for mut finding in by_cause(findings) {
            if let Some(container) = site.container {
                image::retell(&mut finding, container, explanation);
            }
            let position = *positions.entry(finding.clone()).or_insert(self.findings.len());
            match self.findings.get_mut(position) {
                Some(entry) if entry.rids.contains(&rid) => {}
                Some(entry) => entry.rids.push(rid.clone()),
                None => self.findings.push(Entry { finding, rids: vec![rid.clone()] }),
            }
        }
        let packages = explanation.iter().flat_map(|it| &it.packages).filter(|package| {
            package.owner == Owner::App && package.assets.iter().any(|asset| asset.rid.is_some())
        });
        let packages = packages.map(|package| Pick {
            id: package.id.clone(),
            runtime: package.chosen_rid(AssetKind::Runtime).map(Into::into),
            native: package.chosen_rid(AssetKind::Native).map(Into::into),
        });
        self.machines.push(Summary {
            rid,
            rid_chain: explanation.map_or(machine.portable_chain(), |it| it.chain.rids().into()),
            packages: packages.collect(),
            requires: (!site.is_inspected()).then_some(requirements),
        });
    }

    /// Leaves out the findings of `kind`: all of them, or those about one package, which is given
    /// as `Name` or `Name/Version`.
    pub fn ignore(&mut self, kind: Kind, package: Option<&str>) {
        let is_ignored = |finding: &Finding| {
            let id = finding.package.as_deref().unwrap_or_default();
            let is_named =
                |name: &str| id.eq_ignore_ascii_case(name) || name_of(id) == name.to_lowercase();
            finding.kind == kind && package.is_none_or(is_named)
        };
        let left = self.findings.drain(..).filter_map(|Entry { finding, rids }| {
            Some(Entry { finding: finding.without(&is_ignored)?, rids })
        });
        self.findings = left.collect();
    }

    /// How many findings are of `severity`.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|entry| entry.finding.severity == severity).count()
    }
}
