//! The order in which options, variables and files decide a roll-forward policy.

use std::path::Path;

use platform::Environment;

use crate::readers::config::Config;
use crate::values::declared::Declared;
use crate::values::errors::error::{Error, Failure};
use crate::values::policy::roll_forward::RollForward;
use crate::values::reference::{FX_VERSION, Reference, Terms};
use crate::values::request::Request;
use crate::values::version::Version;

/// What bears on every reference, in the app's config and in each framework's.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub environment: &'a Environment,
    pub roll_forward: Option<RollForward>,
    pub fx_version: Option<&'a str>,
}

impl Settings<'_> {
    pub fn of(request: &Request) -> Settings<'_> {
        let Request { environment, roll_forward, fx_version, .. } = request;
        Settings { environment, roll_forward: *roll_forward, fx_version: fx_version.as_deref() }
    }

    /// The app's references. `--fx-version` pins the first.
    pub fn app_references(&self, config: &Config) -> Result<Vec<Reference>, Error> {
        let mut references = self.references(config)?;
        if let (Some(version), Some(first)) = (self.fx_version, references.first_mut()) {
            let prefer_release = first.terms.prefer_release;
            let pinned = Terms::new(version, RollForward::Disable, false, false);
            first.terms = Terms { prefer_release, ..pinned };
            first.requested = version.into();
            first.policy_source = FX_VERSION;
        }
        Ok(references)
    }

    pub fn references(&self, config: &Config) -> Result<Vec<Reference>, Error> {
        let declared = config.frameworks.iter().flatten();
        declared.map(|declared| self.reference(declared, &config.path)).collect()
    }

    fn reference(&self, declared: &Declared, config: &Path) -> Result<Reference, Error> {
        let variable = self.environment.text("DOTNET_ROLL_FORWARD").map(|name| name.parse());
        let variable = variable.transpose().map_err(Failure::RollForwardVariable)?;
        let legacy = self.environment.text("DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX");
        let by_strength = [
            (self.roll_forward, "the command line"),
            (variable, "DOTNET_ROLL_FORWARD"),
            (declared.roll_forward, "set there"),
            (
                legacy.as_deref().map(RollForward::from_legacy),
                "DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX",
            ),
        ];
        let strongest =
            by_strength.into_iter().find_map(|(policy, source)| Some((policy?, source)));
        let (policy, policy_source) = strongest.unwrap_or((RollForward::default(), "the default"));

        let to_prerelease = self.environment.text("DOTNET_ROLL_FORWARD_TO_PRERELEASE");
        let to_prerelease = to_prerelease.is_some_and(|value| value.trim().parse() == Ok(1));
        let apply_patches = declared.apply_patches.unwrap_or(true);
        Ok(Reference {
            name: declared.name.clone(),
            requested: declared.version.clone(),
            asked_by: config.into(),
            policy_source,
            is_implied: declared.is_implied,
            terms: Terms::new(&declared.version, policy, apply_patches, to_prerelease),
        })
    }

    /// Whether `DOTNET_DISABLE_RUNTIME_VERSIONS` rules a version out.
    pub(super) fn disables(&self, version: &Version) -> bool {
        let list = self.environment.text("DOTNET_DISABLE_RUNTIME_VERSIONS");
        list.is_some_and(|list| list.split(';').any(|item| item == version.to_string()))
    }
}
