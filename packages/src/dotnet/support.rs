//! Whether an installed version is still safe and supported.

use std::time::SystemTime;

use resolver::Version;
use time::OffsetDateTime;

use super::mirror::Mirror;
use super::mirror::metadata::{Channel, Release};
use super::product::{Component, Product, band_of};
use super::request::{Rule, Wanted};
use crate::error::Result;

/// What the release metadata says of a component.
#[derive(Debug)]
#[non_exhaustive]
pub struct Standing {
    /// The newest version in its channel, which is itself if there is none newer.
    pub latest: Version,
    /// Whether a later release of its channel fixes a vulnerability.
    pub lacks_security_fixes: bool,
    /// The ids of those vulnerabilities, where the metadata has them.
    pub cves: Vec<String>,
    /// The day on which its channel's support ends, as `2028-11-14`.
    pub end_of_support: Option<String>,
    /// Whether that day has come.
    pub is_out_of_support: bool,
}

impl Mirror<'_> {
    /// How `component` stands at the time `now`, unless the metadata lacks its channel.
    pub fn standing(&self, component: &Component, now: SystemTime) -> Result<Option<Standing>> {
        let Component { product, version } = component.clone();
        let mut found = None;
        for channel in self.channels_for(&Wanted { product, rule: Rule::Exact(version) })? {
            let releases = self.releases(channel)?;
            let has_it = releases.iter().any(|release| holds(release, component));
            if has_it || found.is_none() {
                found = Some((channel, releases));
            }
        }
        Ok(found.map(|(channel, releases)| judge(component, channel, releases, now)))
    }
}

fn judge(component: &Component, channel: &Channel, all: &[Release], now: SystemTime) -> Standing {
    let Component { product, version } = component;
    let later: Vec<_> = match all.iter().position(|release| holds(release, component)) {
        Some(place) => all[..place].iter().collect(),
        // A higher feature band comes out beside a lower one, and so is not later.
        None => {
            let in_line =
                |it: &Version| *product != Product::Sdk || band_of(it) == band_of(version);
            let is_later = |(it, _)| in_line(&it) && it > *version;
            all.iter().filter(|release| release.builds(*product).any(is_later)).collect()
        }
    };
    let mut cves = Vec::from_iter(later.iter().flat_map(|release| release.cves()).cloned());
    cves.sort();
    cves.dedup();
    let versions = later.iter().flat_map(|release| release.builds(*product)).map(|(it, _)| it);

    // A mirror's phase may be stale, but a date is not.
    let today = OffsetDateTime::from(now).date().to_string();
    let has_ended = channel.eol_date.as_ref().is_some_and(|end| !end.is_empty() && *end <= today);
    Standing {
        latest: versions.fold(version.clone(), Version::max),
        lacks_security_fixes: later.iter().any(|release| release.security == Some(true)),
        cves,
        end_of_support: channel.eol_date.clone(),
        is_out_of_support: has_ended || channel.support_phase.as_deref() == Some("eol"),
    }
}

fn holds(release: &Release, component: &Component) -> bool {
    release.builds(component.product).any(|(version, _)| version == component.version)
}
