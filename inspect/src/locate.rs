//! Finds the app that a command line's `APP` stands for, for every command that takes one.

use std::path::{Path, PathBuf};

use platform::internal::fs::Mapped;
use resolver::Bundle;

use crate::binary::{self, Format, Kind, apphost};
use crate::error::{Error, Failure};
use crate::folder::{file_name, real};

/// The entry assembly or the bundle behind `app`, which is anything that [`check`](crate::check)
/// takes. A native program has none.
pub fn entry_point(app: &Path) -> Result<Option<PathBuf>, Error> {
    Ok(match Located::at(app)? {
        Located::Managed { assembly, .. } => Some(assembly),
        Located::Native(_) => None,
    })
}

/// Like [`entry_point`], for a command that takes neither a bundle nor a native program.
pub fn entry_assembly(app: &Path) -> Result<PathBuf, Error> {
    readable_assembly(entry_point(app)?.as_deref().unwrap_or(app))
}

pub enum Located {
    /// An entry assembly or a bundle, and the executable that it was named by.
    Managed { assembly: PathBuf, executable: Option<PathBuf> },
    /// A program or a library that brings no assemblies.
    Native(PathBuf),
}

impl Located {
    pub fn at(path: &Path) -> Result<Located, Error> {
        let path = &resolver::find_app(path).ok().filter(|_| path.is_dir()).unwrap_or(path.into());
        let script = Mapped::open(path).ok().and_then(|image| started_by_script(&image));
        let path = &script.map_or(path.clone(), |target| real(path).with_file_name(target));
        if Bundle::is_at(path) {
            return Ok(Located::Managed { assembly: path.into(), executable: None });
        }
        log::info!("looking for the app that {} stands for", path.display());
        Located::of_image(path, Mapped::open(path).as_deref().unwrap_or_default())
    }

    fn of_image(path: &Path, image: &[u8]) -> Result<Located, Error> {
        let file = real(path);
        let named_for = Format::named_by(&file_name(path));
        let is_native = binary::parse(image).is_ok_and(|binary| binary.kind != Kind::Assembly);
        if matches!(named_for, Some(Format::Elf | Format::MachO)) && path.is_file() {
            return Ok(Located::Native(file));
        }
        if !is_native || named_for.is_some() {
            return Ok(Located::Managed { assembly: readable_assembly(path)?, executable: None });
        }
        // An unbound `host` goes by its name, or by that of a link to it.
        let by_name = || {
            [path, &file].map(resolver::internal::assembly_for).into_iter().find(|it| it.is_file())
        };
        Ok(match apphost::bound_app(image, file.parent().unwrap_or(&file)).or_else(by_name) {
            Some(assembly) => Located::Managed { assembly, executable: Some(file) },
            None => Located::Native(file),
        })
    }
}

fn readable_assembly(app: &Path) -> Result<PathBuf, Error> {
    let path = resolver::find_app(app).map_err(Failure::NoApp)?;
    let name = file_name(&path).to_lowercase();
    match platform::internal::fs::open_regular(&path) {
        Ok(_) if name.ends_with(".dll") || name.ends_with(".exe") => Ok(path),
        Ok(_) => Err(Failure::NotAnApp(path).into()),
        Err(cause) => Err(Failure::UnreadableApp { path, cause }.into()),
    }
}

/// The program that a tool's `.cmd` shim starts, relative to the shim.
fn started_by_script(script: &[u8]) -> Option<String> {
    let rest = str::from_utf8(script.strip_prefix(b"@echo off\r\n\"%~dp0")?).ok()?;
    Some(rest.split_once('"')?.0.replace("%%", "%").replace('\\', "/"))
}
