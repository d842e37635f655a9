//! Warnings about assets that are tied to one distro or OS version.

use foldhash::HashSet;
use platform::{distro_of, is_portable_rid, without_arch};

use super::chain::RidChain;
use crate::values::asset::{AssetKind, Outcome, Owner, Package};
use crate::values::errors::warning::{Concern, Warning};
use crate::values::policy::rid::RidPolicy;

/// `graph_is_unknown` says that the machine would use a RID graph that is not at hand.
pub(crate) fn advise(
    chain: &RidChain,
    packages: &[Package],
    graph_is_unknown: bool,
) -> Vec<Warning> {
    let own = packages.iter().filter(|package| !matches!(package.owner, Owner::Framework(_)));
    let tied: Vec<_> = own
        .map(|package| (package, tied_rids(package)))
        .filter(|(_, rids)| !rids.is_empty())
        .collect();

    let mut warnings = Vec::new();
    if graph_is_unknown {
        let matters =
            tied.iter().flat_map(|(_, rids)| rids).any(|rid| chain.machine().resembles(rid));
        warnings.extend(matters.then_some(Concern::GraphUnknown));
        return warnings.into_iter().map(Warning).collect();
    }
    if !tied.is_empty() && chain.policy() != RidPolicy::Graph {
        let line =
            |(package, rids): &(&Package, Vec<_>)| format!("{}: {}", package.id, rids.join(", "));
        warnings.push(Concern::NonPortableRids { packages: tied.iter().map(line).collect() });
    }
    for (package, _) in tied {
        let kinds = [AssetKind::Native, AssetKind::Runtime].into_iter();
        warnings.extend(kinds.filter_map(|kind| unserved(chain, package, kind)));
    }
    warnings.into_iter().map(Warning).collect()
}

fn tied_rids(package: &Package) -> Vec<&str> {
    let mut seen = HashSet::default();
    let rids = package.assets.iter().filter_map(|asset| asset.rid.as_deref());
    rids.filter(|rid| seen.insert(*rid) && !rid.is_empty() && is_tied(rid)).collect()
}

/// A portable OS on a CPU that is not known here, as in `ios-armv7s`, is no distro.
fn is_tied(rid: &str) -> bool {
    let has_unknown_cpu =
        without_arch(rid) == rid && rid.rsplit_once('-').is_some_and(|(os, _)| is_portable_rid(os));
    !is_portable_rid(rid) && !has_unknown_cpu
}

fn unserved(chain: &RidChain, package: &Package, kind: AssetKind) -> Option<Concern> {
    let mut assets = package.assets.iter().filter(|asset| asset.kind == kind);
    if assets.any(|asset| asset.outcome != Outcome::PassedOver) {
        return None;
    }
    let offered = package.rids_passed_over(kind);
    Some(Concern::Unserved {
        mend: chain.declaration_for(&offered)?,
        package: package.id.clone(),
        kind: kind.name(),
        offered: offered.join(", "),
        rid: chain.rid(),
    })
}

impl RidChain {
    /// The member of deps.json that would make this machine accept the likeliest of the RIDs on
    /// offer: one of its own distro, else of a distro that it derives from, and the newest.
    pub fn declaration_for(&self, offered: &[&str]) -> Option<String> {
        let rid = self.rid();
        if self.policy() == RidPolicy::Portable || is_portable_rid(&rid) {
            return None;
        }
        let name = without_arch(&rid);
        let like = self.machine().release().into_iter().flat_map(|release| release.like());
        let kin: Vec<_> = [distro_of(name)].into_iter().chain(like.map(String::as_str)).collect();
        let likelihood = |name: &&str| {
            let kinship = kin.iter().rev().position(|id| *id == distro_of(name));
            let numbers = name.split(|c: char| !c.is_ascii_digit());
            (kinship, numbers.filter_map(|number| number.parse().ok()).collect::<Vec<u32>>())
        };
        let candidates = offered.iter().filter(|rid| self.machine().resembles(rid));
        let best = candidates.map(|rid| without_arch(rid)).max_by_key(likelihood)?;
        let [name, best] = [name, best].map(|text| serde_json::to_string(text).unwrap_or_default());
        Some(format!("\"runtimeCompatibility\": {{{name}: [{name}, {best}]}}"))
    }
}
