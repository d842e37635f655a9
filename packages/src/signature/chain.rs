//! Whether a signer's certificate was in force when it signed, and who vouches for it.

use std::time::{Duration, SystemTime};

use platform::Environment;
use resolver::Install;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, UnixTime};
use webpki::{EndEntityCert, KeyUsage};

use super::envelope::{Credential, Signer};
use super::error::Refusal;
use crate::http::tls::roots::Roots;

/// What a certificate is used for.
struct Purpose {
    name: &'static str,
    /// The extended key usage, as the bytes of its OID.
    usage: &'static [u8],
    /// The file in an SDK's `trustedroots`.
    roots: &'static str,
}

const CODE_SIGNING: Purpose =
    Purpose { name: "signature", usage: &[43, 6, 1, 5, 5, 7, 3, 3], roots: "codesignctl.pem" };
const TIMESTAMPING: Purpose = Purpose {
    name: "signature's timestamp",
    usage: &[43, 6, 1, 5, 5, 7, 3, 8],
    roots: "timestampctl.pem",
};

/// Certificates expire, so one is judged at the time in its timestamp.
pub(super) fn check_dates(signer: &Signer) -> Result<(), Refusal> {
    let validity = signer.credential.certificate.tbs_certificate.validity;
    let valid = validity.not_before.to_unix_duration()..=validity.not_after.to_unix_duration();
    if valid.contains(&signed_at(signer)) {
        return Ok(());
    }
    Err(Refusal::Expired { has_timestamp: signer.timestamp.is_some() })
}

/// Checks that the signer and its timestamp lead to roots of the system or of an installed SDK.
pub(super) fn check_roots(signer: &Signer, environment: &Environment) -> Result<(), Refusal> {
    let time = signed_at(signer);
    let authority = signer.timestamp.iter().map(|stamp| (&stamp.authority, TIMESTAMPING));
    [(&signer.credential, CODE_SIGNING)].into_iter().chain(authority).try_for_each(
        |(credential, purpose)| {
            build(credential, &purpose, time, &roots(&purpose, environment))
                .map_err(|cause| Refusal::NoRoot { part: purpose.name, cause: cause.to_string() })
        },
    )
}

fn signed_at(signer: &Signer) -> Duration {
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    signer.timestamp.as_ref().map_or_else(now, |timestamp| timestamp.time)
}

fn build(
    credential: &Credential,
    purpose: &Purpose,
    time: Duration,
    roots: &[CertificateDer],
) -> Result<(), webpki::Error> {
    let anchors = roots.iter().filter_map(|root| webpki::anchor_from_trusted_cert(root).ok());
    let bundle = credential.bundle.iter().map(|der| CertificateDer::from_slice(der));
    let (anchors, bundle) = (Vec::from_iter(anchors), Vec::from_iter(bundle));
    let own = CertificateDer::from_slice(&credential.der);
    let (time, usage) =
        (UnixTime::since_unix_epoch(time), KeyUsage::required_if_present(purpose.usage));
    EndEntityCert::try_from(&own)?
        .verify_for_usage(webpki::ALL_VERIFICATION_ALGS, &anchors, &bundle, time, usage, None, None)
        .map(drop)
}

fn roots(purpose: &Purpose, environment: &Environment) -> Vec<CertificateDer<'static>> {
    let installs = Install::find_all(environment);
    let newest = installs.iter().flat_map(Install::sdks).max();
    let file = newest.map(|(_, sdk)| sdk.join("trustedroots").join(purpose.roots));
    let of_sdk = file.and_then(|file| CertificateDer::pem_file_iter(file).ok());
    let of_sdk = of_sdk.into_iter().flatten().map_while(Result::ok);
    of_sdk.chain(Roots::new(environment).all()).collect()
}
