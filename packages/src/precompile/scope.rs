//! What the user has asked to have compiled.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use glob::{MatchOptions, Pattern, PatternError};
use platform::internal::CommandLine;
use platform::internal::fs::Mapped;
use platform::internal::metadata::cli_header;
use resolver::{Bundle, Request};

use super::error::PrecompileError;
use super::target::Target;
use crate::error::{Error, Result};

/// How to precompile.
#[derive(Default)]
pub struct Options {
    /// What to leave as it is.
    pub exclusions: Vec<Exclusion>,
    /// The user's command, for hints that repeat it.
    pub command: Option<CommandLine>,
    /// Whether the app will run just as it does now, as an installed tool will.
    pub runs_here: bool,
}

/// A glob. With a `/` it is a path from the app's folder, and without one a name at any depth.
/// A folder or a bundle stands for all that is in it.
#[derive(Clone, Debug)]
pub struct Exclusion {
    pub(super) text: String,
    pattern: Pattern,
}

impl FromStr for Exclusion {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Exclusion, PatternError> {
        let glob = text.replace('\\', "/");
        let glob = glob.trim_end_matches('/');
        let pattern = match glob.contains('/') {
            true => Pattern::new(glob.trim_start_matches("./").trim_start_matches('/'))?,
            false => Pattern::new(&format!("**/{glob}"))?,
        };
        Ok(Exclusion { text: text.into(), pattern })
    }
}

impl Exclusion {
    pub(super) fn matches(&self, relative: &Path) -> bool {
        // The names of assemblies know no letter case.
        let rules = MatchOptions {
            case_sensitive: false,
            require_literal_separator: true,
            require_literal_leading_dot: false,
        };
        relative.ancestors().any(|path| self.pattern.matches_path_with(path, rules))
    }
}

pub(super) struct Scope {
    pub(super) request: Request,
    pub(super) target: Target,
    pub(super) options: Options,
    /// The folder, with links resolved.
    pub(super) root: PathBuf,
    /// The entry assembly or bundle that was named, or is the folder's only one.
    pub(super) app: Option<PathBuf>,
    is_lone_bundle: bool,
}

impl Scope {
    /// The request's app is an entry assembly, a bundle, or a folder with any number of them.
    pub(super) fn of(request: &Request, options: Options) -> Result<Scope> {
        let target = Target::of(&request.machine)?;
        let real = |path: &Path| {
            request.environment.canonicalize(path).map_err(|cause| {
                // The resolver has the better words for what is no app.
                match resolver::resolve(request) {
                    Err(error) => PrecompileError::from(error).into(),
                    Ok(_) => Error::io("read", path)(cause),
                }
            })
        };
        let named = real(&request.app)?;
        let app = match named.is_dir() {
            true => resolver::find_app(&named).ok().map(|app| real(&app)).transpose()?,
            false => Some(named.clone()),
        };
        if let Some(app) = app.as_ref().filter(|app| is_neither_assembly_nor_bundle(app)) {
            return Err(PrecompileError::NoAssembly(app.clone()).into());
        }
        let manifest = request.deps_file.as_deref().map(real).transpose()?;
        let root = manifest.as_ref().or(app.as_ref()).and_then(|file| file.parent());
        Ok(Scope {
            request: request.clone(),
            target,
            options,
            root: root.unwrap_or(&named).into(),
            app,
            is_lone_bundle: !named.is_dir() && Bundle::is_at(&named),
        })
    }

    /// The bundle, if one was named and not its folder.
    pub(super) fn lone_bundle(&self) -> Option<&Path> {
        self.app.as_deref().filter(|_| self.is_lone_bundle)
    }

    pub(super) fn relative(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.root).unwrap_or(path).into()
    }

    pub(super) fn excludes(&self, relative: &Path) -> bool {
        self.options.exclusions.iter().any(|exclusion| exclusion.matches(relative))
    }
}

fn is_neither_assembly_nor_bundle(file: &Path) -> bool {
    Mapped::open(file).is_ok_and(|image| cli_header(&image).is_none()) && !Bundle::is_at(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_matches_at_any_depth_and_a_path_from_the_top() {
        let matches =
            |glob: &str| glob.parse::<Exclusion>().unwrap().matches("a/b/My.Lib.dll".as_ref());
        for glob in ["my.*", "*.dll", "b", "b/", "a/b", "./a", "a/*/*.dll", "a/**", "**/b", r"a\b"]
        {
            assert!(matches(glob), "{glob}");
        }
        for glob in ["My.Lib", "./b", "b/*.dll", "a/*.dll"] {
            assert!(!matches(glob), "{glob}");
        }
    }
}
