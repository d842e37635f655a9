//! Paths as an app should see them: on the drive that the user named, and without `\\?\`.

use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::OsStrExt;
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::{fs, io};

/// The length, in UTF-16 units and with its NUL, above which a path needs `\\?\`.
const MAX_PATH: usize = 260;

/// The absolute path with links resolved, but not a `subst` or mapped drive.
///
/// CoreCLR and apps trip on `\\?\`, so it stays only where the file has no other name.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    let absolute = path::absolute(path)?;
    // Some file systems cannot say where a file really is, and Wine cannot for a long path.
    let real = fs::canonicalize(path).or_else(|_| path.metadata().map(|_| verbatim(&absolute)))?;
    let named = drive(&absolute).filter(|letter| Some(*letter) != drive(&real));
    let kept = named.and_then(|letter| {
        let root = PathBuf::from(format!(r"\\?\{letter}:\"));
        Some(root.join(real.strip_prefix(fs::canonicalize(&root).ok()?).ok()?))
    });
    Ok(simplified(kept.unwrap_or(real)))
}

/// `path` in a form that `LoadLibrary` accepts. Unlike std, that adds no prefix by itself.
pub fn for_loader(path: &Path) -> PathBuf {
    if is_long(path) { verbatim(path) } else { path.into() }
}

/// The absolute `path`, with the prefix.
fn verbatim(path: &Path) -> PathBuf {
    with_prefix(path, |prefix| match prefix {
        Prefix::Disk(letter) => Some(format!(r"\\?\{}:", char::from(letter)).into()),
        Prefix::UNC(server, share) => Some(share_name(r"\\?\UNC\", server, share)),
        _ => None,
    })
}

fn is_long(path: &Path) -> bool {
    path.as_os_str().encode_wide().count() >= MAX_PATH
}

fn drive(path: &Path) -> Option<char> {
    let Component::Prefix(prefix) = path.components().next()? else { return None };
    match prefix.kind() {
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => Some(letter.into()),
        _ => None,
    }
}

fn simplified(path: PathBuf) -> PathBuf {
    let plain = with_prefix(&path, |prefix| match prefix {
        Prefix::VerbatimDisk(letter) => Some(format!("{}:", char::from(letter)).into()),
        Prefix::VerbatimUNC(server, share) => Some(share_name(r"\\", server, share)),
        // A volume without a drive letter has no other name.
        _ => None,
    });
    // Without the prefix, Windows trims final dots and spaces, and reads `NUL` as a device.
    let means_the_same = path::absolute(&plain).is_ok_and(|read| read == plain);
    if means_the_same && !is_long(&plain) { plain } else { path }
}

fn with_prefix(path: &Path, replace: impl Fn(Prefix) -> Option<OsString>) -> PathBuf {
    let mut components = path.components();
    let Some(Component::Prefix(prefix)) = components.next() else { return path.into() };
    replace(prefix.kind()).map_or(path.into(), |start| Path::new(&start).join(components))
}

fn share_name(start: &str, server: &OsStr, share: &OsStr) -> OsString {
    [start.as_ref(), server, r"\".as_ref(), share].into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verbatim_prefix_goes_where_the_path_has_another_name() {
        for (path, expected) in [
            (r"\\?\C:\apps\MyApp.dll", r"C:\apps\MyApp.dll"),
            (r"\\?\C:\", r"C:\"),
            (r"\\?\UNC\server\share\MyApp.dll", r"\\server\share\MyApp.dll"),
            (r"\\?\Volume{1}\MyApp.dll", r"\\?\Volume{1}\MyApp.dll"),
            (r"\\?\C:\apps\Etc.", r"\\?\C:\apps\Etc."),
        ] {
            assert_eq!(simplified(path.into()).as_os_str(), expected);
        }
    }

    #[test]
    fn drives_and_shares_can_be_given_the_prefix() {
        assert_eq!(verbatim(r"C:\apps/a.dll".as_ref()).as_os_str(), r"\\?\C:\apps\a.dll");
        assert_eq!(verbatim(r"\\pc\apps\a.dll".as_ref()).as_os_str(), r"\\?\UNC\pc\apps\a.dll");
    }

    #[test]
    fn a_long_path_keeps_its_prefix() {
        let plain = |length: usize| format!(r"C:\apps\{}", "é".repeat(length - 8));
        let prefixed = |length| format!(r"\\?\{}", plain(length));
        assert_eq!(simplified(prefixed(259).into()).as_os_str(), &*plain(259));
        assert_eq!(simplified(prefixed(260).into()).as_os_str(), &*prefixed(260));
    }
}
