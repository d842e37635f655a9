//! The outcome of a check on every machine. Its fields are those of `--json`.

use std::collections::HashMap;
use std::path::PathBuf;

use resolver::{AssetKind, Owner};

use super::finding::{Finding, Severity};
use super::requirements::Requirements;
use super::subject::Subject;

#[derive(Default, serde::Serialize)]
pub struct Report {
    pub app: String,
    pub ok: bool,
    pub findings: Vec<Entry>,
    pub machines: Vec<Summary>,
    #[serde(skip)]
    pub dir: PathBuf,
    /// Where in `findings` each one is.
    #[serde(skip)]
    positions: HashMap<Finding, usize>,
}

/// A finding, and the machines that it holds for.
#[derive(serde::Serialize)]
pub struct Entry {
    #[serde(flatten)]
    pub finding: Finding,
    pub rids: Vec<String>,
}

#[derive(serde::Serialize)]
pub struct Summary {
    pub rid: String,
    pub rid_chain: Vec<String>,
    /// The app's packages that have RID-specific assets.
    pub packages: Vec<Pick>,
    /// Absent for this machine, which the needs were compared with.
    pub requires: Option<Requirements>,
}

/// The RIDs that won in a package.
#[derive(serde::Serialize)]
pub struct Pick {
    pub id: String,
    pub runtime: Option<String>,
    pub native: Option<String>,
}

impl Report {
    pub fn add(&mut self, subject: &Subject, findings: Vec<Finding>, requirements: Requirements) {
        let Subject { machine, explanation, .. } = subject;
        let rid = machine.rid();
        if self.machines.iter().any(|summary| summary.rid == rid) {
            return;
        }
        self.app = explanation.plan.assembly().display().to_string();
        self.dir = subject.dir().into();
        for finding in findings {
            let position = *self.positions.entry(finding.clone()).or_insert(self.findings.len());
            match self.findings.get_mut(position) {
                Some(entry) if entry.rids.contains(&rid) => {}
                Some(entry) => entry.rids.push(rid.clone()),
                None => self.findings.push(Entry { finding, rids: vec![rid.clone()] }),
            }
        }
        let packages = explanation.packages.iter().filter(|package| {
            package.owner == Owner::App && package.assets.iter().any(|asset| asset.rid.is_some())
        });
        let packages = packages.map(|package| Pick {
            id: package.id.clone(),
            runtime: package.chosen_rid(AssetKind::Runtime).map(Into::into),
            native: package.chosen_rid(AssetKind::Native).map(Into::into),
        });
        self.machines.push(Summary {
            rid,
            rid_chain: explanation.chain.rids().to_vec(),
            packages: packages.collect(),
            requires: (!machine.is_current()).then_some(requirements),
        });
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|entry| entry.finding.severity == severity).count()
    }
}
