//! Moving staged files into a root or a tool folder. Whatever the umask, only their owner may
//! change them, or the folders that are made for them.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use platform::internal::{FileError, Stage, files};
use walkdir::WalkDir;

type Result<T> = std::result::Result<T, FileError>;

/// The write bits of a file's group and of everyone else.
const OTHERS_WRITE: u32 = 0o022;

/// Like [`Stage::in_store`], for a root or a tool store.
pub(crate) fn guarded_stage(root: &Path, waiting: &dyn Fn()) -> Result<Stage> {
    let lock = files::join(root, ".stage/hostkit.lock");
    let made = missing(&lock);
    let stage = Stage::in_store(root, waiting)?;
    made.into_iter().try_for_each(|path| clear_bits(path, OTHERS_WRITE))?;
    // What is being staged has the umask's modes until it is placed.
    clear_bits(&stage.path(""), 0o077)?;
    Ok(stage)
}

/// Ends a change by removing the `marker` that tells the next run to finish it. That comes after
/// all else, so a run that is killed leaves either the marker or nothing to do.
pub(crate) fn conclude(stage: Stage, marker: &Path) -> Result<()> {
    files::remove(&stage.path(""))?;
    files::remove(marker)
}

/// Makes `to` of the staged file or folder `from` in one step, on whichever disk that is.
pub(crate) fn place(from: &Path, to: &Path) -> Result<()> {
    restrict(from)?;
    let parent = to.parent().unwrap_or(to);
    let made = missing(parent);
    files::create_folder(parent)?;
    made.into_iter().try_for_each(|path| clear_bits(path, OTHERS_WRITE))?;
    match files::publish(from, to) {
        Err(error) if error.cause.kind() == ErrorKind::CrossesDevices => {
            log::debug!("copying to {}, which is on another disk", to.display());
            let near = Stage::beside(to)?;
            clear_bits(&near.path(""), 0o077)?;
            copy_tree(from, &near.path("copy"))?;
            restrict(&near.path("copy"))?;
            files::publish(&near.path("copy"), to)
        }
        outcome => outcome,
    }
}

/// Makes or replaces the small file `to` in one step.
pub(crate) fn place_text(text: &str, to: &Path, stage: &Stage) -> Result<()> {
    let staged = stage.path("text");
    files::write(&staged, text)?;
    place(&staged, to)
}

/// Leaves only its owner the right to change `tree`, or anything in it.
pub(crate) fn restrict(tree: &Path) -> Result<()> {
    let mut entries = WalkDir::new(tree).follow_root_links(false).into_iter().flatten();
    entries.try_for_each(|entry| clear_bits(entry.path(), OTHERS_WRITE))
}

/// Takes the right to write from a file that its archive gives as read-only.
pub(crate) fn keep_read_only(path: &Path, archived_mode: u32) -> Result<()> {
    // Some packers give no mode at all.
    match archived_mode & 0o600 {
        0o400 => clear_bits(path, 0o222),
        _ => Ok(()),
    }
}

/// `path` and the folders above it, as far as they do not exist.
fn missing(path: &Path) -> Vec<&Path> {
    let is_missing = |it: &&Path| !it.as_os_str().is_empty() && !files::is_present(it);
    path.ancestors().take_while(is_missing).collect()
}

fn clear_bits(path: &Path, bits: u32) -> Result<()> {
    let metadata = path.symlink_metadata().ok().filter(|metadata| !metadata.is_symlink());
    let Some(mode) =
        metadata.as_ref().and_then(platform::internal::fs::mode).filter(|it| it & bits != 0)
    else {
        return Ok(());
    };
    match platform::internal::fs::set_mode(path, mode & !bits) {
        // Some file systems show modes that cannot be changed.
        Err(error)
            if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        outcome => outcome.map_err(FileError::of("set the permissions of", path)),
    }
}

fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    if let Ok(target) = from.read_link() {
        return platform::internal::fs::symlink(&target, to).map_err(FileError::of("create", to));
    }
    if !from.is_dir() {
        return files::copy_file(from, to);
    }
    files::create_folder(to)?;
    for entry in fs::read_dir(from).map_err(FileError::of("list", from))? {
        let entry = entry.map_err(FileError::of("list", from))?;
        copy_tree(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}
