//! A single-file bundle, read in place. Nothing is extracted.

use std::io;

use resolver::internal::source::Source;
use resolver::{Bundle, BundleEntryKind, Owner};

use super::{App, Listing};
use crate::binary::{self, Binaries, Format};

/// The largest entry that is examined, since it has to be inflated in memory.
const LARGEST: u64 = 1 << 30;

/// Where the files of a single-file app are when it runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// How many files the bundle holds.
    pub files: usize,
    /// Those that a launch writes out.
    pub extracted: Vec<String>,
    /// The files that its manifest lists and it does not hold, which must lie beside it.
    pub beside: Vec<String>,
}

impl Contents {
    pub(crate) fn of(app: &App) -> Option<Contents> {
        let bundle = app.bundle()?;
        let outside = app.chosen().filter(|(package, _, path)| {
            package.owner == Owner::App && !path.starts_with(bundle.path())
        });
        Some(Contents {
            files: bundle.entries().len(),
            extracted: app.explanation.plan.extracted().map(|it| it.path.clone()).collect(),
            beside: outside.map(|(_, _, path)| app.show(&path)).collect(),
        })
    }
}

/// Makes the entries of `bundle` known, with paths as if it were a folder.
pub fn mount(bundle: &Bundle, listing: &mut Listing, binaries: &Binaries) {
    for entry in bundle.entries() {
        let path = bundle.path().join(&entry.path);
        listing.add_bundled(path.clone());
        if entry.kind == BundleEntryKind::Assembly || Format::named_by(&entry.path).is_some() {
            let content = match entry.size {
                ..=LARGEST => bundle.read(entry).map_err(|it| io::Error::other(it.to_string())),
                _ => Err(io::Error::other("it is too large to examine, at over 1 GiB")),
            };
            binaries.insert(path, content.map_err(Into::into).and_then(|it| binary::parse(&it)));
        }
    }
}

/// The deps.json in `bundle`.
pub fn manifest(bundle: &Bundle) -> Option<Source> {
    let entry = bundle.entries().iter().find(|entry| entry.kind == BundleEntryKind::Deps)?;
    let content =
        bundle.read(Some(entry).filter(|it| it.size <= resolver::internal::source::MAX_SIZE)?);
    Source::from_reader(&entry.path, &*content.ok()?).ok()
}
