use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::apphost::search::DotnetSearch;
use crate::sys;

/// The state of a process that a host depends on, as a value.
///
/// `Environment::default()` has no variables, no working directory and no executable.
///
/// ```
/// let environment = corehost_platform::Environment::default()
///     .with_working_dir("/srv")
///     .with_var("DOTNET_ROLL_FORWARD", "Major");
/// assert_eq!(environment.working_dir(), Some("/srv".as_ref()));
/// assert_eq!(environment.text("DOTNET_ROLL_FORWARD").as_deref(), Some("Major"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Environment {
    variables: Vec<(OsString, OsString)>,
    working_dir: Option<PathBuf>,
    executable: Option<PathBuf>,
    root: Option<PathBuf>,
    pub(crate) dotnet_search: DotnetSearch,
}

impl Environment {
    /// The state of this process.
    pub fn current() -> Environment {
        Environment {
            variables: std::env::vars_os().collect(),
            working_dir: std::env::current_dir().ok(),
            executable: sys::current_exe().ok(),
            root: None,
            dotnet_search: DotnetSearch::default(),
        }
    }

    /// Sets a variable.
    pub fn with_var(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.variables.insert(0, (name.into(), value.into()));
        self
    }

    /// Sets the working directory.
    pub fn with_working_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.working_dir = Some(dir.into());
        self
    }

    /// Sets the running program, beside which an install is looked for first.
    pub fn with_executable(mut self, path: impl Into<PathBuf>) -> Self {
        self.executable = Some(path.into());
        self
    }

    /// Every variable, in the order of the process. Of a repeated name the first counts.
    pub fn vars(&self) -> impl Iterator<Item = (&OsStr, &OsStr)> {
        self.variables.iter().map(|(name, value)| (name.as_os_str(), value.as_os_str()))
    }

    /// The value of a variable. An empty one counts as unset.
    pub fn var(&self, name: &str) -> Option<&OsStr> {
        let (_, value) = self.variables.iter().find(|(key, _)| sys::same_variable(key, name))?;
        (!value.is_empty()).then_some(value)
    }

    /// The value of a variable as text, with U+FFFD for what is not Unicode.
    pub fn text(&self, name: &str) -> Option<String> {
        self.var(name).map(|value| value.to_string_lossy().into_owned())
    }

    /// The items of a variable that holds a path list, less the empty ones.
    pub fn paths(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let items = self.var(name).into_iter().flat_map(std::env::split_paths);
        items.filter(|path| !path.as_os_str().is_empty())
    }

    /// The working directory, unless it has been deleted.
    pub fn working_dir(&self) -> Option<&Path> {
        self.working_dir.as_deref()
    }

    /// The running program, with links resolved.
    pub fn executable(&self) -> Option<&Path> {
        self.executable.as_deref()
    }

    /// The user's home folder.
    pub fn home(&self) -> Option<&Path> {
        self.absolute_var(sys::HOME_VARIABLE)
    }

    /// The folder for the user's caches.
    pub fn cache_dir(&self) -> Option<PathBuf> {
        self.absolute_var("XDG_CACHE_HOME").map(Into::into).or_else(|| sys::cache_dir(self))
    }

    /// `path` made absolute, with links resolved.
    pub fn canonicalize(&self, path: impl AsRef<Path>) -> std::io::Result<PathBuf> {
        let path = path.as_ref();
        if let Some(root) = &self.root {
            return self.canonicalize_under(root, path);
        }
        match &self.working_dir {
            _ if path.is_absolute() => crate::internal::fs::canonicalize(path),
            Some(dir) if !path.as_os_str().is_empty() => {
                crate::internal::fs::canonicalize(&dir.join(path))
            }
            Some(_) => Err(std::io::ErrorKind::NotFound.into()),
            None => Err(std::io::Error::other("the working directory no longer exists")),
        }
    }

    fn canonicalize_under(&self, root: &Path, path: &Path) -> std::io::Result<PathBuf> {
        let path = self.working_dir().unwrap_or(root).join(path);
        let inside = path.strip_prefix(root).or(path.strip_prefix("/")).unwrap_or(&path);
        let real = crate::internal::fs::canonicalize(&root.join(inside))?;
        if real.starts_with(root) { Ok(real) } else { Err(std::io::ErrorKind::NotFound.into()) }
    }

    /// A relative value is ignored: it would mean the working directory without saying so.
    pub(crate) fn absolute_var(&self, name: &str) -> Option<&Path> {
        self.var(name).map(Path::new).filter(|path| path.is_absolute())
    }
}

/// A process of another machine, whose files lie under a folder of this one.
pub trait Chroot {
    /// Makes [`Environment::canonicalize`] take paths to start at `root`, and stay in it.
    fn with_root(self, root: &Path) -> Self;

    /// Whether there is such a folder.
    fn has_root(&self) -> bool;
}

impl Chroot for Environment {
    fn with_root(self, root: &Path) -> Self {
        Environment { root: Some(root.into()), ..self }
    }

    fn has_root(&self) -> bool {
        self.root.is_some()
    }
}
