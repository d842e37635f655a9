//! Checking against a container image: what it starts, and findings in a Dockerfile's terms.

mod dockerfile;
mod launch;
pub mod microsofts_host;
pub mod start;

use std::io::Read;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};
use std::rc::Rc;
use std::slice;

use platform::Machine;
use resolver::Explanation;

use self::launch::{Launch, Named};
use super::{Finding, Place, Report};
use crate::binary::Binaries;
use crate::error::Error;
use crate::image::{Archive, Container};

/// A container image or a root file system, to [check an app against](check_image).
///
/// What has to be inflated is kept in the temporary folder until this is dropped.
#[derive(Debug)]
pub struct Image(Archive);

impl Image {
    /// Opens what `docker save`, podman or skopeo wrote, or a root file system: a folder, or a tar
    /// archive that is plain or compressed with gzip or zstd.
    pub fn open(path: &Path) -> Result<Image, Error> {
        Ok(Image(Archive::open(path)?))
    }

    /// Reads such an archive from a stream.
    pub fn read(reader: impl Read) -> Result<Image, Error> {
        Ok(Image(Archive::read(reader)?))
    }
}

/// Finds what would make an app fail in a container of `image`. Nothing in the image is run, and
/// nothing of this machine counts.
///
/// With no `app`, it is the one that the image starts. An `app` on this machine is checked as if
/// its folder had been copied to `/app`, and any other is a path in the image. `machines` choose
/// among the image's platforms, and may be empty if it has only one. Paths in the report are the
/// image's.
pub fn check_image(
    image: &Image,
    app: Option<&Path>,
    machines: &[Machine],
) -> Result<Report, Error> {
    let named = Named::of(app)?;
    let mut wanted = Vec::from_iter(machines.iter().map(Some));
    if wanted.is_empty() {
        wanted.push(None);
    }
    let mut report = Report::default();
    for machine in wanted {
        let mut container = image.0.container(machine, named.folder_to_copy())?;
        if app.is_some() {
            container.command.clear();
        }
        let container = Rc::new(container);
        let place = Place {
            machines: slice::from_ref(&container.machine),
            binaries: &Binaries::new(container.clone()),
            container: Some(&container),
        };
        match Launch::of(&container, &named)? {
            Launch::Native(file) => place.check_native(&file, &container.environment, &mut report),
            Launch::Managed { request, program } => {
                place.check_managed(*request, program.as_deref(), &mut report);
            }
        }
        report.app = container.inside(&report.app).into();
        report.dir = container.inside(&report.dir).into();
    }
    Ok(report)
}

/// Gives `finding` the image's own paths, and a remedy for the Dockerfile if there is one.
pub fn retell(finding: &mut Finding, container: &Container, explanation: Option<&Explanation>) {
    if let Some(hint) = dockerfile::remedy(finding, container, explanation) {
        finding.hint = Some(hint);
    }
    let root = container.root().to_string_lossy();
    let in_text = |text: &mut String| {
        *text = text.replace(&[&root, MAIN_SEPARATOR_STR].concat(), "/").replace(&*root, "/");
    };
    let in_path = |path: &mut PathBuf| *path = container.inside(path).into();
    finding.change_all(&|finding| {
        let Finding { message, details, hint, cause, file, excerpt, .. } = finding;
        details.iter_mut().chain([message]).chain(hint).chain(cause).for_each(in_text);
        excerpt.iter_mut().map(|it| &mut it.path).chain([file]).for_each(in_path);
    });
}
