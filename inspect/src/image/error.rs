//! Why an image cannot be read.

use std::io;
use std::path::PathBuf;

use platform::internal::FileError;
use resolver::Diagnostic;

use crate::folder::some_of;

#[derive(Debug, thiserror::Error)]
pub enum ImageError {
    #[error(transparent)]
    Unreadable(FileError),
    #[error("{0} is neither a container image nor a root file system")]
    NotAnImage(String),
    #[error("{what} is compressed with {format}, and only gzip and zstd are read")]
    Compression { what: String, format: &'static str },
    #[error("{0} is cut short")]
    CutShort(String),
    #[error("{what} is damaged: {cause}")]
    Damaged { what: String, cause: String },
    #[error("{what} has the wrong digest")]
    WrongDigest { what: String, stated: String, found: String },
    #[error("the image lacks {0}")]
    Lacks(String),
    #[error("the image has more than {0}, which is the limit")]
    Limit(&'static str),
    #[error("the image is for several platforms: {}", some_of(.0))]
    SeveralPlatforms(Vec<String>),
    #[error("the archive holds several images for {0}")]
    SeveralImages(String),
    #[error("the image is for {}, not for {wanted}", some_of(offered))]
    WrongPlatform { wanted: String, offered: Vec<String> },
    #[error("the image is for {0}, and only Linux images for .NET's CPUs can be checked")]
    Unsupported(String),
    #[error("nothing in the root file system tells its CPU")]
    UnknownCpu,
    #[error("{reason}, so it is not known which app to check")]
    WhichApp { reason: String, apps: Vec<String> },
    #[error("{} is neither on this machine nor in the image", app.display())]
    NoSuchApp { app: PathBuf, apps: Vec<String> },
    #[error(transparent)]
    Scratch(FileError),
}

impl ImageError {
    /// For `map_err`, when `what` could not be decoded.
    pub fn decoding(what: &str) -> impl Fn(io::Error) -> ImageError {
        move |cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => ImageError::CutShort(what.into()),
            _ => ImageError::Damaged { what: what.into(), cause: cause.to_string() },
        }
    }
}

impl Diagnostic for ImageError {
    fn details(&self) -> Vec<String> {
        const SHOWN: usize = 20;
        match self {
            ImageError::WrongDigest { stated, found, .. } => {
                vec![format!("stated: {stated}"), format!("found: {found}")]
            }
            ImageError::WhichApp { apps, .. } | ImageError::NoSuchApp { apps, .. } => {
                let shown = apps.iter().take(SHOWN).map(|app| format!("the image has {app}"));
                let left = apps.len().saturating_sub(SHOWN);
                shown.chain((left > 0).then(|| format!("and {left} more"))).collect()
            }
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        use ImageError::*;
        let hint = match self {
            Unreadable(_) | NotAnImage(_) => {
                "give --image what `docker save` writes, an OCI folder or an unpacked root; \
                 images are not pulled by name"
            }
            Compression { .. } => "decompress it first, or save the image again with gzip",
            CutShort(_) | Damaged { .. } | WrongDigest { .. } | Lacks(_) => {
                "save or copy the image again"
            }
            Limit(_) => "unpack what the app needs of it, and give --image that folder",
            SeveralPlatforms(_) | UnknownCpu => "choose one with --rid, as in --rid linux-x64",
            SeveralImages(_) => "save one image to an archive of its own",
            WrongPlatform { .. } => "leave out --rid, or save the image for that platform",
            Unsupported(_) => "check the app with --rid in place of --image",
            WhichApp { apps, .. } | NoSuchApp { apps, .. } if apps.is_empty() => {
                "the image holds no .NET app; name one on this machine, to check it as if copied in"
            }
            WhichApp { .. } | NoSuchApp { .. } => "name the app to check by its path in the image",
            Scratch(_) => "set TMPDIR to a folder with room for the unpacked image",
        };
        Some(hint.into())
    }
}
