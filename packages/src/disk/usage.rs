//! Which files the running processes use.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::{fmt, io};

use platform::Os;

use super::fingerprint::leaves;

/// What keeps a folder from being removed.
#[derive(Clone, Debug)]
pub enum User {
    /// A process that has a file of it open, mapped or on its command line.
    Process {
        /// Its id.
        id: u32,
        /// The name of its program.
        name: String,
    },
    /// A file is in use, and the system does not say by whom.
    Unnamed,
    /// The system does not tell what processes use.
    Unknown,
}

/// A look at the processes that this user may see.
pub(crate) struct Usage(io::Result<Vec<(User, Vec<PathBuf>)>>);

impl Usage {
    pub(crate) fn survey() -> Self {
        Self(match Os::CURRENT {
            Os::Windows => Ok(Vec::new()),
            Os::MacOs => ask_lsof(),
            _ => read_proc(),
        })
    }

    /// Who uses `folder`, or anything in it.
    pub(crate) fn of(&self, folder: &Path) -> Option<User> {
        if Os::CURRENT == Os::Windows {
            return has_locked_file(folder).then_some(User::Unnamed);
        }
        let real = platform::internal::fs::canonicalize(folder).ok()?;
        self.find(|path| path.starts_with(&real) || path.starts_with(folder))
    }

    /// Who uses a file of this name, wherever that is.
    pub(crate) fn of_file_named(&self, name: &OsStr) -> Option<User> {
        self.find(|path| path.file_name() == Some(name))
    }

    fn find(&self, is_it: impl Fn(&PathBuf) -> bool) -> Option<User> {
        let Ok(processes) = &self.0 else { return Some(User::Unknown) };
        processes.iter().find(|(_, paths)| paths.iter().any(&is_it)).map(|(user, _)| user.clone())
    }
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Process { id, name } => write!(f, "process {id} ({name}) uses it"),
            Self::Unnamed => f.write_str("a running program uses it"),
            Self::Unknown => f.write_str("the system does not say whether a process uses it"),
        }
    }
}

fn read_proc() -> io::Result<Vec<(User, Vec<PathBuf>)>> {
    let own = Path::new("/proc/self").canonicalize()?;
    let mut processes = Vec::new();
    for folder in fs::read_dir("/proc")?.flatten().map(|entry| entry.path()) {
        let id = folder.file_name().and_then(|name| name.to_str()?.parse().ok());
        let Some(id) = id.filter(|_| folder != own) else { continue };
        // A process may have ended, or be another user's, of which only the command line shows.
        let text = |name: &str| {
            String::from_utf8_lossy(&fs::read(folder.join(name)).unwrap_or_default()).into_owned()
        };
        let (maps, words) = (text("maps"), text("cmdline"));
        let mapped = maps.lines().filter_map(|line| Some(&line[line.find('/')?..]));
        let mapped = mapped.map(|path| path.trim_end_matches(" (deleted)"));
        let named = words.split('\0').filter(|word| word.starts_with('/'));
        let open = fs::read_dir(folder.join("fd")).into_iter().flatten().flatten();
        let open = open.filter_map(|link| link.path().read_link().ok());
        let mut paths = Vec::from_iter(mapped.chain(named).map(PathBuf::from).chain(open));
        paths.dedup();
        processes.push((User::Process { id, name: text("comm").trim_end().into() }, paths));
    }
    Ok(processes)
}

fn ask_lsof() -> io::Result<Vec<(User, Vec<PathBuf>)>> {
    let mut lsof = Command::new("/usr/sbin/lsof");
    let output = lsof.args(["-n", "-P", "-w", "-Fpcn"]).stdin(Stdio::null()).output()?;
    match parse_lsof(&String::from_utf8_lossy(&output.stdout)) {
        processes if processes.is_empty() => Err(io::Error::other("lsof listed nothing")),
        processes => Ok(processes),
    }
}

/// Each line is a field: `p` starts a process, `c` is its command and `n` a file's name.
fn parse_lsof(text: &str) -> Vec<(User, Vec<PathBuf>)> {
    let mut processes: Vec<(u32, String, Vec<PathBuf>)> = Vec::new();
    for line in text.lines() {
        match (line.split_at_checked(1), processes.last_mut()) {
            (Some(("p", id)), _) => processes.push((id.parse().unwrap_or(0), "".into(), vec![])),
            (Some(("c", command)), Some((_, name, _))) => *name = command.into(),
            (Some(("n", path)), Some((_, _, paths))) => paths.push(path.into()),
            _ => {}
        }
    }
    let others = processes.into_iter().filter(|(id, ..)| *id != process::id());
    others.map(|(id, name, paths)| (User::Process { id, name }, paths)).collect()
}

/// Windows lets nobody write to a program or library that is loaded.
fn has_locked_file(folder: &Path) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    leaves(folder).unwrap_or_default().iter().any(|leaf| {
        let opened = File::options().write(true).open(&leaf.path);
        opened.is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fields_of_lsof_are_grouped_by_process() {
        let usage = Usage(Ok(parse_lsof("p1\nclaunchd\nfcwd\nn/\n\np0\ncApp\nftxt\nn/a b/App\n")));
        let user = usage.of_file_named("App".as_ref()).unwrap();
        assert_eq!(user.to_string(), "process 0 (App) uses it");
        assert!(usage.of_file_named("launchd".as_ref()).is_none());
    }
}
