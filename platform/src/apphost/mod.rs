//! Binding an executable to an app, as the SDK does with its `apphost` template.
//!
//! The SDK looks for a placeholder in the executable and overwrites it with the app's path,
//! relative to the executable. A program that calls [`bound_app`] carries that placeholder.
//!
//! To make a single-file bundle, it appends the app's files and writes their header's offset into
//! a marker. A program that calls [`is_bundle`] carries that marker.

pub(crate) mod search;

use std::ffi::CStr;
use std::path::PathBuf;

const FIELD_SIZE: usize = 1025;
const PLACEHOLDER_SIZE: usize = 64;

/// The SDK requires the placeholder to occur once, so the whole of it is spelled nowhere else.
static FIELD: [u8; FIELD_SIZE] = {
    let mut field = [0; FIELD_SIZE];
    let placeholder = b"c3ab8ff13720e8ad9047dd39466b3c8974e592c2fa383d4a3960714caef0c4f2";
    field.split_at_mut(PLACEHOLDER_SIZE).0.copy_from_slice(placeholder);
    field
};

/// The offset, and then the signature by which it is found. This is the signature's only copy.
static MARKER: [u8; 40] = *b"\0\0\0\0\0\0\0\0\
    \x8b\x12\x02\xb9\x6a\x61\x20\x38\x72\x7b\x93\x02\x14\xd7\xa0\x32\
    \x13\xf5\xb9\xe6\xef\xae\x33\x18\xee\x3b\x2d\xce\x24\xb3\x6a\xae";

/// Why an executable cannot be bound.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BindError {
    /// The executable is no apphost template, or is bound already.
    #[error("the executable has no app-path placeholder")]
    NoPlaceholder,
    /// The path does not fit.
    #[error("the app's path must be 1 to 1024 bytes long, with no NUL")]
    UnfitPath,
}

/// The app that this executable was bound to, relative to the executable's folder.
pub fn bound_app() -> Option<PathBuf> {
    let field = read(&FIELD);
    let path = CStr::from_bytes_until_nul(&field).ok()?.to_string_lossy();
    let unbound = path.len() == PLACEHOLDER_SIZE && path.starts_with("c3ab8ff13720e8ad");
    (!unbound).then(|| path.into_owned().into())
}

/// Binds the executable `image` to `app`, a path relative to where the executable will lie.
pub fn bind(image: &mut [u8], app: &str) -> Result<(), BindError> {
    if app.is_empty() || app.len() >= FIELD_SIZE || app.contains('\0') {
        return Err(BindError::UnfitPath);
    }
    let placeholder = &read(&FIELD)[..PLACEHOLDER_SIZE];
    let start = image.windows(FIELD_SIZE).position(|window| window.starts_with(placeholder));
    let field = &mut image[start.ok_or(BindError::NoPlaceholder)?..][..FIELD_SIZE];
    field.fill(0);
    field[..app.len()].copy_from_slice(app.as_bytes());
    Ok(())
}

/// Whether this executable has been made a single-file bundle.
pub fn is_bundle() -> bool {
    read(&MARKER)[..8] != [0; 8]
}

/// The bytes that follow the header's offset in a bundle.
pub fn bundle_signature() -> [u8; 32] {
    let marker = read(&MARKER);
    std::array::from_fn(|index| marker[8 + index])
}

fn read<const SIZE: usize>(field: &'static [u8; SIZE]) -> [u8; SIZE] {
    // SAFETY: the pointer comes from a reference. The read is volatile because the bytes may have
    // changed on disk since the compiler saw them.
    unsafe { std::ptr::read_volatile(field) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binding_replaces_the_placeholder_once() {
        let mut image = [b"head".as_slice(), &read(&FIELD), b"tail"].concat();
        assert!(matches!(bind(&mut image, &"x".repeat(1025)), Err(BindError::UnfitPath)));
        bind(&mut image, "lib/App.dll").unwrap();
        assert!(image.starts_with(b"headlib/App.dll\0\0") && image.ends_with(b"\0tail"));
        assert!(matches!(bind(&mut image, "Other.dll"), Err(BindError::NoPlaceholder)));
        assert_eq!(bound_app(), None);
    }
}
