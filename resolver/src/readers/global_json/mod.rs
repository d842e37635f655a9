//! global.json. As in Microsoft's host, one that is invalid counts as saying nothing.

mod spelling;

use std::path::{Path, PathBuf};

use serde_json::value::RawValue;

use crate::values::errors::warning::{Concern, Warning};
use crate::values::policy::sdk::{SdkPolicy, SdkRollForward};
use crate::values::source::json::{Deserialize, Members};
use crate::values::source::tokens::{Kind, tokens};
use crate::values::source::{Oddity, Source, SourceError};
use crate::values::version::Version;

/// What a global.json says about the SDK.
#[derive(Debug)]
pub struct GlobalJson {
    path: PathBuf,
    state: GlobalJsonState,
    settings: Settings,
    warnings: Vec<Warning>,
}

/// Whether a global.json is obeyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GlobalJsonState {
    /// It is.
    Valid,
    /// It is, though its version is a runtime's, such as 8.0.0: no SDK has a feature band of 0.
    BandZero,
    /// It is ignored, because it cannot be read as a JSON object.
    InvalidJson,
    /// It is ignored, because a setting has a value that cannot be used.
    InvalidData,
}

#[derive(Debug, Default)]
struct Settings {
    version: Option<Version>,
    roll_forward: Option<SdkRollForward>,
    allow_prerelease: Option<bool>,
    paths: Option<Vec<String>>,
    error_message: Option<String>,
}

type Object<'a> = Members<'a, &'a RawValue>;

impl GlobalJson {
    /// The file that applies in the folder `dir`: the nearest on the way up.
    pub fn find(dir: &Path) -> Option<GlobalJson> {
        let mut candidates = dir.ancestors().map(|dir| dir.join("global.json"));
        candidates.find(|path| path.exists()).map(GlobalJson::read)
    }

    /// Reads the file `path`. What is wrong with it becomes a warning.
    pub fn read(path: PathBuf) -> GlobalJson {
        use GlobalJsonState::*;
        let mut oddities = Vec::new();
        let settings = Source::read_lossy(&path).map_err(|error| (InvalidJson, error));
        let settings = settings.and_then(|source| {
            let document = document(&source).map_err(|error| (InvalidJson, error))?;
            Settings::read(&source, &document, &mut oddities).map_err(|error| (InvalidData, error))
        });
        let mut warnings = Vec::from_iter(oddities.into_iter().map(Concern::OddGlobalJson));
        let (state, settings) = match settings {
            Ok(it) if it.version.as_ref().is_some_and(is_band_zero) => (BandZero, it),
            Ok(settings) => (Valid, settings),
            Err((state, error)) => {
                warnings.push(Concern::InvalidGlobalJson(error));
                (state, Settings::default())
            }
        };
        GlobalJson { path, state, settings, warnings: warnings.into_iter().map(Warning).collect() }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is obeyed.
    pub fn state(&self) -> GlobalJsonState {
        self.state
    }

    /// Which SDKs it allows.
    pub fn policy(&self) -> SdkPolicy {
        self.policy_with(true)
    }

    /// What is wrong with it. The last is the reason for a state that is not valid.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `allow_prerelease` counts where the file is silent.
    pub(crate) fn policy_with(&self, allow_prerelease: bool) -> SdkPolicy {
        let Settings { version, roll_forward, allow_prerelease: stated, .. } = &self.settings;
        let usual = version.as_ref().map_or(SdkRollForward::LatestMajor, |_| SdkRollForward::Patch);
        SdkPolicy {
            version: version.clone(),
            roll_forward: roll_forward.unwrap_or(usual),
            allow_prerelease: version.as_ref().is_some_and(Version::is_prerelease)
                || stated.unwrap_or(allow_prerelease),
        }
    }

    /// The roots to search, as written, if the file replaces the host's own.
    pub(crate) fn paths(&self) -> Option<&[String]> {
        self.settings.paths.as_deref()
    }

    pub(crate) fn error_message(&self) -> Option<&str> {
        self.settings.error_message.as_deref().filter(|message| !message.is_empty())
    }
}

impl GlobalJsonState {
    /// Whether the file's settings are dropped.
    pub fn is_ignored(self) -> bool {
        matches!(self, GlobalJsonState::InvalidJson | GlobalJsonState::InvalidData)
    }
}

/// Refuses what other readers here put up with, so that both hosts choose the same SDK.
fn document(source: &Source) -> Result<Object<'_>, SourceError> {
    let document = source.json()?;
    let mut parts = tokens(source.text()).filter(|token| token.kind != Kind::Comment).peekable();
    if source.oddities().contains(&Oddity::Utf16) {
        return Err(source.error_at(0, "it is in UTF-16").with_hint("save the file as UTF-8"));
    } else if let Some(first) = parts.peek().filter(|first| first.text != "{") {
        return Err(source.error_at(first.start, "it is not a JSON object"));
    }
    let mut depth = 0;
    while let Some(token) = parts.next() {
        match (token.kind, parts.peek().map(|next| next.kind)) {
            (Kind::Open, _) => depth += 1,
            (Kind::Close, _) if depth == 1 => break,
            (Kind::Close, _) => depth -= 1,
            (Kind::Comma, Some(Kind::Close)) => {
                let error = source.error_at(token.start, "it has a trailing comma");
                return Err(error.with_hint("remove the comma"));
            }
            _ => {}
        }
    }
    Ok(document)
}

impl Settings {
    fn read(
        source: &Source,
        document: &Object,
        oddities: &mut Vec<SourceError>,
    ) -> Result<Settings, SourceError> {
        oddities.extend(spelling::at_top(source, document));
        let sdk =
            Fields { source, object: document }.value("sdk", "an object")?.unwrap_or_default();
        oddities.extend(spelling::in_sdk(source, &sdk));
        let sdk = Fields { source, object: &sdk };

        let full = "an SDK's full version, such as \"10.0.100\"";
        let version = sdk.parsed("version", full, |text| text.parse::<Version>().ok())?;
        let names = Vec::from_iter(SdkRollForward::all().map(SdkRollForward::name)).join(", ");
        let roll_forward = sdk.parsed("rollForward", &format!("one of {names}"), |text| {
            SdkRollForward::all().find(|policy| policy.name().eq_ignore_ascii_case(text))
        })?;
        if version.is_none() && roll_forward.is_some_and(|it| it != SdkRollForward::LatestMajor) {
            let error = sdk.error("rollForward", "this `rollForward` needs a `version`".into());
            return Err(error.with_hint("add a `version`, or write \"latestMajor\""));
        }
        let paths: Option<Vec<&RawValue>> = sdk.value("paths", "an array of folders")?;
        let text = |item: &RawValue| serde_json::from_str(item.get()).ok();
        let settings = Settings {
            version,
            roll_forward,
            allow_prerelease: sdk.value("allowPrerelease", "true or false, without quotes")?,
            paths: paths.map(|paths| paths.into_iter().filter_map(text).collect()),
            error_message: sdk.value("errorMessage", "a string")?,
        };
        if let Some(version) = settings.version.as_ref().filter(|it| is_band_zero(it)) {
            let error = sdk.error("version", format!("no SDK has the version {version}"));
            let first = format!("{}.{}.100", version.major(), version.minor());
            oddities.push(error.with_hint(format!("write \"{first}\", where SDK versions start")));
        }
        Ok(settings)
    }
}

/// The members of an object, each read only when it is asked for.
struct Fields<'s, 'a> {
    source: &'s Source,
    object: &'s Object<'a>,
}

impl<'a> Fields<'_, 'a> {
    /// `null` counts as absent.
    fn value<T: Deserialize<'a>>(
        &self,
        key: &str,
        expected: &str,
    ) -> Result<Option<T>, SourceError> {
        let json = self.object.get(key).map_or("null", |json| json.get());
        serde_json::from_str(json).map_err(|_| self.wrong(key, expected))
    }

    fn parsed<T>(
        &self,
        key: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, SourceError> {
        let text: Option<String> = self.value(key, expected)?;
        text.map(|text| parse(&text).ok_or_else(|| self.wrong(key, expected))).transpose()
    }

    fn wrong(&self, key: &str, expected: &str) -> SourceError {
        self.error(key, format!("`{key}` has a wrong value")).with_hint(format!("write {expected}"))
    }

    fn error(&self, key: &str, message: String) -> SourceError {
        self.source.error_in(self.object.get(key).map_or("", |json| json.get()), message)
    }
}

fn is_band_zero(version: &Version) -> bool {
    version.patch() < 100
}
