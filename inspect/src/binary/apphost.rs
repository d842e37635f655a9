//! The app that an executable is bound to.

use std::path::{Path, PathBuf};

use memchr::memmem;

/// The field that holds the app's path. What the path leaves of it is NULs.
const FIELD_SIZE: usize = 1025;
/// Fewer NULs than this after the field are taken to align what follows.
const ALIGNMENT: usize = 32;

/// The entry assembly that the executable `image`, which lies in `dir`, would run.
///
/// Binding overwrites the only mark of the field, so it is known by its shape.
pub fn bound_app(image: &[u8], dir: &Path) -> Option<PathBuf> {
    // An apphost holds the start of the placeholder to compare with, and looks for an install.
    ["c3ab8ff1", "DOTNET_ROOT"].iter().find_map(|text| memmem::find(image, text.as_bytes()))?;
    let ends = [".dll\0", ".exe\0"].into_iter().flat_map(|end| memmem::find_iter(image, end));
    ends.map(|at| image.split_at(at + ".dll".len())).find_map(|(before, after)| {
        let padding = after.iter().take(FIELD_SIZE).take_while(|&&byte| byte == 0).count();
        let text = before.iter().rev().take(FIELD_SIZE).take_while(|it| !it.is_ascii_control());
        let (shortest, longest) = (FIELD_SIZE - padding, text.count());
        let ending = |length: usize| {
            let path = str::from_utf8(&before[before.len() - length..]).ok()?;
            Some(dir.join(path.replace('\\', "/")))
        };
        // Other text may run into the field, and other NULs out of it.
        let mut paths = (shortest..=longest).rev().filter_map(ending);
        let is_run_into = shortest > ".dll".len() && longest >= shortest + ALIGNMENT;
        let likeliest = if is_run_into { ending(shortest) } else { None };
        let first = paths.clone().next()?;
        let is_or_was_app =
            |path: &PathBuf| path.is_file() || path.with_extension("runtimeconfig.json").is_file();
        let of_tool = paths.clone().find(|path| path.starts_with(dir.join(".store")));
        Some(paths.find(is_or_was_app).or(of_tool).or(likeliest).unwrap_or(first))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(before: &str, path: &str, after: &str) -> Vec<u8> {
        let padding = "\0".repeat(FIELD_SIZE - path.len());
        format!("DOTNET_ROOT\0{before}{path}{padding}{after}").into()
    }

    #[test]
    fn the_field_is_told_from_its_neighbours() {
        let nuls = "\0".repeat(100);
        for (before, after) in [("", ""), (&*"text".repeat(10), "text"), ("hostfxr.dll\0", &nuls)] {
            let app = bound_app(&image(before, r"lib\App.dll", after), "dir".as_ref());
            assert_eq!(app, Some("dir/lib/App.dll".into()), "{before}");
        }
    }

    #[test]
    fn other_programs_are_bound_to_nothing() {
        assert_eq!(bound_app(b"DOTNET_ROOT\0App.dll\0\0\0\0", "".as_ref()), None);
        assert_eq!(bound_app(&image("", "App.dll", "")[1..], "".as_ref()), None);
    }
}
