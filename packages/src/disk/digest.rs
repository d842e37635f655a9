//! The SHA-512 of a download, worked out on another core while the file grows.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::panic;
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use platform::internal::files;
use ring::digest::{self, Context, SHA512};

use crate::error::{Error, Result};

/// The hasher reads the file for itself, so it never holds the download up.
#[derive(Default)]
pub(crate) struct Digest(RefCell<Option<Follower>>);

struct Follower {
    /// Dropping it says that the file is complete.
    has_grown: Sender<()>,
    thread: JoinHandle<io::Result<digest::Digest>>,
}

impl Digest {
    /// Starts on a file that has just been made, and forgets any earlier one.
    pub(crate) fn follow(&self, path: &Path) {
        let (has_grown, growth) = mpsc::channel();
        let thread = File::open(path)
            .and_then(|file| thread::Builder::new().spawn(move || hash(file, growth)));
        self.0.replace(thread.ok().map(|thread| Follower { has_grown, thread }));
    }

    /// Says that there is more to read.
    pub(crate) fn advance(&self) {
        if let Some(follower) = &*self.0.borrow() {
            // A follower that has failed says why at the end.
            let _ = follower.has_grown.send(());
        }
    }

    /// The hash of the complete file at `path`.
    pub(crate) fn finish(self, path: &Path) -> Result<digest::Digest> {
        let hash = match self.0.into_inner() {
            Some(Follower { has_grown, thread }) => {
                drop(has_grown);
                thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
            }
            None => hash(files::open(path)?.0, []),
        };
        hash.map_err(Error::io("read", path))
    }
}

/// Reads to the end of `file` after each sign of `growth`, and once more after the last.
fn hash(mut file: File, growth: impl IntoIterator<Item = ()>) -> io::Result<digest::Digest> {
    let (mut context, mut buffer) = (Context::new(&SHA512), vec![0; 128 << 10]);
    for () in growth.into_iter().chain([()]) {
        loop {
            match file.read(&mut buffer) {
                Ok(0) => break,
                Ok(length) => context.update(&buffer[..length]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(context.finish())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn only_the_last_try_counts() {
        let folder = tempfile::tempdir().unwrap();
        let (path, digest) = (folder.path().join("file"), Digest::default());
        for parts in [["cut", " short"], ["all ", "of it"]] {
            let mut file = File::create(&path).unwrap();
            digest.follow(&path);
            file.write_all(parts[0].as_bytes()).unwrap();
            digest.advance();
            file.write_all(parts[1].as_bytes()).unwrap();
        }
        let expected = digest::digest(&SHA512, b"all of it");
        assert_eq!(digest.finish(&path).unwrap().as_ref(), expected.as_ref());
    }
}
