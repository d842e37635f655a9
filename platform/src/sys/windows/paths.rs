//! Paths as an app should see them: on the drive that the user named, and without `\\?\`.

use std::ffi::OsString;
use std::os::windows::ffi::OsStrExt;
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::{fs, io};

/// The length, in UTF-16 units and with its NUL, above which a path needs `\\?\`.
const MAX_PATH: usize = 260;

/// The absolute path with links resolved, but not a `subst` or mapped drive.
///
/// CoreCLR and apps trip on `\\?\`, so it stays only where the file has no other name.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    let real = fs::canonicalize(path)?;
    let named = drive(&path::absolute(path)?).filter(|letter| Some(*letter) != drive(&real));
    let kept = named.and_then(|letter| {
        let root = PathBuf::from(format!(r"\\?\{letter}:\"));
        Some(root.join(real.strip_prefix(fs::canonicalize(&root).ok()?).ok()?))
    });
    Ok(simplified(kept.unwrap_or(real)))
}

/// `path` in a form that `LoadLibrary` accepts. Unlike std, that adds no prefix by itself.
pub fn for_loader(path: &Path) -> PathBuf {
    let verbatim = is_long(path).then(|| fs::canonicalize(path).ok());
    verbatim.flatten().unwrap_or_else(|| path.into())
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
    let mut components = path.components();
    let Some(Component::Prefix(prefix)) = components.next() else { return path };
    let start: OsString = match prefix.kind() {
        Prefix::VerbatimDisk(letter) => format!("{}:", char::from(letter)).into(),
        Prefix::VerbatimUNC(server, share) => {
            [r"\\".as_ref(), server, r"\".as_ref(), share].into_iter().collect()
        }
        // A volume without a drive letter has no other name.
        _ => return path,
    };
    let plain = Path::new(&start).join(components);
    // Without the prefix, Windows trims final dots and spaces, and reads `NUL` as a device.
    let means_the_same = path::absolute(&plain).is_ok_and(|read| read == plain);
    if means_the_same && !is_long(&plain) { plain } else { path }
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
    fn a_long_path_keeps_its_prefix() {
        let plain = |length: usize| format!(r"C:\apps\{}", "é".repeat(length - 8));
        let verbatim = |length| format!(r"\\?\{}", plain(length));
        assert_eq!(simplified(verbatim(259).into()).as_os_str(), &*plain(259));
        assert_eq!(simplified(verbatim(260).into()).as_os_str(), &*verbatim(260));
    }
}
