//! What has to be installed, and where, for a launch to succeed.

use std::path::Path;

use platform::Environment;
use resolver::{ErrorKind, GlobalJson, Install, Request, SdkSearch};

use super::error::DotnetError;
use super::product::{Kind, Product};
use super::request::{Rule, Term, Wanted};
use super::root::Root;
use crate::error::Result;
use crate::observer::Observer;

/// What a launch needs. Where `only` names a root, no other counts.
#[derive(Debug)]
pub enum Needs {
    /// This root has it all, or the app takes nothing from a root.
    Met(Option<Root>),
    /// It will succeed once `root` has what is `wanted`.
    Lacking {
        /// Where to install.
        root: Root,
        /// What to install.
        wanted: Vec<Wanted>,
    },
}

impl Needs {
    /// Those of the entry assembly or bundle `app`.
    pub fn of_app(app: &Path, only: Option<Root>, environment: &Environment) -> Result<Self> {
        let mut request = Request::new(app, environment.clone());
        request.root = only.as_ref().map(|root| root.path().into());
        let searched = only.clone().map_or_else(|| Root::all(environment), |root| vec![root]);
        let target = || only.map_or_else(|| Root::usual(environment), Ok);

        if resolver::references(&request)?.is_empty() {
            let carries_runtime = !resolver::internal::frameworks(&request)?.is_empty();
            return match resolver::resolve(&request) {
                // The draft format names no framework, and takes the newest.
                Err(error) if error.kind() == ErrorKind::FrameworkNotFound => {
                    let wanted = Wanted { product: Product::Runtime, rule: Rule::Newest(None) };
                    Ok(Self::Lacking { root: target()?, wanted: vec![wanted] })
                }
                Err(error) if !carries_runtime => Err(error.into()),
                _ => Ok(Self::Met(None)),
            };
        }
        // A launch takes all its frameworks from one root.
        let lacks = |root: &Root| Install::at(root.path()).lacks(&request);
        if let Some(root) = searched.into_iter().find(|it| lacks(it).is_ok_and(|it| it.is_empty()))
        {
            return Ok(Self::Met(Some(root)));
        }
        let root = target()?;
        let wanted = lacks(&root)?.into_iter().map(Wanted::of_reference).collect::<Result<_>>()?;
        Ok(Self::Lacking { root, wanted })
    }

    /// Those of an SDK command in the working directory, under its global.json.
    pub fn of_sdk_command(
        only: Option<Root>,
        environment: &Environment,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let search = SdkSearch::of(&Request::new("", environment.clone()));
        let file = search.global_json();
        file.iter().flat_map(|file| file.warnings()).for_each(|warning| observer.warn(warning));
        if let Some(path) = file.filter(|file| file.state().is_ignored()).map(GlobalJson::path) {
            return Err(DotnetError::InvalidGlobalJson(path.into()).into());
        }
        let root = match (only, search.choose()) {
            (Some(root), _) => root,
            (None, Ok(sdk)) => return Ok(Self::Met(Some(Root::at(sdk.root)))),
            (None, Err(_)) => Kind::Sdks.default_root(environment)?,
        };
        let rule = match search.policy() {
            policy if policy.version.is_some() => Rule::GlobalJson(policy),
            _ => Rule::Newest(Some(Term::Long)),
        };
        Ok(Self::Lacking { root, wanted: vec![Wanted { product: Product::Sdk, rule }] })
    }
}
