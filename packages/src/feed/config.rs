//! NuGet.Config: which files count, and how their sections merge.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use platform::internal::{expand_home, files};
use platform::{Environment, Os};
use resolver::Diagnostic;
use resolver::internal::source::{Problem, Source, SourceError};

use super::location::{self, Location};
use crate::document::Element;
use crate::error::Result;
use crate::home::home;
use crate::http::login::Credentials;
use crate::nuget::id::PackageId;
use crate::signature::trust::TrustedSigner;

const FILE_NAMES: [&str; 3] = ["nuget.config", "NuGet.config", "NuGet.Config"];
const SIGNATURE_MODE: &str = "signaturevalidationmode";
/// In bytes, once its variables are replaced.
const MAX_VALUE: usize = 64 << 10;

/// The merged NuGet.Config files that apply to one folder.
#[derive(Default)]
pub struct Config {
    /// By lower-cased key, nearest file first.
    sources: IndexMap<String, Declared>,
    disabled: IndexMap<String, ()>,
    logins: IndexMap<String, Option<Login>>,
    signers: IndexMap<String, TrustedSigner>,
    /// Lower-cased patterns by lower-cased source key.
    mapping: IndexMap<String, Vec<String>>,
    settings: IndexMap<String, Value>,
}

/// A package source as a file or a command line states it.
#[derive(Clone, Default)]
pub(super) struct Declared {
    pub(super) key: String,
    pub(super) value: Value,
    pub(super) is_v3: bool,
    pub(super) allows_http: bool,
    pub(super) skips_tls_validation: bool,
}

/// A source's entry in `packageSourceCredentials`.
pub(super) enum Login {
    Clear(Credentials),
    /// Only Windows can read the password, and only for the account that wrote it.
    Encrypted,
}

/// A value with its variables expanded, and the folder that a path in it is relative to.
#[derive(Clone, Default)]
pub(super) struct Value {
    pub(super) text: String,
    pub(super) base: PathBuf,
}

impl Declared {
    pub(super) fn location(&self, environment: &Environment) -> Result<Location> {
        Location::parse(&self.value.text, &self.value.base, environment)
    }
}

impl Config {
    /// Merges the files in `folder` and above it, the user's and the machine's.
    pub fn discover(folder: &Path, environment: &Environment) -> Result<Self> {
        let mut config = Self::default();
        let user = user_folder(environment);
        let extras = user.iter().map(|user| user.join("config"));
        for shared in machine_folder(environment).into_iter().chain(extras) {
            let names = files::names(&shared)?.into_iter().rev();
            for name in names.filter(|name| name.ends_with(".config") || name.ends_with(".Config"))
            {
                config.merge_file(&shared.join(name), environment)?;
            }
        }
        match user.map(|user| user.join("NuGet.Config")).filter(|file| files::is_present(file)) {
            Some(file) => config.merge_file(&file, environment)?,
            None => config.add_gallery(),
        }
        let file_in = |folder: &Path| {
            FILE_NAMES.iter().map(|name| folder.join(name)).find(|file| files::is_present(file))
        };
        for file in Vec::from_iter(folder.ancestors().filter_map(file_in)).iter().rev() {
            config.merge_file(file, environment)?;
        }
        Ok(config)
    }

    /// Reads one file, and no other.
    pub fn read(file: &Path, environment: &Environment) -> Result<Self> {
        let mut config = Self::default();
        config.merge_file(file, environment)?;
        Ok(config)
    }

    /// `NUGET_PACKAGES`, else the `globalPackagesFolder` setting, else `~/.nuget/packages`.
    pub(crate) fn packages_folder(&self, environment: &Environment) -> Result<PathBuf> {
        if let Some(folder) = environment.var("NUGET_PACKAGES") {
            return Ok(expand_home(folder.as_ref(), environment));
        }
        Ok(match self.settings.get("globalpackagesfolder") {
            Some(value) => location::path(&value.text, &value.base, environment),
            None => files::join(home(environment)?, ".nuget/packages"),
        })
    }

    pub(super) fn setting(&self, key: &str) -> Option<String> {
        self.settings.get(key).map(|value| value.text.clone()).filter(|text| !text.is_empty())
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Declared> {
        self.sources.values()
    }

    pub(super) fn is_enabled(&self, source: &Declared) -> bool {
        !self.disabled.contains_key(&source.key.to_lowercase())
    }

    /// What the files have for the source `key`.
    pub(super) fn login(&self, key: &str) -> Option<&Login> {
        self.logins.get(&key.to_lowercase())?.as_ref()
    }

    /// The signers that a package must have one of, if `signatureValidationMode` is `require`.
    pub(super) fn required_signers(&self) -> Option<Vec<TrustedSigner>> {
        let mode = self.setting(SIGNATURE_MODE)?;
        mode.trim()
            .eq_ignore_ascii_case("require")
            .then(|| self.signers.values().cloned().collect())
    }

    /// The lower-cased keys of the sources that may serve `id`, or `None` if nothing is mapped.
    pub(super) fn mapped_sources(&self, id: &PackageId) -> Option<Vec<&str>> {
        let strength = |pattern: &String| match pattern.strip_suffix('*') {
            Some(prefix) => id.lower().starts_with(prefix).then_some(prefix.len()),
            None => (pattern == id.lower()).then_some(usize::MAX),
        };
        let best_of = |patterns: &Vec<String>| patterns.iter().filter_map(strength).max();
        let best = self.mapping.values().filter_map(best_of).max();
        let winners = self.mapping.iter().filter(|(_, own)| best.is_some() && best_of(own) == best);
        (!self.mapping.is_empty()).then(|| winners.map(|(key, _)| key.as_str()).collect())
    }

    /// Stands in for the user's file, which NuGet would create with this one source.
    fn add_gallery(&mut self) {
        log::debug!("the user has no NuGet.Config, so nuget.org is a source");
        let key = "nuget.org".to_owned();
        let text = "https://api.nuget.org/v3/index.json".to_owned();
        let value = Value { text, ..Value::default() };
        self.sources.shift_insert(0, key.clone(), Declared { key, value, ..Declared::default() });
    }

    fn merge_file(&mut self, file: &Path, environment: &Environment) -> Result<()> {
        let merged = Source::read(file).and_then(|source| self.merge(&source, environment));
        Ok(merged.map_err(without_secrets)?)
    }

    /// Lays a nearer file over what has been read so far.
    fn merge(&mut self, source: &Source, env: &Environment) -> Result<(), SourceError> {
        let document = source.xml()?;
        let root = Element::any_root(source, &document);
        if !root.name().eq_ignore_ascii_case("configuration") {
            return Err(
                root.error(format!("the root is <{}> instead of <configuration>", root.name()))
            );
        }
        let key = |item: Element| item.required("key").map(str::to_owned);
        let value = |item: Element| {
            let base = source.path().parent().unwrap_or(Path::new("")).to_owned();
            let too_long = || {
                item.error(format!("a value is longer than the limit of {} KiB", MAX_VALUE >> 10))
            };
            Ok(Value { text: expand(item.required("value")?, env).ok_or_else(too_long)?, base })
        };

        merge_section(&mut self.sources, root, "packageSources", Some("add"), |item| {
            let declared = Declared {
                key: key(item)?,
                value: value(item)?,
                is_v3: item.option("protocolVersion") == Some("3"),
                allows_http: item.flag("allowInsecureConnections")?,
                skips_tls_validation: item.flag("disableTLSCertificateValidation")?,
            };
            if declared.value.text.trim().is_empty() {
                return Err(item.error("the source's `value` is empty"));
            }
            Ok((declared.key.to_lowercase(), declared))
        })?;
        merge_section(&mut self.disabled, root, "disabledPackageSources", Some("add"), |item| {
            Ok((key(item)?.to_lowercase(), ()))
        })?;
        merge_section(&mut self.settings, root, "config", Some("add"), |item| {
            let (key, value) = (key(item)?.to_lowercase(), value(item)?);
            let mode = value.text.trim().to_ascii_lowercase();
            // NuGet takes a misspelt `require` for `accept`.
            if key == SIGNATURE_MODE && !matches!(&*mode, "accept" | "require" | "") {
                return Err(item.error("signatureValidationMode must be `accept` or `require`"));
            }
            Ok((key, value))
        })?;
        merge_section(&mut self.logins, root, "packageSourceCredentials", None, |item| {
            let (mut user, mut password, mut encrypted) = (None, None, None);
            for add in item.items("add") {
                match key(add)?.to_lowercase().as_str() {
                    "username" => user = Some(value(add)?.text),
                    "cleartextpassword" => password = Some(value(add)?.text),
                    "password" => encrypted = Some(Login::Encrypted),
                    _ => {}
                }
            }
            let origin = source.path().display().to_string();
            let pair =
                user.zip(password).map(|(user, password)| Credentials { user, password, origin });
            Ok((decode_name(item.name()).to_lowercase(), pair.map(Login::Clear).or(encrypted)))
        })?;
        merge_section(&mut self.signers, root, "trustedSigners", None, TrustedSigner::parse)?;
        let item = Some("packageSource");
        merge_section(&mut self.mapping, root, "packageSourceMapping", item, |item| {
            let pattern = |package: Element| Ok(package.required("pattern")?.trim().to_lowercase());
            let patterns = item.items("package").map(pattern);
            Ok((key(item)?.to_lowercase(), patterns.collect::<Result<_, _>>()?))
        })
    }
}

/// Puts a section's items in front of those from farther files, which `<clear />` discards.
fn merge_section<'a, T>(
    merged: &mut IndexMap<String, T>,
    root: Element<'a>,
    section: &str,
    item_name: Option<&str>,
    read: impl Fn(Element<'a>) -> Result<(String, T), SourceError>,
) -> Result<(), SourceError> {
    let mut farther = std::mem::take(merged);
    for item in root.all(&[section])?.into_iter().flat_map(Element::elements) {
        let is = |name| item.name().eq_ignore_ascii_case(name);
        if is("clear") {
            (*merged, farther) = Default::default();
        } else if item_name.is_none_or(is) {
            merged.extend([read(item)?]);
        }
    }
    for (key, item) in farther {
        merged.entry(key).or_insert(item);
    }
    Ok(())
}

/// Replaces `%NAME%` with the variable's value, and leaves it if there is none. `None` if that
/// comes to too much.
fn expand(text: &str, environment: &Environment) -> Option<String> {
    let (mut expanded, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('%')
        && expanded.len() <= MAX_VALUE
    {
        let known =
            after.split_once('%').and_then(|(name, tail)| Some((environment.text(name)?, tail)));
        let (value, tail) = known.unwrap_or(("%".into(), after));
        expanded.extend([before, &value]);
        rest = tail;
    }
    (expanded.len() + rest.len() <= MAX_VALUE).then(|| expanded + rest)
}

/// Undoes the escapes that make an element's name of a source's key: `_x0020_` is a space.
fn decode_name(name: &str) -> String {
    let (mut decoded, mut rest) = (String::new(), name);
    while let Some((before, after)) = rest.split_once("_x") {
        let escape = after.split_at_checked(4).and_then(|(hex, tail)| {
            let character = char::from_u32(u32::from_str_radix(hex, 16).ok()?)?;
            Some((character.to_string(), tail.strip_prefix('_')?))
        });
        let (text, tail) = escape.unwrap_or(("_x".into(), after));
        decoded.extend([before, &text]);
        rest = tail;
    }
    decoded + rest
}

/// Errors end up in build logs, so a file that may hold a secret is not quoted.
fn without_secrets(error: SourceError) -> SourceError {
    let may_hold_secret = |source: Source| {
        let text = source.text().to_ascii_lowercase();
        ["password", "apikey", "@"].iter().any(|sign| text.contains(sign))
    };
    match error.excerpt() {
        Some(place) if Source::read_lossy(error.path()).map_or(true, may_hold_secret) => {
            let message =
                format!("{} (line {}, column {})", error.problem(), place.line, place.column);
            let hint = error.hint().unwrap_or_default();
            SourceError::new(error.path(), Problem::Invalid(message)).with_hint(hint)
        }
        _ => error,
    }
}

fn user_folder(environment: &Environment) -> Option<PathBuf> {
    match Os::CURRENT {
        Os::Windows => Some(Path::new(environment.var("APPDATA")?).join("NuGet")),
        _ => Some(files::join(home(environment).ok()?, ".nuget/NuGet")),
    }
}

fn machine_folder(environment: &Environment) -> Option<PathBuf> {
    let chosen = environment.var("NUGET_COMMON_APPLICATION_DATA");
    let base = match Os::CURRENT {
        Os::Windows => environment.var("ProgramFiles(x86)")?,
        Os::MacOs => chosen.unwrap_or("/Library/Application Support".as_ref()),
        _ => chosen.unwrap_or("/etc/opt".as_ref()),
    };
    Some(files::join(base.as_ref(), "NuGet/Config"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Merges files, the farthest first.
    fn merged(files: &[&str]) -> Config {
        let mut config = Config::default();
        for body in files {
            let text = format!("<configuration>{body}</configuration>");
            let source = Source::from_reader("/app/nuget.config", text.as_bytes()).unwrap();
            config.merge(&source, &Environment::default()).unwrap();
        }
        config
    }

    fn sources(config: &Config) -> Vec<&str> {
        config.sources().map(|source| source.value.text.as_str()).collect()
    }

    #[test]
    fn nearer_sources_come_first_and_clear_drops_what_came_before() {
        let far =
            r#"<packageSources><add key="A" value="1"/><add key="b" value="2"/></packageSources>"#;
        let near =
            r#"<packageSources><add key="c" value="3"/><add key="a" value="4"/></packageSources>"#;
        let clear = r#"<packageSources><add key="d" value="5"/><clear/><add key="e" value="6"/></packageSources>"#;
        assert_eq!(sources(&merged(&[far, near])), ["3", "4", "2"]);
        assert_eq!(sources(&merged(&[far, clear, near])), ["3", "4", "6"]);
    }

    #[test]
    fn the_gallery_is_the_source_until_the_user_has_a_file() {
        let home = tempfile::tempdir().unwrap();
        let variables = ["DOTNET_CLI_HOME", "APPDATA", "NUGET_COMMON_APPLICATION_DATA"];
        let environment = variables
            .iter()
            .fold(Environment::default(), |all, name| all.with_var(name, home.path()));
        let discover = || Config::discover(home.path(), &environment).unwrap();
        assert_eq!(sources(&discover()), ["https://api.nuget.org/v3/index.json"]);

        let folder = user_folder(&environment).unwrap();
        files::create_folder(&folder).unwrap();
        files::write(&folder.join("NuGet.Config"), "<configuration/>").unwrap();
        assert_eq!(sources(&discover()), [""; 0]);
    }

    #[test]
    fn the_most_specific_pattern_maps_a_package() {
        let config = merged(&[r#"<packageSourceMapping>
            <packageSource key="Wide"><package pattern="S*"/></packageSource>
            <packageSource key="one"><package pattern="Say.*"/><package pattern="SAY"/></packageSource>
            <packageSource key="two"><package pattern="say.*"/><package pattern="Say*"/></packageSource>
        </packageSourceMapping>"#]);
        let mapped = |id: &str| config.mapped_sources(&id.parse().unwrap()).unwrap();
        assert_eq!(mapped("Say"), ["one"]);
        assert_eq!(mapped("Say.linux-x64"), ["one", "two"]);
        assert_eq!(mapped("Sing"), ["wide"]);
        assert_eq!(mapped("Other"), [""; 0]);
    }

    #[test]
    fn variables_and_name_escapes_are_replaced_only_when_whole() {
        let environment = Environment::default().with_var("A", "%B%").with_var("B", "b");
        assert_eq!(expand("5% %A%/%C%/%20%B%$B%", &environment).unwrap(), "5% %B%/%C%/%20b$B%");
        assert_eq!(expand(&"%A%".repeat(MAX_VALUE), &environment), None);
        assert_eq!(decode_name("My_x0020_feed_x_xD800__x00e9_"), "My feed_x_xD800_é");
    }
}
