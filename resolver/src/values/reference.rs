//! A request for a framework, and the rules that pick a version for it.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::values::declared::{NETCORE, framework_keyword};
use crate::values::policy::roll_forward::{Range, RollForward};
use crate::values::version::Version;

pub(crate) const FX_VERSION: &str = "--fx-version";

/// A framework as a config names it, with the options and variables applied.
#[derive(Clone, Debug)]
pub struct Reference {
    pub(crate) name: String,
    /// The version as it was written.
    pub(crate) requested: String,
    pub(crate) asked_by: PathBuf,
    /// What set the policy, for explanations.
    pub(crate) policy_source: &'static str,
    pub(crate) is_implied: bool,
    pub(crate) terms: Terms,
}

/// The part of a reference that decides which version it gets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    /// `None` stands for text that is no version, and is below every version.
    pub version: Option<Version>,
    pub range: Range,
    pub highest: bool,
    pub apply_patches: bool,
    pub prefer_release: bool,
}

/// What to ask `hostkit runtime install` for to satisfy `reference`, such as `aspnetcore@10.0`.
pub fn install_name(reference: &Reference) -> Option<String> {
    let (keyword, lowest) = (framework_keyword(&reference.name)?, reference.version()?);
    let version = match reference.roll_forward() {
        RollForward::Disable => lowest.to_string(),
        _ => format!("{}.{}", lowest.major(), lowest.minor()),
    };
    Some(if reference.name == NETCORE { version } else { format!("{keyword}@{version}") })
}

impl Reference {
    /// The framework's name, such as `Microsoft.NETCore.App`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The lowest version that will do, as it was written.
    pub fn requested(&self) -> &str {
        &self.requested
    }

    /// That version, unless the text is none.
    pub fn version(&self) -> Option<&Version> {
        self.terms.version.as_ref()
    }

    /// How far above that version it may go.
    pub fn roll_forward(&self) -> RollForward {
        RollForward::from_parts(self.terms.range, self.terms.highest)
    }

    /// Whether `version` would do.
    pub fn admits(&self, version: &Version) -> bool {
        self.terms.admits(version)
    }

    /// The version that a launch would take if `versions` were installed.
    pub fn choose<'a>(
        &self,
        versions: impl IntoIterator<Item = &'a Version>,
    ) -> Option<&'a Version> {
        let mut versions = Vec::from_iter(versions);
        versions.sort();
        self.terms.choose(&versions).map(|index| versions[index])
    }

    /// The one reference that satisfies both, if there is one.
    pub(crate) fn merge(&self, other: &Reference) -> Option<Reference> {
        let is_lower = self.terms.version < other.terms.version;
        let (lower, higher) = if is_lower { (self, other) } else { (other, self) };
        let (low, high) = (&lower.terms, &higher.terms);
        let terms = Terms {
            version: high.version.clone(),
            range: low.range.min(high.range),
            highest: low.highest || high.highest,
            apply_patches: low.apply_patches && high.apply_patches,
            prefer_release: low.prefer_release || high.prefer_release,
        };
        let narrower = if low.range < high.range { lower } else { higher };
        let merged = Reference { terms, policy_source: narrower.policy_source, ..higher.clone() };
        high.version.as_ref().is_none_or(|version| low.admits(version)).then_some(merged)
    }

    /// What is asked for, with the file that asks shown as `config`.
    pub(crate) fn describe(&self, config: &Path) -> String {
        let Reference { requested, policy_source, .. } = self;
        if self.is_implied && self.roll_forward() == RollForward::LatestMajor {
            return "an app in the draft format takes the newest runtime".into();
        }
        if *policy_source == FX_VERSION {
            return format!("{FX_VERSION} asks for exactly {requested}");
        }
        let requested = if requested.is_empty() { "no version" } else { requested };
        let patches = if self.terms.apply_patches { "" } else { " without patches" };
        let (config, policy) = (config.display(), self.roll_forward());
        format!("{config} asks for {requested}, roll-forward {policy}{patches} ({policy_source})")
    }
}

impl Terms {
    pub fn new(
        version: &str,
        policy: RollForward,
        apply_patches: bool,
        to_prerelease: bool,
    ) -> Terms {
        let version: Option<Version> = version.parse().ok();
        let prefer_release =
            !to_prerelease && !version.as_ref().is_some_and(Version::is_prerelease);
        let (range, highest) = policy.parts();
        Terms { version, range, highest, apply_patches, prefer_release }
    }

    fn admits(&self, found: &Version) -> bool {
        let Some(asked) = &self.version else { return self.range == Range::Major };
        let in_range = match self.range {
            Range::Exact => found == asked,
            Range::Patch => {
                found.same_minor(asked) && (self.apply_patches || found.patch() == asked.patch())
            }
            Range::Minor => found.major() == asked.major(),
            Range::Major => true,
        };
        in_range && found >= asked
    }

    /// The index of the version to use among `installed`, which ascends.
    pub fn choose(&self, installed: &[&Version]) -> Option<usize> {
        let among = |releases_only: bool| {
            let candidates = installed.iter().enumerate().filter(|(_, version)| {
                self.admits(version) && !(releases_only && version.is_prerelease())
            });
            let (index, first) = match self.highest && self.range > Range::Patch {
                true => candidates.clone().next_back()?,
                false => candidates.clone().next()?,
            };
            let mut patches = candidates.filter(|(_, version)| version.same_minor(first));
            match self.apply_patches && !first.is_prerelease() {
                true => patches.next_back().map(|(index, _)| index),
                false => Some(index),
            }
        };
        self.prefer_release.then(|| among(true)).flatten().or_else(|| among(false))
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.describe(&self.asked_by))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const POLICIES: [&str; 6] =
        ["Disable", "LatestPatch", "Minor", "LatestMinor", "Major", "LatestMajor"];

    fn choose(terms: &Terms, installed: &[Version]) -> Option<Version> {
        terms.choose(&Vec::from_iter(installed)).map(|index| installed[index].clone())
    }

    #[test]
    fn each_policy_picks_its_version() {
        let installed = "5.1.0 5.1.3 5.1.4-rc 5.2.1 5.2.5 5.3.0 6.0.0 6.0.2 6.1.0 7.0.0-a.2 \
                         7.0.0-a.10 7.0.1-a.1";
        let installed: Vec<Version> = installed.split(' ').map(|v| v.parse().unwrap()).collect();
        for (asked, expected) in [
            ("5.1.0", "5.1.0 5.1.3 5.1.3 5.3.0 5.1.3 6.1.0"),
            ("5.0.0", "- - 5.1.3 5.3.0 5.1.3 6.1.0"),
            ("4.0.0", "- - - - 5.1.3 6.1.0"),
            ("5.1", "- - - - 5.1.3 6.1.0"),
            ("6.2.0", "- - - - 7.0.0-a.2 7.0.1-a.1"),
            ("7.0.0-a.1", "- 7.0.0-a.2 7.0.0-a.2 7.0.1-a.1 7.0.0-a.2 7.0.1-a.1"),
            ("5.1.0-a", "- 5.1.4-rc 5.1.4-rc 5.3.0 5.1.4-rc 7.0.1-a.1"),
        ] {
            let chosen = POLICIES.map(|policy| {
                let terms = Terms::new(asked, policy.parse().unwrap(), true, false);
                choose(&terms, &installed).map_or("-".into(), |version| version.to_string())
            });
            assert_eq!(chosen.join(" "), expected, "{asked}");
        }
    }

    fn version() -> impl Strategy<Value = String> {
        "[89]\\.[01]\\.[012](-(a|b|2|10)(\\.[12])?)?"
    }

    fn reference() -> impl Strategy<Value = Reference> {
        (version(), 0..6usize, any::<[bool; 2]>()).prop_map(|(requested, policy, flags)| {
            let terms =
                Terms::new(&requested, POLICIES[policy].parse().unwrap(), flags[0], flags[1]);
            Reference {
                name: "A".into(),
                requested,
                asked_by: "a".into(),
                policy_source: "",
                is_implied: false,
                terms,
            }
        })
    }

    fn installed() -> impl Strategy<Value = Vec<Version>> {
        let versions =
            prop::collection::btree_set(version().prop_map(|v| v.parse().unwrap()), 0..9);
        versions.prop_map(Vec::from_iter)
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_version_is_chosen_whenever_one_is_admitted(a in reference(), all in installed()) {
            match choose(&a.terms, &all) {
                Some(chosen) => prop_assert!(a.terms.admits(&chosen) && Some(&chosen) >= a.version()),
                None => prop_assert!(!all.iter().any(|version| a.terms.admits(version))),
            }
        }

        #[test]
        fn removing_another_minor_version_changes_nothing(a in reference(), all in installed(), n in 0..9usize) {
            let Some(chosen) = choose(&a.terms, &all) else { return Ok(()) };
            let mut fewer = all.clone();
            fewer.retain(|version| version.same_minor(&chosen) || Some(version) != all.get(n));
            prop_assert_eq!(choose(&a.terms, &fewer), Some(chosen));
        }

        #[test]
        fn a_merge_satisfies_both_sides_in_either_order(a in reference(), b in reference(), all in installed()) {
            let merged = a.merge(&b).map(|merged| merged.terms);
            prop_assert_eq!(&merged, &b.merge(&a).map(|merged| merged.terms));
            if let Some(chosen) = merged.and_then(|terms| choose(&terms, &all)) {
                prop_assert!(a.terms.admits(&chosen) && b.terms.admits(&chosen));
            }
        }

        #[test]
        fn version_order_is_total(texts in [version(), version(), version()]) {
            let [a, b, c] = texts.clone().map(|text| text.parse::<Version>().unwrap());
            prop_assert_eq!(a.cmp(&b), b.cmp(&a).reverse());
            prop_assert_eq!(a == b, texts[0] == texts[1]);
            prop_assert!(!(a <= b && b <= c) || a <= c);
        }
    }
}
