//! Writing the files that these commands produce.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use corehost::report::Message;

/// Creates or replaces a file in one step. A link is written through, and the mode is kept.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Message> {
    replace(path, bytes).map_err(|cause| {
        Message::new(format!("cannot write {}: {cause}", path.display()))
            .with_hint("check the path, and that its folder is writable")
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = platform::fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // `NamedTempFile::new_in` would make a file that only its owner can read.
    let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(old) = path.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft.into_temp_path().persist(path)?)
}
