//! Apps without a console. Only Windows tells them from others, by a field of the executable.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::image::subsystem;
use crate::{Environment, sys};

/// `IMAGE_SUBSYSTEM_WINDOWS_GUI`.
const GUI: [u8; 2] = [2, 0];

/// Marks the Windows executable `image` as needing no console, if `assembly` is marked so.
///
/// The SDK does the same for a project whose `OutputType` is `WinExe`.
pub fn mark_like(image: &mut [u8], assembly: &Path) -> io::Result<()> {
    if let Some(field) = subsystem(image)
        && is_gui(assembly)?
    {
        image[field].copy_from_slice(&GUI);
    }
    Ok(())
}

/// Shows an error in a dialog, if this program has no console and nowhere else to say it.
///
/// `DOTNET_DISABLE_GUI_ERRORS=1` turns that off, as it does for Microsoft's executables.
pub fn alert(text: impl FnOnce() -> String) {
    if sys::has_standard_error() {
        return;
    }
    let environment = Environment::current();
    let Some(program) = environment.executable() else { return };
    let declined = environment.var("DOTNET_DISABLE_GUI_ERRORS").is_some_and(|value| value == "1");
    if !declined && is_gui(program).unwrap_or(false) {
        sys::show_error(&program.file_name().unwrap_or_default().to_string_lossy(), &text());
    }
}

fn is_gui(file: &Path) -> io::Result<bool> {
    let mut headers = Vec::new();
    File::open(file)?.take(4096).read_to_end(&mut headers)?;
    Ok(subsystem(&headers).is_some_and(|field| headers[field] == GUI))
}
