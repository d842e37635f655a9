//! dotnet-tools.json, which pins the tools of a repository.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use platform::internal::{CommandLine, Replacement, files, replace};
use platform::{Environment, Os};
use resolver::internal::source::json::{Members, Text};
use resolver::internal::source::{Source, SourceError};
use resolver::json_object;
use serde_json::{Map, Value, json};

use super::cache::Cache;
use crate::document::{json, parse};
use crate::error::Result;
use crate::feed::Feeds;
use crate::nuget::id::{Identity, PackageId};
use crate::observer::Observer;
use crate::precompile::Summary;
use crate::tool::change::{Change, Downgrade};
use crate::tool::error::ToolError;
use crate::tool::package::Tool;
use crate::tool::precompiled::{Copies, count_uncompiled, unless_excused};
use crate::tool::settings::CommandName;
use crate::tool::target::Target;

const FILE_NAME: &str = "dotnet-tools.json";

json_object! {
    struct Document<'a> {
        "version" => version: Option<u64>,
        "isRoot" => is_root: Option<bool>,
        "tools" => tools: Members<'a, Item<'a>>,
    }

    struct Item<'a> {
        "version" => version: Option<Text<'a>>,
        "commands" => commands: Vec<Text<'a>>,
        "rollForward" => roll_forward: bool,
    }
}

/// One manifest file.
#[derive(Debug)]
pub struct Manifest {
    path: PathBuf,
    is_root: bool,
    pins: Vec<Pin>,
}

/// A tool in a [`Manifest`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Pin {
    /// Its package and exact version.
    pub identity: Identity,
    /// The names that it is run by. A package has one.
    pub commands: Vec<CommandName>,
    /// Whether it may run on a later major version of .NET.
    pub roll_forward: bool,
}

impl Manifest {
    /// The manifests that apply in `folder`, nearest first, up to one with `isRoot`.
    pub fn discover(folder: &Path, environment: &Environment) -> Result<Vec<Self>> {
        // On Windows anyone may write to a drive's root.
        let trusts_root = match environment.text("DOTNET_TOOLS_ALLOW_MANIFEST_IN_ROOT") {
            Some(value) => value == "1" || value.eq_ignore_ascii_case("true"),
            None => Os::CURRENT != Os::Windows,
        };
        let folders = folder.ancestors().filter(|folder| trusts_root || folder.parent().is_some());
        let paths = folders.flat_map(|at| [at.join(".config").join(FILE_NAME), at.join(FILE_NAME)]);
        let mut manifests = Vec::<Self>::new();
        for path in paths.filter(|path| files::is_present(path)) {
            manifests.push(Self::read(&path)?);
            if manifests.last().is_some_and(|manifest| manifest.is_root) {
                break;
            }
        }
        Ok(manifests)
    }

    /// The manifest at `path`, whatever its name.
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::parse(&Source::read(path)?)?)
    }

    /// Writes an empty manifest in `folder`, and perhaps over the one that is there.
    pub fn create(folder: &Path, force: bool) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        if !force && files::is_present(&path) {
            Replacement::sweep(&path);
            return Err(ToolError::ManifestExists(path).into());
        }
        replace(&path, format!("{:#}", blank()))?;
        Ok(Self::empty(path))
    }

    /// An empty manifest, not yet written, for the repository or solution that `folder` is in.
    pub fn new_for(folder: &Path) -> Self {
        let marks_top =
            |name: &String| name == ".git" || name.ends_with(".sln") || name.ends_with(".slnx");
        let is_top =
            |folder: &&Path| files::names(folder).is_ok_and(|all| all.iter().any(marks_top));
        Self::empty(folder.ancestors().find(is_top).unwrap_or(folder).join(FILE_NAME))
    }

    fn empty(path: PathBuf) -> Self {
        Self { path, is_root: true, pins: Vec::new() }
    }

    fn parse(source: &Source) -> Result<Self, SourceError> {
        let document: Document = json(source)?;
        if let Some(version) = document.version.filter(|version| *version != 1) {
            return Err(source.error(format!("its `version` is {version}, and only 1 is known")));
        }
        let no_root = || source.error("it has no `isRoot`").with_hint("add \"isRoot\": true");
        let is_root = document.is_root.ok_or_else(no_root)?;
        let (mut pins, mut seen) = (Vec::new(), BTreeSet::new());
        for (key, item) in &document.tools.0 {
            let id: PackageId = parse(source, key)?;
            let fault = |what| source.error_in(key, format!("{id} {what}"));
            if !seen.insert(id.clone()) {
                return Err(fault("is listed twice"));
            }
            if item.commands.is_empty() {
                return Err(fault("has no `commands`"));
            }
            let version =
                parse(source, item.version.as_ref().ok_or_else(|| fault("has no `version`"))?)?;
            let commands = item.commands.iter().map(|name| parse(source, name));
            pins.push(Pin {
                identity: Identity { id, version },
                commands: commands.collect::<Result<_, _>>()?,
                roll_forward: item.roll_forward,
            });
        }
        Ok(Self { path: source.path().to_owned(), is_root, pins })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder that the manifest governs, whose NuGet.Config applies to its tools.
    pub fn folder(&self) -> &Path {
        let parent = self.path.parent().unwrap_or(&self.path);
        parent.parent().filter(|_| parent.ends_with(".config")).unwrap_or(parent)
    }

    /// Its tools, in the file's order.
    pub fn pins(&self) -> &[Pin] {
        &self.pins
    }

    /// Its entry for `id`.
    pub fn pin(&self, id: &PackageId) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.identity.id == *id)
    }

    /// Restores `wanted` into the cache, and then pins it. The choices made for it are kept.
    pub fn install(
        &self,
        wanted: &Identity,
        target: &Target,
        feeds: &Feeds,
        cache: &Cache,
        downgrade: Downgrade,
    ) -> Result<Change> {
        let pin = self.pin(&wanted.id);
        downgrade.check(pin.map(|pin| &pin.identity.version), wanted)?;
        let target = target.rolling_forward_if(pin.is_some_and(|pin| pin.roll_forward));
        let tool = cache.restore(wanted, &target, feeds)?;
        let precompiled = precompile(&tool, &target, feeds)?;

        let previous = self.edit(|now, tools| {
            // Another install may have ended during the download.
            let pin = now.pin(&wanted.id);
            let previous = pin.map(|pin| pin.identity.version.clone());
            downgrade.check(previous.as_ref(), wanted)?;
            if pin.is_some_and(|pin| {
                pin.identity == *wanted
                    && pin.verify(&tool).is_ok()
                    && (pin.roll_forward || !target.roll_forward)
            }) {
                return Ok(previous);
            }
            let mut others = now.pins.iter().filter(|pin| pin.identity.id != wanted.id);
            if let Some(rival) = others.find(|pin| pin.has_command(tool.command.as_str())) {
                let (command, owner) = (tool.command.clone(), rival.identity.id.clone());
                return Err(ToolError::CommandTaken { command, owner, manifest: now.path }.into());
            }
            let spelled = pin.map(|pin| pin.identity.id.to_string());
            let item = &mut tools
                .entry(spelled.unwrap_or(wanted.id.lower().into()))
                .or_insert(Value::Null);
            item["version"] = tool.identity().version.to_string().into();
            item["commands"] = json!([tool.command.as_str()]);
            item["rollForward"] = target.roll_forward.into();
            Ok(previous)
        })?;
        let tool = cache.precompiled(tool, &target);
        let uncompiled = if previous.is_none() { count_uncompiled(&tool, &target) } else { 0 };
        Ok(Change {
            identity: tool.identity().clone(),
            command: tool.command,
            previous,
            repaired: false,
            precompiled,
            uncompiled,
        })
    }

    /// Removes the entry for `id`, and tells which version it had. The cache keeps the package.
    pub fn uninstall(
        &self,
        id: &PackageId,
        _cache: &Cache,
        _observer: &dyn Observer,
    ) -> Result<Identity> {
        self.edit(|now, tools| {
            let absent = || ToolError::NotInstalled {
                id: id.clone(),
                place: now.path.clone(),
                list: CommandLine::hostkit("tool list --tool-manifest").path(&now.path),
            };
            let identity = now.pin(id).ok_or_else(absent)?.identity.clone();
            tools.shift_remove(&identity.id.to_string());
            Ok(identity)
        })
    }

    /// Changes the file's `tools` as they are by now, and keeps its other keys.
    fn edit<T>(&self, change: impl Fn(Self, &mut Map<String, Value>) -> Result<T>) -> Result<T> {
        let edited = || -> Result<(T, Option<Value>)> {
            let (now, mut document) = match Source::read(&self.path) {
                Ok(source) => (Self::parse(&source)?, source.json()?),
                Err(error) if error.is_not_found() => (Self::empty(self.path.clone()), blank()),
                Err(error) => return Err(error.into()),
            };
            let mut tools = document["tools"].as_object().cloned().unwrap_or_default();
            tools.retain(|_, item| item.is_object());
            let outcome = change(now, &mut tools)?;
            let differs = document["tools"].as_object() != Some(&tools);
            document["tools"] = tools.into();
            Ok((outcome, differs.then_some(document)))
        };
        Replacement::sweep(&self.path);
        // Writing would drop the comments, and may not be allowed, so it takes a change.
        if let (outcome, None) = edited()? {
            return Ok(outcome);
        }
        let replacement = Replacement::begin(&self.path)?;
        let (outcome, document) = edited()?;
        document.map_or(Ok(()), |document| replacement.finish(format!("{document:#}")))?;
        Ok(outcome)
    }
}

/// The manifest is shared, so that a tool has a copy is the only record of the choice.
fn precompile(tool: &Tool, target: &Target, feeds: &Feeds) -> Result<Option<Summary>> {
    let id = &tool.identity().id;
    match (target.precompile, Copies::locate(target)) {
        (Some(true), copies) => copies?.make(tool, target, feeds),
        (Some(false), Ok(copies)) => copies.remove(id, feeds).map(|()| None),
        (None, Ok(copies)) if copies.has_any(id) => {
            unless_excused(copies.make(tool, target, feeds), tool, target, feeds)
                .map(Option::flatten)
        }
        _ => Ok(None),
    }
}

fn blank() -> Value {
    json!({ "version": 1, "isRoot": true, "tools": {} })
}

impl Pin {
    /// Whether it is run by `name`.
    pub fn has_command(&self, name: &str) -> bool {
        self.commands.iter().any(|command| command.is(name))
    }

    /// Fails if `tool` does not have the command that is pinned.
    pub fn verify(&self, tool: &Tool) -> Result<()> {
        if self.commands.len() != 1 || !self.has_command(tool.command.as_str()) {
            let (package, actual) = (tool.identity().clone(), tool.command.clone());
            return Err(
                ToolError::OtherCommand { package, actual, pinned: self.commands.clone() }.into()
            );
        }
        Ok(())
    }
}
