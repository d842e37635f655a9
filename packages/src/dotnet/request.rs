//! What a user, an app or a global.json asks for, and which version that comes to.

use std::fmt;

use resolver::{Reference, SdkPolicy, Version};

use super::error::DotnetError;
use super::product::{Component, Product, band_of, channel_of};
use crate::error::{ParseError, Result};

/// A product, and a rule for its version.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub(super) product: Product,
    pub(super) rule: Rule,
}

#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// The newest release, of those with this term of support if one is given.
    Newest(Option<Term>),
    /// The newest that starts so: `10`, `10.0` or `10.0.4xx`.
    Line {
        major: u32,
        minor: Option<u32>,
        band: Option<u32>,
    },
    Exact(Version),
    /// This version, or a later patch of it.
    Patched(Version),
    Reference(Reference),
    GlobalJson(SdkPolicy),
}

/// How long a channel is supported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Long,
    Standard,
}

impl Term {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Long => "lts",
            Self::Standard => "sts",
        }
    }
}

impl Wanted {
    /// Reads `[FRAMEWORK@]VERSION`, as in `10.0`, `lts` or `aspnetcore@10.0.12`. A framework
    /// alone means its newest LTS release.
    pub fn runtime(text: &str) -> Result<Self, ParseError> {
        let named = |name: &str| {
            let names = |it: &Product| [it.keyword(), it.name()];
            let is_it = |it: &Product| names(it).iter().any(|own| own.eq_ignore_ascii_case(name));
            Product::FRAMEWORKS.into_iter().find(is_it)
        };
        let (product, version) = match text.split_once('@') {
            Some((name, version)) => {
                let rule = "use dotnet, aspnetcore or windowsdesktop";
                (named(name).ok_or_else(|| ParseError::new(name, "framework", rule))?, version)
            }
            None => named(text).map_or((Product::Runtime, text), |product| (product, "lts")),
        };
        match Rule::parse(version) {
            Some(Rule::Line { band: Some(_), .. }) | None => {
                let rule = "use a form such as 10.0, 10.0.12, lts, sts or latest";
                Err(ParseError::new(version, "runtime version", rule))
            }
            Some(rule) => Ok(Self { product, rule }),
        }
    }

    /// Reads the version of an SDK, as in `10.0`, `10.0.4xx`, `10.0.401` or `lts`.
    pub fn sdk(text: &str) -> Result<Self, ParseError> {
        let forms = "use a form such as 10.0, 10.0.4xx, 10.0.401, lts, sts or latest";
        let rule = Rule::parse(text).ok_or_else(|| ParseError::new(text, "SDK version", forms))?;
        Ok(Self { product: Product::Sdk, rule })
    }

    pub(super) fn of_reference(reference: Reference) -> Result<Self> {
        let product = Product::of_framework(reference.name());
        let product = product.ok_or_else(|| DotnetError::Unreleased(reference.name().into()))?;
        Ok(Self { product, rule: Rule::Reference(reference) })
    }

    /// The best of `components`, if any will do.
    pub(super) fn choose<'a>(
        &self,
        components: impl IntoIterator<Item = &'a Component>,
    ) -> Option<&'a Component> {
        let own = Vec::from_iter(components.into_iter().filter(|it| it.product == self.product));
        let chosen = self.rule.choose(own.iter().map(|it| &it.version).collect())?;
        own.into_iter().find(|it| it.version == *chosen)
    }

    /// Whether `component` is among those that this names by number.
    pub(super) fn names(&self, component: &Component) -> bool {
        !matches!(self.rule, Rule::Newest(_)) && self.choose([component]).is_some()
    }
}

impl Rule {
    fn parse(text: &str) -> Option<Self> {
        if let Ok(version) = text.parse() {
            return Some(Self::Exact(version));
        }
        let number = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
        let line = |major, minor, band| Some(Self::Line { major: number(major)?, minor, band });
        match Vec::from_iter(text.to_ascii_lowercase().split('.'))[..] {
            ["latest"] => Some(Self::Newest(None)),
            ["lts"] => Some(Self::Newest(Some(Term::Long))),
            ["sts"] => Some(Self::Newest(Some(Term::Standard))),
            [major] | [major, "x"] => line(major, None, None),
            [major, minor] | [major, minor, "x"] => line(major, Some(number(minor)?), None),
            [major, minor, band] => {
                line(major, Some(number(minor)?), Some(number(band.strip_suffix("xx")?)?))
            }
            _ => None,
        }
    }

    /// Only an origin knows a version's term of support, so it has left out those of the other.
    pub(super) fn choose<'a>(&self, versions: Vec<&'a Version>) -> Option<&'a Version> {
        let newest = |fits: &dyn Fn(&Version) -> bool| {
            let fitting = versions.iter().copied().filter(|version| fits(version));
            fitting.max_by_key(|version| (!version.is_prerelease(), *version))
        };
        match self {
            Self::Newest(_) => newest(&|it| !it.is_prerelease()),
            Self::Line { major, minor, band } => newest(&|it| {
                it.major() == *major
                    && minor.is_none_or(|minor| it.minor() == minor)
                    && band.is_none_or(|band| band_of(it) == band)
            }),
            Self::Exact(version) => newest(&|it| it == version),
            Self::Patched(version) => {
                newest(&|it| channel_of(it) == channel_of(version) && it >= version)
            }
            Self::Reference(reference) => reference.choose(versions),
            // A host would take a preview that is there, but that is no reason to fetch one.
            Self::GlobalJson(policy) => {
                let names_preview = policy.version.as_ref().is_some_and(Version::is_prerelease);
                let first =
                    versions.iter().copied().filter(|it| names_preview || !it.is_prerelease());
                policy.choose(first).or_else(|| policy.choose(versions))
            }
        }
    }

    /// Whether it asks for the newest there is, so that an installed version does not settle it.
    pub(super) fn floats(&self) -> bool {
        matches!(self, Self::Newest(_) | Self::Line { .. })
    }

    pub(super) fn term(&self) -> Option<Term> {
        if let Self::Newest(term) = self { *term } else { None }
    }

    /// The channel of the version that it names.
    pub(super) fn channel(&self) -> Option<(u32, u32)> {
        match self {
            Self::Newest(_) => None,
            Self::Line { major, minor, .. } => Some((*major, minor.unwrap_or(0))),
            Self::Exact(version) | Self::Patched(version) => Some(channel_of(version)),
            Self::Reference(reference) => reference.version().map(channel_of),
            Self::GlobalJson(policy) => policy.version.as_ref().map(channel_of),
        }
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} ", self.product.name())?;
        match &self.rule {
            Rule::Newest(term) => f.write_str(term.map_or("latest", Term::name)),
            Rule::Line { major, minor, band } => {
                write!(f, "{major}")?;
                minor.iter().try_for_each(|minor| write!(f, ".{minor}"))?;
                band.iter().try_for_each(|band| write!(f, ".{band}xx"))
            }
            Rule::Exact(version) => write!(f, "{version}"),
            Rule::Patched(version) => write!(f, "{version} or a later patch"),
            Rule::GlobalJson(policy) => {
                policy.version.iter().try_for_each(|version| write!(f, "{version} "))?;
                write!(f, "(global.json, roll-forward {})", policy.roll_forward)
            }
            Rule::Reference(it) => {
                write!(f, "{} (roll-forward {})", it.requested(), it.roll_forward())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_picks_its_version() {
        let all =
            "9.0.100 9.1.100 10.0.100-rc.1 10.0.110 10.0.302 10.0.400-preview.1 11.0.100-rc.2";
        let all: Vec<Version> = all.split(' ').map(|text| text.parse().unwrap()).collect();
        for (text, expected) in [
            ("Latest", "10.0.302"),
            ("9", "9.1.100"),
            ("9.0", "9.0.100"),
            ("10.0.x", "10.0.302"),
            ("10.0.1xx", "10.0.110"),
            ("10.0.4xx", "10.0.400-preview.1"),
            ("11.0", "11.0.100-rc.2"),
            ("10.0.100-rc.1", "10.0.100-rc.1"),
            ("10.0.100", "none"),
        ] {
            let chosen = Wanted::sdk(text).unwrap().rule.choose(all.iter().collect());
            assert_eq!(chosen.map_or("none".into(), Version::to_string), expected, "{text}");
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "@", "10.", "+10", "10.0.1xx", "10.0.0.0", "sdk@10.0", "aspnetcore@", "x"]
        {
            assert!(Wanted::runtime(text).is_err(), "{text}");
        }
    }
}
