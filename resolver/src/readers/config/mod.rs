//! runtimeconfig.json, together with the runtimeconfig.dev.json beside it.

mod draft;
mod value;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) use draft::read_draft;
use foldhash::HashSet;
use serde_json::value::RawValue;

use crate::json_object;
use crate::values::declared::{Declared, NETCORE};
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::warning::{Concern, Warning};
use crate::values::policy::roll_forward::RollForward;
use crate::values::source::json::{Members, Shape, Skip, Text};
use crate::values::source::{Source, SourceError};
use crate::values::version::Version;

/// The text of a file that need not exist.
pub(crate) type Read = Result<Option<Source>, SourceError>;

#[derive(Debug, Default)]
pub(crate) struct Config {
    pub path: PathBuf,
    pub exists: bool,
    pub tfm: String,
    /// `None` unless a file has `framework` or `frameworks`, which makes an app self-contained.
    pub frameworks: Option<Vec<Declared>>,
    /// The frameworks that a self-contained app says it carries.
    pub included: Vec<Declared>,
    /// Each with the file that names it.
    pub probing_paths: Vec<(String, PathBuf)>,
    pub properties: BTreeMap<String, String>,
    /// The properties of the dev file. Those of the main file have replaced them in `properties`.
    pub dev_properties: BTreeMap<String, String>,
    pub warnings: Vec<Warning>,
    /// The settings for references that have none of their own.
    defaults: Declared,
    /// Whether the newer and the older roll-forward settings have been seen.
    styles: [bool; 2],
}

json_object! {
    struct Document<'a> {
        "runtimeOptions" => options: Option<Options<'a>>,
    }

    struct Options<'a> {
        "tfm" => tfm: Option<Text<'a>>,
        "framework" => framework: Option<Entry<'a>>,
        "frameworks" => frameworks: Option<Vec<Entry<'a>>>,
        "includedFrameworks" => included: Option<Vec<Entry<'a>>>,
        "rollForward" => roll_forward: Option<Text<'a>>,
        "applyPatches" => apply_patches: Option<bool>,
        "rollForwardOnNoCandidateFx" => legacy_policy: Option<i64>,
        "additionalProbingPaths" => probing_paths: Option<Shape<'a, Members<'a, Skip>>>,
        "configProperties" => properties: Members<'a, &'a RawValue>,
    }

    struct Entry<'a> {
        "name" => name: Text<'a>,
        "version" => version: Text<'a>,
        "rollForward" => roll_forward: Option<Text<'a>>,
        "applyPatches" => apply_patches: Option<bool>,
        "rollForwardOnNoCandidateFx" => legacy_policy: Option<i64>,
    }
}

impl Config {
    pub fn empty(path: PathBuf) -> Config {
        Config { path, ..Config::default() }
    }

    /// Reads `path` over its dev file. Either may be missing.
    pub fn read(path: PathBuf) -> Result<Config, Error> {
        Config::over_dev_file(Source::read_if_present(&path), path)
    }

    /// Reads `main`, which stands for the file `path`, over the dev file beside that.
    pub fn over_dev_file(main: Read, path: PathBuf) -> Result<Config, Error> {
        let mut config = Config::default();
        if let Err(error) =
            config.add_file(Source::read_if_present(&path.with_extension("dev.json")))
        {
            config.warnings.push(Concern::BrokenDevConfig(error).into());
        }
        config.dev_properties = config.properties.clone();
        config.exists = config.add_file(main).map_err(Failure::Config)?;
        Ok(Config { path, ..config })
    }

    /// The version of the runtime that a self-contained app says it carries.
    pub fn included_runtime(&self) -> Option<Version> {
        self.included.iter().find(|it| it.name == NETCORE)?.version.parse().ok()
    }

    /// Returns whether there is such a file.
    fn add_file(&mut self, read: Read) -> Result<bool, SourceError> {
        let Some(source) = read? else { return Ok(false) };
        let document: Document = source.json()?;
        let added = match document.options {
            Some(options) => self.add(&source, options),
            None if is_null(&source, "runtimeOptions") => Ok(()),
            None => Err(source.error("it has no `runtimeOptions` object")),
        };
        // A key in the wrong case is the likely cause of whatever else is wrong.
        added.or_else(|error| source.refuse_miscased_keys().and(Err(error)))?;
        self.warnings.extend(Warning::about(&source));
        Ok(true)
    }

    fn add(&mut self, source: &Source, options: Options) -> Result<(), SourceError> {
        for (name, json) in options.properties.0 {
            let name = value::until_nul(&name).into();
            self.properties.insert(name, value::property(source, json)?);
        }
        let paths = match options.probing_paths {
            None => Vec::new(),
            Some(Shape::Text(path)) => vec![path],
            Some(Shape::List(paths)) => paths,
            Some(Shape::Object(_)) => {
                return Err(source.error("`additionalProbingPaths` must be an array of strings"));
            }
        };
        self.probing_paths
            .splice(0..0, paths.iter().map(|path| (path.to_string(), source.path().into())));

        let Options { roll_forward, apply_patches, legacy_policy, .. } = options;
        let file_wide = Entry { roll_forward, apply_patches, legacy_policy, ..Entry::default() };
        self.defaults = self.declare(source, &file_wide)?;
        if let Some(tfm) = options.tfm {
            self.tfm = tfm.to_string();
        }

        if let Some(entry) = &options.framework {
            self.add_reference(source, entry)?;
        }
        if let Some(entries) = &options.frameworks {
            let known = self.frameworks.get_or_insert_default().iter();
            let mut names: HashSet<_> = known.map(|known| known.name.clone()).collect();
            for entry in entries {
                if entry.name.is_empty() {
                    return Err(source.error("an item of `frameworks` has no `name`"));
                } else if !names.insert(entry.name.to_string()) {
                    return Err(source.error_in(&entry.name, "it names this framework twice"));
                }
                self.add_reference(source, entry)?;
            }
        }
        if let Some(included) = options.included {
            if self.frameworks.is_some() {
                return Err(source.error("it both names frameworks and has `includedFrameworks`"));
            }
            let declare = |Entry { name, version, .. }: &Entry| Declared {
                name: name.to_string(),
                version: version.to_string(),
                ..Declared::default()
            };
            self.included = included.iter().map(declare).collect();
        }
        Ok(())
    }

    fn add_reference(&mut self, source: &Source, entry: &Entry) -> Result<(), SourceError> {
        let declared = self.declare(source, entry)?;
        if !declared.name.is_empty() {
            self.frameworks.get_or_insert_default().push(declared);
        }
        Ok(())
    }

    /// `entry` with the defaults filled in.
    fn declare(&mut self, source: &Source, entry: &Entry) -> Result<Declared, SourceError> {
        let named = entry.roll_forward.as_ref().map(|name| {
            name.parse::<RollForward>().map_err(|error| source.error_in(name, error.to_string()))
        });
        let named = named.transpose()?;
        let numbered = entry.legacy_policy.map(|n| RollForward::from_legacy(&n.to_string()));
        self.styles[0] |= named.is_some();
        self.styles[1] |= numbered.is_some() || entry.apply_patches.is_some();
        if self.styles == [true; 2] {
            let message =
                "it mixes `rollForward` with `applyPatches` or `rollForwardOnNoCandidateFx`";
            return Err(source.error(message).with_hint("keep only `rollForward`"));
        }
        Ok(Declared {
            name: entry.name.to_string(),
            version: entry.version.to_string(),
            roll_forward: named.or(numbered).or(self.defaults.roll_forward),
            apply_patches: entry.apply_patches.or(self.defaults.apply_patches),
            is_implied: false,
        })
    }
}

fn is_null(source: &Source, key: &str) -> bool {
    source.json::<Members<Skip>>().is_ok_and(|document| document.get(key).is_some())
}
