//! Choosing the SDK whose `dotnet.dll` a command runs.

mod remedy;

use std::path::{Path, PathBuf};

use platform::Os;

use crate::choices::install::{self, Install};
use crate::readers::global_json::GlobalJson;
use crate::values::errors::error::{Error, Failure};
use crate::values::policy::sdk::SdkPolicy;
use crate::values::request::Request;
use crate::values::version::Version;

/// One installed SDK.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sdk {
    /// Its version.
    pub version: Version,
    /// Its folder.
    pub dir: PathBuf,
    /// The install that it lies in, and takes its frameworks from.
    pub root: PathBuf,
}

/// The SDKs that can be seen from a folder, and the rules for choosing among them.
#[derive(Debug)]
pub struct SdkSearch {
    installs: Vec<Install>,
    global_json: Option<GlobalJson>,
    allow_prerelease: bool,
    /// The request that the installs were searched for, unless they were named.
    searched_for: Option<Box<Request>>,
}

impl SdkSearch {
    /// The search of an SDK command that is started as `request` says. Its app plays no part.
    pub fn of(request: &Request) -> SdkSearch {
        let installs = install::for_request(request).collect();
        let searched_for = request.root.is_none().then(|| Box::new(request.clone()));
        SdkSearch { searched_for, ..SdkSearch::new(installs, request.environment.working_dir()) }
    }

    /// Searches `installs`, in order, under the global.json that applies in `dir`.
    pub fn new(installs: Vec<Install>, dir: Option<&Path>) -> SdkSearch {
        let global_json = dir.and_then(GlobalJson::find);
        SdkSearch { installs, global_json, allow_prerelease: true, searched_for: None }
    }

    /// Passes over pre-releases, unless global.json asks for them.
    pub fn without_prereleases(self) -> SdkSearch {
        SdkSearch { allow_prerelease: false, ..self }
    }

    /// The host's own installs: what `$host$` stands for.
    pub fn installs(&self) -> &[Install] {
        &self.installs
    }

    /// The global.json that applies.
    pub fn global_json(&self) -> Option<&GlobalJson> {
        self.global_json.as_ref()
    }

    /// Which SDKs will do.
    pub fn policy(&self) -> SdkPolicy {
        let unpinned = SdkPolicy { allow_prerelease: self.allow_prerelease, ..Default::default() };
        self.global_json().map_or(unpinned, |file| file.policy_with(self.allow_prerelease))
    }

    /// The roots to search, in order. The `paths` of global.json replace the host's own.
    pub fn roots(&self) -> Vec<PathBuf> {
        let own = || self.installs.iter().map(|install| install.root().into()).collect();
        let Some((file, paths)) = self.global_json().and_then(|it| Some((it, it.paths()?))) else {
            return own();
        };
        let roots = |path: &String| match path.as_str() {
            "$host$" => own(),
            _ => vec![file.path().with_file_name("").join(path)],
        };
        paths.iter().flat_map(roots).collect()
    }

    /// The SDKs as they are listed: ascending, so that scripts find the newest on the last line.
    pub fn installed(&self) -> Vec<Sdk> {
        let mut sdks: Vec<_> = self.roots().iter().flat_map(|root| sdks_in(root)).collect();
        // Of equal versions, the one that would be chosen comes last.
        sdks.reverse();
        sdks.sort_by(|a, b| a.version.cmp(&b.version));
        sdks
    }

    /// The best SDK of the first root that has any that will do.
    pub fn choose(&self) -> Result<Sdk, Error> {
        let chosen = self.choose_by(&self.policy());
        chosen.ok_or_else(|| Failure::SdkNotFound(remedy::not_found(self)).into())
    }

    /// Every other SDK than the chosen one, with the reason.
    pub fn passed_over(&self) -> Vec<(Sdk, String)> {
        let policy = self.policy();
        let chosen = self.choose_by(&policy);
        let reason = |sdk: &Sdk| {
            policy.objection(&sdk.version).or_else(|| match chosen.as_ref()? {
                chosen if chosen == sdk => None,
                chosen if chosen.root != sdk.root => {
                    Some(format!("{} comes first", chosen.root.display()))
                }
                chosen => Some(policy.preference(&chosen.version, &sdk.version)),
            })
        };
        self.installed().into_iter().filter_map(|sdk| reason(&sdk).map(|why| (sdk, why))).collect()
    }

    /// `request` made into the one that runs the chosen SDK. Its host options are dropped, since
    /// they are the SDK's to read.
    pub fn request(&self, request: &Request) -> Result<Request, Error> {
        let Sdk { dir, root, .. } = self.choose()?;
        log::info!("chose the SDK {}", dir.display());
        let mut sdk = Request::new(dir.join("dotnet.dll"), request.environment.clone());
        let own = Install::at(&root);
        let hostfxr = || self.installs.iter().chain([&own]).find_map(Install::hostfxr);
        sdk.hostfxr = request.hostfxr.clone().or_else(hostfxr);
        sdk.process_path = muxer_of(&dir, request);
        sdk.host_path.clone_from(&request.host_path);
        sdk.standby = request.standby;
        sdk.root = Some(root);
        Ok(sdk)
    }

    /// What Microsoft's host in the same root exits with when it has no SDK for a command.
    pub fn exit_code(&self) -> u8 {
        let version = self.installs.first().and_then(Install::host_version);
        if version.is_some_and(|version| version.major() >= 10) { 155 } else { 145 }
    }

    fn choose_by(&self, policy: &SdkPolicy) -> Option<Sdk> {
        self.roots().iter().find_map(|root| {
            let sdks = sdks_in(root);
            let best = policy.choose(sdks.iter().map(|sdk| &sdk.version))?;
            sdks.iter().find(|sdk| std::ptr::eq(&sdk.version, best)).cloned()
        })
    }
}

fn sdks_in(root: &Path) -> Vec<Sdk> {
    let sdks = install::sdks_in(root).into_iter();
    sdks.map(|(version, dir)| Sdk { version, dir, root: root.into() }).collect()
}

/// The process path that the SDK in `dir` needs: it takes that folder for its root, and looks for
/// workloads there.
fn muxer_of(dir: &Path, request: &Request) -> Option<PathBuf> {
    let name = ["dotnet", Os::CURRENT.exe_suffix()].concat();
    let muxer = platform::internal::fs::canonicalize(dir).ok()?.ancestors().nth(2)?.join(&name);
    // In a root without one, the SDK can start its children only through a process of that name.
    let own = request.environment.executable().filter(|it| it.ends_with(&name) && !muxer.exists());
    Some(own.map_or(muxer, Into::into))
}
