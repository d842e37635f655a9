//! Package signatures: that they are sound, and that their signers are the ones required.

mod ber;
mod chain;
mod content;
mod envelope;
mod error;
pub(crate) mod trust;

use std::path::Path;

use platform::internal::files;

use self::envelope::{Envelope, Signer};
use self::error::{Refusal, Refused};
use self::trust::{Fingerprint, Trust};
use crate::error::Result;
use crate::nuget::nupkg::{self, BadPackage};

/// Refuses the nupkg at `path`, which messages call `name`, unless it is what `trust` asks for.
///
/// `repository` has the certificates of a source that says it signs all its packages.
pub(crate) fn verify(
    path: &Path,
    name: &str,
    trust: &Trust,
    repository: Option<&[Fingerprint]>,
) -> Result<()> {
    if trust.is_off() {
        return Ok(());
    }
    let archive = nupkg::archive(files::open(path)?.0);
    let archive = archive.map_err(|flaw| BadPackage { package: name.into(), flaw })?;
    let signers = content::Signed::find(archive).and_then(|it| it.map_or(Ok(Vec::new()), signers));
    for signer in signers.iter().flatten() {
        log::debug!(
            "{name} is signed by {}",
            signer.credential.certificate.tbs_certificate.subject
        );
    }
    let admitted = signers.and_then(|signers| trust.admit(&signers, repository));
    Ok(admitted.map_err(|refusal| Refused { package: name.into(), refusal })?)
}

/// The primary signer and the countersigners, once their signatures are found to hold.
fn signers(mut package: content::Signed) -> Result<Vec<Signer>, Refusal> {
    let envelope = Envelope::parse(&ber::to_der(&package.signature)?)?;
    let signers = envelope.signers()?;
    let (algorithm, hash) = content::stated_hash(envelope.content())?;
    if package.hash(algorithm.digest)?.as_ref() != hash {
        return Err(Refusal::Changed);
    }
    Ok(signers)
}
