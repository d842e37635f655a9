//! From a package's id to a tool: unpack it, choose its folder, and follow a pointer.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::PathBuf;

use platform::internal::files;
use resolver::internal::source::Source;

use super::error::ToolError;
use super::settings::{self, CommandName, Format, Launch, Runner, Settings};
use super::target::{Fit, Target};
use crate::error::{AUTHORS_FAULT, Error, Result};
use crate::nuget::id::Identity;
use crate::nuget::nuspec::Nuspec;
use crate::observer::Observer;

/// A package on disk, and its folder for the target.
#[derive(Debug, Clone)]
pub(super) struct Unpacked {
    pub(super) identity: Identity,
    pub(super) root: PathBuf,
    /// `tools/<tfm>/<rid>`.
    pub(super) folder: String,
    /// The files below `folder`, relative to `root`.
    pub(super) files: Vec<String>,
}

/// An unpacked tool, with the package and the folder in it that suit a [`Target`].
#[derive(Debug, Clone)]
pub struct Tool {
    /// The package that was asked for: the pointer, if the tool is RID-specific.
    pub(super) package: Unpacked,
    pub(super) rid_package: Option<Unpacked>,
    pub(super) command: CommandName,
    pub(super) runner: Runner,
    /// Relative to the root of the package that holds it.
    pub(super) entry_point: String,
    obstacle: Option<String>,
}

impl Tool {
    /// The package that was asked for, as its nuspec spells it.
    pub fn identity(&self) -> &Identity {
        &self.package.identity
    }

    /// The name that the tool is run by.
    pub fn command(&self) -> &CommandName {
        &self.command
    }

    /// What starts the entry point.
    pub fn runner(&self) -> Runner {
        self.runner
    }

    /// The assembly or the program.
    pub fn entry_point(&self) -> PathBuf {
        files::join(&self.payload().root, &self.entry_point)
    }

    pub(super) fn payload(&self) -> &Unpacked {
        self.rid_package.as_ref().unwrap_or(&self.package)
    }

    /// The tool in a copy, at `root`, of the package that holds its files.
    pub(super) fn moved_to(&self, root: PathBuf) -> Self {
        let mut tool = self.clone();
        tool.rid_package.as_mut().unwrap_or(&mut tool.package).root = root;
        tool
    }

    /// Gives its files the run bit, which tools need on more than their entry point.
    pub(super) fn make_executable(&self) -> Result<()> {
        let Unpacked { root, files, .. } = self.payload();
        Ok(files.iter().try_for_each(|file| files::make_executable(&files::join(root, file)))?)
    }

    /// `provide` gives the folder of an unpacked package, if that is at hand. It is asked for the
    /// best RID package, and for further ones only if the target has a judge.
    pub(super) fn load(
        identity: &Identity,
        target: &Target,
        observer: &dyn Observer,
        provide: impl Fn(&Identity) -> Result<Option<PathBuf>>,
    ) -> Result<Self> {
        let open = |identity: &Identity| {
            let root = provide(identity)?;
            root.map(|root| Unpacked::open(identity, root, target, observer)).transpose()
        };
        let absent = |identity: &Identity| Error::from(ToolError::NotRestored(identity.clone()));
        let (package, settings) = open(identity)?.ok_or_else(|| absent(identity))?;
        let Launch::Pointer(offers) = &settings.launch else {
            return Self::new(package, None, settings);
        };

        let offered = offers.iter().map(|offer| offer.rid.clone()).collect();
        let mut outcome: Result<Self> = Err(no_match(&package.identity, target, offered));
        let chain = target.rid_chain();
        for offer in chain.iter().filter_map(|rid| offers.iter().find(|offer| offer.rid == *rid)) {
            let version = offer.version.as_ref().unwrap_or(&identity.version).clone();
            let next = Identity { id: offer.id.clone(), version };
            if let Ok(last @ Self { obstacle: Some(cause), .. }) = &outcome {
                let (package, cause) = (last.payload().identity.clone(), cause.clone());
                observer.warn(&ToolError::PassedOver { package, cause, instead: next.id.clone() });
            }
            let Some((rid_package, settings)) = open(&next)? else {
                outcome = Err(absent(&next));
                if target.judge.is_some() { continue } else { break }
            };
            let tool = Self::new(package.clone(), Some(rid_package), settings)?;
            match (offer.rid != "any").then(|| target.obstacle(&tool.entry_point())).flatten() {
                None => return Ok(tool),
                obstacle => outcome = Ok(Self { obstacle, ..tool }),
            }
        }
        outcome
    }

    /// Why it will not start, if even the last of its packages was ruled out.
    pub(super) fn unloadable(&self) -> Option<ToolError> {
        let (package, cause) = (self.payload().identity.clone(), self.obstacle.clone()?);
        Some(ToolError::Unloadable { package, cause })
    }

    fn new(package: Unpacked, rid_package: Option<Unpacked>, settings: Settings) -> Result<Self> {
        let payload = rid_package.as_ref().unwrap_or(&package);
        let Launch::Direct { runner, entry_point } = settings.launch else {
            return Err(ToolError::PointerToPointer(payload.identity.clone()).into());
        };
        let entry_point = format!("{}/{entry_point}", payload.folder);
        if !payload.files.contains(&entry_point) {
            let package = payload.identity.clone();
            return Err(ToolError::NoEntryPoint { package, path: entry_point }.into());
        }
        Ok(Self {
            package,
            rid_package,
            command: settings.command,
            runner,
            entry_point,
            obstacle: None,
        })
    }
}

impl Unpacked {
    /// The framework in the folder's name, or `any`.
    pub(super) fn tfm(&self) -> &str {
        self.folder.split('/').nth(1).unwrap_or_default()
    }

    fn open(
        asked: &Identity,
        root: PathBuf,
        target: &Target,
        observer: &dyn Observer,
    ) -> Result<(Self, Settings)> {
        let nuspec = Nuspec::in_folder(&root)?.filter(Nuspec::is_tool);
        let identity = nuspec.ok_or_else(|| ToolError::NotATool(asked.clone()))?.identity;
        let mut files = files::walk(&root)?;
        let folder = choose_folder(&identity, &files, target)?;
        log::debug!("taking {folder} of {identity}");
        files.retain(|file| file.strip_prefix(&folder).is_some_and(|rest| rest.starts_with('/')));

        let path = format!("{folder}/{}", settings::FILE_NAME);
        if !files.contains(&path) {
            return Err(ToolError::NoSettings { package: identity, folder }.into());
        }
        let (file, _) = files::open(&files::join(&root, &path))?;
        let (settings, format) = Source::from_reader(format!("{path} in {identity}"), file)
            .and_then(|source| Settings::parse(&source))
            .map_err(|error| error.with_hint(AUTHORS_FAULT))?;
        match format {
            Format::Known => {}
            Format::Missing => observer.warn(&ToolError::NoFormat(identity.clone())),
            Format::Unknown(format) => {
                observer.warn(&ToolError::UnknownFormat { package: identity.clone(), format });
            }
        }
        Ok((Self { identity, root, folder, files }, settings))
    }
}

/// The framework decides first, and the RID breaks ties.
fn choose_folder(package: &Identity, files: &[impl AsRef<str>], target: &Target) -> Result<String> {
    let folders = BTreeSet::from_iter(files.iter().filter_map(|file| {
        let [tools, tfm, rid, _] =
            file.as_ref().splitn(4, '/').collect::<Vec<_>>().try_into().ok()?;
        tools.eq_ignore_ascii_case("tools").then_some([tools, tfm, rid])
    }));
    let chain = target.rid_chain();
    let ranked = folders.iter().filter_map(|folder @ [_, tfm, rid]| {
        let place = chain.iter().position(|known| known == rid)?;
        Some(((target.fit(tfm)?, Reverse(place)), folder))
    });
    let offered = || folders.iter().map(|folder| folder.join("/")).collect();
    match ranked.max() {
        Some((_, folder)) => Ok(folder.join("/")),
        None if folders.iter().any(|[_, tfm, _]| target.fit(tfm).is_some()) => {
            Err(no_match(package, target, offered()))
        }
        None => Err(ToolError::NoFolder { package: package.clone(), offered: offered() }.into()),
    }
}

/// The folders among `files` that hold the whole tool again, for another version of .NET than the
/// chosen one. Tools do reach into their other folders, so nothing else can be left out.
pub(super) fn other_copies(package: &Identity, files: &[&str], target: &Target) -> Vec<String> {
    let Ok(chosen) = choose_folder(package, files, target) else { return Vec::new() };
    let is_other_copy = |folder: &&str| {
        let [tools, tfm, _rid] = Vec::from_iter(folder.split('/'))[..] else { return false };
        tools.eq_ignore_ascii_case("tools")
            && chosen.split('/').nth(1).is_some_and(|own| !own.eq_ignore_ascii_case(tfm))
            && target.fit(tfm).is_some_and(|fit| fit != Fit::Any)
    };
    let folders =
        files.iter().filter_map(|it| it.strip_suffix(settings::FILE_NAME)?.strip_suffix('/'));
    folders.filter(is_other_copy).map(String::from).collect()
}

fn no_match(package: &Identity, target: &Target, offered: Vec<String>) -> Error {
    let rid = target.machine.portable_rid();
    ToolError::NoMatch { package: package.clone(), rid, offered }.into()
}

pub(super) fn require_tool(nuspec: &Nuspec) -> Result<()> {
    if nuspec.is_tool() { Ok(()) } else { Err(ToolError::NotATool(nuspec.identity.clone()).into()) }
}
