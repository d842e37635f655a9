//! Options that several tool commands share, spelled as `dotnet tool` spells them.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::BoolishValueParser;
use corehost::report::Message;
use packages::tool::{Manifest, Store};
use packages::{PackageId, ParseError, VersionRange};

use crate::context::Context;
use crate::failure::{Failure, Outcome};

/// `ID[@VERSION]`.
#[derive(Clone)]
pub struct Wanted {
    pub id: PackageId,
    pub range: Option<VersionRange>,
}

impl FromStr for Wanted {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (id, range) = split(text, '@');
        Ok(Self { id: id.parse()?, range: range.map(str::parse).transpose()? })
    }
}

pub fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    text.split_once(separator).map_or((text, None), |(head, tail)| (head, Some(tail)))
}

#[derive(clap::Args)]
pub struct Versions {
    /// An exact version, or a range such as 1.* or [1.0,2.0) [default: the latest release]
    #[arg(long)]
    version: Option<VersionRange>,
    /// Take the latest version even if it is a prerelease
    #[arg(long, conflicts_with = "version")]
    prerelease: bool,
}

impl Versions {
    /// The range that the command line asks for, if it asks for one.
    pub fn range(&self, wanted: &Wanted) -> Outcome<Option<VersionRange>> {
        let own = self.version.clone().or(self.prerelease.then(|| VersionRange::latest(true)));
        if own.is_some() && wanted.range.is_some() {
            let error =
                Message::new("ID@VERSION cannot be combined with --version or --prerelease");
            return Err(Failure::misuse(error.with_hint("give the version once")));
        }
        Ok(own.or(wanted.range.clone()))
    }
}

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Scope {
    /// Use the user's tools, in ~/.dotnet/tools
    #[arg(short, long)]
    global: bool,
    /// Use the tools in this folder
    #[arg(long, value_name = "FOLDER")]
    tool_path: Option<PathBuf>,
    /// Use the tools that dotnet-tools.json pins, which is the default
    #[arg(long)]
    local: bool,
}

impl Scope {
    /// `None` for local tools.
    pub fn store(&self, context: &Context) -> Outcome<Option<Store>> {
        Ok(match &self.tool_path {
            Some(path) => Some(Store::at(context.absolute(path)?)),
            None => self.global.then(|| Store::global(context.environment)).transpose()?,
        })
    }
}

#[derive(clap::Args)]
pub struct Precompile {
    /// Compile the tool ahead of time, so that it starts sooner [variable: HOSTKIT_PRECOMPILE]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", value_parser = BoolishValueParser::new())]
    precompile: Option<bool>,
}

impl Precompile {
    /// `None` if neither the option nor its variable is given.
    pub fn choice(&self, context: &Context) -> Outcome<Option<bool>> {
        let variable = context.environment.text("HOSTKIT_PRECOMPILE");
        match variable.map(|text| text.to_ascii_lowercase()).as_deref() {
            None => Ok(self.precompile),
            Some("1" | "true") => Ok(self.precompile.or(Some(true))),
            Some("0" | "false") => Ok(self.precompile.or(Some(false))),
            Some(other) => {
                let error = Message::new(format!("HOSTKIT_PRECOMPILE is `{other}`"));
                Err(Failure::misuse(error.with_hint("set it to 1 or 0")))
            }
        }
    }
}

#[derive(clap::Args)]
pub struct ManifestFile {
    /// Use this manifest, and no other
    #[arg(long, value_name = "FILE")]
    tool_manifest: Option<PathBuf>,
}

impl ManifestFile {
    /// The manifest that is named, or else those that apply here, nearest first.
    pub fn manifests(&self, context: &Context) -> Outcome<Vec<Manifest>> {
        match &self.tool_manifest {
            Some(path) => Ok(vec![Manifest::read(&context.absolute(path)?)?]),
            None => context.manifests(),
        }
    }
}

// Scripts pass these to `dotnet tool`. Only `--verbosity` has an effect, through `cli::global`.
#[derive(clap::Args)]
pub struct Ignored {
    #[arg(short, long, hide = true, ignore_case = true, value_name = "LEVEL", value_parser = LEVELS)]
    verbosity: Option<String>,
    #[arg(long, hide = true)]
    disable_parallel: bool,
    #[arg(long, hide = true)]
    no_cache: bool,
    #[arg(long, hide = true)]
    no_http_cache: bool,
}

const LEVELS: [&str; 10] =
    ["q", "quiet", "m", "minimal", "n", "normal", "d", "detailed", "diag", "diagnostic"];
