//! What a path that is given to `check` stands for.

use std::path::{Path, PathBuf};

use platform::fs::Mapped;
use resolver::Bundle;

use crate::binary::{self, Format, Kind, apphost};
use crate::error::Error;
use crate::folder::{self, file_name, real};

/// The entry assembly or the bundle behind `app`, which is anything that [`check`](crate::check)
/// takes. A native program has none.
pub fn entry_point(app: &Path) -> Result<Option<PathBuf>, Error> {
    Ok(match App::at(app)? {
        App::Managed { assembly, .. } => Some(assembly),
        App::Native(_) => None,
    })
}

pub enum App {
    /// An entry assembly or a bundle, and the executable that it was named by.
    Managed { assembly: PathBuf, executable: Option<PathBuf> },
    /// A program or a library that brings no assemblies.
    Native(PathBuf),
}

impl App {
    pub fn at(path: &Path) -> Result<App, Error> {
        let path = &resolver::find_app(path).ok().filter(|_| path.is_dir()).unwrap_or(path.into());
        let script = Mapped::open(path).ok().and_then(|image| started_by_script(&image));
        let path = &script.map_or(path.clone(), |target| real(path).with_file_name(target));
        if Bundle::is_at(path) {
            return Ok(App::Managed { assembly: path.into(), executable: None });
        }
        App::of_image(path, Mapped::open(path).as_deref().unwrap_or_default())
    }

    fn of_image(path: &Path, image: &[u8]) -> Result<App, Error> {
        let file = real(path);
        let named_for = Format::named_by(&file_name(path));
        let is_native = binary::parse(image).is_ok_and(|binary| binary.kind != Kind::Assembly);
        if matches!(named_for, Some(Format::Elf | Format::MachO)) && path.is_file() {
            return Ok(App::Native(file));
        }
        if !is_native || named_for.is_some() {
            return Ok(App::Managed { assembly: folder::entry_assembly(path)?, executable: None });
        }
        // An unbound `host` goes by its name, or by that of a link to it.
        let by_name =
            || [path, &file].map(resolver::assembly_for).into_iter().find(|it| it.is_file());
        Ok(match apphost::bound_app(image, file.parent().unwrap_or(&file)).or_else(by_name) {
            Some(assembly) => App::Managed { assembly, executable: Some(file) },
            None => App::Native(file),
        })
    }
}

/// The program that a tool's `.cmd` shim starts, relative to the shim.
fn started_by_script(script: &[u8]) -> Option<String> {
    let rest = str::from_utf8(script.strip_prefix(b"@echo off\r\n\"%~dp0")?).ok()?;
    Some(rest.split_once('"')?.0.replace("%%", "%").replace('\\', "/"))
}
